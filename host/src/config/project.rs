//! All that the files say about one project.

use super::environment::Environment;
use super::layers::Layer;
use super::looks_secret;
use super::members::check_name;
use super::node::{Node, NodeValue};
use super::plugins::{PluginEntry, add_plugins};
use super::properties::Properties;
use super::template::{Part, Reference, Target, Template};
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
    /// What in its files has no effect.
    pub warnings: Vec<Error>,
}

impl ProjectFile {
    pub(super) fn new(
        default_name: &str,
        layers: Vec<Layer>,
        properties: Properties,
        env: &Environment,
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
                .map(|n| expand(n, &properties, env))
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
            properties,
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

/// Replaces the references that make sense before the project exists.
fn expand(node: &Node, properties: &Properties, env: &Environment) -> Result<String> {
    if let NodeValue::Int(number) = node.value {
        return Ok(number.to_string());
    }
    let fill = |part| match part {
        Part::Literal(text) => Ok(text),
        Part::Reference(reference) => early_value(&reference, properties, env),
    };
    let parts = Template::parse(node.as_str()?, &node.span)?.parts;
    let text: Result<String> = parts.into_iter().map(fill).collect();
    text.map_err(|error| error.at(&node.span))
}

fn early_value(
    reference: &Reference,
    properties: &Properties,
    env: &Environment,
) -> Result<String> {
    let value = match &reference.target {
        Target::Property(name) => properties.get(name).map(|property| {
            match property.items.as_ref().zip(reference.separator.as_ref()) {
                Some((items, separator)) => items.join(separator),
                None => property.value.clone(),
            }
        }),
        Target::Env(name) => env.get(name).cloned().inspect(|value| {
            if looks_secret(name) {
                secrets::conceal(value);
            }
        }),
        _ => {
            let message = format!("`${{{}}}` cannot be used in `[project]`", reference.name);
            return Err(Error::new(message).help("use `${properties.NAME}` or `${env.NAME}`"));
        }
    };
    (value.or_else(|| reference.fallback.clone())).ok_or_else(|| reference.unset(None, properties))
}
