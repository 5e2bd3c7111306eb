//! What a plugin crate's library was built from, so that cargo starts only when that has changed.
//!
//! Tracked by content: the sources of the crate and its path dependencies, their manifests, the
//! lock file, cargo's and rustup's settings files, and the variables that hold compiler flags. The
//! compiler's version is left out: a library keeps working whichever one built it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use tenon_os::Stamp;
use tenon_plugin_protocol::OsText;

use super::cargo::{self, Build, CargoWorkspace};
use crate::error::Result;
use crate::loader::store::{Hash, hash_of};

/// Files that affect a build from the crate's folder or any above it.
const SETTINGS: [&str; 4] = [
    ".cargo/config.toml",
    ".cargo/config",
    "rust-toolchain.toml",
    "rust-toolchain",
];

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Content {
    Absent,
    Hashed(#[serde(with = "serde_bytes")] Hash),
    /// It could not be read, or changed while cargo ran. It counts as changed.
    Unknown,
}

#[derive(Serialize, Deserialize)]
struct CrateInput {
    path: OsText,
    stamp: Option<[u64; 4]>,
    content: Content,
}

impl CrateInput {
    fn path(&self) -> &Path {
        Path::new(&self.path.0)
    }

    fn has_changed(&self) -> bool {
        let is_untouched = self.stamp.is_some() && self.stamp == stamp(self.path());
        self.content == Content::Unknown || !(is_untouched || self.content == content(self.path()))
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct CrateRecord {
    inputs: Vec<CrateInput>,
    flags: Vec<Option<OsText>>,
    /// The folders of the local packages, by cargo's ID.
    packages: BTreeMap<String, PathBuf>,
    finished: SystemTime,
}

impl CrateRecord {
    /// Describes the build of the crate in `dir` that began at `started` and has just ended.
    pub(super) fn new(
        dir: &Path,
        library: &Path,
        workspace: &CargoWorkspace,
        build: &Build,
        started: SystemTime,
    ) -> Result<CrateRecord> {
        let root = &workspace.workspace_root;
        let sources = cargo::sources(library)?.into_iter();
        let mut paths: BTreeSet<PathBuf> = sources.map(|path| root.join(path)).collect();
        paths.retain(|path| !path.starts_with(&workspace.target_directory));
        let mut packages = BTreeMap::new();
        for (artifact, package) in build.local() {
            // A manifest inherits from its workspace's, which may be any of those above it.
            paths.extend(package.ancestors().map(|dir| dir.join("Cargo.toml")));
            paths.insert(package.join("build.rs"));
            packages.insert(artifact.package_id.clone(), package.to_owned());
        }
        paths.extend(
            dir.ancestors()
                .flat_map(|dir| SETTINGS.map(|name| dir.join(name))),
        );
        let lock = root.join("Cargo.lock");
        paths.insert(lock.clone());

        let input = |path: PathBuf| {
            let (stamp, mut content) = (stamp(&path), content(&path));
            // Cargo itself writes the lock file.
            if path != lock
                && fs::metadata(&path).is_ok_and(|now| Stamp::of(&now).is_changed_after(started))
            {
                content = Content::Unknown;
            }
            CrateInput {
                path: OsText(path.into()),
                stamp,
                content,
            }
        };
        Ok(CrateRecord {
            inputs: paths.into_iter().map(input).collect(),
            flags: flags(),
            packages,
            finished: SystemTime::now(),
        })
    }

    pub(super) fn is_current(&self) -> bool {
        self.flags == flags() && !self.inputs.iter().any(CrateInput::has_changed)
    }

    /// The packages with a source that changed under an old date, as when a backup is moved back.
    /// Cargo goes by dates, and would take them for compiled.
    pub(super) fn backdated_packages(&self) -> BTreeSet<&str> {
        let is_backdated = |input: &&CrateInput| {
            let date = fs::metadata(input.path()).and_then(|metadata| metadata.modified());
            date.is_ok_and(|date| date <= self.finished) && input.has_changed()
        };
        let owners = |input: &CrateInput| {
            let packages = self.packages.iter();
            let holders = packages.filter(|(_, dir)| input.path().starts_with(dir));
            match holders.max_by_key(|(_, dir)| dir.as_os_str().len()) {
                Some((id, _)) => vec![id.as_str()],
                None => self.packages.keys().map(String::as_str).collect(),
            }
        };
        self.inputs
            .iter()
            .filter(is_backdated)
            .flat_map(owners)
            .collect()
    }

    /// The inputs that existed.
    pub(super) fn files(&self) -> impl Iterator<Item = PathBuf> {
        let inputs = self.inputs.iter();
        inputs
            .filter(|input| input.content != Content::Absent)
            .map(|input| input.path().to_owned())
    }
}

fn flags() -> Vec<Option<OsText>> {
    let names = [
        "RUSTFLAGS",
        "CARGO_ENCODED_RUSTFLAGS",
        "CARGO_BUILD_RUSTFLAGS",
    ];
    names.map(|name| std::env::var_os(name).map(OsText)).into()
}

/// A folder has no stamp, because its metadata says nothing of the files below it.
fn stamp(path: &Path) -> Option<[u64; 4]> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some(Stamp::if_settled(&metadata)?.numbers())
}

pub(super) fn content(path: &Path) -> Content {
    let of_file = |path: &Path| hash_of(&File::open(path).ok()?, path).ok();
    // A build script may name a whole folder.
    let of_folder = || {
        let mut hasher = blake3::Hasher::new();
        for entry in walkdir::WalkDir::new(path).sort_by_file_name() {
            let entry = entry.ok()?;
            hasher.update(entry.path().as_os_str().as_encoded_bytes());
            if entry.path().is_file() {
                hasher.update(&of_file(entry.path())?);
            }
        }
        Some(hasher.finalize().into())
    };
    let hash = match fs::metadata(path) {
        Err(_) => return Content::Absent,
        Ok(metadata) if metadata.is_file() => of_file(path),
        Ok(_) => of_folder(),
    };
    hash.map_or(Content::Unknown, Content::Hashed)
}
