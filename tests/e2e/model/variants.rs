//! Build types, flavors and dimensions.

use tenon_testkit::TestProject;

const LEVELS: &str = r#"
    [variants]
    dimensions = ["tier", "region"]
    [variants.defaults]
    properties = { a = "defaults", b = "defaults", c = "defaults", d = "defaults" }
    [variants.flavors.cn]
    dimension = "region"
    properties = { a = "cn", b = "cn", c = "cn" }
    [variants.flavors.free]
    dimension = "tier"
    properties = { a = "free", b = "free" }
    [variants.flavors.paid]
    dimension = "tier"
    [variants.flavors.exp]
    dimension = "region"
    [variants.build-types.debug]
    properties = { a = "debug" }
    [variants.build-types.staging]
    init-with = "debug"
    properties = { d = "staging" }

    [tasks."show{Variant}"]
    command = ["echo", "${variant.properties.a}", "${variant.properties.b}", "${variant.properties.c}",
               "${variant.properties.d}", "${variant.build-type}", "${variant.flavors.tier}", "${variant.debuggable}"]
    [tasks.all]
    depends-on = ["show{Variant}"]
"#;

#[test]
fn the_build_type_is_the_outer_loop_and_the_first_dimension_changes_slowest() {
    let run = TestProject::with(LEVELS).succeeds("-j1 all");
    let flavors = ["FreeCn", "FreeExp", "PaidCn", "PaidExp"];
    let expected = ["Debug", "Release", "Staging"]
        .map(|build_type| flavors.map(|flavors| format!(":show{flavors}{build_type}")));
    assert_eq!(run.task_paths()[..12], expected.concat());
}

#[test]
fn the_build_type_beats_the_first_dimension_which_beats_the_rest() {
    TestProject::with(LEVELS)
        .succeeds("showFreeCnDebug showPaidExpRelease showPaidCnStaging")
        .assert_task_output(":showFreeCnDebug", "debug free cn defaults debug free true")
        .assert_task_output(
            ":showPaidExpRelease",
            "defaults defaults defaults defaults release paid false",
        )
        .assert_task_output(
            ":showPaidCnStaging",
            "debug cn cn staging staging paid true",
        );
}

#[test]
fn an_empty_block_gives_debug_and_release_and_none_gives_main() {
    let task = "[tasks.'show{Variant}']\ncommand = ['echo', '${variant.name}']";
    TestProject::with(task)
        .succeeds("show")
        .assert_task_output(":show", "main");
    TestProject::with(&format!("[variants]\n{task}"))
        .succeeds("show*")
        .assert_tasks(":showDebug :showRelease");
}

#[test]
fn a_plain_block_configures_one_variants_task() {
    let project = TestProject::with(
        "[variants]\n[tasks.'make{Variant}']\ncommand = ['true']\n[tasks.makeRelease]\nenabled = false",
    );
    project
        .succeeds("makeDebug makeRelease")
        .assert_executed(":makeDebug")
        .assert_skipped(":makeRelease");
}

#[test]
fn levels_that_do_not_fit_together_are_rejected() {
    for (block, message) in [
        (
            "[variants]\ndimensions = ['tier']",
            "dimension `tier` has no flavors",
        ),
        ("[variants.flavors.cn]", "add `dimensions"),
        (
            "[variants]\ndimensions = ['a', 'b']\n[variants.flavors.cn]",
            "names no dimension",
        ),
        (
            "[variants]\ndimensions = ['region']\n[variants.flavors.cn]\ndimension = 'regoin'",
            "did you mean `region`",
        ),
        (
            "[variants]\ndimensions = ['a']\n[variants.flavors.debug]",
            "both a flavor and a build type",
        ),
        (
            "[variants.build-types.qa]\ninit-with = 'debgu'",
            "did you mean `debug`",
        ),
        (
            "[variants.build-types.a]\ninit-with = 'b'\n[variants.build-types.b]\ninit-with = 'a'",
            "a -> b -> a",
        ),
        ("[variants.build-types.main]", "cannot name a build type"),
        (
            "[variants.defaults]\npropertes = {}",
            "did you mean `properties`",
        ),
        (
            "[variants]\n[tasks.'a{Variant}']\ncomand = []",
            "did you mean `command`",
        ),
        (
            "[variants]\n[tasks.build]\ncommand = ['echo', '${variant.name}']",
            "needs a variant",
        ),
    ] {
        TestProject::with(block)
            .rejects("build")
            .assert_stderr(message)
            .assert_stderr("tenon.toml:");
    }
}

#[test]
fn a_flood_of_variants_is_refused_at_once() {
    let dimensions: Vec<_> = (0..40).map(|index| format!("d{index}")).collect();
    let flavors = dimensions
        .iter()
        .map(|name| format!("{name}a.dimension = '{name}'\n{name}b.dimension = '{name}'\n"));
    let file = format!(
        "[variants]\ndimensions = {dimensions:?}\n[variants.flavors]\n{}",
        flavors.collect::<String>()
    );
    TestProject::with(&file)
        .rejects("build")
        .assert_stderr("more than 100000 variants");
}

#[test]
fn lists_among_the_properties_accumulate_and_tables_merge() {
    let project = TestProject::with(
        r#"
        [variants]
        dimensions = ["tier"]
        defaults.properties = { flags = ["all"], db = { host = "a", port = 1 } }
        flavors.free.properties = { flags = ["free"], db = { port = 2 } }
        build-types.debug.properties = { flags = ["with space"] }

        [tasks."show{Variant}"]
        command = ["printf", "<%s>", "${variant.properties.flags}",
                   "${variant.properties.db.host}:${variant.properties.db.port}"]
        "#,
    );
    project
        .succeeds("showFreeDebug showFreeRelease")
        .assert_task_output(":showFreeDebug", "<all><free><with space><a:2>")
        .assert_task_output(":showFreeRelease", "<all><free><a:2>");
    assert_eq!(
        project.succeeds("variants --json").json()[1]["settings"]["properties"],
        serde_json::json!({ "flags": ["all", "free"], "db": { "host": "a", "port": 2 } })
    );
}
