//! Lets a large build leave most of its projects unconfigured.
//!
//! A *checkpoint* is what the last build of the same request found out: the shape of its task graph,
//! the ledger of what configuration read, and for each *idle* task, which is one that had nothing to
//! do, the stamps of the files that showed this. It *covers* an idle task for as long as
//!
//! | this stays the same | as seen by |
//! | --- | --- |
//! | The request, the list of members, `PATH`, `HOME` and the `tenon` binary | `file`, through its name |
//! | What the task's project read, and what the projects that it looked into read, or else the task itself | `changes`, or else `confirm` |
//! | The task's inputs, outputs and programs | `graph`, through the stamps |
//! | Every task before it is covered too, or has run without touching its files | `graph`, or else `stages` |
//!
//! `prepare` plans the other tasks. If a project has changed, `splice` fits their new edges into the
//! stored graph. Where that could change what a covered task does, everything is planned instead.
//!
//! Invariants:
//! - No task ever runs from a checkpoint. It holds no parameters, only reasons to leave tasks alone.
//! - It holds no secret. The projects that do are planned whenever anything is, so that their secrets
//!   are known, and masked, as in a whole build.
//! - It only saves time. One that is damaged or of another format is ignored.

mod changes;
mod confirm;
mod file;
mod graph;
mod prepare;
mod splice;
mod stages;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

pub(super) use self::file::CheckpointFile;
use self::graph::{StoredTask, Turn};
pub(super) use self::prepare::{Prepared, prepare};
use super::select::Selections;
use crate::config::{ProjectId, Workspace};
use crate::events::{Event, Events};
use crate::execute::{Idle, IdleTasks, stamps};
use crate::inputs::{Account, Fact, Message};
use crate::plan::{Plan, Planned};
use crate::reader::Reader;
use crate::secrets;

/// What one request's last build found out.
#[derive(Default, Serialize, Deserialize)]
pub struct Checkpoint<'a> {
    /// The ledger.
    accounts: FxHashMap<Reader, Account>,
    /// The projects whose configuration or tasks bring a secret into the build.
    secret_holders: BTreeSet<ProjectId>,
    /// The configured projects whose files hold nothing that could bring a secret.
    without_secrets: BTreeSet<ProjectId>,
    /// The stamps of the programs that were found on `PATH`.
    #[serde(with = "serde_bytes")]
    tool_stamps: Vec<u8>,
    selections: Selections,
    /// In the order of the plan.
    #[serde(borrow)]
    tasks: Vec<StoredTask<'a>>,
    /// What the request prints at its end, which holds while nothing has to be planned.
    #[serde(with = "serde_bytes")]
    pub(super) answer: Option<Vec<u8>>,
}

impl<'a> Checkpoint<'a> {
    /// Each task's path, whether the request names it, and why it has nothing to do if it is covered.
    pub(super) fn tasks(&self) -> impl Iterator<Item = (&str, bool, Option<&Idle<'a>>)> {
        let named = self.selections.wanted.iter().flat_map(|one| &one.tasks);
        let named: FxHashSet<&str> = named.map(|task| &*task.path).collect();
        (self.tasks.iter())
            .map(move |task| (&*task.path, named.contains(&*task.path), task.idle.as_ref()))
    }

    pub(super) fn facts(&self) -> impl Iterator<Item = &Fact> {
        self.accounts.values().flat_map(|account| &account.facts)
    }

    /// Reports the covered tasks that are not in the plan, and what any covered task warned of.
    pub(super) fn announce(&self, planned: Option<&Planned>, events: &Events) {
        let planned = planned.iter().flat_map(|planned| &planned.plan.tasks);
        let planned: FxHashSet<&str> = (planned.filter(|task| task.covered.is_some()))
            .map(|task| &*task.path)
            .collect();
        let mut unchanged = Vec::with_capacity(self.tasks.len());
        for task in &self.tasks {
            // A task that a stage found idle has been reported by that stage.
            let Some(idle) = task.idle.as_ref().filter(|_| task.turn == Turn::Now) else {
                continue;
            };
            if !planned.contains(&*task.path) {
                unchanged.push((&*task.path, idle.state.outcome()));
            }
            if !idle.warnings.is_empty() {
                events.send(Event::Unchanged(&std::mem::take(&mut unchanged)));
                idle.warnings
                    .iter()
                    .for_each(|warning| warning.send(events));
            }
        }
        if !unchanged.is_empty() {
            events.send(Event::Unchanged(&unchanged));
        }
    }

    /// Covers the tasks that a build found idle, and tells whether there were any.
    pub(super) fn cover(&mut self, plan: &Plan, found: IdleTasks) -> bool {
        let Some(tool_stamps) = found.tool_stamps.filter(|_| !found.tasks.is_empty()) else {
            return false;
        };
        let new_tools = stamps::without(&tool_stamps, [&self.tool_stamps[..]]);
        self.tool_stamps.extend(new_tools);

        let mut by_path: FxHashMap<&str, Idle<'_>> = (found.tasks.into_iter())
            .map(|(id, idle)| (&*plan[id].path, idle))
            .collect();
        let mut found: Vec<_> = (self.tasks.iter())
            .map(|task| by_path.remove(&*task.path))
            .collect();
        for position in (0..self.tasks.len()).rev() {
            let (task, Some(mut idle)) = (&self.tasks[position], found[position].take()) else {
                continue;
            };
            // If a stamp of a task that it needs in its project changes, both are uncovered. So one
            // copy is enough.
            let needed = task.needs.iter().map(|&at| at as usize);
            let needed = needed.filter(|&at| self.tasks[at].project == task.project);
            let known = needed.filter_map(|at| Some(&*found[at].as_ref()?.stamps));
            idle.stamps = stamps::without(&idle.stamps, known).into();
            self.tasks[position].idle = Some(idle);
        }
        true
    }

    /// Adds what this command has read to what the readers that it left out read earlier.
    pub(super) fn add_ledger(&mut self, workspace: &Workspace) {
        for (reader, mut account) in workspace.overrides.ledger.accounts() {
            account.messages = account
                .messages
                .into_iter()
                .map(Message::redacted)
                .collect();
            self.accounts.entry(reader).or_default().merge(account);
        }
        self.secret_holders.extend(secrets::holders());
        // Only a project's account can show later that its files are still the same.
        let has_account = |it: &ProjectId| self.accounts.contains_key(&Reader::Project(*it));
        self.without_secrets = (workspace.members_without_secrets().filter(has_account)).collect();
    }
}
