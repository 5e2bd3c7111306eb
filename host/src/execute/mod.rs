//! Runs a plan, so that an incremental build equals a clean one and every run has a reason.
//!
//! `schedule` picks the next task, and `steps` takes it from there: `assess` compares what `track`
//! sees with the `history`, `cache` or `actions` brings the `outputs` up to date, and the result is
//! recorded. docs/caching.md says what users can rely on.

mod actions;
mod assess;
mod cache;
mod cache_entry;
mod codec;
mod context;
mod engine;
mod explain;
mod history;
mod idle;
mod idle_task;
mod layout;
mod lock;
mod options;
mod outputs;
mod process;
mod remote;
mod schedule;
mod steps;
mod store;
mod track;
mod transcript;
mod watch;

use engine::Engine;
pub use explain::{Explanation, Forecast, LastRun, explain};
pub use history::{History, Status};
pub use idle::WORTH_A_CHECKPOINT;
pub use idle_task::{Idle, IdleState, IdleTasks};
pub use lock::BuildLock;
pub use options::{CacheOptions, Ended, EngineOptions, Summary};
use parking_lot::Mutex;
pub use remote::RemoteOptions;
pub use track::stamps;
pub use watch::{WatchList, WatchMemory};

use crate::error::ErrorKind;
use crate::events::{Event, Events, Outcome};
use crate::interrupt::Interrupt;
use crate::plan::{Observer, Plan};

/// Runs the plan's tasks. The caller holds the [`BuildLock`], and sends the events before the
/// first task and the one for the build's end.
pub fn execute(
    plan: &Plan,
    history: History,
    options: &EngineOptions,
    events: &Events,
    observer: Option<&dyn Observer>,
    interrupt: &Interrupt,
) -> Ended {
    let warn = |warning: crate::error::Error| events.send(Event::Warning(&warning));
    history.damage().into_iter().for_each(warn);
    let engine = Engine::new(plan, &history, options, events, interrupt);
    crate::spool::Spool::use_folder(&options.state_dir);
    // A killed build may have left files there.
    outputs::remove::remove_all(&engine.temp_root()).unwrap_or_else(warn);
    engine.set_aside.tidy(&engine.tracker.layout, &warn);

    let (failures, succeeded) = (Mutex::new(Vec::new()), Mutex::new(Vec::new()));
    engine
        .scheduler
        .run(|start| match steps::perform(&engine, start, observer) {
            Ok(outcome) => {
                if options.finds_idle_tasks {
                    succeeded.lock().push((start.task, outcome));
                }
                outcome
            }
            Err(error) => {
                if !interrupt.is_raised() {
                    let error = error.context(format!("task `{}` failed", plan[start.task].path));
                    let error = error.of_kind(ErrorKind::TaskFailed);
                    failures.lock().push((start.task, error));
                }
                Outcome::Failed
            }
        });

    engine.set_aside.tidy(&engine.tracker.layout, &warn);
    history.close().unwrap_or_else(warn);
    engine.cache.finish().unwrap_or_else(warn);
    let mut counts = engine.cache.counts();
    if let Some(stats) = engine.farm.as_ref().map(remote::Farm::stats) {
        counts.executed_remotely = stats.executed;
        counts.remote.hits += stats.hits;
        counts.downloaded += stats.downloaded;
        counts.uploaded += stats.uploaded;
    }
    let mut failures = failures.into_inner();
    failures.sort_by_key(|(task, _)| *task);
    let attempts = Vec::from_iter(failures.extract_if(.., |(task, _)| plan[*task].is_attempt));
    let has_failed_attempt = !attempts.is_empty();
    for (_, error) in attempts {
        warn(error.note("the build went on without it, so what it makes may be missing"));
    }
    let succeeded = succeeded.into_inner();
    let idle = idle::collect(&engine, succeeded.iter().map(|(id, _)| *id).collect());
    let watched = engine.watcher.iter();
    Ended {
        summary: Summary {
            has_failed_attempt,
            failures: failures.into_iter().map(|(_, error)| error).collect(),
            interrupted: interrupt.is_raised(),
            watch_lists: watched.map(|it| it.take(&engine.tracker.layout)).collect(),
            caches: counts,
        },
        succeeded,
        idle,
    }
}
