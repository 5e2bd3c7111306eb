//! What a plugin says about itself, in properties text that is read without running its code.
//!
//! Unknown keys are ignored, so that a later plugin's descriptor still reads here.

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use semver::{Version, VersionReq};
use serde::{Deserialize, Serialize};
use tenon_plugin_protocol::API_VERSION;

use crate::config::parse_properties;
use crate::error::{Error, Result};
use crate::source::SourceFile;

/// A plugin's name, such as `base` or `com.example.git-version`. It is safe as a file name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PluginId(String);

impl PluginId {
    const LONGEST: usize = 200;

    /// The whole ID.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// What follows the last dot.
    pub fn last_part(&self) -> &str {
        self.0.rsplit('.').next().unwrap_or_default()
    }
}

impl FromStr for PluginId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_part = |part: &str| {
            part.starts_with(|c: char| c.is_ascii_alphanumeric())
                && part
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
        };
        if text.len() <= Self::LONGEST && text.split('.').all(is_part) {
            return Ok(PluginId(text.to_owned()));
        }
        let message = format!("`{}` is not a plugin ID", text.escape_debug());
        Err(Error::new(message).help(format!(
            "an ID is like `com.example.git-version`: up to {} letters, digits, `-` and `_`, \
             in parts that dots separate and that start with a letter or digit",
            Self::LONGEST
        )))
    }
}

impl fmt::Display for PluginId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// A plugin that another one needs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Requirement {
    /// Its ID.
    pub id: PluginId,
    /// The versions that will do.
    pub version: VersionReq,
}

impl FromStr for Requirement {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (id, version) = text.trim().split_once(' ').unwrap_or((text.trim(), "*"));
        let invalid = |cause| Error::new(format!("the descriptor requires `{text}`: {cause}"));
        Ok(Requirement {
            id: id.parse()?,
            version: version.parse().map_err(invalid)?,
        })
    }
}

/// Whether a version is among those wanted. `*` takes a pre-release too.
pub(super) fn satisfies(version: &Version, wanted: &VersionReq) -> bool {
    *wanted == VersionReq::STAR || wanted.matches(version)
}

/// A plugin's identity and needs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Descriptor {
    /// The name that projects ask for.
    pub id: PluginId,
    /// The plugin's own version.
    pub version: Version,
    /// The versions of the plugin API that it works with.
    pub api: VersionReq,
    /// The exported symbol that leads to its root module.
    pub implementation: String,
    /// One line on what it does, or nothing.
    pub description: String,
    /// In a sidecar, the library's path from the plugin folder.
    pub library: Option<String>,
    /// The name of another tool's build file that this plugin can convert.
    pub converts: Option<String>,
    /// Another tool whose builds it knows but cannot convert, with its files: `Tool: a, b`.
    pub recognizes: Option<String>,
    /// A block that applies the plugin to a project in which no other plugin owns that block.
    pub block: Option<String>,
    /// The plugins that are applied before it.
    pub requires: Vec<Requirement>,
    /// A task of the plugin that applies it when a build is asked for that task.
    pub command: Option<String>,
    /// Whether all that it configures follows from what the host gives it.
    pub is_pure: bool,
}

impl Descriptor {
    /// Reads the text that a library or the host holds.
    pub(super) fn embedded(text: &str) -> Result<Self> {
        let (path, text) = ("the embedded descriptor".into(), text.to_owned());
        Descriptor::parse(&Arc::new(SourceFile { path, text }))
    }

    pub(super) fn parse(file: &Arc<SourceFile>) -> Result<Self> {
        let pairs = parse_properties(file)?.into_iter();
        let values: HashMap<_, _> = pairs
            .map(|(key, value, _)| (key, value.trim().to_owned()))
            .collect();
        let optional = |key| values.get(key).filter(|value| !value.is_empty()).cloned();
        let required =
            |key| optional(key).ok_or_else(|| Error::new(format!("the descriptor has no `{key}`")));
        let invalid = |key, cause: semver::Error| {
            let value = optional(key).unwrap_or_default();
            Error::new(format!("the descriptor has `{key}={value}`: {cause}"))
        };
        Ok(Descriptor {
            id: required("id")?.parse()?,
            version: (required("version")?.parse()).map_err(|cause| invalid("version", cause))?,
            api: (required("api")?.parse()).map_err(|cause| invalid("api", cause))?,
            implementation: required("implementation")?,
            description: optional("description").unwrap_or_default(),
            library: optional("library"),
            converts: optional("converts"),
            recognizes: optional("recognizes"),
            block: optional("block"),
            requires: (optional("requires").iter())
                .flat_map(|list| list.split(';').map(str::parse))
                .collect::<Result<_>>()?,
            command: optional("command"),
            is_pure: optional("pure").is_some_and(|value| value == "true"),
        })
    }

    /// What a repository keeps of it: all that is needed to choose a version.
    pub(super) fn to_text(&self) -> String {
        let requires = self.requires.iter();
        let requires = Vec::from_iter(requires.map(|it| format!("{} {}", it.id, it.version)));
        let escape = |text: &str| text.replace('\\', "\\\\").replace(char::is_control, " ");
        let (id, version, api) = (&self.id, &self.version, &self.api);
        format!(
            "id={id}\nversion={version}\napi={api}\nimplementation={}\ndescription={}\nrequires={}\n",
            escape(&self.implementation),
            escape(&self.description),
            requires.join("; ")
        )
    }

    /// Whether this version is among those wanted.
    pub fn satisfies(&self, wanted: &VersionReq) -> bool {
        satisfies(&self.version, wanted)
    }

    /// Refuses a plugin that does not work with this host's API.
    pub fn check_api(&self) -> Result<()> {
        if Version::parse(API_VERSION).is_ok_and(|ours| self.api.matches(&ours)) {
            return Ok(());
        }
        Err(Error::new(format!(
            "plugin `{}` {} needs plugin API {}, but this Tenon has API {API_VERSION}",
            self.id, self.version, self.api
        ))
        .help("upgrade Tenon, or use a version of the plugin that was built for this one"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str =
        "id=a.b\nversion=1.2.3\napi=^1.0\nimplementation=entry\ndescription=caf\u{e9}\nlater=1";

    #[test]
    fn an_unknown_key_is_ignored() {
        assert_eq!(Descriptor::embedded(TEXT).unwrap().description, "caf\u{e9}");
    }

    #[test]
    fn a_fault_names_its_key() {
        let fault = |old, new| Descriptor::embedded(&TEXT.replace(old, new)).unwrap_err();
        assert!(fault("api=", "x=").message().contains("no `api`"));
        assert!(fault("1.2.3", "1.2").message().contains("`version=1.2`"));
    }

    #[test]
    fn an_id_cannot_leave_its_folder() {
        for text in ["", "..", "a..b", "a/b", ".a", "a.", "-a", "a b"] {
            assert!(text.parse::<PluginId>().is_err(), "{text:?}");
        }
    }
}
