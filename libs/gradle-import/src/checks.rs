//! JaCoCo, Checkstyle and Spotless.

use std::path::PathBuf;

use tenon_conversion::Value;

use crate::draft::Draft;
use crate::model::{Checkstyle, Format};
use crate::names::globs;

/// Spotless's steps that Tenon's formatters take anyway.
const IMPLIED_STEPS: [&str; 3] = [
    "removeUnusedImports",
    "trimTrailingWhitespace",
    "endWithNewline",
];

pub(crate) fn write(draft: &mut Draft) {
    let project = draft.project;
    if project.has("jacoco") {
        write_jacoco(draft);
    }
    if let Some(checkstyle) = &project.checkstyle {
        write_checkstyle(draft, checkstyle);
    }
    for format in &project.spotless {
        write_format(draft, format);
    }
    if draft.file.get(&["plugins"], "format").is_some() {
        for language in ["java", "kotlin"] {
            let has_sources = language == "java" || project.kotlin.is_some();
            if has_sources && draft.file.get(&["format"], language).is_none() {
                draft.file.set(&["format"], language, "none");
            }
        }
    }
}

fn write_jacoco(draft: &mut Draft) {
    const BLOCK: &[&str] = &["jacoco"];
    let project = draft.project;
    let jacoco = &project.jacoco;
    draft.file.set(&["plugins"], "jacoco", "*");
    draft
        .file
        .set_some(BLOCK, "version", jacoco.version.as_deref());
    if project.builds("jacocoTestReport") && project.android.is_none() {
        draft
            .file
            .add(&["tasks", "check"], "depends-on", "coverage");
    }
    for limit in &jacoco.limits {
        let counter = limit.counter.to_lowercase();
        match limit.minimum.as_deref().and_then(|it| it.parse().ok()).map(Value::share) {
            Some(_) if !project.builds("jacocoTestCoverageVerification") => draft.leave(
                "violationRules",
                "the minimum coverage is left out, since `check` did not verify it",
                "`minimum` in [jacoco] makes it a part of `check`.",
            ),
            Some(minimum) if counter == "line" => draft.file.set(BLOCK, "minimum", minimum),
            Some(minimum) => draft.file.set(&["jacoco", "minimum-of"], &counter, minimum),
            None => draft.leave(
                "violationRules",
                format!("a coverage rule for the counter `{counter}` is left out"),
                "[jacoco] takes only the least share of the whole project, in `minimum` and `minimum-of`.",
            ),
        }
    }
    if jacoco.chooses_classes {
        draft.leave(
            "classDirectories",
            "the coverage counts all classes",
            "List those to leave out under `exclude` in [jacoco].",
        );
    }
}

fn write_checkstyle(draft: &mut Draft, checkstyle: &Checkstyle) {
    const BLOCK: &[&str] = &["checkstyle"];
    let (build, project) = (draft.build, draft.project);
    draft.file.set(&["plugins"], "checkstyle", "*");
    // A class path that names the tool has its own version.
    let names_tool = project
        .configuration("checkstyle")
        .is_some_and(|it| !it.dependencies.is_empty());
    draft.file.set_some(
        BLOCK,
        "version",
        checkstyle.version.as_deref().filter(|_| !names_tool),
    );
    let usual = build.dir.join("config/checkstyle/checkstyle.xml");
    match &checkstyle.config {
        Some(config)
            if !config.starts_with(&draft.site.model.top.dir) || draft.is_generated(config) =>
        {
            draft.leave(
                "checkstyle",
                "Checkstyle's rules are no file of the build",
                "Name them as `config` or `config-resource` in [checkstyle].",
            )
        }
        Some(config) if *config != usual => {
            let config = draft.path(config);
            draft.file.set(BLOCK, "config", config);
        }
        _ => {}
    }
    let mut properties = checkstyle.properties.clone();
    let is_elsewhere = |dir: &&PathBuf| {
        checkstyle
            .config
            .as_ref()
            .is_some_and(|config| config.parent() != Some(dir))
            && draft.site.on_disk(dir).is_dir()
    };
    let dir = checkstyle.config_dir.as_ref().filter(is_elsewhere);
    properties.extend(dir.map(|dir| ("config_loc".to_owned(), dir.display().to_string())));
    draft.table(BLOCK, "properties", &properties);
    draft
        .file
        .set_some(BLOCK, "max-warnings", checkstyle.max_warnings);
    draft.flag(BLOCK, "ignore-failures", checkstyle.ignore_failures);
    draft.file.set(BLOCK, "exclude", globs(&checkstyle.exclude));
    draft
        .file
        .set_some(BLOCK, "tests", (!checkstyle.checks_tests).then_some(false));
}

fn write_format(draft: &mut Draft, format: &Format) {
    const BLOCK: &[&str] = &["format"];
    let language = format.name.as_str();
    if !["java", "kotlin"].contains(&language) {
        let what = format!("Spotless's format `{language}` is not checked");
        return draft.leave("spotless", what, "The plugin `format` is for Java and Kotlin. Run another formatter in a task of your own.");
    }
    for step in &format.steps {
        let style = step.style.as_deref().unwrap_or_default().to_lowercase();
        let (style, version_key) = match step.name.as_str() {
            "google-java-format" => (if style == "aosp" { "aosp" } else { "google" }, "version"),
            "palantir-java-format" => ("palantir", "version"),
            "ktfmt" => (
                ["google", "kotlinlang"]
                    .into_iter()
                    .find(|it| *it == style)
                    .unwrap_or("meta"),
                "ktfmt-version",
            ),
            "licenseHeader" if step.header.is_some() => {
                draft.file.set(&["plugins"], "format", "*");
                draft
                    .file
                    .set_some(BLOCK, "header", step.header.as_deref().map(str::trim_end));
                continue;
            }
            name if IMPLIED_STEPS.contains(&name) => continue,
            name => {
                let remedy = "The plugin `format` has google-java-format, palantir's, ktfmt and a licence header. Run other tools in a task of your own.";
                draft.leave(
                    "spotless",
                    format!("Spotless's step `{name}` does not run"),
                    remedy,
                );
                continue;
            }
        };
        draft.file.set(&["plugins"], "format", "*");
        draft.file.set(BLOCK, language, style);
        draft
            .file
            .set_some(BLOCK, version_key, step.version.as_deref());
    }
}
