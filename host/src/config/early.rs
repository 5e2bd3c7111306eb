//! Fills in the references that make sense before any project exists.

use std::path::Path;

use super::catalog;
use super::condition::Condition;
use super::environment::Environment;
use super::looks_secret;
use super::node::{Node, NodeValue};
use super::properties::Properties;
use super::reader::{FileReader, beside};
use super::template::{Part, Reference, Target, Template};
use crate::error::{Error, Result};
use crate::secrets;

/// What such references can name: properties, variables, and the versions of catalogs.
pub(super) struct EarlyValues<'a> {
    pub reader: &'a FileReader,
    pub root_dir: &'a Path,
    pub properties: &'a Properties,
    pub env: &'a Environment,
}

impl EarlyValues<'_> {
    /// A value's text. `place` names its block or key in errors.
    pub fn expand(&self, node: &Node, place: &str) -> Result<String> {
        if let NodeValue::Int(number) = node.value {
            return Ok(number.to_string());
        }
        let template = Template::parse(node.as_str()?, &node.span)?;
        self.fill(&template, place, false)
    }

    /// Whether each of these conditions holds. A path starts at the file that has it.
    pub fn all_hold(&self, conditions: &[Node], place: &str) -> Result<bool> {
        let mut all = true;
        for node in conditions {
            let path = |path: &Node| Template::parse(path.as_str()?, &path.span);
            let condition = Condition::parse(node, &|template| template, &path)?;
            let mut text = |template: &Template| self.fill(template, place, true).map(Some);
            let exists = |path: String| {
                let whole = beside(&node.span, &path);
                self.env.ledger().observe(&whole);
                !path.is_empty() && whole.exists()
            };
            all &= condition.test(&mut text, &exists)? == Some(true);
        }
        Ok(all)
    }

    /// If `is_lenient`, a reference without a value is empty.
    fn fill(&self, template: &Template, place: &str, is_lenient: bool) -> Result<String> {
        let fill = |part: &Part| match part {
            Part::Literal(text) => Ok(text.clone()),
            Part::Reference(reference) => (self.value(reference, place)?)
                .or_else(|| is_lenient.then(String::new))
                .ok_or_else(|| reference.unset(None, self.properties)),
        };
        let text: Result<String> = template.parts.iter().map(fill).collect();
        text.map_err(|error| error.at(&template.span))
    }

    fn value(&self, reference: &Reference, place: &str) -> Result<Option<String>> {
        let value = match &reference.target {
            Target::Property(name) => self.properties.get(name).map(|property| {
                match property.items.as_ref().zip(reference.separator.as_ref()) {
                    Some((items, separator)) => items.join(separator),
                    None => property.value.clone(),
                }
            }),
            Target::Env(name) => self.env.get(name).cloned().inspect(|value| {
                if looks_secret(name) {
                    secrets::conceal(value);
                }
            }),
            Target::Version { catalog, alias } => {
                match catalog::version(self.reader, self.root_dir, catalog, alias)? {
                    Err(absence) if reference.fallback.is_none() => return Err(absence),
                    found => found.ok(),
                }
            }
            _ => {
                let message = format!("`${{{}}}` cannot be used in {place}", reference.name);
                return Err(Error::new(message).help("use `${properties.NAME}` or `${env.NAME}`"));
            }
        };
        Ok(value.or_else(|| reference.fallback.clone()))
    }
}
