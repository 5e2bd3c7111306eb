//! Reads and writes text files, with errors that name them.

use std::fs;
use std::path::Path;

use tenon_plugin_api::prelude::*;
use tenon_text::{Fallback, decode};

pub(crate) fn write(file: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    fs::write(file, content).with_context(|| format!("cannot write {}", file.display()))
}

pub(crate) fn read_text(file: &Path) -> Result<String> {
    let read = || decode(fs::read(file)?, Fallback::Refuse).map_err(|why| anyhow!(why));
    read().with_context(|| format!("cannot read {}", file.display()))
}
