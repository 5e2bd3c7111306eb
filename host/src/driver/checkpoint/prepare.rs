//! Plans a request: only what its checkpoint does not cover if that is possible, and else all of it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tenon_os::OpenDir;

use super::Checkpoint;
use super::changes::Changes;
use super::file::CheckpointFile;
use super::graph::{StoredTask, Turn};
use crate::driver::request::{Goal, Request};
use crate::driver::select::{Earlier, Selections, TaskName};
use crate::error::Result;
use crate::model::Model;
use crate::plan::Planned;

/// A request's whole graph, and the part of it that has to be executed.
pub struct Prepared<'a> {
    /// Every task. One that it does not cover is in `planned`.
    pub checkpoint: Checkpoint<'a>,
    /// Absent if there is nothing to do.
    pub planned: Option<Planned>,
    /// Whether the checkpoint differs from the stored one in more than which tasks it covers.
    pub is_outdated: bool,
    /// Whether `planned` is only a stage, after which [`Prepared::after_stage`] plans more.
    pub is_stage: bool,
}

/// `before_work` is called, perhaps again and again, once it is likely that tasks have to be looked at.
pub fn prepare<'a>(
    request: &Request<'_>,
    model: &Arc<Model>,
    file: &'a CheckpointFile<'_>,
    may_stage: bool,
    before_work: &dyn Fn(),
) -> Result<Prepared<'a>> {
    let partly = file.open().and_then(|(checkpoint, changes)| {
        prepare_partly(request, model, checkpoint, &changes, may_stage, before_work)
    });
    let mut prepared = match partly {
        Ok(prepared) => prepared,
        Err(because) => {
            before_work();
            prepare_whole(request, model, file, because)?
        }
    };
    (model.ledger()).replay(prepared.checkpoint.messages(), &model.events);
    prepared.planned = prepared.planned.map(|draft| draft.fix(model)).transpose()?;
    Ok(prepared)
}

impl<'a> Prepared<'a> {
    /// Plans what is left once a stage has succeeded.
    pub fn after_stage(
        mut self,
        request: &Request<'_>,
        model: &Arc<Model>,
        file: &CheckpointFile<'_>,
    ) -> Result<Self> {
        if let Some(stage) = self.planned.take() {
            stage.reopen(model);
        }
        let checkpoint = &mut self.checkpoint;
        checkpoint.end_stage();
        let root = OpenDir::new(request.workspace.root_dir());
        // An edit that has reached one more project may reach many, which should then run side by side.
        let is_contained = root.is_ok_and(|root| checkpoint.cover_unreached(&root));
        self.is_stage = is_contained && checkpoint.begin_stage();
        let left = checkpoint.tasks.iter().filter(|it| it.outcome().is_none());
        let left = left.count();
        tracing::info!("{left} tasks are left after a stage");
        if left == 0 {
            return Ok(self);
        }
        let (selections, changes) = (&checkpoint.selections, &Changes::default());
        let draft = match draft_due(request, model, checkpoint, selections, changes) {
            Ok((_, draft)) => Some(draft),
            Err(because) => {
                let whole = prepare_whole(request, model, file, because)?;
                let earlier = std::mem::replace(&mut self, whole).checkpoint;
                let positions = earlier.positions();
                let turn = |path: &str| positions.get(path).map(|&at| earlier.tasks[at].turn);
                for task in self.planned.iter_mut().flat_map(|it| &mut it.plan.tasks) {
                    if let Some(Turn::Done(outcome)) = turn(&task.path) {
                        (task.covered, task.is_reported) = (Some(outcome), true);
                    }
                }
                self.planned.take()
            }
        };
        self.planned = draft.map(|it| it.fix(model)).transpose()?;
        Ok(self)
    }
}

fn prepare_whole<'a>(
    request: &Request<'_>,
    model: &Arc<Model>,
    file: &CheckpointFile<'_>,
    because: String,
) -> Result<Prepared<'a>> {
    file.pass_over(because);
    let selections = Selections::of(request, model, None)?;
    let planned = selections.draft(model, &[], &|_| false)?;
    Ok(Prepared {
        checkpoint: Checkpoint::of_whole_plan(selections, &planned.plan),
        planned: Some(planned),
        is_outdated: true,
        is_stage: false,
    })
}

/// The error says why everything must be planned. That goes for a fault in the configuration too,
/// so that the user gets the same message with and without a checkpoint.
fn prepare_partly<'a>(
    request: &Request<'_>,
    model: &Arc<Model>,
    mut checkpoint: Checkpoint<'a>,
    changes: &Changes,
    may_stage: bool,
    before_work: &dyn Fn(),
) -> Result<Prepared<'a>, String> {
    let is_outdated = changes.cause.is_some();
    let (mut planned, mut is_stage) = (None, false);
    if is_outdated || !checkpoint.has_nothing_to_plan() {
        checkpoint.uncover_secret_holders();
        checkpoint.call_if_any_uncovered(before_work);
        let holders = Vec::from_iter(checkpoint.secret_holders.iter().copied());
        model
            .configure_all(&holders)
            .map_err(|error| error.to_string())?;
        let earlier = Earlier {
            selections: &checkpoint.selections,
            changed: &changes.projects,
        };
        let selections = Selections::of(request, model, Some(earlier));
        let selections = selections.map_err(|error| error.to_string())?;
        checkpoint.uncover_altered(model, &changes.replanned);
        checkpoint.call_if_any_uncovered(before_work);
        // Whatever a secret's holder hides must be known before any task runs.
        is_stage = !is_outdated && holders.is_empty() && may_stage && checkpoint.begin_stage();
        let (spliced, draft) = draft_due(request, model, &checkpoint, &selections, changes)?;
        checkpoint = spliced.unwrap_or(checkpoint);
        planned = Some(draft);
    }
    if let Some(because) = model.ledger().volatile() {
        return Err(because.to_owned());
    }

    if let Some(cause) = &changes.cause {
        tracing::info!("{cause} has changed since the checkpoint");
    }
    let covered = checkpoint.tasks.iter().filter(|task| task.is_covered());
    let (covered, all) = (covered.count(), checkpoint.tasks.len());
    tracing::info!("the checkpoint covers {covered} of {all} tasks");
    Ok(Prepared {
        checkpoint,
        planned,
        is_outdated,
        is_stage,
    })
}

/// Gives the draft, and the checkpoint with the draft's edges if a project has changed.
fn draft_due<'a>(
    request: &Request<'_>,
    model: &Arc<Model>,
    stored: &Checkpoint<'a>,
    selections: &Selections,
    changes: &Changes,
) -> Result<(Option<Checkpoint<'a>>, Planned), String> {
    let positions = stored.positions();
    let known = |path: &str| positions.get(path).map(|&at| &stored.tasks[at]);
    // An artifact's value is read at the very end, so it is late, and all tasks come before it.
    let plans_all = matches!(request.key.goal, Goal::Artifact { .. });
    let mut also_planned = AlsoPlanned::default();
    also_planned.add_for(stored);
    loop {
        let left_out = |path: &str| {
            known(path).is_some_and(|task| match task.turn {
                Turn::Now => {
                    !plans_all && task.is_covered() && !also_planned.tasks.contains_key(path)
                }
                Turn::Later => true,
                // A group's outcome depends on theirs.
                Turn::Done(_) => false,
            })
        };
        let draft = selections.draft(model, &also_planned.asked_for, &left_out);
        let mut draft = draft.map_err(|error| error.to_string())?;
        for task in &mut draft.plan.tasks {
            task.covered = known(&task.path).and_then(StoredTask::outcome);
            task.is_reported = known(&task.path).is_some_and(|it| it.turn != Turn::Now);
        }
        let spliced =
            (changes.cause.as_ref()).map(|_| stored.splice(selections, &draft.plan, changes));
        let spliced = spliced.transpose()?;
        // The new edges may lead from a task with late values to more covered tasks.
        if spliced.as_ref().is_some_and(|it| also_planned.add_for(it)) {
            continue;
        }
        let due = spliced.as_ref().unwrap_or(stored).tasks.iter();
        let to_assess = draft.plan.tasks.iter().filter(|it| it.covered.is_none());
        return match due.filter(|task| task.is_due()).count() == to_assess.count() {
            true => Ok((spliced, draft)),
            false => Err("the graph is not the one that it has".to_owned()),
        };
    }
}

/// The covered tasks that go into the plan, and the tasks that only those of a later stage lead to.
#[derive(Default)]
struct AlsoPlanned {
    /// By path, with whether each is among those asked for.
    tasks: FxHashMap<Arc<str>, bool>,
    asked_for: Vec<(usize, TaskName)>,
}

impl AlsoPlanned {
    /// Adds those that this graph calls for, and tells whether any is new.
    fn add_for(&mut self, graph: &Checkpoint<'_>) -> bool {
        let mut wanted = graph.covered_tasks_to_plan();
        if graph.tasks.iter().any(|task| task.turn == Turn::Later) {
            let staged = (0..graph.tasks.len()).filter(|&at| graph.tasks[at].is_due());
            wanted.extend(staged.map(|at| (at, true)));
        }
        if wanted.is_empty() {
            return false;
        }
        let first_names = graph.first_names(&graph.positions());
        let known = (self.tasks.len(), self.asked_for.len());
        for (at, must_ask) in wanted {
            let (project, path) = (
                graph.tasks[at].project,
                Arc::<str>::from(&*graph.tasks[at].path),
            );
            let is_asked_for = self.tasks.entry(Arc::clone(&path)).or_default();
            if let Some(name) = first_names[at].filter(|_| must_ask && !*is_asked_for) {
                *is_asked_for = true;
                self.asked_for.push((name, TaskName { project, path }));
            }
        }
        known != (self.tasks.len(), self.asked_for.len())
    }
}

impl Checkpoint<'_> {
    fn call_if_any_uncovered(&self, call: &dyn Fn()) {
        if !self.tasks.iter().all(|task| task.is_covered()) {
            call();
        }
    }

    /// Whether the build can be told from the checkpoint alone. A warning quotes a line, in which
    /// secrets can be masked only once their projects are configured.
    fn has_nothing_to_plan(&self) -> bool {
        let mut idle = self.tasks.iter().flat_map(|task| &task.idle);
        let is_quiet = self.messages().next().is_none() && idle.all(|it| it.warnings.is_empty());
        self.answer.is_some()
            && self.tasks.iter().all(|task| task.is_covered())
            && (self.secret_holders.is_empty() || is_quiet)
    }
}
