//! maven-checkstyle-plugin. It carries over only where Tenon would run the same rules with the same
//! Checkstyle, so that a build that passed still does.

use tenon_conversion::{ProjectFile, Value, project_path};

use super::Draft;
use super::folders::{Folders, SourceSet, globs, read_roughly};
use super::others::{CHECKS, LAXER};
use crate::lifecycle::{Step, Steps};
use crate::pom::{Expanded, Place, version_numbers};

const BLOCK: &[&str] = &["checkstyle"];
const PROPERTIES: &[&str] = &["checkstyle", "properties"];
const TOOL: &str = "com.puppycrawl.tools:checkstyle";
/// Tenon's adapter needs the API of this one.
const OLDEST: u32 = 9;
const HARMLESS: &str = "skip consoleOutput logViolationsToConsole logViolationCountToConsole linkXRef \
    encoding inputEncoding outputEncoding cacheFile outputFile outputFileFormat useFile omitIgnoredModules \
    enableRulesSummary enableSeveritySummary enableFilesSummary enableRSS excludeGeneratedSources \
    includeResources includeTestResources resourceIncludes resourceExcludes";

pub(super) fn translate(draft: &mut Draft, steps: &mut Steps, folders: &Folders) {
    let mut all = steps.take("maven-checkstyle-plugin", "check");
    all.retain(|step| !step.is_on("skip", "checkstyle.skip"));
    for step in all {
        // A run that turns out not to carry over must leave nothing behind.
        let mut file = draft.file.clone();
        match convert(draft, &step, folders, &mut file) {
            Ok(()) => *draft.file = file,
            Err(why) => draft.report.mention(CHECKS, format!("checkstyle ({why})")),
        }
    }
}

/// An error is the reason why the run does not carry over.
fn convert(
    draft: &mut Draft,
    step: &Step,
    folders: &Folders,
    file: &mut ProjectFile,
) -> Result<(), String> {
    if file.get(&["plugins"], "checkstyle").is_some() {
        return Err(format!("its further run `{}`", step.id));
    }
    let has_tests =
        checks_tests(step, folders).ok_or("it checks other files than the Java sources")?;
    let version = draft
        .tool_version(step, TOOL)
        .ok_or("its version is not known")?;
    if version_numbers(&version).first() < Some(&OLDEST) {
        return Err(format!("{version} is older than {OLDEST}.0"));
    }
    file.set(&["plugins"], "checkstyle", "*");
    let mut libraries = draft.added_libraries(step);
    libraries.retain(|it| it.module() != TOOL);
    if libraries.is_empty() {
        file.set(BLOCK, "version", version);
    } else {
        let notations = libraries.iter().map(|it| match draft.reactor.find(it) {
            Some(module) => project_path(&module.dir),
            None => it.coordinates() + &it.file_suffix(),
        });
        let all = [format!("{TOOL}:{version}")].into_iter().chain(notations);
        file.set(&["dependencies"], "checkstyle", Vec::from_iter(all));
    }
    write_rules(step, !libraries.is_empty(), file)?;
    file.set_some(BLOCK, "tests", (!has_tests).then_some(false));
    let excluded = listed(step, "excludes", "checkstyle.excludes");
    file.set(
        BLOCK,
        "exclude",
        globs(&excluded, step.origin_of("excludes"), draft.report),
    );

    let allowed = step.text("maxAllowedViolations", "checkstyle.maxAllowedViolations");
    let ignored = step.text("violationIgnore", "checkstyle.violation.ignore");
    let is_lenient = allowed.is_some_and(|it| it != "0") || ignored.is_some();
    let severity = step.text("violationSeverity", "checkstyle.violationSeverity");
    let counts_all = step.flag("failOnViolation", "checkstyle.failOnViolation") != Some(false);
    let fails_on_error = step.is_on("failsOnError", "");
    if let Some(setting) = step.unasked(HARMLESS).first() {
        return Err(format!("<{}> has no counterpart", setting.name));
    }
    if counts_all && !is_lenient {
        let has_warnings = severity.is_some_and(|it| it != "error");
        file.set_some(BLOCK, "max-warnings", has_warnings.then_some(0));
    } else if !fails_on_error {
        file.set(BLOCK, "ignore-failures", true);
        if counts_all {
            (draft.report).mention(
                LAXER,
                "checkstyle (Maven let some findings pass, and now all do)",
            );
        }
    }
    Ok(())
}

fn listed(step: &Step, setting: &str, property: &str) -> Vec<String> {
    match step.node(setting) {
        Some(_) => step.list(setting),
        None => crate::pom::split_list(&step.text(setting, property).unwrap_or_default(), ','),
    }
}

/// Whether the tests' sources are checked. There is no answer unless all main sources are, and no others.
fn checks_tests(step: &Step, folders: &Folders) -> Option<bool> {
    let (model, included) = (step.model, listed(step, "includes", "checkstyle.includes"));
    if !included
        .iter()
        .all(|it| it.replace('\\', "") == "**/*.java")
    {
        return None;
    }
    let named = |settings: [&str; 2]| {
        let paths = settings.map(|it| step.list(it)).concat();
        let is_own = |path: &&String| matches!(model.place(path), Place::Source(_));
        Vec::from_iter(paths.iter().filter(is_own).map(|it| model.absolute(it)))
    };
    let roots =
        |set: &SourceSet| Vec::from_iter(set.java.iter().map(|it| model.absolute(&it.root)));
    let (main, test) = (roots(&folders.main), roots(&folders.test));
    let mut checked = named(["sourceDirectories", "sourceDirectory"]);
    if checked.is_empty() {
        checked.clone_from(&main);
    }
    let for_tests = named(["testSourceDirectories", "testSourceDirectory"]);
    if step.is_on("includeTestSourceDirectory", "") {
        checked.extend(if for_tests.is_empty() {
            test.clone()
        } else {
            for_tests
        });
    }
    let covers = |roots: &[_]| roots.iter().all(|it| checked.contains(it));
    let has_others = checked
        .iter()
        .any(|it| !main.contains(it) && !test.contains(it));
    (covers(&main) && !has_others).then(|| covers(&test))
}

/// `has_libraries` tells that the rules may be in a jar that the POM gives the plugin.
fn write_rules(step: &Step, has_libraries: bool, file: &mut ProjectFile) -> Result<(), String> {
    let model = step.model;
    // Maven looks in the module, and then in the folder that it was started in.
    let find = |name: &str| {
        let name = name.strip_prefix("file://").unwrap_or(name);
        let places = [model.absolute(name), model.options.root.join(name)];
        let found = places.into_iter().find(|it| it.is_file())?;
        match model.place(&found.to_string_lossy()) {
            Place::Source(path) => Some(path),
            _ => None,
        }
    };
    if step.node("checkstyleRules").is_some() {
        return Err("its rules stand in the POM".into());
    }
    let config = step.text("configLocation", "checkstyle.config.location");
    let config = config.unwrap_or("sun_checks.xml".into());
    let is_built_in = ["sun_checks.xml", "google_checks.xml"].contains(&config.as_str());
    let mut rules = String::new();
    match find(&config) {
        Some(path) => {
            rules = read_roughly(&model.absolute(&path));
            file.set(BLOCK, "config", path);
        }
        None if is_built_in || (has_libraries && !config.contains("://")) => {
            file.set(BLOCK, "config-resource", config.trim_start_matches('/'));
        }
        None => return Err(format!("{config} is no file here")),
    }
    // The rules get a file by its path, and anything else by its name on their class path.
    let located = |name: &str| match find(name) {
        Some(path) => Value::from(model.expand(&format!("${{project.basedir}}/{path}"))),
        None => name.into(),
    };
    let variable = step.text(
        "suppressionsFileExpression",
        "checkstyle.suppression.expression",
    );
    if let Some(name) = step.text("suppressionsLocation", "checkstyle.suppressions.location") {
        let path = find(&name).ok_or(format!("{name} is no file here"))?;
        file.set(BLOCK, "suppressions", path);
        if let Some(variable) = variable.filter(|it| it != "checkstyle.suppressions.file") {
            file.set(PROPERTIES, &variable, located(&name));
        }
    }
    let header = step.text("headerLocation", "checkstyle.header.file");
    if header.is_some() || rules.contains("${checkstyle.header.file}") {
        let header = located(header.as_deref().unwrap_or("LICENSE.txt"));
        file.set(PROPERTIES, "checkstyle.header.file", header);
    }
    let expansion = step.node("propertyExpansion").map_or("", |it| &it.text);
    for line in expansion.lines().filter(|line| !line.trim().is_empty()) {
        let pair = line
            .split_once('=')
            .map(|(key, value)| (key.trim(), model.expand(value.trim())));
        let is_known = |(_, value): &(_, Expanded)| value.unknown().is_none();
        let (key, value) = pair
            .filter(is_known)
            .ok_or("<propertyExpansion> needs Maven")?;
        file.set(PROPERTIES, key, value);
    }
    Ok(())
}
