//! `tenon-plugins.lock`: which version or commit each fetched plugin has, and what its files hold.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use semver::{Version, VersionReq};
use serde::{Deserialize, Serialize};
use tenon_transport::files::write_atomically;

use crate::config::{Fallback, GitSource, read_text};
use crate::error::{Error, Result};
use crate::loader::descriptor::{PluginId, satisfies};

/// The file's name, in the root of its workspace.
pub const LOCK_FILE: &str = "tenon-plugins.lock";
const FORMAT: i64 = 1;
const MAX_BYTES: usize = 4 << 20;
const HEADER: &str =
    "# Written by Tenon. Commit it; `tenon plugin update` moves it to later versions.\n";

/// The file's content.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lock {
    #[serde(default, rename = "plugin", skip_serializing_if = "Vec::is_empty")]
    pub(super) published: Vec<Published>,
    #[serde(default, rename = "git-plugin", skip_serializing_if = "Vec::is_empty")]
    pub(super) from_git: Vec<FromGit>,
}

/// One version of a plugin in a repository.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Published {
    pub id: PluginId,
    pub version: Version,
    /// The requirements that it answers, so that locking another version does not move them.
    #[serde(default)]
    pub requested: BTreeSet<String>,
    /// The repository, as the project file names it.
    pub source: String,
    /// The checksum of the source archive.
    #[serde(rename = "crate", skip_serializing_if = "Option::is_none")]
    pub sources: Option<String>,
    /// The checksum of each platform's library.
    #[serde(default)]
    pub libraries: BTreeMap<String, String>,
}

/// A plugin that is built from one commit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FromGit {
    pub id: PluginId,
    pub version: Version,
    pub source: String,
    pub rev: String,
    pub commit: String,
}

impl Lock {
    /// Reads the file, which need not exist.
    pub(super) fn read(path: &Path) -> Result<Lock> {
        let Some(file) = read_text(path, Fallback::Refuse)? else {
            return Ok(Lock::default());
        };
        Lock::parse(&file.text)
            .map_err(|error| error.context(format_args!("cannot read {}", path.display())))
    }

    /// Reads the file's text, of up to 4 MiB.
    pub fn parse(text: &str) -> Result<Lock> {
        let damaged = |problem: &dyn std::fmt::Display| {
            let help = "restore it from version control, or delete it to lock the plugins afresh";
            Error::new(problem.to_string().trim_end()).help(help)
        };
        if text.len() > MAX_BYTES {
            return Err(damaged(&"it is over the limit of 4 MiB"));
        }
        let mut table: toml::Table = text.parse().map_err(|cause| damaged(&cause))?;
        match table.remove("version").and_then(|it| it.as_integer()) {
            Some(FORMAT) => {}
            Some(later) if later > FORMAT => {
                let message = format!("its format version {later} is newer than this Tenon");
                return Err(Error::new(message).help("upgrade Tenon"));
            }
            _ => return Err(damaged(&"it has no format version")),
        }
        let lock: Lock = table.try_into().map_err(|cause| damaged(&cause))?;
        // These all become parts of paths and arguments.
        let is_hex = |text: &str| {
            text.bytes()
                .all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f'))
        };
        for plugin in &lock.published {
            (plugin.id.as_str().parse::<PluginId>()).map_err(|cause| damaged(&cause.message()))?;
            for checksum in plugin.libraries.values().chain(&plugin.sources) {
                if !(checksum.strip_prefix("sha256:"))
                    .is_some_and(|it| it.len() == 64 && is_hex(it))
                {
                    return Err(damaged(&format_args!("`{checksum}` is not a checksum")));
                }
            }
        }
        let is_odd = |it: &&FromGit| ![40, 64].contains(&it.commit.len()) || !is_hex(&it.commit);
        match lock.from_git.iter().find(is_odd) {
            Some(odd) => Err(damaged(&format_args!("`{}` is not a commit", odd.commit))),
            None => Ok(lock),
        }
    }

    /// The file's text.
    pub fn to_text(&self) -> Result<String> {
        let entries = toml::to_string(self).map_err(|cause| Error::new(cause.to_string()))?;
        Ok(format!("{HEADER}version = {FORMAT}\n\n{entries}"))
    }

    pub(super) fn write(&self, path: &Path) -> Result<()> {
        Ok(write_atomically(path, self.to_text()?.as_bytes())?)
    }

    /// The version that was locked for this requirement, or with `or_any` the highest that fits it.
    pub(super) fn version(
        &self,
        id: &PluginId,
        wanted: &VersionReq,
        or_any: bool,
    ) -> Option<&Published> {
        let all = self.published.iter();
        let fitting = all.filter(|it| it.id == *id && satisfies(&it.version, wanted));
        let own = (fitting.clone()).find(|it| it.requested.contains(&wanted.to_string()));
        own.or(fitting.max_by_key(|it| &it.version).filter(|_| or_any))
    }

    pub(super) fn commit(&self, id: &PluginId, source: &GitSource) -> Option<&str> {
        let mut all = self.from_git.iter();
        let found = all.find(|it| it.id == *id && it.source == source.url && it.rev == source.rev);
        found.map(|it| it.commit.as_str())
    }

    pub(super) fn add_version(&mut self, plugin: &Published, wanted: &VersionReq) {
        let key = |it: &Published| (it.id.clone(), it.version.clone());
        if !self.published.iter().any(|it| key(it) == key(plugin)) {
            self.published.push(plugin.clone());
            self.published.sort_by_key(key);
        }
        for same in self
            .published
            .iter_mut()
            .filter(|it| key(it) == key(plugin))
        {
            same.requested.insert(wanted.to_string());
        }
    }

    pub(super) fn add_commit(&mut self, plugin: FromGit) {
        let key = |it: &FromGit| (it.id.clone(), it.source.clone(), it.rev.clone());
        self.from_git.retain(|old| key(old) != key(&plugin));
        self.from_git.push(plugin);
        self.from_git.sort_by_key(key);
    }

    /// What each plugin is locked to, in words.
    pub fn summary(&self) -> BTreeMap<&str, Vec<String>> {
        let mut summary = BTreeMap::<_, Vec<_>>::new();
        for it in &self.published {
            let platforms = Vec::from_iter(it.libraries.keys().map(String::as_str)).join(", ");
            let words = format!("{} ({platforms})", it.version);
            summary.entry(it.id.as_str()).or_default().push(words);
        }
        for it in &self.from_git {
            let words = format!("{} (commit {:.12})", it.version, it.commit);
            summary.entry(it.id.as_str()).or_default().push(words);
        }
        summary
    }
}
