//! The local build cache, and the command that inspects it.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tenon_testkit::TestProject;

use crate::incremental::tracking_project;

/// A project whose cached task `make` runs `script`, which reads `in.txt` and fills `build/out`.
fn cached(script: &str) -> TestProject {
    let project = TestProject::with(&format!(
        r#"
        [tasks.make]
        script = '''{script}'''
        env = {{ OUT = "${{project.build-dir}}/out" }}
        inputs = ["in.txt"]
        outputs = ["build/out/"]
        cache = true
        "#
    ));
    project.write("in.txt", "one");
    project
}

fn checkout(project: &TestProject, name: &str) -> TestProject {
    let other = project.sibling(name);
    other.copy_dir(project.dir(), ".");
    other
}

fn cache_files(project: &TestProject, kind: &str) -> Vec<PathBuf> {
    let dir = project.home().join("build-cache/v1").join(kind);
    project
        .files(&dir)
        .iter()
        .map(|file| dir.join(file))
        .collect()
}

fn entry_count(project: &TestProject) -> u64 {
    project.succeeds("cache --json").json()["entries"]
        .as_u64()
        .unwrap()
}

#[test]
fn earlier_results_come_back_with_what_they_printed() {
    let project = cached("cp in.txt $OUT/$(cat in.txt); echo copied");
    project.succeeds("make").assert_executed(":make");
    project
        .write("in.txt", "two")
        .succeeds("make")
        .assert_executed(":make");
    let back = project.write("in.txt", "one").succeeds("make");
    back.assert_from_cache(":make")
        .assert_task_output(":make", "copied");
    assert_eq!(project.files("build/out"), ["one"]);
    project.succeeds("make").assert_up_to_date(":make");
    project
        .succeeds("clean make --no-build-cache")
        .assert_executed(":make");
    project
        .succeeds("clean make --rerun-tasks")
        .assert_executed(":make");
    project
        .edit("tenon.toml", "cache = true", "")
        .succeeds("clean make")
        .assert_executed(":make");
}

#[test]
fn another_checkout_gets_modes_links_empty_folders_and_odd_names() {
    let project = cached(
        r#"cd $OUT; echo x > tool; chmod 750 tool; ln -s tool link; ln -s nowhere dangling
        mkdir -p deep/empty; echo odd > "$(printf 'caf\351')""#,
    );
    let other = checkout(&project, "a longer name");
    project.succeeds("make");
    other.succeeds("make").assert_from_cache(":make");
    let out = other.path("build/out");
    assert_eq!(
        out.join("tool").metadata().unwrap().permissions().mode() & 0o777,
        0o750
    );
    assert_eq!(out.join("link").read_link().unwrap(), Path::new("tool"));
    assert_eq!(
        out.join("dangling").read_link().unwrap(),
        Path::new("nowhere")
    );
    assert!(out.join("deep/empty").is_dir());
    assert_eq!(other.read(out.join(OsStr::from_bytes(b"caf\xe9"))), "odd\n");
}

#[test]
fn a_result_that_mentions_its_checkout_is_not_shared() {
    for script in [
        "echo $OUT > $OUT/place",
        "echo made in $OUT",
        "ln -s $OUT $OUT/self",
    ] {
        let project = cached(script);
        let other = checkout(&project, "other");
        project.succeeds("make");
        other.succeeds("make").assert_executed(":make");
        project.succeeds("clean make").assert_from_cache(":make");
    }
}

#[test]
fn discovered_inputs_choose_among_results_and_warnings_are_replayed() {
    let project = tracking_project("");
    project
        .write("list.txt", "part.h\nabsent.h\n")
        .write("part.h", "one");
    let other = checkout(&project, "other");
    project.succeeds("poll");
    project
        .write("part.h", "two")
        .succeeds("poll")
        .assert_executed(":poll");
    let run = other.succeeds("poll");
    run.assert_from_cache(":poll")
        .assert_output("no absent.h")
        .assert_output("list.txt:2");
    run.assert_no_output("project/list.txt");
    assert_eq!(other.read("build/polled.txt"), "one");
    other
        .write("part.h", "three")
        .succeeds("poll")
        .assert_executed(":poll");
}

#[test]
fn a_damaged_entry_is_a_miss_and_a_warning() {
    for kind in ["entries", "blobs"] {
        let project = cached("seq 20000 > $OUT/numbers");
        project.succeeds("make");
        let expected = project.read("build/out/numbers");
        let file = &cache_files(&project, kind)[0];
        let mut bytes = fs::read(file).unwrap();
        *bytes.last_mut().unwrap() ^= 1;
        fs::write(file, bytes).unwrap();
        let run = project.succeeds("clean make");
        run.assert_executed(":make")
            .assert_output("damaged build cache entry");
        assert_eq!(project.read("build/out/numbers"), expected);
        project
            .succeeds("clean make")
            .assert_from_cache(":make")
            .assert_no_output("damaged");
    }
}

#[test]
fn a_restore_does_not_write_through_a_link_that_an_earlier_result_left() {
    let project = cached(
        "if grep -q one in.txt; then mkdir $OUT/d; echo x > $OUT/d/file; \
         else ln -s ../../precious $OUT/d; fi",
    );
    project.write("precious/file", "precious").succeeds("make");
    project.write("in.txt", "two").succeeds("make");
    project
        .write("in.txt", "one")
        .succeeds("make")
        .assert_from_cache(":make");
    assert_eq!(project.read("precious/file"), "precious");
    assert_eq!(project.read("build/out/d/file"), "x\n");
}

#[test]
fn a_failure_is_not_cached_and_a_cache_that_cannot_be_written_fails_nothing() {
    let project = cached("touch $OUT/half; false");
    project.fails("make");
    assert_eq!(entry_count(&project), 0);
    project
        .edit("tenon.toml", "false", "true")
        .write("a-file", "");
    let run = project
        .tenon("make")
        .env("TENON_BUILD_CACHE_DIR", project.path("a-file"))
        .succeeds();
    run.assert_output("the result is not in the build cache");
}

#[test]
fn secrets_reach_neither_the_state_nor_the_cache() {
    let project = TestProject::with(
        r#"
        [tasks.sign]
        script = 'echo "$KEY" > build/signed'
        env = { KEY = "key=${properties.password}" }
        outputs = ["build/signed"]
        cache = true
        [tasks.pack]
        script = 'cp build/signed build/packed'
        inputs = ["build/signed"]
        outputs = ["build/packed"]
        cache = true
        "#,
    );
    project.succeeds("pack -Ppassword=hunter2-first");
    project
        .succeeds("pack -Ppassword=hunter2-first")
        .assert_up_to_date(":sign");
    let why = project.succeeds("why sign -Ppassword=hunter2-second");
    why.assert_stdout("`env.KEY` changed")
        .assert_no_output("hunter2");
    project
        .succeeds("pack -Ppassword=hunter2-second")
        .assert_executed(":sign :pack");
    assert_eq!(entry_count(&project), 0);
    for file in project.files(".tenon") {
        let bytes = project.read_bytes(format!(".tenon/{file}"));
        assert!(
            !String::from_utf8_lossy(&bytes).contains("hunter2"),
            "{file}"
        );
    }
}

#[test]
fn the_cache_keeps_within_its_size_and_can_be_inspected_and_pruned() {
    let project = cached("{ cat in.txt; seq 8000; } > $OUT/numbers");
    project.write(
        project.home().join("config.toml"),
        "build-cache-max-size = '200KB'",
    );
    for round in 0..8 {
        project.write("in.txt", round.to_string()).succeeds("make");
    }
    let info = project.succeeds("cache --json").json();
    assert!(
        (1..=200_000).contains(&info["bytes"].as_u64().unwrap()),
        "{info}"
    );
    project.succeeds("clean make").assert_from_cache(":make");

    let elsewhere = project.sibling("no-project");
    elsewhere
        .succeeds("cache")
        .assert_stdout("of at most 195.3 KiB");
    elsewhere.succeeds("cache list").assert_stdout(":make");
    elsewhere
        .succeeds("cache prune --max-age 1d")
        .assert_stdout("Removed 0 entries");
    elsewhere
        .rejects("cache prune --max-size lots")
        .assert_stderr("500MB");
    let pruned = elsewhere
        .succeeds("cache prune --max-size 50KB --json")
        .json();
    assert!(
        pruned["kept"]["bytes"].as_u64().unwrap() <= 50_000,
        "{pruned}"
    );
    project.succeeds("clean make").assert_from_cache(":make");
    elsewhere.succeeds("cache clear");
    assert_eq!(entry_count(&project), 0);
    project.succeeds("clean make").assert_executed(":make");
}

#[test]
fn workspaces_share_the_cache_while_it_is_being_cleared() {
    let project = cached("seq 20000 > $OUT/numbers");
    let expected: String = (1..=20000).map(|number| format!("{number}\n")).collect();
    std::thread::scope(|scope| {
        for name in ["a", "b", "c"] {
            let (other, expected) = (checkout(&project, name), &expected);
            scope.spawn(move || {
                for _ in 0..4 {
                    other.succeeds("clean make");
                    assert_eq!(&other.read("build/out/numbers"), expected);
                    other.succeeds("cache clear");
                }
            });
        }
    });
}
