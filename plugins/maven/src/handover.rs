//! Passes a value from one task to another through a file.

use std::fs;
use std::path::{Path, PathBuf};

use tenon_plugin_api::Value;
use tenon_plugin_api::prelude::*;

pub fn save(path: &Path, value: impl Data) -> Result<()> {
    let json = serde_json::to_vec(&value.into_value())?;
    fs::write(path, json).with_context(|| format!("cannot write {}", path.display()))
}

pub fn load<T: Data>(path: &Path) -> Result<T> {
    let read = || T::from_value(serde_json::from_slice(&fs::read(path)?)?);
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// What each variant's [`Describe`] task wrote.
pub fn load_each<T: Data>(files: &Provider<Vec<PathBuf>>) -> Result<Vec<T>> {
    files.get()?.iter().map(|file| load(file)).collect()
}

/// Writes down something about a variant, for a task that covers all variants.
#[derive(Task)]
pub struct Describe {
    /// What to write.
    pub value: Property<Value>,
    /// Where.
    pub file: OutputFile,
}

impl Action for Describe {
    fn run(&self, _: &TaskContext) -> Result<()> {
        save(&self.file.get()?, self.value.get()?)
    }
}
