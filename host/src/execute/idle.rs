//! Finds the *idle* tasks, which have nothing to do, each with the stamps of the files that show it.
//! A checkpoint keeps them, so that the next build need only compare those stamps.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tenon_plugin_protocol::EdgeKind;

use super::assess::{Assessment, assess};
use super::context::Context;
use super::engine::Engine;
use super::history::{History, Status};
use super::idle_task::{Idle, IdleState, IdleTasks};
use super::track::stamps::StampList;
use crate::error::Result;
use crate::events::TaskId;
use crate::inputs::Message;
use crate::plan::PlannedTask;

/// Below this many tasks, planning takes no time worth saving.
pub const WORTH_A_CHECKPOINT: usize = 64;

/// Whether stamps can tell that the task stays idle. A condition may look at any file, and so may a
/// late value at the outputs of a task that was excluded, which nobody else looks at.
fn can_be_idle(task: &PlannedTask) -> bool {
    let mut left_out = task.left_out.iter();
    let reads_excluded = task.is_late && left_out.any(|(kind, _)| *kind == EdgeKind::DependsOn);
    !task.is_conditional && !reads_excluded && task.covered.is_none()
}

/// As [`assess`]. If the options ask for idle tasks and this is one, the engine keeps it.
pub fn assess_and_note<'a>(context: &Context<'a>) -> Result<Assessment<'a>> {
    let Context { engine, task, .. } = *context;
    if !engine.options.finds_idle_tasks || !can_be_idle(task) {
        return assess(context, |_| ());
    }
    let has_no_outputs = || {
        let found = engine.tracker.outputs(task);
        found.is_ok_and(|found| found.stamps.is_empty())
    };
    let (mut definition, mut looks_past_needs) = Default::default();
    let ((assessment, state), stamps) = StampList::gather(|| {
        let assessment = assess(context, |it| {
            (definition, looks_past_needs) = (it.digest(), it.looks_past_needs);
        });
        // A late value may have come from any file of theirs. They can run without this task being
        // looked at again only if they are another project's.
        for other in task.depends_on.iter().filter(|_| task.is_late) {
            let other = &engine.plan[*other];
            looks_past_needs |=
                other.project_id != task.project_id && engine.tracker.outputs(other).is_err();
        }
        let state = match &assessment {
            Ok(Assessment::Skipped) => Some(IdleState::Skipped),
            Ok(Assessment::NoAction) => Some(IdleState::NoAction),
            Ok(Assessment::UpToDate | Assessment::UpToDateWith(_)) => Some(IdleState::UpToDate),
            Ok(Assessment::NoSource(subject)) => {
                let had_none = subject.last.map(|last| last.status) == Some(Status::NoSource);
                (had_none && has_no_outputs()).then_some(IdleState::NoSource)
            }
            Ok(Assessment::OutOfDate(_)) | Err(_) => None,
        };
        (assessment, state)
    });
    let has_link = stamps.has_link_into(&engine.options.root_dir);
    if let Some(state) = state
        && let Some(stamps) = stamps.finish(&engine.options.root_dir)
    {
        let warnings = match &assessment {
            Ok(Assessment::UpToDateWith(warnings)) => warnings.as_slice(),
            _ => &[],
        };
        let watched = engine.watcher.as_ref().map(|watcher| watcher.stored(task));
        let idle = Idle {
            state,
            stamps: stamps.into(),
            definition,
            warnings: Vec::from_iter(warnings.iter().map(|it| Message::from(&it.clone().into()))),
            watched: watched.unwrap_or_default().into(),
            has_link,
            looks_past_needs,
        };
        engine.idle.lock().push((context.id, idle));
    }
    assessment
}

/// The idle tasks of a build whose history is closed, and in which these tasks `succeeded`.
///
/// A task that had work to do was not idle when it was looked at. If there were many, they are looked
/// at once more, as the next build would have to: that adds little to a long build, and makes the
/// one after it quick.
pub fn collect(engine: &Engine<'_>, mut succeeded: Vec<TaskId>) -> IdleTasks {
    let (mut tools, mut tasks) = take(engine);
    let idle: FxHashSet<TaskId> = tasks.iter().map(|(id, _)| *id).collect();
    succeeded.retain(|id| !idle.contains(id) && can_be_idle(&engine.plan[*id]));
    if succeeded.len() >= WORTH_A_CHECKPOINT {
        let history = History::load(&engine.options.state_dir);
        let (events, interrupt) = (engine.events, engine.interrupt);
        let next = Engine::new(engine.plan, &history, engine.options, events, interrupt);
        succeeded.par_iter().for_each(|&id| {
            if !interrupt.is_raised() {
                let context = Context::new(&next, id);
                // The next build deals with whatever has gone wrong since the task ran.
                drop(assess_and_note(&context));
                context.close();
            }
        });
        // All that could be lost is remembered hashes.
        let _ = history.close();
        let (more_tools, more_tasks) = take(&next);
        tools.extend(more_tools);
        tasks.extend(more_tasks);
    }
    let tool_stamps = tools.finish(&engine.options.root_dir);
    IdleTasks { tool_stamps, tasks }
}

fn take(engine: &Engine<'_>) -> (StampList, Vec<(TaskId, Idle<'static>)>) {
    let tools = std::mem::take(&mut *engine.tracker.tools.stamps.lock());
    (tools, std::mem::take(&mut engine.idle.lock()))
}
