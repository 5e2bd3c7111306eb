//! What a build or a command is given, and what it gives back.

use std::path::{self, Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use tenon_plugin_protocol::OsText;

use super::options::Options;
use crate::config::{
    Environment, Overrides, PROJECT_FILE, ProjectId, Settings, Workspace, normalize,
};
use crate::driver::{self, Goal, Key, Request, RunOptions, TaskArg};
use crate::error::{Error, Result};
use crate::events::{Event, Events, Listener, Phase};
use crate::model::Model;
use crate::reader::{Reader, as_reader};
use crate::report::{Console, EventLog, Page, Profiler, Stream};

/// How the process ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// All went well.
    Success = 0,
    /// A task failed.
    TaskFailed = 1,
    /// The usage or the configuration is wrong, and nothing ran.
    Rejected = 2,
    /// The user stopped the build.
    Interrupted = 130,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        ExitCode::from(exit as u8)
    }
}

/// What is known before any workspace is read.
#[derive(Clone)]
pub struct Session {
    /// When the command started.
    pub started: Instant,
    /// Its options.
    pub options: Options,
    /// The absolute folder that it starts in.
    pub start_dir: PathBuf,
    /// The `-P` options, the environment and the user home.
    pub overrides: Overrides,
    /// Where it prints.
    pub console: Console,
    /// Where `--events` go.
    pub event_log: Option<Arc<EventLog>>,
    /// See [`RunOptions::comment_on`].
    comment_on: fn(Error) -> Error,
}

/// One build, or one command on a workspace.
pub struct Invocation {
    /// When it started.
    pub started: Instant,
    /// The command line's options.
    pub options: Options,
    /// The tasks that were named; none means the default tasks.
    pub tasks: Vec<TaskArg>,
    /// The projects.
    pub workspace: Arc<Workspace>,
    /// The host's settings.
    pub settings: Settings,
    /// Read by the console, and by the profiler if there is one.
    pub events: Events,
    /// Where a command prints its result.
    pub console: Console,
    comment_on: fn(Error) -> Error,
}

impl Session {
    pub(super) fn new(
        started: Instant,
        options: Options,
        console: Console,
        event_log: Option<Arc<EventLog>>,
        comment_on: fn(Error) -> Error,
    ) -> Result<Self> {
        let dir = options.project_dir.as_deref().unwrap_or(".".as_ref());
        let start_dir = path::absolute(dir).map_err(|cause| Error::io("find", dir, cause))?;
        let env = std::env::vars_os().filter_map(|(name, value)| {
            Some((name.into_string().ok()?, value.into_string().ok()?))
        });
        let ledger = Arc::default();
        let overrides = Overrides {
            properties: options.properties(),
            user_home: user_home()?,
            env: Environment::new(env, &ledger),
            ledger,
        };
        // An error in the workspace's files is shown before its settings can be known.
        console.set_mode(Settings::load(&options.settings(), &overrides, None)?.console);
        Ok(Session {
            started,
            options,
            start_dir,
            overrides,
            console,
            event_log,
            comment_on,
        })
    }

    /// The outermost folder, from the start upwards, that holds a project file.
    pub fn outermost_project(&self) -> Option<PathBuf> {
        let start = self.start_dir.canonicalize().ok()?;
        let dirs = start.ancestors();
        let projects = dirs.filter(|dir| dir.join(PROJECT_FILE).exists());
        projects.last().map(Path::to_owned)
    }

    /// The workspace, for a command that can do without one. A broken one is still an error.
    pub fn workspace_if_any(&self) -> Result<Option<Workspace>> {
        let is_outside = self.start_dir.is_dir() && self.outermost_project().is_none();
        let discover = || Workspace::discover(&self.start_dir, &self.overrides);
        (!is_outside).then(discover).transpose()
    }

    /// The settings, with those of the workspace if there is one.
    pub fn settings(&self, workspace: Option<&Workspace>) -> Result<Settings> {
        Settings::load(&self.options.settings(), &self.overrides, workspace)
    }

    /// Events for a command that opens no build. They go to the console.
    pub fn events(&self) -> Events {
        Events::new(vec![Arc::new(self.console.clone())])
    }

    /// Reads the workspace and the settings afresh, and begins the first phase.
    pub fn open(&self, tasks: Vec<TaskArg>) -> Result<Invocation> {
        as_reader(Reader::Workspace, || {
            let workspace = Workspace::discover(&self.start_dir, &self.overrides)?;
            self.open_in(workspace, tasks)
        })
    }

    /// As [`Session::open`], for a workspace that has been read.
    pub fn open_in(&self, workspace: Workspace, tasks: Vec<TaskArg>) -> Result<Invocation> {
        let settings = self.settings(Some(&workspace))?;
        self.console.set_mode(settings.console);
        let mut listeners: Vec<Arc<dyn Listener>> = vec![Arc::new(self.console.clone())];
        listeners.extend(self.event_log.clone().map(|log| log as Arc<dyn Listener>));
        if self.options.profile {
            let root = &workspace.members[0];
            let names: Vec<_> = tasks.iter().map(|task| task.name.as_str()).collect();
            let title = format!("{}: tenon {}", root.name, names.join(" "));
            let dir = root.build_dir.join("reports/profile");
            let profiler = Profiler::new(&title, self.started, dir, self.console.clone());
            listeners.push(Arc::new(profiler));
        }
        let events = Events::new(listeners);
        events.send(Event::Phase(Phase::Initialize));
        Ok(Invocation {
            started: self.started,
            options: self.options.clone(),
            tasks,
            workspace: Arc::new(workspace),
            settings,
            events,
            console: self.console.clone(),
            comment_on: self.comment_on,
        })
    }
}

impl Invocation {
    /// The request to build the named tasks.
    pub fn request(&self) -> Request<'_> {
        let options = &self.options;
        let plugin_dirs = options.plugin_dirs.iter();
        Request {
            workspace: &self.workspace,
            settings: &self.settings,
            key: Key {
                goal: Goal::Tasks(self.tasks.clone()),
                excluded: options.excluded.clone(),
                plugin_dirs: plugin_dirs.map(|dir| OsText(dir.into())).collect(),
                system_properties: options.system_properties.iter().cloned().collect(),
                no_daemon: options.no_daemon,
                watch: options.continuous,
                report: None,
            },
            run: RunOptions {
                started: self.started,
                keep_going: options.keep_going,
                rerun: options.rerun_tasks,
                dry_run: options.dry_run,
                profile: options.profile,
                comment_on: self.comment_on,
            },
        }
    }

    /// Lets `ask` look at the model. No task runs.
    pub fn inspect<T>(&self, ask: impl FnOnce(&Arc<Model>) -> Result<T>) -> Result<T> {
        driver::inspect(&self.request(), &self.events, ask)
    }

    /// Prints the page that `write` makes of the model, or the one that it made before if nothing has
    /// changed. `command` is the command's name with its own arguments.
    pub fn report(
        &self,
        command: impl std::fmt::Debug,
        write: impl FnOnce(&Arc<Model>) -> Result<Page>,
    ) -> Result<()> {
        let mut request = self.request();
        // Paths are shown from the current folder.
        let looks = (
            self.console.painter(Stream::Out).enabled,
            std::env::current_dir().ok(),
        );
        request.key.report = Some(format!("{:?}", (command, self.options.json, looks)));
        let masked = |model: &Arc<Model>| write(model).map(Page::masked);
        self.console
            .print_masked(&driver::report(&request, &self.events, masked)?)
    }

    /// The project that a command's argument names, or else of the current one. A
    /// path without a leading colon starts at the current project.
    pub fn project(&self, path: Option<&str>) -> Result<ProjectId> {
        let workspace = &self.workspace;
        let Some(path) = path else {
            return Ok(workspace.current);
        };
        let current = workspace.members[workspace.current]
            .path
            .trim_end_matches(':');
        let absolute = match path.strip_prefix(':') {
            Some(_) => path.to_owned(),
            None => format!("{current}:{path}"),
        };
        workspace
            .resolve(ProjectId::ROOT, &absolute)
            .ok_or_else(|| {
                let paths = workspace.members.iter().map(|member| &member.path);
                Error::new(format!("there is no project `{absolute}`")).suggest(&absolute, paths)
            })
    }
}

fn user_home() -> Result<PathBuf> {
    let given = std::env::var_os("TENON_HOME").filter(|dir| !dir.is_empty());
    let dir = given
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".tenon")));
    let dir = dir.ok_or_else(|| Error::new("there is no home folder").help("set TENON_HOME"))?;
    let absolute = path::absolute(&dir).map_err(|cause| Error::io("find", &dir, cause))?;
    Ok(normalize(&absolute))
}
