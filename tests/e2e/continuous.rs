//! `--continuous`.

use tenon_testkit::{Running, TestProject};

use crate::incremental::{edit_plugin, tracking_project};

const JOIN: &str = r#"
[tasks.join]
script = 'cat src/*.txt > joined.txt'
inputs = ["src/*.txt"]
outputs = ["joined.txt"]
"#;

/// Waits until the watch has come to rest for the `count`th time.
#[track_caller]
fn rest(watch: &mut Running, count: usize) {
    watch.wait_for_output("Waiting for changes", count);
}

#[test]
fn it_follows_inputs_and_project_files_through_failures() {
    let project = TestProject::with(JOIN);
    let mut watch = project
        .write("src/a.txt", "a")
        .tenon("join --continuous")
        .spawn();
    rest(&mut watch, 1);
    project.write("src/ignored.md", "").write("src/b.txt", "b");
    rest(&mut watch, 2);
    assert_eq!(project.read("joined.txt"), "ab");

    project.write("tenon.toml", "[tasks.join");
    rest(&mut watch, 3);
    project.write("tenon.toml", JOIN.replace("cat src/*.txt", "false"));
    rest(&mut watch, 4);
    project.write(
        "tenon.toml",
        JOIN.replace("src/*.txt >", "src/b.txt src/a.txt >"),
    );
    rest(&mut watch, 5);
    assert_eq!(project.read("joined.txt"), "ba");

    let run = watch.interrupt();
    run.assert_status(130).assert_stdout("BUILD FAILED");
    assert_eq!(
        run.stderr().matches("Change detected").count(),
        4,
        "{}",
        run.stderr()
    );
}

#[test]
fn an_edit_during_a_build_is_not_missed() {
    let wait = "touch read; until [ -e go ]; do sleep 0.01; done'";
    let project = TestProject::with(&JOIN.replace("joined.txt'", &format!("joined.txt; {wait}")));
    let mut watch = project.write("src/a.txt", "old").tenon("join -t").spawn();
    watch.wait_for_file(project.path("read"));
    project.write("src/a.txt", "new").write("go", "");
    rest(&mut watch, 1);
    assert_eq!(project.read("joined.txt"), "new");

    project
        .remove("go")
        .remove("read")
        .write("src/a.txt", "last");
    watch.wait_for_file(project.path("read"));
    watch.interrupt().assert_status(130);
}

#[test]
fn it_follows_plugins_and_discovered_inputs() {
    let project = tracking_project("");
    project
        .write("list.txt", "part.h")
        .write("part.h", "one")
        .succeeds("poll");
    let mut watch = project.tenon("poll --continuous --info").spawn();
    rest(&mut watch, 1);
    project.write("part.h", "two");
    rest(&mut watch, 2);
    assert_eq!(project.read("build/polled.txt"), "two");
    edit_plugin(&project, |library| library.extend(b"more bytes"));
    watch.wait_for_output("the code of plugin `test.tracking`", 1);
    watch.interrupt();
}

#[test]
fn it_waits_for_a_broken_workspace_but_not_for_a_missing_one() {
    let project = TestProject::new();
    project.rejects("join --continuous");
    project
        .write("tenon.toml", "[workspace")
        .write("src/a.txt", "a");
    let mut watch = project.tenon("join --continuous").spawn();
    rest(&mut watch, 1);
    project.write("tenon.toml", JOIN);
    watch.wait_for_file(project.path("joined.txt"));
    watch.interrupt();
}
