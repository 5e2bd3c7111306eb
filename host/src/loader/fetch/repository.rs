//! How a Maven repository keeps a plugin.
//!
//! The ID is the group, and the module is `ID.tenon.plugin`. No file of a version is ever replaced, so
//! another machine can add its platform even where a server refuses to overwrite.

use std::collections::BTreeSet;
use std::path::Path;

use semver::Version;
use tenon_transport::checksum::Algorithm;
use tenon_transport::index::{self, INDEX_FILE};
use tenon_transport::xml::Element;
use tenon_transport::{Client, Freshness, Observer, Options, Proxies, Repository, Upload};

use super::lock::Published;
use crate::error::{Error, Result};
use crate::loader::descriptor::{Descriptor, PluginId};
use crate::loader::platform;
use crate::loader::process::is_interrupted;

/// A client with the user's download cache and proxies, which stops when the build does.
pub fn client(user_home: &Path, offline: bool) -> Client<'static> {
    struct Stopper;

    impl Observer for Stopper {
        fn is_cancelled(&self) -> bool {
            is_interrupted()
        }
    }

    let options = Options {
        offline,
        proxies: Proxies::from_environment(),
        ..Options::new(user_home.join("downloads"))
    };
    Client::new(options, &Stopper)
}

/// The paths of one version's files.
#[derive(Clone, Copy)]
pub(super) struct Layout<'a>(pub &'a PluginId, pub &'a Version);

impl Layout<'_> {
    pub fn library(self, platform: &str) -> String {
        self.file(&format!(
            "-{platform}.{}",
            platform::library_ending(platform)
        ))
    }

    pub fn sources(self) -> String {
        self.file("-sources.tar.gz")
    }

    fn descriptor(self) -> String {
        self.file(".properties")
    }

    fn file(self, ending: &str) -> String {
        let Layout(id, version) = self;
        format!("{}/{version}/{}-{version}{ending}", folder(id), module(id))
    }
}

fn module(id: &PluginId) -> String {
    format!("{id}.tenon.plugin")
}

fn folder(id: &PluginId) -> String {
    format!("{}/{}", id.as_str().replace('.', "/"), module(id))
}

/// One plugin in one repository.
pub struct Shelf<'a> {
    /// What reaches the repository.
    pub client: &'a Client<'a>,
    /// The repository.
    pub repository: &'a Repository,
    /// The plugin.
    pub id: &'a PluginId,
}

/// What one run of `tenon plugin publish` has for a version.
pub struct Release<'a> {
    /// The library's descriptor.
    pub descriptor: &'a Descriptor,
    /// The library's platform.
    pub platform: &'a str,
    /// The library.
    pub library: &'a Path,
    /// The archive of its crate.
    pub sources: Option<&'a [u8]>,
}

/// What became of a release.
pub enum Publication {
    /// The addresses of the files that the repository lacked.
    Uploaded(Vec<String>),
    /// The version is there with other content, so nothing was uploaded.
    Taken(Error),
}

impl Shelf<'_> {
    pub(super) fn versions(&self) -> Result<BTreeSet<Version>> {
        let names =
            (self.client).versions(self.repository, &folder(self.id), Freshness::Current)?;
        Ok(names.iter().filter_map(|name| name.parse().ok()).collect())
    }

    /// Where the list of versions was looked for.
    pub(super) fn describe_miss(&self) -> String {
        let path = format!("{}/{INDEX_FILE}", folder(self.id));
        self.client.describe_miss(self.repository, &path)
    }

    pub(super) fn descriptor(&self, version: &Version) -> Result<Option<Descriptor>> {
        let parse = |bytes: &[u8], place: &str| {
            let parsed = Descriptor::embedded(&String::from_utf8_lossy(bytes));
            parsed.map_err(|error| tenon_transport::Error::at(place, error.message()))
        };
        let path = Layout(self.id, version).descriptor();
        Ok((self.client).read(self.repository, &path, Freshness::Current, parse)?)
    }

    /// What there is of a version, as a lock file keeps it. `source` is its name for the repository.
    pub(super) fn survey(&self, version: &Version, source: &str) -> Result<Published> {
        let (layout, platforms) = (Layout(self.id, version), platform::all());
        let libraries = platforms.iter().map(|platform| layout.library(platform));
        let paths = Vec::from_iter(libraries.chain([layout.sources()]));
        let found = self.client.each(&paths, |path| self.checksum(path));
        let mut checksums = found.into_iter().collect::<Result<Vec<_>>>()?;
        let sources = checksums.pop().flatten();
        let libraries = platforms.into_iter().zip(checksums);
        Ok(Published {
            id: self.id.clone(),
            version: version.clone(),
            requested: BTreeSet::new(),
            source: source.to_owned(),
            sources,
            libraries: libraries.filter_map(|(it, sum)| Some((it, sum?))).collect(),
        })
    }

    fn checksum(&self, path: &str) -> Result<Option<String>> {
        match self.client.sha256(self.repository, path) {
            // The descriptor was served, so this refusal means "absent", as it does on S3.
            Err(tenon_transport::Error::At { problem, .. }) if problem.contains("answered 403") => {
                Ok(None)
            }
            found => Ok(found?.map(|hex| format!("sha256:{hex}"))),
        }
    }

    /// Uploads what the repository lacks of a release. The list of versions goes last, so
    /// nobody finds a version whose files are missing.
    pub fn publish(&self, release: &Release<'_>) -> Result<Publication> {
        let (id, version) = (self.id, &release.descriptor.version);
        let layout = Layout(id, version);
        let refuse = |problem: String| {
            let message = format!(
                "{} has `{id}` {version} already, {problem}",
                self.repository
            );
            let help = "a published version never changes; raise the version";
            Ok(Publication::Taken(Error::new(message).help(help)))
        };
        let (text, known) = (release.descriptor.to_text(), self.descriptor(version)?);
        if known.as_ref().is_some_and(|known| known.to_text() != text) {
            return refuse("with another descriptor".to_owned());
        }
        let (pom, library) = (pom(release.descriptor), layout.library(release.platform));
        let mut uploads = Vec::new();
        let own = format!("sha256:{}", Algorithm::Sha256.of_file(release.library)?);
        match self.checksum(&library)? {
            None => uploads.push((library, Upload::File(release.library))),
            Some(published) if published == own => {}
            Some(_) => return refuse(format!("with another library for {}", release.platform)),
        }
        if let Some(sources) = release.sources
            && self.checksum(&layout.sources())?.is_none()
        {
            uploads.push((layout.sources(), Upload::Bytes(sources)));
        }
        if known.is_none() {
            uploads.push((layout.file(".pom"), Upload::Bytes(pom.as_bytes())));
            uploads.push((layout.descriptor(), Upload::Bytes(text.as_bytes())));
        }
        for (path, content) in &uploads {
            self.client.publish(self.repository, path, content)?;
        }
        let mut versions = self.versions()?;
        if versions.insert(version.clone()) || known.is_none() {
            let names = Vec::from_iter(versions.iter().map(Version::to_string));
            let names = Vec::from_iter(names.iter().map(String::as_str));
            let now = index::now().replace('T', "");
            let list = index::version_list([id.as_str(), &module(id)], &names, &now);
            let path = format!("{}/{INDEX_FILE}", folder(id));
            (self.client).publish(self.repository, &path, &Upload::Bytes(list.as_bytes()))?;
        }
        let addresses = uploads
            .iter()
            .map(|(path, _)| self.repository.address_of(path));
        Ok(Publication::Uploaded(addresses.collect()))
    }
}

/// Repository managers index a version by its POM.
fn pom(descriptor: &Descriptor) -> String {
    let description = Some(descriptor.description.as_str()).filter(|text| !text.is_empty());
    Element::new("project")
        .with("modelVersion", "4.0.0")
        .with("groupId", descriptor.id.as_str())
        .with("artifactId", &*module(&descriptor.id))
        .with("version", &*descriptor.version.to_string())
        .with("packaging", "pom")
        .with("description", description)
        .to_document(r#" xmlns="http://maven.apache.org/POM/4.0.0""#, "")
}
