//! The sources of the plugin API and the test kit, which the binary carries so that a new plugin
//! needs neither a checkout of Tenon nor a release of those crates. A binary that was built from
//! its package carries none, and its new plugins name the crates that were published with it.

use std::collections::BTreeSet;

use toml::{Table, Value};

use crate::error::{Error, Result};

/// Paths in Tenon's repository, with their texts. `build.rs` lists them.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sdk_files.rs"));

const FOLDER: &str = "tenon-sdk";

/// How a new crate's manifest names the crate in this folder of the repository.
pub(super) fn dependency(dir: &str, version: &str) -> String {
    match FILES {
        [] => format!("\"{version}\""),
        _ => format!("{{ path = \"{FOLDER}/{dir}\" }}"),
    }
}

/// The lines of a new crate's `[workspace]`. The carried crates have a workspace of their own.
pub(super) fn workspace_keys() -> String {
    match FILES {
        [] => String::new(),
        _ => format!("exclude = [\"{FOLDER}\"]\n"),
    }
}

/// The files to put into a new crate.
pub(super) fn files() -> Result<Vec<(String, String)>> {
    let place = |&(path, text): &(&str, &str)| {
        Ok(match path {
            // With it the plugin gets the versions that Tenon was tested with. Cargo drops the rest.
            "Cargo.lock" => (path.to_owned(), text.to_owned()),
            "Cargo.toml" => (format!("{FOLDER}/{path}"), narrow_workspace(text)?),
            _ => (format!("{FOLDER}/{path}"), text.to_owned()),
        })
    };
    FILES.iter().map(place).collect()
}

/// Tenon's workspace manifest, cut down to what the carried crates inherit from it.
fn narrow_workspace(manifest: &str) -> Result<String> {
    let (mut members, mut used) = (Vec::new(), BTreeSet::new());
    for (path, text) in FILES {
        if let Some(dir) = path.strip_suffix("/Cargo.toml") {
            members.push(Value::from(dir));
            let tables = parse(text)?.into_iter();
            let lists = tables.filter(|(name, _)| name.ends_with("dependencies"));
            for (_, list) in lists {
                used.extend(list.as_table().into_iter().flat_map(Table::keys).cloned());
            }
        }
    }
    let mut root = parse(manifest)?;
    root.retain(|key, _| key == "workspace");
    if let Some(Value::Table(workspace)) = root.get_mut("workspace") {
        workspace.retain(|key, _| !["default-members", "exclude"].contains(&key));
        workspace.insert("members".to_owned(), members.into());
        if let Some(Value::Table(dependencies)) = workspace.get_mut("dependencies") {
            dependencies.retain(|name, _| used.contains(name));
        }
    }
    let version = env!("CARGO_PKG_VERSION");
    Ok(format!(
        "# The plugin API and test kit of Tenon {version}, as `tenon plugin new` wrote them.\n\n{root}"
    ))
}

fn parse(manifest: &str) -> Result<Table> {
    let parsed = manifest.parse();
    parsed.map_err(|cause| Error::new(format!("a manifest in this binary is damaged: {cause}")))
}
