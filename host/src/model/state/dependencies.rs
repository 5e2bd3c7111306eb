//! A project's buckets, and the entries as they were written.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tenon_plugin_protocol::Value;

use super::lazy::Lazy;
use crate::error::{Error, Result};
use crate::loader::Plugin;
use crate::source::Span;

#[derive(Default)]
pub(in crate::model) struct Dependencies {
    /// Names and docs.
    pub buckets: Vec<(String, String)>,
    /// Each plugin that added a bucket, with that bucket's index.
    pub bucket_owners: Vec<(Arc<Plugin>, usize)>,
    pub(in crate::model) entries: Vec<Entry>,
    /// Each key that was written, also one with an empty list.
    pub(in crate::model) keys: Vec<(String, Option<Span>)>,
    /// What each key means: its bucket, and the source set that it is limited to.
    pub(in crate::model) meanings: FxHashMap<String, (String, Option<String>)>,
}

#[derive(Clone)]
pub(in crate::model) struct Entry {
    pub(in crate::model) key: String,
    pub(in crate::model) notation: Lazy,
    pub(in crate::model) span: Option<Span>,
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
}
