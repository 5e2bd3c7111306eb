//! What a plugin adds to a task: actions, checks, conditions and inputs.

use super::project_with;

#[test]
fn added_actions_wrap_the_tasks_own_and_their_values_are_tracked() {
    let project = project_with("actions", "");
    let expected = "outer first\ninner first\nsaving\ninner last\nouter last";
    assert_eq!(
        project.succeeds("wrapped").task_output(":wrapped"),
        expected
    );
    project.succeeds("wrapped").assert_up_to_date(":wrapped");
    project
        .succeeds("wrapped -Plast=changed")
        .assert_task_output(":wrapped", "inner last\nchanged");
}

#[test]
fn up_to_date_when_can_force_a_run() {
    let project = project_with("actions", "");
    project.succeeds("watchful").assert_executed(":watchful");
    project.succeeds("watchful").assert_up_to_date(":watchful");
    project.write("stale", "");
    project.succeeds("watchful").assert_executed(":watchful");
}

#[test]
fn an_action_can_stop_itself_or_its_task_and_still_succeed() {
    let run = project_with("actions", "").succeeds("stopsAction stopsTask");
    run.assert_executed(":stopsAction :stopsTask");
    assert_eq!(run.task_output(":stopsAction"), "saving\nlast");
    assert_eq!(run.task_output(":stopsTask"), "saving");
}

#[test]
fn a_failed_action_is_the_tasks_last() {
    let run = project_with("actions", "").fails("breaks");
    run.assert_failed(":breaks")
        .assert_stderr("the first action gives up");
    assert_eq!(run.task_output(":breaks"), "");
}

#[test]
fn only_if_skips_a_task_unless_it_is_true() {
    let project = project_with("actions", "");
    for args in ["conditional", "conditional -Pgo=no"] {
        project.succeeds(args).assert_skipped(":conditional");
    }
    let run = project.succeeds("conditional -Pgo=yes");
    run.assert_executed(":conditional");
}

#[test]
fn also_reads_tracks_more_files() {
    let project = project_with("actions", "");
    project.succeeds("wider");
    project.write("extra/other.md", "");
    project.succeeds("wider").assert_up_to_date(":wider");
    project.write("extra/new.txt", "");
    project.succeeds("wider").assert_executed(":wider");
}

#[test]
fn each_task_reaches_those_that_are_added_later_by_name_or_by_type() {
    let tasks = "
        [tasks]
        lintDocs = { command = ['echo', 'docs'] }
        lintAll = { depends-on = ['lintDocs'] }
        open = { type = 'save', file = 'build/open.txt' }
        given = { type = 'save', file = 'build/given.txt', text = 'given' }
    ";
    let project = project_with("actions", tasks);
    let run = project.succeeds("lintAll open given");
    assert_eq!(run.task_output(":lintDocs"), "docs\nlintDocs is done");
    assert_eq!(run.task_output(":lintAll"), "lintAll is done");
    assert_eq!(run.task_output(":open"), "saving");
    assert_eq!(project.read("build/open.txt"), "by convention");
    assert_eq!(project.read("build/given.txt"), "given");
}

#[test]
fn a_tasks_block_overrules_a_callback_that_runs_later() {
    let tasks = "
        [tasks]
        strictOff = { command = ['true'] }
        strictHasty = { command = ['sleep', '60'], enabled = true }
        strictOwn = { command = ['sleep', '0.1'], enabled = true, timeout = 60, description = 'Naps.' }
    ";
    let project = project_with("actions", tasks);
    let run = project.fails("strictOff strictHasty strictOwn --continue");
    run.assert_skipped(":strictOff")
        .assert_failed(":strictHasty")
        .assert_executed(":strictOwn");
    project.succeeds("help strictOwn").assert_stdout("Naps.");
}
