//! Makes it safe for unrelated crates to build in one target folder.
//!
//! Cargo knows a local package by its name and its path within its workspace, and goes by dates. So
//! it would take one checkout's plugin for another's. The folder therefore has a list of what each
//! file in it was compiled from, and what cargo reuses against that list is compiled again.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::cargo::{self, Build, Cargo, CargoWorkspace, Manner, Package};
use super::record::{Content, content};
use crate::error::{Error, Result};
use crate::events::Event;
use crate::loader::store::{hold_lock, read_record, write_record};

/// The list's name. The number is the version of its format.
const LIST: &str = "compiled-from-1";

/// What one file in the target folder was compiled from.
#[derive(Serialize, Deserialize)]
struct CompiledFrom {
    dir: PathBuf,
    /// The sources, by their paths from `dir`. Cargo names none after a build that failed.
    sources: Option<Vec<(PathBuf, Content)>>,
}

impl CompiledFrom {
    /// A dependency may be a copy of another, as the API in each new plugin is. A workspace's own
    /// packages are never taken from elsewhere, since they may have compiled their path in.
    fn stands_for(&self, dir: &Path, is_member: bool) -> bool {
        let Some(sources) = &self.sources else {
            return self.dir == dir;
        };
        let is_same = |(path, old): &(PathBuf, Content)| {
            *old != Content::Unknown && content(&dir.join(path)) == *old
        };
        (self.dir == dir || !is_member) && sources.iter().all(is_same)
    }
}

impl Cargo {
    /// Keeps other builds out of the shared folder, from before a build until its library is copied.
    pub(super) fn hold_target(&self) -> Result<Option<File>> {
        let tell =
            || (self.events).send(Event::Notice("Waiting for another build of plugin crates"));
        let hold = |dir: &PathBuf| hold_lock(&dir.join("tenon-lock"), tell);
        self.shared_target.as_ref().map(hold).transpose()
    }

    /// As [`Cargo::build`], for one who holds the target folder.
    pub(super) fn build_checked(
        &self,
        workspace: &CargoWorkspace,
        dir: &Path,
        packages: &[&Package],
        how: Manner,
    ) -> Result<Build> {
        let Some(path) = self.shared_target.as_ref().map(|dir| dir.join(LIST)) else {
            return self.build(dir, packages, how);
        };
        let mut list: BTreeMap<PathBuf, CompiledFrom> = read_record(&path).unwrap_or_default();
        // Should the process die while cargo runs, no list may describe what has been replaced.
        let _ = fs::remove_file(&path);
        let mut build = self.build(dir, packages, how)?;
        let mistaken = check(&mut list, workspace, packages, &build);
        if !mistaken.is_empty() {
            (mistaken.iter()).try_for_each(|package| self.forget(dir, package, how.profile))?;
            build = self.build(dir, packages, how)?;
            check(&mut list, workspace, packages, &build);
        }
        write_record(&path, &list).map_err(|cause| Error::io("write", &path, cause))?;
        Ok(build)
    }
}

/// Adds to the list what a build has compiled, and gives the packages that it should not have reused.
fn check(
    list: &mut BTreeMap<PathBuf, CompiledFrom>,
    workspace: &CargoWorkspace,
    packages: &[&Package],
    build: &Build,
) -> BTreeSet<String> {
    let of_package = |package: &&Package| cargo::sources(build.library(package).ok()?).ok();
    let sources: Option<Vec<_>> = packages.iter().map(of_package).collect();
    let sources = sources.map(|all| {
        let all = all
            .iter()
            .flatten()
            .map(|it| workspace.workspace_root.join(it));
        BTreeSet::from_iter(all.filter(|it| !it.starts_with(&workspace.target_directory)))
    });
    let owner = |path: &Path| {
        let dirs = build.local().map(|(_, dir)| dir);
        (dirs.filter(|dir| path.starts_with(dir))).max_by_key(|dir| dir.as_os_str().len())
    };
    let mut mistaken = BTreeSet::new();
    for (artifact, dir) in build.local() {
        let Some(file) = artifact.filenames.first() else {
            continue;
        };
        let is_member = workspace.package_in(dir).is_some();
        if artifact.fresh
            && !list
                .get(file)
                .is_some_and(|it| it.stands_for(dir, is_member))
        {
            mistaken.insert(artifact.package_id.clone());
        } else if !artifact.fresh || sources.is_some() {
            let sources = sources.as_ref().map(|all| {
                // A file outside every package may belong to any.
                let own = all.iter().filter(|it| owner(it).is_none_or(|it| it == dir));
                let own = own.map(|path| path.strip_prefix(dir).unwrap_or(path));
                let own = own.chain([Path::new("Cargo.toml")]);
                Vec::from_iter(own.map(|path| (path.to_owned(), content(&dir.join(path)))))
            });
            let dir = dir.to_owned();
            list.insert(file.clone(), CompiledFrom { dir, sources });
        }
    }
    mistaken
}
