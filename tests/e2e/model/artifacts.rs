//! Artifact operations that a project file declares.

use tenon_testkit::TestProject;

/// A task that writes its input, if any, and then its own name.
fn step(name: &str, operation: &str) -> String {
    let input = if operation == "transforms" {
        ", '${input}'"
    } else {
        ""
    };
    format!(
        "[tasks.{name}]\n{operation} = 'text'\n\
         command = ['sh', '-c', 'out=$1; shift; (cat /dev/null \"$@\"; printf \"$0,\") > \"$out\"', '{name}', '${{output}}'{input}]\n"
    )
}

fn chain(multiple: bool, steps: &[(&str, &str)]) -> TestProject {
    let steps: String = steps
        .iter()
        .map(|(name, operation)| step(name, operation))
        .collect();
    let show = "[tasks.show]\ncommand = ['cat', '/dev/null', '${artifact.text}']";
    TestProject::with(&format!(
        "[artifacts.text]\nkind = 'file'\nmultiple = {multiple}\n{show}\n{steps}"
    ))
}

#[test]
fn get_gives_the_final_value_and_transforms_chain_in_file_order() {
    let project = chain(
        false,
        &[
            ("make", "creates"),
            ("z", "transforms"),
            ("a", "transforms"),
        ],
    );
    project
        .succeeds("show")
        .assert_order(":make :z :a :show")
        .assert_task_output(":show", "make,z,a,");
    project.succeeds("show").assert_up_to_date(":make :z :a");
}

#[test]
fn the_last_create_wins_and_drops_earlier_transforms_with_a_warning() {
    let steps = [
        ("old", "creates"),
        ("lost", "transforms"),
        ("new", "creates"),
        ("kept", "transforms"),
    ];
    let run = chain(false, &steps).succeeds("show");
    run.assert_tasks(":new :kept :show")
        .assert_task_output(":show", "new,kept,");
    run.assert_output("drops the earlier transform by task `:lost`");
}

#[test]
fn every_transform_sees_every_append_and_collapses_the_list() {
    let project = chain(
        true,
        &[
            ("a", "appends"),
            ("t", "transforms"),
            ("b", "appends"),
            ("u", "transforms"),
        ],
    );
    project
        .succeeds("show")
        .assert_task_output(":show", "a,b,t,u,");
    assert_eq!(project.artifacts("text").len(), 1);
    assert_eq!(
        chain(true, &[("a", "appends"), ("b", "appends")])
            .artifacts("text")
            .len(),
        2
    );
    assert_eq!(chain(true, &[]).succeeds("show").task_output(":show"), "");
}

#[test]
fn a_changed_artifact_reruns_the_task_that_names_it() {
    let project = TestProject::with(
        r#"
        [artifacts.site]
        kind = "dir"
        [tasks.stage]
        type = "copy"
        from = ["pages"]
        creates = "site"
        [tasks.list]
        script = 'cat "$SITE"/* > build/all.txt'
        env = { SITE = "${artifact.site}" }
        outputs = ["build/all.txt"]
        "#,
    );
    project.write("pages/a", "one").succeeds("list");
    project.succeeds("list").assert_up_to_date(":stage :list");
    project
        .write("pages/a", "two")
        .succeeds("list")
        .assert_executed(":stage :list");
    assert_eq!(project.read("build/all.txt"), "two");
}

#[test]
fn each_variant_has_a_chain_of_its_own() {
    let project = TestProject::with(
        r#"
        [variants]
        [artifacts.banner]
        kind = "dir"
        [tasks."make{Variant}"]
        creates = "banner"
        script = 'echo "$NAME" > "$OUT/name"'
        env = { NAME = "${variant.name}", OUT = "${output}" }
        [tasks."show{Variant}"]
        command = ["cat", "${artifact.banner}/name"]
        "#,
    );
    project
        .succeeds("showDebug")
        .assert_tasks(":makeDebug :showDebug");
    project
        .succeeds("showDebug showRelease")
        .assert_task_output(":showDebug", "debug")
        .assert_task_output(":showRelease", "release");
}

#[test]
fn a_transform_that_gets_its_own_artifact_has_a_message_of_its_own() {
    let project = chain(false, &[("make", "creates"), ("t", "transforms")]);
    project.edit("tenon.toml", "${input}", "${artifact.text}");
    project
        .rejects("show")
        .assert_stderr("`:t` helps to make artifact `text` and also gets its final value")
        .assert_stderr(":t -> :t");
}

#[test]
fn an_operation_that_does_not_fit_is_rejected() {
    chain(false, &[("a", "appends")])
        .rejects("show")
        .assert_stderr("nothing can be appended");
    chain(false, &[])
        .rejects("show")
        .assert_stderr("nothing creates artifact `text`");
    chain(false, &[("t", "transforms")])
        .rejects("show")
        .assert_stderr("nothing creates artifact `text`");
    chain(false, &[("a", "creates")])
        .edit("tenon.toml", "creates = 'text'", "creates = 'txet'")
        .rejects("show")
        .assert_stderr("did you mean `text`");
    chain(false, &[("a", "creates")])
        .append("tenon.toml", "[variants]")
        .rejects("a")
        .assert_stderr("put `{Variant}` in the task's name");
}

#[test]
fn a_list_inside_a_longer_string_needs_a_separator() {
    let project = chain(true, &[("a", "appends"), ("b", "appends")]);
    project.append(
        "tenon.toml",
        "[tasks.join]\ncommand = ['echo', 'path=${artifact.text}']",
    );
    project.rejects("join").assert_stderr("found a list of 2");
    project.edit(
        "tenon.toml",
        "path=${artifact.text}",
        "path=${artifact.text|:}",
    );
    project
        .succeeds("join")
        .assert_task_output(":join", "/a/text:/");
}
