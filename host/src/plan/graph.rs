//! The planned graph.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tenon_plugin_protocol::EdgeKind;

use super::files::Output;
use super::work::Work;
use crate::config::ProjectId;
use crate::events::{Outcome, TaskId};
use crate::model::ProjectDirs;

/// The tasks of one build.
///
/// The list is in the order in which one worker would run them: every task comes after its
/// `depends_on` and `runs_after`. No two tasks' outputs overlap.
pub struct Plan {
    /// Indexed by [`TaskId`].
    pub tasks: Vec<PlannedTask>,
    /// The build folder of every project in the build, which no input walk enters by itself.
    pub build_dirs: Vec<PathBuf>,
}

/// One node of the graph.
pub struct PlannedTask {
    /// Such as `:app:jar`.
    pub path: Arc<str>,
    /// Its project.
    pub project_id: ProjectId,
    /// Its project's folders.
    pub project: Arc<ProjectDirs>,
    /// Whether the named tasks need it. If not, it is in the plan for a finalizer, and runs only
    /// once a task that this finalizer finalizes has started.
    pub required: bool,
    /// Whether it is in the plan only because a task attempts it, or one that needs it. Its failure
    /// then neither stops nor fails the build.
    pub is_attempt: bool,
    /// Tasks that must succeed first.
    pub depends_on: Vec<TaskId>,
    /// Tasks that come first if they run at all. A finalizer lists what it finalizes here.
    pub runs_after: Vec<TaskId>,
    /// Tasks that run once this one has started, however it ends.
    pub finalized_by: Vec<TaskId>,
    /// Its edges to tasks that were left out of the plan, with their paths. An edge that a value or
    /// a path implies counts as `DependsOn`.
    pub left_out: Vec<(EdgeKind, Arc<str>)>,
    /// Whether it does anything but group others.
    pub has_action: bool,
    /// A disabled task is SKIPPED.
    pub enabled: bool,
    /// Whether it has an `only-if`.
    pub is_conditional: bool,
    /// Whether its plugins are asked for values or checks once tasks execute. They may then look at
    /// anything that was planned before it.
    pub is_late: bool,
    /// How it ends without being looked at, if a checkpoint covers it.
    pub covered: Option<Outcome>,
    /// Whether it has ended in an earlier stage of this build, and so is not heard of again.
    pub is_reported: bool,
    /// Whether it runs even if it is up to date or cached.
    pub rerun: bool,
    /// How long its actions may take.
    pub timeout: Option<Duration>,
    /// What it declares that it writes.
    pub outputs: Vec<Output>,
    /// What it does.
    pub work: Box<dyn Work>,
}

impl Plan {
    /// Marks the tasks that the `named` ones reach neither as dependencies nor as finalizers.
    pub(super) fn mark_attempts(&mut self, named: &[TaskId]) {
        self.tasks.iter_mut().for_each(|it| it.is_attempt = true);
        let mut pending = named.to_vec();
        while let Some(id) = pending.pop() {
            let task = &mut self.tasks[id.index()];
            if std::mem::take(&mut task.is_attempt) {
                pending.extend(task.depends_on.iter().chain(&task.finalized_by));
            }
        }
    }
}

impl std::ops::Index<TaskId> for Plan {
    type Output = PlannedTask;

    fn index(&self, task: TaskId) -> &PlannedTask {
        &self.tasks[task.index()]
    }
}
