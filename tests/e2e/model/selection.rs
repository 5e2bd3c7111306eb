//! Which tasks a name on the command line selects.

use tenon_testkit::TestProject;

fn workspace() -> TestProject {
    let project = TestProject::with(
        "[workspace]\nmembers = ['app', 'libs/core-utils']\ndefault-tasks = ['test']\n[tasks.test]",
    );
    project.write("app/tenon.toml", "[tasks.test]\n[tasks.testAll]\n[tasks.assembleRelease]\n[tasks.installDebugFlavor]\n[tasks.installDemo]");
    project.write("libs/core-utils/tenon.toml", "[tasks.test]\n[tasks.tasks]");
    project
}

#[test]
fn a_bare_name_selects_here_and_below_and_a_colon_makes_it_absolute() {
    let project = workspace();
    project
        .succeeds("test")
        .assert_tasks(":test :app:test :libs:core-utils:test");
    project
        .succeeds("")
        .assert_tasks(":test :app:test :libs:core-utils:test");
    project.succeeds(":test").assert_tasks(":test");
    project.succeeds("-p app test").assert_tasks(":app:test");
    project
        .succeeds("-p app :libs:core-utils:tasks")
        .assert_tasks(":libs:core-utils:tasks");
    project
        .succeeds("-p libs core-utils:test")
        .assert_tasks(":libs:core-utils:test");
    project
        .succeeds("test -x :app:test")
        .assert_tasks(":test :libs:core-utils:test");
}

#[test]
fn each_segment_may_be_a_prefix_or_camel_humps() {
    let project = workspace();
    project.succeeds("aR").assert_tasks(":app:assembleRelease");
    project
        .succeeds("instDebFl")
        .assert_tasks(":app:installDebugFlavor");
    project
        .succeeds(":l:cU:te")
        .assert_tasks(":libs:core-utils:test");
    project
        .rejects("inst")
        .assert_stderr("ambiguous")
        .assert_stderr("`installDebugFlavor`, `installDemo`");
}

#[test]
fn an_unknown_task_or_option_gets_a_suggestion() {
    let project = workspace();
    project.rejects("tset").assert_stderr("did you mean `test`");
    project
        .rejects(":apq:test")
        .assert_stderr("did you mean `app`");
    project
        .rejects("test -x nothing")
        .assert_stderr("no task `nothing`");
    project
        .rejects("test --frobnicate")
        .assert_stderr("--frobnicate");
}

#[test]
fn a_dry_run_lists_the_tasks_and_runs_none() {
    let project =
        TestProject::with("[tasks.a]\nscript = 'touch ran'\n[tasks.b]\ndepends-on = ['a']");
    project
        .succeeds("--dry-run b")
        .assert_order(":a :b")
        .assert_skipped(":a :b");
    assert!(!project.exists("ran"));
}

#[test]
fn a_mistake_in_a_tasks_block_shows_its_line_and_a_suggestion() {
    for (block, place, advice) in [
        (
            "[tasks.a]\ndependsOn = ['b']",
            "tenon.toml:2:1",
            "did you mean `depends-on`",
        ),
        (
            "[tasks.a]\ndepends_on = ['b']",
            "tenon.toml:2:1",
            "did you mean `depends-on`",
        ),
        (
            "[tasks.a]\ncommand = 'echo hi'",
            "tenon.toml:2:11",
            "expected a list",
        ),
        (
            "[tasks.a]\ncommand = ['echo', 1]",
            "tenon.toml:2:20",
            "put it in quotes",
        ),
        (
            "[tasks.a]\ntype = 'cpy'",
            "tenon.toml:2:8",
            "did you mean `copy`",
        ),
        (
            "[tasks.a]\ncommand = ['true']\ninputs = ['[a']",
            "tenon.toml:3:11",
            "not a valid glob",
        ),
        ("[tasks.'a:b']", "tenon.toml:1:8", "cannot name a task"),
        ("[taks.a]", "tenon.toml:1:2", "did you mean `tasks`"),
        ("[java]", "tenon.toml:1:2", "to `[plugins]`"),
    ] {
        let line = block.lines().last().unwrap();
        TestProject::with(block)
            .rejects("build")
            .assert_stderr(place)
            .assert_stderr(line)
            .assert_stderr(advice);
    }
}
