//! From TOML text to [`Table`]s.

use std::ops::Range;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{Entry, Node, NodeValue, Table};
use crate::error::{Error, Result};
use crate::source::{SourceFile, Span};

/// Whoever walks a [`Table`] may recurse, because none is deeper than this.
const MAX_DEPTH: usize = 64;

/// Parses a file. Dates are refused, since no property has that type.
pub fn parse_toml(file: &Arc<SourceFile>) -> Result<Table> {
    let document = DeTable::parse(&file.text)
        .map_err(|error| syntax_error(file, error.message(), error.span().unwrap_or(0..0)))?;
    table(file, document.into_inner(), 0)
}

fn syntax_error(file: &Arc<SourceFile>, message: &str, bytes: Range<usize>) -> Error {
    let span = Span::new(file, bytes);
    if message.contains("recurs") {
        return too_deep(&span);
    }
    let before = &file.text[..span.bytes().start];
    let line = file.text[before.rfind('\n').map_or(0, |at| at + 1)..].lines();
    let line = line.take(1).collect::<String>();
    let error = Error::new(format!("invalid TOML: {}", message.trim_end())).at(&span);
    if ["<<<<<<<", "=======", ">>>>>>>"].contains(&line.get(..7).unwrap_or_default()) {
        error.help("resolve the merge conflict")
    } else if line.contains(['“', '”', '‘', '’']) {
        error.help("replace the curly quotes with straight ones")
    } else if line.contains(['\u{a0}', '\u{200b}', '\u{feff}']) {
        error.help("this line holds a no-break or zero-width space; type it again")
    } else if message.contains("escape") || message.contains("unicode") {
        error.help("double the backslash, or put the string in single quotes")
    } else {
        error
    }
}

fn too_deep(span: &Span) -> Error {
    let message = format!("values are nested deeper than the limit of {MAX_DEPTH} levels");
    Error::new(message).at(span)
}

fn table(file: &Arc<SourceFile>, table: DeTable<'_>, depth: usize) -> Result<Table> {
    let mut entries = Vec::with_capacity(table.len());
    for (key, value) in table {
        entries.push(Entry {
            key_span: Span::new(file, key.span()),
            key: key.into_inner().into_owned(),
            node: node(file, value, depth + 1)?,
        });
    }
    entries.sort_by_key(|entry| entry.key_span.bytes().start);
    Ok(Table { entries })
}

fn node(file: &Arc<SourceFile>, value: Spanned<DeValue<'_>>, depth: usize) -> Result<Node> {
    let span = Span::new(file, value.span());
    if depth > MAX_DEPTH {
        return Err(too_deep(&span));
    }
    let unquoted = |what: &str| {
        let written = &file.text[span.bytes()];
        Error::new(format!("{what} must be written as a string"))
            .at(&span)
            .help(format!("put it in quotes: \"{written}\""))
    };
    let value = match value.into_inner() {
        DeValue::Boolean(value) => NodeValue::Bool(value),
        DeValue::Integer(digits) => i64::from_str_radix(digits.as_str(), digits.radix())
            .map(NodeValue::Int)
            .map_err(|_| unquoted("a number this large"))?,
        DeValue::String(text) => NodeValue::Text(text.into_owned()),
        DeValue::Float(digits) => (digits.as_str().parse().ok())
            .filter(|number: &f64| number.is_finite())
            .map(NodeValue::Float)
            .ok_or_else(|| {
                let help = "write a finite number, or use quotes if a string is meant";
                Error::new("this number is not finite").at(&span).help(help)
            })?,
        DeValue::Datetime(_) => return Err(unquoted("a date or time")),
        DeValue::Array(items) => {
            let mut nodes = Vec::with_capacity(items.len());
            for item in items {
                nodes.push(node(file, item, depth + 1)?);
            }
            NodeValue::List(nodes)
        }
        DeValue::Table(entries) => NodeValue::Table(table(file, entries, depth)?),
    };
    Ok(Node { value, span })
}
