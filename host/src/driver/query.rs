//! The commands that ask about a build, and run no task. They take no lock.

use std::sync::Arc;

use super::checkpoint::{Checkpoint, CheckpointFile, prepare};
use super::open;
use super::request::Request;
use crate::error::Result;
use crate::events::Events;
use crate::execute::{self, Explanation, History};
use crate::model::Model;

/// Opens the model for `ask`, which may configure and plan as it likes.
pub fn inspect<T>(
    request: &Request<'_>,
    events: &Events,
    ask: impl FnOnce(&Arc<Model>) -> Result<T>,
) -> Result<T> {
    let model = open::model(request, events);
    let answer = ask(&model);
    let failure = model.release().into_iter().next();
    // The process ends next, and freeing a large model piece by piece would only delay that.
    std::mem::forget(model);
    answer.and_then(|answer| failure.map_or(Ok(answer), Err))
}

/// The text that `write` makes of the model, with its secrets masked. The key's `report` must hold
/// all else that the text depends on, because a checkpoint keeps it until a project changes.
pub fn report(
    request: &Request<'_>,
    events: &Events,
    write: impl FnOnce(&Arc<Model>) -> Result<String>,
) -> Result<String> {
    let file = CheckpointFile::read(request);
    if let Some(text) = file.unchanged_answer(events) {
        return Ok(String::from_utf8_lossy(&text).into_owned());
    }
    let text = inspect(request, events, write)?;
    let mut checkpoint = Checkpoint::default();
    checkpoint.answer = Some(text.clone().into_bytes());
    checkpoint.add_ledger(request.workspace);
    file.keep(&mut checkpoint, true);
    Ok(text)
}

/// What a build would do with one task.
pub struct TaskForecast {
    /// Such as `:app:jar`.
    pub path: String,
    /// Whether the request names it.
    pub is_named: bool,
    /// What would become of it, and why.
    pub explanation: Explanation,
}

/// What [`run`](super::run) would do with each of the request's tasks, in their order.
pub fn explain(request: &Request<'_>, events: &Events) -> Result<Vec<TaskForecast>> {
    inspect(request, events, |model| {
        let file = CheckpointFile::read(request);
        let prepared = prepare(request, model, &file, false, &|| ())?;
        let options = open::execute_options(request, events)?;
        let history = History::load(&options.state_dir);
        let mut of_planned = rustc_hash::FxHashMap::default();
        if let Some(planned) = &prepared.planned {
            let paths = planned.plan.tasks.iter().map(|task| &*task.path);
            of_planned.extend(paths.zip(execute::explain(&planned.plan, &history, &options)));
        }
        let forecasts = prepared
            .checkpoint
            .tasks()
            .filter_map(|(path, is_named, idle)| {
                let of_idle = || Some(Explanation::of_idle(path, idle?.state, &history));
                Some(TaskForecast {
                    path: path.to_owned(),
                    is_named,
                    explanation: of_planned.remove(path).or_else(of_idle)?,
                })
            });
        Ok(forecasts.collect())
    })
}
