//! Reading and writing local files: bounded reads, atomic writes, checksums.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::{Error, Result};

/// The largest POM, module file, version list, catalog or lock file.
pub(crate) const MAX_DOCUMENT_BYTES: u64 = 32 << 20;

pub(crate) fn read_document(path: &Path) -> Result<Vec<u8>> {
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

/// Reads UTF-8, or whatever a byte-order mark announces.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let bytes = read_document(path)?;
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => Ok(text.into_owned()),
        (_, encoding, true) => {
            let problem = format!("is not valid {}; save it as UTF-8", encoding.name());
            Err(Error::at(path.display(), problem))
        }
    }
}

/// A file that becomes `target` only once it is complete.
pub(crate) fn draft_of(target: &Path) -> Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
    let mut builder = tempfile::Builder::new();
    // Temporary files are private by default, but a repository is for others to read.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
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

pub(crate) fn write_atomically(target: &Path, mut content: impl Read) -> Result<()> {
    let mut draft = draft_of(target)?;
    io::copy(&mut content, &mut draft).map_err(Error::io("write", target))?;
    commit(draft, target)
}

/// A checksum that repositories keep beside each file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Algorithm {
    Sha1,
    Sha256,
    Sha512,
    Md5,
}

impl Algorithm {
    /// Most widespread first, so that a download usually costs one further request.
    pub(crate) const ALL: [Self; 4] = [Self::Sha1, Self::Sha256, Self::Sha512, Self::Md5];

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Sha1 => "sha1",
            Self::Sha256 => "sha256",
            Self::Sha512 => "sha512",
            Self::Md5 => "md5",
        }
    }

    pub(crate) fn hex_length(self) -> usize {
        match self {
            Self::Sha1 => 40,
            Self::Sha256 => 64,
            Self::Sha512 => 128,
            Self::Md5 => 32,
        }
    }

    pub(crate) fn of_bytes(self, bytes: &[u8]) -> String {
        let mut hasher = self.hasher();
        hasher.update(bytes);
        hasher.hex()
    }

    pub(crate) fn of_file(self, path: &Path) -> Result<String> {
        let mut hasher = self.hasher();
        File::open(path)
            .and_then(|mut file| io::copy(&mut file, &mut hasher))
            .map_err(Error::io("read", path))?;
        Ok(hasher.hex())
    }

    fn hasher(self) -> Hasher {
        use ring::digest::{Context, SHA1_FOR_LEGACY_USE_ONLY, SHA256, SHA512};
        match self {
            Self::Sha1 => Hasher::Sha(Context::new(&SHA1_FOR_LEGACY_USE_ONLY)),
            Self::Sha256 => Hasher::Sha(Context::new(&SHA256)),
            Self::Sha512 => Hasher::Sha(Context::new(&SHA512)),
            Self::Md5 => Hasher::Md5(md5::Context::new()),
        }
    }
}

enum Hasher {
    Sha(ring::digest::Context),
    Md5(md5::Context),
}

impl Hasher {
    fn update(&mut self, bytes: &[u8]) {
        match self {
            Self::Sha(context) => context.update(bytes),
            Self::Md5(context) => context.consume(bytes),
        }
    }

    fn hex(self) -> String {
        let digest = match self {
            Self::Sha(context) => context.finish().as_ref().to_vec(),
            Self::Md5(context) => context.finalize().to_vec(),
        };
        digest.iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
