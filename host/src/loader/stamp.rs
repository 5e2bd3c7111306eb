//! Tells from a file's metadata that its content is what it was.
//!
//! The change time cannot be set back, and moves with every write. But it is only as fine as the
//! file system's clock, so a file that changed a moment ago has no stamp yet.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

/// Equal stamps mean equal content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Stamp {
    device: u64,
    inode: u64,
    size: u64,
    modified: (i64, i64),
    changed: (i64, i64),
}

impl Stamp {
    /// The stamp of a file that has settled. Take it before reading the file.
    pub(super) fn of(metadata: &Metadata) -> Option<Stamp> {
        let tick = match metadata.ctime_nsec() {
            0 => Duration::from_secs(2),
            _ => Duration::from_millis(25),
        };
        let age = changed_at(metadata).elapsed().ok()?;
        (age > tick).then(|| Stamp {
            device: metadata.dev(),
            inode: metadata.ino(),
            size: metadata.size(),
            modified: (metadata.mtime(), metadata.mtime_nsec()),
            changed: (metadata.ctime(), metadata.ctime_nsec()),
        })
    }
}

/// When the file's content or metadata last changed.
pub(super) fn changed_at(metadata: &Metadata) -> SystemTime {
    let seconds = u64::try_from(metadata.ctime()).unwrap_or(0);
    let nanos = u32::try_from(metadata.ctime_nsec()).unwrap_or(0);
    UNIX_EPOCH + Duration::new(seconds, nanos)
}
