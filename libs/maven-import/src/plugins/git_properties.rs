//! git-commit-id-maven-plugin, where it writes a file into the jar.

use regex_automata::meta::Regex;

use super::Draft;
use crate::lifecycle::{Step, Steps};
use crate::pom::Place;

const PLUGINS: [&str; 2] = ["git-commit-id-maven-plugin", "git-commit-id-plugin"];
const BLOCK: &[&str] = &["git-properties"];
/// The default of `keys`.
const KEYS: &str = "branch build.version closest.tag.commit.count closest.tag.name commit.author.time \
    commit.committer.time commit.id commit.id.abbrev commit.id.describe commit.id.describe-short \
    commit.message.full commit.message.short commit.time commit.user.email commit.user.name dirty \
    tags total.commit.count";
const HARMLESS: &str = "verbose skip offline useNativeGit nativeGitTimeoutInMs runOnlyOnce skipPoms \
    injectAllReactorProjects injectIntoSysProperties dotGitDirectory dateFormatTimeZone \
    useBranchNameFromBuildEnvironment generateGitPropertiesFileWithEscapedUnicode";

pub(super) fn translate(draft: &mut Draft, steps: &mut Steps) {
    for step in PLUGINS
        .map(|it| steps.take(it, "revision"))
        .into_iter()
        .flatten()
    {
        let file = step.text("generateGitPropertiesFilename", "");
        let usual = || {
            draft
                .model
                .text("${project.build.outputDirectory}/git.properties")
        };
        match draft.model.place(&file.unwrap_or_else(usual)) {
            Place::Classes(path)
                if step.is_on("generateGitPropertiesFile", "")
                    && !step.is_on("skip", "maven.gitcommitid.skip") =>
            {
                write(draft, &step, &path);
            }
            _ => steps.0.push(step),
        }
    }
}

fn write(draft: &mut Draft, step: &Step, path: &str) {
    if step.text("format", "").is_some_and(|it| it != "properties") {
        return draft.report.lose(
            step.origin_of("format"),
            format!("{}: the jar lacks {path}", step.plugin),
            "Apply the plugin `git-properties`, whose file has the format of properties.",
        );
    }
    let [included, excluded] = ["includeOnlyProperties", "excludeProperties"].map(|setting| {
        let read = |pattern: String| {
            let regex = Regex::new(&format!("^(?:{pattern})$")).ok();
            if regex.is_none() {
                let what = format!("the pattern {pattern} has no say in the keys of {path}");
                let remedy = "List the keys that you want under `keys` in [git-properties].";
                draft.report.lose(step.origin_of(setting), what, remedy);
            }
            regex
        };
        Vec::from_iter(step.list(setting).into_iter().filter_map(read))
    });
    let is_wanted = |key: &&str| {
        let fits = |regex: &Regex| regex.is_match(&format!("git.{key}"));
        (included.is_empty() || included.iter().any(fits)) && !excluded.iter().any(fits)
    };
    let mode = step.text("commitIdGenerationMode", "").unwrap_or_default();
    let keys = KEYS.split_whitespace().map(|key| match key {
        "commit.id" if mode.eq_ignore_ascii_case("full") => "commit.id.full",
        _ => key,
    });
    let keys = Vec::from_iter(keys.filter(is_wanted));

    let file = &mut *draft.file;
    file.set(&["plugins"], BLOCK[0], "*");
    file.set_some(
        BLOCK,
        "path",
        Some(path).filter(|it| *it != "git.properties"),
    );
    if !KEYS.split_whitespace().eq(keys.iter().copied()) {
        file.set_even_if_empty(BLOCK, "keys", keys);
    }
    let demands = ["failOnNoGitDirectory", "failOnUnableToExtractRepoInfo"];
    let is_required = !demands.map(|it| step.flag(it, "")).contains(&Some(false));
    file.set_some(BLOCK, "required", is_required.then_some(true));
    // Without a fixed time Maven writes the clock's, which would have the jar packed in every build.
    let time = step.text(
        "projectBuildOutputTimestamp",
        "project.build.outputTimestamp",
    );
    let time = time.filter(|it| it.contains('T') && is_wanted(&"build.time"));
    file.set_some(&[BLOCK[0], "values"], "build.time", time);
    let heading = "Files that no longer tell who built the jar, where, when and from which remote";
    draft.report.mention(heading, path);

    // These change nothing while they have their usual values.
    let mut harmless = HARMLESS.to_owned();
    for (setting, usual) in [("prefix", "git"), ("abbrevLength", "7")] {
        if draft
            .model
            .text_in(&step.declaration, &format!("configuration/{setting}"))
            .as_deref()
            == Some(usual)
        {
            harmless = format!("{harmless} {setting}");
        }
    }
    step.finish(&harmless, BLOCK[0], draft.report);
}
