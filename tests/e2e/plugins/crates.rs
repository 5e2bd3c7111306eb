//! `{ path = "..." }`: plugins that Tenon builds with cargo.

use std::fs::File;
use std::time::SystemTime;

use tenon_testkit::{Run, TestProject};

use super::support::*;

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
