//! The task types. Each works from its fields alone; `wiring` fills them.

pub mod aar;
pub mod apk;
pub mod bundle;
pub mod content;
pub mod device;
pub mod dex;
pub mod link;
pub mod manifest;
pub mod resources;
pub mod shrink;
pub mod signing;
pub mod symbols;

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;

/// The files and folders named in an input that exist, in order.
fn existing(input: &InputFiles) -> Result<Vec<PathBuf>> {
    Ok(input
        .get()?
        .roots()
        .into_iter()
        .filter(|it| it.exists())
        .collect())
}
