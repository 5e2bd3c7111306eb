//! Gets files from repositories and puts them there: caching, checksums, retries, `--offline`.
//!
//! Files in folder repositories are used where they are. Everything that an answer rests on is
//! recorded, so that a caller can tell when asking again could give another.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use super::cache::Entry;
use super::http::{Failure, Http, PARALLEL_TRANSFERS, Upload};
use super::{Location, Observations, Observer, Options, Repository};
use crate::files::{self, Algorithm, MAX_DOCUMENT_BYTES};
use crate::{Error, Result};

const ATTEMPTS: u32 = 3;
const MAX_DOWNLOAD_BYTES: u64 = 8 << 30;
const PROGRESS_STEP_BYTES: u64 = 256 << 10;

/// How long a cached answer holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Freshness {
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

/// A session with any number of repositories.
pub struct Client<'a> {
    options: Options,
    observer: &'a dyn Observer,
    http: Http,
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

    pub(crate) fn warn(&self, message: &str) {
        self.observer.warn(message);
    }

    fn observed(&self) -> MutexGuard<'_, Observations> {
        self.observations
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Names a file for a list of places that were tried in vain.
    pub(crate) fn describe_miss(&self, repository: &Repository, path: &str) -> String {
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

    /// The local path of a repository's file, if it has the file.
    pub(crate) fn fetch(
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
        Ok(present.then_some(entry.file))
    }

    /// The subfolders of a folder repository's folder, which stand in for a list of versions.
    pub(crate) fn subfolders(&self, repository: &Repository, path: &str) -> Vec<String> {
        let Location::Folder(root) = &repository.location else {
            return Vec::new();
        };
        let folder = root.join(path);
        let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
        self.observed().listings.insert(folder);
        (entries.filter(|entry| entry.path().is_dir()))
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect()
    }

    pub(crate) fn store(
        &self,
        repository: &Repository,
        path: &str,
        content: &Upload,
    ) -> Result<()> {
        self.check_cancelled()?;
        let address = repository.address_of(path);
        self.observer.transferring(&address, 0, None);
        match (&repository.location, content) {
            (Location::Folder(root), Upload::Bytes(bytes)) => {
                files::write_atomically(&root.join(path), *bytes)
            }
            (Location::Folder(root), Upload::File(file)) => {
                let content = fs::File::open(file).map_err(Error::io("read", file))?;
                files::write_atomically(&root.join(path), content)
            }
            (Location::Http(_), _) if self.options.offline => {
                Err(Error::at(address, "cannot be uploaded with --offline"))
            }
            (Location::Http(_), _) => {
                self.retry(repository, || self.http.put(repository, path, content))
            }
        }
    }

    /// Maps items in order. Threads join in once the work turns out to need the network.
    pub(crate) fn each<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> R + Sync,
    ) -> Vec<R> {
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
            let checksum = parse_checksum(algorithm, &files::read_document(&path).ok()?)?;
            self.observed().files.insert(path);
            Some((algorithm, checksum))
        };
        if has_checksum(&file.to_string_lossy())
            && let Some((algorithm, expected)) = Algorithm::ALL.into_iter().find_map(published)
        {
            verify(&file, &file.to_string_lossy(), algorithm, &expected)?;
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
        let present = self.retry(from, || self.download(from, path, &entry.file))?;
        if !present {
            entry.record_absence()?;
        }
        let is_changing = matches!(freshness, Freshness::Changing | Freshness::Current);
        if is_changing || (!present && self.options.max_age.is_zero()) {
            self.note_changing_answer(self.started);
        }
        Ok(present)
    }

    fn download(&self, from: &Repository, path: &str, target: &Path) -> Result<bool, Failure> {
        let address = from.address_of(path);
        let Some(response) = self.http.get(from, path)? else {
            return Ok(false);
        };
        let announced = Algorithm::ALL.into_iter().find_map(|algorithm| {
            let header = response
                .headers()
                .get(format!("x-checksum-{}", algorithm.extension()))?;
            Some((algorithm, parse_checksum(algorithm, header.as_bytes())?))
        });
        let is_document = [".pom", ".module", ".xml"]
            .iter()
            .any(|end| path.ends_with(end));
        let limit = if is_document {
            MAX_DOCUMENT_BYTES
        } else {
            MAX_DOWNLOAD_BYTES
        };
        let total = response.body().content_length();
        let mut body = response.into_body().into_reader();
        let mut draft = files::draft_of(target)?;
        let (mut received, mut chunk) = (0, Vec::new());
        loop {
            self.check_cancelled()?;
            self.observer.transferring(&address, received, total);
            if received.max(total.unwrap_or(0)) > limit {
                let problem = format!("is over the limit of {} MiB", limit >> 20);
                return Err(Error::at(&address, problem).into());
            }
            chunk.clear();
            match (&mut body)
                .take(PROGRESS_STEP_BYTES)
                .read_to_end(&mut chunk)
            {
                Ok(0) => break,
                Ok(length) => received += length as u64,
                Err(cause) => return Err(Failure::Passing(Error::at(&address, cause))),
            }
            draft
                .write_all(&chunk)
                .map_err(Error::io("write", target))?;
        }
        let expected = match announced {
            None if has_checksum(path) => self.published_checksum(from, path)?,
            announced => announced,
        };
        if let Some((algorithm, expected)) = expected {
            verify(draft.path(), &address, algorithm, &expected).map_err(Failure::Passing)?;
        }
        // A release is never checked again, so it must not be left empty by a power cut.
        draft
            .as_file()
            .sync_data()
            .map_err(Error::io("write", target))?;
        files::commit(draft, target)?;
        Ok(true)
    }

    fn published_checksum(
        &self,
        from: &Repository,
        path: &str,
    ) -> Result<Option<(Algorithm, String)>, Failure> {
        for algorithm in Algorithm::ALL {
            let path = format!("{path}.{}", algorithm.extension());
            let Some(response) = self.http.get(from, &path)? else {
                continue;
            };
            let mut text = Vec::new();
            (response
                .into_body()
                .into_reader()
                .take(4096)
                .read_to_end(&mut text))
            .map_err(|cause| Failure::Passing(Error::at(from.address_of(&path), cause)))?;
            if let Some(checksum) = parse_checksum(algorithm, &text) {
                return Ok(Some((algorithm, checksum)));
            }
        }
        Ok(None)
    }

    /// A repository that never answered is not tried again, so its timeouts are waited for once.
    fn retry<T>(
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
            let (error, unreachable) = match attempt() {
                Ok(done) => return Ok(done),
                Err(Failure::Lasting(error)) => return Err(error),
                Err(Failure::Passing(error)) => (error, false),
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
            thread::sleep(self.options.retry_delay * (1 << (failures - 1)));
            self.check_cancelled()?;
        }
    }

    fn check_cancelled(&self) -> Result<()> {
        if self.observer.is_cancelled() {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}

/// An index and its checksum are replaced one after the other, so they need not agree.
fn has_checksum(path: &str) -> bool {
    !path.ends_with(super::INDEX_FILE)
}

/// Finds the digest in any of the forms that `sha1sum`, BSD tools and Maven write.
fn parse_checksum(algorithm: Algorithm, text: &[u8]) -> Option<String> {
    let mut words = text.split(|byte| !byte.is_ascii_hexdigit());
    let digest = words.find(|word| word.len() == algorithm.hex_length())?;
    Some(String::from_utf8_lossy(digest).to_lowercase())
}

fn verify(file: &Path, address: &str, algorithm: Algorithm, expected: &str) -> Result<()> {
    let actual = algorithm.of_file(file)?;
    if actual == expected {
        return Ok(());
    }
    let name = algorithm.extension();
    let problem = format!("its {name} checksum is {actual}, but the repository says {expected}");
    Err(Error::at(address, problem))
}
