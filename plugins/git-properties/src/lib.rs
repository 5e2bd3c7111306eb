//! The `git-properties` plugin. Its file says nothing about who built the jar, where or when, so
//! one commit gives the same bytes on every machine.

#![forbid(unsafe_code)]

use std::collections::BTreeMap;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{Compilation, CompilationName};
use tenon_text::property_line;

/// The keys that `git log` answers, each with its placeholder.
const OF_COMMIT: [(&str, &str); 9] = [
    ("commit.id", "%H"),
    ("commit.id.full", "%H"),
    ("commit.time", "%cI"),
    ("commit.author.time", "%aI"),
    ("commit.committer.time", "%cI"),
    ("commit.user.name", "%an"),
    ("commit.user.email", "%ae"),
    ("commit.message.short", "%s"),
    ("commit.message.full", "%B"),
];
/// The others, which [`Git::value`] works out.
const DERIVED: [&str; 10] = [
    "branch",
    "build.version",
    "closest.tag.commit.count",
    "closest.tag.name",
    "commit.id.abbrev",
    "commit.id.describe",
    "commit.id.describe-short",
    "dirty",
    "tags",
    "total.commit.count",
];

/// What `git.properties` holds.
#[derive(Extension)]
struct GitProperties {
    /// Its path among the resources.
    #[default("git.properties")]
    path: Property<String>,
    /// Its keys, each without the leading `git.`. The default is all but `commit.id.full`.
    keys: Property<Vec<String>>,
    /// More entries, also without the leading `git.`.
    values: Property<BTreeMap<String, String>>,
    /// Whether a build fails where there is no commit, as in a source archive.
    #[default(false)]
    required: Property<bool>,
}

/// Adds `git.properties` to the resources, from which Spring Boot's Actuator tells the commit.
#[plugin(id = "git-properties", pure)]
pub fn apply(project: &Project) -> Result<()> {
    let settings = project.extension::<GitProperties>("git-properties")?;
    let usual = all_keys().filter(|key| *key != "commit.id.full");
    (settings.keys).convention(Vec::from_iter(usual.map(String::from)))?;
    project.after_evaluate(|it| CompilationName::needed_by(it, "git-properties").map(drop))?;
    let (git, path) = (Git(project.clone()), settings.path.clone());
    let text = Provider::from_fn(move || text(&git, &settings));
    project.on_variants(move |variant| {
        Compilation::main(variant).add_resource_text("write{Variant}GitProperties", &path, &text)
    })
}

fn all_keys() -> impl Iterator<Item = &'static str> {
    OF_COMMIT.into_iter().map(|(key, _)| key).chain(DERIVED)
}

fn text(git: &Git, settings: &GitProperties) -> Result<String> {
    let format = format!("--format={}", OF_COMMIT.map(|(_, it)| it).join("%x00"));
    let log = git.ask(&["log", "-1", "--no-show-signature", &format])?;
    if log.is_none() && settings.required.get()? {
        let problem = "git finds no commit here, or is not installed";
        return Err(settings.required.error(problem));
    }
    let answers = log.iter().flat_map(|log| log.split('\0'));
    let commit = BTreeMap::from_iter(OF_COMMIT.map(|(key, _)| key).into_iter().zip(answers));
    let mut entries = BTreeMap::new();
    for key in settings.keys.get()? {
        if all_keys().all(|known| known != key) {
            let known = Vec::from_iter(all_keys()).join(", ");
            let problem = format!("there is no key `{key}`; choose from {known}");
            return Err(settings.keys.error(problem));
        }
        entries.extend(git.value(&key, &commit)?.map(|value| (key, value)));
    }
    entries.extend(settings.values.get()?);
    let line = |(key, value): (String, String)| property_line(&format!("git.{key}"), &value);
    Ok(entries.into_iter().map(line).collect())
}

struct Git(Project);

impl Git {
    /// Gives nothing if git is not installed or has no answer.
    fn ask(&self, arguments: &[&str]) -> Result<Option<String>> {
        // In a hook these name the hook's repository, and by a relative path.
        let git = Command::new("git").env_remove("GIT_DIR");
        let git = git.env_remove("GIT_WORK_TREE").dir(self.0.dir());
        let exit = (self.0).output_of(&git.arg("--no-optional-locks").args(arguments))?;
        let answer = exit.filter(|exit| exit.success());
        Ok(answer.map(|exit| String::from_utf8_lossy(exit.stdout()).trim().to_owned()))
    }

    /// `commit` holds the answers for [`OF_COMMIT`], if there is a commit.
    fn value(&self, key: &str, commit: &BTreeMap<&str, &str>) -> Result<Option<String>> {
        if key == "build.version" {
            return Ok(self.0.version().map(String::from));
        }
        let Some(id) = commit.get("commit.id") else {
            return Ok(None);
        };
        // Git's own abbreviation differs between clones of one history.
        let short = String::from_iter(id.chars().take(7));
        let is_dirty = || -> Result<bool> {
            let changes = self.ask(&["status", "--porcelain", "--untracked-files=no"])?;
            Ok(changes.is_some_and(|it| !it.is_empty()))
        };
        // The nearest tag, and how many commits have followed it.
        let nearest = |options: &[&str]| -> Result<Option<(String, String)>> {
            let answer = self.ask(&[&["describe", "--long"], options].concat())?;
            Ok(answer.and_then(|answer| {
                let (tag, count) = answer.rsplit_once('-')?.0.rsplit_once('-')?;
                Some((tag.to_owned(), count.to_owned()))
            }))
        };
        Ok(Some(match key {
            "branch" => (self.ask(&["symbolic-ref", "--short", "--quiet", "HEAD"])?)
                .unwrap_or_else(|| (*id).to_owned()),
            "closest.tag.name" => nearest(&["--tags"])?.unwrap_or_default().0,
            "closest.tag.commit.count" => nearest(&["--tags"])?.unwrap_or_default().1,
            "commit.id.abbrev" => short,
            "commit.id.describe" | "commit.id.describe-short" => {
                let name = match nearest(&[])? {
                    None => short,
                    Some((tag, count)) if count == "0" => tag,
                    Some((tag, count)) if key.ends_with("short") => format!("{tag}-{count}"),
                    Some((tag, count)) => format!("{tag}-{count}-g{short}"),
                };
                name + if is_dirty()? { "-dirty" } else { "" }
            }
            "dirty" => is_dirty()?.to_string(),
            "tags" => (self.ask(&["tag", "--no-column", "--points-at", "HEAD"])?)
                .unwrap_or_default()
                .replace('\n', ","),
            "total.commit.count" => {
                (self.ask(&["rev-list", "--count", "HEAD", "--"])?).unwrap_or_default()
            }
            _ => return Ok(commit.get(key).map(|value| (*value).to_owned())),
        }))
    }
}
