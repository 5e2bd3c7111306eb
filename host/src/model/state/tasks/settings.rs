//! All that plugins and project files have said about one task.

use std::sync::Arc;
use std::time::Duration;

use tenon_plugin_protocol::{Assignment, EdgeKind, Expr, Field, Members, TaskRef, TypeSpec};

use super::condition::Condition;
use super::{Task, TaskType};
use crate::config::ProjectId;
use crate::error::{Error, Result};
use crate::model::state::ids::VariantId;
use crate::model::state::plugins::{ActivePlugin, Closure};
use crate::model::state::property::{Assigned, Lazy, Rank};
use crate::source::Span;

#[derive(Clone, Default)]
pub(in crate::model) enum Author {
    /// A plugin has configured a task of this name, which has yet to be registered.
    #[default]
    Nobody,
    Plugin(Arc<ActivePlugin>),
    File(Span),
}

#[derive(Clone, Default)]
pub(in crate::model) enum Readiness {
    #[default]
    /// Plugins may still change it.
    Open,
    /// Its lazy configuration is running.
    Preparing,
    /// Its lazy configuration has ended, and only the command line changes it any more.
    Sealed(Result<()>),
}

#[derive(Clone, Default)]
pub(in crate::model) struct TaskState {
    pub author: Author,
    pub readiness: Readiness,
    /// A task without a type only groups others.
    pub ty: Option<TaskType>,
    pub variant: Option<VariantId>,
    /// By field name, since a task can be configured before its type is known.
    pub params: Vec<(String, Assigned)>,
    pub edges: Vec<Edge>,
    pub cache: Option<bool>,
    pub in_block: InBlock,
    /// The artifacts that it takes part in making.
    pub writes: Vec<Arc<str>>,
    pub extras: Option<Box<Extras>>,
}

/// The keys that a task's block sets. A plugin's callback may run later, and still yields to them.
#[derive(Clone, Default)]
pub(in crate::model) struct InBlock {
    pub group: bool,
    pub description: bool,
    pub enabled: bool,
    pub timeout: bool,
    /// Whether the task has been held against the blocks whose names are patterns.
    pub patterns: bool,
    pub cache: bool,
}

/// What most tasks of a large build do not have.
#[derive(Clone, Default)]
pub(in crate::model) struct Extras {
    pub group: Option<String>,
    pub description: Option<String>,
    pub enabled: Option<(Lazy, Option<Span>)>,
    pub timeout: Option<Duration>,
    pub conditions: Vec<Condition>,
    pub inputs: Vec<Lazy>,
    /// The fields that plugins have added to those of its type.
    added_fields: Vec<Field>,
    /// Its type's schema with those fields at the end.
    extended: Option<Arc<TypeSpec>>,
    /// Added actions with their values, in the order in which they run.
    pub first: Vec<(Closure, Lazy)>,
    pub last: Vec<(Closure, Lazy)>,
    /// The `up_to_date_when` checks.
    pub checks: Vec<Closure>,
    /// The closure of `register_with`, until it has been called.
    pub lazy_params: Option<Closure>,
    pub configure: Vec<Closure>,
    /// What `${input}` and `${output}` stand for.
    pub input: Option<Lazy>,
    pub output: Option<Lazy>,
    /// The plugin that first named the task, while it is not registered.
    pub awaited_by: Option<Arc<ActivePlugin>>,
}

#[derive(Clone)]
pub(in crate::model) struct Edge {
    pub kind: EdgeKind,
    pub target: EdgeTarget,
    pub span: Option<Span>,
}

impl Edge {
    /// An edge that no project file declares.
    pub fn new(kind: EdgeKind, target: EdgeTarget) -> Self {
        let span = None;
        Edge { kind, target, span }
    }
}

#[derive(Clone)]
pub(in crate::model) enum EdgeTarget {
    Task(TaskRef),
    /// A name, a path or a glob.
    Named(String),
    Producers(Box<Lazy>),
    /// The task of this name in each of these projects that has it.
    InMembers(Box<Members>, String),
}

/// What a project file's references are relative to.
#[derive(Clone, Copy)]
pub(in crate::model) struct Site<'a> {
    pub project: ProjectId,
    pub variant: Option<VariantId>,
    pub task: Option<&'a Task>,
}

impl Site<'_> {
    pub fn project(project: ProjectId) -> Self {
        Site {
            project,
            variant: None,
            task: None,
        }
    }

    pub fn variant(id: VariantId) -> Self {
        Site {
            variant: Some(id),
            ..Site::project(id.project)
        }
    }
}

impl TaskState {
    pub fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    /// Takes over what plugins have said about a name before it turned out to be this task's.
    pub fn absorb(&mut self, earlier: TaskState) {
        self.params.extend(earlier.params);
        self.edges.extend(earlier.edges);
        self.cache = earlier.cache.or(self.cache);
        let Some(more) = earlier.extras else {
            return;
        };
        let own = self.extras();
        own.group = more.group.or(own.group.take());
        own.description = more.description.or(own.description.take());
        own.enabled = more.enabled.or(own.enabled.take());
        own.timeout = more.timeout.or(own.timeout);
        own.conditions.extend(more.conditions);
        own.inputs.extend(more.inputs);
        own.first.splice(..0, more.first);
        own.last.extend(more.last);
        own.checks.extend(more.checks);
        own.configure.extend(more.configure);
        own.added_fields.extend(more.added_fields);
        self.extend_spec();
    }

    pub fn set_type(&mut self, ty: Option<TaskType>) {
        self.ty = ty;
        self.extend_spec();
    }

    pub fn add_field(&mut self, field: Field) {
        self.extras().added_fields.push(field);
        self.extend_spec();
    }

    fn extend_spec(&mut self) {
        if let Some(extras) = &mut self.extras
            && !extras.added_fields.is_empty()
        {
            let mut spec =
                (self.ty.as_ref()).map_or_else(TypeSpec::default, |ty| (*ty.spec).clone());
            spec.fields.extend_from_slice(&extras.added_fields);
            extras.extended = Some(Arc::new(spec));
        }
    }

    /// Fails if an added field has the key of another, or if no action could write it.
    pub fn check_added_fields(&self, task: &Task) -> Result<()> {
        let added = self.extras.iter().flat_map(|extras| &extras.added_fields);
        for Field { name, .. } in added {
            let failed = |why| {
                let path = task.path();
                Error::new(format!(
                    "a plugin adds the output `{name}` to task `{path}`, {why}"
                ))
            };
            if self.fields().iter().filter(|it| it.name == *name).count() > 1 {
                return Err(failed("which has that key already")
                    .help("start the key with the plugin's name"));
            }
            if !task.has_action() {
                return Err(failed("which only groups others")
                    .help("add it to the task that does the work"));
            }
        }
        Ok(())
    }

    /// Its type's schema, with the added fields. A plain group has none.
    pub fn spec(&self) -> Option<&Arc<TypeSpec>> {
        let extended = self.extras.as_ref().and_then(|it| it.extended.as_ref());
        extended.or(self.ty.as_ref().map(|ty| &ty.spec))
    }

    /// The fields of its [schema](Self::spec).
    pub fn fields(&self) -> &[Field] {
        self.spec().map_or(&[], |spec| &spec.fields)
    }

    /// Adds the parameters that a plugin registers it with.
    pub fn add_registered(&mut self, plugin: &Arc<ActivePlugin>, params: Vec<(String, Expr)>) {
        self.params.extend(params.into_iter().map(|(key, expr)| {
            let lazy = Lazy::Expr(Arc::clone(plugin), expr);
            (key, Assigned::new(Assignment::Set, Rank::Registered, lazy))
        }));
    }

    pub fn is_registered(&self) -> bool {
        !matches!(self.author, Author::Nobody)
    }

    pub fn assigned<'a>(&'a self, field: &'a str) -> impl Iterator<Item = &'a Assigned> + Clone {
        self.params
            .iter()
            .filter(move |(key, _)| key == field)
            .map(|(_, assigned)| assigned)
    }

    pub fn site<'a>(&self, task: &'a Task) -> Site<'a> {
        Site {
            project: task.project,
            variant: self.variant,
            task: Some(task),
        }
    }
}
