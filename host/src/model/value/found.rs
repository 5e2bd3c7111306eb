//! What an evaluation gave, and how such results combine.

use tenon_plugin_protocol::Value;

use crate::error::Result;

/// What an evaluation gave.
#[derive(Clone, Debug, PartialEq)]
pub enum Found {
    /// The value.
    Value(Value),
    /// It has none.
    Missing,
    /// It is known only while tasks execute.
    Later,
}

impl Found {
    /// The value, if there is one now.
    pub fn into_value(self) -> Option<Value> {
        match self {
            Found::Value(value) => Some(value),
            Found::Missing | Found::Later => None,
        }
    }

    pub(in crate::model) fn try_map(
        self,
        change: impl FnOnce(Value) -> Result<Value>,
    ) -> Result<Found> {
        match self {
            Found::Value(value) => change(value).map(Found::Value),
            other => Ok(other),
        }
    }

    /// This list or map, extended by another. For other values the later one wins.
    pub(in crate::model) fn merged(self, later: Found) -> Found {
        match (self, later) {
            (Found::Later, _) | (_, Found::Later) => Found::Later,
            (Found::Value(Value::List(mut items)), Found::Value(Value::List(more))) => {
                items.extend(more);
                Found::Value(Value::List(items))
            }
            (Found::Value(Value::Map(mut entries)), Found::Value(Value::Map(more))) => {
                for (key, value) in more {
                    match entries.iter_mut().find(|(known, _)| *known == key) {
                        Some(entry) => entry.1 = value,
                        None => entries.push((key, value)),
                    }
                }
                Found::Value(Value::Map(entries))
            }
            (earlier, Found::Missing) => earlier,
            (_, later) => later,
        }
    }

    /// As [`Found::merged`], and so are the values of a key that both maps have.
    pub(super) fn merged_deeply(self, later: Found) -> Found {
        match (self, later) {
            (Found::Value(Value::Map(mut entries)), Found::Value(Value::Map(more))) => {
                for (key, value) in more {
                    let Some((_, known)) = entries.iter_mut().find(|(known, _)| *known == key)
                    else {
                        entries.push((key, value));
                        continue;
                    };
                    if let Found::Value(both) =
                        Found::Value(known.clone()).merged_deeply(Found::Value(value))
                    {
                        *known = both;
                    }
                }
                Found::Value(Value::Map(entries))
            }
            (earlier, later) => earlier.merged(later),
        }
    }

    /// Joins lists. A missing one is left out, and a single value counts as a list of one.
    pub(in crate::model) fn concat(parts: impl Iterator<Item = Result<Found>>) -> Result<Found> {
        let mut all = Found::Value(Value::List(Vec::new()));
        for part in parts {
            all = all.merged(match part? {
                Found::Value(single) if !matches!(single, Value::List(_)) => {
                    Found::Value(Value::List(vec![single]))
                }
                other => other,
            });
        }
        Ok(all)
    }

    /// Every part's value, unless one has none.
    pub(in crate::model) fn all(
        parts: impl Iterator<Item = Result<Found>>,
        combine: impl FnOnce(Vec<Value>) -> Result<Value>,
    ) -> Result<Found> {
        let parts = parts.collect::<Result<Vec<_>>>()?;
        match [Found::Missing, Found::Later]
            .into_iter()
            .find(|lack| parts.contains(lack))
        {
            Some(lack) => Ok(lack),
            None => {
                combine(parts.into_iter().filter_map(Found::into_value).collect()).map(Found::Value)
            }
        }
    }
}

impl From<Option<Value>> for Found {
    fn from(value: Option<Value>) -> Self {
        value.map_or(Found::Missing, Found::Value)
    }
}
