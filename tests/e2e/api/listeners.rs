//! Listeners for each stage of a build.

use tenon_testkit::TestProject;

use super::{notes, project_with};

fn workspace() -> TestProject {
    let project = project_with("listeners", "workspace.members = ['app', 'unused']");
    let tasks = "
        [tasks]
        first = { type = 'write', text = 'x', to = 'build/first.txt' }
        second = { command = ['true'], depends-on = ['first'] }
        third = { command = ['true'], depends-on = ['second'] }
        broken = { script = 'exit 3' }
    ";
    project
        .write("app/tenon.toml", tasks)
        .write("unused/tenon.toml", "");
    project
}

#[test]
fn listeners_hear_of_every_stage_in_order() {
    let project = workspace();
    project.succeeds(":app:first");
    let expected = [
        "settings_evaluated : :app :unused",
        "after_project :",
        "before_project :app",
        "after_project :app",
        r#"graph_ready :app:first[] :app:second[":app:first"]"#,
        "before_task :app:first",
        "after_task :app:first UpToDate -",
        "before_task :app:second",
        "after_task :app:second Executed -",
        "build_finished []",
    ];
    assert_eq!(notes(&project.succeeds(":app:second")), expected);
}

#[test]
fn before_project_may_change_that_project() {
    workspace()
        .succeeds("fromRoot")
        .assert_tasks(":app:fromRoot :unused:fromRoot");
}

#[test]
fn graph_ready_disables_a_task_and_leaves_its_neighbours() {
    workspace()
        .succeeds("third -Pdisable=:app:second")
        .assert_skipped(":app:second")
        .assert_executed(":app:first :app:third")
        .assert_stdout("@ after_task :app:second Skipped");
}

#[test]
fn listeners_hear_of_failures_in_tasks_and_in_the_configuration() {
    let project = workspace();
    let run = project.fails("broken");
    let [.., after_task, finished] = notes(&run)[..] else {
        panic!("{run}");
    };
    assert!(
        after_task.starts_with("after_task :app:broken Failed"),
        "{run}"
    );
    assert!(
        after_task.contains("status 3") && finished.contains("status 3"),
        "{run}"
    );

    project
        .rejects("absent")
        .assert_stdout("@ build_finished [\"there is no task `absent`");
}

#[test]
fn a_listeners_error_fails_the_build_and_names_the_plugin() {
    let project = workspace();
    for (stage, status) in [
        ("settings_evaluated", 2),
        ("before_project", 2),
        ("after_project", 2),
        ("graph_ready", 2),
        ("before_task", 1),
        ("after_task", 1),
        ("build_finished", 1),
    ] {
        project
            .run(format!("first -Pcase={stage}"))
            .assert_status(status)
            .assert_stderr(&format!("plugin `fixture.listeners` failed in `{stage}`"))
            .assert_stderr("the listener objects");
    }
}
