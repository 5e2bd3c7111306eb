//! Publishes a module in the layout that Maven and Gradle read.
//!
//! Files go up before the POM, and the POM before the indexes, so a consumer never finds a version
//! whose files are missing.

mod module_file;
mod pom;
mod portal;
mod portal_reply;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

pub use self::portal::{Accepted, Portal, Unmet};
use crate::repository::{Freshness, ModuleIndex, SnapshotIndex, Upload, now};
use crate::{ArtifactSpec, Client, Coordinates, Dependency, Error, ModuleId, Repository, Result};

/// Gives the armored signature of a file's content, nothing where files are not signed, or a reason.
pub type Sign<'a> = &'a dyn Fn(&mut dyn Read) -> Result<Option<String>, String>;

/// Everything about one version of a module.
#[derive(Clone, Debug)]
pub struct Publication {
    /// Its name and version.
    pub id: Coordinates,
    /// What the POM tells people.
    pub about: About,
    /// The variants, for consumers that read module metadata.
    pub variants: Vec<PublishedVariant>,
    /// The POM's `compile` scope, for those that do not.
    pub api: Vec<Dependency>,
    /// All that is needed to run; what `api` lacks of it is the POM's `runtime` scope.
    pub runtime: Vec<Dependency>,
    /// What only the POM names, as optional.
    pub optional: Vec<Dependency>,
}

/// The descriptive part of a POM.
#[derive(Clone, Debug, Default)]
pub struct About {
    /// A name for people.
    pub name: Option<String>,
    /// A sentence or two.
    pub description: Option<String>,
    /// The home page.
    pub url: Option<String>,
    /// Each licence, as `Name` or `Name <URL>`.
    pub licenses: Vec<String>,
    /// Each developer, as `Name` or `Name <email>`.
    pub developers: Vec<String>,
    /// Where the source is kept.
    pub scm: Option<String>,
    /// How anybody gets the source, such as `scm:git:https://...`.
    pub scm_connection: Option<String>,
    /// How its developers do.
    pub scm_developer_connection: Option<String>,
}

/// One way to use the published module.
#[derive(Clone, Debug)]
pub struct PublishedVariant {
    /// Unique within the module.
    pub name: String,
    /// What consumers choose by; see [`attribute`](crate::attribute).
    pub attributes: BTreeMap<String, String>,
    /// What consumers ask for to get it, if not the module itself.
    pub capability: Option<ModuleId>,
    /// Its dependencies and constraints.
    pub dependencies: Vec<Dependency>,
    /// How its file is named in the repository.
    pub artifact: ArtifactSpec,
    /// Its file.
    pub file: PathBuf,
}

impl Publication {
    /// Uploads everything, and returns the address of the version's folder.
    pub fn publish(&self, client: &Client, repository: &Repository, sign: Sign) -> Result<String> {
        let (id, folder) = (&self.id, self.id.folder());
        let (pom, module) = (pom::write(self), module_file::write(self)?);
        let mut files = self.files()?;
        files.push((None, "module", Upload::Bytes(module.as_bytes())));
        files.push((None, "pom", Upload::Bytes(pom.as_bytes())));

        let signatures = (files.iter().map(|(_, _, content)| signature(content, sign)))
            .collect::<Result<Vec<_>>>()?;

        let now = now();
        let snapshot_index = format!("{folder}/{}", repository.index_file());
        let snapshot = if id.version.is_snapshot() && !repository.is_maven_local {
            let last = SnapshotIndex::fetch(client, repository, id, Freshness::Current)?;
            let build = last.map_or(1, |last| last.build.saturating_add(1));
            Some(SnapshotIndex {
                timestamp: now.replace('T', "."),
                build,
            })
        } else {
            None
        };
        for ((classifier, extension, content), signature) in files.iter().zip(&signatures) {
            let mut name = id.file_name(*classifier, extension);
            if let Some(snapshot) = &snapshot {
                name = id.stamped_name(&name, &snapshot.stamp());
            }
            if let Some(signature) = signature {
                let signature = Upload::Bytes(signature.as_bytes());
                client.store(repository, &format!("{folder}/{name}.asc"), &signature)?;
            }
            client.publish(repository, &format!("{folder}/{name}"), content)?;
        }
        if id.version.is_snapshot() {
            let names: Vec<_> = files
                .iter()
                .map(|(classifier, extension, _)| (*classifier, *extension))
                .collect();
            let index = match &snapshot {
                Some(snapshot) => snapshot.to_xml(id, &names),
                None => SnapshotIndex::of_local_copy(id, &now.replace('T', "")),
            };
            client.publish(
                repository,
                &snapshot_index,
                &Upload::Bytes(index.as_bytes()),
            )?;
        }

        let module_index = format!("{}/{}", id.module.folder(), repository.index_file());
        let mut index = ModuleIndex::fetch(client, repository, &id.module, Freshness::Current)?;
        index.versions.insert(id.version.clone());
        let index = index.to_xml(&id.module, &now.replace('T', ""));
        client.publish(repository, &module_index, &Upload::Bytes(index.as_bytes()))?;
        Ok(repository.address_of(&folder))
    }

    /// Each file once, with its classifier and extension.
    fn files(&self) -> Result<Vec<(Option<&str>, &str, Upload<'_>)>> {
        let mut files = BTreeMap::new();
        for PublishedVariant { artifact, file, .. } in &self.variants {
            let (classifier, extension) =
                (artifact.classifier.as_deref(), artifact.extension.as_str());
            if let Some(other) = files
                .insert((classifier, extension), file)
                .filter(|other| *other != file)
            {
                let name = self.id.file_name(classifier, extension);
                let problem = format!(
                    "would be published as {name}, and so would {}",
                    other.display()
                );
                return Err(Error::at(file.display(), problem));
            }
        }
        Ok(files
            .into_iter()
            .map(|((classifier, extension), file)| (classifier, extension, Upload::File(file)))
            .collect())
    }
}

fn signature(content: &Upload, sign: Sign) -> Result<Option<String>> {
    let signed = match *content {
        Upload::Bytes(mut bytes) => sign(&mut bytes),
        Upload::File(path) => sign(&mut File::open(path).map_err(Error::io("read", path))?),
    };
    signed.map_err(|reason| Error::at("the signing key", reason))
}
