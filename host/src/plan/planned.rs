//! Turns the sorted graph into a [`Plan`], and tells the model that this is the plan.

use std::sync::Arc;

use tenon_plugin_protocol::TaskInfo;

use super::graph::{Plan, PlannedTask};
use super::live::LiveWork;
use super::node::{DraftTask, Strength, TaskMap};
use super::unread::warn_of_unread;
use crate::error::Result;
use crate::events::{Event, TaskId};
use crate::model::{Model, Task};

/// A plan, and the model's tasks behind it.
pub struct Planned {
    /// The graph.
    pub plan: Plan,
    /// One for each of the plan's tasks.
    pub tasks: Vec<Arc<Task>>,
    /// The tasks that were named and not excluded.
    pub named: Vec<TaskId>,
    ids: TaskMap<TaskId>,
    /// The tasks that were named or needed, and left out.
    left_out: Vec<Arc<Task>>,
}

impl Planned {
    /// `order` and `roots` index into `nodes`, as do the `ids`.
    pub(super) fn new(
        model: &Arc<Model>,
        nodes: Vec<DraftTask>,
        order: &[usize],
        roots: &[usize],
        mut ids_by_task: TaskMap<TaskId>,
        left_out: Vec<Arc<Task>>,
    ) -> Planned {
        // From here on tasks are looked at and run, and any of them may meet any project's secrets.
        for warning in model.workspace.conceal_all_secrets() {
            model.events.send(Event::Warning(&warning));
        }
        let mut ids = vec![TaskId(0); nodes.len()];
        order
            .iter()
            .zip(0..)
            .for_each(|(&node, position)| ids[node] = TaskId(position));
        ids_by_task
            .values_mut()
            .for_each(|id| *id = ids[id.index()]);
        let renumbered = |links: &mut dyn Iterator<Item = TaskId>| {
            let mut links: Vec<_> = links.map(|link| ids[link.index()]).collect();
            links.sort_unstable();
            links.dedup();
            links
        };
        let mut nodes: Vec<_> = nodes.into_iter().map(Some).collect();
        let (mut planned, mut tasks) = (
            Vec::with_capacity(order.len()),
            Vec::with_capacity(order.len()),
        );
        for DraftTask {
            task,
            mut inspection,
            after,
            finalized_by,
            required,
            left_out,
            ..
        } in order.iter().filter_map(|&node| nodes[node].take())
        {
            let links = |needs| {
                renumbered(
                    &mut after
                        .iter()
                        .filter(|link| (link.strength == Strength::Needs) == needs)
                        .map(|link| link.to),
                )
            };
            let (depends_on, mut runs_after) = (links(true), links(false));
            runs_after.retain(|other| depends_on.binary_search(other).is_err());
            planned.push(PlannedTask {
                path: Arc::clone(task.path()),
                project: Arc::clone(model.dirs(task.project)),
                project_id: task.project,
                has_action: task.has_action(),
                required,
                is_attempt: false,
                left_out,
                depends_on,
                runs_after,
                finalized_by: renumbered(&mut finalized_by.into_iter()),
                enabled: inspection.enabled,
                is_conditional: task.is_conditional(),
                is_late: inspection.is_late || task.has_checks(),
                covered: None,
                is_reported: false,
                rerun: false,
                timeout: task.timeout(),
                outputs: std::mem::take(&mut inspection.outputs),
                work: Box::new(LiveWork {
                    model: Arc::clone(model),
                    task: Arc::clone(&task),
                    inspection,
                }),
            });
            tasks.push(task);
        }
        let build_dirs = model
            .workspace
            .members
            .iter()
            .map(|member| member.build_dir.clone())
            .collect();
        Planned {
            plan: Plan {
                tasks: planned,
                build_dirs,
            },
            tasks,
            named: renumbered(&mut roots.iter().map(|&root| TaskId(root as u32))),
            ids: ids_by_task,
            left_out,
        }
    }

    /// Makes a draft the build's plan, and tells the `graph_ready` listeners. After this, nothing more
    /// is configured.
    pub fn fix(mut self, model: &Model) -> Result<Self> {
        warn_of_unread(model, &self.tasks);
        // A task that does not run leaves its outputs as they are, so providers may read them at once.
        self.left_out
            .iter()
            .for_each(|task| task.set_outputs_ready(true));
        for task in model.end_planning(|| self.describe(model))? {
            if let Some(id) = self.id_of(&task) {
                self.plan.tasks[id.index()].enabled = false;
            }
        }
        let disabled = self.plan.tasks.iter().filter(|task| !task.enabled);
        disabled.for_each(|task| task.work.outputs_ready());
        Ok(self)
    }

    /// Takes back [`Planned::fix`] once the tasks have run, so that another plan can be drafted. That
    /// one finds the same values late as a whole plan would.
    pub fn reopen(self, model: &Model) {
        (self.tasks.iter().chain(&self.left_out)).for_each(|task| task.set_outputs_ready(false));
        model.resume_planning();
    }

    /// A task's number in the plan.
    pub fn id_of(&self, task: &Task) -> Option<TaskId> {
        self.ids.get(&task.key()).copied()
    }

    fn describe(&self, model: &Model) -> Vec<TaskInfo> {
        let describe = |(node, task): (&PlannedTask, &Arc<Task>)| TaskInfo {
            dependencies: node
                .depends_on
                .iter()
                .map(|&other| self.plan[other].path.to_string())
                .collect(),
            ..model.task_info(task)
        };
        self.plan
            .tasks
            .iter()
            .zip(&self.tasks)
            .map(describe)
            .collect()
    }
}
