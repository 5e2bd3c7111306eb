//! A task as data: a type, parameters and edges.

mod block;
mod condition;
mod patterns;
mod settings;
mod table;

use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use globset::GlobMatcher;
use tenon_plugin_protocol::{Assignment, Expr, Role, Slot, TaskRef, TypeKey, TypeSpec};

use super::ids::to_ref;
use super::locked::{CallsNoPlugin, Locked};
use super::names::{is_qualified, short_name};
use super::plugins::ActivePlugin;
use super::property::{Assigned, Lazy};
use crate::config::ProjectId;
use crate::error::{Error, Result};
use crate::source::Span;

pub(in crate::model) use block::{PLACEHOLDER, TaskBlocks};
pub(in crate::model) use condition::Condition;
pub(in crate::model) use settings::{Author, Edge, EdgeTarget, Readiness, Site, TaskState};
pub(super) use table::TaskTable;
pub(crate) use table::prefer_unqualified;

/// A task of one project.
pub struct Task {
    /// Its project.
    pub project: ProjectId,
    whole: TaskLabel,
    /// For a qualified task: its short label, and whether it has been given that.
    short: Option<Box<(TaskLabel, AtomicBool)>>,
    /// Readers take the `Arc`, so that they hold no lock while a plugin works out a parameter.
    state: Locked<Arc<TaskState>>,
    outputs_ready: AtomicBool,
}

// It may be used under its project's lock, since it leads to no plugin call. See `Locked`.
impl RefUnwindSafe for Task {}

/// The address of a task, which lives as long as the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TaskKey(usize);

struct TaskLabel {
    name: Arc<str>,
    path: Arc<str>,
}

/// A task type and the plugin that implements it.
#[derive(Clone)]
pub struct TaskType {
    /// Its schema.
    pub spec: Arc<TypeSpec>,
    pub(in crate::model) plugin: Arc<ActivePlugin>,
    pub(in crate::model) key: TypeKey,
}

impl TaskType {
    /// The ID of the plugin that implements it.
    pub fn plugin(&self) -> &str {
        self.plugin.id()
    }

    pub(in crate::model) fn is(&self, plugin: &Arc<ActivePlugin>, key: TypeKey) -> bool {
        Arc::ptr_eq(&self.plugin, plugin) && self.key == key
    }
}

impl Task {
    fn new(project: ProjectId, project_path: &str, name: &str) -> Self {
        let label = |name: &str| TaskLabel {
            name: name.into(),
            path: [project_path.trim_end_matches(':'), name].join(":").into(),
        };
        let short = || Box::new((label(short_name(name)), AtomicBool::new(false)));
        Task {
            project,
            whole: label(name),
            short: is_qualified(name).then(short),
            state: Locked::default(),
            outputs_ready: AtomicBool::new(false),
        }
    }

    /// The name that users know it by. That is final once the task is prepared.
    pub fn name(&self) -> &Arc<str> {
        &self.label().name
    }

    /// Such as `:app:jar`.
    pub fn path(&self) -> &Arc<str> {
        &self.label().path
    }

    /// The name that it was registered under, with any qualifier.
    pub fn whole_name(&self) -> &str {
        &self.whole.name
    }

    /// What tells it from every other task, as a key for maps.
    pub fn key(&self) -> TaskKey {
        TaskKey(std::ptr::from_ref(self).addr())
    }

    /// Whether its name is qualified, and so gives way to other tasks' names.
    pub fn gives_way(&self) -> bool {
        self.short.is_some()
    }

    fn label(&self) -> &TaskLabel {
        match self.short.as_deref() {
            Some((short, is_given)) if is_given.load(Ordering::Acquire) => short,
            _ => &self.whole,
        }
    }

    fn take_short_name(&self) {
        if let Some((_, is_given)) = self.short.as_deref() {
            is_given.store(true, Ordering::Release);
        }
    }

    /// Its type's schema with the fields that plugins have added, unless it only groups other tasks.
    pub fn spec(&self) -> Option<Arc<TypeSpec>> {
        self.state().spec().cloned()
    }

    /// The name of its block in a project file, if that is where it comes from.
    pub fn span(&self) -> Option<Span> {
        match &self.state().author {
            Author::File(span) => Some(span.clone()),
            Author::Nobody | Author::Plugin(_) => None,
        }
    }

    /// How long its actions may take.
    pub fn timeout(&self) -> Option<Duration> {
        self.state().extras.as_ref()?.timeout
    }

    /// Whether it takes part in making an artifact.
    pub fn writes(&self, artifact: &str) -> bool {
        self.state().writes.iter().any(|name| &**name == artifact)
    }

    /// Whether a glob matches the name that users know it by. One with a `/` may match its whole name.
    pub fn matches(&self, glob: &GlobMatcher) -> bool {
        glob.is_match(&**self.name())
            || (glob.glob().glob().contains('/') && glob.is_match(self.whole_name()))
    }

    /// Notes that this build will not change its outputs any more, so that providers may read them.
    pub fn set_outputs_ready(&self, are_ready: bool) {
        self.outputs_ready.store(are_ready, Ordering::Release);
    }

    pub(in crate::model) fn are_outputs_ready(&self) -> bool {
        self.outputs_ready.load(Ordering::Acquire)
    }

    /// What has been said about it so far.
    pub(in crate::model) fn state(&self) -> Arc<TaskState> {
        self.state.with(|state| Arc::clone(state))
    }

    pub(in crate::model) fn edit<R>(
        &self,
        change: impl FnOnce(&mut TaskState) -> R + CallsNoPlugin,
    ) -> R {
        self.state.with(move |state| change(Arc::make_mut(state)))
    }

    pub(in crate::model) fn is_registered(&self) -> bool {
        self.state.with(|state| state.is_registered())
    }

    /// Fails if it has a type, and so cannot be registered anew.
    pub(in crate::model) fn check_untyped(&self) -> Result<()> {
        let state = self.state();
        let by = match (&state.ty, &state.author) {
            (Some(_), Author::Plugin(plugin)) => format!("plugin `{}`", plugin.id()),
            (Some(_), Author::File(span)) => format!("the block at {span}"),
            _ => return Ok(()),
        };
        let path = self.path();
        Err(Error::new(format!(
            "task `{path}` has been registered already, by {by}"
        )))
    }

    pub(in crate::model) fn to_ref(&self) -> TaskRef {
        TaskRef {
            project: to_ref(self.project),
            name: self.name().to_string(),
        }
    }

    /// A field's index, and whether it is an output.
    pub(in crate::model) fn field(&self, key: &str) -> Result<(usize, bool)> {
        let state = self.state();
        let fields = state.fields();
        match fields.iter().position(|field| field.name == key) {
            Some(index) => Ok((index, fields[index].role.is_output())),
            None if !state.is_registered() => Err(Error::new(format!(
                "task `{}` is not registered yet",
                self.path()
            ))),
            None => Err(
                Error::new(format!("task `{}` has no property `{key}`", self.path()))
                    .suggest(key, fields.iter().map(|field| &field.name)),
            ),
        }
    }

    pub(super) fn role_of(&self, key: &str) -> Result<Role> {
        let (index, _) = self.field(key)?;
        Ok(self
            .spec()
            .map_or(Role::Value, |spec| spec.fields[index].role))
    }

    /// The first field of a role that nothing has set, or that is a `list` to add to.
    pub(super) fn open_field(
        &self,
        wanted: fn(Role) -> bool,
        list: Option<Role>,
    ) -> Option<String> {
        let state = self.state();
        let mut fields = state
            .ty
            .as_ref()?
            .spec
            .fields
            .iter()
            .filter(|field| wanted(field.role));
        let open = fields
            .find(|field| Some(field.role) == list || state.assigned(&field.name).next().is_none());
        open.map(|field| field.name.clone())
    }

    /// What `${input}` or `${output}` stands for.
    pub(in crate::model) fn port(&self, is_input: bool) -> Option<Lazy> {
        let state = self.state();
        let extras = state.extras.as_ref()?;
        if is_input {
            extras.input.clone()
        } else {
            extras.output.clone()
        }
    }

    /// Where a field was set in a project file, or else the property that it passes on.
    pub(in crate::model) fn source_of(&self, key: &str) -> (Option<Span>, Option<Slot>) {
        let state = self.state();
        match Assigned::winner(state.assigned(key), Assignment::Set) {
            Some(Assigned {
                lazy: Lazy::Expr(_, Expr::Slot(slot)),
                ..
            }) => (None, Some(slot.clone())),
            Some(assigned) => (assigned.span.clone(), None),
            None => (self.span(), None),
        }
    }
}
