//! The model's root, which ties its parts together.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use tenon_plugin_protocol::BuildInfo;

use super::state::{ActivePlugins, ExpectedReads, ProjectDirs, Projects, Task};
use crate::config::{ProjectId, Workspace};
use crate::error::Error;
use crate::events::Events;
use crate::inputs::Ledger;
use crate::loader::Loader;

/// One build's projects and plugins.
pub struct Model {
    /// The projects, as far as they are known without configuring them.
    pub workspace: Arc<Workspace>,
    /// Where warnings and plugins' output go.
    pub events: Events,
    /// The tasks that the build was asked for, as they were written.
    pub requested: Vec<String>,
    /// By plugin, the words of the command that later builds are to keep up to date.
    pub refreshes: Mutex<BTreeMap<String, Vec<String>>>,
    pub(super) info: BuildInfo,
    pub(super) projects: Projects,
    pub(super) plugins: ActivePlugins,
    pub(super) stage: Mutex<BuildStage>,
    /// The message and the place of each warning that is given only once.
    warned: Mutex<HashSet<(String, Option<String>)>>,
}

/// How far the build as a whole has come.
pub(super) enum BuildStage {
    /// Projects, variants and tasks are configured as the planner needs them.
    Planning,
    /// The `graph_ready` listeners are being called, and have disabled these tasks so far.
    GraphReady(Vec<Arc<Task>>),
    Executing,
}

// `Locked::with` relies on a closure that holds the model not being `UnwindSafe`. If it were, both
// implementations would apply here, and this would not compile.
const _: fn() = || {
    trait OnlyOneApplies<Which> {
        fn check() {}
    }
    impl<T> OnlyOneApplies<()> for T {}
    impl<T: std::panic::UnwindSafe> OnlyOneApplies<u8> for T {}
    <&Model as OnlyOneApplies<_>>::check();
};

impl Model {
    /// A model in which nothing is configured yet. `loader` is that of the main workspace.
    pub fn new(workspace: Arc<Workspace>, loader: Loader, info: BuildInfo, events: Events) -> Self {
        Model {
            projects: Projects::new(&workspace),
            plugins: ActivePlugins::new(&workspace, loader),
            workspace,
            events,
            requested: Vec::new(),
            refreshes: Mutex::default(),
            info,
            warned: Mutex::default(),
            stage: Mutex::new(BuildStage::Planning),
        }
    }

    /// The main workspace's loader.
    pub fn loader(&self) -> &Loader {
        self.plugins.loader(0)
    }

    /// Where all that configuration reads and says is recorded.
    pub fn ledger(&self) -> &Ledger {
        &self.workspace.overrides.ledger
    }

    /// The project whose folder is the nearest above `path`.
    pub fn project_holding(&self, path: &Path) -> Option<ProjectId> {
        self.projects.holding(path)
    }

    /// A project's folders.
    pub fn dirs(&self, project: ProjectId) -> &Arc<ProjectDirs> {
        &self.projects[project].dirs
    }

    /// Whether something has needed the project.
    pub fn is_configured(&self, project: ProjectId) -> bool {
        self.projects[project].outcome.get().is_some()
    }

    /// Warns the user.
    pub fn warn(&self, warning: &Error) {
        self.ledger().warn(warning, &self.events);
    }

    /// As [`Model::warn`], for something that many projects or variants may come across.
    pub fn warn_once(&self, warning: &Error) {
        let place = warning.span().map(ToString::to_string);
        if self.warned.lock().insert((warning.to_string(), place)) {
            self.warn(warning);
        }
    }

    /// The files that the project's plugins expect a task to read. They can be taken once.
    pub fn take_expected_reads(&self, project: ProjectId) -> Vec<ExpectedReads> {
        self.projects[project].with(|state| std::mem::take(&mut state.expected_reads))
    }

    /// Whether more may still be configured.
    pub(super) fn is_planning(&self) -> bool {
        matches!(*self.stage.lock(), BuildStage::Planning)
    }
}
