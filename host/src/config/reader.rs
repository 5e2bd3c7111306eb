//! Reads a workspace's files, and remembers which, so that a continuous build can watch them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
pub use tenon_sandbox::normalize;

use super::node::Table;
use super::parse::parse_toml;
use super::text::{Fallback, read_text};
use crate::error::Result;
use crate::source::{SourceFile, Span};

#[derive(Debug, Default)]
pub(super) struct Reader {
    files: Mutex<Vec<PathBuf>>,
    /// Those of them that were not there.
    missed: Mutex<Vec<PathBuf>>,
    folders: Mutex<Vec<PathBuf>>,
    shared: Mutex<FxHashMap<PathBuf, Option<Arc<Table>>>>,
}

impl Reader {
    pub fn text(&self, path: PathBuf, fallback: Fallback) -> Result<Option<Arc<SourceFile>>> {
        let file = read_text(&path, fallback);
        if matches!(file, Ok(None)) {
            self.missed.lock().push(path.clone());
        }
        self.looked_for(path);
        file
    }

    pub fn toml(&self, path: PathBuf) -> Result<Option<Arc<Table>>> {
        let file = self.text(path, Fallback::Refuse)?;
        file.map(|file| parse_toml(&file).map(Arc::new)).transpose()
    }

    /// Like [`Reader::toml`], for a file that is asked for more than once.
    pub fn shared_toml(&self, path: &Path) -> Result<Option<Arc<Table>>> {
        let mut shared = self.shared.lock();
        if let Some(table) = shared.get(path) {
            return Ok(table.clone());
        }
        let table = self.toml(path.to_owned())?;
        shared.insert(path.to_owned(), table.clone());
        Ok(table)
    }

    pub fn looked_for(&self, file: PathBuf) {
        self.files.lock().push(file);
    }

    pub fn listed(&self, folder: &Path) {
        self.folders.lock().push(folder.to_owned());
    }

    pub fn files(&self) -> Vec<PathBuf> {
        sorted(self.files.lock().clone())
    }

    pub fn missed(&self) -> Vec<PathBuf> {
        self.missed.lock().clone()
    }

    pub fn folders(&self) -> Vec<PathBuf> {
        sorted(self.folders.lock().clone())
    }
}

fn sorted(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    paths.sort_unstable();
    paths.dedup();
    paths
}

/// What `path` means in the file that `span` is in.
pub(super) fn beside(span: &Span, path: &str) -> PathBuf {
    let file = &span.file().path;
    normalize(&file.parent().unwrap_or(file).join(path))
}
