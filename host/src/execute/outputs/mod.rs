//! Which of the files at a task's outputs are its own, and so may go before it runs again.
//!
//! An output is *whole* if it is in a build folder or `exclusive`: all that is there is the task's.
//! Any other is *shared*, and the task owns only the files that it created. A file that was there
//! first stays foreign even if the task writes to it, since the task may be editing it in place.
//! An incremental task does not do that, so it owns what it overwrites.

mod remove;

use std::fs;
use std::path::{Path, PathBuf};

pub use remove::{delete_for, remove_all};
use remove::{folders_above, refuse_if_vital, remove_one};
use rustc_hash::{FxHashMap, FxHashSet};

use super::codec::{bytes_of, put_run};
use super::history::{Record, Status};
use super::layout::is_within;
use super::track::{
    Contents, FileKind, Item, Listed, Snapshot, Stamp, Tracker, input_paths, items,
};
use crate::error::{Error, Result};
use crate::plan::{Definition, Output, PlannedTask};

/// A task's outputs, as they were found just before it changed them.
pub struct Outputs<'a> {
    task: &'a PlannedTask,
    tracker: &'a Tracker<'a>,
    /// One for each output.
    claims: Vec<Claim>,
    foreign: FxHashSet<PathBuf>,
    /// Files that become the task's if it writes them, such as those that a killed run left.
    unclaimed: FxHashMap<PathBuf, Stamp>,
}

struct Claim {
    is_whole: bool,
    /// The links that lead to it. Once they change, it is another place.
    route: Vec<u8>,
}

/// What a record says about outputs.
#[derive(Default)]
struct Recorded<'a> {
    roots: Vec<Listed<'a>>,
    foreign: FxHashSet<&'a [u8]>,
    routes: FxHashMap<&'a [u8], &'a [u8]>,
}

impl<'a> Recorded<'a> {
    fn of(record: &Record<'a>) -> Self {
        let roots = Contents::of(record.outputs).roots;
        let mut recorded = Recorded {
            roots,
            ..Recorded::default()
        };
        for (item, name, value) in items(record.ownership) {
            match item {
                Item::Route => drop(recorded.routes.insert(name, value)),
                _ => drop(recorded.foreign.insert(name)),
            }
        }
        recorded
    }

    fn is_reached_by(&self, root: &Listed<'_>, route: &[u8]) -> bool {
        self.routes.get(root.name).copied().unwrap_or_default() == route
    }
}

/// The targets of those of `paths` that are links.
fn route<'p>(paths: impl IntoIterator<Item = &'p Path>) -> Vec<u8> {
    let mut route = Vec::new();
    for target in paths.into_iter().filter_map(|path| path.read_link().ok()) {
        put_run(&mut route, bytes_of(&target));
    }
    route
}

impl<'a> Outputs<'a> {
    /// Works out what belongs to the task, and removes the outputs that it no longer declares.
    /// `may_empty` allows an `exclusive` output to be whole.
    pub fn claim(
        task: &'a PlannedTask,
        tracker: &'a Tracker<'a>,
        last: Option<&Record<'_>>,
        definition: &Definition,
        may_empty: bool,
    ) -> Result<Self> {
        let mut outputs = Outputs {
            task,
            tracker,
            claims: Vec::with_capacity(task.outputs.len()),
            foreign: FxHashSet::default(),
            unclaimed: FxHashMap::default(),
        };
        let inputs = &input_paths(definition).collect::<Vec<_>>();
        let recorded = last.map(Recorded::of).unwrap_or_default();
        outputs.remove_former(&recorded, inputs)?;
        for output in &task.outputs {
            let claim = outputs.claim_one(output, inputs, may_empty)?;
            outputs.claims.push(claim);
        }
        if outputs.has_shared() {
            let was_killed = last.is_some_and(|last| last.status == Status::Started);
            outputs.find_foreign(&recorded, was_killed, definition.ty.incremental, inputs)?;
        }
        Ok(outputs)
    }

    fn claim_one(&self, output: &Output, inputs: &[&Path], may_empty: bool) -> Result<Claim> {
        let layout = &self.tracker.layout;
        let build_dir = layout.build_dir_of(&output.path);
        let is_generated = |dir: &&Path| build_dir.is_some_and(|b| *dir != b && is_within(dir, b));
        let (generated, mut outer): (Vec<&Path>, Vec<&Path>) =
            folders_above(&output.path, self.task)
                .into_iter()
                .partition(is_generated);
        let may_be_whole = build_dir.is_some() || output.exclusive;
        outer.extend((output.is_dir && !may_be_whole).then_some(output.path.as_path()));
        let mut links = route(outer);
        if !links.is_empty() {
            links.extend(route(generated));
            return Ok(Claim {
                is_whole: false,
                route: links,
            });
        }
        // In a build folder, a file or link gives way to the folder that an output needs.
        let is_in_the_way = |dir: &&Path| dir.symlink_metadata().is_ok_and(|found| !found.is_dir());
        generated
            .into_iter()
            .find(is_in_the_way)
            .map_or(Ok(()), remove_one)?;

        let is_whole = build_dir.is_some() || output.exclusive && may_empty;
        if is_whole {
            if build_dir.is_none_or(|dir| is_within(&self.task.project.dir, dir)) {
                refuse_if_vital(&output.path, self.task, layout)?;
            }
            if let Some(input) = inputs.iter().find(|input| is_within(input, &output.path)) {
                let (input, output) = (layout.shown(input), layout.shown(&output.path));
                let message = format!("the input {input} would be deleted with the old {output}");
                return Err(Error::new(message).help("keep a task's inputs out of its outputs"));
            }
        }
        Ok(Claim {
            is_whole,
            route: links,
        })
    }

    fn has_shared(&self) -> bool {
        self.claims.iter().any(|claim| !claim.is_whole)
    }

    fn find_foreign(
        &mut self,
        recorded: &Recorded<'_>,
        was_killed: bool,
        is_incremental: bool,
        inputs: &[&Path],
    ) -> Result<()> {
        let snapshot = self.tracker.outputs(self.task)?;
        let mut stamps = snapshot.stamps.iter();
        let found = Contents::of(&snapshot.bytes).roots;
        for ((output, claim), found) in self.task.outputs.iter().zip(&self.claims).zip(found) {
            let before = (recorded.roots.iter())
                .find(|root| root.name == found.name && recorded.is_reached_by(root, &claim.route));
            let known: FxHashSet<&[u8]> = before
                .iter()
                .flat_map(|root| &root.entries)
                .map(|entry| entry.relative)
                .collect();
            for (entry, stamp) in found.entries.iter().zip(stamps.by_ref()) {
                let path = entry.path_under(&output.path);
                let is_input = inputs.contains(&path.as_path());
                let is_spared = before.is_none()
                    || recorded
                        .foreign
                        .contains(&*self.tracker.layout.portable(&path))
                    || is_input;
                // A killed run had no time to record the very file that it was to write.
                let is_own = known.contains(entry.relative) || was_killed && path == output.path;
                if claim.is_whole || is_own && !is_spared {
                    continue;
                }
                let is_file = entry.state.kind == FileKind::File;
                if was_killed && !is_spared || is_incremental && is_file && !is_input {
                    self.unclaimed.insert(path, *stamp);
                } else {
                    self.foreign.insert(path);
                }
            }
        }
        Ok(())
    }

    /// Outside a build folder, a former output goes only if it is as the task left it.
    fn remove_former(&self, recorded: &Recorded<'_>, inputs: &[&Path]) -> Result<()> {
        let layout = &self.tracker.layout;
        for root in &recorded.roots {
            let place = layout.resolve(root.name);
            if self.task.outputs.iter().any(|output| output.path == place) {
                continue;
            }
            let is_generated = layout.build_dir_of(&place).is_some();
            let is_in_use = layout.is_planned_output(&place)
                || layout.holds_planned_output(&place)
                || inputs.iter().any(|input| is_within(input, &place));
            let is_direct = route(folders_above(&place, self.task)).is_empty();
            if is_generated && !is_in_use && is_direct && recorded.is_reached_by(root, &[]) {
                refuse_if_vital(&place, self.task, layout)?;
                remove_all(&place)?;
                continue;
            }
            for entry in root.entries.iter().rev() {
                let path = entry.path_under(&place);
                let is_in_own_output = self
                    .task
                    .outputs
                    .iter()
                    .any(|output| is_within(&path, &output.path));
                let is_wanted = recorded.foreign.contains(&*layout.portable(&path))
                    || layout.is_planned_output(&path) && !is_in_own_output
                    || entry.state.kind == FileKind::Dir && layout.holds_planned_output(&path)
                    || inputs.contains(&path.as_path());
                let is_unchanged = || match entry.state.kind {
                    FileKind::File => {
                        tenon_cache::Digest::of_file(&path).ok() == entry.state.digest
                    }
                    _ => path.is_symlink() || path.is_dir(),
                };
                if !is_wanted
                    && recorded.is_reached_by(root, &route(folders_above(&path, self.task)))
                    && (is_generated || is_unchanged())
                {
                    remove_one(&path)?;
                }
            }
        }
        Ok(())
    }

    /// Removes all that is the task's own.
    pub fn clear(&self) -> Result<()> {
        let outputs = || self.task.outputs.iter().zip(&self.claims);
        for (output, _) in outputs().filter(|(_, claim)| claim.is_whole) {
            remove_all(&output.path)?;
        }
        if self.has_shared() {
            let snapshot = self.tracker.outputs(self.task)?;
            for ((output, _), found) in outputs().zip(Contents::of(&snapshot.bytes).roots) {
                for entry in found.entries.iter().rev() {
                    let path = entry.path_under(&output.path);
                    if !self.foreign.contains(&path) && !self.unclaimed.contains_key(&path) {
                        remove_one(&path)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Makes each output folder, and the folder of each output file.
    pub fn make_folders(&self) -> Result<()> {
        for output in &self.task.outputs {
            let dir = output
                .path
                .parent()
                .filter(|_| !output.is_dir)
                .unwrap_or(&output.path);
            if !dir.is_dir() {
                fs::create_dir_all(dir).map_err(|cause| Error::io("create", dir, cause))?;
            }
        }
        Ok(())
    }

    /// Whether the outputs hold nothing but what the task makes, as a cache entry must.
    pub fn are_pure(&self) -> bool {
        let is_own_folder = |path: &PathBuf| {
            let is_it = |output: &Output| output.is_dir && output.path == *path;
            self.task.outputs.iter().any(is_it) && !path.is_symlink()
        };
        self.foreign
            .iter()
            .chain(self.unclaimed.keys())
            .all(is_own_folder)
    }

    /// What to record before the task runs: what its shared outputs hold, and whose that is.
    pub fn before_run(&self) -> Result<(Snapshot, Vec<u8>)> {
        let mut kept = Snapshot::default();
        if self.has_shared() {
            let found = self.tracker.outputs(self.task)?;
            for (output, root) in self
                .task
                .outputs
                .iter()
                .zip(Contents::of(&found.bytes).roots)
            {
                kept.push(Item::Root, root.name, root.origin);
                for entry in root.entries {
                    if !self.unclaimed.contains_key(&entry.path_under(&output.path)) {
                        kept.push_file(entry.relative, entry.state, Stamp::default());
                    }
                }
            }
        }
        Ok((kept, self.ownership(self.foreign.iter())))
    }

    /// What to record afterwards.
    pub fn after_run(&self) -> Result<(Snapshot, Vec<u8>)> {
        let is_untouched = |(path, stamp): &(&PathBuf, &Stamp)| {
            let now = path.symlink_metadata();
            now.is_ok_and(|now| !now.is_dir() && !Stamp::of(&now).is_written_since(stamp))
        };
        let untouched = self
            .unclaimed
            .iter()
            .filter(is_untouched)
            .map(|(path, _)| path);
        let ownership = self.ownership(self.foreign.iter().chain(untouched));
        Ok((self.tracker.outputs(self.task)?, ownership))
    }

    fn ownership<'p>(&self, foreign: impl Iterator<Item = &'p PathBuf>) -> Vec<u8> {
        let layout = &self.tracker.layout;
        let mut facts = Snapshot::default();
        for path in foreign {
            facts.push(Item::Foreign, &layout.portable(path), &[]);
        }
        for (output, claim) in self.task.outputs.iter().zip(&self.claims) {
            if !claim.route.is_empty() {
                facts.push(Item::Route, &layout.portable(&output.path), &claim.route);
            }
        }
        facts.bytes
    }

    /// Fails unless `found` has every declared output, and each is of the declared kind.
    pub fn check_produced(&self, found: &Snapshot) -> Result<()> {
        for (output, root) in self
            .task
            .outputs
            .iter()
            .zip(Contents::of(&found.bytes).roots)
        {
            let (fault, help) = match (root.entries.first().map(|e| e.state.kind), output.is_dir) {
                (None, _) => (
                    "was not produced",
                    "make the task write it, or stop declaring it",
                ),
                (Some(FileKind::Dir), false) => (
                    "is a folder, not a file",
                    "end the path with a slash to declare a folder",
                ),
                (Some(FileKind::File), true) => (
                    "is a file, not a folder",
                    "drop the final slash to declare a file",
                ),
                _ => continue,
            };
            let path = self.tracker.layout.shown(&output.path);
            return Err(Error::new(format!("the declared output {path} {fault}")).help(help));
        }
        Ok(())
    }
}
