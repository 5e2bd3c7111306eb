//! The model's root: every project and plugin of one build.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::{Mutex, RwLock};
use rustc_hash::FxHashMap;
use tenon_plugin_protocol::{BuildInfo, ProjectRef};

use super::plugins::Guest;
use super::project::Project;
use crate::config::Workspace;
use crate::error::{Error, Result};
use crate::events::{Event, Events};
use crate::loader::{Loader, Plugin};

/// How far the build as a whole has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Projects, variants and tasks are configured as the planner needs them.
    Planning,
    /// The graph is fixed, and listeners may still disable tasks.
    GraphReady,
    /// Tasks run on several threads.
    Executing,
}

/// One build's projects and plugins. A project is named by its index in [`Workspace::members`].
pub struct Build {
    /// The projects, as far as they are known without configuring them.
    pub workspace: Arc<Workspace>,
    /// Where warnings and plugins' output go.
    pub events: Events,
    pub(super) info: BuildInfo,
    pub(super) projects: Vec<Project>,
    /// One for each workspace.
    pub(super) loaders: Vec<Loader>,
    /// Errors that were handed to plugins, which may hand them back.
    pub(super) lent_errors: Mutex<Vec<Error>>,
    /// Whether configuration has printed, logged or warned.
    pub(super) has_spoken: AtomicBool,
    guests: RwLock<Vec<Arc<Guest>>>,
    stage: RwLock<Stage>,
    by_dir: OnceLock<FxHashMap<PathBuf, usize>>,
}

impl Build {
    /// A model in which nothing is configured yet. `loader` is that of the main workspace.
    pub fn new(workspace: Arc<Workspace>, loader: Loader, info: BuildInfo, events: Events) -> Self {
        let included = workspace.roots[1..].iter();
        let mut loaders: Vec<_> = included
            .map(|root| loader.for_dirs(root.plugin_dirs.clone()))
            .collect();
        loaders.insert(0, loader);
        Build {
            projects: (0..workspace.members.len())
                .map(|index| Project::new(&workspace, index))
                .collect(),
            workspace,
            events,
            info,
            loaders,
            lent_errors: Mutex::default(),
            has_spoken: AtomicBool::new(false),
            guests: RwLock::default(),
            stage: RwLock::new(Stage::Planning),
            by_dir: OnceLock::new(),
        }
    }

    /// The main workspace's loader.
    pub fn loader(&self) -> &Loader {
        &self.loaders[0]
    }

    /// How far the build has come.
    pub fn stage(&self) -> Stage {
        *self.stage.read()
    }

    /// Moves on to a later stage.
    pub fn enter(&self, stage: Stage) {
        *self.stage.write() = stage;
    }

    /// The project whose folder is the nearest above `path`.
    pub fn project_holding(&self, path: &std::path::Path) -> Option<usize> {
        let by_dir = self.by_dir.get_or_init(|| {
            let members = self.workspace.members.iter().enumerate();
            members
                .map(|(index, member)| (member.dir.clone(), index))
                .collect()
        });
        path.ancestors().find_map(|dir| by_dir.get(dir).copied())
    }

    /// Whether leaving out the configuration so far would change nothing that the user sees.
    pub fn is_pure(&self) -> bool {
        !self.has_spoken.load(Ordering::Relaxed)
            && self
                .guests
                .read()
                .iter()
                .all(|guest| guest.plugin.descriptor().is_pure)
            && !self.has_listeners()
    }

    pub(super) fn project_index(&self, project: ProjectRef) -> Result<usize> {
        let index = project.0 as usize;
        if index < self.projects.len() {
            Ok(index)
        } else {
            Err(Error::new("there is no such project"))
        }
    }

    pub(super) fn project_path(&self, project: usize) -> &str {
        &self.workspace.members[project].path
    }

    pub(super) fn warn(&self, warning: &Error) {
        self.has_spoken.store(true, Ordering::Relaxed);
        self.events.send(Event::Warning(warning));
    }

    /// The one record of a plugin, however many projects apply it.
    pub(super) fn guest(&self, plugin: Arc<Plugin>) -> Arc<Guest> {
        let find = |guests: &[Arc<Guest>]| {
            guests
                .iter()
                .find(|known| Arc::ptr_eq(&known.plugin, &plugin))
                .cloned()
        };
        if let Some(known) = find(&self.guests.read()) {
            return known;
        }
        let mut guests = self.guests.write();
        find(&guests).unwrap_or_else(|| {
            let guest = Arc::new(Guest::new(Arc::clone(&plugin)));
            guests.push(Arc::clone(&guest));
            guest
        })
    }

    pub(super) fn guests(&self) -> Vec<Arc<Guest>> {
        self.guests.read().clone()
    }
}

pub(super) fn project_ref(project: usize) -> ProjectRef {
    ProjectRef(project as u32)
}
