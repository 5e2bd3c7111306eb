//! Answers what `execute` asks of a planned task, from the model and its plugins.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tenon_plugin_protocol::{Outcome, Process, Role, TaskResult};

use super::implicit::tool_path;
use super::node::Inspection;
use super::value_paths::track_value_paths;
use super::work::{Definition, Observer, Work};
use crate::error::{Error, Result};
use crate::events::TaskId;
use crate::model::{Evaluated, Evaluation, Listeners, Mode, Model, Services, Task};

pub(super) struct LiveWork {
    pub model: Arc<Model>,
    pub task: Arc<Task>,
    pub inspection: Inspection,
}

impl Work for LiveWork {
    fn paths(&self, wanted: fn(Role) -> bool) -> Vec<PathBuf> {
        let dir = &self.model.dirs(self.task.project).dir;
        let tool = wanted(Role::Tool).then(|| tool_path(&self.inspection, dir));
        let files = self
            .inspection
            .files(wanted)
            .map(|root| root.path().to_owned());
        files.chain(tool.flatten()).collect()
    }

    fn outputs_ready(&self) {
        self.task.set_outputs_ready(true);
    }

    fn is_wanted(&self) -> Result<bool> {
        Ok(Evaluation::new(&self.model, Mode::Execute).conditions(&self.task)? == Some(true))
    }

    fn define(&self) -> Result<Option<Definition>> {
        let LiveWork {
            model,
            task,
            inspection,
        } = self;
        let code = task.code()?;
        if code.is_empty() {
            return Ok(None);
        }
        let ty = inspection.spec.clone().unwrap_or_default();
        let mut evaluation = Evaluation::new(model, Mode::Execute);
        // The planner's values will do, unless some were not known then, or a reference names an
        // artifact. Only evaluating that reference again makes the artifact an input.
        let param = |(index, found): (usize, &Evaluated)| {
            let has_given_way = *found == Evaluated::Missing && ty.fields[index].gives_way;
            match inspection.has_extras && !has_given_way {
                true => evaluation
                    .checked_param(task, index)
                    .map(Evaluated::into_value),
                false => Ok(found.clone().into_value()),
            }
        };
        let mut definition = Definition {
            ty: Arc::clone(&ty),
            params: inspection
                .params
                .iter()
                .enumerate()
                .map(param)
                .collect::<Result<_>>()?,
            extra_values: evaluation.action_values(task)?,
            extra_inputs: evaluation.extra_inputs(task)?.into_value(),
            untracked: None,
            code,
            cacheable: task.is_cacheable(),
            looks_past_needs: task.has_checks()
                || inspection.is_late
                    && (evaluation.producers.iter())
                        .any(|it| !inspection.producers.contains(&it.task.key())),
        };
        track_value_paths(&mut definition, model.dirs(task.project));
        Ok(Some(definition))
    }

    fn may_be_up_to_date(&self, services: &dyn Services) -> Result<bool> {
        self.model.may_be_up_to_date(&self.task, services)
    }

    fn run(&self, definition: &Definition, services: &dyn Services) -> Result<()> {
        let _attributed = tracing::error_span!("task", path = &**self.task.path()).entered();
        self.model.run_task(
            &self.task,
            &definition.params,
            &definition.extra_values,
            services,
        )
    }

    fn as_process(
        &self,
        definition: &Definition,
        services: &dyn Services,
    ) -> Result<Option<Process>> {
        self.model
            .task_as_process(&self.task, &definition.params, services)
    }
}

/// Plugins' `before_task` and `after_task` listeners.
pub struct TaskListeners<'a> {
    model: &'a Model,
    tasks: &'a [Arc<Task>],
    listeners: Listeners<'a>,
}

impl<'a> TaskListeners<'a> {
    /// The listeners for these planned tasks, if there are any.
    pub fn of(model: &'a Model, tasks: &'a [Arc<Task>]) -> Option<Self> {
        let listeners = model.listeners();
        listeners.watch_tasks().then_some(TaskListeners {
            model,
            tasks,
            listeners,
        })
    }
}

impl Observer for TaskListeners<'_> {
    fn before_task(&self, task: TaskId, services: &dyn Services) -> Result<()> {
        self.listeners
            .before_task(&self.model.task_info(&self.tasks[task.index()]), services)
    }

    fn after_task(
        &self,
        task: TaskId,
        outcome: Outcome,
        elapsed: Duration,
        failure: Option<&Error>,
        services: &dyn Services,
    ) -> Result<()> {
        let result = TaskResult {
            task: self.model.task_info(&self.tasks[task.index()]),
            outcome,
            micros: u64::try_from(elapsed.as_micros()).unwrap_or(u64::MAX),
            failure: failure.map(|error| error.message().to_owned()),
        };
        self.listeners.after_task(&result, services)
    }
}
