//! Tells plugins of the stages after configuration.

use std::sync::atomic::Ordering;

use tenon_plugin_protocol::{Argument, BuildResult, Call, Hook, TaskInfo, TaskResult};

use crate::error::{Error, Result};
use crate::model::call::{Caller, Right, Services};
use crate::model::state::{Build, Closure};

/// The listeners of every configured project, in project order.
pub struct Listeners<'a> {
    build: &'a Build,
    graph_ready: Vec<Closure>,
    before_task: Vec<Closure>,
    after_task: Vec<Closure>,
}

impl Build {
    /// The listeners that have been added so far.
    pub fn listeners(&self) -> Listeners<'_> {
        Listeners {
            build: self,
            graph_ready: self.all_hooks(&Hook::GraphReady),
            before_task: self.all_hooks(&Hook::BeforeTask),
            after_task: self.all_hooks(&Hook::AfterTask),
        }
    }

    /// Calls every `build_finished` listener and gives their errors.
    pub fn build_finished(&self, result: &BuildResult) -> Vec<Error> {
        let caller = Caller::new(Right::Nothing, "`build_finished`");
        let listeners = self.all_hooks(&Hook::BuildFinished);
        let call = |listener| {
            self.invoke(listener, Argument::BuildResult(result.clone()), caller)
                .err()
        };
        listeners.iter().filter_map(call).collect()
    }

    /// Has every plugin drop its closures and services, and gives their errors.
    pub fn release(&self) -> Vec<Error> {
        let caller = Caller::new(Right::Nothing, "the clean-up after the build");
        self.guests()
            .iter()
            .filter_map(|guest| self.call(guest, &Call::Release, caller).err())
            .collect()
    }

    /// Whether leaving out the configuration so far would change nothing that the user sees.
    pub fn is_pure(&self) -> bool {
        !self.is_volatile.load(Ordering::Relaxed)
            && self
                .guests()
                .iter()
                .all(|guest| guest.plugin.descriptor().is_pure)
            && !self.has_listeners()
    }

    fn has_listeners(&self) -> bool {
        let listens = |hook: &Hook| {
            matches!(
                hook,
                Hook::GraphReady | Hook::BeforeTask | Hook::AfterTask | Hook::BuildFinished
            )
        };
        (0..self.projects.len()).any(|project| !self.hooks(project, listens).is_empty())
    }

    fn all_hooks(&self, wanted: &Hook) -> Vec<Closure> {
        (0..self.projects.len())
            .flat_map(|project| self.hooks(project, |hook| hook == wanted))
            .collect()
    }
}

impl Listeners<'_> {
    /// Whether any listens to tasks.
    pub fn watch_tasks(&self) -> bool {
        !self.before_task.is_empty() || !self.after_task.is_empty()
    }

    /// Shows them the graph, which is only described if one listens.
    pub fn graph_ready(&self, graph: impl Fn() -> Vec<TaskInfo>) -> Result<()> {
        let caller = Caller::new(Right::Nothing, "`graph_ready`");
        self.tell(&self.graph_ready, || Argument::Graph(graph()), caller)
    }

    /// Tells them that a task is next.
    pub fn before_task(&self, task: &TaskInfo, services: &dyn Services) -> Result<()> {
        let activity = format!("`before_task` of `{}`", task.path);
        self.tell(
            &self.before_task,
            || Argument::Task(task.clone()),
            Caller::listening(&activity, services),
        )
    }

    /// Tells them how a task ended.
    pub fn after_task(&self, result: &TaskResult, services: &dyn Services) -> Result<()> {
        let activity = format!("`after_task` of `{}`", result.task.path);
        self.tell(
            &self.after_task,
            || Argument::TaskResult(result.clone()),
            Caller::listening(&activity, services),
        )
    }

    fn tell(
        &self,
        listeners: &[Closure],
        argument: impl Fn() -> Argument,
        caller: Caller<'_>,
    ) -> Result<()> {
        listeners
            .iter()
            .try_for_each(|listener| self.build.invoke(listener, argument(), caller).map(drop))
    }
}
