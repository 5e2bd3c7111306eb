//! The goals that no translator has taken: what each does, and what a user can do without it.
//!
//! A goal that is not listed here counts as one that may change the jar or the tests.

use tenon_conversion::Report;

use super::{Draft, JAVA};
use crate::lifecycle::{
    BOOT, COMPILER, FAILSAFE, JAR, RESOURCES, SUREFIRE, Step, Steps, plugin_setting,
};
use crate::pom::Node;
use crate::reactor::Module;

pub(super) const CHECKS: &str = "Checks and reports that no longer run";
pub(super) const LAXER: &str = "Checks that now ask for less, since Tenon might judge otherwise";
const RELEASING: &str = "Steps of a release, or of the site, that no longer run";
const PROPERTIES: &str = "Goals that only set properties";
pub(super) const BY_HAND: &str = "Goals whose work a task does when you name it";
pub(super) const EXTENSIONS: &str = "Extensions of Maven itself";

/// Plugins that only check or report, each with the property that switches it off.
const CHECKERS: [(&str, &str); 22] = [
    ("enforcer", "enforcer.skip"),
    ("checkstyle", "checkstyle.skip"),
    ("apache-rat", "rat.skip"),
    ("spotless", "spotless.check.skip"),
    ("spring-javaformat", "spring-javaformat.skip"),
    ("animal-sniffer", "animal.sniffer.skip"),
    ("japicmp", "japicmp.skip"),
    ("revapi", "revapi.skip"),
    ("clirr", "clirr.skip"),
    ("jacoco", "jacoco.skip"),
    ("cobertura", "cobertura.skip"),
    ("spotbugs", "spotbugs.skip"),
    ("findbugs", "findbugs.skip"),
    ("pmd", "pmd.skip"),
    ("license", "license.skip"),
    ("forbiddenapis", "forbiddenapis.skip"),
    ("modernizer", "modernizer.skip"),
    ("dependency-check", "dependency-check.skip"),
    ("fmt", "fmt.skip"),
    ("formatter", "formatter.skip"),
    ("impsort", "impsort.skip"),
    ("sortpom", "sort.skip"),
];

/// Plugins that work beside the jar, likewise.
const RELEASERS: [(&str, &str); 3] = [
    ("gpg", "gpg.skip"),
    ("javadoc", "maven.javadoc.skip"),
    ("spdx", "spdx.skip"),
];

/// More that changes neither jar nor tests: `plugin` or `plugin:goal`, between spaces.
const HARMLESS: [(&str, &str); 3] = [
    (
        CHECKS,
        "artifact dependency:analyze dependency:analyze-only dependency:analyze-duplicate \
        dependency:tree dependency:list duplicate-finder versions tidy help surefire-report pitest \
        coveralls sonar jdeps bundle:baseline bnd-baseline editorconfig xml:validate",
    ),
    (
        RELEASING,
        "source site release scm scm-publish install deploy clean nexus-staging central-publishing \
        flatten checksum gradle-module-metadata changes project-info-reports asciidoctor jreleaser \
        sigstore build-helper:attach-artifact cyclonedx wrapper",
    ),
    (
        PROPERTIES,
        "buildnumber:create buildnumber:create-timestamp dependency:properties os \
        build-helper:parse-version build-helper:timestamp-property build-helper:regex-property \
        build-helper:regex-properties build-helper:maven-version build-helper:released-version \
        build-helper:rootlocation build-helper:reserve-network-port directory git-commit-id",
    ),
];

const GENERATOR: &str =
    "Declare a task that runs the generator and says `appends = \"generated-sources\"`.";
const OTHER_LANGUAGE: &str = "Tenon compiles only Java and Kotlin. Keep Maven for this module.";
const OWN_TASK: &str = "If you need it, declare a task with a `command` that does its work.";
const OWN_RESOURCE: &str =
    "If you need it, declare a task that writes it and says `appends = \"resources\"`.";

/// Goals that change the jar or the tests: their names, what is lost, and what to do.
const LOSSES: [(&str, &str, &str); 12] = [
    (
        "spring-boot:repackage",
        "the jar is a plain one, since Tenon's plugin needs a known version of Spring Boot, 2.7 or later",
        "Start the application with `tenon run`, and ship it with `tenon installDist`.",
    ),
    (
        "spring-boot:build-info",
        "the jar lacks META-INF/build-info.properties",
        OWN_RESOURCE,
    ),
    (
        "assembly",
        "its archives are not made",
        "`tenon fatJar` gives a jar with dependencies, and `tenon distZip` a distribution.",
    ),
    (
        "dependency:copy-dependencies",
        "the libraries are not copied",
        "`tenon installDist` gives the jar with its libraries and a start script.",
    ),
    (
        "antlr antlr3 javacc ph-javacc jflex protobuf protoc-jar avro thrift jaxb jaxb2 jaxws cxf-codegen \
        openapi-generator swagger-codegen jsonschema2pojo jooq-codegen modello apt",
        "its sources are not generated",
        GENERATOR,
    ),
    (
        "scala gmavenplus:compile gmavenplus:compileTests clojure aspectj",
        "its sources are not compiled",
        OTHER_LANGUAGE,
    ),
    (
        "proguard",
        "no classes are shrunk or obfuscated, so tests that expect it fail",
        OWN_TASK,
    ),
    (
        "replacer",
        "its files are not written",
        "Use a folder with `filter = true` in [java.source-sets], or a `copy` task with `expand`.",
    ),
    ("exec", "its program does not run", OWN_TASK),
    ("invoker", "its integration tests do not run", OWN_TASK),
    (
        "plugin",
        "the jar lacks Maven's plugin descriptor",
        "Keep Maven for this module.",
    ),
    (
        "toolchains",
        "the JDK is not chosen",
        "Set `jdk` in [java].",
    ),
];

/// `shade` for `maven-shade-plugin`, and `exec` for `exec-maven-plugin`.
fn short_name(plugin: &str) -> &str {
    let name = plugin.strip_prefix("maven-").unwrap_or(plugin);
    name.strip_suffix("-maven-plugin")
        .or(name.strip_suffix("-plugin"))
        .unwrap_or(name)
}

fn is_among(step: &Step, names: &str) -> bool {
    let plugin = short_name(&step.plugin);
    names
        .split_whitespace()
        .any(|name| match name.split_once(':') {
            Some(both) => both == (plugin, &step.goal),
            None => name == plugin,
        })
}

/// The property that switches off a goal that has no part in the jars or the tests.
pub(crate) fn skip_property(step: &Step) -> Option<&'static str> {
    let mut known = CHECKERS.iter().chain(&RELEASERS);
    known
        .find(|(name, _)| is_among(step, name))
        .map(|(_, property)| *property)
}

pub(super) fn translate(draft: &mut Draft, steps: &mut Steps) {
    let packaging = draft.module.packaging();
    if let Some(element) = draft.model.pom.find("packaging")
        && !["jar", "bundle"].contains(&packaging.as_str())
    {
        let what = format!("the module is built as a plain jar, not as `{packaging}`");
        draft.report.lose(
            &element.origin,
            what,
            "Keep Maven for this module, or pack it with a task of the type `zip`.",
        );
    }
    if draft.file.get(JAVA, "main-class").is_none() {
        let main_class = main_class(draft, steps);
        if let Some(name) = main_class {
            draft.report.mention(
                "For `tenon run`, the manifest now names a main class",
                &name,
            );
            draft.file.set(JAVA, "main-class", name);
        }
    }
    note_all(draft.module, steps, draft.report);
}

/// The class that Maven's plugins start, which `tenon run` should start too.
fn main_class(draft: &Draft, steps: &Steps) -> Option<String> {
    let model = draft.model;
    // A program that runs as a part of the build is a tool, not the application.
    let launchers = ["exec-maven-plugin", BOOT].into_iter();
    let launchers = launchers.filter(|plugin| !steps.has(plugin, "java"));
    let configured = launchers.map(|plugin| plugin_setting(model, plugin, "mainClass"));
    let properties = ["exec.mainClass", "start-class"]
        .map(|name| model.property(name).map(|value| value.text()));
    let packers = steps.0.iter().filter(|step| is_among(step, "assembly"));
    let packed = packers.map(|step| step.text("archive/manifest/mainClass", ""));
    let mut named = configured.chain(properties).chain(packed).flatten();
    named.find(|name| !name.contains("${"))
}

/// For a parent or an aggregator. What it passes on is translated in the modules that inherit it.
pub(crate) fn note_without_code(module: &Module, mut steps: Steps, report: &mut Report) {
    let is_inherited = |step: &Step| {
        let execution = step
            .declaration
            .list("executions")
            .iter()
            .find(|each| each.origin == step.origin);
        let flags = execution.into_iter().chain([&step.declaration]);
        flags.filter_map(|each| each.text_at("inherited")).next() != Some("false")
    };
    let has_heirs = module.model.pom.find("modules").is_some() || !module.is_root();
    let needs_code = |step: &Step| {
        [COMPILER, SUREFIRE, FAILSAFE, JAR, RESOURCES].contains(&step.plugin.as_str())
            || is_among(
                step,
                "bundle bnd moditect build-helper templating remote-resources antrun spring-boot \
                shade protobuf antlr4 cyclonedx gpg javadoc:jar central-publishing \
                jacoco:prepare-agent jacoco:prepare-agent-integration jacoco:report jacoco:report-integration \
                jacoco:check checkstyle spotless fmt git-commit-id",
            )
    };
    steps
        .0
        .retain(|step| !(has_heirs && needs_code(step) && is_inherited(step)));
    note_all(module, &steps, report);
}

fn note_all(module: &Module, steps: &Steps, report: &mut Report) {
    for step in steps
        .0
        .iter()
        .filter(|step| !step.is_on("skip", skip_property(step).unwrap_or("")))
    {
        note(step, report);
    }
    let extensions = module.model.pom.list("build/extensions").iter();
    for extension in extensions.filter(|each| module.is_local(&each.origin)) {
        report.mention(
            EXTENSIONS,
            extension.text_at("artifactId").unwrap_or_default(),
        );
    }
}

fn note(step: &Step, report: &mut Report) {
    let name = short_name(&step.plugin);
    let checks = CHECKERS.iter().map(|(plugin, _)| (CHECKS, *plugin));
    let releases = RELEASERS.iter().map(|(plugin, _)| (RELEASING, *plugin));
    let harmless = checks
        .chain(releases)
        .chain(HARMLESS)
        .find(|(_, names)| is_among(step, names));
    if is_among(step, "license:add-third-party") {
        let what = format!("{}: the jar lacks THIRD-PARTY.txt", step.plugin);
        report.lose(&step.origin, what, OWN_RESOURCE);
    } else if is_among(step, "javadoc:jar") {
        report.mention(BY_HAND, "javadoc:jar (`tenon javadocJar`)");
    } else if is_among(step, "jacoco:report-aggregate") {
        report.mention(BY_HAND, "jacoco:report-aggregate (`tenon mergedCoverage`)");
    } else if let Some((heading, _)) = harmless {
        report.mention(heading, name);
    } else if let Some((_, what, remedy)) = LOSSES.iter().find(|(names, ..)| is_among(step, names))
    {
        report.lose(&step.origin, format!("{}: {what}", step.plugin), remedy);
    } else {
        let what = format!("{}: its goal `{}` does not run", step.plugin, step.goal);
        report.lose(&step.origin, what, OWN_TASK);
    }
}

/// A plugin that the build declares, but of which `mvn verify` runs no goal.
pub(crate) fn note_idle(name: &str, plugin: &Node, report: &mut Report) {
    let short = short_name(name);
    let is_known = HARMLESS
        .iter()
        .any(|(_, names)| names.split_whitespace().any(|each| each == short))
        || ["bundle", "bnd", "native"].contains(&short);
    if plugin.text_at("extensions") == Some("true") && !is_known {
        let what = format!("{name}: what it adds to Maven's lifecycle does not run");
        report.lose(&plugin.origin, what, OWN_TASK);
    } else if ![COMPILER, SUREFIRE, JAR, RESOURCES].contains(&name) {
        report.mention("Plugins that `mvn verify` does not run", short);
    }
}
