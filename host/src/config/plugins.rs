//! The `[plugins]` block.

use std::path::{Component, PathBuf};

use semver::VersionReq;

use super::node::{Entry, Node, NodeValue, Table};
use super::reader::beside;
use crate::error::{Error, Result};
use crate::source::Span;
use crate::suggest;

/// A request for a plugin.
#[derive(Clone, Debug)]
pub struct PluginEntry {
    /// Its ID, as written.
    pub id: String,
    /// The versions that will do.
    pub version: VersionReq,
    /// Where it comes from.
    pub source: PluginSource,
    /// The checksum that its library must have.
    pub checksum: Option<String>,
    /// Where the ID was written.
    pub span: Span,
}

/// Where a plugin is to come from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PluginSource {
    /// The search order, and then the plugin repositories.
    Search,
    /// The library at this absolute path, or the crate there, built in this profile.
    Path(PathBuf, CargoProfile),
    /// A crate in a git repository.
    Git(Box<GitSource>),
}

/// A crate at one commit of a git repository.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GitSource {
    /// The repository, as it was written.
    pub url: String,
    /// The folder that `url` starts at, if it is a path.
    pub base: PathBuf,
    /// `refs/tags/NAME`, or what `rev` says.
    pub rev: String,
    /// The crate's folder in the repository.
    pub subdir: PathBuf,
    /// How to build it.
    pub profile: CargoProfile,
}

/// How cargo builds a plugin's crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, clap::ValueEnum)]
pub enum CargoProfile {
    /// Quick to compile
    Dev,
    /// Quick to run
    Release,
}

impl CargoProfile {
    /// The one that Tenon was built in. It is for plugins that are built once and then kept.
    pub const OF_HOST: Self = match cfg!(debug_assertions) {
        true => Self::Dev,
        false => Self::Release,
    };

    /// What cargo calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dev => "dev",
            Self::Release => "release",
        }
    }

    fn parse(node: &Node) -> Result<Self> {
        let (name, all) = (node.as_str()?, [Self::Dev, Self::Release]);
        let found = all.into_iter().find(|profile| profile.name() == name);
        found.ok_or_else(|| node.error(r#"expected "dev" or "release""#))
    }
}

const OPTIONS: [&str; 8] = [
    "version", "path", "checksum", "git", "tag", "rev", "subdir", "profile",
];

/// Adds a block's requests. One for an ID that is there already replaces it, and `false` drops it.
/// Gives a warning for each `false` that just misses an ID.
pub(super) fn add_plugins(block: &Table, plugins: &mut Vec<PluginEntry>) -> Result<Vec<Error>> {
    add_below("", block, plugins)
}

fn add_below(prefix: &str, table: &Table, plugins: &mut Vec<PluginEntry>) -> Result<Vec<Error>> {
    let mut warnings = Vec::new();
    for entry in table {
        let node = &entry.node;
        let mut plugin = PluginEntry {
            id: format!("{prefix}{}", entry.key),
            version: VersionReq::STAR,
            source: PluginSource::Search,
            checksum: None,
            span: entry.key_span.clone(),
        };
        match &node.value {
            NodeValue::Bool(true) => {}
            NodeValue::Bool(false) => {
                let near = suggest::near(&plugin.id, plugins.iter().map(|other| &other.id));
                if let Some(meant) = near.first().filter(|_| !near.contains(&plugin.id)) {
                    let message = format!("there is no plugin `{}` to turn off", plugin.id);
                    let warning = Error::new(message).at(&plugin.span);
                    warnings.push(warning.help(format!("did you mean `{meant}`?")));
                }
                plugins.retain(|other| other.id != plugin.id);
                continue;
            }
            NodeValue::Text(_) => plugin.version = requirement(node)?,
            NodeValue::Table(inner) if !holds_options(node, inner) => {
                warnings.extend(add_below(&format!("{}.", plugin.id), inner, plugins)?);
                continue;
            }
            NodeValue::Table(options) => {
                options.reject_unknown(&OPTIONS)?;
                plugin.source = source(node, options)?;
                let checksum = options.get("checksum").map(Node::as_str).transpose()?;
                plugin.checksum = checksum.map(str::to_owned);
                if let Some(version) = options.get("version") {
                    plugin.version = requirement(version)?;
                }
            }
            NodeValue::Int(_) | NodeValue::Float(_) | NodeValue::List(_) => {
                let error = node.mismatch("a version requirement");
                return Err(error.help(r#"write "*", "^1.2" or { path = "..." }"#));
            }
        }
        match plugins.iter_mut().find(|other| other.id == plugin.id) {
            Some(earlier) => *earlier = plugin,
            None => plugins.push(plugin),
        }
    }
    Ok(warnings)
}

fn source(node: &Node, options: &Table) -> Result<PluginSource> {
    let refuse = |keys: &[&str], why: &str| match keys.iter().find_map(|key| options.entry(key)) {
        Some(entry) => Err(Error::new(format!("`{}` {why}", entry.key)).at(&entry.key_span)),
        None => Ok(()),
    };
    let text = |key| options.get(key).map(Node::as_str).transpose();
    let profile = options.get("profile").map(CargoProfile::parse);
    let profile = profile.transpose()?;
    let Some(url) = text("git")? else {
        refuse(&["tag", "rev", "subdir"], "needs `git`")?;
        let Some(path) = text("path")? else {
            return refuse(&["profile"], "needs `path` or `git`").map(|()| PluginSource::Search);
        };
        let profile = profile.unwrap_or(CargoProfile::Dev);
        return Ok(PluginSource::Path(beside(&node.span, path), profile));
    };
    refuse(
        &["path"],
        "does not go with `git`; `subdir` names a folder there",
    )?;
    let rev = match (text("tag")?, text("rev")?) {
        (Some(tag), None) => format!("refs/tags/{tag}"),
        (None, Some(rev)) => rev.to_owned(),
        _ => return Err(node.error("`git` needs either `tag` or `rev`")),
    };
    let is_web = ["http://", "https://"].iter().any(|it| url.starts_with(it));
    if is_web && url.split('/').nth(2).is_some_and(|host| host.contains('@')) {
        let message = "this address holds credentials, which the lock file would keep";
        return Err(Error::new(message).help("leave them to git's credential helper"));
    }
    let subdir = PathBuf::from(text("subdir")?.unwrap_or_default());
    let is_inside = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    if !subdir.components().all(is_inside) {
        refuse(&["subdir"], "must be a folder inside the repository")?;
    }
    Ok(PluginSource::Git(Box::new(GitSource {
        url: url.to_owned(),
        base: beside(&node.span, "."),
        rev,
        subdir,
        profile: profile.unwrap_or(CargoProfile::OF_HOST),
    })))
}

/// TOML makes tables both of options and of the parts of an ID without quotes. The spelling tells
/// them apart: `com.example.version = "1"` is an ID, `x = { version = "1" }` is an option.
fn holds_options(node: &Node, table: &Table) -> bool {
    let text = &node.span.file().text;
    let is_option = |entry: &Entry| {
        let before = text[..entry.key_span.bytes().start].trim_end_matches([' ', '\t']);
        match (entry.key.as_str(), &entry.node.value) {
            ("version", NodeValue::Text(_)) => !before.ends_with('.'),
            ("path" | "checksum" | "git", NodeValue::Text(value)) => {
                value.parse::<VersionReq>().is_err()
            }
            _ => false,
        }
    };
    text[node.span.bytes()].starts_with('{') || table.is_empty() || table.iter().any(is_option)
}

pub(super) fn requirement(node: &Node) -> Result<VersionReq> {
    let text = node.as_str()?;
    text.parse().map_err(|cause| {
        node.error(format!("`{text}` is not a version requirement: {cause}"))
            .help(r#"write "*" for any version, or something like "^1.2" or ">=1.2, <2""#)
    })
}
