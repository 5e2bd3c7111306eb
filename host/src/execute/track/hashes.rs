//! Content hashes, remembered by file metadata.
//!
//! Invariant: metadata never hides an edit. Every write moves the change time, which a user cannot
//! put back. It moves in ticks, so a hash is remembered only if the file's last change was more
//! than a tick before the hashing began; any later write then gives it another time.

use std::fs::Metadata;
use std::hash::BuildHasher;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tenon_cache::Digest;

use crate::execute::codec::{Reader, bytes_of};

const SECOND: u64 = 1_000_000_000;
/// Several ticks of the clock that kernels use for file times, which is 100 Hz at the slowest.
const FINE_MARGIN: u64 = SECOND / 25;
/// For a file system that keeps whole seconds, or even ones.
const COARSE_MARGIN: u64 = 3 * SECOND;

/// The metadata that changes when a file does. Times are nanoseconds since the epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    size: u64,
    modified: u64,
    changed: u64,
    inode: u64,
    has_other_names: bool,
}

impl Stamp {
    pub fn of(metadata: &Metadata) -> Self {
        Stamp {
            size: metadata.size(),
            modified: time(metadata.mtime(), metadata.mtime_nsec()),
            changed: time(metadata.ctime(), metadata.ctime_nsec()),
            inode: metadata.ino() ^ metadata.dev().rotate_left(40),
            has_other_names: metadata.nlink() > 1,
        }
    }

    #[allow(
        clippy::unnecessary_cast,
        reason = "the fields' types differ between platforms"
    )]
    pub fn of_stat(stat: &rustix::fs::Stat) -> Self {
        Stamp {
            size: stat.st_size as u64,
            modified: time(stat.st_mtime as i64, stat.st_mtime_nsec as i64),
            changed: time(stat.st_ctime as i64, stat.st_ctime_nsec as i64),
            inode: stat.st_ino as u64 ^ (stat.st_dev as u64).rotate_left(40),
            has_other_names: stat.st_nlink > 1,
        }
    }

    /// Whether the file was written since `earlier` was taken, even if only to put it back.
    /// A new hard link moves the change time as well, and is no write.
    pub fn is_written_since(&self, earlier: &Stamp) -> bool {
        let is_linked = self.has_other_names || earlier.has_other_names;
        (self.size, self.modified, self.inode) != (earlier.size, earlier.modified, earlier.inode)
            || self.changed != earlier.changed && !is_linked
    }

    /// Whether the file was written after `time`.
    pub fn is_written_after(&self, time: SystemTime) -> bool {
        self.changed > nanos(time) && (!self.has_other_names || self.modified > nanos(time))
    }

    /// Stands in for the hash of a file that cannot be read.
    pub fn digest(&self) -> Digest {
        Digest::of(self.numbers().map(u64::to_le_bytes).as_flattened())
    }

    /// Whether any write after `time` would give the file another stamp, and none had by then.
    pub fn is_settled_at(&self, time: SystemTime) -> bool {
        self.is_settled(nanos(time))
    }

    pub fn numbers(&self) -> [u64; 4] {
        [self.size, self.modified, self.changed, self.inode]
    }

    fn is_settled(&self, now: u64) -> bool {
        let is_coarse = self.changed.is_multiple_of(SECOND);
        let margin = if is_coarse {
            COARSE_MARGIN
        } else {
            FINE_MARGIN
        };
        self.changed.max(self.modified).saturating_add(margin) < now
    }
}

fn time(seconds: i64, nanos: i64) -> u64 {
    (seconds.max(0) as u64)
        .saturating_mul(SECOND)
        .saturating_add(nanos as u64)
}

fn nanos(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH)
        .map_or(0, |since| since.as_nanos() as u64)
}

/// Keyed by a hash of the path. A collision is harmless: the other file has another inode.
type Table = FxHashMap<u64, ([u64; 4], Digest)>;

/// The hashes of earlier builds, which are read without a lock, and those of this one.
#[derive(Default)]
pub struct Hashes {
    earlier: Table,
    fresh: Mutex<Table>,
}

impl Hashes {
    /// The stored size of one hash.
    const WIDTH: usize = 72;

    /// The hash of the regular file at `path`, whose metadata was just seen to be `stamp`.
    pub fn of_file(&self, path: &Path, stamp: &Stamp) -> io::Result<Digest> {
        let key = FxBuildHasher.hash_one(bytes_of(path));
        let find = |table: &Table| {
            let (numbers, digest) = table.get(&key)?;
            (*numbers == stamp.numbers()).then_some(*digest)
        };
        if let Some(digest) = find(&self.earlier).or_else(|| find(&self.fresh.lock())) {
            return Ok(digest);
        }
        let is_settled = stamp.is_settled(nanos(SystemTime::now()));
        let digest = Digest::of_file(path)?;
        if is_settled {
            self.fresh.lock().insert(key, (stamp.numbers(), digest));
        }
        Ok(digest)
    }

    /// Adds stored hashes, which replace earlier ones of the same files.
    pub fn load(&mut self, bytes: &[u8]) {
        self.earlier.reserve(bytes.len() / Self::WIDTH);
        let mut reader = Reader(bytes);
        self.earlier.extend(std::iter::from_fn(|| {
            let key = reader.number()?;
            let numbers = [
                reader.number()?,
                reader.number()?,
                reader.number()?,
                reader.number()?,
            ];
            Some((key, (numbers, Digest::from_bytes(reader.array()?))))
        }));
    }

    /// The size that the loaded hashes take when stored.
    pub fn loaded_size(&self) -> usize {
        self.earlier.len() * Self::WIDTH
    }

    /// The stored form of what this build has hashed.
    pub fn encode_fresh(&self) -> Vec<u8> {
        encode(&self.fresh.lock(), |_| true)
    }

    /// The stored form of the loaded hashes that are still of use.
    pub fn encode_loaded(&self, is_used: impl Fn(&Digest) -> bool) -> Vec<u8> {
        encode(&self.earlier, is_used)
    }
}

fn encode(table: &Table, keep: impl Fn(&Digest) -> bool) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(table.len() * Hashes::WIDTH);
    for (key, (numbers, digest)) in table.iter().filter(|(_, (_, digest))| keep(digest)) {
        bytes.extend_from_slice(&key.to_le_bytes());
        bytes.extend_from_slice(numbers.map(u64::to_le_bytes).as_flattened());
        bytes.extend_from_slice(digest.as_bytes());
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    fn changed_at(changed: u64) -> Stamp {
        Stamp {
            changed,
            ..Stamp::default()
        }
    }

    /// Equal stamps stand for two writes within one tick of the file system's clock.
    #[test]
    fn a_hash_is_reused_only_if_the_file_had_settled() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let now = nanos(SystemTime::now());
        for (changed, expected) in [(now + 60 * SECOND, "new"), (now - 60 * SECOND, "old")] {
            let (hashes, stamp) = (Hashes::default(), changed_at(changed));
            std::fs::write(&file, "old").unwrap();
            hashes.of_file(file.path(), &stamp).unwrap();
            std::fs::write(&file, "new").unwrap();

            let mut next_build = Hashes::default();
            next_build.load(&hashes.encode_fresh());
            let digest = next_build.of_file(file.path(), &stamp).unwrap();
            assert_eq!(digest, Digest::of(expected.as_bytes()));
        }
    }

    #[test]
    fn whole_seconds_take_longer_to_settle() {
        assert!(changed_at(10 * SECOND + 1).is_settled(11 * SECOND));
        assert!(!changed_at(10 * SECOND).is_settled(12 * SECOND));
        assert!(changed_at(10 * SECOND).is_settled(14 * SECOND));
    }
}
