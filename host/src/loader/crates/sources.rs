//! A plugin crate's sources as one archive, for the platforms that have no published library.
//!
//! `cargo package` would drop path dependencies, such as the API that a new plugin carries. So the
//! archive holds each local package as it is, in the same places relative to each other.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use toml::{Table, Value};

use super::cargo::{Cargo, CargoWorkspace};
use super::real_crate_dir;
use crate::config::normalize;
use crate::error::{Error, Result};
use crate::events::Event;

/// The archive's first file, which holds the path of the plugin's crate within it.
const POINTER: &str = ".tenon-crate";
const MANIFEST: &str = "Cargo.toml";
const MAX_UNPACKED_BYTES: u64 = 1 << 30;

impl Cargo {
    /// Packs the crate in `dir` with the local packages that it names. `compiled` is what the compiler
    /// read, which may be more than the packages list.
    pub fn pack_sources(&self, dir: &Path, compiled: &[PathBuf]) -> Result<Vec<u8>> {
        let dir = real_crate_dir(dir)?;
        let (mut files, mut packages) = (BTreeSet::new(), BTreeSet::new());
        let mut workspaces: Vec<CargoWorkspace> = Vec::new();
        let mut pending = vec![dir.clone()];
        while let Some(next) = pending.pop() {
            if !workspaces.iter().any(|it| it.package_in(&next).is_some()) {
                let workspace = self.workspace(&next)?;
                let root = &workspace.workspace_root;
                pending.extend(workspace.package_in(root).map(|_| root.clone()));
                pending.extend(patches(root)?);
                files.extend([MANIFEST, "Cargo.lock"].map(|name| root.join(name)));
                workspaces.push(workspace);
            }
            let package = workspaces.iter().find_map(|it| it.package_in(&next));
            let Some(package) = package.filter(|_| packages.insert(next.clone())) else {
                continue;
            };
            // Cargo would list an `.env` that git does not ignore.
            let is_hidden = |path: &PathBuf| {
                path.iter()
                    .any(|it| it.as_encoded_bytes().starts_with(b"."))
            };
            let listed = self
                .files(&next, package, &workspaces[0].target_directory)?
                .into_iter();
            files.extend(listed.filter(|it| !is_hidden(it)).map(|it| next.join(it)));
            let manifest = read(&package.manifest_path)?;
            for path in package
                .dependencies
                .iter()
                .filter_map(|it| it.path.as_ref())
            {
                if !manifest.contains(&*path.to_string_lossy()) {
                    pending.push(path.clone());
                    continue;
                }
                let (name, path) = (&package.name, path.display());
                let message = format!(
                    "`{name}` names the absolute path {path}, so its sources build only where that exists"
                );
                self.events.send(Event::Warning(&Error::new(message)));
            }
        }
        let top = dir
            .ancestors()
            .find(|top| files.iter().all(|it| it.starts_with(top)));
        let top = top.unwrap_or(&dir);
        files.extend(
            compiled
                .iter()
                .map(|it| normalize(it))
                .filter(|it| it.starts_with(top)),
        );
        files.retain(|file| file.is_file());

        let mut rewritten = BTreeMap::new();
        for workspace in &workspaces {
            let root = &workspace.workspace_root;
            let is_member = |dir: &&PathBuf| *dir != root && workspace.package_in(dir).is_some();
            let members = packages.iter().filter(is_member);
            let members = Vec::from_iter(members.map(|dir| portable(dir, root)));
            let path = root.join(MANIFEST);
            rewritten.extend(with_members(&path, members)?.map(|text| (path, text)));
        }
        let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::default()));
        let failed = |cause| Error::io("pack the sources in", top, cause);
        add(&mut archive, POINTER, portable(&dir, top).as_bytes()).map_err(failed)?;
        for file in &files {
            let bytes = match rewritten.remove(file) {
                Some(text) => text.into_bytes(),
                None => fs::read(file).map_err(|cause| Error::io("read", file, cause))?,
            };
            add(&mut archive, &portable(file, top), &bytes).map_err(failed)?;
        }
        (archive.into_inner().and_then(GzEncoder::finish)).map_err(failed)
    }
}

/// Unpacks an archive of [`Cargo::pack_sources`], and gives the folder of the plugin's crate.
pub(in crate::loader) fn unpack_sources(archive: &Path, into: &Path) -> Result<PathBuf> {
    let failed = |cause| Error::io("unpack", archive, cause);
    let bytes = GzDecoder::new(File::open(archive).map_err(failed)?).take(MAX_UNPACKED_BYTES);
    let mut files = tar::Archive::new(bytes);
    // Under old dates, cargo would take them for what it has compiled already.
    files.set_preserve_mtime(false);
    files.unpack(into).map_err(failed)?;
    let subdir = PathBuf::from(read(&into.join(POINTER))?);
    match subdir
        .components()
        .all(|it| matches!(it, Component::Normal(_)))
    {
        true => Ok(into.join(subdir)),
        false => Err(failed(io::Error::other("it names a crate outside itself"))),
    }
}

/// Equal sources give equal bytes: no owner, date or mode of the machine goes in.
fn add(archive: &mut tar::Builder<GzEncoder<Vec<u8>>>, name: &str, bytes: &[u8]) -> io::Result<()> {
    let mut header = tar::Header::new_gnu();
    header.set_size(bytes.len() as u64);
    header.set_mode(if bytes.starts_with(b"#!/") {
        0o755
    } else {
        0o644
    });
    header.set_mtime(1_000_000_000);
    archive.append_data(&mut header, name, bytes)
}

/// The path from `base`, with `/` on every system.
fn portable(path: &Path, base: &Path) -> String {
    let parts = path.strip_prefix(base).unwrap_or(path).iter();
    Vec::from_iter(parts.map(|part| part.to_string_lossy())).join("/")
}

/// The folders in a workspace's `[patch]`.
fn patches(root: &Path) -> Result<Vec<PathBuf>> {
    let manifest = parse(&root.join(MANIFEST))?;
    let registries = manifest.get("patch").and_then(Value::as_table);
    let lists = registries.into_iter().flat_map(Table::values);
    let entries = lists.filter_map(Value::as_table).flat_map(Table::values);
    let paths = entries.filter_map(|entry| entry.get("path")?.as_str());
    let relative = paths.filter(|path| Path::new(path).is_relative());
    Ok(relative.map(|path| normalize(&root.join(path))).collect())
}

/// A workspace's manifest with just these members, if it lists any. Cargo refuses one that is missing.
fn with_members(path: &Path, members: Vec<String>) -> Result<Option<String>> {
    let mut manifest = parse(path)?;
    let workspace = manifest.get_mut("workspace").and_then(Value::as_table_mut);
    let Some(workspace) = workspace.filter(|it| it.contains_key("members")) else {
        return Ok(None);
    };
    workspace.remove("default-members");
    workspace.insert("members".to_owned(), members.into());
    Ok(Some(manifest.to_string()))
}

fn parse(path: &Path) -> Result<Table> {
    let invalid = |cause| Error::new(format!("cannot read {}: {cause}", path.display()));
    read(path)?.parse().map_err(invalid)
}

fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).map_err(|cause| Error::io("read", path, cause))
}
