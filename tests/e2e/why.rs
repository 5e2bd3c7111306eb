//! `tenon why`.

use serde_json::json;
use tenon_testkit::TestProject;

use crate::incremental::{edit_plugin, tracking_project};

fn built_chain() -> TestProject {
    let project = TestProject::with(
        r#"
        [properties]
        channel = "beta"
        [tasks.compile]
        script = 'echo "$CHANNEL" | cat - src/* > build/code; echo ran >> runs.log'
        env = { CHANNEL = "${properties.channel}" }
        inputs = ["src"]
        outputs = ["build/code"]
        cache = true
        [tasks.pack]
        type = "zip"
        from = ["build/code"]
        to = "build/code.zip"
        "#,
    );
    project.write("src/a", "a");
    let fresh = project.succeeds("why pack");
    fresh.assert_stdout(":compile would run, because:\n  - there is no record of an earlier run");
    project.succeeds("pack");
    project
}

#[test]
fn it_names_the_file_and_the_values_without_running_anything() {
    let project = built_chain();
    project
        .succeeds("why pack")
        .assert_stdout(":pack is up to date")
        .assert_no_output(":compile");
    let history = project.read_bytes(".tenon/history");

    let why = project
        .write("src/a", "b")
        .succeeds("why pack -Pchannel=stable");
    why.assert_stdout("  - input src/a changed\n");
    why.assert_stdout(r#"  - `env.CHANNEL` changed from "beta" to "stable""#);
    why.assert_stdout(":pack would run only if its inputs are changed by :compile");
    assert_eq!(project.read("runs.log"), "ran\n");
    assert_eq!(project.read_bytes(".tenon/history"), history);
}

#[test]
fn it_gives_the_reason_for_the_last_run_and_foresees_a_cache_hit() {
    let project = built_chain();
    project.write("src/new", "n").succeeds("compile");
    project.succeeds("compile").assert_up_to_date(":compile");
    let why = project.succeeds("why compile");
    why.assert_stdout("Last run")
        .assert_stdout("  - input src/new was added");

    let why = project.remove("src/new").succeeds("why compile");
    why.assert_stdout(":compile would come from the build cache");
    assert_eq!(project.read("build/code"), "beta\nan");
}

#[test]
fn it_speaks_json_and_suggests_names() {
    let project = built_chain();
    let tasks = project.succeeds("why pack --json -Pchannel=stable").json();
    assert_eq!(tasks[0]["path"], ":compile");
    assert_eq!(tasks[0]["forecast"], "run");
    let reason = &tasks[0]["reasons"][0];
    assert_eq!(
        [&reason["kind"], &reason["old"], &reason["new"]],
        ["value", "\"beta\"", "\"stable\""]
    );
    assert_eq!(tasks[1]["waits-for"], json!([":compile"]));
    assert_eq!(tasks[1]["last-run"]["reasons"][0]["kind"], "no-history");
    project.rejects("why compyle").assert_stderr("compile");
}

#[test]
fn it_names_the_plugins_old_and_new_version() {
    let project = tracking_project("");
    project.write("list.txt", "").succeeds("poll");
    edit_plugin(&project, |library| {
        let (old, new) = (b"version=1.0.0", b"version=1.1.0");
        let at = memchr::memmem::find(library, old).unwrap();
        library[at..at + new.len()].copy_from_slice(new);
    });
    let why = project.succeeds("why poll");
    why.assert_stdout("plugin `test.tracking` changed from 1.0.0 to 1.1.0");
}
