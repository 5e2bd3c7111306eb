//! What the loader keeps between builds: findings about libraries, and the copies that it loads.
//!
//! A library that is overwritten while loaded crashes the process, so only a copy is ever loaded,
//! which is named by its content and never written again. Everything here can be made again, so a
//! record that cannot be read or written is no error. Files appear by renaming, which lets any
//! number of processes share the store.

use std::collections::HashSet;
use std::env::consts::DLL_SUFFIX;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;
use tenon_os::Stamp;
use tenon_plugin_protocol::{OsText, decode, encode};

use super::descriptor::Descriptor;
use super::inspect;
use super::process::is_interrupted;
use crate::error::{Error, Result};

/// A BLAKE3 hash of a file's content.
pub(super) type Hash = [u8; 32];

/// Starts the name of a file that is still being written.
pub(super) const UNFINISHED: &str = ".tenon-unfinished-";

/// The number rises when a finding changes its shape, as with a new key of descriptors.
const FINDINGS: &str = "facts-3";
const COPIES: &str = "copies";
const HASH: &str = "blake3";

/// Something worked out from the content that a file had under this stamp.
#[derive(Serialize, Deserialize)]
struct Finding<T> {
    file: OsText,
    stamp: [u64; 4],
    value: T,
}

/// An unchanging copy of a library.
pub(super) struct Copy {
    pub(super) path: PathBuf,
    pub(super) hash: Hash,
}

pub(super) struct Store {
    /// The first that can be written to is used.
    roots: [PathBuf; 2],
}

impl Store {
    pub(super) fn new(user_home: &Path, state_dir: &Path) -> Self {
        Store {
            roots: [user_home, state_dir].map(|dir| dir.join("loaded-plugins")),
        }
    }

    /// The descriptors embedded in a library.
    pub(super) fn descriptors(&self, library: &Path) -> Result<Vec<Descriptor>> {
        self.remember("descriptors", library, library, inspect::descriptors)
    }

    /// A file's `sha256:...` text, as a project pins it.
    pub(super) fn checksum(&self, path: &Path) -> Result<String> {
        self.remember("sha256", path, path, |mut file| {
            let mut hasher = Sha256::new();
            io::copy(&mut file, &mut hasher).map_err(|cause| Error::io("read", path, cause))?;
            Ok(format!("sha256:{:x}", hasher.finalize()))
        })
    }

    pub(super) fn hash(&self, path: &Path) -> Result<Hash> {
        self.remember(HASH, path, path, |file| hash_of(file, path))
    }

    /// The hash of the running program.
    pub(super) fn host_hash(&self) -> Result<Hash> {
        let name = std::env::current_exe()
            .map_err(|cause| Error::new(format!("cannot find Tenon's own program: {cause}")))?;
        // This link leads to the running program even after an upgrade has replaced it.
        let running = Some(Path::new("/proc/self/exe")).filter(|link| link.exists());
        self.remember(HASH, &name, running.unwrap_or(&name), |file| {
            hash_of(file, &name)
        })
    }

    /// Works out a finding about the file at `path`, unless it is on record under `name`.
    fn remember<T: Serialize + DeserializeOwned>(
        &self,
        topic: &str,
        name: &Path,
        path: &Path,
        work_out: impl FnOnce(&File) -> Result<T>,
    ) -> Result<T> {
        let file = File::open(path).map_err(|cause| Error::io("read", path, cause))?;
        let Some(stamp) =
            (file.metadata().ok().as_ref().and_then(Stamp::if_settled)).map(|it| it.numbers())
        else {
            return work_out(&file);
        };
        let record = format!("{}.{topic}", key(name));
        let records = || {
            self.roots
                .iter()
                .map(|root| root.join(FINDINGS).join(&record))
        };
        let mut known = records().filter_map(|path| read_record::<Finding<T>>(&path));
        if let Some(finding) = known.find(|finding| finding.stamp == stamp) {
            return Ok(finding.value);
        }
        let finding = Finding {
            file: OsText(name.into()),
            stamp,
            value: work_out(&file)?,
        };
        let _ = records().any(|path| write_record(&path, &finding).is_ok());
        Ok(finding.value)
    }

    /// A copy of what the library holds now.
    pub(super) fn copy(&self, library: &Path) -> Result<Copy> {
        let hash = self.hash(library)?;
        for root in &self.roots {
            let path = copy_path(root, &hash);
            if self.hash(&path).is_ok_and(|found| found == hash) {
                return Ok(Copy { path, hash });
            }
        }
        let [home, state] = &self.roots;
        make_copy(library, home).or_else(|error| make_copy(library, state).map_err(|_| error))
    }
}

fn make_copy(library: &Path, root: &Path) -> Result<Copy> {
    sweep(root);
    let dir = root.join(COPIES);
    let failed = |cause| Error::io("copy a plugin library into", &dir, cause);
    let mut source = File::open(library).map_err(|cause| Error::io("read", library, cause))?;
    let mut copy = unfinished_file(&dir).map_err(failed)?;
    io::copy(&mut source, copy.as_file_mut()).map_err(failed)?;
    // The library may have changed since it was hashed; the copy cannot.
    let hash = hash_of(&copy.reopen().map_err(failed)?, copy.path())?;
    let path = copy_path(root, &hash);
    copy.persist(&path).map_err(|error| failed(error.error))?;
    Ok(Copy { path, hash })
}

/// Removes the findings about files that are gone, and the copies of content that no library has now.
fn sweep(root: &Path) {
    /// Long enough for the process that made a copy to have loaded it.
    const GRACE: Duration = Duration::from_secs(600);

    let files = |dir| fs::read_dir(root.join(dir)).into_iter().flatten().flatten();
    let is_old = |file: &fs::DirEntry| {
        let written = file.metadata().and_then(|metadata| metadata.modified());
        written.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > GRACE))
    };
    let mut current = HashSet::new();
    for record in files(FINDINGS) {
        let path = record.path();
        match read_record::<Finding<IgnoredAny>>(&path).map(|finding| PathBuf::from(finding.file.0))
        {
            Some(file) if file.starts_with(root) && file.exists() => {}
            Some(file) if file.exists() => {
                let finding = read_record::<Finding<Hash>>(&path);
                current.extend(finding.map(|finding| copy_path(root, &finding.value)));
            }
            _ if is_old(&record) => drop(fs::remove_file(path)),
            _ => {}
        }
    }
    for copy in files(COPIES).filter(|copy| !current.contains(&copy.path()) && is_old(copy)) {
        let _ = fs::remove_file(copy.path());
    }
}

fn copy_path(root: &Path, hash: &Hash) -> PathBuf {
    let hash = blake3::Hash::from_bytes(*hash);
    root.join(COPIES).join(format!("{hash}{DLL_SUFFIX}"))
}

pub(super) fn hash_of(file: &File, path: &Path) -> Result<Hash> {
    let mut hasher = blake3::Hasher::new();
    let read = hasher.update_reader(file);
    read.map_err(|cause| Error::io("read", path, cause))?;
    Ok(hasher.finalize().into())
}

/// A file name that stands for a path.
pub(super) fn key(path: &Path) -> String {
    blake3::hash(path.as_os_str().as_encoded_bytes()).to_hex()[..32].to_owned()
}

pub(super) fn read_record<T: DeserializeOwned>(path: &Path) -> Option<T> {
    decode(&fs::read(path).ok()?).ok()
}

pub(super) fn write_record(path: &Path, record: &impl Serialize) -> io::Result<()> {
    let mut file = unfinished_file(path.parent().unwrap_or(path))?;
    file.write_all(&encode(record))?;
    file.persist(path).map(drop).map_err(|error| error.error)
}

/// Copies a library so that, whatever happens meanwhile, `to` is the old file or the whole new one.
pub fn copy_atomically(from: &Path, to: &Path) -> io::Result<()> {
    let mut copy = unfinished_file(to.parent().unwrap_or(to))?;
    io::copy(&mut File::open(from)?, copy.as_file_mut())?;
    copy.as_file().sync_data()?;
    copy.persist(to).map(drop).map_err(|error| error.error)
}

/// Waits for a lock that processes share, and holds it until the result is dropped.
pub(super) fn hold_lock(path: &Path, on_wait: impl FnOnce()) -> Result<File> {
    let file = fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| File::create(path));
    let file = file.map_err(|cause| Error::io("create", path, cause))?;
    let mut on_wait = Some(on_wait);
    // Any other error comes from a file system without locks.
    while let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
        if is_interrupted() {
            return Err(Error::new("it was interrupted"));
        }
        on_wait.take().into_iter().for_each(|tell| tell());
        std::thread::sleep(Duration::from_millis(50));
    }
    Ok(file)
}

/// A new file in `dir` that the search for plugins passes over until it is renamed.
fn unfinished_file(dir: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(dir)?;
    tempfile::Builder::new()
        .prefix(UNFINISHED)
        .permissions(tenon_os::mode::permissions(0o644))
        .tempfile_in(dir)
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    /// Writes a file, and waits until it has a stamp.
    fn write(path: &Path, text: &str) {
        fs::write(path, text).unwrap();
        date_back(path);
        while Stamp::if_settled(&path.metadata().unwrap()).is_none() {
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn date_back(path: &Path) {
        let file = File::open(path).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    }

    #[test]
    fn a_fact_lasts_until_the_content_changes_even_under_the_same_size_and_date() {
        let dir = tempfile::tempdir().unwrap();
        let (store, file) = (Store::new(dir.path(), dir.path()), dir.path().join("file"));
        let ask = |answer: u8| store.remember("n", &file, &file, |_| Ok(answer)).unwrap();
        write(&file, "one");
        assert_eq!([ask(1), ask(2)], [1, 1]);
        write(&file, "two");
        assert_eq!(ask(3), 3);
    }

    #[test]
    fn a_damaged_copy_is_replaced_and_an_outdated_one_is_removed() {
        let dir = tempfile::tempdir().unwrap();
        let store = Store::new(dir.path(), dir.path());
        let [edited, kept] = ["edited", "kept"].map(|name| dir.path().join(name));
        write(&edited, "one");
        write(&kept, "kept");
        let [old, in_use] = [&edited, &kept].map(|file| store.copy(file).unwrap().path);
        fs::write(&old, "on").unwrap();
        assert_eq!(fs::read(store.copy(&edited).unwrap().path).unwrap(), b"one");

        date_back(&old);
        date_back(&in_use);
        write(&edited, "two");
        store.copy(&edited).unwrap();
        assert!(!old.exists() && in_use.exists());
    }

    #[test]
    fn the_workspace_stands_in_for_a_home_that_cannot_be_written() {
        let dir = tempfile::tempdir().unwrap();
        let (file, state) = (dir.path().join("file"), dir.path().join("state"));
        write(&file, "one");
        let copy = Store::new(&file, &state).copy(&file).unwrap();
        assert!(copy.path.starts_with(state));
    }
}
