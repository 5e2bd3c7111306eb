//! Chooses a version in the workspace's repositories, and gets its library.

use std::path::{Path, PathBuf};

use semver::VersionReq;
use tenon_transport::checksum::Algorithm;
use tenon_transport::{Freshness, Repository};

use super::Fetcher;
use super::lock::{LOCK_FILE, Published};
use super::repository::{Layout, Shelf, client};
use crate::config::{CargoProfile, PluginRepository};
use crate::error::{Error, Result};
use crate::events::Event;
use crate::loader::crates::unpack_sources;
use crate::loader::descriptor::{PluginId, satisfies};
use crate::loader::platform;
use crate::loader::store::{copy_atomically, hold_lock};
use crate::suggest::quoted;

impl Fetcher {
    /// The first repository with a fitting version decides, and there the highest that works with this
    /// Tenon wins. `absence` is the error of the search through folders, to which this one adds.
    pub(super) fn choose(
        &self,
        id: &PluginId,
        wanted: &VersionReq,
        mut absence: Error,
    ) -> Result<Published> {
        let client = &client(&self.shared.user_home, self.shared.offline);
        let mut too_new = None;
        for listed in self.repositories_for(id)? {
            let repository = &self.open(listed)?;
            let shelf = Shelf {
                client,
                repository,
                id,
            };
            let versions = shelf.versions()?;
            let fitting = versions.iter().rev().filter(|it| satisfies(it, wanted));
            // `*` takes a pre-release only where there is nothing else.
            let is_preferred = |it: &&semver::Version| wanted.matches(it);
            let (preferred, others): (Vec<_>, Vec<_>) = fitting.partition(is_preferred);
            for version in preferred.into_iter().chain(others) {
                match shelf.descriptor(version)?.map(|it| it.check_api()) {
                    Some(Ok(())) => return shelf.survey(version, &listed.name),
                    Some(Err(error)) => {
                        _ = too_new.get_or_insert(error.note(format!("it is in {repository}")))
                    }
                    None => {
                        absence = absence.note(format!(
                            "{repository} lists {version}, but gave no descriptor for it"
                        ))
                    }
                }
            }
            absence = match versions.is_empty() {
                true => absence.note(format!("searched {}", shelf.describe_miss())),
                false => {
                    let versions = Vec::from_iter(versions.iter().map(ToString::to_string));
                    (absence.reworded(format!("no version of plugin `{id}` matches `{wanted}`")))
                        .note(format!("found {} in {repository}", versions.join(", ")))
                        .help("change the requirement, or publish a version that matches it")
                }
            };
        }
        Err(too_new.unwrap_or(absence))
    }

    /// The library of a locked version, and the checksum that it has if it was downloaded.
    pub(super) fn library(&self, plugin: &Published) -> Result<(PathBuf, Option<String>)> {
        let (id, version, this) = (&plugin.id, &plugin.version, platform::this());
        let layout = Layout(id, version);
        if let Some(checksum) = plugin.libraries.get(&this) {
            let library = self.kept("libraries", checksum);
            let is_kept = || {
                self.shared
                    .store
                    .checksum(&library)
                    .is_ok_and(|it| it == *checksum)
            };
            if !is_kept() {
                let _held = hold_lock(&library.with_extension("lock"), || ())?;
                if !is_kept() {
                    let file = self.download(plugin, &layout.library(&this), checksum)?;
                    copy_atomically(&file, &library)
                        .map_err(|cause| Error::io("write", &library, cause))?;
                }
            }
            return Ok((library, Some(checksum.clone())));
        }
        let lacking = |reason: &str| {
            let platforms = match plugin.libraries.is_empty() {
                true => "no platform that this Tenon knows".to_owned(),
                false => quoted(plugin.libraries.keys()),
            };
            Error::new(format!(
                "plugin `{id}` {version} has no library for {this}, and {reason}"
            ))
            .note(format!("it has libraries for {platforms}"))
            .note(format!(
                "if one has been published since it was locked, `tenon plugin update {id}` finds it"
            ))
        };
        let Some(checksum) = &plugin.sources else {
            return Err(lacking("no sources").help("ask its author to publish either"));
        };
        let library = self.built(checksum, CargoProfile::OF_HOST, |scratch: &Path| {
            if !self.shared.cargo.is_installed() {
                return Err(lacking("cargo was not found")
                    .help("install Rust, and Tenon builds it from its sources"));
            }
            unpack_sources(
                &self.download(plugin, &layout.sources(), checksum)?,
                scratch,
            )
        })?;
        Ok((library, None))
    }

    /// A file with this checksum. Any repository may supply it, so a mirror can replace the locked one.
    fn download(&self, plugin: &Published, path: &str, checksum: &str) -> Result<PathBuf> {
        let (id, version) = (&plugin.id, &plugin.version);
        let client = client(&self.shared.user_home, self.shared.offline);
        let mut listed = self.repositories_for(id)?;
        listed.sort_by_key(|it| it.name != plugin.source);
        let mut absence = Error::new(format!("no repository has plugin `{id}` {version}, which {LOCK_FILE} names"))
            .help(format!("check `plugin-repositories`, or move to another version with `tenon plugin update {id}`"));
        for listed in listed {
            let repository = self.open(listed)?;
            if repository.is_remote() && !self.shared.offline {
                let notice = format!("Fetching plugin `{id}` {version} from {repository}");
                self.shared.events.send(Event::Notice(&notice));
            }
            let Some(file) = client.fetch(&repository, path, Freshness::Insist)? else {
                absence =
                    absence.note(format!("tried {}", client.describe_miss(&repository, path)));
                continue;
            };
            let found = format!("sha256:{}", Algorithm::Sha256.of_file(&file)?);
            if found == checksum {
                return Ok(file);
            }
            client.forget(&repository, path)?;
            return Err(Error::new(format!(
                "plugin `{id}` {version} does not have the checksum in {LOCK_FILE}"
            ))
            .note(format!("expected {checksum}"))
            .note(format!("{} has {found}", repository.address_of(path)))
            .help("none of its code has run; find out who changed the file or the lock"));
        }
        Err(absence)
    }

    /// `--offline` reads the download cache, which takes no credentials.
    fn open(&self, listed: &PluginRepository) -> Result<Repository> {
        match self.shared.offline {
            true => listed.without_credentials(),
            false => listed.open(),
        }
    }

    fn repositories_for(&self, id: &PluginId) -> Result<Vec<&PluginRepository>> {
        let mut fitting = Vec::new();
        for listed in &self.repositories {
            if listed.without_credentials()?.may_hold(id.as_str()) {
                fitting.push(listed);
            }
        }
        Ok(fitting)
    }
}
