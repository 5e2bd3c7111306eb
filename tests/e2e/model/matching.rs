//! One project consumes another's artifacts, and the host picks the variant.

use tenon_testkit::TestProject;

const PRODUCER: &str = r#"
    [artifacts.label]
    [tasks."label{Variant}"]
    creates = "label"
    script = 'printf "$TEXT " > "$OUT"'
    env = { TEXT = "${project.name}.${variant.name}", OUT = "${output}" }
"#;
const CONSUMER: &str = r#"
    [tasks."show{Variant}"]
    command = ["cat", "${dependencies.label}"]
    [dependencies]
    uses = [":lib"]
"#;

fn workspace(app: &str, lib: &str) -> TestProject {
    let project = TestProject::with("[workspace]\nmembers = ['app', 'lib', 'core']");
    project.write("app/tenon.toml", format!("{CONSUMER}\n{app}"));
    project.write("lib/tenon.toml", format!("{PRODUCER}\n{lib}"));
    project.write("core/tenon.toml", PRODUCER);
    project
}

const REGIONS: &str =
    "[variants]\ndimensions = ['region']\n[variants.flavors.cn]\n[variants.flavors.exp]\n";

#[test]
fn a_consumer_takes_the_same_name_and_all_that_lies_below() {
    let project = workspace(
        REGIONS,
        &format!("[dependencies]\ncn-uses = [':core']\n{REGIONS}"),
    );
    project
        .succeeds(":app:showCnDebug")
        .assert_task_output(":app:showCnDebug", "lib.cnDebug core.main");
    project
        .succeeds(":app:showExpRelease")
        .assert_tasks(":lib:labelExpRelease :app:showExpRelease");
}

#[test]
fn fallbacks_are_tried_in_order_only_where_the_name_is_absent() {
    let app = "[variants.build-types.staging]\n[variants.build-types.release]\nmatching-fallbacks = ['debug']";
    let project = workspace(app, "[variants]");
    project
        .succeeds(":app:showRelease")
        .assert_task_output(":app:showRelease", "lib.release");
    let run = project.rejects(":app:showStaging");
    run.assert_stderr("`:lib` has `debug`, `release`")
        .assert_stderr(
            "add `matching-fallbacks = [\"debug\"]` to `[variants.build-types.staging]`",
        );
    project.edit(
        "app/tenon.toml",
        "staging]",
        "staging]\nmatching-fallbacks = ['qa', 'release', 'debug']",
    );
    project
        .succeeds(":app:showStaging")
        .assert_task_output(":app:showStaging", "lib.release");
}

#[test]
fn a_strategy_settles_a_dimension_that_only_the_producer_has() {
    let project = workspace("[variants.defaults]\n", REGIONS);
    project
        .rejects(":app:showDebug")
        .assert_stderr("missing-dimension-strategy = { region = [\"cn\"] }");
    project.append(
        "app/tenon.toml",
        "missing-dimension-strategy = { region = ['us', 'exp'] }",
    );
    project
        .succeeds(":app:showDebug")
        .assert_task_output(":app:showDebug", "lib.expDebug");
}

#[test]
fn a_project_without_variants_names_the_one_that_it_wants() {
    let project = workspace("", "[variants]");
    project
        .rejects(":app:show")
        .assert_stderr("{ project = \":lib\", variant = \"release\" }");
    project.edit(
        "app/tenon.toml",
        "\":lib\"",
        "{ project = ':lib', variant = 'release' }",
    );
    project
        .succeeds(":app:show")
        .assert_task_output(":app:show", "lib.release");
}

#[test]
fn an_unknown_project_or_key_is_rejected() {
    workspace("cn-uses = [':core']", "")
        .rejects(":app:show")
        .assert_stderr("unknown key `cn-uses`");
    workspace("", "")
        .edit("app/tenon.toml", ":lib", ":lip")
        .rejects(":app:show")
        .assert_stderr("did you mean `:lib`");
}
