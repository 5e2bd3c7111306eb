//! A plugin that goes wrong is named, never passes for success, and spoils no later build.

use tenon_testkit::TestProject;

use super::support::applying;

fn next_build_is_correct(project: &TestProject) {
    project.succeeds("work");
    assert_eq!(project.read("build/work.txt"), "whole");
}

#[test]
fn a_panic_is_an_ordinary_failure_wherever_it_happens() {
    let project = applying("test.faulty", "'*'");
    for (place, status) in [
        ("apply", 2),
        ("callback", 2),
        ("provider", 1),
        ("action", 1),
        ("drop", 1),
    ] {
        let run = project
            .tenon("work --rerun-tasks")
            .env("FAULT", format!("{place}:panic"))
            .run();
        run.assert_status(status)
            .assert_stderr("`test.faulty`")
            .assert_stderr("told to panic")
            .assert_stderr("probes/src/faulty.rs:")
            .assert_output("BUILD FAILED");
        if matches!(place, "provider" | "action") {
            run.assert_failed(":work").assert_stderr(":work");
        }
        if place == "drop" {
            run.assert_stderr("in the clean-up after the build");
        }
        next_build_is_correct(&project);
    }
}

#[test]
fn an_exit_or_a_crash_names_the_plugin_and_the_task() {
    let project = applying("test.faulty", "'*'");
    for (deed, says) in [
        ("exit", "called exit"),
        ("_exit", "called exit"),
        ("abort", "aborted"),
        ("segfault", "crashed"),
        ("overflow", "crashed"),
    ] {
        for place in ["apply", "action", "thread"] {
            let fault = format!("{place}:{deed}");
            let run = project
                .tenon("work --rerun-tasks")
                .env("FAULT", fault)
                .fails();
            run.assert_stderr(&format!("plugin `test.faulty` {says}"));
            run.assert_no_output("BUILD SUCCESSFUL");
            if place != "apply" {
                run.assert_stderr(":work");
                assert_eq!(project.read("build/work.txt"), "half");
                next_build_is_correct(&project);
            }
        }
    }
}
