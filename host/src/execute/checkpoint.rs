//! What one command's last build found: its tasks, and for each one that was up to date, the file
//! metadata behind that verdict. The next such build looks at that metadata alone, and configures and
//! plans only the tasks that it cannot vouch for.
//!
//! Invariants:
//! - No task ever runs from a checkpoint. It holds no parameters, only reasons to leave tasks alone.
//! - A task that comes after a doubtful one is doubtful. So is every task after one that has an action
//!   and no outputs, since that may write anywhere.
//! - A checkpoint that is damaged, or of another format, is ignored.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::codec::{Reader, put_run};
use super::track::sightings::each;
use crate::events::Outcome;
use crate::plan::Plan;

const FORMAT: &[u8] = b"tenon checkpoint 1\n";
/// The oldest checkpoints beyond this number are removed.
const KEPT: usize = 16;
/// Tasks for each piece of parallel work.
const BATCH: usize = 256;

const DISABLED: u8 = 1;
const UNBOUNDED: u8 = 2;
const VOUCHED: u8 = 4;

/// The metadata that a build's verdicts rested on.
#[derive(Debug, Default)]
pub struct Evidence {
    /// For the programs on the `PATH`, unless one of them has only just changed.
    pub(super) shared: Option<Vec<u8>>,
    /// For each task that had nothing to do.
    pub(super) tasks: Vec<(Arc<str>, Vec<u8>)>,
}

/// One command's tasks, in the order of its plan.
pub struct Checkpoint<'a> {
    /// The caller's own bytes, which it compares itself.
    pub note: &'a [u8],
    /// The metadata that the whole plan rests on.
    shared: Vec<u8>,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    path: Cow<'a, str>,
    project: u32,
    flags: u8,
    /// The positions of the tasks before it, four bytes each.
    before: Cow<'a, [u8]>,
    /// Without those that a task before it has: if one of them changes, both tasks are doubtful.
    sightings: Cow<'a, [u8]>,
}

/// What a checkpoint says about the present.
pub struct Verdict<'a> {
    /// The tasks that have nothing to do.
    pub unchanged: Vec<(&'a str, Outcome)>,
    /// The others, each with its project.
    pub doubtful: Vec<(usize, &'a str)>,
    positions: Vec<usize>,
}

impl Entry<'_> {
    fn before(&self) -> impl Iterator<Item = usize> {
        self.before
            .as_chunks()
            .0
            .iter()
            .map(|bytes| u32::from_le_bytes(*bytes) as usize)
    }
}

impl<'a> Checkpoint<'a> {
    /// A checkpoint that vouches for no task yet. `tasks` gives each one's project, and whether it has
    /// an action. `shared` holds the stored sightings of all that the plan was made from.
    pub fn new(
        plan: &Plan,
        tasks: impl Iterator<Item = (usize, bool)>,
        shared: Vec<u8>,
        note: &'a [u8],
    ) -> Self {
        let entries = plan
            .tasks
            .iter()
            .zip(tasks)
            .map(|(task, (project, has_action))| Entry {
                path: task.path.to_string().into(),
                project: project as u32,
                flags: match (task.enabled, has_action && task.outputs.is_empty()) {
                    (false, _) => DISABLED,
                    (true, true) => UNBOUNDED,
                    (true, false) => 0,
                },
                before: task
                    .depends_on
                    .iter()
                    .chain(&task.runs_after)
                    .flat_map(|other| other.0.to_le_bytes())
                    .collect(),
                sightings: Cow::default(),
            });
        Checkpoint {
            note,
            shared,
            entries: entries.collect(),
        }
    }

    /// Reads the content of a checkpoint's file.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (body, checksum) = bytes.strip_prefix(FORMAT)?.split_last_chunk()?;
        if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
            return None;
        }
        let mut reader = Reader(body);
        let mut checkpoint = Checkpoint {
            note: reader.run()?,
            shared: reader.run()?.to_vec(),
            entries: Vec::new(),
        };
        while !reader.0.is_empty() {
            let entry = Entry {
                path: str::from_utf8(reader.run()?).ok()?.into(),
                project: u32::from_le_bytes(reader.array()?),
                flags: reader.byte()?,
                before: reader.run()?.into(),
                sightings: reader.run()?.into(),
            };
            let is_sorted = entry.before().all(|other| other < checkpoint.entries.len());
            checkpoint.entries.push(is_sorted.then_some(entry)?);
        }
        Some(checkpoint)
    }

    /// Looks at the files. There is no verdict if something that the plan was made from has changed.
    pub fn verdict(&self, root: &Path) -> Option<Verdict<'_>> {
        let root = &File::open(root).ok()?;
        let shared: Vec<_> = each(&self.shared).collect();
        if !shared
            .par_iter()
            .with_min_len(BATCH)
            .all(|sighting| sighting.holds(root))
        {
            return None;
        }
        let has_changed = |entry: &Entry<'_>| {
            entry.flags & VOUCHED == 0
                || !each(&entry.sightings).all(|sighting| sighting.holds(root))
        };
        let mut is_doubtful: Vec<_> = self
            .entries
            .par_iter()
            .with_max_len(BATCH)
            .map(has_changed)
            .collect();

        let mut verdict = Verdict {
            unchanged: Vec::with_capacity(self.entries.len()),
            doubtful: Vec::new(),
            positions: Vec::new(),
        };
        let mut is_anything_possible = false;
        for (position, entry) in self.entries.iter().enumerate() {
            is_anything_possible |= entry.flags & UNBOUNDED != 0;
            is_doubtful[position] |=
                is_anything_possible || entry.before().any(|other| is_doubtful[other]);
            if is_doubtful[position] {
                verdict.doubtful.push((entry.project as usize, &entry.path));
                verdict.positions.push(position);
            } else {
                verdict.unchanged.push((
                    &entry.path,
                    if entry.flags & DISABLED == 0 {
                        Outcome::UpToDate
                    } else {
                        Outcome::Skipped
                    },
                ));
            }
        }
        Some(verdict)
    }

    /// Writes it with what a build found out about the tasks that were doubtful, or about all of them.
    /// A checkpoint only saves time, so a failure to write one is no error.
    pub fn save(&self, file: &Path, verdict: Option<&Verdict<'_>>, evidence: &Evidence) {
        let Some(more_shared) = &evidence.shared else {
            return drop(fs::remove_file(file));
        };
        // The old sightings of a task that changed cannot hold again, so they may as well stay.
        if verdict.is_some() && evidence.tasks.is_empty() {
            return;
        }
        let found: FxHashMap<&str, &[u8]> = evidence
            .tasks
            .iter()
            .map(|(path, sightings)| (&**path, &sightings[..]))
            .collect();
        let mut shared = self.shared.clone();
        each(more_shared)
            .filter(|new| !each(&self.shared).any(|old| old == *new))
            .for_each(|new| new.write(&mut shared));

        let mut body = FORMAT.to_vec();
        put_run(&mut body, self.note);
        put_run(&mut body, &shared);
        let mut own = Vec::new();
        for (position, entry) in self.entries.iter().enumerate() {
            let (mut flags, mut sightings) = (entry.flags, &*entry.sightings);
            if verdict.is_none_or(|verdict| verdict.positions.binary_search(&position).is_ok()) {
                let now = found.get(&*entry.path);
                let before = entry
                    .before()
                    .filter_map(|other| found.get(&*self.entries[other].path));
                let covered: FxHashSet<_> = before
                    .filter(|_| now.is_some())
                    .flat_map(|sightings| each(sightings))
                    .collect();
                own.clear();
                now.into_iter()
                    .flat_map(|now| each(now))
                    .filter(|one| !covered.contains(one))
                    .for_each(|one| one.write(&mut own));
                (flags, sightings) = (
                    if now.is_some() {
                        flags | VOUCHED
                    } else {
                        flags & !VOUCHED
                    },
                    &own,
                );
            }
            put_run(&mut body, entry.path.as_bytes());
            body.extend(entry.project.to_le_bytes());
            body.push(flags);
            put_run(&mut body, &entry.before);
            put_run(&mut body, sightings);
        }
        body.extend(crc32fast::hash(&body[FORMAT.len()..]).to_le_bytes());
        if let Err(error) = replace(file, &body) {
            tracing::debug!("cannot write {}: {error}", file.display());
        }
    }
}

fn replace(file: &Path, content: &[u8]) -> std::io::Result<()> {
    let dir = file.with_file_name("");
    fs::create_dir_all(&dir)?;
    let mut partial = tempfile::NamedTempFile::new_in(&dir)?;
    partial.write_all(content)?;
    // Renaming over a file makes some file systems write the new one out at once.
    let _ = fs::remove_file(file);
    partial.persist(file)?;
    let mut all: Vec<_> = fs::read_dir(dir)?
        .flatten()
        .map(|entry| entry.path())
        .collect();
    all.sort_by_cached_key(|path| {
        std::cmp::Reverse(path.metadata().and_then(|found| found.modified()).ok())
    });
    all.iter().skip(KEPT).try_for_each(fs::remove_file)
}
