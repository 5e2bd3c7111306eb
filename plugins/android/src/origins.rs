//! Where each attribute of a library's merged manifest was written, so that a conflict in an
//! application names the library's source file and not a generated one.
//!
//! Attributes are matched by content, because a plugin may have rewritten the manifest since.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tenon_android_manifest::xml::{Attribute, Element, Name, Position};
use tenon_plugin_api::prelude::*;

use crate::files;

#[derive(Default)]
pub struct Origins(BTreeMap<String, (PathBuf, usize)>);

impl Origins {
    pub fn of(manifest: &mut Element) -> Self {
        let mut origins = Self::default();
        each_attribute(manifest, "", &mut |key, attribute| {
            if attribute.at.line > 0 {
                origins
                    .0
                    .entry(key)
                    .or_insert((attribute.at.file.to_path_buf(), attribute.at.line));
            }
        });
        origins
    }

    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        let mut origins = Self::default();
        for path in paths {
            let of_one: BTreeMap<_, _> = serde_json::from_slice(&files::read(path)?)?;
            origins.0.extend(of_one);
        }
        Ok(origins)
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        files::write(path, serde_json::to_vec(&self.0)?)
    }

    /// Gives the parts of `manifest` that it knows their first positions back.
    pub fn restore(&self, manifest: &mut Element) {
        each_attribute(manifest, "", &mut |key, attribute| {
            if let Some((file, line)) = self.0.get(&key) {
                attribute.at = Position {
                    file: file.as_path().into(),
                    line: *line,
                };
            }
        });
    }
}

/// Visits every attribute with a key for it, and puts each element where its first attribute is.
fn each_attribute(
    element: &mut Element,
    parents: &str,
    visit: &mut impl FnMut(String, &mut Attribute),
) {
    let identity = element
        .value(&Name::android("name"))
        .or(element.value(&Name::plain("package")));
    let path = format!(
        "{parents}/{}#{}",
        element.name.local,
        identity.unwrap_or_default()
    );
    for attribute in &mut element.attributes {
        visit(
            format!("{path}@{}={}", attribute.name.local, attribute.value),
            attribute,
        );
    }
    if let Some(first) = element.attributes.first() {
        element.at = first.at.clone();
    }
    for child in &mut element.children {
        each_attribute(child, &path, visit);
    }
}
