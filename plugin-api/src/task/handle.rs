//! Configures a task: its properties, its edges and its added actions.

use std::ops::Deref;
use std::time::Duration;

use anyhow::{Context, Result};
use tenon_plugin_protocol::{
    self as protocol, Answer, Argument, Callback, EdgeKind, Expr, NewTask, Owner, Request, Slot,
    TaskEdit, TaskRef, Value,
};

use super::{FieldGroup, Task, TaskContext};
use crate::boundary::{callback, tell, unexpected};
use crate::data::Data;
use crate::files::Files;
use crate::property::{Member, OutputDir, OutputFile, Property, member};
use crate::provider::{IntoProvider, Provider};

/// A task of the build. It dereferences to the task's type, whose fields are its properties.
///
/// A field that is an output, given to another task, makes that task depend on this one.
#[derive(Clone, Debug)]
pub struct TaskHandle<T = ()> {
    task: TaskRef,
    properties: T,
}

impl<T> Deref for TaskHandle<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.properties
    }
}

impl TaskHandle {
    pub(crate) fn named(task: TaskRef) -> Self {
        TaskHandle {
            task,
            properties: (),
        }
    }
}

impl<T: Task> TaskHandle<T> {
    pub(crate) fn register(
        task: TaskRef,
        params: Vec<(String, Expr)>,
        lazy_params: Option<Callback>,
    ) -> Result<Self> {
        let ty = Some(super::key::<T>());
        tell(Request::RegisterTask(NewTask {
            task: task.clone(),
            ty,
            params,
            type_name: None,
            lazy_params,
        }))?;
        Ok(TaskHandle::named(task).view())
    }
}

impl<T: FieldGroup> TaskHandle<T> {
    /// Calls `configure` if the build needs this task, before any of its properties is read.
    pub fn configure(
        &self,
        configure: impl Fn(&Self) -> Result<()> + Send + Sync + 'static,
    ) -> Result<&Self> {
        let handle = self.clone();
        self.edit(TaskEdit::Configure(callback(move |_| {
            configure(&handle).map(|()| Answer::Done)
        })))
    }
}

impl<T> TaskHandle<T> {
    /// The task's name.
    pub fn name(&self) -> &str {
        &self.task.name
    }

    /// The handle without its type.
    pub fn untyped(&self) -> TaskHandle {
        TaskHandle::named(self.task.clone())
    }

    /// The handle with the properties that `F` has fields for, whichever plugin the task's type is from.
    pub fn view<F: FieldGroup>(&self) -> TaskHandle<F> {
        TaskHandle {
            properties: F::from_params(&mut |key| Expr::Slot(self.slot(key)).into()),
            task: self.task.clone(),
        }
    }

    /// A property by its key, for a task whose type is another plugin's.
    pub fn property<V: Data>(&self, key: &str) -> Property<V> {
        Property::at(Owner::Task(self.task.clone()), key)
    }

    /// `value`, marked as valid only once this task has run.
    pub fn produces<V>(&self, value: impl IntoProvider<V>) -> Provider<V> {
        Provider::new(Expr::BuiltBy(
            Box::new(value.into_provider().lazy.expr),
            self.task.clone(),
        ))
    }

    /// Sets the heading under which `tenon tasks` lists it.
    pub fn group(&self, group: impl Into<String>) -> Result<&Self> {
        self.edit(TaskEdit::Group(group.into()))
    }

    /// Sets the line that `tenon tasks` shows.
    pub fn description(&self, description: impl Into<String>) -> Result<&Self> {
        self.edit(TaskEdit::Description(description.into()))
    }

    /// Turns it on or off. A disabled task is SKIPPED, and its dependencies still run.
    pub fn enabled(&self, enabled: bool) -> Result<&Self> {
        self.edit(TaskEdit::Enabled(enabled))
    }

    /// Lets it use the build cache or not, whatever its type says.
    pub fn cache(&self, cache: bool) -> Result<&Self> {
        self.edit(TaskEdit::Cache(cache))
    }

    /// Fails it if it runs for longer.
    pub fn timeout(&self, limit: Duration) -> Result<&Self> {
        self.edit(TaskEdit::TimeoutMillis(
            u64::try_from(limit.as_millis()).unwrap_or(u64::MAX),
        ))
    }

    /// Makes `other` run, and succeed, before this task.
    pub fn depends_on(&self, other: impl IntoTaskTarget) -> Result<&Self> {
        self.edge(EdgeKind::DependsOn, other)
    }

    /// Makes `other` run before this task, which runs even if `other` fails. A failure among the
    /// tasks that the build only attempts is a warning.
    pub fn attempts(&self, other: impl IntoTaskTarget) -> Result<&Self> {
        self.edge(EdgeKind::Attempts, other)
    }

    /// Puts `other` first whenever both run.
    pub fn must_run_after(&self, other: impl IntoTaskTarget) -> Result<&Self> {
        self.edge(EdgeKind::MustRunAfter, other)
    }

    /// Puts `other` first whenever both run, unless that would make a cycle.
    pub fn should_run_after(&self, other: impl IntoTaskTarget) -> Result<&Self> {
        self.edge(EdgeKind::ShouldRunAfter, other)
    }

    /// Runs `other` after this task, even if this task fails.
    pub fn finalized_by(&self, other: impl IntoTaskTarget) -> Result<&Self> {
        self.edge(EdgeKind::FinalizedBy, other)
    }

    /// Skips the task unless `condition` is true when its turn comes.
    pub fn only_if(&self, condition: impl IntoProvider<bool>) -> Result<&Self> {
        self.edit(TaskEdit::OnlyIf(condition.into_provider().lazy.expr))
    }

    /// Tracks more input files than the task's type declares.
    pub fn also_reads(&self, files: impl IntoProvider<Files>) -> Result<&Self> {
        self.edit(TaskEdit::Input(files.into_provider().lazy.expr))
    }

    /// Gives the task one more output file, for an added action or for a program that it starts.
    ///
    /// The file is the task's like any other: tracked, deleted before a run, and kept in the build
    /// cache. Set the field that this gives, or wire it to an artifact. Start `key` with your plugin's
    /// name, since it joins the keys of the task's type.
    pub fn also_writes_file(&self, key: &str) -> Result<OutputFile> {
        self.add_field(key)
    }

    /// As [`also_writes_file`](Self::also_writes_file), for a folder.
    pub fn also_writes_dir(&self, key: &str) -> Result<OutputDir> {
        self.add_field(key)
    }

    /// Adds an action before all others.
    ///
    /// The action captures nothing. What it needs comes through `value`, which the host tracks, so a
    /// changed setting reruns the task. Pass `true` if it needs nothing.
    pub fn do_first<V: Data>(
        &self,
        value: impl IntoProvider<V>,
        action: fn(&TaskContext, V) -> Result<()>,
    ) -> Result<&Self> {
        self.edit(TaskEdit::DoFirst(
            added_action(action),
            value.into_provider().lazy.expr,
        ))
    }

    /// Adds an action after all others. See [`do_first`](Self::do_first).
    pub fn do_last<V: Data>(
        &self,
        value: impl IntoProvider<V>,
        action: fn(&TaskContext, V) -> Result<()>,
    ) -> Result<&Self> {
        self.edit(TaskEdit::DoLast(
            added_action(action),
            value.into_provider().lazy.expr,
        ))
    }

    /// Runs the task whenever `check` gives false, even if nothing changed.
    pub fn up_to_date_when(
        &self,
        check: impl Fn(&TaskContext) -> Result<bool> + Send + Sync + 'static,
    ) -> Result<&Self> {
        let check = callback(move |argument| {
            let Argument::Action(info, _) = argument else {
                return Err(unexpected(argument));
            };
            Ok(Answer::Value(Some(Value::Bool(check(&TaskContext::new(
                info,
            )?)?))))
        });
        self.edit(TaskEdit::UpToDateWhen(check, Expr::Missing))
    }

    fn add_field<M: Member>(&self, key: &str) -> Result<M> {
        let field = member::<M>(key, "An output that a plugin has added to this task.");
        self.edit(TaskEdit::AddField(Box::new(field)))?;
        Ok(M::bind(self.slot(key)))
    }

    fn slot(&self, key: &str) -> Slot {
        Slot {
            owner: Owner::Task(self.task.clone()),
            path: vec![key.to_owned()],
        }
    }

    fn edge(&self, kind: EdgeKind, other: impl IntoTaskTarget) -> Result<&Self> {
        self.edit(TaskEdit::Edge(kind, other.into_task_target().0))
    }

    fn edit(&self, edit: TaskEdit) -> Result<&Self> {
        tell(Request::ConfigureTask {
            task: self.task.clone(),
            edits: vec![edit],
        })?;
        Ok(self)
    }
}

fn added_action<V: Data>(action: fn(&TaskContext, V) -> Result<()>) -> Callback {
    callback(move |argument| {
        let Argument::Action(info, value) = argument else {
            return Err(unexpected(argument));
        };
        let value = V::from_value(value.context("the value for an added action is missing")?)?;
        TaskContext::act(info, |task| action(task, value))
    })
}

/// The other end of an edge.
#[derive(Clone, Debug)]
pub struct TaskTarget(pub(crate) protocol::TaskTarget);

/// A task's handle; a name, path or glob; or a provider, which stands for the tasks that make it.
pub trait IntoTaskTarget {
    /// The tasks meant.
    fn into_task_target(self) -> TaskTarget;
}

impl IntoTaskTarget for TaskTarget {
    fn into_task_target(self) -> TaskTarget {
        self
    }
}

impl<T> IntoTaskTarget for &TaskHandle<T> {
    fn into_task_target(self) -> TaskTarget {
        TaskTarget(protocol::TaskTarget::Task(self.task.clone()))
    }
}

impl IntoTaskTarget for &str {
    fn into_task_target(self) -> TaskTarget {
        self.to_owned().into_task_target()
    }
}

impl IntoTaskTarget for String {
    fn into_task_target(self) -> TaskTarget {
        TaskTarget(protocol::TaskTarget::Named(self))
    }
}

impl<T> IntoTaskTarget for &Provider<T> {
    fn into_task_target(self) -> TaskTarget {
        TaskTarget(protocol::TaskTarget::Producers(self.expr()))
    }
}

impl<T> IntoTaskTarget for Provider<T> {
    fn into_task_target(self) -> TaskTarget {
        (&self).into_task_target()
    }
}

impl<T, R> IntoTaskTarget for &Property<T, R> {
    fn into_task_target(self) -> TaskTarget {
        self.provider().into_task_target()
    }
}
