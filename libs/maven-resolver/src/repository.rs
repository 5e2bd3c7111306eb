//! What a repository says of a module: its versions, and a snapshot's latest build.

use std::collections::BTreeSet;

use tenon_transport::index::{self, parse};
pub(crate) use tenon_transport::index::{INDEX_FILE, now};
pub(crate) use tenon_transport::{Freshness, Upload, join_path};

use crate::model::check_path_segment;
use crate::xml::Element;
use crate::{Client, Coordinates, Error, ModuleId, Repository, Result, Version};

fn document(module: &ModuleId, version: Option<&str>, versioning: Element) -> String {
    index::document([module.group(), module.name()], version, versioning)
}

/// The index in a module's folder.
pub(crate) struct ModuleIndex {
    pub(crate) versions: BTreeSet<Version>,
}

impl ModuleIndex {
    /// The versions that one repository has.
    pub(crate) fn fetch(
        client: &Client,
        repository: &Repository,
        module: &ModuleId,
        freshness: Freshness,
    ) -> Result<Self> {
        let names = client.versions(repository, &module.folder(), freshness)?;
        let versions = names.iter().filter_map(|name| name.parse().ok()).collect();
        Ok(Self { versions })
    }

    /// `now` is spelled `yyyyMMddHHmmss`.
    pub(crate) fn to_xml(&self, module: &ModuleId, now: &str) -> String {
        let versions = Vec::from_iter(self.versions.iter().map(Version::as_str));
        index::version_list([module.group(), module.name()], &versions, now)
    }
}

/// The index in a snapshot's folder.
pub(crate) struct SnapshotIndex {
    /// Spelled `yyyyMMdd.HHmmss`.
    pub(crate) timestamp: String,
    pub(crate) build: u64,
}

impl SnapshotIndex {
    /// `None` if the snapshot's files are not stamped.
    pub(crate) fn fetch(
        client: &Client,
        repository: &Repository,
        id: &Coordinates,
        freshness: Freshness,
    ) -> Result<Option<Self>> {
        let plain = format!("{}/{}", id.folder(), id.file_name(None, "pom"));
        if repository.is_maven_local && client.fetch(repository, &plain, freshness)?.is_some() {
            return Ok(None);
        }
        let path = format!("{}/{INDEX_FILE}", id.folder());
        Ok(client
            .read(repository, &path, freshness, Self::parse)?
            .flatten())
    }

    fn parse(bytes: &[u8], place: &str) -> Result<Option<Self>> {
        let root = parse(bytes, place)?;
        let timestamp = root.text_at("versioning/snapshot/timestamp");
        let build = root
            .text_at("versioning/snapshot/buildNumber")
            .and_then(|n| n.parse().ok());
        let Some((timestamp, build)) = timestamp.zip(build) else {
            return Ok(None);
        };
        check_path_segment("snapshot time stamp", timestamp)
            .map_err(|cause| Error::at(place, cause))?;
        Ok(Some(Self {
            timestamp: timestamp.to_owned(),
            build,
        }))
    }

    /// What tells Maven that a snapshot was installed at `now`, and beats older downloads.
    pub(crate) fn of_local_copy(id: &Coordinates, now: &str) -> String {
        let snapshot = Element::new("snapshot").with("localCopy", "true");
        let versioning = Element::new("versioning").with_child(snapshot);
        document(
            &id.module,
            Some(id.version.as_str()),
            versioning.with("lastUpdated", now),
        )
    }

    /// What takes the place of `SNAPSHOT` in file names.
    pub(crate) fn stamp(&self) -> String {
        format!("{}-{}", self.timestamp, self.build)
    }

    /// `files` holds the classifier and extension of each file of the build.
    pub(crate) fn to_xml(&self, id: &Coordinates, files: &[(Option<&str>, &str)]) -> String {
        let updated = self.timestamp.replace('.', "");
        let value = id.version.as_str().trim_end_matches("SNAPSHOT").to_owned() + &self.stamp();
        let entries = files.iter().map(|&(classifier, extension)| {
            (Element::new("snapshotVersion").with("classifier", classifier))
                .with("extension", extension)
                .with("value", &*value)
                .with("updated", &*updated)
        });
        let snapshot = (Element::new("snapshot").with("timestamp", &*self.timestamp))
            .with("buildNumber", &*self.build.to_string());
        let versioning = (Element::new("versioning").with_child(snapshot))
            .with("lastUpdated", &*updated)
            .with_list("snapshotVersions", entries);
        document(&id.module, Some(id.version.as_str()), versioning)
    }
}
