//! `maven-metadata.xml`, which lists a module's versions or names a snapshot's latest build.

use std::time::SystemTime;

use crate::xml::Element;
use crate::{Client, Error, Freshness, Repository, Result};

/// An index's name.
pub const INDEX_FILE: &str = "maven-metadata.xml";

/// Reads an index. `place` names it in errors.
pub fn parse(bytes: &[u8], place: &str) -> Result<Element> {
    match Element::parse(bytes, place)? {
        root if root.name == "metadata" => Ok(root),
        root => Err(Error::at(
            place,
            format_args!("is not a list of versions: it starts with <{}>", root.name),
        )),
    }
}

/// Writes the index of a group's module, or of one of its versions.
pub fn document([group, name]: [&str; 2], version: Option<&str>, versioning: Element) -> String {
    let root = Element::new("metadata").with("groupId", group);
    (root.with("artifactId", name).with("version", version))
        .with_child(versioning)
        .to_document("", "")
}

/// Writes a module's index. `versions` are in rising order, and `now` is spelled `yyyyMMddHHmmss`.
pub fn version_list(module: [&str; 2], versions: &[&str], now: &str) -> String {
    let release = versions.iter().rfind(|it| !it.ends_with("SNAPSHOT"));
    let listed = versions.iter().map(|it| Element::leaf("version", it));
    let versioning = Element::new("versioning")
        .with("latest", versions.last().copied())
        .with("release", release.copied())
        .with_list("versions", listed)
        .with("lastUpdated", now);
    document(module, None, versioning)
}

/// The time in UTC, spelled `yyyyMMddTHHmmss`.
pub fn now() -> String {
    let mut now = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
    now.retain(|c| c.is_ascii_digit() || c == 'T');
    now
}

impl Client<'_> {
    /// The versions that a repository has of the module in `folder`, as they are written.
    pub fn versions(
        &self,
        repository: &Repository,
        folder: &str,
        freshness: Freshness,
    ) -> Result<Vec<String>> {
        let path = format!("{folder}/{INDEX_FILE}");
        let index = match repository.is_maven_local {
            true => None,
            false => self.read(repository, &path, freshness, parse)?,
        };
        Ok(match index {
            Some(root) => {
                let listed = root.list("versioning/versions").iter();
                listed.map(|entry| entry.text.clone()).collect()
            }
            None => self.version_folders(repository, folder),
        })
    }
}
