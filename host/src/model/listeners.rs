//! Tells plugins of the stages after configuration.

use std::sync::Arc;

use tenon_plugin_protocol::{Argument, BuildResult, Call, Hook, TaskInfo, TaskResult};

use super::plugins::{CallContext, MayChange};
use super::root::BuildStage;
use super::state::Closure;
use super::{Model, Services, Task};
use crate::error::{Error, Result};

/// The task listeners of every configured project, in project order.
pub struct Listeners<'a> {
    model: &'a Model,
    before_task: Vec<Closure>,
    after_task: Vec<Closure>,
}

impl Model {
    /// Ends all configuration, and shows the graph to the `graph_ready` listeners. Gives the tasks
    /// that they disable. `graph` is only called if one listens.
    pub fn end_planning(&self, graph: impl Fn() -> Vec<TaskInfo>) -> Result<Vec<Arc<Task>>> {
        *self.stage.lock() = BuildStage::GraphReady(Vec::new());
        let context = CallContext::new(MayChange::Nothing, "`graph_ready`");
        for listener in self.all_hooks(&Hook::GraphReady) {
            self.invoke(&listener, Argument::Graph(graph()), context)?;
        }
        match std::mem::replace(&mut *self.stage.lock(), BuildStage::Executing) {
            BuildStage::GraphReady(disabled) => Ok(disabled),
            BuildStage::Planning | BuildStage::Executing => Ok(Vec::new()),
        }
    }

    /// Allows configuration again. No task may be running.
    pub fn resume_planning(&self) {
        *self.stage.lock() = BuildStage::Planning;
    }

    /// The task listeners that have been added so far.
    pub fn listeners(&self) -> Listeners<'_> {
        Listeners {
            model: self,
            before_task: self.all_hooks(&Hook::BeforeTask),
            after_task: self.all_hooks(&Hook::AfterTask),
        }
    }

    /// Calls every `build_finished` listener and gives their errors.
    pub fn build_finished(&self, result: &BuildResult) -> Vec<Error> {
        let context = CallContext::new(MayChange::Nothing, "`build_finished`");
        let listeners = self.all_hooks(&Hook::BuildFinished);
        let call = |listener| {
            self.invoke(listener, Argument::BuildResult(result.clone()), context)
                .err()
        };
        listeners.iter().filter_map(call).collect()
    }

    /// Has every plugin drop its closures and services, and gives their errors.
    pub fn release(&self) -> Vec<Error> {
        let context = CallContext::new(MayChange::Nothing, "the clean-up after the build");
        self.plugins
            .all()
            .iter()
            .filter_map(|plugin| self.call(plugin, &Call::Release, context).err())
            .collect()
    }

    fn all_hooks(&self, hook: &Hook) -> Vec<Closure> {
        let all = self.projects.iter();
        all.flat_map(|project| project.with(|state| state.plugins.callbacks(hook)))
            .collect()
    }
}

impl Listeners<'_> {
    /// Whether any listens to tasks.
    pub fn watch_tasks(&self) -> bool {
        !self.before_task.is_empty() || !self.after_task.is_empty()
    }

    /// Tells them that a task is next.
    pub fn before_task(&self, task: &TaskInfo, services: &dyn Services) -> Result<()> {
        let activity = format!("`before_task` of `{}`", task.path);
        self.tell(
            &self.before_task,
            || Argument::Task(task.clone()),
            CallContext::listening(&activity, services),
        )
    }

    /// Tells them how a task ended.
    pub fn after_task(&self, result: &TaskResult, services: &dyn Services) -> Result<()> {
        let activity = format!("`after_task` of `{}`", result.task.path);
        self.tell(
            &self.after_task,
            || Argument::TaskResult(result.clone()),
            CallContext::listening(&activity, services),
        )
    }

    fn tell(
        &self,
        listeners: &[Closure],
        argument: impl Fn() -> Argument,
        context: CallContext<'_>,
    ) -> Result<()> {
        listeners
            .iter()
            .try_for_each(|listener| self.model.invoke(listener, argument(), context).map(drop))
    }
}
