//! The conditions of `only-if`, for tasks and for members.

use super::node::{Node, NodeValue};
use super::template::Template;
use crate::error::Result;

const FALSE_WORDS: [&str; 5] = ["", "false", "no", "off", "0"];

/// A condition on values of type `T`, which its reader knows how to work out.
#[derive(Clone)]
pub(crate) enum Condition<T> {
    Constant(bool),
    Holds(T),
    Equal(T, T),
    Exists(T),
    Not(Box<Self>),
}

impl<T> Condition<T> {
    /// Operators are found before references are filled in, so a value cannot bring its own.
    pub fn parse(
        node: &Node,
        of_text: &dyn Fn(Template) -> T,
        of_path: &dyn Fn(&Node) -> Result<T>,
    ) -> Result<Self> {
        let text = match &node.value {
            NodeValue::Bool(value) => return Ok(Self::Constant(*value)),
            NodeValue::Text(text) => text.trim(),
            NodeValue::Table(table) if table.len() == 1 => {
                table.reject_unknown(&["exists", "missing"])?;
                let path = table.get("exists").or(table.get("missing")).unwrap_or(node);
                return Ok(Self::Exists(of_path(path)?).negated_if(table.get("exists").is_none()));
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
        for operator in ["!=", "=="] {
            if let Some((left, right)) = text.split_once(operator) {
                let equal = Self::Equal(of_text(side(left)?), of_text(side(right)?));
                return Ok(equal.negated_if(operator == "!="));
            }
        }
        let operand = text.strip_prefix('!').unwrap_or(text);
        let template = side(operand)?;
        if template.lone().is_none() && !matches!(operand, "true" | "false") {
            return Err(node.error("this is not a condition").help(
                "write \"${properties.x}\", \"!${properties.x}\", \"${properties.x} == word\", `!=`, or `{ exists = \"path\" }`",
            ));
        }
        Ok(Self::Holds(of_text(template)).negated_if(operand.len() < text.len()))
    }

    fn negated_if(self, is_negated: bool) -> Self {
        match is_negated {
            true => Self::Not(Box::new(self)),
            false => self,
        }
    }

    /// Nothing if `text` gives nothing, for a value that is not known yet.
    pub fn test(
        &self,
        text: &mut dyn FnMut(&T) -> Result<Option<String>>,
        exists: &dyn Fn(String) -> bool,
    ) -> Result<Option<bool>> {
        Ok(match self {
            Self::Constant(holds) => Some(*holds),
            Self::Holds(value) => {
                text(value)?.map(|text| !FALSE_WORDS.contains(&&*text.trim().to_lowercase()))
            }
            Self::Equal(left, right) => text(left)?
                .zip(text(right)?)
                .map(|(left, right)| left == right),
            Self::Exists(path) => text(path)?.map(exists),
            Self::Not(inner) => inner.test(text, exists)?.map(|holds| !holds),
        })
    }
}
