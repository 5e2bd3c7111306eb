//! What the driver is asked to do.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use serde::Serialize;
use tenon_plugin_protocol::{BuildInfo, OsText};

use crate::config::{ProjectId, Settings, Workspace};
use crate::error::{Error, Result};
use crate::model::Model;

/// One build, or one question about a build.
pub struct Request<'a> {
    /// The projects, with the properties and the environment that they were read under.
    pub workspace: &'a Arc<Workspace>,
    /// The host's settings.
    pub settings: &'a Settings,
    /// Which tasks, and all else that may change what they do.
    pub key: Key,
    /// How to run them.
    pub run: RunOptions,
}

/// All of a request that plugins or the planner can see. It is hashed whole to name the request's
/// checkpoint, so a field that is added here cannot be forgotten there.
#[derive(Clone, Debug, Serialize)]
pub struct Key {
    /// What to build.
    pub goal: Goal,
    /// The names of tasks to leave out.
    pub excluded: Vec<String>,
    /// More folders to look for plugins in.
    pub plugin_dirs: Vec<OsText>,
    /// For the programs that the build runs.
    pub system_properties: BTreeMap<String, String>,
    /// Whether plugins must keep no process for the next build.
    pub no_daemon: bool,
    /// Whether the report is to say what the build read.
    pub watch: bool,
    /// For [`report`](super::report): the command, with all that shapes its text.
    pub report: Option<String>,
}

/// What has no say in which tasks are planned, or in what they make.
#[derive(Clone, Copy)]
pub struct RunOptions {
    /// When the command started.
    pub started: Instant,
    /// After a failure, go on with every task whose dependencies succeeded.
    pub keep_going: bool,
    /// Run every task, even if it is up to date or cached.
    pub rerun: bool,
    /// List the tasks, and run none.
    pub dry_run: bool,
    /// Look at every task, so that a profile shows them all.
    pub profile: bool,
    /// Adds what the caller knows to an error that kept the build from starting.
    pub comment_on: fn(Error) -> Error,
}

/// What a build is for.
#[derive(Clone, Debug, Serialize)]
pub enum Goal {
    /// These tasks, or without any the workspace's default tasks.
    Tasks(Vec<TaskArg>),
    /// The final value of an artifact.
    Artifact {
        /// Whose.
        project: ProjectId,
        /// Needed if the project has several.
        variant: Option<String>,
        /// The artifact's name.
        name: String,
    },
}

/// A task as the user names it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct TaskArg {
    /// A name or a path, perhaps shortened.
    pub name: String,
    /// The options that followed it.
    pub options: Vec<TaskOption>,
    /// Flags that followed it and were taken as Tenon's, though a task may have such an option.
    pub contested: Vec<String>,
}

/// `--name`, `--name=value` or `--name value` after a task's name.
///
/// The value of `--args` is split as a shell would split it. Each of its words, and each word
/// after `--`, is one `args` option.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct TaskOption {
    /// Without the dashes.
    pub name: String,
    /// Its value.
    pub value: Option<String>,
    /// Whether the value was a word of its own. If so, and the option turns out to be a switch,
    /// that word is the next task's name, and the options that follow are that task's.
    pub detached: bool,
}

impl TaskArg {
    /// Its options, as words of a command line.
    pub fn option_words(&self) -> impl Iterator<Item = String> {
        self.options.iter().map(|option| match &option.value {
            Some(value) => format!("--{}={value}", option.name),
            None => format!("--{}", option.name),
        })
    }

    /// The task with this name, and no options.
    pub fn named(name: impl Into<String>) -> Self {
        TaskArg {
            name: name.into(),
            options: Vec::new(),
            contested: Vec::new(),
        }
    }

    /// Adds `--name=value`.
    pub fn set(&mut self, name: &str, value: impl Into<String>) {
        self.options.push(TaskOption {
            name: name.to_owned(),
            value: Some(value.into()),
            detached: false,
        });
    }
}

impl Request<'_> {
    /// Whether the build may run in stages without the user telling. They change the order, which one
    /// job must keep, and each has its own failures and, with `no_daemon`, its own workers.
    pub(super) fn may_stage(&self, jobs: usize) -> bool {
        let is_for_tasks = matches!(self.key.goal, Goal::Tasks(_));
        is_for_tasks && jobs > 1 && !self.run.keep_going && !self.key.no_daemon
    }

    /// What plugins are told of the build.
    pub(super) fn info(&self) -> BuildInfo {
        BuildInfo {
            root_dir: self.workspace.root_dir().to_owned(),
            user_home: self.workspace.overrides.user_home.clone(),
            host_version: env!("CARGO_PKG_VERSION").to_owned(),
            jobs: u32::try_from(self.settings.jobs).unwrap_or(u32::MAX),
            offline: self.settings.offline,
            sandboxed: self.settings.sandbox,
            cache_off: !self.settings.build_cache,
            no_daemon: self.key.no_daemon,
            system_properties: self.key.system_properties.clone(),
        }
    }
}

impl Goal {
    /// Where the artifact is, once its producers have run. Tasks have no paths to give.
    pub(super) fn artifact_paths(&self, model: &Model) -> Result<Vec<OsText>> {
        let Goal::Artifact {
            project,
            variant,
            name,
        } = self
        else {
            return Ok(Vec::new());
        };
        let paths = model.artifact_paths(*project, variant.as_deref(), name)?;
        Ok(paths.into_iter().map(|path| OsText(path.into())).collect())
    }
}
