//! Makes the stored graph from a whole plan, or fits a partial plan into it.
//!
//! A covered task has looked into no changed project, or has come out the same, so its edges stand. But the planner also
//! relates tasks by their paths and their order, and in a partial plan it sees only some. This checks
//! those relations against the covered tasks, and gives up where a whole plan could differ.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::FxHashSet;
use tenon_os::bytes;
use tenon_plugin_protocol::{EdgeKind, Role};

use super::Checkpoint;
use super::changes::Changes;
use super::graph::{Effect, StoredTask, Turn};
use crate::driver::select::Selections;
use crate::events::TaskId;
use crate::plan::{Plan, PlannedTask, is_within};
use crate::reader::Reader;

/// With more new paths than this, comparing them with all others takes longer than a whole plan.
const MOST_NEW_PATHS: usize = 256;
/// In a task's `files`, one of these leads each path, and a zero byte ends it.
const READS: u8 = b'<';
const WRITES: u8 = b'>';

impl<'a> Checkpoint<'a> {
    /// One that covers no task yet.
    pub(super) fn of_whole_plan(selections: Selections, plan: &Plan) -> Self {
        let stored = |task| StoredTask::new(task, |id| id.0);
        Checkpoint {
            selections,
            tasks: plan.tasks.iter().map(stored).collect(),
            ..Checkpoint::default()
        }
    }

    /// This checkpoint, with `plan` in place of the tasks that it does not cover.
    pub(super) fn splice(
        &self,
        selections: &Selections,
        plan: &Plan,
        changes: &Changes,
    ) -> Result<Self, String> {
        let mut tasks = self.tasks.clone();
        let mut positions = self.positions();
        for task in &plan.tasks {
            let next = positions.len();
            positions.entry(&task.path).or_insert(next);
        }
        let position = |id: &TaskId| positions[&*plan[*id].path] as u32;
        let mut is_reshaped = *selections != self.selections;
        let mut new_files = Vec::new();

        for planned in plan.tasks.iter().filter(|task| task.covered.is_none()) {
            let (at, mut task) = (
                positions[&*planned.path],
                StoredTask::new(planned, position),
            );
            for (kind, path) in &planned.left_out {
                // Any other that was left out is excluded, or in no plan.
                let covered = positions.get(&**path).copied();
                let covered =
                    covered.filter(|&at| self.tasks.get(at).is_some_and(|it| it.is_covered()));
                match (kind, covered) {
                    (_, None) => {}
                    (EdgeKind::DependsOn, Some(other)) => task.needs.push(other as u32),
                    (EdgeKind::FinalizedBy, Some(_)) => {
                        return Err(format!("`{path}` now finalizes `{}`", task.path));
                    }
                    (_, Some(other)) => task.follows.push(other as u32),
                }
            }
            let old = self.tasks.get(at);
            if old.is_none() && !changes.projects.contains(&task.project) {
                // A covered task may be ordered after it, and could not know.
                return Err(format!("`{}` has joined the build", task.path));
            }
            // The planner could not find an edge to a covered task that only their paths imply.
            let old_edges = old.into_iter().flat_map(StoredTask::before);
            let old_edges = old_edges.filter(|&other| self.tasks[other].is_covered());
            task.follows.extend(old_edges.map(|other| other as u32));
            task.tidy_edges();

            let known: FxHashSet<_> = old.into_iter().flat_map(StoredTask::each_file).collect();
            let added = task.each_file().filter(|file| !known.contains(file));
            new_files.extend(added.map(|(role, path)| (at, role, path.to_owned())));
            is_reshaped |= old.is_none_or(|old| {
                (old.effect, &old.needs, &old.finalizers)
                    != (task.effect, &task.needs, &task.finalizers)
            });
            match tasks.get_mut(at) {
                Some(slot) => *slot = task,
                None => tasks.push(task),
            }
        }

        if new_files.len() > MOST_NEW_PATHS {
            return Err("many tasks have other files than before".to_owned());
        }
        for (at, role, path) in &new_files {
            let writers = self.covered_tasks_touching(*role, path)?;
            tasks[*at].follows.extend(writers);
            tasks[*at].tidy_edges();
        }
        let mut spliced = Checkpoint {
            accounts: self.accounts.clone(),
            secret_holders: self.secret_holders.clone(),
            without_secrets: BTreeSet::new(),
            tool_stamps: self.tool_stamps.clone(),
            selections: selections.clone(),
            tasks,
            answer: None,
        };
        let first_names = spliced.first_names(&positions);
        (spliced.tasks.iter_mut().zip(first_names))
            .for_each(|(it, name)| it.required = name.is_some());
        let planned: Vec<_> = plan
            .tasks
            .iter()
            .map(|task| positions[&*task.path])
            .collect();
        spliced.keep_what_is_needed(&planned)?;

        let has_a_place = |task: &&StoredTask<'_>| task.required && task.effect != Effect::Declared;
        match spliced
            .tasks
            .iter()
            .find(has_a_place)
            .filter(|_| is_reshaped)
        {
            Some(task) => Err(format!(
                "the graph has changed around `{}`, whose place matters",
                task.path
            )),
            None => Ok(spliced),
        }
    }

    /// The covered tasks that write what a task newly reads. What it newly writes, none may touch.
    fn covered_tasks_touching(&self, role: u8, path: &Path) -> Result<Vec<u32>, String> {
        let meets = |(other_role, other): (u8, &Path)| {
            (role == WRITES || other_role == WRITES)
                && (is_within(path, other) || is_within(other, path))
        };
        let tasks = self.tasks.iter().zip(0..);
        let mut found = tasks.filter(|(task, _)| task.is_covered() && task.each_file().any(meets));
        if role == WRITES
            && let Some((task, _)) = found.next()
        {
            return Err(format!(
                "`{}` has files where another task now writes",
                task.path
            ));
        }
        Ok(found.map(|(_, at)| at).collect())
    }

    /// Drops the tasks that the request no longer leads to, and sorts the rest. `planned` has the
    /// positions of the plan's tasks, in its order.
    fn keep_what_is_needed(&mut self, planned: &[usize]) -> Result<(), String> {
        let mut is_kept = vec![false; self.tasks.len()];
        let mut pending =
            Vec::from_iter((0..self.tasks.len()).filter(|&at| self.tasks[at].required));
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut is_kept[at], true) {
                let task = &self.tasks[at];
                pending.extend((task.needs.iter().chain(&task.finalizers)).map(|&it| it as usize));
            }
        }
        if let Some(&at) = planned.iter().find(|&&at| !is_kept[at]) {
            return Err(format!("`{}` has left the build", self.tasks[at].path));
        }

        // Whether a whole plan would still configure its project, and so warn, only that plan can tell.
        let has_warned = |task: &StoredTask<'_>| {
            let readers = [Reader::Project(task.project), Reader::Tasks(task.project)];
            let mut accounts = readers.iter().filter_map(|it| self.accounts.get(it));
            accounts.any(|account| !account.messages.is_empty())
        };
        let mut dropped = self.tasks.iter().zip(&is_kept).filter(|(_, kept)| !**kept);
        if let Some((task, _)) = dropped.find(|(task, _)| has_warned(task)) {
            return Err(format!("`{}` has left the build", task.path));
        }

        // A task keeps its place, unless that is before a task that it has come to follow.
        let mut ranks: Vec<_> = (0..self.tasks.len()).map(|at| (at, 0)).collect();
        for (&at, turn) in planned
            .iter()
            .zip(1..)
            .filter(|(at, _)| !self.tasks[**at].is_covered())
        {
            let latest = self.tasks[at].before().map(|other| ranks[other].0).max();
            ranks[at] = (latest.unwrap_or(0).max(at), turn);
        }
        let mut order = Vec::from_iter((0..self.tasks.len()).filter(|&at| is_kept[at]));
        order.sort_by_key(|&at| ranks[at]);
        let mut moved_to = vec![None; self.tasks.len()];
        (order.iter().zip(0..)).for_each(|(&at, to)| moved_to[at] = Some(to));

        let mut old: Vec<_> = std::mem::take(&mut self.tasks)
            .into_iter()
            .map(Some)
            .collect();
        self.tasks = order.iter().filter_map(|&at| old[at].take()).collect();
        for task in &mut self.tasks {
            for edges in [&mut task.needs, &mut task.follows, &mut task.finalizers] {
                edges.retain_mut(|at| moved_to[*at as usize].map(|to| *at = to).is_some());
                edges.sort_unstable();
            }
        }
        match self.is_sorted() {
            true => Ok(()),
            false => Err("the order of the tasks has changed".to_owned()),
        }
    }
}

impl StoredTask<'_> {
    pub(super) fn new(task: &PlannedTask, position: impl Fn(&TaskId) -> u32) -> Self {
        let read = task
            .work
            .paths(|role| role.is_input() || role == Role::Tool);
        let deleted = task.work.paths(|role| role == Role::Destroys);
        let written = task
            .outputs
            .iter()
            .map(|output| &output.path)
            .chain(&deleted);
        let mut files = Vec::new();
        for (role, path) in
            (read.iter().map(|it| (READS, it))).chain(written.map(|it| (WRITES, it)))
        {
            files.push(role);
            files.extend(bytes::of(path));
            files.push(0);
        }
        let effect = match task.enabled && task.has_action {
            true if !deleted.is_empty() => Effect::Deletes,
            true if task.outputs.is_empty() => Effect::Unknown,
            _ => Effect::Declared,
        };
        StoredTask {
            path: Cow::Owned(task.path.to_string()),
            project: task.project_id,
            effect,
            is_late: task.is_late,
            required: task.required,
            needs: task.depends_on.iter().map(&position).collect(),
            follows: task.runs_after.iter().map(&position).collect(),
            finalizers: task.finalized_by.iter().map(&position).collect(),
            files: files.into(),
            idle: None,
            waiting: None,
            turn: Turn::Now,
        }
    }

    fn each_file(&self) -> impl Iterator<Item = (u8, &Path)> {
        let files = self.files.split(|&byte| byte == 0);
        files.filter_map(|file| Some((*file.first()?, bytes::to_path(&file[1..]))))
    }

    pub(super) fn tidy_edges(&mut self) {
        for edges in [&mut self.needs, &mut self.follows, &mut self.finalizers] {
            edges.sort_unstable();
            edges.dedup();
        }
        (self.follows).retain(|other| self.needs.binary_search(other).is_err());
    }
}
