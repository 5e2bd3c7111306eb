//! Running tasks: their processes, timeouts, interrupts and job slots.

use tenon_testkit::TestProject;

use crate::incremental::tracking_project;

/// Starts a child that ignores SIGTERM and holds the named pipe `alive` open, and waits for it.
const STUBBORN: &str =
    r#"script = 'mkfifo alive; (trap "" TERM; exec sleep 600 3> alive) & echo begun; wait'"#;

/// Opens the stubborn child's pipe, once the child has.
fn hold_on_to_child(project: &TestProject, build: &mut tenon_testkit::Running) -> std::fs::File {
    build.wait_for_file(project.path("alive"));
    std::fs::File::open(project.path("alive")).unwrap()
}

#[test]
fn an_interrupt_ends_the_children_and_starts_nothing_more() {
    let project = TestProject::with(&format!(
        "[tasks.first]\ntype = 'write'\ntext = ''\nto = 'build/first'\n\
         [tasks.slow]\n{STUBBORN}\ndepends-on = ['first']\nfinalized-by = ['tidy']\n\
         [tasks.tidy]\nscript = 'true'"
    ));
    let mut build = project.tenon("slow").spawn();
    let pipe = hold_on_to_child(&project, &mut build);
    build.interrupt().assert_status(130).assert_absent(":tidy");
    // The pipe ends when the child does.
    assert_eq!(std::io::read_to_string(pipe).unwrap(), "");
    project.succeeds("first").assert_up_to_date(":first");
}

#[test]
fn a_timeout_fails_the_task_and_its_finalizer_runs() {
    let project = TestProject::with(
        "[tasks.slow]\nscript = 'trap \"\" TERM; sleep 600'\ntimeout = '100ms'\n\
         finalized-by = ['tidy']\n[tasks.tidy]\nscript = 'true'",
    );
    let run = project.fails("slow");
    run.assert_output("timed out after 100ms")
        .assert_failed(":slow")
        .assert_executed(":tidy");
}

#[test]
fn an_action_that_was_told_to_stop_has_not_succeeded() {
    let project = tracking_project("[tasks.spin]\ntype = 'spin'\nto = 'build/o'\ntimeout = '20ms'");
    project.fails("spin").assert_output("timed out");
    project.fails("spin").assert_failed(":spin");
}

#[test]
fn both_streams_arrive_in_order_and_a_lingering_child_holds_nothing_up() {
    let project = TestProject::with(
        r#"
        [tasks.serve]
        script = 'echo 1; echo 2 >&2; echo 3; (while [ -e running ]; do sleep 0.05; done) &'
        "#,
    );
    let run = project.write("running", "").succeeds("serve");
    assert_eq!(run.task_output(":serve"), "1\n2\n3");
}

#[test]
fn a_program_that_cannot_start_is_explained() {
    let project = TestProject::with(
        "[tasks.absent]\ncommand = ['no-such-program']\n[tasks.plain]\ncommand = ['./plain.sh']",
    );
    let run = project
        .write("plain.sh", "#!/bin/sh")
        .fails("absent plain --continue");
    run.assert_output("cannot find the program `no-such-program`")
        .assert_output("chmod +x");
}

#[test]
fn independent_tasks_run_at_the_same_time() {
    let meet = |me, you| {
        format!(
            "[tasks.{me}]\nscript = 'touch {me}; until [ -e {you} ]; do sleep 0.01; done'\ntimeout = '5m'\n"
        )
    };
    TestProject::with(&(meet("a", "b") + &meet("b", "a"))).succeeds("a b -j2");
}

#[test]
fn an_action_borrows_the_free_job_slots_and_no_more() {
    for jobs in [1, 3] {
        let task = format!("[tasks.crowd]\ntype = 'crowd'\ntogether = {jobs}\ntimeout = '5m'");
        let run = tracking_project(&task).succeeds(format!("crowd -j{jobs}"));
        run.assert_task_output(":crowd", &format!("{jobs} threads"));
    }
}

#[test]
fn a_group_is_up_to_date_unless_a_dependency_did_work() {
    let project = TestProject::with(
        "[tasks.note]\ntype = 'write'\ntext = ''\nto = 'build/note'\n\
         [tasks.inner]\ndepends-on = ['note']\n[tasks.outer]\ndepends-on = ['inner']",
    );
    project
        .succeeds("outer")
        .assert_executed(":note :inner :outer");
    project
        .succeeds("outer")
        .assert_up_to_date(":note :inner :outer");
}
