//! Reading and writing local files: bounded reads and atomic writes.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use tempfile::NamedTempFile;
use tenon_text::Fallback;

use crate::{Error, Result};

/// The largest POM, module file, version list, catalog or lock file.
pub const MAX_DOCUMENT_BYTES: u64 = 32 << 20;

/// Reads a file of up to [`MAX_DOCUMENT_BYTES`].
pub fn read_document(path: &Path) -> Result<Vec<u8>> {
    // Opening a named pipe would wait for ever.
    if !path.metadata().map_err(Error::io("read", path))?.is_file() {
        return Err(Error::at(path.display(), "is not a regular file"));
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_DOCUMENT_BYTES + 1).read_to_end(&mut bytes))
        .map_err(Error::io("read", path))?;
    if bytes.len() as u64 > MAX_DOCUMENT_BYTES {
        let limit = MAX_DOCUMENT_BYTES >> 20;
        return Err(Error::at(
            path.display(),
            format_args!("is over the limit of {limit} MiB"),
        ));
    }
    Ok(bytes)
}

/// As [`read_document`], for UTF-8 or UTF-16.
pub fn read_text(path: &Path) -> Result<String> {
    decode_text(read_document(path)?, path.display())
}

/// Decodes UTF-8 or UTF-16. `place` names the file in errors.
pub fn decode_text(bytes: Vec<u8>, place: impl Display) -> Result<String> {
    tenon_text::decode(bytes, Fallback::Refuse)
        .map_err(|cause| Error::at(place, format_args!("{cause}; save it as UTF-8")))
}

/// A file that becomes `target` only once it is complete.
pub(crate) fn draft_of(target: &Path) -> Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
    let mut builder = tempfile::Builder::new();
    // Temporary files are private by default, but a repository is for others to read.
    builder.permissions(tenon_os::mode::permissions(0o666));
    builder
        .tempfile_in(folder)
        .map_err(Error::io("write in", folder))
}

pub(crate) fn commit(draft: NamedTempFile, target: &Path) -> Result<()> {
    draft
        .persist(target)
        .map(drop)
        .map_err(|failed| Error::io("write", target)(failed.error))
}

/// Writes a file so that readers see the old one or the whole new one.
pub fn write_atomically(target: &Path, mut content: impl Read) -> Result<()> {
    let mut draft = draft_of(target)?;
    io::copy(&mut content, &mut draft).map_err(Error::io("write", target))?;
    commit(draft, target)
}
