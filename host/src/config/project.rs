//! All that the files say about one project.

use super::environment::Environment;
use super::layers::Layer;
use super::node::{Node, NodeValue};
use super::plugins::{PluginEntry, add_plugins};
use super::properties::{Properties, looks_secret};
use crate::error::{Error, Result};
use crate::secrets;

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
}

impl ProjectFile {
    pub(super) fn new(
        default_name: &str,
        layers: Vec<Layer>,
        properties: Properties,
        env: &Environment,
    ) -> Result<Self> {
        let mut plugins = Vec::new();
        let mut blocks = Vec::new();
        for layer in layers.iter().filter(|layer| layer.with_plugin.is_none()) {
            if let Some(block) = layer.table.table("plugins")? {
                add_plugins(block, &mut plugins)?;
            }
            if let Some(block) = layer.table.table("project")? {
                block.reject_unknown(&PROJECT_KEYS)?;
                blocks.push(block);
            }
        }
        reject_unquoted_conditions(&layers, &plugins)?;
        let value = |key| {
            let highest = blocks.iter().rev().find_map(|block| block.get(key));
            highest.map(|n| expand(n, &properties, env)).transpose()
        };
        Ok(ProjectFile {
            name: value("name")?.unwrap_or_else(|| default_name.to_owned()),
            group: value("group")?,
            version: value("version")?,
            description: value("description")?,
            plugins,
            layers,
            properties,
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

/// Replaces the references that make sense before the project exists.
fn expand(node: &Node, properties: &Properties, env: &Environment) -> Result<String> {
    if let NodeValue::Int(number) = node.value {
        return Ok(number.to_string());
    }
    let mut rest = node.as_str()?;
    let mut text = String::new();
    while let Some((before, after)) = rest.split_once("${") {
        text.push_str(before);
        if before.ends_with('$') {
            text.push('{');
            rest = after;
            continue;
        }
        let unclosed = || {
            node.error("`${` is never closed")
                .help("`$${` is a literal `${`")
        };
        let (reference, after) = after.split_once('}').ok_or_else(unclosed)?;
        text.push_str(match reference.split_once('.') {
            Some(("properties", name)) => {
                let missing = || {
                    node.error(format!("the property `{name}` is not set"))
                        .suggest(name, properties.names())
                };
                &properties.get(name).ok_or_else(missing)?.value
            }
            Some(("env", name)) => {
                let missing = || node.error(format!("the environment has no variable `{name}`"));
                let value = env.get(name).ok_or_else(missing)?;
                if looks_secret(name) {
                    secrets::conceal(value);
                }
                value
            }
            _ => {
                return Err(node
                    .error(format!("`${{{reference}}}` cannot be used in `[project]`"))
                    .help("use `${properties.NAME}` or `${env.NAME}`"));
            }
        });
        rest = after;
    }
    Ok(text + rest)
}
