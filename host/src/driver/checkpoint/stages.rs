//! Runs an edited project's tasks first, so that the projects after it may stay unconfigured.
//!
//! A task loses its cover when one before it does, though most edits never reach it: after a changed
//! method body, what other projects compile against is the same. So the tasks of other projects
//! *wait*, with the stamps that they had, while those before them run as a *stage* of their own. A
//! task whose stamps still hold then is covered again.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tenon_os::OpenDir;

use super::Checkpoint;
use super::graph::{StoredTask, Turn};
use crate::config::ProjectId;
use crate::events::{Outcome, TaskId};
use crate::execute::{IdleState, stamps};
use crate::plan::Plan;

/// A stage is worth its cost if it can spare this many projects their configuration.
const FEWEST_SPARED: usize = 2;
/// All other work waits for a stage, so it should not be that of many projects.
const MOST_IN_A_STAGE: usize = 3;

impl Checkpoint<'_> {
    /// Puts off every uncovered task that is not before a waiting one, if that is worth it.
    pub(super) fn begin_stage(&mut self) -> bool {
        let tasks = &mut self.tasks;
        // Whether a task is a finalizer's, or sets one off, would have to be carried across stages.
        let is_plain = |task: &StoredTask<'_>| task.required && task.finalizers.is_empty();
        if !tasks.iter().filter(|task| task.is_due()).all(is_plain) {
            return false;
        }
        let mut is_held_up = vec![false; tasks.len()];
        for at in 0..tasks.len() {
            // A task keeps no stamp that one before it in its project has; see `cover`.
            let lacks_stamps = tasks[at].before().any(|other| {
                let other = &tasks[other];
                other.project == tasks[at].project && other.is_due() && other.waiting.is_none()
            });
            tasks[at].waiting.take_if(|_| lacks_stamps);
            is_held_up[at] =
                tasks[at].waiting.is_some() || tasks[at].before().any(|other| is_held_up[other]);
        }
        let mut is_awaited = vec![false; tasks.len()];
        for (at, task) in tasks.iter().enumerate().rev() {
            if task.waiting.is_some() || is_awaited[at] {
                task.before().for_each(|other| is_awaited[other] = true);
            }
        }

        let is_staged = |at: usize| tasks[at].is_due() && is_awaited[at] && !is_held_up[at];
        let projects = |wanted: &dyn Fn(usize) -> bool| -> FxHashSet<ProjectId> {
            let found = (0..tasks.len()).filter(|&at| wanted(at));
            found.map(|at| tasks[at].project).collect()
        };
        let busy = projects(&|at| tasks[at].is_due() && tasks[at].waiting.is_none());
        let waiting = projects(&|at| tasks[at].waiting.is_some());
        if waiting.difference(&busy).count() < FEWEST_SPARED
            || !(1..=MOST_IN_A_STAGE).contains(&projects(&is_staged).len())
        {
            return false;
        }
        let later =
            Vec::from_iter((0..tasks.len()).filter(|&at| tasks[at].is_due() && !is_staged(at)));
        later
            .into_iter()
            .for_each(|at| tasks[at].turn = Turn::Later);
        true
    }

    /// Makes the tasks that were put off due again.
    pub(super) fn end_stage(&mut self) {
        let later = self.tasks.iter_mut().filter(|it| it.turn == Turn::Later);
        later.for_each(|task| task.turn = Turn::Now);
    }

    /// Notes how the tasks of a stage ended.
    pub(in crate::driver) fn note_done(&mut self, plan: &Plan, outcomes: &[(TaskId, Outcome)]) {
        let by_path = outcomes.iter().map(|(id, it)| (&*plan[*id].path, *it));
        let by_path: FxHashMap<_, _> = by_path.collect();
        for task in &mut self.tasks {
            if let Some(outcome) = by_path.get(&*task.path) {
                task.turn = Turn::Done(*outcome);
            }
        }
    }

    /// Covers the waiting tasks that the stages so far have not reached. Tells whether that is all
    /// of those that had no more to wait for.
    pub(super) fn cover_unreached(&mut self, root: &OpenDir) -> bool {
        let tasks = &mut self.tasks;
        let still_holds = |task: &StoredTask<'_>| {
            (task.waiting.as_ref()).is_some_and(|idle| stamps::all_hold(&idle.stamps, root))
        };
        let holds: Vec<bool> = tasks.par_iter().map(still_holds).collect();
        let mut are_all_covered = true;
        for (at, holds) in holds.into_iter().enumerate() {
            if tasks[at].before().any(|other| tasks[other].is_due()) {
                continue;
            }
            let Some(idle) = tasks[at].waiting.take() else {
                continue;
            };
            // A group counts as executed if one of its members is.
            let has_worked =
                |&other: &u32| tasks[other as usize].turn == Turn::Done(Outcome::Executed);
            let is_busy_group =
                idle.state == IdleState::NoAction && tasks[at].needs.iter().any(has_worked);
            are_all_covered &= holds;
            tasks[at].idle = (holds && !is_busy_group).then_some(idle);
        }
        are_all_covered
    }

    /// Lets the tasks that still wait keep their stamps for the next build, which compares them anew.
    pub(in crate::driver) fn keep_waiting(&mut self) {
        for task in self.tasks.iter_mut().filter(|it| it.turn == Turn::Later) {
            task.idle = task.waiting.take();
        }
    }
}
