//! Remembers the work done on one library, such as dexing it, for every variant and project of a user.
//!
//! The build cache holds whole tasks, so it cannot help two variants that share only some of their
//! libraries. An entry here is a zip named by a hash of everything that went into it. Entries are
//! written atomically and checked when read; one that cannot be read or written is simply made anew.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use tenon_jvm::jar::{self, Entries};
use tenon_plugin_api::prelude::*;
use tenon_plugin_api::tracing;

use crate::files;

/// Beyond this size, the entries that were used longest ago are deleted.
const MAX_BYTES: u64 = 1 << 30;

/// A hash of all that decides an entry's content.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Key(blake3::Hash);

impl Key {
    pub fn of<T: AsRef<[u8]>>(parts: impl IntoIterator<Item = T>) -> Self {
        let mut hasher = blake3::Hasher::new();
        for part in parts {
            hasher
                .update(&part.as_ref().len().to_le_bytes())
                .update(part.as_ref());
        }
        Self(hasher.finalize())
    }

    pub fn of_entries(entries: &Entries) -> Self {
        Self::of(
            entries
                .iter()
                .flat_map(|(name, content)| [name.as_bytes(), content]),
        )
    }

    /// Enough of it to name a file.
    pub fn short(self) -> String {
        self.0.to_hex()[..12].to_owned()
    }

    pub fn of_file(path: &Path) -> Result<Self> {
        let hash = File::open(path)
            .and_then(|file| Ok(blake3::Hasher::new().update_reader(file)?.finalize()));
        Ok(Self(hash.with_context(|| {
            format!("cannot read {}", path.display())
        })?))
    }
}

impl AsRef<[u8]> for Key {
    fn as_ref(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

pub struct Store {
    /// Absent when the user has turned caching off.
    folder: Option<PathBuf>,
    grown: AtomicBool,
}

impl Store {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self {
            folder: folder.filter(|folder| fs::create_dir_all(folder).is_ok()),
            grown: AtomicBool::new(false),
        }
    }

    /// The entry of this kind and key. If there is none yet, `make` makes it.
    pub fn get(
        &self,
        kind: &str,
        key: Key,
        make: impl FnOnce() -> Result<Entries>,
    ) -> Result<Entries> {
        let Some(folder) = &self.folder else {
            return make();
        };
        let path = folder.join(format!(
            "{kind}-{}.zip",
            Key::of([env!("CARGO_PKG_VERSION").as_bytes(), key.as_ref()]).0
        ));
        if let Some(entries) = read(&path) {
            return Ok(entries);
        }
        // Another variant may be making the same entry right now; waiting is cheaper than doing it again.
        let lock_path = path.with_extension("lock");
        let _lock = File::create(&lock_path).and_then(|file| file.lock().map(|()| file));
        let entries =
            read(&path).map_or_else(|| make().inspect(|made| self.put(folder, &path, made)), Ok);
        let _ = fs::remove_file(lock_path);
        entries
    }

    fn put(&self, folder: &Path, path: &Path, entries: &Entries) {
        let write = || -> Result<()> {
            let partial = tempfile::NamedTempFile::new_in(folder)?.into_temp_path();
            files::write_stored(&partial, entries)?;
            Ok(partial.persist(path)?)
        };
        match write() {
            Ok(()) => self.grown.store(true, Ordering::Relaxed),
            Err(error) => tracing::info!("cannot keep {}: {error}", path.display()),
        }
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        if let Some(folder) = self
            .folder
            .as_ref()
            .filter(|_| self.grown.load(Ordering::Relaxed))
        {
            trim(folder, MAX_BYTES);
        }
    }
}

fn read(path: &Path) -> Option<Entries> {
    let file = File::open(path).ok()?;
    let _ = file.set_modified(SystemTime::now());
    // An entry that was trimmed away meanwhile reads as empty.
    jar::read(path).ok().filter(|_| path.exists())
}

fn trim(folder: &Path, max_bytes: u64) {
    let describe = |path: PathBuf| {
        let metadata = path.metadata().ok()?;
        Some((metadata.modified().ok()?, metadata.len(), path))
    };
    let mut entries: Vec<_> = files::list(folder)
        .unwrap_or_default()
        .into_iter()
        .filter_map(describe)
        .collect();
    entries.sort();
    let mut total = 0;
    for (_, size, path) in entries.into_iter().rev() {
        total += size;
        if total > max_bytes {
            let _ = fs::remove_file(path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_is_made_once_and_again_after_damage_or_trimming() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::new(Some(folder.path().into()));
        let get = |content: &str| {
            let entries = store.get("test", Key::of(["key"]), || {
                Ok([("a".into(), content.into())].into())
            });
            String::from_utf8(entries.unwrap().remove("a").unwrap()).unwrap()
        };
        assert_eq!([get("first"), get("second")], ["first", "first"]);

        let [entry] = &files::list(folder.path()).unwrap()[..] else {
            panic!("expected one file")
        };
        let mut bytes = files::read(entry).unwrap();
        let content = bytes.windows(5).position(|it| it == b"first").unwrap();
        bytes[content] = b'w';
        files::write(entry, bytes).unwrap();
        assert_eq!(get("third"), "third");

        trim(folder.path(), 1000);
        assert_eq!(get("fourth"), "third");
        trim(folder.path(), 10);
        assert_eq!(get("fifth"), "fifth");
    }
}
