//! Source sets, `BuildConfig` and metadata by variant.

use super::{entry_text, main_printing, project, resource};

const FLAVORS: &str = r#"
    [project]
    version = "2.1"
    [java]
    main-class = "app.Main"
    [variants]
    dimensions = ["tier"]
    [variants.defaults.java]
    application-id = "org.acme"
    version-code = 7
    [variants.build-types.debug.java]
    version-name-suffix = "-dev"
    [variants.flavors.free.java]
    application-id-suffix = "free"
    [variants.flavors.paid]
"#;

#[test]
fn each_variant_has_its_own_sources_resources_and_metadata() {
    let project = project(FLAVORS);
    project.write(
        "src/main/java/app/Main.java",
        main_printing(&format!("Tier.NAME + {}", resource("level"))),
    );
    for tier in ["free", "paid"] {
        let source = format!("package app; class Tier {{ static String NAME = \"{tier} \"; }}");
        project.write(format!("src/{tier}/java/app/Tier.java"), source);
    }
    for level in ["main", "free", "debug"] {
        project.write(format!("src/{level}/resources/level"), level);
    }
    project
        .succeeds("runFreeDebug assembleFreeDebug")
        .assert_stdout("free debug");
    project
        .succeeds("runPaidRelease")
        .assert_stdout("paid main");

    let jar = project.path("build/libs/project-2.1-free-debug.jar");
    assert!(entry_text(&jar, "META-INF/MANIFEST.MF").contains("Implementation-Version: 2.1-dev"));
    let metadata = project.read("build/outputs/freeDebug/output-metadata.json");
    let metadata: serde_json::Value = serde_json::from_str(&metadata).unwrap();
    assert_eq!(metadata["applicationId"], "org.acme.free");
    assert_eq!(
        metadata["elements"][0],
        serde_json::json!({"outputFile": "project-2.1-free-debug.jar", "versionName": "2.1-dev", "versionCode": 7})
    );

    project.write("src/debug/java/app/Tier.java", "package app; class Tier {}");
    project
        .fails("jarFreeDebug")
        .assert_stdout("duplicate class: app.Tier");
}

#[test]
fn build_config_has_typed_fields_from_every_level_and_text_stays_text() {
    let project = project(FLAVORS);
    project.append(
        "tenon.toml",
        r#"
        [variants.defaults.java.build-config]
        TEXT = "${properties.text}"
        RETRIES = 3
        BIG = 5000000000
        RATIO = { type = "double", value = "0.5" }
        HOSTS = ["a", "b"]
        [variants.flavors.paid.java.build-config]
        RETRIES = 9
        "#,
    );
    let fields =
        "TEXT, RETRIES + 1, BIG, RATIO * 3, HOSTS[1], DEBUG, FLAVOR, BUILD_TYPE, VERSION_CODE";
    let source = main_printing(&format!("java.util.List.of({fields})"));
    project.write(
        "src/main/java/app/Main.java",
        source.replace("app;", "app; import static app.BuildConfig.*;"),
    );
    let text = r#""; \u000a */ 牌"#;
    project
        .succeeds(["runPaidDebug", &format!("-Ptext={text}")])
        .assert_stdout(&format!(
            "[{text}, 10, 5000000000, 1.5, b, true, paid, debug, 7]"
        ));

    project.edit("tenon.toml", "\"0.5\"", "\"half\"");
    project
        .fails("runPaidDebug -Ptext=x")
        .assert_stderr("`RATIO`");
}

#[test]
fn a_source_set_that_no_variant_has_gives_one_warning() {
    let run = super::project(
        "[variants]\n[java.source-sets]\nmian.java = ['a']\nrelease.java = ['b']\ntestRelease.java = ['c']",
    )
    .succeeds("assemble --dry-run");
    run.assert_stderr("`[java.source-sets.mian]` has no effect");
    assert_eq!(run.stderr().matches("has no effect").count(), 1);
}
