//! `{ path = "..." }`: plugins that Tenon builds with cargo.

use std::fs::File;
use std::process::Command;
use std::time::SystemTime;

use tenon_testkit::{Run, Tenon, TestProject};

use super::support::*;
use crate::incremental::write_program;

/// Runs a build in which starting cargo would fail.
fn without_cargo(project: &TestProject) -> Run {
    project
        .tenon("speak")
        .env("CARGO", "/nonexistent/cargo")
        .run()
}

#[test]
fn a_crate_is_built_when_its_sources_change_and_only_then() {
    let project = TestProject::new();
    require(&project, "test.local", "{ path = 'build logic' }");
    write_crate(&project, "build logic", "local", "first");
    let word = "build logic/src/word.txt";
    let speak = || with_cargo(&project, "speak").run();

    without_cargo(&project)
        .assert_status(2)
        .assert_stderr("cargo was not found");
    speak()
        .assert_status(0)
        .assert_output("Building plugin")
        .assert_stdout("first");
    project.write(word, "first");
    without_cargo(&project)
        .assert_status(0)
        .assert_stdout("first");

    project.write(word, "second");
    speak().assert_stdout("second");

    // Cargo alone would not notice a change under an old date.
    project.write(word, "restored");
    File::open(project.path(word))
        .unwrap()
        .set_modified(SystemTime::UNIX_EPOCH)
        .unwrap();
    speak().assert_stdout("restored");
    without_cargo(&project)
        .assert_status(0)
        .assert_stdout("restored");

    require(&project, "test.locale", "{ path = 'build logic' }");
    without_cargo(&project)
        .assert_status(2)
        .assert_stderr("did you mean `test.local`?");

    project.append("build logic/src/lib.rs", "const BROKEN: u8 = \"text\";");
    speak()
        .assert_status(2)
        .assert_stderr("mismatched types")
        .assert_stderr("src/lib.rs:");
}

#[test]
fn the_crates_of_one_cargo_workspace_are_built_together() {
    let project = TestProject::with(
        "[plugins]\ntest.one = { path = 'logic/one' }\ntest.two = { path = 'logic/two' }",
    );
    project.write(
        "logic/Cargo.toml",
        "[workspace]\nresolver = '3'\nmembers = ['one', 'two']",
    );
    write_lock(&project, "logic");
    write_crate(&project, "logic/one", "one", "eins");
    write_crate(&project, "logic/two", "two", "zwei");

    let run = with_cargo(&project, "speak").succeeds();
    run.assert_output("`scratch-one`, `scratch-two`")
        .assert_stdout("eins")
        .assert_stdout("zwei");
    without_cargo(&project).assert_status(0);

    project.append("logic/Cargo.toml", "\n[profile.dev]\nopt-level = 1");
    without_cargo(&project).assert_stderr("cargo was not found");
}

/// A workspace whose every member has a crate of its own, all in one cargo workspace.
fn members_with_crates(count: usize) -> TestProject {
    let project = TestProject::with("[workspace]\nmembers = ['apps/*']");
    project.write("logic/Cargo.toml", "[workspace]\nmembers = ['c*']");
    for n in 0..count {
        let entry = format!("[plugins]\n'test.c{n}' = {{ path = '../../logic/c{n}' }}");
        project.write(format!("apps/a{n}/tenon.toml"), entry);
        let manifest = format!("[package]\nname = 'c{n}'\n[lib]\ncrate-type = ['cdylib']");
        project.write(format!("logic/c{n}/Cargo.toml"), manifest);
        project.write(format!("logic/c{n}/src/lib.rs"), "");
    }
    project
}

/// Prepares a run in which `cargo build` adds its arguments to the file `builds` and runs `script`.
fn with_stand_in(project: &TestProject, script: &str) -> Tenon {
    let stand_in = format!(
        "[ $1 = build ] || exec \"$REAL_CARGO\" \"$@\"\n\
         cd \"$PROJECT\"\necho \"$@\" >> builds\n{script}"
    );
    write_program(project, "cargo", &stand_in);
    let cargo = project.path("cargo");
    (project.tenon("build").env("CARGO", cargo))
        .env("REAL_CARGO", env!("CARGO"))
        .env("PROJECT", project.dir())
}

#[test]
fn the_crates_of_many_projects_go_to_one_run_of_cargo() {
    let project = members_with_crates(9);
    let run = with_stand_in(&project, "").rejects();
    run.assert_stderr("cargo built no library for `c0`");
    let builds = project.read("builds");
    assert_eq!(builds.lines().count(), 1, "{builds}");
    assert_eq!(builds.matches(" -p ").count(), 9, "{builds}");
}

#[test]
fn a_signal_stops_cargo_and_its_compilers_for_good() {
    let script = "trap 'wait; exit 1' TERM\n\
                  (trap ': > stopped; exit' TERM; sleep 60 & : > started; wait) &\n\
                  wait; : > finished";
    for signal in ["INT", "TERM"] {
        let project = members_with_crates(2);
        let mut build = with_stand_in(&project, script).spawn();
        build.wait_for_file(project.path("started"));
        let kill = format!("kill -{signal} {}", build.id());
        Command::new("sh").args(["-c", &kill]).status().unwrap();

        build.wait().assert_status(130).assert_no_output("error");
        assert!(project.exists("stopped") && !project.exists("finished"));
        assert_eq!(project.read("builds").lines().count(), 1);
    }
}

#[test]
fn a_path_that_is_no_plugin_crate_is_explained() {
    let project = TestProject::new();
    require(&project, "test.local", "{ path = 'logic' }");
    let refusal = || with_cargo(&project, "speak").rejects();
    refusal()
        .assert_stderr("there is no Cargo.toml in")
        .assert_stderr("tenon.toml:2:1");

    project
        .write("logic/Cargo.toml", "[package]\nname = 'plain'")
        .write("logic/src/lib.rs", "");
    refusal().assert_stderr("crate-type = [\"cdylib\"]");
}
