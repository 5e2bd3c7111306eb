//! `tenon init` beside a Gradle build.
//!
//! The builds are in `builds/`. Those that need plugins or versions of Gradle that CI lacks are played
//! back from `recorded/`, which `record.sh` fills with what the real Gradle said of them.

mod counterparts;
mod real;

use tenon_testkit::{Run, Tenon, TestProject};

use crate::java::share_worker;

const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/e2e/init/gradle");

fn gradle_project(build: &str) -> TestProject {
    let project = TestProject::new();
    share_worker(&project);
    project.copy_dir(format!("{HERE}/builds/{build}"), ".");
    project
}

/// Writes a program that stands in for Gradle, and runs a shell's command with the model's folder in `$model`.
fn stand_in(project: &TestProject, path: &str, command: &str) {
    let script = format!(
        "#!/bin/sh\nfor arg; do case $arg in -Dtenon.model=*) model=${{arg#*=}};; esac; done\n{command}\n"
    );
    project.write(path, script);
}

fn playback(recording: &str) -> String {
    format!(
        "for file in '{HERE}/recorded/{recording}'/*.json; do \
         sed \"s|/recorded|$PWD|g\" \"$file\" > \"$model/${{file##*/}}\"; done"
    )
}

fn init(project: &TestProject) -> Tenon {
    project.tenon("init").env_remove("GRADLE_HOME")
}

fn converted(build: &str, recording: &str) -> (TestProject, Run) {
    let project = gradle_project(build);
    stand_in(&project, "gradlew", &playback(recording));
    let run = init(&project).succeeds();
    (project, run)
}

/// Every project file, each under its path.
fn project_files(project: &TestProject) -> String {
    let files = project
        .files(".")
        .into_iter()
        .filter(|name| name.ends_with("tenon.toml"));
    files
        .map(|name| format!("# {name}\n{}\n", project.read(&name)))
        .collect()
}

#[track_caller]
fn assert_files(project: &TestProject, expected: &str) {
    let written = project_files(project);
    assert!(
        written.trim_end() == expected.trim_end(),
        "the files are:\n{written}"
    );
}

#[test]
fn gradle_7_8_and_9_give_the_same_files_and_report() {
    for recording in ["shop-7.4.2", "shop-8.11.1", "shop-9.3.1"] {
        let (project, run) = converted("shop", recording);
        assert_files(&project, include_str!("expected/shop.txt"));
        assert_shops_report(&run);
    }
}

#[track_caller]
fn assert_shops_report(run: &Run) {
    run.assert_output("will now run the build's scripts")
        .assert_output("Wrote tenon.toml, here and in 3 projects")
        .assert_output("app/build.gradle.kts:26: `build` no longer runs the code that a script adds to `classes`")
        .assert_output("app/build.gradle.kts:22: the value of `password` is or holds a secret")
        .assert_output("build.gradle:12: the task `stamp`\n      Write its code as a `script`")
        .assert_output("app/build.gradle.kts:25: the task `manual`\n      Declare it under [tasks] with `type = \"zip\"`")
        .assert_output("modules/core/build.gradle:4: the plugin `idea`\n      `tenon ide`")
        .assert_output("Secrets that you must give to Tenon: properties.paymentToken");
    for secret in ["tok-0123456789", "written-in-the-script", "hunter2"] {
        run.assert_no_output(secret);
    }
}

#[test]
fn gradle_is_found_in_its_home_then_as_the_wrapper_then_on_the_path() {
    let project = TestProject::new();
    project.write("build.gradle", "");
    let path = format!("{}:/bin", project.path("tools").display());
    let attempt = || init(&project).env("PATH", &path);
    (init(&project).env("PATH", project.path("tools")).fails())
        .assert_stderr("converting needs Gradle 7 or later");
    attempt()
        .env("GRADLE_HOME", project.path("home"))
        .fails()
        .assert_stderr("GRADLE_HOME is set, but");

    for program in ["tools/gradle", "gradlew", "home/bin/gradle"] {
        stand_in(
            &project,
            program,
            &format!("echo 'broken by {program}' >&2; exit 3"),
        );
        let is_home = program.starts_with("home");
        let home = if is_home {
            project.path("home")
        } else {
            "".into()
        };
        (attempt().env("GRADLE_HOME", home).fails())
            .assert_output(&format!("broken by {program}"))
            .assert_stderr("Nothing was written");
    }
    for (command, error) in [
        ("true", "Gradle ended without writing the build's model"),
        (
            "echo '{\"format\": 2}' > \"$model/a.json\"",
            "it has format 2, not 1",
        ),
        (
            "echo '{\"format\": 1, \"dir\": \"/\", \"projects\": [{\"path\": \":\"}]}' > \"$model/a.json\"",
            "run `tenon init` there",
        ),
    ] {
        stand_in(&project, "gradlew", command);
        attempt().fails().assert_stderr(error);
    }
    assert!(!project.exists("tenon.toml") && !project.exists(".gitignore"));
}

#[test]
fn no_file_is_replaced_and_a_pom_comes_first() {
    let project = gradle_project("shop");
    stand_in(&project, "gradlew", &playback("shop-9.3.1"));
    project.write("app/tenon.toml", "# mine");
    init(&project)
        .fails()
        .assert_stderr("app/tenon.toml exists already");
    assert_eq!(project_files(&project), "# app/tenon.toml\n# mine\n");

    project
        .remove("app/tenon.toml")
        .write("pom.xml", super::pom("both", ""));
    (init(&project).args("-Pmaven.central=nowhere").succeeds()).assert_output(
        "settings.gradle is here too, and `tenon init --plugin gradle` would convert that",
    );
    assert!(project.read("tenon.toml").contains("name = \"both\""));

    project
        .remove("tenon.toml")
        .write("kit/tenon.toml", "# converted before");
    (init(&project).args("--plugin gradle").succeeds())
        .assert_output("Included builds that have a tenon.toml already: kit");
    assert!(project.read("tenon.toml").contains("includes = [\"kit\"]"));
}
