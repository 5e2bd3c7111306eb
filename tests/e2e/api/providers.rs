//! Lazy values: which one wins, how they combine, which tasks they bring, and when they lock.

use super::{notes, project_with};

#[test]
fn the_file_beats_apply_conventions_and_defaults_but_not_a_later_phase() {
    let project = project_with("providers", "");
    let expected = r#"["default", "convention", "apply", "finalize_dsl"]"#;
    assert_eq!(project.succeeds("ranks").task_output(":ranks"), expected);

    let block = "words = { plain = 'file', suggested = 'file', early = 'file', late = 'file' }";
    project.append("tenon.toml", block);
    let expected = r#"["file", "file", "file", "finalize_dsl"]"#;
    assert_eq!(project.succeeds("ranks").task_output(":ranks"), expected);
}

#[test]
fn map_and_zip_combine_values_and_pass_on_a_missing_one() {
    let project = project_with("providers", "words.plain = 'tea'");
    let run = project.succeeds("mapped mappedUnset zipped zippedUnset");
    assert_eq!(run.task_output(":mapped"), r#""TEA""#);
    assert_eq!(run.task_output(":zipped"), r#""tea+apply""#);
    assert_eq!(run.task_output(":mappedUnset"), "missing");
    assert_eq!(run.task_output(":zippedUnset"), "missing");
}

#[test]
fn or_else_takes_the_first_that_has_a_value() {
    let project = project_with("providers", "");
    let with_variable = |args| project.tenon(args).env("WORD", "variable").succeeds();
    let bare = project.tenon("fallback").env_remove("WORD").succeeds();
    bare.assert_task_output(":fallback", "missing");
    with_variable("fallback").assert_task_output(":fallback", "variable");
    with_variable("fallback -Pword=option").assert_task_output(":fallback", "option");
    project.append("tenon.toml", "words.unset = 'file'");
    with_variable("fallback -Pword=option").assert_task_output(":fallback", "file");
}

#[test]
fn a_computed_value_is_worked_out_once_and_only_if_a_task_needs_it() {
    let project = project_with("providers", "");
    project.succeeds("mapped").assert_no_output("computing");
    let run = project.succeeds("computedOnce computedAgain");
    run.assert_task_output(":computedOnce", "computed")
        .assert_task_output(":computedAgain", "computed");
    assert_eq!(notes(&run), ["computing"]);
}

#[test]
fn a_value_read_from_an_output_brings_its_task_and_is_tracked_by_itself() {
    let project = project_with("providers", "");
    let relay = |text: &str| project.succeeds(["relay", &format!("-Pleft={text}")]);
    relay("one")
        .assert_tasks(":left :relay")
        .assert_order(":left :relay");
    assert_eq!(project.read("build/relay.txt"), "one");

    relay("one").assert_up_to_date(":left :relay");
    // The file changes, and the value that is read from it does not.
    relay("one ")
        .assert_executed(":left")
        .assert_up_to_date(":relay");
    relay("two").assert_executed(":left :relay");
    assert_eq!(project.read("build/relay.txt"), "two");
}

#[test]
fn zip_brings_both_tasks_and_flat_map_only_the_chosen_one() {
    let project = project_with("providers", "");
    project
        .succeeds("both")
        .assert_tasks(":left :right :both")
        .assert_task_output(":both", "left+right");
    project
        .succeeds("chosen -Pside=right -Pright=east")
        .assert_tasks(":right :chosen")
        .assert_task_output(":chosen", "east");
}

#[test]
fn a_change_that_comes_too_late_names_the_plugin_the_phase_and_the_phase_to_use() {
    let project = project_with("untimely", "");
    for (case, phase, what, advice) in [
        (
            "set-in-before-variants",
            "before_variants",
            "set `words.plain`",
            "finalize_dsl",
        ),
        (
            "set-in-on-variants",
            "on_variants",
            "set `words.plain`",
            "finalize_dsl",
        ),
        (
            "task-in-graph-ready",
            "graph_ready",
            "change task `save`",
            "apply",
        ),
        ("extension", "after_evaluate", "add an extension", "apply"),
        ("plugin", "finalize_dsl", "apply a plugin", "apply"),
        (
            "build-type",
            "before_variants",
            "change build types",
            "finalize_dsl",
        ),
        (
            "callback",
            "on_variants",
            "use `finalize_dsl`",
            "finalize_dsl",
        ),
    ] {
        project
            .rejects(format!("save -Pcase={case}"))
            .assert_stderr(&format!("plugin `fixture.untimely` failed in `{phase}`"))
            .assert_stderr(&format!("too late to {what}"))
            .assert_stderr(&format!("do it in `{advice}`"))
            .assert_tasks("");
    }
    project
        .fails("save -Pcase=set-in-action")
        .assert_stderr("plugin `fixture.untimely`")
        .assert_stderr("cannot set `words.plain`");
}

#[test]
fn a_value_that_cannot_be_known_yet_says_what_to_do() {
    let project = project_with("untimely", "");
    for (case, message) in [
        ("read-in-apply", "read it in `after_evaluate`"),
        ("read-output", "task `:save`, which has not run yet"),
        ("cycle", "words.plain -> words.unset -> words.plain"),
    ] {
        let run = project.rejects(format!("save -Pcase={case}"));
        run.assert_stderr(message);
    }
}
