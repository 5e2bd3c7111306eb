//! Between flat listings of files and the protocol's Merkle trees of directories.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, percent_encode};
use prost::Message;
use tenon_cache::{Listing, Node};

use crate::blob::BlobId;
use crate::{Error, api};

/// A few nested directories that refer to each other twice describe more files than any disk holds.
const MAX_NODES: usize = 2_000_000;
const MAX_PATH_BYTES: usize = 256 << 20;

/// How file names and link targets are written as the protocol's UTF-8 strings.
#[derive(Clone, Copy)]
pub(crate) enum Spelling {
    /// As they are, for a worker to act on. Those that are not UTF-8 cannot be sent.
    Verbatim,
    /// Percent-encoded, for results that only Tenon reads. This carries any name, and absolute
    /// links on servers that forbid them.
    Escaped,
}

impl Spelling {
    pub(crate) fn write(self, name: impl AsRef<OsStr>) -> Result<String, Error> {
        const ESCAPED: &AsciiSet = &CONTROLS.add(b'%').add(b'/');
        let name = name.as_ref();
        match self {
            Self::Escaped => Ok(percent_encode(name.as_encoded_bytes(), ESCAPED).to_string()),
            Self::Verbatim => name
                .to_str()
                .map(str::to_owned)
                .ok_or_else(|| Error::Unsupported(format!("the name {name:?} is not UTF-8"))),
        }
    }

    pub(crate) fn read(self, name: &str) -> PathBuf {
        match self {
            Self::Escaped => {
                tenon_os::bytes::into_os_string(percent_decode_str(name).collect()).into()
            }
            Self::Verbatim => name.into(),
        }
    }
}

/// A mode as the protocol has it: one bit, and a property only where that bit does not say it all.
pub(crate) fn write_mode(mode: u32) -> (bool, Option<api::NodeProperties>) {
    let is_executable = mode & 0o100 != 0;
    let properties = (mode != read_mode(is_executable, None)).then(|| api::NodeProperties {
        unix_mode: Some(api::UInt32Value { value: mode }),
        ..Default::default()
    });
    (is_executable, properties)
}

pub(crate) fn read_mode(is_executable: bool, properties: Option<&api::NodeProperties>) -> u32 {
    let plain = if is_executable { 0o755 } else { 0o644 };
    properties
        .and_then(|properties| properties.unix_mode)
        .map_or(plain, |mode| mode.value)
}

/// Builds the tree that holds `nodes`, in canonical form, adding the directories above them.
/// Their paths are relative and hold plain names only.
pub(crate) fn build(nodes: Listing<BlobId>, spelling: Spelling) -> Result<api::Tree, Error> {
    let mut all: BTreeMap<PathBuf, Node<BlobId>> = nodes.into_iter().collect();
    let parents: HashSet<&Path> = all
        .keys()
        .flat_map(|path| path.ancestors().skip(1))
        .collect();
    for parent in parents.into_iter().map(Path::to_owned).collect::<Vec<_>>() {
        all.insert(parent, Node::Dir);
    }

    // In reverse order, all that a directory holds comes before the directory itself.
    let mut open: HashMap<&Path, api::Directory> = HashMap::new();
    let mut children = Vec::new();
    let mut seen = HashSet::new();
    for (path, node) in all.iter().rev() {
        let (Some(parent), Some(name)) = (path.parent(), path.file_name()) else {
            continue;
        };
        let name = spelling.write(name)?;
        match node {
            Node::File { digest, mode } => {
                let (is_executable, node_properties) = write_mode(*mode);
                let digest = Some(digest.to_api());
                let file = api::FileNode {
                    name,
                    digest,
                    is_executable,
                    node_properties,
                };
                open.entry(parent).or_default().files.push(file);
            }
            Node::Link { target } => {
                let target = spelling.write(target)?;
                let link = api::SymlinkNode {
                    name,
                    target,
                    node_properties: None,
                };
                open.entry(parent).or_default().symlinks.push(link);
            }
            Node::Dir => {
                let directory = sorted(open.remove(path.as_path()));
                let id = BlobId::of(&directory.encode_to_vec());
                let node = api::DirectoryNode {
                    name,
                    digest: Some(id.to_api()),
                };
                open.entry(parent).or_default().directories.push(node);
                if seen.insert(id) {
                    children.push(directory);
                }
            }
        }
    }
    Ok(api::Tree {
        root: Some(sorted(open.remove(Path::new("")))),
        children,
    })
}

fn sorted(directory: Option<api::Directory>) -> api::Directory {
    let mut directory = directory.unwrap_or_default();
    directory.files.sort_by(|a, b| a.name.cmp(&b.name));
    directory.directories.sort_by(|a, b| a.name.cmp(&b.name));
    directory.symlinks.sort_by(|a, b| a.name.cmp(&b.name));
    directory
}

/// Lists an encoded tree. Whether the paths are safe is for `unpack` to check.
pub(crate) fn list(encoded: &[u8], spelling: Spelling) -> Result<Listing<BlobId>, Error> {
    let tree = api::Tree::decode(encoded).map_err(Error::damaged)?;
    let root = tree.root.unwrap_or_default();
    let empty = api::Directory::default();
    let directories: HashMap<BlobId, &api::Directory> = (tree.children.iter().chain([&empty]))
        .map(|directory| (BlobId::of(&directory.encode_to_vec()), directory))
        .collect();

    let mut listing = vec![(PathBuf::new(), Node::Dir)];
    let mut path_bytes = 0;
    let mut pending = vec![(PathBuf::new(), &root)];
    while let Some((path, directory)) = pending.pop() {
        let mut add = |name: &str, node| {
            let child = path.join(spelling.read(name));
            path_bytes += child.as_os_str().len();
            if listing.len() >= MAX_NODES || path_bytes > MAX_PATH_BYTES {
                return Err(Error::damaged(format!(
                    "a folder is over the limit of {MAX_NODES} entries, or {} MiB of paths",
                    MAX_PATH_BYTES >> 20
                )));
            }
            listing.push((child.clone(), node));
            Ok(child)
        };
        for file in &directory.files {
            let digest = BlobId::from_reply(file.digest.as_ref())?;
            let mode = read_mode(file.is_executable, file.node_properties.as_ref());
            add(&file.name, Node::File { digest, mode })?;
        }
        for link in &directory.symlinks {
            add(
                &link.name,
                Node::Link {
                    target: spelling.read(&link.target),
                },
            )?;
        }
        for node in &directory.directories {
            let child = directories.get(&BlobId::from_reply(node.digest.as_ref())?);
            let child =
                child.ok_or_else(|| Error::damaged("a tree lacks one of its directories"))?;
            pending.push((add(&node.name, Node::Dir)?, child));
        }
    }
    Ok(listing)
}
