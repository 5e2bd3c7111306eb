//! Plugins that come from a repository or from git, and the lock file that holds them still.
//!
//! The user home keeps each library under what the lock file says of it. So a locked plugin that has
//! been used once needs no repository, credentials, git or cargo.

mod git;
mod lock;
mod published;
mod repository;

use std::env::consts::DLL_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use semver::VersionReq;
use tempfile::TempDir;

pub use self::git::check_out;
pub use self::lock::{LOCK_FILE, Lock};
pub use self::repository::{Publication, Release, Shelf, client};

use self::lock::{FromGit, Published};
use super::crates::Manner;
use super::descriptor::PluginId;
use super::place::Offer;
use super::store::hold_lock;
use super::{CommonToViews, Located};
use crate::config::{CargoProfile, GitSource, PluginRepository, Root};
use crate::error::{Error, Result};
use crate::events::Event;

/// Where the user home keeps them.
const FOLDER: &str = "fetched-plugins";

/// Fetches for one workspace, one plugin at a time.
pub(super) struct Fetcher {
    shared: Arc<CommonToViews>,
    repositories: Vec<PluginRepository>,
    lock_file: PathBuf,
    /// Only under `tenon plugin update`.
    update: Mutex<Option<Update>>,
}

/// A lock that is being made anew, and replaces the file once it is whole.
struct Update {
    old: Lock,
    new: Lock,
    /// The plugins that may move. None means all.
    ids: Vec<String>,
}

impl Update {
    fn moves(&self, id: &PluginId) -> bool {
        self.ids.is_empty() || self.ids.iter().any(|it| it == id.as_str())
    }

    /// A version may gain files, and those that it had must stay as they were.
    fn check_unchanged(&self, new: &Published) -> Result<()> {
        let (id, version) = (&new.id, &new.version);
        let differs = |old: Option<&String>, new| old.zip(new).is_some_and(|(old, new)| old != new);
        let mut all = self.old.published.iter();
        let is_changed = all.any(|old| {
            let mut libraries = old.libraries.iter();
            (&old.id, &old.version) == (id, version)
                && (differs(old.sources.as_ref(), new.sources.as_ref())
                    || libraries.any(|(it, sum)| differs(Some(sum), new.libraries.get(it))))
        });
        if !is_changed {
            return Ok(());
        }
        let message = format!("plugin `{id}` {version} no longer has the checksums in {LOCK_FILE}");
        Err(Error::new(message)
            .note(format!("its files in {} have been replaced", new.source))
            .help("if you trust the new ones, delete its entry from the lock"))
    }
}

impl Fetcher {
    pub(super) fn new(shared: &Arc<CommonToViews>, root: &Root) -> Self {
        Fetcher {
            shared: Arc::clone(shared),
            repositories: root.plugin_repositories.clone(),
            lock_file: root.dir.join(LOCK_FILE),
            update: Mutex::default(),
        }
    }

    pub(super) fn has_repositories(&self) -> bool {
        !self.repositories.is_empty()
    }

    /// Whether the lock file has a version that would answer this request.
    pub(super) fn has_locked(&self, id: &PluginId, wanted: &VersionReq) -> Result<bool> {
        Ok(self.lock(&None)?.version(id, wanted, true).is_some())
    }

    /// The locked version, or else the best one in the repositories, which is then locked.
    /// `absence` says where the plugin has been looked for so far.
    pub(super) fn published(
        &self,
        id: &PluginId,
        wanted: &VersionReq,
        absence: impl FnOnce() -> Error,
    ) -> Result<Located> {
        let mut update = self.update.lock();
        let moves = update.as_ref().is_some_and(|update| update.moves(id));
        let plugin = match self.lock(&update)?.version(id, wanted, !moves) {
            Some(locked) => locked.clone(),
            None => self.choose(id, wanted, absence())?,
        };
        update
            .iter()
            .try_for_each(|it| it.check_unchanged(&plugin))?;
        let (library, checksum) = self.library(&plugin)?;
        let offer = self.offer(&library, id, wanted, &plugin.source)?;
        if offer.descriptor.version != plugin.version {
            let (published, found) = (&plugin.version, &offer.descriptor.version);
            return Err(Error::new(format!(
                "what is published as plugin `{id}` {published} is version {found}"
            )));
        }
        if moves || !plugin.requested.contains(&wanted.to_string()) {
            self.edit_lock(&mut update, |lock| lock.add_version(&plugin, wanted))?;
        }
        Ok(Located { offer, checksum })
    }

    /// The plugin at the locked commit, or else at the one that `source` names, which is then locked.
    pub(super) fn in_git(
        &self,
        id: &PluginId,
        wanted: &VersionReq,
        source: &GitSource,
    ) -> Result<Located> {
        let mut update = self.update.lock();
        let fetch = |rev: &str, into: &Path| {
            let notice = format!("Fetching plugin `{id}` from {}", source.url);
            self.shared.events.send(Event::Notice(&notice));
            check_out(
                source.url.as_ref(),
                &source.base,
                Some(rev),
                into,
                self.shared.offline,
            )
        };
        let locked = self.lock(&update)?.commit(id, source).map(str::to_owned);
        let mut checkout = None;
        let commit = match &locked {
            Some(commit) => commit.clone(),
            None => fetch(&source.rev, checkout.insert(self.scratch()?).path())?,
        };
        let name = format!("{commit} {}", source.subdir.display());
        let library = self.built(&name, source.profile, |scratch| {
            if let Some(checkout) = &checkout {
                return Ok(checkout.path().join(&source.subdir));
            }
            match fetch(&commit, scratch)? == commit {
                true => Ok(scratch.join(&source.subdir)),
                false => Err(Error::new(format!("{} has no commit {commit}", source.url))),
            }
        })?;
        let offer = self.offer(&library, id, wanted, &source.url)?;
        if locked.is_none() {
            let plugin = FromGit {
                id: id.clone(),
                version: offer.descriptor.version.clone(),
                source: source.url.clone(),
                rev: source.rev.clone(),
                commit,
            };
            self.edit_lock(&mut update, |lock| lock.add_commit(plugin))?;
        }
        Ok(Located {
            offer,
            checksum: None,
        })
    }

    /// Locks afresh what `locate_all` asks for, of these plugins or of all. Gives the old lock and
    /// the new one. After a failure the file is as it was.
    pub(super) fn update(
        &self,
        ids: &[String],
        locate_all: impl FnOnce() -> Result<()>,
    ) -> Result<[Lock; 2]> {
        let old = Lock::read(&self.lock_file)?;
        let (mut new, ids) = (old.clone(), ids.to_vec());
        let mut update = Update {
            old,
            new: Lock::default(),
            ids,
        };
        new.published.retain(|it| !update.moves(&it.id));
        new.from_git.retain(|it| !update.moves(&it.id));
        update.new = new;
        *self.update.lock() = Some(update);
        locate_all()?;
        let locks = self.update.lock().take().map(|it| [it.old, it.new]);
        let [old, new] = locks.unwrap_or_default();
        if new != old {
            new.write(&self.lock_file)?;
        }
        Ok([old, new])
    }

    fn lock(&self, update: &Option<Update>) -> Result<Lock> {
        self.shared.ledger.observe(&self.lock_file);
        match update {
            Some(update) => Ok(update.new.clone()),
            None => Lock::read(&self.lock_file),
        }
    }

    fn edit_lock(&self, update: &mut Option<Update>, edit: impl FnOnce(&mut Lock)) -> Result<()> {
        if let Some(update) = update {
            edit(&mut update.new);
            return Ok(());
        }
        // Another build may be adding another plugin.
        let _held = hold_lock(&self.folder().join("editing.lock"), || ())?;
        let mut lock = Lock::read(&self.lock_file)?;
        edit(&mut lock);
        lock.write(&self.lock_file)
    }

    fn offer(
        &self,
        library: &Path,
        id: &PluginId,
        wanted: &VersionReq,
        source: &str,
    ) -> Result<Offer> {
        self.shared.ledger.observe(library);
        let offer = self.shared.offer_in(library, id, wanted, source)?;
        offer.descriptor.check_api().map(|()| offer)
    }

    /// The library that was built from the sources which `name` stands for. The first time, `get`
    /// puts them into a folder and gives the crate's.
    fn built(
        &self,
        name: &str,
        profile: CargoProfile,
        get: impl FnOnce(&Path) -> Result<PathBuf>,
    ) -> Result<PathBuf> {
        let name = format!("{name} {} {}", profile.name(), super::platform::this());
        let library = self.kept("built", &blake3::hash(name.as_bytes()).to_hex());
        let is_kept = || self.shared.store.descriptors(&library).is_ok();
        if !is_kept() {
            let _held = hold_lock(&library.with_extension("lock"), || ())?;
            if !is_kept() {
                let (scratch, how) = (
                    self.scratch()?,
                    Manner {
                        profile,
                        strip: false,
                    },
                );
                (self.shared.cargo).build_library(&get(scratch.path())?, how, &library)?;
            }
        }
        Ok(library)
    }

    fn kept(&self, kind: &str, checksum: &str) -> PathBuf {
        let hex = checksum.trim_start_matches("sha256:");
        self.folder().join(kind).join(format!("{hex}{DLL_SUFFIX}"))
    }

    fn scratch(&self) -> Result<TempDir> {
        let dir = self.folder();
        let made =
            fs::create_dir_all(&dir).and_then(|()| TempDir::with_prefix_in("sources-", &dir));
        made.map_err(|cause| Error::io("make a folder in", &dir, cause))
    }

    fn folder(&self) -> PathBuf {
        self.shared.user_home.join(FOLDER)
    }
}
