//! jacoco-maven-plugin. A minimum carries over only where Tenon measures at least what Maven did.

use std::collections::BTreeMap;

use tenon_conversion::Value;

use super::Draft;
use super::folders::{Folders, globs, java_files};
use super::others::{BY_HAND, LAXER};
use crate::lifecycle::{JACOCO, SUREFIRE, Step, Steps};
use crate::pom::{Model, Node, version_numbers};

const BLOCK: &[&str] = &["jacoco"];
/// The first version that can read the classes of Java 17.
const OLDEST: [u32; 3] = [0, 8, 8];
const COUNTERS: [&str; 6] = [
    "instruction",
    "branch",
    "line",
    "complexity",
    "method",
    "class",
];
const CHECK_HARMLESS: &str = "skip append destFile dataFile outputDirectory formats title footer \
    sourceEncoding outputEncoding propertyName";

/// Takes out the goal that starts the agent, if Surefire passes on the option that it sets.
pub(super) fn agent<'a>(steps: &mut Steps<'a>) -> Option<Step<'a>> {
    let is_used = |step: &Step| {
        let name = step.text("propertyName", "jacoco.propertyName");
        let reference = format!("{{{}}}", name.as_deref().unwrap_or("argLine"));
        let mut tests = steps.0.iter().filter(|it| it.plugin == SUREFIRE);
        tests.any(|it| {
            let line = it.node("argLine").map_or("${argLine}", |line| &line.text);
            line.contains(&reference) || it.model.text(line).contains(&reference)
        })
    };
    let found = steps.0.iter().position(|step| {
        (step.plugin == JACOCO && step.goal == "prepare-agent")
            && !step.is_on("skip", "jacoco.skip")
            && is_used(step)
    })?;
    Some(steps.0.remove(found))
}

pub(super) fn translate(
    draft: &mut Draft,
    steps: &mut Steps,
    agent: Option<Step>,
    folders: &Folders,
) {
    let Some(agent) = agent else { return };
    draft.file.set(&["plugins"], "jacoco", "*");
    let version = draft.model.text_in(&agent.declaration, "version");
    let is_too_old = version
        .as_ref()
        .is_some_and(|it| version_numbers(it).as_slice() < &OLDEST[..]);
    draft
        .file
        .set_some(BLOCK, "version", version.filter(|_| !is_too_old));
    // The agent goes by the names of classes, so a pattern for files means nothing to it.
    let mut spared = agent.list("excludes");
    spared.retain(|it| !it.ends_with(".class") && !it.contains([',', ':']));
    draft.file.set(BLOCK, "agent-exclude", spared);

    let mut take = |goal| {
        let mut all = steps.take(JACOCO, goal);
        all.retain(|step| !step.is_on("skip", "jacoco.skip"));
        all
    };
    // Tenon measures the suites too, and has one report for all.
    take("prepare-agent-integration");
    let (checks, reports) = (take("check"), [take("report"), take("report-integration")]);
    if reports.iter().any(|each| !each.is_empty()) {
        draft
            .report
            .mention(BY_HAND, "jacoco:report (`tenon coverage`)");
    }
    let leading = checks.iter().chain(reports.iter().flatten()).next();
    let leading = leading.unwrap_or(&agent);
    let excluded = leading.list("excludes");
    let patterns = globs(&excluded, leading.origin_of("excludes"), draft.report);
    draft.file.set(BLOCK, "exclude", patterns);

    // Maven passes a module whose tests wrote no data, where Tenon counts that as nothing covered.
    let mut roots = folders
        .test
        .java
        .iter()
        .map(|it| draft.model.absolute(&it.root));
    let has_tests = draft.file.get(&["java", "test"], "skip").is_none()
        && (roots.any(|root| java_files(&root).any(|file| is_test(&file)))
            || draft.file.get(&["plugins"], "kotlin").is_some()
                && draft.model.absolute("src/test/kotlin").is_dir());
    let mut minimums = BTreeMap::new();
    for check in checks.iter().filter(|_| has_tests) {
        let halts = check.flag("haltOnFailure", "jacoco.haltOnFailure") != Some(false);
        let rules = check.children("rules");
        let obstacle = if is_too_old {
            Some("no minimum, since a newer JaCoCo counts".to_owned())
        } else if check.list("excludes") != excluded {
            Some("no minimum for a second set of classes".to_owned())
        } else {
            let unknown = check.unasked(CHECK_HARMLESS);
            unknown
                .first()
                .map(|it| format!("no minimum, because of <{}>", it.name))
        };
        match obstacle {
            _ if !halts => draft
                .report
                .mention(LAXER, "jacoco (no warnings of low coverage)"),
            Some(obstacle) => draft.report.mention(LAXER, format!("jacoco ({obstacle})")),
            None => add_minimums(draft, rules, &mut minimums),
        }
    }
    for (counter, share) in minimums {
        (draft.file).set(&["jacoco", "minimum-of"], counter, Value::share(share));
    }
}

/// By Surefire's usual names.
fn is_test(file: &std::path::Path) -> bool {
    let name = file.file_stem().unwrap_or_default().to_string_lossy();
    name.starts_with("Test")
        || ["Test", "Tests", "TestCase"]
            .iter()
            .any(|it| name.ends_with(it))
}

fn add_minimums(draft: &mut Draft, rules: &[Node], minimums: &mut BTreeMap<&str, f64>) {
    for rule in rules {
        let element = draft.model.text_in(rule, "element");
        let is_whole = element.is_none_or(|it| it == "BUNDLE")
            && ["includes", "excludes"]
                .iter()
                .all(|it| rule.find(it).is_none());
        for limit in rule.list("limits") {
            match minimum(limit, draft.model).filter(|_| is_whole) {
                Some((counter, share)) => {
                    let highest = minimums.entry(counter).or_insert(share);
                    *highest = highest.max(share);
                }
                None => draft
                    .report
                    .mention(LAXER, "jacoco (only shares of a whole module)"),
            }
        }
    }
}

/// A `<limit>` as a counter with the least share that must be covered.
fn minimum(limit: &Node, model: &Model) -> Option<(&'static str, f64)> {
    let text = |name, usual: &str| model.text_in(limit, name).unwrap_or(usual.into());
    let number = |name| {
        let text = model.text_in(limit, name)?;
        match text.strip_suffix('%') {
            Some(percent) => Some(percent.parse::<f64>().ok()? / 100.0),
            None => text.parse().ok(),
        }
    };
    let share = match text("value", "COVEREDRATIO").as_str() {
        "COVEREDRATIO" => number("minimum")?,
        "MISSEDRATIO" => 1.0 - number("maximum")?,
        "MISSEDCOUNT" if number("maximum")? == 0.0 => 1.0,
        _ => return None,
    };
    let counter = text("counter", "INSTRUCTION");
    let counter = COUNTERS
        .into_iter()
        .find(|it| it.eq_ignore_ascii_case(&counter))?;
    (0.0..=1.0).contains(&share).then_some((counter, share))
}
