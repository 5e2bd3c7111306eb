//! `--sandbox`.

use tenon_testkit::{Run, TestProject};

use crate::incremental::write_program;

fn build(project: &TestProject, mechanism: &str) -> Run {
    project
        .tenon("make --sandbox")
        .env("TENON_SANDBOX_MECHANISM", mechanism)
        .run()
}

fn declarations_are_checked_by(mechanism: &str) {
    let project = TestProject::with(
        "[tasks.make]\ncommand = ['./make.sh']\ninputs = ['src']\noutputs = ['build/out']\ncache = true",
    );
    project.write("src/a", "a").write("extra.txt", "e");
    write_program(
        &project,
        "make.sh",
        "set -e; cat src/a extra.txt > build/out",
    );
    project.succeeds("make");

    // Neither the last run nor its cache entry has been checked.
    let run = build(&project, mechanism);
    run.assert_status(1)
        .assert_output("the sandbox hid `extra.txt`")
        .assert_output("`inputs`");
    project.edit("tenon.toml", "['src']", "['src', 'extra.txt']");
    build(&project, mechanism)
        .assert_status(0)
        .assert_executed(":make");
    assert_eq!(project.read("build/out"), "ae");
    build(&project, mechanism).assert_up_to_date(":make");

    project.append("make.sh", "echo x > src/litter");
    let run = build(&project, mechanism);
    run.assert_status(1)
        .assert_output("wrote to `src/litter`")
        .assert_output("`outputs`");
    assert!(!project.exists("src/litter"));

    write_program(&project, "make.sh", "exit 3");
    build(&project, mechanism)
        .assert_status(1)
        .assert_output("if it works without --sandbox");
}

#[test]
#[ignore = "needs bubblewrap"]
fn bubblewrap_finds_undeclared_reads_and_writes() {
    declarations_are_checked_by("bubblewrap");
}

#[test]
#[ignore = "needs Landlock"]
fn landlock_finds_undeclared_reads_and_writes() {
    declarations_are_checked_by("landlock");
}

#[test]
fn without_a_mechanism_nothing_runs() {
    let project = TestProject::with("[tasks.make]\nscript = ': > ran'");
    let tenon = project
        .tenon("make --sandbox")
        .env("TENON_SANDBOX_MECHANISM", "bubblewrap");
    tenon
        .env("PATH", project.dir())
        .rejects()
        .assert_stderr("no sandbox is available");
    assert!(!project.exists("ran"));
}
