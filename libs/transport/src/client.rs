//! Gets files from repositories: caching, checksums, retries, `--offline`.
//!
//! Files in folder repositories are used where they are. Everything that an answer rests on is
//! recorded, so that a caller can tell when asking again could give another.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use crate::cache::Entry;
use crate::checksum::Algorithm;
use crate::download::{download, has_checksum};
use crate::http::{Failure, Http, PARALLEL_TRANSFERS};
use crate::repository::Location;
use crate::{Error, Observations, Observer, Options, Repository, Result, files};

const ATTEMPTS: u32 = 3;

/// How long a cached answer holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freshness {
    /// A released file never changes. Its absence is trusted too, or a build whose libraries are all
    /// in its second repository would need the first one again each day.
    Release,
    /// Version lists and snapshots are trusted for a while.
    Changing,
    /// The last look before a failure: an absence is not trusted at all.
    Insist,
    /// Nothing is trusted.
    Current,
}

impl Freshness {
    fn is_changing(self) -> bool {
        matches!(self, Self::Changing | Self::Current)
    }
}

/// A session with any number of repositories.
pub struct Client<'a> {
    pub(crate) options: Options,
    pub(crate) observer: &'a dyn Observer,
    pub(crate) http: Http,
    started: SystemTime,
    observations: Mutex<Observations>,
    went_online: AtomicBool,
    /// Repositories that did not answer, by address.
    down: Mutex<BTreeMap<String, Error>>,
}

impl<'a> Client<'a> {
    /// Touches neither disk nor network yet.
    pub fn new(options: Options, observer: &'a dyn Observer) -> Self {
        Self {
            http: Http::new(options.proxies.clone()),
            options,
            observer,
            started: SystemTime::now(),
            observations: Mutex::default(),
            went_online: AtomicBool::new(false),
            down: Mutex::default(),
        }
    }

    /// What the answers so far rest on.
    pub fn observations(&self) -> Observations {
        self.observed().clone()
    }

    /// Passes a warning on to the observer.
    pub fn warn(&self, message: &str) {
        self.observer.warn(message);
    }

    fn observed(&self) -> MutexGuard<'_, Observations> {
        self.observations
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Names a file for a list of places that were tried in vain.
    pub fn describe_miss(&self, repository: &Repository, path: &str) -> String {
        let address = repository.address_of(path);
        match &repository.location {
            Location::Http(_) if self.options.offline => {
                format!("{address} (not in the download cache; run without --offline)")
            }
            Location::Folder(root) if !root.is_dir() => {
                format!("{address} (the repository's folder does not exist)")
            }
            _ => address,
        }
    }

    /// Whether a file seems absent only because `--offline` forbids asking for it.
    pub fn cannot_ask_for(&self, repository: &Repository, path: &str) -> bool {
        let entry = || Entry::new(&self.options.cache, repository, path);
        self.options.offline && repository.is_remote() && entry().last_answer().is_none()
    }

    /// The local path of a repository's file, if it has the file.
    pub fn fetch(
        &self,
        repository: &Repository,
        path: &str,
        freshness: Freshness,
    ) -> Result<Option<PathBuf>> {
        self.check_cancelled()?;
        if let Location::Folder(root) = &repository.location {
            return self.fetch_local(root.join(path));
        }
        let entry = Entry::new(&self.options.cache, repository, path);
        let present = match self.cached_answer(&entry, freshness) {
            Some(present) => present,
            None if self.options.offline => {
                self.note_changing_answer(SystemTime::UNIX_EPOCH);
                false
            }
            None => {
                let _lock = entry.lock()?;
                match self.cached_answer(&entry, freshness) {
                    Some(present) => present,
                    None => self.refresh(repository, path, &entry, freshness)?,
                }
            }
        };
        if !present || freshness.is_changing() {
            self.observed().cached.insert(entry.file.clone());
        }
        Ok(present.then_some(entry.file))
    }

    /// Fetches a document, and gives `parse` its content and address. One that cannot be parsed,
    /// such as a proxy's login page, leaves the download cache.
    pub fn read<T>(
        &self,
        repository: &Repository,
        path: &str,
        freshness: Freshness,
        parse: impl FnOnce(&[u8], &str) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(file) = self.fetch(repository, path, freshness)? else {
            return Ok(None);
        };
        match parse(&files::read_document(&file)?, &repository.address_of(path)) {
            Err(Error::At { place, problem }) if repository.is_remote() => {
                self.forget(repository, path)?;
                let problem = format_args!("{problem}; the next build downloads it again");
                Err(Error::at(place, problem))
            }
            parsed => parsed.map(Some),
        }
    }

    /// A file's SHA-256, if the repository has the file. It is downloaded only where no checksum
    /// is beside it.
    pub fn sha256(&self, repository: &Repository, path: &str) -> Result<Option<String>> {
        let find = |text: &[u8], _: &str| Ok(Algorithm::Sha256.find_in(text));
        let beside = format!("{path}.sha256");
        match self.read(repository, &beside, Freshness::Current, find) {
            Ok(Some(Some(checksum))) => return Ok(Some(checksum)),
            // Some servers refuse what they lack.
            Ok(_) | Err(Error::At { .. }) => {}
            Err(other) => return Err(other),
        }
        let file = self.fetch(repository, path, Freshness::Current)?;
        file.map(|it| Algorithm::Sha256.of_file(&it)).transpose()
    }

    /// Takes a file out of the download cache, so that the repository is asked for it again.
    pub fn forget(&self, repository: &Repository, path: &str) -> Result<()> {
        Entry::new(&self.options.cache, repository, path).forget()
    }

    /// The subfolders that hold a POM, which in a folder repository stand in for a list of versions.
    pub(crate) fn version_folders(&self, repository: &Repository, path: &str) -> Vec<String> {
        let Location::Folder(root) = &repository.location else {
            return Vec::new();
        };
        let folder = root.join(path);
        let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
        let is_pom = |file: fs::DirEntry| file.path().extension().is_some_and(|end| end == "pom");
        self.observed().listings.insert(folder.clone());
        (entries(&folder).filter(|version| entries(&version.path()).any(is_pom)))
            .filter_map(|version| version.file_name().into_string().ok())
            .collect()
    }

    /// Maps items in order. Threads join in once the work turns out to need the network.
    pub fn each<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        let next = AtomicUsize::new(0);
        let results = Mutex::new(Vec::with_capacity(items.len()));
        let step = || {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let result = (index, work(items.get(index)?));
            results
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(result);
            Some(())
        };
        let all_local = || !self.went_online.load(Ordering::Relaxed);
        while all_local() && step().is_some() {}
        thread::scope(|scope| {
            let left = items.len().saturating_sub(next.load(Ordering::Relaxed));
            for _ in 1..left.min(PARALLEL_TRANSFERS) {
                // If no thread can be had, this one does all the work.
                let _ = thread::Builder::new().spawn_scoped(scope, || while step().is_some() {});
            }
            while step().is_some() {}
        });
        let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }

    fn fetch_local(&self, file: PathBuf) -> Result<Option<PathBuf>> {
        self.observed().files.insert(file.clone());
        if !file.is_file() {
            return Ok(None);
        }
        let published = |algorithm: Algorithm| {
            let path = file.with_added_extension(algorithm.extension());
            let checksum = algorithm.find_in(&files::read_document(&path).ok()?)?;
            self.observed().files.insert(path);
            Some((algorithm, checksum))
        };
        if has_checksum(&file.to_string_lossy())
            && let Some((algorithm, expected)) = Algorithm::ALL.into_iter().find_map(published)
        {
            algorithm.verify(&file, &file.to_string_lossy(), &expected)?;
        }
        Ok(Some(file))
    }

    fn cached_answer(&self, entry: &Entry, freshness: Freshness) -> Option<bool> {
        let answer = entry.last_answer()?;
        let max_age = match (freshness, answer.present) {
            (Freshness::Release | Freshness::Insist, true) => return Some(true),
            (Freshness::Release, false) if !self.options.max_age.is_zero() => return Some(false),
            (Freshness::Release | Freshness::Changing, _) => self.options.max_age,
            (Freshness::Insist | Freshness::Current, _) => Duration::ZERO,
        };
        let fresh = match self.started.duration_since(answer.at) {
            _ if freshness == Freshness::Current => false,
            Ok(age) => age < max_age,
            // Either this client got the answer, or a clock is wrong.
            Err(_) => answer.at <= SystemTime::now(),
        };
        (fresh || self.options.offline).then(|| {
            self.note_changing_answer(answer.at);
            answer.present
        })
    }

    fn note_changing_answer(&self, at: SystemTime) {
        let oldest = &mut self.observed().oldest_changing_answer;
        *oldest = Some(oldest.map_or(at, |oldest| oldest.min(at)));
    }

    fn refresh(
        &self,
        from: &Repository,
        path: &str,
        entry: &Entry,
        freshness: Freshness,
    ) -> Result<bool> {
        self.went_online.store(true, Ordering::Relaxed);
        let present = self.retry(from, || {
            download(&self.http, self.observer, from, path, &entry.file)
        })?;
        if !present {
            entry.record_absence()?;
        }
        if freshness.is_changing() || (!present && self.options.max_age.is_zero()) {
            self.note_changing_answer(self.started);
        }
        Ok(present)
    }

    /// A repository that never answered is not tried again, so its timeouts are waited for once.
    pub(crate) fn retry<T>(
        &self,
        repository: &Repository,
        attempt: impl Fn() -> Result<T, Failure>,
    ) -> Result<T> {
        let down = || self.down.lock().unwrap_or_else(PoisonError::into_inner);
        let mut failures = 0;
        loop {
            if let Some(error) = down().get(&repository.to_string()) {
                return Err(error.clone());
            }
            let mut wait = self.options.retry_delay * (1 << failures);
            let (error, unreachable) = match attempt() {
                Ok(done) => return Ok(done),
                Err(Failure::Lasting(error)) => return Err(error),
                Err(Failure::Passing(error)) => (error, false),
                Err(Failure::Busy(error, asked)) => {
                    wait = wait.max(asked);
                    (error, false)
                }
                Err(Failure::Unreachable(error)) => (error, true),
            };
            failures += 1;
            if failures == ATTEMPTS {
                let advice = if unreachable {
                    "; --offline uses what is downloaded already"
                } else {
                    ""
                };
                let error =
                    Error::Unresolvable(format!("{error} (tried {ATTEMPTS} times){advice}"));
                if unreachable {
                    down().insert(repository.to_string(), error.clone());
                }
                return Err(error);
            }
            self.pause(wait)?;
        }
    }

    /// Sleeps, unless the caller cancels.
    pub fn pause(&self, mut wait: Duration) -> Result<()> {
        while !wait.is_zero() {
            let step = wait.min(Duration::from_millis(100));
            thread::sleep(step);
            wait -= step;
            self.check_cancelled()?;
        }
        Ok(())
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        if self.observer.is_cancelled() {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}
