//! Outputs are kept true, and nothing of the user's is lost on the way.

use std::os::unix::fs::symlink;

use tenon_testkit::TestProject;

use crate::incremental::tracking_project;

/// A task that puts a file for each source into a folder.
fn spread_into(dir: &str) -> TestProject {
    let project = TestProject::with(&format!(
        r#"
        [tasks.spread]
        script = 'for f in src/*; do cat "$f" >> "{dir}/${{f#src/}}"; done'
        inputs = ["src"]
        outputs = ["{dir}/"]
        "#
    ));
    project.write("src/a", "a").write("src/b", "b");
    project
}

#[test]
fn a_changed_missing_or_stray_output_is_noticed() {
    let project = spread_into("build/out");
    project.succeeds("spread");
    let mends = |reason| {
        project
            .succeeds("spread --info")
            .assert_executed(":spread")
            .assert_output(reason);
        assert_eq!(project.files("build/out"), ["a", "b"]);
        assert_eq!(project.read("build/out/a"), "a");
    };
    project.write("build/out/a", "x");
    mends("output build/out/a changed");
    project.remove("build/out/b");
    mends("output build/out/b is missing");
    project.write("build/out/deep/stray", "");
    mends("build/out/deep/stray appeared among its outputs");
}

#[test]
fn outputs_of_removed_sources_go_even_without_the_state() {
    let project = spread_into("build/out");
    project.succeeds("spread");
    project.remove("src/b").remove(".tenon").succeeds("spread");
    assert_eq!(project.files("build/out"), ["a"]);
}

#[test]
fn outside_build_only_the_tasks_own_files_go() {
    let project = spread_into("site");
    project.write("site/mine", "first").succeeds("spread");
    project
        .write("site/also/mine", "later")
        .write("site/a", "tampered")
        .remove("src/b");
    project.succeeds("spread");
    assert_eq!(project.files("site"), ["a", "also/mine", "mine"]);
    assert_eq!(project.read("site/a"), "a");
    project.succeeds("spread").assert_up_to_date(":spread");
    project.remove(".tenon").succeeds("spread");
    assert_eq!(project.files("site"), ["a", "also/mine", "mine"]);
}

#[test]
fn a_copy_takes_back_its_files_after_the_state_was_deleted() {
    let project = TestProject::with("[tasks.c]\ntype = 'copy'\nfrom = ['src']\ninto = 'site'");
    project
        .write("src/a", "")
        .write("src/b", "")
        .write("site/mine", "")
        .succeeds("c");
    project.remove(".tenon").succeeds("c");
    project.remove("src/b").succeeds("c --rerun-tasks");
    assert_eq!(project.files("site"), ["a", "mine"]);
}

#[test]
fn a_file_that_a_task_edits_in_place_is_never_deleted() {
    let project = TestProject::with(
        "[tasks.log]\nscript = 'cat in >> NEWS'\ninputs = ['in']\noutputs = ['NEWS']\ncache = true",
    );
    project.write("NEWS", "by hand, ");
    for entry in ["one, ", "two, ", "one, "] {
        project.write("in", entry).succeeds("log");
    }
    assert_eq!(project.read("NEWS"), "by hand, one, two, one, ");
}

#[test]
fn an_output_that_is_no_longer_declared_goes_unless_it_was_edited() {
    let project = TestProject::with(
        r#"
        [tasks.make]
        script = 'for f in build/old.txt old.txt old.md; do echo made > $f; done'
        outputs = ["build/old.txt", "old.txt", "old.md"]
        "#,
    );
    project.succeeds("make");
    project
        .write("old.md", "edited")
        .edit("tenon.toml", "old", "new")
        .succeeds("make");
    assert_eq!(project.files("build"), ["new.txt"]);
    assert!(!project.exists("old.txt"));
    assert_eq!(project.read("old.md"), "edited");
}

#[test]
fn a_former_output_folder_in_build_goes_with_its_strays() {
    let project = spread_into("build/old");
    project.succeeds("spread");
    project
        .write("build/old/stray", "")
        .edit("tenon.toml", "old", "new")
        .succeeds("spread");
    assert_eq!(project.files("build"), ["new/a", "new/b"]);
}

#[test]
fn an_output_that_passes_to_another_task_stays() {
    let file = |first, second| {
        format!(
            "[tasks.a]\ntype = 'write'\ntext = 'x'\nto = '{first}'\n\
             [tasks.b]\ntype = 'write'\ntext = 'x'\nto = '{second}'\ndepends-on = ['a']"
        )
    };
    let project = TestProject::with(&file("build/1", "build/2"));
    project.succeeds("b");
    project
        .write("tenon.toml", file("build/2", "build/3"))
        .succeeds("b");
    assert_eq!(project.files("build"), ["2", "3"]);
}

#[test]
fn overlapping_outputs_are_refused_before_anything_runs() {
    let project = spread_into("build/out");
    project.append(
        "tenon.toml",
        "[tasks.note]\ntype = 'write'\ntext = ''\nto = 'build/out/note'",
    );
    project
        .rejects("spread note")
        .assert_stderr(":spread")
        .assert_stderr(":note");
    assert!(!project.exists("build"));
}

#[test]
fn an_output_that_was_not_produced_is_a_failure_even_if_an_old_one_was_there() {
    let project =
        TestProject::with("[tasks.make]\nscript = 'touch build/out'\noutputs = ['build/out']");
    project.succeeds("make");
    project.edit("tenon.toml", "touch", "true");
    project
        .fails("make")
        .assert_output("the declared output build/out was not produced");
    project.edit("tenon.toml", "true", "mkdir");
    project
        .fails("make")
        .assert_output("end the path with a slash");
}

#[test]
fn clearing_outputs_follows_no_link() {
    for (link, target) in [
        ("build/gen/out/link", "../../../precious/gen/out"),
        ("build/gen/out", "../../precious/gen/out"),
        ("build/gen", "../precious/gen"),
        ("build", "precious"),
    ] {
        let project = spread_into("build/gen/out");
        project
            .write("precious/gen/out/b", "precious")
            .succeeds("spread");
        if project.exists(link) {
            project.remove(link);
        }
        symlink(target, project.path(link)).unwrap();
        project.remove("src/b").succeeds("spread");
        project.succeeds("spread --rerun-tasks");
        assert_eq!(project.read("build/gen/out/a"), "a", "{link}");
        project.succeeds("clean");
        assert_eq!(project.read("precious/gen/out/b"), "precious", "{link}");
    }
}

#[test]
fn delete_follows_no_link() {
    let project = TestProject::with(
        "[tasks.through]\ntype = 'delete'\npaths = ['junk/link/keep.tmp']\n\
         [tasks.matching]\ntype = 'delete'\npaths = ['junk/**/*.tmp']",
    );
    project
        .write("precious/keep.tmp", "")
        .write("junk/a.tmp", "");
    symlink("../precious", project.path("junk/link")).unwrap();
    project
        .fails("through")
        .assert_output("junk/link is a link");
    project.succeeds("matching");
    assert!(project.exists("precious/keep.tmp") && !project.exists("junk/a.tmp"));
}

#[test]
fn a_target_that_holds_a_project_is_refused() {
    for task in [
        "type = 'delete'\npaths = ['.']",
        "type = 'delete'\npaths = ['../project']",
        "type = 'delete'\npaths = ['libs']",
        "type = 'sync'\nfrom = ['../assets']\ninto = '.'",
        "type = 'sync'\nfrom = ['../assets']\ninto = 'libs'",
    ] {
        let project = TestProject::with(&format!(
            "[workspace]\nmembers = ['libs/*']\n[tasks.wipe]\n{task}"
        ));
        project
            .write("libs/core/tenon.toml", "")
            .write("../assets/a", "");
        let run = project.run(":wipe");
        assert_ne!(run.code(), Some(0), "{task}");
        run.assert_output("project").assert_output(" holds ");
        assert!(
            project.exists("tenon.toml") && project.exists("libs/core/tenon.toml"),
            "{task}"
        );
    }
}

#[test]
fn sync_spares_its_own_sources_and_a_folder_that_it_has_nothing_for() {
    let project = TestProject::with("[tasks.s]\ntype = 'sync'\nfrom = ['site/raw']\ninto = 'site'");
    project.write("site/raw/a", "");
    assert_ne!(project.run("s").code(), Some(0));
    project
        .edit("tenon.toml", "site/raw", "mistyped")
        .succeeds("s")
        .assert_no_source(":s");
    assert_eq!(project.files("site"), ["raw/a"]);
}

#[test]
fn an_action_cannot_delete_what_its_task_does_not_declare() {
    let project = tracking_project("[tasks.shred]\ntype = 'shred'\npath = 'src'");
    project
        .write("src/a", "")
        .fails("shred")
        .assert_output("refusing to delete src");
    assert!(project.exists("src/a"));
}
