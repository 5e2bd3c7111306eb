//! Where each attribute of a merged manifest was written, so that a later error names the source
//! file and not a generated one.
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

    /// aapt2's `messages`, with each line of the merged `manifest` replaced by the place that it came from.
    pub fn translate(&self, manifest: &Path, messages: &str) -> Result<String> {
        let prefix = format!("{}:", manifest.display());
        if !messages.contains(&prefix) {
            return Ok(messages.to_owned());
        }
        let written = files::read_xml(manifest, Path::new(""))?.root;
        let mut restored = written.clone();
        self.restore(&mut restored);
        let translate = |message: &str| {
            let (line, text) = message.strip_prefix(&prefix)?.split_once(':')?;
            let element = twin_at(&written, &restored, line.parse().ok()?)?;
            // aapt2 gives the line of an element, and words that say which attribute is wrong.
            let mut known = element
                .attributes
                .iter()
                .filter(|it| *it.at.file != *manifest);
            let is_meant = |it: &&Attribute| {
                let value = it.value.trim_start_matches(['@', '?']);
                text.contains(&it.name.to_string()) || value.len() > 1 && text.contains(value)
            };
            let attribute = known.clone().find(is_meant).or_else(|| known.next())?;
            Some(format!("{}:{text}", attribute.at))
        };
        let lines = messages.split_inclusive('\n');
        Ok(lines
            .map(|line| translate(line).unwrap_or_else(|| line.to_owned()))
            .collect())
    }
}

/// The element of `twin` that stands where `element`'s tree has the one that starts at `line`.
fn twin_at<'a>(element: &Element, twin: &'a Element, line: usize) -> Option<&'a Element> {
    let mut children = element.children.iter().zip(&twin.children);
    let below = || children.find_map(|(child, twin)| twin_at(child, twin, line));
    Some(twin)
        .filter(|_| element.at.line == line)
        .or_else(below)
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
