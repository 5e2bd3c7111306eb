//! Compares two jars: their entries, the Java version of each class, the content of each resource,
//! and the manifest's attributes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use tenon_jar::{Entries, manifest};

use super::table::count;
use super::{Comparison, Row};

/// Attributes that say which tools made the jar, for whom and when. Which of them a jar has
/// depends on the version of the old tool.
const TOOL_STAMPS: [&str; 10] = [
    "Archiver-Version",
    "Bnd-LastModified",
    "Build-Jdk",
    "Build-Jdk-Spec",
    "Build-Os",
    "Build-Tool",
    "Built-By",
    "Created-By",
    "Java-Version",
    "Tool",
];
/// A class file's major version, less this, is its Java version.
const FIRST_MAJOR_VERSION: u16 = 44;

impl Comparison {
    pub(super) fn jar_row(&self, name: &str, old: &Path, new: Option<&PathBuf>) -> Result<Row> {
        let size = |entries: &Entries| count(entries.len(), "entry", "entries");
        let old = tenon_jar::read(old)?;
        let Some(new) = new.map(|jar| tenon_jar::read(jar)).transpose()? else {
            let differences = vec!["Tenon has not made it".to_owned()];
            return Ok(Row::new(name, [size(&old), "none".to_owned()], differences));
        };
        let both = [&old, &new];
        let mut differences = self.one_sided(both.map(|entries| entries.keys().collect()));
        differences.extend(self.manifest_differences([attributes(&old)?, attributes(&new)?]));
        for (name, content) in &old {
            let Some(other) = new.get(name) else { continue };
            // Each tool makes these up in its own way, some with the time or the machine's name.
            let is_made_up = name.ends_with("package-info.class")
                || name.ends_with("git.properties")
                || name.ends_with("META-INF/build-info.properties")
                || name.starts_with("META-INF/sbom/")
                || name.starts_with("META-INF/maven/");
            if is_made_up || name == manifest::PATH {
                continue;
            }
            match (java_version(content), java_version(other)) {
                (Some(old), Some(new)) if old != new => differences.push(format!(
                    "{name} is for Java {old} under {}, and for Java {new} under Tenon",
                    self.old_tool
                )),
                (Some(_), Some(_)) => {}
                _ if content != other => differences.push(format!("{name} has another content")),
                _ => {}
            }
        }
        Ok(Row::new(name, both.map(size), differences))
    }

    fn manifest_differences(&self, [old, mut new]: [BTreeMap<String, String>; 2]) -> Vec<String> {
        new.retain(|key, _| {
            old.contains_key(key) || !self.leeway.added_attributes.contains(&key.as_str())
        });
        let keys = [&old, &new].map(|all| {
            all.keys()
                .map(|key| format!("{key} in the manifest"))
                .collect()
        });
        let mut differences = self.one_sided(keys);
        for (key, value) in &old {
            if let Some(other) = new
                .get(key)
                .filter(|other| essence(other) != essence(value))
            {
                let same = value
                    .chars()
                    .zip(other.chars())
                    .take_while(|(old, new)| old == new)
                    .count();
                let [old, new] = [value, other].map(|value| excerpt(value, same));
                differences.push(format!(
                    "{key} is `{old}` under {}, and `{new}` under Tenon",
                    self.old_tool
                ));
            }
        }
        differences
    }
}

fn attributes(entries: &Entries) -> Result<BTreeMap<String, String>> {
    let text = entries
        .get(manifest::PATH)
        .map(|bytes| String::from_utf8_lossy(bytes));
    let manifest = manifest::Manifest::parse(&text.unwrap_or_default())?;
    let own = manifest
        .attributes()
        .filter(|(key, _)| !TOOL_STAMPS.contains(key));
    Ok(own
        .map(|(key, value)| (key.to_owned(), value.to_owned()))
        .collect())
}

/// A value without its white space, and with its parts in order: versions of bnd differ in both.
fn essence(value: &str) -> Vec<String> {
    let dense = value.replace(|c: char| c.is_whitespace() || c == '"', "");
    let mut parts: Vec<_> = dense.split([',', ';']).map(str::to_owned).collect();
    parts.sort();
    parts
}

/// The part of a long value around the character at `position`.
fn excerpt(value: &str, position: usize) -> String {
    const REACH: usize = 30;
    let start = position.saturating_sub(REACH);
    let part: String = value.chars().skip(start).take(2 * REACH).collect();
    let dots = |is_cut| if is_cut { "..." } else { "" };
    format!("{}{part}{}", dots(start > 0), dots(!value.ends_with(&part)))
}

fn java_version(content: &[u8]) -> Option<u16> {
    match content {
        [0xca, 0xfe, 0xba, 0xbe, _, _, high, low, ..] => {
            u16::from_be_bytes([*high, *low]).checked_sub(FIRST_MAJOR_VERSION)
        }
        _ => None,
    }
}
