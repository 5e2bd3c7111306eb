//! Plugins that a project names by the path of their crate.
//!
//! The workspace's state keeps each crate's library beside a record of what it was built from, so
//! a build whose plugin sources are unchanged needs neither cargo nor its target folder.

mod cargo;
mod record;
mod shared_target;
mod sources;

use std::collections::BTreeSet;
use std::env::consts::DLL_SUFFIX;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use rustc_hash::FxHashMap;

pub use self::cargo::{Cargo, Manner};
pub(super) use self::sources::unpack_sources;

use self::cargo::{CargoWorkspace, Package};
use self::record::CrateRecord;
use super::process::is_interrupted;
use super::store::{copy_atomically, key, read_record, write_record};
use crate::config::CargoProfile;
use crate::error::{Error, Result};
use crate::events::Event;
use crate::inputs::Ledger;
use crate::reader::{Reader, as_reader};
use crate::suggest::quoted;

/// Ends a record's name. The number is the version of its format.
const RECORD: &str = ".record-1";

/// The crates that one build uses.
pub(super) struct Crates {
    dir: PathBuf,
    cargo: Cargo,
    /// Whether each crate's library is ready, by the crate's real path.
    outcomes: FxHashMap<(PathBuf, CargoProfile), Result<()>>,
    ledger: Arc<Ledger>,
}

impl Crates {
    pub(super) fn new(state_dir: &Path, ledger: &Arc<Ledger>, cargo: Cargo) -> Self {
        Crates {
            dir: state_dir.join("plugin-crates"),
            cargo,
            outcomes: FxHashMap::default(),
            ledger: Arc::clone(ledger),
        }
    }

    /// The up-to-date library of the crate in `dir`.
    pub(super) fn library(&mut self, dir: &Path, profile: CargoProfile) -> Result<PathBuf> {
        self.prepare(&[dir], profile);
        let dir = real_crate_dir(dir)?;
        self.outcomes
            .get(&(dir.clone(), profile))
            .cloned()
            .transpose()?;
        Ok(self.kept(&dir, profile, DLL_SUFFIX))
    }

    pub(super) fn prepare(&mut self, dirs: &[&Path], profile: CargoProfile) {
        let dirs: BTreeSet<_> = dirs.iter().collect();
        let real = dirs.into_iter().filter_map(|dir| real_crate_dir(dir).ok());
        let mut stale: BTreeSet<PathBuf> = real.collect();
        stale.retain(|dir| {
            !self.outcomes.contains_key(&(dir.clone(), profile)) && !self.reuse(dir, profile)
        });

        while let Some(first) = stale.pop_first() {
            let workspace = match self.cargo.workspace(&first) {
                Ok(workspace) => workspace,
                Err(error) => {
                    self.outcomes.insert((first, profile), Err(error));
                    continue;
                }
            };
            let others = stale.extract_if(.., |dir| workspace.member(dir).is_some());
            let mut members = Vec::new();
            for dir in [first].into_iter().chain(others) {
                match member(&workspace, &dir) {
                    Ok(package) => members.push((dir, package)),
                    Err(error) => drop(self.outcomes.insert((dir, profile), Err(error))),
                }
            }
            match self.cargo.hold_target() {
                Ok(_held) => self.build(&workspace, &members, profile),
                Err(error) => {
                    let failed = |(dir, _)| ((dir, profile), Err(error.clone()));
                    self.outcomes.extend(members.into_iter().map(failed));
                }
            }
        }
    }

    /// Takes the library of an earlier build, if its sources are still the same.
    fn reuse(&mut self, dir: &Path, profile: CargoProfile) -> bool {
        // A crate that has never compiled has no record, and still has to be watched.
        self.watch(["Cargo.toml", "src"].map(|name| dir.join(name)));
        let Some(record) = self.record(dir, profile) else {
            return false;
        };
        self.watch(record.files());
        let is_current = record.is_current() && self.kept(dir, profile, DLL_SUFFIX).is_file();
        if is_current {
            self.outcomes.insert((dir.to_owned(), profile), Ok(()));
        }
        is_current
    }

    fn build(
        &mut self,
        workspace: &CargoWorkspace,
        members: &[(PathBuf, &Package)],
        profile: CargoProfile,
    ) {
        let Some((first, _)) = members.first() else {
            return;
        };
        let packages: Vec<_> = members.iter().map(|(_, package)| *package).collect();
        let names = quoted(packages.iter().map(|package| &package.name));
        let notice = format!("Building plugin {names} with cargo");
        self.cargo.events.send(Event::Notice(&notice));

        for record in members
            .iter()
            .filter_map(|(dir, _)| self.record(dir, profile))
        {
            for package in record.backdated_packages() {
                // It fails for a package that is no longer part of the build, which is as good.
                let _ = self.cargo.forget(first, package, profile);
            }
        }
        let started = SystemTime::now();
        let how = Manner {
            profile,
            strip: false,
        };
        let build = self.cargo.build_checked(workspace, first, &packages, how);
        let is_built = build.as_ref().is_ok_and(|build| build.outcome.is_ok());
        if !is_built && members.len() > 1 && !is_interrupted() {
            // Find out whose failure it is: the others may be all that this build needs.
            return members
                .chunks(1)
                .for_each(|one| self.build(workspace, one, profile));
        }
        for (dir, package) in members {
            let outcome = build.as_ref().map_err(Error::clone).and_then(|build| {
                let library = build.library(package)?;
                let record = CrateRecord::new(dir, library, workspace, build, started)?;
                self.watch(record.files());
                self.keep(dir, profile, library, &record)
                    .map_err(|cause| Error::io("keep a plugin library in", &self.dir, cause))
            });
            self.outcomes.insert((dir.clone(), profile), outcome);
        }
    }

    /// Tells the ledger of a crate's sources, among which may be whole folders.
    fn watch(&self, sources: impl IntoIterator<Item = PathBuf>) {
        let mut pending = Vec::from_iter(sources);
        while let Some(path) = pending.pop() {
            match path.is_dir() && !path.is_symlink() {
                true => pending.extend(as_reader(Reader::Workspace, || self.ledger.list(&path))),
                false => self.ledger.observe(&path),
            }
        }
    }

    fn keep(
        &self,
        dir: &Path,
        profile: CargoProfile,
        library: &Path,
        record: &CrateRecord,
    ) -> io::Result<()> {
        // Should the process die here, no record may describe a library that it was not made for.
        let record_path = self.kept(dir, profile, RECORD);
        let _ = fs::remove_file(&record_path);
        copy_atomically(library, &self.kept(dir, profile, DLL_SUFFIX))?;
        write_record(&record_path, record)
    }

    fn record(&self, dir: &Path, profile: CargoProfile) -> Option<CrateRecord> {
        read_record(&self.kept(dir, profile, RECORD))
    }

    fn kept(&self, dir: &Path, profile: CargoProfile, suffix: &str) -> PathBuf {
        self.dir
            .join(format!("{}-{}{suffix}", key(dir), profile.name()))
    }
}

impl Cargo {
    /// Builds the crate in `dir` and copies its library to `to`. Gives the files that the compiler read.
    pub fn build_library(&self, dir: &Path, how: Manner, to: &Path) -> Result<Vec<PathBuf>> {
        let dir = real_crate_dir(dir)?;
        let workspace = self.workspace(&dir)?;
        let package = member(&workspace, &dir)?;
        let notice = format!("Building plugin `{}` with cargo", package.name);
        self.events.send(Event::Notice(&notice));
        let _held = self.hold_target()?;
        let build = self.build_checked(&workspace, &dir, &[package], how)?;
        let library = build.library(package)?;
        copy_atomically(library, to).map_err(|cause| Error::io("write", to, cause))?;
        let sources = cargo::sources(library)?.into_iter();
        let sources = sources.map(|path| workspace.workspace_root.join(path));
        Ok((sources.filter(|path| !path.starts_with(&workspace.target_directory))).collect())
    }
}

fn member<'a>(workspace: &'a CargoWorkspace, dir: &Path) -> Result<&'a Package> {
    workspace.member(dir).unwrap_or_else(|| {
        let message = format!("{} is a cargo workspace, not a crate", dir.display());
        Err(Error::new(message).help("name the folder of the member that is the plugin"))
    })
}

fn real_crate_dir(dir: &Path) -> Result<PathBuf> {
    let real = dir.canonicalize().ok();
    real.filter(|dir| dir.join("Cargo.toml").is_file())
        .ok_or_else(|| {
            Error::new(format!("there is no Cargo.toml in {}", dir.display()))
                .help("name the folder of a plugin crate; `tenon plugin new` writes one")
        })
}
