//! What plugins do with levels, artifacts and dependencies, beyond the recipes.

use super::project_with;

#[test]
fn one_entry_of_a_map_is_what_the_whole_map_holds() {
    let in_file = "variants.defaults.limits.table = { a = 'file' }";
    for (file, case, expected) in [
        ("[variants]", "none", r#""default""#),
        ("[variants]", "convention", r#""convention""#),
        (in_file, "none", r#""file""#),
        (in_file, "convention", r#""file""#),
        (in_file, "put", r#""put""#),
        (in_file, "set", "missing"),
    ] {
        let args = format!("wholeDebug aloneDebug -Pcase={case}");
        project_with("entries", file)
            .succeeds(args)
            .assert_task_output(":wholeDebug", expected)
            .assert_task_output(":aloneDebug", expected);
    }
}

#[test]
fn a_reaction_inside_a_variant_callback_belongs_to_that_variant() {
    let run = project_with("notes", "").succeeds("artifact notes --variant freeRelease");
    run.assert_stdout("build/noteFreeRelease.txt");
}

#[test]
fn a_plugin_replaces_a_dependency_and_reaches_a_project_without_one() {
    let blocks = "
        workspace.members = ['old', 'new', 'extra']
        subprojects.plugins = { 'fixture.notes' = '*' }
        dependencies.uses = [':old']
        [variants]
    ";
    let project = project_with("reader", blocks);
    for member in ["old", "new", "extra"] {
        project.write(format!("{member}/tenon.toml"), "");
    }
    project
        .succeeds("readDebug")
        .assert_tasks(":new:noteFreeDebug :extra:noteFreeDebug :readDebug")
        .assert_task_output(":readDebug", "new/build/noteFreeDebug.txt");
}
