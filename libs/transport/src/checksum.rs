//! The checksums that repositories and lock files keep.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use crate::{Error, Result};

/// A checksum that repositories keep beside each file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Algorithm {
    Sha1,
    Sha256,
    Sha512,
    Md5,
}

impl Algorithm {
    /// Most widespread first, so that a download usually costs one further request.
    pub const ALL: [Self; 4] = [Self::Sha1, Self::Sha256, Self::Sha512, Self::Md5];

    /// The ending of the file that holds it.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Sha1 => "sha1",
            Self::Sha256 => "sha256",
            Self::Sha512 => "sha512",
            Self::Md5 => "md5",
        }
    }

    /// How many digits it has.
    pub fn hex_length(self) -> usize {
        match self {
            Self::Sha1 => 40,
            Self::Sha256 => 64,
            Self::Sha512 => 128,
            Self::Md5 => 32,
        }
    }

    /// The checksum in lower-case hexadecimal.
    pub fn of_bytes(self, bytes: &[u8]) -> String {
        let mut hasher = self.hasher();
        hasher.update(bytes);
        hasher.hex()
    }

    /// That of a file's content.
    pub fn of_file(self, path: &Path) -> Result<String> {
        let mut hasher = self.hasher();
        let file = File::open(path).map_err(Error::io("read", path))?;
        let mut file = BufReader::with_capacity(64 << 10, file);
        loop {
            let piece = file.fill_buf().map_err(Error::io("read", path))?;
            if piece.is_empty() {
                return Ok(hasher.hex());
            }
            hasher.update(piece);
            let length = piece.len();
            file.consume(length);
        }
    }

    /// Finds the digest in any of the forms that `sha1sum`, BSD tools and Maven write.
    pub fn find_in(self, text: &[u8]) -> Option<String> {
        let mut words = text.split(|byte| !byte.is_ascii_hexdigit());
        let digest = words.find(|word| word.len() == self.hex_length())?;
        Some(String::from_utf8_lossy(digest).to_lowercase())
    }

    /// Checks a file against a repository's checksum. `address` names it in the error.
    pub fn verify(self, file: &Path, address: &str, expected: &str) -> Result<()> {
        let (name, actual) = (self.extension(), self.of_file(file)?);
        if actual == expected {
            return Ok(());
        }
        let problem =
            format!("its {name} checksum is {actual}, but the repository says {expected}");
        Err(Error::at(address, problem))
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
