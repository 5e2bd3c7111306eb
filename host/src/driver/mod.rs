//! A build as one call: [`run`]. Nothing here knows of the command line or the console.
//!
//! 1. `open` makes a model in which nothing is configured yet.
//! 2. The `checkpoint` that the same request left says which tasks still have nothing to do.
//! 3. `select` finds the requested tasks, and the planner plans those that the checkpoint does not
//!    cover. That configures the projects that they need, and no others.
//! 4. `execute` runs the plan. If that was only a stage, the rest is planned and run in turn.
//! 5. The checkpoint is brought up to date, and the plugins hear how the build went.
//!
//! `query` takes the same steps for commands that run no task.

mod checkpoint;
mod open;
mod query;
mod refresh;
mod remote;
mod request;
mod select;
mod watch;

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

use tenon_plugin_protocol::{BuildResult, OsText, Outcome, decode, encode};

pub use self::checkpoint::Checkpoint;
use self::checkpoint::{CheckpointFile, Prepared, prepare};
pub use self::open::state_dir;
pub use self::query::{TaskForecast, explain, inspect, report};
pub use self::request::{Goal, Key, Request, RunOptions, TaskArg, TaskOption};
pub use self::select::plan_whole;
pub use self::watch::Watch;
use crate::error::{Error, ErrorKind, Result};
use crate::events::{CacheCounts, Event, Events, Phase, TaskEnd, TaskId, TaskNode};
use crate::execute::{self, BuildLock, History, Summary};
use crate::interrupt::Interrupt;
use crate::model::Model;
use crate::plan::{Observer, Planned, TaskListeners};

/// How a build ended.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum BuildStatus {
    /// All went well.
    #[default]
    Succeeded,
    /// A task or a listener failed.
    Failed,
    /// The request or the configuration is wrong, and nothing ran.
    Rejected,
    /// The user stopped it.
    Interrupted,
    /// Nothing ran or was reported, because this flag was meant for the task that it followed.
    OptionOfTask(String),
}

/// What a build gives its caller. All that is for the user went out as events.
#[derive(Default)]
pub struct BuildReport {
    /// How it ended.
    pub status: BuildStatus,
    /// Where the artifact is, if the goal was one.
    pub artifact: Vec<PathBuf>,
    /// The words of each plugin's command that has to run again, now that the lock is free.
    pub refreshes: Vec<Vec<String>>,
    /// What it read, if the request asked for that.
    pub watch: Option<Watch>,
}

/// Does one build.
pub fn run(request: &Request<'_>, events: &Events, interrupt: &Interrupt) -> BuildReport {
    let model = open::model(request, events);
    let mut report = BuildReport::default();
    let summary = match request.run.dry_run {
        true => pretend(request, &model, events),
        false => build(request, &model, events, interrupt, &mut report),
    };
    if request.key.watch && report.watch.is_none() {
        report.watch = Some(Watch::of_configuration(request.workspace));
    }
    report.status = finish(request, &model, events, interrupt, summary);
    // The process ends next, and freeing a large model piece by piece would only delay that.
    std::mem::forget(model);
    report
}

/// An error means that nothing ran.
fn build(
    request: &Request<'_>,
    model: &Arc<Model>,
    events: &Events,
    interrupt: &Interrupt,
    report: &mut BuildReport,
) -> Result<Summary> {
    let mut options = open::execute_options(request, events)?;
    let _lock = BuildLock::acquire(&options.state_dir, events, interrupt)?;
    let file = CheckpointFile::read(request);

    let may_stage = request.may_stage(options.jobs);
    let (prepared, mut history) = beside_history(&options.state_dir, |start_loading| {
        prepare(request, model, &file, may_stage, start_loading)
    });
    let (mut prepared, mut summary) = (prepared?, Summary::default());
    options.finds_idle_tasks = file.obstacle().is_none();
    let (mut outputs, has_planned) = (Vec::new(), prepared.planned.is_some());
    loop {
        if !prepared.is_stage {
            (prepared.checkpoint).announce(prepared.planned.as_ref(), events);
        }
        let Some(planned) = &prepared.planned else {
            break;
        };
        let history = history
            .take()
            .unwrap_or_else(|| match planned.tasks.is_empty() {
                true => History::default(),
                false => History::load(&options.state_dir),
            });
        announce(planned, events);
        let listeners = TaskListeners::of(model, &planned.tasks);
        let observer = listeners.as_ref().map(|all| all as &dyn Observer);
        let plan = &planned.plan;
        let ended = execute::execute(plan, history, &options, events, observer, interrupt);
        summary.add(ended.summary);
        if request.key.watch {
            let written = plan.tasks.iter().flat_map(|task| &task.outputs);
            outputs.extend(written.map(|output| output.path.clone()));
        }
        prepared.is_outdated |= prepared.checkpoint.cover(plan, ended.idle);
        if prepared.is_stage {
            prepared.checkpoint.note_done(plan, &ended.succeeded);
        }
        if !prepared.is_stage || !summary.has_succeeded() {
            break;
        }
        prepared = prepared.after_stage(request, model, &file)?;
    }

    let Prepared {
        mut checkpoint,
        planned,
        mut is_outdated,
        is_stage,
    } = prepared;
    if is_stage {
        checkpoint.announce(None, events);
        checkpoint.keep_waiting();
    }
    if !summary.has_succeeded() || summary.has_failed_attempt {
        // A task can fail and leave its files just as another request's checkpoint has them.
        file.remove_all(events);
        (checkpoint.answer, is_outdated) = (None, true);
    }
    if summary.has_succeeded() && (planned.is_some() || checkpoint.answer.is_none()) {
        let paths = request.key.goal.artifact_paths(model);
        let answer = paths.map_err(|error| summary.failures.push(error)).ok();
        let answer = answer.map(|paths| encode(&paths));
        is_outdated |= checkpoint.answer != answer;
        checkpoint.answer = answer;
    }
    let refreshes = std::mem::take(&mut *model.refreshes.lock());
    if is_outdated || request.key.watch || !refreshes.is_empty() {
        checkpoint.add_ledger(request.workspace);
    }
    if has_planned && !summary.interrupted {
        report.refreshes = refresh::update(request.workspace, &refreshes, &checkpoint, events);
    }

    let paths = checkpoint.answer.as_deref().map(decode::<Vec<OsText>>);
    report.artifact = (paths.into_iter().flatten().flatten())
        .map(|path| path.0.into())
        .collect();
    if request.key.watch {
        let inputs = std::mem::take(&mut summary.watch_lists);
        report.watch = Some(Watch::new(request.workspace, &checkpoint, &outputs, inputs));
    }
    if summary.caches != CacheCounts::default() {
        events.send(Event::CacheUsed(summary.caches));
    }
    file.keep(&mut checkpoint, is_outdated);
    std::mem::forget((checkpoint, planned));
    Ok(summary)
}

/// Runs `work`, which may ask for the history to be loaded meanwhile. That takes about as long as
/// planning, and is just as needless if there is nothing to plan.
fn beside_history<T>(state_dir: &Path, work: impl FnOnce(&dyn Fn()) -> T) -> (T, Option<History>) {
    let load = || History::load(state_dir);
    thread::scope(|scope| {
        let loading = OnceCell::new();
        let start = || thread::Builder::new().spawn_scoped(scope, load).ok();
        let result = work(&|| _ = loading.get_or_init(start));
        let join = |thread: thread::ScopedJoinHandle<'_, _>| thread.join().ok();
        let history = loading
            .into_inner()
            .map(|it| it.and_then(join).unwrap_or_else(load));
        (result, history)
    })
}

/// A dry run, which lists every task as SKIPPED.
fn pretend(request: &Request<'_>, model: &Arc<Model>, events: &Events) -> Result<Summary> {
    let planned = plan_whole(request, model)?;
    announce(&planned, events);
    for id in (0..).map(TaskId).take(planned.tasks.len()) {
        events.send(Event::TaskFinished(id, TaskEnd::at_once(Outcome::Skipped)));
    }
    Ok(Summary::default())
}

fn announce(planned: &Planned, events: &Events) {
    let nodes = planned.plan.tasks.iter().map(|task| TaskNode {
        path: &task.path,
        depends_on: &task.depends_on,
        is_reported: task.is_reported,
    });
    events.send(Event::Planned(&nodes.collect::<Vec<_>>()));
    events.send(Event::Phase(Phase::Execute));
}

/// Tells the plugins and the readers of events how the build went.
fn finish(
    request: &Request<'_>,
    model: &Model,
    events: &Events,
    interrupt: &Interrupt,
    summary: Result<Summary>,
) -> BuildStatus {
    let interrupted = summary
        .as_ref()
        .map_or(interrupt.is_raised(), |it| it.interrupted);
    let (mut failures, status) = match summary {
        Ok(summary) => (summary.failures, BuildStatus::Failed),
        // Whatever was being done failed only because it was stopped.
        Err(_) if interrupted => (Vec::new(), BuildStatus::Interrupted),
        Err(error) => match error.kind() {
            ErrorKind::OptionOfTask(name) => return BuildStatus::OptionOfTask(name.clone()),
            _ => (vec![(request.run.comment_on)(error)], BuildStatus::Rejected),
        },
    };
    let messages = failures.iter().map(Error::message);
    let messages = messages.chain(interrupted.then_some("the build was interrupted"));
    let started = request.run.started;
    failures.extend(model.build_finished(&BuildResult {
        micros: u64::try_from(started.elapsed().as_micros()).unwrap_or(u64::MAX),
        failures: messages.map(str::to_owned).collect(),
    }));
    failures.extend(model.release());
    events.send(Event::BuildFinished {
        elapsed: started.elapsed(),
        failures: &failures,
        interrupted,
    });
    match (interrupted, failures.is_empty()) {
        (true, _) => BuildStatus::Interrupted,
        (false, true) => BuildStatus::Succeeded,
        (false, false) => status,
    }
}
