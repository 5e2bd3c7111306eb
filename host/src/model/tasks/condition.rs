//! `only-if`: conditions that are tested when a task's turn comes.

use std::path::Path;

use tenon_plugin_protocol::{Type, Value};

use crate::config::template::Template;
use crate::config::{Node, NodeValue};
use crate::error::Result;
use crate::model::state::{Condition, Lazy, Site};
use crate::model::value::{Evaluation, Found, as_text, bind, coerce};

const FALSE_WORDS: [&str; 5] = ["", "false", "no", "off", "0"];

impl Condition {
    /// Operators are found before references are filled in, so a value cannot bring its own.
    pub fn parse(node: &Node, dir: &Path) -> Result<Self> {
        let text = match &node.value {
            NodeValue::Bool(value) => {
                return Ok(Condition::Holds(Lazy::Checked(Value::Bool(*value))));
            }
            NodeValue::Text(text) => text.trim(),
            NodeValue::Table(table) if table.len() == 1 => {
                table.reject_unknown(&["exists", "missing"])?;
                let path = table.get("exists").or(table.get("missing")).unwrap_or(node);
                let exists = Condition::Exists(bind(path, &Type::Path, dir)?);
                return Ok(if table.get("exists").is_some() {
                    exists
                } else {
                    Condition::Not(Box::new(exists))
                });
            }
            _ => {
                return Err(
                    node.mismatch("a boolean, a string, or a table with `exists` or `missing`")
                );
            }
        };
        let side = |text: &str| {
            let text = text.trim();
            let unquoted = ['\'', '"']
                .iter()
                .find_map(|quote| text.strip_prefix(*quote)?.strip_suffix(*quote));
            Template::parse(unquoted.unwrap_or(text), &node.span)
        };
        let lazy = |text| side(text).map(|template| Lazy::Text(Box::new(template)));
        if let Some((left, right)) = text.split_once("!=") {
            return Ok(Condition::Not(Box::new(Condition::Equal(
                lazy(left)?,
                lazy(right)?,
            ))));
        }
        if let Some((left, right)) = text.split_once("==") {
            return Ok(Condition::Equal(lazy(left)?, lazy(right)?));
        }
        let operand = text.strip_prefix('!').unwrap_or(text);
        if side(operand)?.lone().is_none() && !matches!(operand, "true" | "false") {
            return Err(node.error("this is not a condition").help(
                "write \"${properties.x}\", \"!${properties.x}\", \"${properties.x} == word\", `!=`, or `{ exists = \"path\" }`",
            ));
        }
        let holds = Condition::Holds(lazy(operand)?);
        Ok(if operand.len() < text.len() {
            Condition::Not(Box::new(holds))
        } else {
            holds
        })
    }

    /// Nothing if the answer has to wait for a task.
    pub fn test(&self, evaluation: &mut Evaluation<'_>, site: Site<'_>) -> Result<Option<bool>> {
        let mut text = |lazy| match evaluation.lazy(lazy, site)? {
            Found::Value(Value::List(items)) if items.len() != 1 => {
                Ok(Some((!items.is_empty()).to_string()))
            }
            Found::Value(value) => as_text(value).map(Some),
            Found::Missing => Ok(Some(String::new())),
            Found::Later => Ok(None),
        };
        Ok(match self {
            Condition::Holds(value) => {
                text(value)?.map(|text| !FALSE_WORDS.contains(&&*text.trim().to_lowercase()))
            }
            Condition::Equal(left, right) => text(left)?
                .zip(text(right)?)
                .map(|(left, right)| left == right),
            Condition::Exists(path) => {
                let path = text(path)?;
                let dir = &evaluation.build.dirs(site.project).dir;
                path.map(|path| matches!(coerce(path.into(), &Type::Path, dir), Ok(Value::Path(path)) if path.exists()))
            }
            Condition::Not(inner) => inner.test(evaluation, site)?.map(|holds| !holds),
        })
    }
}
