//! A checkpoint spares a Java build its configuration, and never hides a change.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use tenon_testkit::{Outcome, Run, TestProject};

use super::{entries, output_of, workspace};
use crate::checkpoints::{await_tick, covered, padding};
use crate::maven::stock;

/// `app` and `other` use `core`. Only `app` has libraries.
fn modules() -> TestProject {
    let project = workspace(&[
        ("core", ""),
        ("other", "[dependencies]\nimplementation = [':core']"),
        (
            "app",
            "[repositories]\nurls = ['../repo']\n\
             [dependencies]\nimplementation = [':core', 'g:a:1.+', 'libs.b', 'jars/*.jar']",
        ),
    ]);
    let all = "[tasks.all]\ndepends-on = ['x-*', ':core:jar', ':other:jar', ':app:jar']\n";
    project.append("tenon.toml", &(padding("x") + all));
    stock(&project, "a:1.0\nb:1\nb:2");
    project.write("libs.versions.toml", "[libraries]\nb = 'g:b:1'\n");
    project.write(CORE, core(1));
    for name in ["app", "other"] {
        let source = format!("class Use {{ int {name} = Core.VALUE; }}");
        project.write(format!("{name}/src/main/java/Use.java"), source);
    }
    link_jdk(&project, "jdk-a");
    project
}

const CORE: &str = "core/src/main/java/Core.java";

fn core(value: u32) -> String {
    format!("public class Core {{ public static final int VALUE = {value}; }}")
}

/// Makes the real JDK one of another name, and leads the link `jdk` to it.
fn link_jdk(project: &TestProject, name: &str) {
    let javac = output_of("sh", &[&"-c", &"readlink -f \"$(command -v javac)\""]);
    let real = Path::new(javac.trim()).ancestors().nth(2).unwrap();
    let (home, link) = (project.home().join(name), project.home().join("jdk"));
    let release = fs::read_to_string(real.join("release")).unwrap();
    project.write(home.join("release"), format!("{release}NAME={name}\n"));
    for part in ["bin", "lib"] {
        symlink(real.join(part), home.join(part)).unwrap();
    }
    let _ = fs::remove_file(&link);
    symlink(home, link).unwrap();
}

fn build_with(project: &TestProject, jdk: &str) -> Run {
    let tenon = project.tenon("all --debug");
    tenon.env("JAVA_HOME", project.home().join(jdk)).succeeds()
}

fn build(project: &TestProject) -> Run {
    build_with(project, "jdk")
}

fn settle(project: &TestProject) -> Run {
    let run = |_| {
        await_tick();
        build(project)
    };
    let is_settled = |run: &Run| covered(run) == run.tasks().len();
    (0..20).map(run).find(is_settled).expect("a checkpoint")
}

#[test]
fn every_change_to_a_java_build_gets_past_its_checkpoint() {
    let project = modules();
    let settled = settle(&project);
    settled.assert_up_to_date(":app:resolveCompileLibraries :app:jar");
    assert_eq!(
        settled.outcome(":app:processResources"),
        Some(Outcome::NoSource)
    );

    project.write("app/src/main/resources/a.txt", "new");
    let run = build(&project);
    run.assert_executed(":app:jar");
    assert!(covered(&run) > 0, "all of it was planned");
    settle(&project);
    project.remove("app/src/main/resources");
    build(&project);
    let names = entries(&project.path("app/build/libs/app.jar"));
    assert_eq!(names, ["META-INF/MANIFEST.MF", "Use.class"]);

    let copy = |from: &str, to: &str| _ = project.write(to, project.read_bytes(from));
    let core_jar = "core/build/libs/core.jar";
    let changes: [(&str, &dyn Fn()); 9] = [
        ("a constant", &|| _ = project.write(CORE, core(2))),
        ("a source", &|| {
            _ = project.write("app/src/main/java/New.java", "class New {}")
        }),
        ("a class", &|| {
            _ = project.remove("app/build/classes/java/main/Use.class")
        }),
        ("a library", &|| copy(core_jar, "repo/g/b/1/b-1.jar")),
        ("a newer version", &|| stock(&project, "a:1.1")),
        ("the catalog", &|| {
            _ = project.edit("libs.versions.toml", "g:b:1", "g:b:2")
        }),
        ("a local jar", &|| copy(core_jar, "app/jars/local.jar")),
        ("the JDK's version", &|| {
            _ = project.append(project.home().join("jdk/release"), "PATCH=1\n")
        }),
        ("the link to the JDK", &|| link_jdk(&project, "jdk-b")),
    ];
    for (what, change) in changes {
        settle(&project);
        change();
        let outcome = build(&project).outcome(":app:compileJava");
        let has_worked = matches!(outcome, Some(Outcome::Executed | Outcome::FromCache));
        assert!(has_worked, "{what}: {outcome:?}");
    }
    settle(&project);
    let outcome = build_with(&project, "jdk-a").outcome(":core:compileJava");
    assert_ne!(outcome, Some(Outcome::UpToDate));
}

#[test]
fn a_task_that_is_planned_only_for_a_late_value_does_not_run() {
    let project = modules();
    project.append(
        "tenon.toml",
        "[tasks.x-once]\nscript = 'echo $$ > build/once'\noutputs = ['build/once']\n\
         [tasks.x-copy]\nscript = 'cp build/once build/copy'\n\
         inputs = ['build/once']\noutputs = ['build/copy']",
    );
    project.append(
        "app/tenon.toml",
        "\n[tasks.compileJava]\ndepends-on = [':x-once']",
    );
    settle(&project);
    project.remove(".tenon/history");
    project.write("app/src/main/java/New.java", "class New {}");
    let run = build(&project);
    run.assert_executed(":app:compileJava");
    assert!(covered(&run) > 0, "all of it was planned");
    assert_eq!(project.read("build/copy"), project.read("build/once"));
}

#[test]
fn an_edit_that_other_projects_cannot_see_leaves_them_unconfigured() {
    let project = modules();
    let with =
        |rest: &str| format!("public class Core {{ public static final int VALUE = {rest} }}");
    let edit = |rest: &str| {
        project.write(CORE, with(rest));
        project
            .tenon("all --debug -j2")
            .env("JAVA_HOME", project.home().join("jdk"))
            .run()
    };
    let left = |run: &Run| {
        let before = run.stderr().split(" tasks are left after a stage").next()?;
        before.rsplit(' ').next()?.parse::<usize>().ok()
    };
    project.write(CORE, with("1; int body() { return 1; }"));
    settle(&project);

    // Only the group `:all` is left.
    let run = edit("1; int body() { return 2; }");
    run.assert_executed(":core:compileJava :core:jar :all");
    run.assert_up_to_date(":app:compileJava :other:jar");
    assert_eq!(left(&run), Some(1), "{run}");

    let run = edit("1; int body() { return none; }");
    run.assert_status(1);
    assert_eq!(run.outcome(":app:compileJava"), None);

    let run = edit("2; int body() { return 2; }");
    run.assert_executed(":app:compileJava :app:jar :other:compileJava :all");
    assert!(left(&run) > Some(1), "{run}");
}
