//! All that the files say about one project.

use super::early::EarlyValues;
use super::layers::Layer;
use super::members::check_name;
use super::plugins::{PluginEntry, add_plugins};
use super::properties::Properties;
use crate::error::{Error, Result};

const PROJECT_KEYS: [&str; 5] = ["name", "group", "version", "description", "property-files"];

/// A project's configuration, before any plugin has seen it.
#[derive(Clone, Debug)]
pub struct ProjectFile {
    /// From `[project]`, or else the last part of its path or folder.
    pub name: String,
    /// From `[project]`.
    pub group: Option<String>,
    /// From `[project]`.
    pub version: Option<String>,
    /// From `[project]`.
    pub description: Option<String>,
    /// What the layers without a condition ask for, in order, each ID once.
    pub plugins: Vec<PluginEntry>,
    /// Lowest priority first.
    pub layers: Vec<Layer>,
    /// Its own properties, with all those that it inherits or is given.
    pub properties: Properties,
    /// What in its files has no effect.
    pub warnings: Vec<Error>,
}

impl ProjectFile {
    pub(super) fn new(
        default_name: &str,
        layers: Vec<Layer>,
        values: &EarlyValues<'_>,
    ) -> Result<Self> {
        let mut plugins = Vec::new();
        let (mut blocks, mut warnings) = (Vec::new(), Vec::new());
        for layer in layers.iter().filter(|layer| layer.with_plugin.is_none()) {
            if let Some(block) = layer.table.table("plugins")? {
                warnings.extend(add_plugins(block, &mut plugins)?);
            }
            if let Some(block) = layer.table.table("project")? {
                block.reject_unknown(&PROJECT_KEYS)?;
                blocks.push(block);
            }
        }
        reject_unquoted_conditions(&layers, &plugins)?;
        let highest = |key| blocks.iter().rev().find_map(|block| block.get(key));
        let value = |key| {
            highest(key)
                .map(|n| values.expand(n, "`[project]`"))
                .transpose()
        };
        let name = value("name")?;
        if let Some((name, node)) = name.as_ref().zip(highest("name")) {
            // Plugins name files after it.
            check_name(name, node)
                .map_err(|error| error.help("write a name without `/` and `:`"))?;
        }
        Ok(ProjectFile {
            name: name.unwrap_or_else(|| default_name.to_owned()),
            group: value("group")?,
            version: value("version")?,
            description: value("description")?,
            plugins,
            layers,
            properties: values.properties.clone(),
            warnings,
        })
    }
}

/// `[with-plugin.a.b]` reads as the block `b` for a plugin `a`, and would silently never apply.
fn reject_unquoted_conditions(layers: &[Layer], plugins: &[PluginEntry]) -> Result<()> {
    for layer in layers {
        let Some(start) = &layer.with_plugin else {
            continue;
        };
        if plugins.iter().any(|plugin| plugin.id == *start) {
            continue;
        }
        for PluginEntry { id, .. } in plugins {
            let rest = id.strip_prefix(start).and_then(|r| r.strip_prefix('.'));
            let next = rest.and_then(|rest| layer.table.entry(rest.split('.').next()?));
            if let Some(entry) = next {
                return Err(Error::new("a plugin ID with dots needs quotes here")
                    .at(&entry.key_span)
                    .help(format!("write `with-plugin.\"{id}\"`")));
            }
        }
    }
    Ok(())
}
