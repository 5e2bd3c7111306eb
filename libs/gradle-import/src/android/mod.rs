//! `[android]`, and what else an Android project has.

mod variants;

use tenon_conversion::Value;

use crate::draft::Draft;
use crate::model::{Android, Lint};
use crate::names::{java_level, kebab};
use crate::{buckets, folders, testing};

const ANDROID: &[&str] = &["android"];

/// AGP's switches that Tenon has too, each with its block and key.
const SWITCHES: [(&str, &[&str], &str); 4] = [
    ("buildFeatures.viewBinding", ANDROID, "view-binding"),
    ("testFixtures.enable", &["java"], "test-fixtures"),
    (
        "testOptions.unitTests.includeAndroidResources",
        &["android", "unit-tests"],
        "include-android-resources",
    ),
    (
        "testOptions.unitTests.returnDefaultValues",
        &["android", "unit-tests"],
        "return-default-values",
    ),
];
const BUILD_CONFIG: &str = "buildFeatures.buildConfig";
/// Its library under `[dependencies]` turns this on.
const DESUGARING: &str = "compileOptions.coreLibraryDesugaringEnabled";

pub(crate) fn write(draft: &mut Draft, android: &Android) {
    let project = draft.project;
    draft
        .file
        .set_some(ANDROID, "namespace", android.namespace.as_deref());
    let sdk = android
        .compile_sdk
        .as_deref()
        .map(|it| it.trim_start_matches("android-"));
    draft.file.set_some(
        ANDROID,
        "compile-sdk",
        sdk.map(|it| it.parse::<u32>().map_or(it.into(), Value::from)),
    );
    write_features(draft, android);
    draft.file.set_some(
        &["java"],
        "jdk",
        project.toolchain.as_deref().and_then(java_level),
    );
    draft.file.set_some(
        &["java"],
        "release",
        android.java_level.as_deref().and_then(java_level),
    );
    let javac_args = Vec::from_iter(
        android
            .javac_args
            .iter()
            .filter(|it| *it != "-XDstringConcat=inline")
            .cloned(),
    );
    let javac_args = draft.args(&javac_args);
    draft.file.set(&["java"], "compiler-args", javac_args);
    if let Some(test) = project.tests.first() {
        testing::write_settings(draft, &["java", "test"], "test", test);
    }
    write_lint(draft, &android.lint);
    for set in &android.source_sets {
        for (kind, dirs) in &set.folders {
            let dirs = folders::written_by_hand(draft, dirs);
            let mut paths = dirs.into_iter().map(|dir| Value::from(draft.path(dir)));
            let value = if kind == "manifest" {
                paths.next()
            } else {
                Some(Value::List(paths.collect()))
            };
            draft
                .file
                .set_some(&["android", "source-sets", &set.name], &kebab(kind), value);
        }
    }
    variants::write(draft, android);
    buckets::write_for_android(draft, android);
}

fn write_features(draft: &mut Draft, android: &Android) {
    let mut levels = [&android.defaults]
        .into_iter()
        .chain(&android.build_types)
        .chain(&android.flavors);
    let has_build_config = android.features.iter().any(|it| it == BUILD_CONFIG)
        || levels.any(|it| !it.build_config.is_empty())
        || draft.project.properties.get("android.defaults.buildfeatures.buildconfig").is_some_and(|it| it == "true")
        // Before version 8, AGP always wrote the class.
        || draft.project.plugins.iter().any(|it| it.id.starts_with("com.android.") && it.version().is_some_and(|it| it.starts_with("7.")));
    draft.file.set_some(
        ANDROID,
        "generate-build-config",
        (!has_build_config).then_some(false),
    );
    for feature in android
        .features
        .iter()
        .filter(|it| ![BUILD_CONFIG, DESUGARING].contains(&it.as_str()))
    {
        match SWITCHES.iter().find(|(path, ..)| path == feature) {
            Some((_, block, key)) => draft.file.set(block, key, true),
            None => {
                let word = feature
                    .trim_end_matches(".enable")
                    .rsplit('.')
                    .next()
                    .unwrap_or(feature);
                draft.lose(
                    word,
                    format!("`android.{feature}` has no counterpart"),
                    "Do without it, or keep this project on Gradle.",
                );
            }
        }
    }
    for (key, script) in [("cmake", &android.cmake), ("ndk-build", &android.ndk_build)] {
        if let Some(script) = script.as_ref().map(|it| draft.path(it)) {
            draft.file.set(&["android", "native"], key, script);
            draft.file.set_some(ANDROID, "ndk", android.ndk.as_deref());
        }
    }
}

fn write_lint(draft: &mut Draft, lint: &Lint) {
    const BLOCK: &[&str] = &["android", "lint"];
    for (key, file) in [("baseline", &lint.baseline), ("config", &lint.config)] {
        let path = file.as_ref().map(|it| draft.path(it));
        draft.file.set_some(BLOCK, key, path);
    }
    for (key, ids) in [
        ("disable", &lint.disable),
        ("enable", &lint.enable),
        ("errors", &lint.errors),
        ("warnings", &lint.warnings),
    ] {
        draft.list(BLOCK, key, ids);
    }
    draft.flag(BLOCK, "warnings-as-errors", lint.warnings_as_errors);
    draft.file.set_some(
        BLOCK,
        "abort-on-error",
        lint.tolerates_errors.then_some(false),
    );
}
