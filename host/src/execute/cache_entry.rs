//! A task's result in the form that caches take, and what it gives away.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tenon_cache::{Digest, Listing, Node, file_mentions};
use tenon_plugin_protocol::{decode, encode};

use super::codec::{bytes_of, path_of};
use super::outputs::remove_all;
use super::track::{Contents, Entry, FileKind, Snapshot};
use super::transcript::Transcript;
use crate::error::{Error, Result};
use crate::plan::Output;

/// What an entry holds besides the outputs.
#[derive(Default, Serialize, Deserialize)]
pub struct Note {
    pub transcript: Transcript,
    /// Present in an entry that only leads to the result.
    #[serde(with = "serde_bytes")]
    pub discovered: Vec<u8>,
    #[serde(skip)]
    pub is_from_afar: bool,
}

/// Most tasks have nothing to note, and then there is no file.
pub fn put_note(path: &Path, note: &Note) -> Result<Listing> {
    if note.transcript.is_empty() && note.discovered.is_empty() {
        return Ok(Listing::new());
    }
    let bytes = encode(note);
    fs::write(path, &bytes).map_err(|cause| Error::io("write", path, cause))?;
    Ok(vec![(
        PathBuf::new(),
        Node::File {
            digest: Digest::of(&bytes),
            mode: 0o600,
        },
    )])
}

pub fn take_note(path: &Path) -> Result<Note> {
    match path.symlink_metadata() {
        Err(_) => Ok(Note::default()),
        Ok(found) => {
            let bytes = found.is_file().then(|| fs::read(path).ok()).flatten();
            remove_all(path)?;
            let note = bytes.and_then(|bytes| decode(&bytes).ok());
            note.ok_or_else(|| Error::new("its record of the task's output cannot be read"))
        }
    }
}

/// The outputs as the cache lists them, if it can hold them all.
pub fn listings(outputs: &Snapshot) -> Option<Vec<Listing>> {
    let node = |entry: &Entry<'_>| {
        let state = entry.state;
        let node = match (state.kind, state.link) {
            (FileKind::File, []) => Node::File {
                digest: state.digest?,
                mode: state.mode.into(),
            },
            (FileKind::Dir, []) => Node::Dir,
            (FileKind::Nothing, [_, ..]) => Node::Link {
                target: path_of(state.link).to_owned(),
            },
            _ => return None,
        };
        Some((path_of(entry.relative).to_owned(), node))
    };
    let roots = Contents::of(&outputs.bytes).roots;
    roots
        .iter()
        .map(|root| root.entries.iter().map(node).collect())
        .collect()
}

/// Whether `text` occurs in a result's files, names or links, or in what the task printed.
pub fn mentions(
    text: &[u8],
    outputs: &[Output],
    listings: &[Listing],
    transcript: &Transcript,
) -> Result<bool> {
    let is_in = |bytes: &[u8]| memchr::memmem::find(bytes, text).is_some();
    if transcript.texts().any(is_in) {
        return Ok(true);
    }
    for (output, listing) in outputs.iter().zip(listings) {
        for (relative, node) in listing {
            let is_mentioned = match node {
                Node::Dir => false,
                Node::Link { target } => is_in(bytes_of(target)),
                Node::File { .. } => {
                    let path = tenon_cache::path_under(&output.path, relative);
                    file_mentions(&path, path_of(text)).map_err(|e| Error::io("read", &path, e))?
                }
            };
            if is_mentioned || is_in(bytes_of(relative)) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
