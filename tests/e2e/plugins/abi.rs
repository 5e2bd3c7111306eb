//! A compiled plugin keeps working, however it was compiled. `tests/plugins/frozen` holds the
//! snapshots of the layout and the messages.

use tenon_testkit::TestProject;

use super::support::*;

#[test]
fn a_plugin_built_on_the_first_protocol_still_works() {
    let project = TestProject::with("[plugins]\ntest.frozen = '1'\n[frozen]\nword = 'ice'");
    project.install_plugin("tenon-frozen-plugin");
    project
        .succeeds("thaw")
        .assert_task_output(":thaw", ":thaw says ICE");
    project.succeeds("thaw").assert_up_to_date(":thaw");

    project.edit("tenon.toml", "ice", "water");
    project.succeeds("thaw").assert_executed(":thaw");
    assert_eq!(project.read("build/thawed.txt"), "WATER");
}

#[test]
fn a_plugin_that_needs_a_newer_api_is_refused_before_its_code_runs() {
    let project = applying("test.future", "'*'");
    let run = watching_loads(&project, "build").rejects();
    run.assert_stderr("needs plugin API ^1.99")
        .assert_stderr("this Tenon has API 1.");
    assert!(!project.exists("loaded"));
}

#[test]
fn libraries_with_their_own_allocator_profile_and_crate_versions_work_together() {
    let project = applying("test.new-hash", "'*'");
    project
        .install_plugin(RIVAL)
        .install_plugin("tenon-frozen-plugin");
    project.append(
        "tenon.toml",
        "test.old-hash = '*'\ntest.frozen = '*'\n[frozen]\nword = 'ice'",
    );

    let run = project.succeeds("oldHash newHash thaw");
    // Version 1 of rustc-hash turns 1 into its multiplier; version 2 has another one.
    run.assert_task_output(":oldHash", "517cc1b727220a95, debug assertions: false");
    let new = u64::from_str_radix(run.task_output(":newHash").trim(), 16).unwrap();
    assert_ne!(new, 0x517c_c1b7_2722_0a95);
    run.assert_task_output(":thaw", "ICE");
}

#[test]
fn what_a_plugin_prints_belongs_to_its_task() {
    let run = applying("test.chatty", "'*'").succeeds("left right -j 2");
    for name in ["left", "right"] {
        let lines: Vec<_> = run
            .task_output(&format!(":{name}"))
            .lines()
            .take(5)
            .collect();
        assert_eq!(
            lines,
            [1, 2, 3, 4, 5].map(|n| format!("{name} {n}")),
            "{run}"
        );
    }
    assert_eq!(run.stderr(), "");
}

#[test]
fn overwriting_a_library_during_a_build_does_no_harm() {
    let project = applying("test.greeter", "'*'");

    project.write("next.so", library(RIVAL));
    let tasks = "[tasks.overwrite]\nscript = 'cat next.so > plugins/probes.so'\n\
                 [tasks.greet]\nmust-run-after = ['overwrite']";
    project.append("tenon.toml", tasks);

    let run = project.succeeds("overwrite greet");
    run.assert_order(":overwrite :greet")
        .assert_task_output(":greet", FROM_PROBES);
    project
        .succeeds("greet")
        .assert_task_output(":greet", FROM_RIVAL);
}

#[test]
fn a_task_runs_again_when_its_library_changes() {
    let project = applying("test.faulty", "'*'");
    project.succeeds("work");
    project.write("plugins/probes.so", library(PROBES));
    project.succeeds("work").assert_up_to_date(":work");

    project.write(
        "plugins/probes.so",
        patched(PROBES, "the probes", "the others"),
    );
    project.succeeds("work").assert_executed(":work");
}
