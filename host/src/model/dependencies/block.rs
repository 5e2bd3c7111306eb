//! A project's buckets, and the entries as they were written.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tenon_plugin_protocol::{Type, Value};

use crate::config::Table;
use crate::error::{Error, Result};
use crate::loader::Plugin;
use crate::model::value::{Lazy, bind};
use crate::source::Span;

#[derive(Default)]
pub(in crate::model) struct Dependencies {
    /// Names and docs.
    pub buckets: Vec<(String, String)>,
    /// Each plugin that added a bucket, with that bucket's index.
    pub bucket_owners: Vec<(Arc<Plugin>, usize)>,
    pub(super) entries: Vec<Entry>,
    /// Each key that was written, also one with an empty list.
    pub(super) keys: Vec<(String, Option<Span>)>,
    /// What each key means: its bucket, and the source set that it is limited to.
    pub(super) meanings: FxHashMap<String, (String, Option<String>)>,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) key: String,
    pub(super) notation: Lazy,
    pub(super) span: Option<Span>,
}

impl Dependencies {
    pub fn add_bucket(&mut self, name: String, doc: String, owner: &Arc<Plugin>) {
        let known = self.buckets.iter().position(|(known, _)| *known == name);
        self.bucket_owners
            .push((Arc::clone(owner), known.unwrap_or(self.buckets.len())));
        if known.is_none() {
            self.buckets.push((name, doc));
        }
    }

    pub fn bucket_names(&self) -> Vec<String> {
        self.buckets.iter().map(|(name, _)| name.clone()).collect()
    }

    pub fn add(&mut self, key: String, notation: Value) {
        self.keys.push((key.clone(), None));
        self.entries.push(Entry {
            key,
            notation: Lazy::Checked(notation),
            span: None,
        });
    }

    pub fn replace(&mut self, index: usize, notation: Value) -> Result<()> {
        let entry = self
            .entries
            .get_mut(index)
            .ok_or_else(|| Error::new(format!("there is no dependency at index {index}")))?;
        entry.notation = Lazy::Checked(notation);
        Ok(())
    }

    pub fn bind(&mut self, table: &Table, dir: &Path) -> Result<()> {
        let notation = Type::OneOf(vec![Type::Text, Type::Map(Box::new(Type::Any))]);
        for entry in table {
            self.keys
                .push((entry.key.to_string(), Some(entry.key_span.clone())));
            for item in entry.node.items() {
                let notation = bind(item, &notation, dir)?;
                self.entries.push(Entry {
                    key: entry.key.to_string(),
                    notation,
                    span: Some(item.span.clone()),
                });
            }
        }
        Ok(())
    }
}
