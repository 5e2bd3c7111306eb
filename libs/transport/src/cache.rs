//! The layout of the download cache, which all of a user's builds share.
//!
//! A file appears only whole and verified, by rename. Each repository has a folder of its own, so
//! one repository can never supply a file in another's name. A file's modification time is when it
//! was last known to be current.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::checksum::Algorithm;
use crate::files::write_atomically;
use crate::{Error, Repository, Result};

/// A release with another layout uses another folder.
const FORMAT: &str = "maven-1";

/// The cache's knowledge of one file in one repository.
pub(crate) struct Entry {
    pub(crate) file: PathBuf,
    /// Exists if the repository said that it lacks the file.
    absence: PathBuf,
    lock: PathBuf,
}

/// What the repository answered, and when.
pub(crate) struct Answer {
    pub(crate) present: bool,
    pub(crate) at: SystemTime,
}

impl Entry {
    pub(crate) fn new(cache: &Path, repository: &Repository, path: &str) -> Self {
        let short_hash = |text: &str| {
            let mut hash = Algorithm::Sha256.of_bytes(text.as_bytes());
            hash.truncate(24);
            hash
        };
        let root = cache.join(FORMAT).join(short_hash(&repository.to_string()));
        let name = short_hash(path);
        Self {
            file: root.join("files").join(path),
            absence: root.join("absent").join(&name),
            lock: root.join("locks").join(&name),
        }
    }

    pub(crate) fn last_answer(&self) -> Option<Answer> {
        let answer = |path: &Path, present| {
            let found = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
            Some(Answer {
                present,
                at: found.modified().ok()?,
            })
        };
        answer(&self.file, true).or_else(|| answer(&self.absence, false))
    }

    /// Keeps other threads and builds from downloading the same file until the result is dropped.
    pub(crate) fn lock(&self) -> Result<File> {
        let open = || {
            self.lock.parent().map(fs::create_dir_all).transpose()?;
            File::create(&self.lock)
        };
        let file = open().map_err(Error::io("create", &self.lock))?;
        // Without locks, as on some network file systems, a file is at worst downloaded twice.
        let _ = file.lock();
        Ok(file)
    }

    pub(crate) fn record_absence(&self) -> Result<()> {
        remove(&self.file)?;
        write_atomically(&self.absence, std::io::empty())
    }

    /// Makes the next request for the file go to the repository.
    pub(crate) fn forget(&self) -> Result<()> {
        remove(&self.absence)?;
        remove(&self.file)
    }
}

fn remove(file: &Path) -> Result<()> {
    match fs::remove_file(file) {
        Err(cause) if file.is_file() => Err(Error::io("remove", file)(cause)),
        _ => Ok(()),
    }
}
