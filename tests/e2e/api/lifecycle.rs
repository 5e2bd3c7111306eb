//! The order of the phases, plugins that depend on each other, and what is configured lazily.

use super::{notes, project_with};

#[test]
fn each_phase_ends_for_all_plugins_before_the_next_begins() {
    for (first, second) in [("a", "b"), ("b", "a")] {
        let project = project_with(&format!("phases-{first} phases-{second}"), "[variants]");
        let phases = [
            "apply",
            "after_evaluate",
            "finalize_dsl",
            "before_variants debug",
            "before_variants release",
            "on_variants debug",
            "on_variants release",
        ];
        let expected = phases.map(|phase| [first, second].map(|who| format!("{who} {phase}")));
        assert_eq!(notes(&project.succeeds("build")), expected.concat());
    }
}

#[test]
fn plugins_apply_and_react_to_each_other_once_in_any_order() {
    for plugins in [
        "core applier reactor",
        "core reactor applier",
        "applier core reactor",
        "applier reactor core",
        "reactor core applier",
        "reactor applier core",
        "reactor applier",
    ] {
        let run = project_with(plugins, "").succeeds("report");
        assert_eq!(
            notes(&run),
            ["core applied", "reacted", "has true"],
            "{plugins}"
        );
        run.assert_task_output(":owner", "reactor");
    }
}

#[test]
fn a_reaction_to_an_absent_plugin_never_runs() {
    let run = project_with("reactor", "").succeeds("build");
    assert_eq!(notes(&run), ["has false"]);
}

#[test]
fn two_plugins_may_apply_each_other() {
    let run = project_with("hen egg", "").succeeds("build");
    assert_eq!(notes(&run), ["egg", "hen"]);
}

const FLAVORS: &str = "
[variants]
dimensions = ['tier']
flavors.free.properties = { level = 1, trial = true }
flavors.paid.properties = { level = 'top' }
";

#[test]
fn only_the_tasks_that_a_build_needs_are_configured() {
    let run = project_with("lazy", FLAVORS).succeeds("two");
    assert_eq!(notes(&run), ["make two", "configure two"]);
}

#[test]
fn only_the_variants_that_a_build_needs_get_their_tasks() {
    let project = project_with("lazy", FLAVORS);
    let run = project.succeeds("showPaidReleaseLevel");
    assert_eq!(notes(&run), ["realize paidRelease"]);

    let run = project.succeeds("levels");
    let all = ["freeDebug", "paidDebug", "freeRelease", "paidRelease"];
    assert_eq!(notes(&run), all.map(|name| format!("realize {name}")));
    assert_eq!(run.task_output(":showFreeDebugLevel"), r#""1""#);
    assert_eq!(run.task_output(":showPaidDebugLevel"), r#""top""#);
}
