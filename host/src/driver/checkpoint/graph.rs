//! The stored task graph, and which of its tasks are covered.

use std::borrow::Cow;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use tenon_os::OpenDir;

use super::Checkpoint;
use crate::config::ProjectId;
use crate::events::Outcome;
use crate::execute::{Idle, stamps};

/// The most tasks for one piece of parallel work.
const BATCH: usize = 256;

/// One task of the graph. Its edges are positions in the list of tasks.
#[derive(Clone, Serialize, Deserialize)]
pub struct StoredTask<'a> {
    #[serde(borrow)]
    pub path: Cow<'a, str>,
    pub project: ProjectId,
    pub effect: Effect,
    /// See [`PlannedTask::is_late`](crate::plan::PlannedTask::is_late).
    pub is_late: bool,
    /// Whether the named tasks need it, and not just a finalizer.
    pub required: bool,
    /// The earlier tasks that must succeed first.
    pub needs: Vec<u32>,
    /// The earlier tasks that only come first.
    pub follows: Vec<u32>,
    pub finalizers: Vec<u32>,
    /// The paths that it declares; see `splice`.
    #[serde(borrow, with = "serde_bytes")]
    pub files: Cow<'a, [u8]>,
    /// Present while the task is covered.
    #[serde(borrow)]
    pub idle: Option<Idle<'a>>,
    /// What `idle` was, if only a task before this one took it away; see `stages`.
    #[serde(skip)]
    pub waiting: Option<Idle<'a>>,
    #[serde(skip)]
    pub turn: Turn,
}

/// When this build sees to a task.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Turn {
    #[default]
    Now,
    /// After the present stage.
    Later,
    /// In an earlier stage, where it ended so.
    Done(Outcome),
}

/// What a task may do to files.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Effect {
    /// It writes its outputs, or nothing.
    Declared,
    /// It deletes paths, and the planner orders it against the tasks that have files there.
    Deletes,
    /// It has an action and no outputs, so it may write anywhere.
    Unknown,
}

impl StoredTask<'_> {
    pub fn before(&self) -> impl Iterator<Item = usize> {
        self.needs
            .iter()
            .chain(&self.follows)
            .map(|&at| at as usize)
    }

    pub fn is_covered(&self) -> bool {
        self.idle.is_some()
    }

    /// Whether the next plan must look at it.
    pub fn is_due(&self) -> bool {
        self.idle.is_none() && self.turn == Turn::Now
    }

    /// How it ends, if that is known without looking at it.
    pub fn outcome(&self) -> Option<Outcome> {
        match self.turn {
            Turn::Done(outcome) => Some(outcome),
            _ => self.idle.as_ref().map(|idle| idle.state.outcome()),
        }
    }
}

impl Checkpoint<'_> {
    /// Whether every edge leads to a task, and all but those to finalizers lead backwards.
    pub(super) fn is_sorted(&self) -> bool {
        self.tasks.iter().enumerate().all(|(position, task)| {
            task.before().all(|other| other < position)
                && (task.finalizers.iter()).all(|&other| (other as usize) < self.tasks.len())
        })
    }

    /// Each task's position, by its path.
    pub(super) fn positions(&self) -> FxHashMap<&str, usize> {
        self.tasks.iter().map(|task| &*task.path).zip(0..).collect()
    }

    /// Uncovers the tasks with a changed file, and all that follows from that.
    pub(super) fn uncover_changed(&mut self, root: &OpenDir) {
        let tasks = self.tasks.par_iter_mut().with_max_len(BATCH);
        tasks.for_each(|task| {
            (task.idle).take_if(|idle| !stamps::all_hold(&idle.stamps, root));
        });
        self.uncover_followers();
    }

    /// Uncovers the tasks of the projects that hold secrets, and all that follows from that.
    pub(super) fn uncover_secret_holders(&mut self) {
        if !self.secret_holders.is_empty() {
            for task in &mut self.tasks {
                task.idle
                    .take_if(|_| self.secret_holders.contains(&task.project));
            }
            self.uncover_followers();
        }
    }

    pub(super) fn uncover_followers(&mut self) {
        let tasks = &mut self.tasks;
        loop {
            // With one job, `tenon touch build` runs in that order even though no edge says so. A
            // finalizer is taken to write nothing new while the tasks before it have nothing to do.
            let (mut follows_unknown, mut follows_uncovered) = (false, false);
            for position in 0..tasks.len() {
                let task = &tasks[position];
                let has_new_input = task.before().any(|other| !tasks[other].is_covered());
                follows_unknown |=
                    task.effect == Effect::Unknown && (task.required || has_new_input);
                let has_link = task.idle.as_ref().is_some_and(|idle| idle.has_link);
                let task = &mut tasks[position];
                if follows_unknown || has_link && follows_uncovered {
                    (task.idle, task.waiting) = (None, None);
                } else if let Some(idle) = task.idle.take_if(|_| has_new_input) {
                    task.waiting = Some(idle).filter(|idle| !idle.looks_past_needs);
                }
                follows_uncovered |= !tasks[position].is_covered();
            }
            // Whether such a finalizer runs depends on a task that itself runs only for a finalizer.
            let undecided: Vec<_> = (0..tasks.len())
                .filter(|&at| !tasks[at].required && has_uncovered_finalizer(tasks, at))
                .collect();
            if undecided.is_empty() {
                return;
            }
            undecided.into_iter().for_each(|at| tasks[at].idle = None);
        }
    }

    /// The covered tasks that must be in the plan all the same, where they end at once. Each comes
    /// with whether it has to be asked for, since no planned task needs it.
    ///
    /// These are the tasks before one with late values, which may read anything that was planned
    /// before it, and the tasks whose finalizers have work to do.
    pub(super) fn covered_tasks_to_plan(&self) -> Vec<(usize, bool)> {
        let tasks = &self.tasks;
        let mut is_before_late = vec![false; tasks.len()];
        let mut is_needed = vec![false; tasks.len()];
        let mut found = Vec::new();
        for (at, task) in tasks.iter().enumerate().rev() {
            if is_before_late[at] || task.is_late && task.is_due() {
                task.before().for_each(|other| is_before_late[other] = true);
                (task.needs.iter()).for_each(|&other| is_needed[other as usize] = true);
            }
            if task.outcome().is_some() && is_before_late[at] || has_uncovered_finalizer(tasks, at)
            {
                found.push((at, task.required && !is_needed[at]));
            }
        }
        found.reverse();
        found
    }

    /// For each task, the position of the first name in the request that needs it.
    pub(super) fn first_names(&self, positions: &FxHashMap<&str, usize>) -> Vec<Option<usize>> {
        let mut first = vec![None; self.tasks.len()];
        for (name, selection) in self.selections.wanted.iter().enumerate() {
            let named = selection.tasks.iter();
            let mut pending =
                Vec::from_iter(named.filter_map(|it| positions.get(&*it.path).copied()));
            while let Some(at) = pending.pop() {
                if first[at].is_none() {
                    first[at] = Some(name);
                    pending.extend(self.tasks[at].needs.iter().map(|&other| other as usize));
                }
            }
        }
        first
    }
}

fn has_uncovered_finalizer(tasks: &[StoredTask<'_>], at: usize) -> bool {
    let mut finalizers = tasks[at].finalizers.iter();
    tasks[at].outcome().is_some() && finalizers.any(|&other| tasks[other as usize].is_due())
}
