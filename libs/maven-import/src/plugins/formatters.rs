//! fmt-maven-plugin and Spotless.
//!
//! Two versions of a formatter lay out some code differently. So `formatCheck` is a part of `check`
//! only where Maven checked the same files, with the same version and steps.

use super::Draft;
use super::folders::{Folders, globs};
use super::others::{BY_HAND, CHECKS, LAXER};
use crate::lifecycle::{Step, Steps};
use crate::pom::{Node, Place, version_numbers};

const BLOCK: &[&str] = &["format"];
const FMT: &str = "fmt-maven-plugin";
const SPOTLESS: &str = "spotless-maven-plugin";
const GOOGLE: &str = "com.google.googlejavaformat:google-java-format";
/// The first versions that fit Tenon's adapters and run on JDK 17.
const OLDEST_GOOGLE: [u32; 2] = [1, 10];
const OLDEST_PALANTIR: [u32; 2] = [2, 28];
const OLDEST_KTFMT: [u32; 2] = [0, 51];
const FMT_HARMLESS: &str = "skip verbose displayFiles displayLimit forkMode useDefaultClasspathWhenForking \
    failOnUnknownFolder";
const SPOTLESS_HARMLESS: &str =
    "skip checkSkip applySkip upToDateChecking encoding lineEndings m2eEnableForIncrementalBuild";
/// Spotless's steps that a formatter does anyway.
const IMPLIED: [&str; 3] = [
    "removeUnusedImports",
    "trimTrailingWhitespace",
    "endWithNewline",
];
/// Those whose result the formatters leave as it is.
const INDEPENDENT: [&str; 4] = [
    "importOrder",
    "removeWildcardImports",
    "forbidWildcardImports",
    "cleanthat",
];

/// Why `formatCheck` might fail on sources that Maven passed.
type Doubts = Vec<String>;

pub(super) fn translate(draft: &mut Draft, steps: &mut Steps, folders: &Folders) {
    let goals = [
        (SPOTLESS, "check"),
        (FMT, "check"),
        (SPOTLESS, "apply"),
        (FMT, "format"),
    ];
    for step in goals
        .map(|(plugin, goal)| steps.take(plugin, goal))
        .into_iter()
        .flatten()
    {
        let name = if step.plugin == FMT {
            "fmt"
        } else {
            "spotless"
        };
        let switches = [format!("{name}.skip"), format!("{name}.{}.skip", step.goal)];
        if switches.iter().any(|it| step.is_on("skip", it)) {
            continue;
        }
        let mut doubts = Doubts::new();
        let is_first = draft.file.get(&["plugins"], "format").is_none();
        let is_converted = match name {
            _ if !is_first => true,
            "fmt" => fmt(draft, &step, &mut doubts),
            _ => spotless(draft, &step, folders, &mut doubts),
        };
        let rewrites = step.goal != "check";
        if !is_converted {
            draft.report.mention(CHECKS, name);
        } else if rewrites {
            (draft.report).mention(BY_HAND, format!("{name}:{} (`tenon format`)", step.goal));
        }
        if !is_converted || !is_first {
            continue;
        }
        draft.file.set(&["plugins"], "format", "*");
        if folders.main.java.len() > 1 || folders.test.java.len() > 1 {
            doubts.push("further source folders".into());
        }
        if rewrites || !doubts.is_empty() {
            draft.file.set(BLOCK, "check", false);
        }
        if let Some(doubt) = doubts.first() {
            let what = format!("{name} (`formatCheck` is not in `check`, because of {doubt})");
            draft.report.mention(LAXER, what);
        }
    }
}

fn set_version(
    draft: &mut Draft,
    key: &str,
    version: Option<String>,
    oldest: [u32; 2],
    doubts: &mut Doubts,
) {
    match version {
        Some(it) if version_numbers(&it).as_slice() >= &oldest[..] => {
            draft.file.set(BLOCK, key, it)
        }
        Some(old) => doubts.push(format!("the formatter's old version {old}")),
        None => doubts.push("the formatter's unknown version".into()),
    }
}

fn set_java(draft: &mut Draft, style: &str, sorts_imports: bool, reflows_strings: bool) {
    let file = &mut *draft.file;
    file.set_some(BLOCK, "java", Some(style).filter(|it| *it != "google"));
    file.set_some(BLOCK, "sort-imports", (!sorts_imports).then_some(false));
    file.set_some(BLOCK, "reflow-strings", (!reflows_strings).then_some(false));
}

fn leave_kotlin(draft: &mut Draft) {
    if draft.file.get(&["plugins"], "kotlin").is_some() {
        draft.file.set(BLOCK, "kotlin", "none");
    }
}

fn doubt_about<'n>(settings: impl IntoIterator<Item = &'n Node>, doubts: &mut Doubts) {
    doubts.extend(settings.into_iter().map(|it| format!("<{}>", it.name)));
}

fn fmt(draft: &mut Draft, step: &Step, doubts: &mut Doubts) -> bool {
    let is_aosp = step
        .text("style", "style")
        .is_some_and(|it| it.eq_ignore_ascii_case("aosp"));
    let sorts = !step.is_on("skipSortingImports", "skipSortingImports");
    let reflows = step.flag("skipReflowingLongStrings", "skipReflowingLongStrings") == Some(false);
    // Versions of the plugin differ in the order that they give AOSP's imports.
    set_java(
        draft,
        if is_aosp { "aosp" } else { "google" },
        sorts && !is_aosp,
        reflows,
    );
    if sorts && is_aosp {
        draft.report.mention(LAXER, "fmt (the order of imports)");
    }
    let version = draft.tool_version(step, GOOGLE);
    set_version(draft, "version", version, OLDEST_GOOGLE, doubts);
    leave_kotlin(draft);
    doubt_about(step.unasked(FMT_HARMLESS), doubts);
    true
}

/// Gives false if it uses none of Tenon's formatters.
fn spotless(draft: &mut Draft, step: &Step, folders: &Folders, doubts: &mut Doubts) -> bool {
    let model = draft.model;
    let (java, kotlin) = (step.node("java"), step.node("kotlin"));
    let names = ["googleJavaFormat", "palantirJavaFormat"];
    let of_java = names.into_iter().find_map(|name| java?.find(name));
    let ktfmt = kotlin.and_then(|it| it.find("ktfmt"));
    let ktfmt = ktfmt.filter(|_| draft.file.get(&["plugins"], "kotlin").is_some());
    if of_java.is_none() && ktfmt.is_none() {
        return false;
    }
    let style_of = |tool: &Node| model.text_in(tool, "style").map(|it| it.to_lowercase());
    let others = |tool: &Node, known: &[&str], doubts: &mut Doubts| {
        let is_known = |it: &&Node| {
            known.contains(&it.name.as_str()) || it.name == "version" || it.name == "style"
        };
        doubt_about(tool.children.iter().filter(|it| !is_known(it)), doubts);
    };
    match of_java {
        Some(tool) => {
            let flag = |name| model.text_in(tool, name).map(|it| it == "true");
            let (is_google, style) = (tool.name == names[0], style_of(tool));
            let oldest = if is_google {
                let [sorts, reflows] =
                    ["reorderImports", "reflowLongStrings"].map(|it| flag(it) == Some(true));
                let is_aosp = style.as_deref() == Some("aosp");
                set_java(
                    draft,
                    if is_aosp { "aosp" } else { "google" },
                    sorts,
                    reflows,
                );
                OLDEST_GOOGLE
            } else {
                set_java(draft, "palantir", true, false);
                doubts.extend(
                    style
                        .filter(|it| it != "palantir")
                        .map(|it| format!("the style {it}")),
                );
                OLDEST_PALANTIR
            };
            set_version(
                draft,
                "version",
                model.text_in(tool, "version"),
                oldest,
                doubts,
            );
            // Google's formats Javadoc unless it is told not to, and palantir's only if it is told to.
            doubts.extend(
                (flag("formatJavadoc") == Some(!is_google)).then(|| "<formatJavadoc>".into()),
            );
            others(
                tool,
                &["reorderImports", "reflowLongStrings", "formatJavadoc"],
                doubts,
            );
            // A later step decides the order.
            if java.is_some_and(|it| it.find("importOrder").is_some()) {
                draft.file.set(BLOCK, "sort-imports", false);
            }
        }
        None => draft.file.set(BLOCK, "java", "none"),
    }
    match ktfmt {
        Some(tool) => {
            match style_of(tool).as_deref() {
                None | Some("meta" | "default") => {}
                Some(style @ ("google" | "kotlinlang")) => draft.file.set(BLOCK, "kotlin", style),
                Some(other) => doubts.push(format!("the style {other}")),
            }
            set_version(
                draft,
                "ktfmt-version",
                model.text_in(tool, "version"),
                OLDEST_KTFMT,
                doubts,
            );
            others(tool, &[], doubts);
        }
        None => leave_kotlin(draft),
    }

    let left_out = |draft: &mut Draft, name: &str| {
        draft
            .report
            .mention(LAXER, format!("spotless (no <{name}>)"))
    };
    for (language, tool) in [(java, of_java), (kotlin, ktfmt)] {
        let Some(language) = language else { continue };
        if tool.is_none() {
            left_out(draft, &language.name);
        }
        for each in language.children.iter().filter(|_| tool.is_some()) {
            match each.name.as_str() {
                name if IMPLIED.contains(&name) || tool.is_some_and(|it| it.name == name) => {}
                name if INDEPENDENT.contains(&name) => left_out(draft, name),
                "excludes" => exclude(draft, each, folders, doubts),
                "licenseHeader" => header(draft, each, doubts),
                _ => doubt_about([each], doubts),
            }
        }
    }
    for setting in step.unasked(SPOTLESS_HARMLESS) {
        match setting.name.as_str() {
            "licenseHeader" => header(draft, setting, doubts),
            // The others are about other languages.
            name if !setting.children.is_empty() => left_out(draft, name),
            _ => doubt_about([setting], doubts),
        }
    }
    true
}

/// Spotless's patterns start at the module, and Tenon's at a source folder.
fn exclude(draft: &mut Draft, list: &Node, folders: &Folders, doubts: &mut Doubts) {
    for glob in globs(&draft.model.items(list), &list.origin, draft.report) {
        let roots = folders.main.java.iter().chain(&folders.test.java);
        let mut below = roots.filter_map(|it| glob.strip_prefix(&format!("{}/", it.root)));
        let anywhere =
            Some(glob.as_str()).filter(|it| it.starts_with("**/") && !it.contains("src/"));
        match below.next().or(anywhere) {
            Some(glob) => draft.file.add(BLOCK, "exclude", glob),
            None => doubts.push(format!("the pattern {glob}")),
        }
    }
}

fn header(draft: &mut Draft, header: &Node, doubts: &mut Doubts) {
    let model = draft.model;
    let file = model.text_in(header, "file").map(|it| model.place(&it));
    match file {
        Some(Place::Source(path)) if model.absolute(&path).is_file() => {
            draft.file.set(BLOCK, "header-file", path)
        }
        _ => draft
            .file
            .set_some(BLOCK, "header", model.text_in(header, "content")),
    }
    // Spotless passes over package-info.java and module-info.java, and has other rules for the years.
    doubt_about([header], doubts);
}
