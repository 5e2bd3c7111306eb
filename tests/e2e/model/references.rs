//! `${...}` in a project file.

use tenon_testkit::TestProject;

fn printing(words: &str) -> TestProject {
    TestProject::with(&format!(
        "[properties]\nchannel = 'beta'\n[tasks.show]\ncommand = ['printf', '<%s>', {words}]"
    ))
}

#[test]
fn references_are_filled_in_once_and_stay_text() {
    let project = printing(
        "'c=${properties.channel}', '${project.name}', '$${literal}', '${env.NOT_SET:-none}', '${variant.name}'",
    );
    project
        .succeeds("show")
        .assert_task_output(":show", "<c=beta><project><${literal}><none><main>");
    project
        .succeeds(["show", "-Pchannel=$(id) ${env.HOME}; *"])
        .assert_task_output(":show", "<c=$(id) ${env.HOME}; *>");
}

#[test]
fn a_script_is_passed_on_as_written() {
    let project = TestProject::with(
        "[tasks.show]\nscript = 'echo \"${WHO}\" ${UNSET:-x}'\nenv = { WHO = '${project.name}' }",
    );
    project
        .succeeds("show")
        .assert_task_output(":show", "project x");
}

#[test]
fn a_bad_reference_is_rejected_at_its_place() {
    for (reference, advice) in [
        ("${properties.chanel}", "did you mean `channel`"),
        ("${propertes.channel}", "did you mean `properties`"),
        ("${project.nam}", "did you mean `project.name`"),
        ("${properties.channel", "never closed"),
        ("${env.NOT_SET}", "no variable `NOT_SET`"),
        ("${artifact.none}", "unknown artifact `none`"),
        ("${output}", "only a task that `creates`"),
    ] {
        printing(&format!("'{reference}'"))
            .rejects("show")
            .assert_stderr("tenon.toml:4:30")
            .assert_stderr(advice);
    }
}

#[test]
fn only_a_task_that_is_needed_fails_on_a_missing_property() {
    let project = printing("'${properties.absent}'");
    project.succeeds("build");
    project.rejects("show").assert_stderr("-Pabsent=VALUE");
}

#[test]
fn a_variant_property_may_refer_to_another_but_not_to_itself() {
    let project = TestProject::with(
        r#"
        [variants.defaults]
        properties = { url = "https://${variant.properties.host}/", host = "a.example", loop = "${variant.properties.loop}" }
        [tasks."url{Variant}"]
        command = ["echo", "${variant.properties.url}"]
        [tasks."loop{Variant}"]
        command = ["echo", "${variant.properties.loop}"]
        "#,
    );
    project
        .succeeds("urlDebug")
        .assert_task_output(":urlDebug", "https://a.example/");
    project
        .rejects("loopDebug")
        .assert_stderr("depends on itself: properties.loop -> properties.loop");
}

#[test]
fn a_property_that_is_a_list_becomes_several_arguments() {
    let project = printing("'${properties.flags}', 'all=${properties.flags|+}'");
    project.edit(
        "tenon.toml",
        "channel = 'beta'",
        "flags = ['-a', 'b, c', 3]",
    );
    project
        .succeeds("show")
        .assert_task_output(":show", "<-a><b, c><3><all=-a+b, c+3>");
    project
        .succeeds("show -Pflags=x,y")
        .assert_task_output(":show", "<x,y><all=x,y>");
}

#[test]
fn each_item_of_a_secret_list_is_masked() {
    let project = printing("'${properties.token}'");
    project.edit(
        "tenon.toml",
        "channel = 'beta'",
        "token = ['first-one', 'second-one']",
    );
    project
        .succeeds("show")
        .assert_task_output(":show", "<***><***>");
}
