//! `${libs.versions.NAME}`: the `[versions]` of a workspace's version catalog.

use std::path::Path;

use super::node::{Node, NodeValue};
use super::reader::FileReader;
use crate::error::{Error, Result};

/// A version of a catalog, or else the error that says why there is none. The outer error is for
/// a catalog that cannot be read.
pub(super) fn version(
    reader: &FileReader,
    root_dir: &Path,
    catalog: &str,
    alias: &str,
) -> Result<Result<String>> {
    // As in Gradle, `-`, `_` and `.` are the same.
    let accessor = |alias: &str| alias.replace(['-', '_'], ".");
    let name = format!("{catalog}.versions.toml");
    for path in [root_dir.join("gradle").join(&name), root_dir.join(&name)] {
        let Some(file) = reader.shared_toml(&path)? else {
            continue;
        };
        let all = file.table("versions")?.into_iter().flatten();
        if let Some(entry) = (all.clone()).find(|entry| accessor(&entry.key) == accessor(alias)) {
            return text_of(&entry.node).map(Ok);
        }
        let message = format!("{} has no version `{alias}`", path.display());
        let known = all.map(|entry| &entry.key);
        return Ok(Err(Error::new(message).suggest(alias, known)));
    }
    let root = root_dir.display();
    let message =
        format!("there is no catalog `{catalog}`: {root} has neither gradle/{name} nor {name}");
    Ok(Err(Error::new(message)))
}

/// Of a version with several parts, the one that comes closest to naming a single release.
fn text_of(node: &Node) -> Result<String> {
    let part = match &node.value {
        NodeValue::Table(parts) => (["prefer", "require", "strictly"].iter())
            .find_map(|key| parts.get(key))
            .ok_or_else(|| node.error("this version has no `prefer`, `require` or `strictly`"))?,
        _ => node,
    };
    part.as_str().map(str::to_owned)
}
