//! `[kotlin]`, with the compiler's plugins and KSP.

use crate::compilations::Compilation;
use crate::compiler::write_args;
use crate::draft::Draft;
use crate::model::{Kotlin, Kotlinc};
use crate::names::java_level;

const KOTLIN: &[&str] = &["kotlin"];
pub(crate) const PLUGIN_PREFIX: &str = "org.jetbrains.kotlin.plugin.";
const KSP: &str = "com.google.devtools.ksp";

/// The last compiler that still reads the language of Kotlin 1.8 and 1.9.
const FOR_KOTLIN_1: &str = "2.2.21";

/// The ends of the IDs of Gradle's plugins, each with its entry in `plugins`.
pub(crate) const COMPILER_PLUGINS: [(&str, &str); 9] = [
    ("spring", "spring"),
    ("jpa", "jpa"),
    ("allopen", "all-open"),
    ("noarg", "no-arg"),
    ("serialization", "serialization"),
    ("compose", "compose"),
    (
        "lombok",
        "org.jetbrains.kotlin:kotlin-lombok-compiler-plugin-embeddable",
    ),
    (
        "power-assert",
        "org.jetbrains.kotlin:kotlin-power-assert-compiler-plugin-embeddable",
    ),
    (
        "sam.with.receiver",
        "org.jetbrains.kotlin:kotlin-sam-with-receiver-compiler-plugin-embeddable",
    ),
];

pub(crate) fn write(draft: &mut Draft, compilations: &[Compilation]) {
    let project = draft.project;
    let Some(kotlin) = &project.kotlin else {
        return;
    };
    let [main, test] = match (compilations, &project.android) {
        ([main, test, ..], _) => [&main.set.kotlinc, &test.set.kotlinc],
        (_, Some(android)) => [&android.kotlinc; 2],
        _ => return,
    };
    draft.file.set(&["plugins"], "kotlin", "*");
    let language = write_version(draft, &kotlin.version);
    // Tenon passes this on from javac's `-parameters`.
    let has_parameters = compilations
        .first()
        .is_some_and(|it| it.set.javac.args.iter().any(|arg| arg == "-parameters"));
    let args = |kotlinc: &Kotlinc| {
        let mut args = kotlinc.args.clone();
        args.retain(|arg| {
            arg != "-java-parameters" || !has_parameters || project.has("org.springframework.boot")
        });
        if let Some(language) = language
            .as_ref()
            .filter(|_| !args.iter().any(|arg| arg == "-language-version"))
        {
            args.extend(["-language-version".to_owned(), language.clone()]);
        }
        args
    };
    let explicit_api = kotlin
        .explicit_api
        .iter()
        .filter(|mode| *mode != "disabled")
        .map(|mode| format!("-Xexplicit-api={mode}"));
    write_args(
        draft,
        "kotlin",
        [
            args(main).into_iter().chain(explicit_api).collect(),
            args(test),
        ],
    );
    let module_name = main
        .module_name
        .as_deref()
        .filter(|it| *it != project.name && project.android.is_none());
    draft.file.set_some(KOTLIN, "module-name", module_name);
    let has_level = ["release", "source", "jdk"]
        .iter()
        .any(|key| draft.file.get(&["java"], key).is_some());
    draft.file.set_some(
        &["java"],
        "source",
        main.target
            .as_deref()
            .and_then(java_level)
            .filter(|_| !has_level),
    );
    if project
        .properties
        .get("kotlin.stdlib.default.dependency")
        .is_some_and(|it| it == "false")
    {
        draft.file.set(KOTLIN, "standard-library", false);
    }
    write_plugins(draft, kotlin);
}

/// Gives the version of the language, if a newer compiler has to stand in for the build's own.
fn write_version(draft: &mut Draft, version: &str) -> Option<String> {
    let Some(rest) = version.strip_prefix("1.") else {
        draft.file.set(KOTLIN, "version", version);
        return None;
    };
    let language = if rest.starts_with('9') { "1.9" } else { "1.8" };
    draft.file.set(KOTLIN, "version", FOR_KOTLIN_1);
    let what = format!(
        "Kotlin {FOR_KOTLIN_1} compiles in place of {version}, with the language version {language}"
    );
    draft.lose(
        "kotlin",
        what,
        "Check the result, or move the project to Kotlin 2.",
    );
    Some(language.to_owned())
}

fn write_plugins(draft: &mut Draft, kotlin: &Kotlin) {
    let project = draft.project;
    for (id, name) in COMPILER_PLUGINS {
        // `spring` and `jpa` apply these two, which alone do nothing without annotations.
        let is_idle = (id == "allopen" && kotlin.all_open.is_empty())
            || (id == "noarg" && kotlin.no_arg.is_empty());
        if project.has(&format!("{PLUGIN_PREFIX}{id}")) && !is_idle {
            draft.file.add(KOTLIN, "plugins", name);
        }
    }
    let options = |plugin| ["kotlin", "plugin-options", plugin];
    draft.list(&options("all-open"), "annotation", &kotlin.all_open);
    draft.list(&options("no-arg"), "annotation", &kotlin.no_arg);
    draft.flag(
        &options("no-arg"),
        "invokeInitializers",
        kotlin.invokes_initializers,
    );
    // Earlier versions start with Kotlin's own, as in `2.1.0-1.0.29`, and belong to that compiler.
    let version = project
        .plugin(KSP)
        .and_then(|it| it.version())
        .filter(|it| !it.contains('-'));
    draft.file.set_some(KOTLIN, "ksp-version", version);
    draft.table(KOTLIN, "ksp-options", &kotlin.ksp_options);
}
