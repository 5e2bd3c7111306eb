//! What a caller tells a [`Client`](crate::Client), and what it hears back.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use crate::Proxies;

/// How to reach remote repositories.
#[derive(Clone)]
pub struct Options {
    /// The folder of the download cache.
    pub cache: PathBuf,
    /// Use only what the cache has, however old.
    pub offline: bool,
    /// How long version lists and snapshots are trusted. Zero also doubts every "not found".
    pub max_age: Duration,
    /// The wait before a failed transfer is tried again; it doubles each time.
    pub retry_delay: Duration,
    /// The proxies to use.
    pub proxies: Proxies,
}

impl Options {
    /// Online, without proxies, and with Gradle's 24 hours.
    pub fn new(cache: PathBuf) -> Self {
        Self {
            cache,
            offline: false,
            max_age: Duration::from_secs(24 * 60 * 60),
            retry_delay: Duration::from_millis(250),
            proxies: Proxies::default(),
        }
    }
}

/// Hears about transfers, from several threads at once.
pub trait Observer: Sync {
    /// A transfer has begun or moved on.
    fn transferring(&self, _address: &str, _bytes: u64, _total: Option<u64>) {}

    /// A repository holds something that a person should look into.
    fn warn(&self, _message: &str) {}

    /// Whether to stop.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Observer for () {}

/// What the answers so far rest on.
#[derive(Clone, Debug, Default)]
pub struct Observations {
    /// Files in folder repositories that were read, or looked for and not found.
    pub files: BTreeSet<PathBuf>,
    /// Folders whose entries were taken as a list of versions.
    pub listings: BTreeSet<PathBuf>,
    /// Places in the download cache where another build may put a newer answer.
    pub cached: BTreeSet<PathBuf>,
    /// The earliest time at which a remote answer that can change was obtained.
    pub oldest_changing_answer: Option<SystemTime>,
}
