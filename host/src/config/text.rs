//! Reads a text or properties file as people save it, with errors that name the file.
//!
//! The result has no byte-order mark and only `\n` line ends, so a file means the same whichever
//! editor wrote it.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::sync::Arc;

pub use tenon_text::Fallback;
use tenon_text::{BadEscape, Pair, decode};

use crate::error::{Error, Result};
use crate::source::{SourceFile, Span};

const MAX_MEBIBYTES: u64 = 64;

/// The decoded file, or nothing if there is no such file.
pub fn read_text(path: &Path, fallback: Fallback) -> Result<Option<Arc<SourceFile>>> {
    let bytes = match read_bytes(path) {
        Ok(bytes) => bytes,
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(None);
        }
        Err(cause) => return Err(Error::io("read", path, cause)),
    };
    let text = decode(bytes, fallback).map_err(|cause| {
        Error::new(format!("cannot read {}: {cause}", path.display()))
            .help("save the file as UTF-8")
    })?;
    let path = path.to_owned();
    Ok(Some(Arc::new(SourceFile { path, text })))
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    // Checked before opening, because opening a named pipe would wait for ever.
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > MAX_MEBIBYTES << 20 {
        let excess = format!("it is larger than the limit of {MAX_MEBIBYTES} MiB");
        return Err(io::Error::other(excess));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    let file = File::open(path)?;
    file.take(metadata.len()).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Each name with its value and the place where its line starts, in file order.
pub fn parse_properties(file: &Arc<SourceFile>) -> Result<Vec<(String, String, Span)>> {
    let pairs = tenon_text::properties(&file.text).map_err(|BadEscape { at }| {
        // The place goes into the message, because quoting the line could show a password.
        let place = Span::new(file, at);
        let message = format!("{place}: `\\u` must be followed by four hexadecimal digits");
        Error::new(message).help("write a plain backslash as `\\\\`")
    })?;
    let placed = |Pair { key, value, at }| (key, value, Span::new(file, at));
    Ok(pairs.into_iter().map(placed).collect())
}
