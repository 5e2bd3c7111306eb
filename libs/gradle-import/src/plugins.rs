//! Says what becomes of each plugin that no other module converts.

use tenon_conversion::{Origin, Report};

use crate::draft::{Draft, Site};
use crate::kotlin::{COMPILER_PLUGINS, PLUGIN_PREFIX};
use crate::model::{Build, Plugin};

/// Those that are converted, and the parts of Gradle that they or Gradle itself apply.
const CONVERTED: &str = "base application distribution distribution-base java java-base java-library java-platform java-test-fixtures \
    jvm-ecosystem jvm-test-suite jvm-toolchains jdk-toolchains test-suite-base groovy groovy-base \
    maven-publish publishing signing jacoco checkstyle reporting-base lifecycle-base \
    kotlin.kotlin-dsl-project kotlin.kotlin-dsl-root-project help-tasks software-reporting-tasks build-init wrapper test-retry \
    org.jetbrains.kotlin.jvm org.jetbrains.kotlin.android org.jetbrains.kotlin.plugin.scripting com.google.devtools.ksp \
    com.android.application com.android.library com.android.base com.android.version-check \
    org.springframework.boot io.spring.dependency-management com.google.protobuf com.google.osdetector \
    com.diffplug.spotless com.diffplug.gradle.spotless org.cyclonedx.bom biz.aQute.bnd.builder net.ltgt.errorprone \
    com.gradleup.shadow com.github.johnrengelman.shadow io.github.goooler.shadow \
    com.vanniktech.maven.publish com.vanniktech.maven.publish.base io.freefair.lombok";

/// Plugins that change neither jars nor tests, by the starts of their IDs, with what takes their place.
const REPLACED: [(&str, &str); 9] = [
    (
        "idea eclipse org.jetbrains.gradle.plugin.idea-ext",
        "`tenon ide` writes the files of editors.",
    ),
    (
        "com.github.ben-manes.versions",
        "`tenon dependencyUpdates` lists newer versions.",
    ),
    (
        "project-report",
        "`tenon dependencies`, `tasks` and `properties` print those reports.",
    ),
    (
        "jacoco-report-aggregation",
        "With the plugin `jacoco` in the root, `tenon mergedCoverage` covers all projects.",
    ),
    (
        "com.gradle.develocity com.gradle.enterprise com.gradle.build-scan com.gradle.common-custom",
        "Use `--profile`, `tenon why TASK` and Tenon's remote cache.",
    ),
    (
        "org.gradle.toolchains.foojay toolchains.foojay jvm-toolchain-management",
        "With the property `java.jdk.download = true`, Tenon downloads a missing JDK.",
    ),
    (
        "io.github.gradle-nexus.publish-plugin com.gradleup.nmcp org.jreleaser",
        "With `url = \"central\"` in [publish], `tenon publish` releases to Maven Central.",
    ),
    (
        "org.jlleitschuh.gradle.ktlint org.jmailen.kotlinter io.spring.javaformat",
        "The plugin `format` has other formatters.",
    ),
    (
        "pmd codenarc com.github.spotbugs io.gitlab.arturbosch.detekt org.sonarqube org.owasp.dependencycheck org.jetbrains.dokka \
         com.adarshr.test-logger test-report-aggregation ivy-publish version-catalog",
        "If you need its tool, run that under [tasks] with `type = \"java-exec\"`.",
    ),
];

const PORT: &str = "The settings that it made for Java are carried over, and its tasks are not. \
    Run its tool under [tasks] with `type = \"java-exec\"`, or write a plugin: see `tenon plugin new`.";

pub(crate) fn report(draft: &mut Draft) {
    let project = draft.project;
    for plugin in &project.plugins {
        note(
            draft.site,
            plugin,
            &draft.origin(word(&plugin.id)),
            draft.report,
        );
    }
    for problem in &project.problems {
        let what = format!(
            "Gradle could not give the `{}` of {}, so they are left out",
            problem.part, project.path
        );
        let message = match draft
            .site
            .secrets
            .references_in(&problem.message)
            .is_empty()
            && !draft.site.secrets.is_secret("", &problem.message)
        {
            true => &problem.message,
            false => "something that holds a secret",
        };
        draft.lose(
            &problem.part,
            what,
            format!("Write those settings by hand. Gradle said: {message}"),
        );
    }
    let build_dir = project.dir.join("build");
    let has_files = draft
        .site
        .on_disk(&build_dir)
        .read_dir()
        .is_ok_and(|mut it| it.next().is_some());
    if has_files && project.build_dir != build_dir && !draft.file.is_empty() {
        let origin = Origin {
            file: draft.site.name(&build_dir).into(),
            line: 0,
        };
        let what = "Tenon writes its outputs into this folder, and `tenon clean` deletes it";
        draft.report.lose(
            &origin,
            what,
            "Move away what you want to keep, before the first build.",
        );
    }
}

pub(crate) fn report_for_settings(site: &Site, build: &Build, report: &mut Report) {
    for plugin in &build.plugins {
        note(
            site,
            plugin,
            &site.locate(&build.settings_scripts(), word(&plugin.id)),
            report,
        );
    }
}

/// What a script is likely to have of an ID, also where it says `kotlin("kapt")`.
fn word(id: &str) -> &str {
    id.strip_prefix("org.jetbrains.kotlin.").unwrap_or(id)
}

fn note(site: &Site, plugin: &Plugin, origin: &Origin, report: &mut Report) {
    let id = plugin.id.as_str();
    let is_compiler_plugin = id
        .strip_prefix(PLUGIN_PREFIX)
        .is_some_and(|end| COMPILER_PLUGINS.iter().any(|it| it.0 == end));
    if CONVERTED.split(' ').any(|it| it == id) || is_compiler_plugin {
        return;
    }
    let builds_it = |name: &str| {
        plugin.jar.as_ref().is_some_and(|jar| {
            jar.strip_prefix(name)
                .is_some_and(|end| end.starts_with(['.', '-']))
        })
    };
    let mut logic = site
        .model
        .included
        .iter()
        .filter(|it| it.is_build_logic())
        .flat_map(|it| &it.projects);
    if builds_it("buildSrc") || logic.any(|project| builds_it(&project.name)) {
        return report.mention(
            "The build's own plugins, whose settings are carried over",
            id,
        );
    }
    let what = format!("the plugin `{id}`");
    match REPLACED
        .iter()
        .find(|(ids, _)| ids.split(' ').any(|start| id.starts_with(start)))
    {
        Some((_, remedy)) => report.leave(origin, what, remedy),
        None if id == "org.jetbrains.kotlin.kapt" => report.lose(
            origin,
            "kapt does not run",
            "Use KSP, with `ksp` under [dependencies].",
        ),
        None => report.lose(origin, format!("{what} has no counterpart"), PORT),
    }
}
