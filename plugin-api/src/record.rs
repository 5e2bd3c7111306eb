//! What `derive(Data)` expands to.

#![allow(missing_docs, reason = "no part of the API")]

use anyhow::{Context, Error, Result, anyhow, bail};
use tenon_plugin_protocol::{Field, Type, Value};

use crate::data::{Data, mismatch};

/// A record's field: a value, or an `Option` of one.
pub trait Entry: Sized {
    fn entry_type() -> Type;
    fn into_entry(self) -> Option<Value>;
    fn from_entry(value: Value) -> Result<Self>;
    /// The field when its key is left out, if it may be.
    fn absent() -> Option<Self>;
}

impl<T: Data> Entry for T {
    fn entry_type() -> Type {
        T::schema()
    }

    fn into_entry(self) -> Option<Value> {
        Some(self.into_value())
    }

    fn from_entry(value: Value) -> Result<Self> {
        T::from_value(value)
    }

    fn absent() -> Option<Self> {
        match T::schema() {
            Type::List(_) | Type::Files => T::from_value(Value::List(Vec::new())).ok(),
            Type::Map(_) => T::from_value(Value::Map(Vec::new())).ok(),
            _ => None,
        }
    }
}

impl<T: Data> Entry for Option<T> {
    fn entry_type() -> Type {
        T::schema()
    }

    fn into_entry(self) -> Option<Value> {
        self.map(T::into_value)
    }

    fn from_entry(value: Value) -> Result<Self> {
        T::from_value(value).map(Some)
    }

    fn absent() -> Option<Self> {
        Some(None)
    }
}

pub fn entry<T: Entry>(key: &str, doc: &str, default: Option<T>) -> Field {
    Field {
        name: key.to_owned(),
        doc: doc.to_owned(),
        ty: T::entry_type(),
        required: default.is_none() && T::absent().is_none(),
        default: default.and_then(T::into_entry),
        ..Field::default()
    }
}

pub fn record(entries: Vec<(&str, Option<Value>)>) -> Value {
    Value::Map(
        entries
            .into_iter()
            .filter_map(|(key, value)| Some((key.to_owned(), value?)))
            .collect(),
    )
}

pub fn entries(value: Value) -> Result<Vec<(String, Value)>> {
    match value {
        Value::Map(entries) => Ok(entries),
        other => Err(mismatch("a table", &other)),
    }
}

pub fn take<T: Entry>(
    entries: &mut Vec<(String, Value)>,
    key: &str,
    default: Option<T>,
) -> Result<T> {
    if let Some(index) = entries.iter().position(|(name, _)| name == key) {
        return T::from_entry(entries.swap_remove(index).1).with_context(|| format!("in `{key}`"));
    }
    match default.or_else(T::absent) {
        Some(value) => Ok(value),
        None => bail!("the table lacks `{key}`"),
    }
}

pub fn one_of(words: &[&str], mut types: Vec<Type>) -> Type {
    let choice = Type::Choice(words.iter().map(|&word| word.to_owned()).collect());
    if types.is_empty() {
        return choice;
    }
    if !words.is_empty() {
        types.insert(0, choice);
    }
    Type::OneOf(types)
}

pub fn no_choice(found: &Value, words: &[&str]) -> Error {
    match words {
        [] => anyhow!("{found} has none of the allowed forms"),
        _ => anyhow!("expected one of `{}`, found {found}", words.join("`, `")),
    }
}
