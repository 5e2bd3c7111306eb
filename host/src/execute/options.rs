//! What the caller decides about a build, and what it learns of it.

use std::path::PathBuf;

use tenon_sandbox::Sandbox;

use super::idle_task::IdleTasks;
use super::remote::RemoteOptions;
use super::watch::WatchList;
use crate::error::Error;
use crate::events::{CacheCounts, Outcome, TaskId};
use crate::workers::WorkerOptions;

/// How to run a plan. Paths are absolute.
#[derive(Clone, Debug)]
pub struct EngineOptions {
    /// The workspace's folder.
    pub root_dir: PathBuf,
    /// Its `.tenon` folder.
    pub state_dir: PathBuf,
    /// Tenon's user home.
    pub user_home: PathBuf,
    /// How many tasks may run at a time.
    pub jobs: usize,
    /// After a failure, go on with every task whose dependencies succeeded.
    pub keep_going: bool,
    /// Run every task, whatever the history and the caches hold.
    pub rerun: bool,
    /// The local build cache, unless it is off.
    pub cache: Option<CacheOptions>,
    /// The shared cache and the farm.
    pub remote: RemoteOptions,
    /// What confines the tasks' processes, if anything does.
    pub sandbox: Option<Sandbox>,
    /// The limits of the processes that plugins keep warm.
    pub workers: WorkerOptions,
    /// List the files that the tasks read, for a continuous build.
    pub watch: bool,
    /// List the tasks that have nothing to do, for a checkpoint.
    pub finds_idle_tasks: bool,
}

/// Where the local build cache is, and how large it may grow.
#[derive(Clone, Debug)]
pub struct CacheOptions {
    /// Its folder.
    pub dir: PathBuf,
    /// In bytes.
    pub max_size: u64,
}

/// How a build ended.
#[derive(Debug, Default)]
pub struct Summary {
    /// Whether a task failed that was only attempted, and so is not among the failures.
    pub has_failed_attempt: bool,
    /// One for each task that failed, in the plan's order. Each names its task.
    pub failures: Vec<Error>,
    /// Whether the user stopped it.
    pub interrupted: bool,
    /// What the tasks read, if the options asked for that.
    pub watch_lists: Vec<WatchList>,
    /// What the caches and the farm did.
    pub caches: CacheCounts,
}

impl Summary {
    /// Whether every task has succeeded.
    pub fn has_succeeded(&self) -> bool {
        self.failures.is_empty() && !self.interrupted
    }

    /// Adds that of a further plan.
    pub fn add(&mut self, more: Summary) {
        self.failures.extend(more.failures);
        self.has_failed_attempt |= more.has_failed_attempt;
        self.interrupted |= more.interrupted;
        self.watch_lists.extend(more.watch_lists);
        self.caches += more.caches;
    }
}

/// How one plan ended.
pub struct Ended {
    /// What concerns the whole build.
    pub summary: Summary,
    /// The tasks that succeeded, if the options asked for idle tasks.
    pub succeeded: Vec<(TaskId, Outcome)>,
    /// The tasks that have nothing to do, if the options asked for them.
    pub idle: IdleTasks,
}
