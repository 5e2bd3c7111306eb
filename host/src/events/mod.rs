//! A build's progress, as one typed stream that the console and the reports read.

mod reason;

use std::sync::Arc;
use std::time::Duration;

pub use reason::{FileChange, Reason};
pub use tenon_plugin_protocol::{Diagnostic, Outcome};

use crate::error::Error;
use crate::spool::Spool;

/// A task's place in the plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TaskId(pub u32);

impl TaskId {
    /// The index into anything that has one entry for each planned task.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A stage of the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Reading settings, properties and the list of projects.
    Initialize,
    /// Configuring the projects that the request needs, and planning.
    Configure,
    /// Running tasks.
    Execute,
}

/// A planned task, as reports see it.
#[derive(Clone, Copy, Debug)]
pub struct TaskNode<'a> {
    /// Its path, such as `:app:jar`.
    pub path: &'a Arc<str>,
    /// The tasks that must succeed first.
    pub depends_on: &'a [TaskId],
    /// Whether it has ended in an earlier stage, and sends no more events.
    pub is_reported: bool,
}

/// How a task ended.
#[derive(Clone, Copy, Debug)]
pub struct TaskEnd<'a> {
    /// What became of it.
    pub outcome: Outcome,
    /// How long it took.
    pub elapsed: Duration,
    /// What it printed, in order.
    pub output: &'a Spool,
    /// What its tools found.
    pub diagnostics: &'a [Diagnostic],
    /// What it warned of.
    pub warnings: &'a [Error],
    /// Why it failed.
    pub failure: Option<&'a Error>,
    /// Why it was not up to date.
    pub reasons: &'a [Reason],
}

impl TaskEnd<'_> {
    /// The end of a task that nothing was done for.
    pub fn at_once(outcome: Outcome) -> Self {
        TaskEnd {
            outcome,
            elapsed: Duration::ZERO,
            output: Spool::empty(),
            diagnostics: &[],
            warnings: &[],
            failure: None,
            reasons: &[],
        }
    }
}

/// What the build caches and the remote executor did in one build.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CacheCounts {
    /// The cache on this machine.
    pub local: Traffic,
    /// The remote cache.
    pub remote: Traffic,
    /// Tasks that ran on the remote executor.
    pub executed_remotely: u64,
    /// Bytes received from servers.
    pub downloaded: u64,
    /// Bytes sent to servers.
    pub uploaded: u64,
}

impl std::ops::AddAssign for CacheCounts {
    fn add_assign(&mut self, more: Self) {
        for (own, more) in [
            (&mut self.local, more.local),
            (&mut self.remote, more.remote),
        ] {
            own.hits += more.hits;
            own.misses += more.misses;
            own.stored += more.stored;
        }
        self.executed_remotely += more.executed_remotely;
        self.downloaded += more.downloaded;
        self.uploaded += more.uploaded;
    }
}

/// How many tasks one cache served.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// Results that it had.
    pub hits: u64,
    /// Results that it lacked.
    pub misses: u64,
    /// Results that it was given.
    pub stored: u64,
}

/// Something that happened. Texts may hold secrets, so whoever shows one redacts it.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// A phase began, and the one before it ended.
    Phase(Phase),
    /// Something slow is being done outside any task, such as building a plugin crate.
    Notice(&'a str),
    /// A plugin printed this outside any task.
    Printed(&'a str),
    /// A warning that belongs to no task.
    Warning(&'a Error),
    /// These tasks have nothing to do, and are in no graph.
    Unchanged(&'a [(&'a str, Outcome)]),
    /// The graph is fixed, or that of the next stage. A [`TaskId`] indexes this list from now on.
    Planned(&'a [TaskNode<'a>]),
    /// A worker took up the task.
    TaskStarted(TaskId),
    /// The task says what it is doing.
    TaskProgress(TaskId, &'a str),
    /// The task's process takes over the console, after what the task has printed so far. Other
    /// tasks' lines wait until it has finished.
    TaskInteractive(TaskId, &'a Spool),
    /// The task ended.
    TaskFinished(TaskId, TaskEnd<'a>),
    /// The last task has ended, and a cache or the remote executor was used.
    CacheUsed(CacheCounts),
    /// The build ended.
    BuildFinished {
        /// The time since the command started.
        elapsed: Duration,
        /// Every failure, of tasks and of anything else.
        failures: &'a [Error],
        /// Whether the user stopped it.
        interrupted: bool,
    },
}

/// A reader of events, which arrive from any thread.
pub trait Listener: Send + Sync {
    /// Takes note of one event.
    fn on(&self, event: &Event<'_>);
}

/// Hands each event to every listener.
#[derive(Clone, Default)]
pub struct Events(Arc<[Arc<dyn Listener>]>);

impl Events {
    /// A stream with these readers.
    pub fn new(listeners: Vec<Arc<dyn Listener>>) -> Self {
        Events(listeners.into())
    }

    /// The same stream with one more reader, which hears of each event first.
    #[must_use]
    pub fn with(&self, listener: Arc<dyn Listener>) -> Self {
        Events(
            [listener]
                .into_iter()
                .chain(self.0.iter().cloned())
                .collect(),
        )
    }

    /// Sends one event.
    pub fn send(&self, event: Event<'_>) {
        for listener in self.0.iter() {
            listener.on(&event);
        }
    }
}
