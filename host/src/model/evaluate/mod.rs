//! Works out a lazy value. The one traversal also finds the tasks that the value comes from, so a
//! task's edges and its parameters cannot disagree.

mod absence;
mod artifacts;
mod condition;
mod dependencies;
mod evaluated;
mod matching;
mod members;
mod merge;
mod params;
mod references;
mod replacements;
mod slots;
mod unbuilt;

use std::sync::Arc;

use tenon_plugin_protocol::{Answer, Argument, Callback, Expr, Scope, TaskRef, Value};

use super::plugins::{CallContext, MayChange};
use super::state::{ActivePlugin, Lazy, Site, VariantId, as_text};
use super::{Model, Task};
use crate::config::{ProjectId, looks_secret};
use crate::error::{Error, Result};
use crate::secrets;

pub use evaluated::Evaluated;

pub(super) use slots::apart_from_reads;

/// Why a value is being worked out, which decides what happens to one that a task has yet to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// For the planner: such a value is [`Evaluated::Later`], as is one that is computed.
    Plan,
    /// It is needed now, so such a value is an error.
    Asked,
    /// For a task whose dependencies have run or were excluded.
    Execute,
}

/// A task that a value comes from.
#[derive(Clone)]
pub struct Producer {
    /// The task.
    pub task: Arc<Task>,
    /// The artifact whose final value led to it.
    pub artifact: Option<Arc<str>>,
}

/// One traversal, and what it came across.
pub struct Evaluation<'a> {
    model: &'a Model,
    mode: Mode,
    /// The tasks that the values come from.
    pub producers: Vec<Producer>,
    /// The artifacts that a project file's references named, whose content has to be tracked.
    pub referenced: Vec<Value>,
    /// Why the last missing value was missing.
    pub absence: Option<String>,
    /// Whether a reference without a value is empty, as in a condition, instead of an error.
    pub(in crate::model) lenient: bool,
    /// How many artifacts are being read, one for another.
    nesting: usize,
    /// Whether the plugin has said that the names in this expression may stand for nothing.
    allows_absent: bool,
    /// Whether the tasks that the values come from may not have run. See `unbuilt`.
    is_unbuilt: bool,
    /// The project that was last read from.
    project: Option<ProjectId>,
    /// Counts the steps whose results depend on when or by whom they are taken: those into another
    /// project, and those that call a closure. A value that needed none can be kept.
    unstable_steps: usize,
}

impl<'a> Evaluation<'a> {
    /// A traversal that has seen nothing yet.
    pub fn new(model: &'a Model, mode: Mode) -> Self {
        Evaluation {
            model,
            mode,
            producers: Vec::new(),
            referenced: Vec::new(),
            absence: None,
            lenient: false,
            nesting: 0,
            allows_absent: false,
            is_unbuilt: false,
            project: None,
            unstable_steps: 0,
        }
    }

    pub(in crate::model) fn lazy(&mut self, lazy: &Lazy, site: Site<'_>) -> Result<Evaluated> {
        match lazy {
            Lazy::Checked(value) => Ok(Evaluated::Value(value.clone())),
            Lazy::Expr(plugin, expr) => self.expr_allowing(false, plugin, expr),
            Lazy::Text(template) => self.template(template, site),
            Lazy::List(items) => Evaluated::concat(items.iter().map(|item| {
                match item {
                    Lazy::Text(_) => self.lazy(item, site),
                    _ => self
                        .lazy(item, site)?
                        .try_map(|value| Ok(Value::List(vec![value]))),
                }
            })),
            Lazy::Table(entries) => Evaluated::all(
                entries.iter().map(|(_, lazy)| self.lazy(lazy, site)),
                |values| {
                    Ok(Value::Map(
                        entries
                            .iter()
                            .map(|(key, _)| key.clone())
                            .zip(values)
                            .collect(),
                    ))
                },
            ),
            Lazy::Slot(slot) => self.slot(slot),
            Lazy::Concat(parts) => {
                Evaluated::concat(parts.iter().map(|part| self.lazy(part, site)))
            }
            Lazy::BuiltBy(value, task) => {
                self.built_by(task)?;
                self.lazy(value, site)
            }
            Lazy::Folder(path) => self
                .lazy(path, site)?
                .try_map(|path| Ok(Value::Text(as_text(path)? + "/"))),
            Lazy::Fail(error) => Err(error.clone()),
        }
    }

    pub(in crate::model) fn expr(
        &mut self,
        plugin: &Arc<ActivePlugin>,
        expr: &Expr,
    ) -> Result<Evaluated> {
        let model = self.model;
        match expr {
            Expr::Missing => Ok(Evaluated::Missing),
            Expr::Const(value) => Ok(Evaluated::Value(value.clone())),
            Expr::Slot(slot) => {
                let found = self.slot(slot)?;
                if found == Evaluated::Missing {
                    self.check_block(plugin, slot);
                }
                Ok(found)
            }
            Expr::AllowAbsent(inner) => self.expr_allowing(true, plugin, inner),
            Expr::Unbuilt(value, other) => self.unbuilt(plugin, value, other.as_deref()),
            Expr::Compute(id) => {
                self.unstable_steps += 1;
                match self.mode {
                    Mode::Plan => Ok(Evaluated::Later),
                    _ => self.closure(plugin, *id, Argument::None),
                }
            }
            Expr::Map(source, id) | Expr::FlatMap(source, id) => {
                let before = self.producers.len();
                self.unstable_steps += 1;
                match self.expr(plugin, source)? {
                    Evaluated::Value(value) if self.is_unbuilt && self.producers.len() > before => {
                        Ok(self.closure_on_unbuilt(plugin, *id, value))
                    }
                    Evaluated::Value(value) if self.have_run(before)? => {
                        self.closure(plugin, *id, Argument::Value(value))
                    }
                    Evaluated::Missing => Ok(Evaluated::Missing),
                    Evaluated::Value(_) | Evaluated::Later => Ok(Evaluated::Later),
                }
            }
            Expr::Tuple(parts) => {
                Evaluated::all(parts.iter().map(|part| self.expr(plugin, part)), |values| {
                    Ok(Value::List(values))
                })
            }
            Expr::Concat(parts) => {
                Evaluated::concat(parts.iter().map(|part| self.expr(plugin, part)))
            }
            Expr::OrElse(first, fallback) => match self.expr(plugin, first)? {
                Evaluated::Missing => self.expr(plugin, fallback),
                Evaluated::Later => self.expr(plugin, fallback).map(|_| Evaluated::Later),
                found => Ok(found),
            },
            Expr::BuiltBy(value, task) => {
                self.built_by(task)?;
                self.expr(plugin, value)
            }
            Expr::ProjectProperty(project, name) => {
                self.project_property(model.projects.id_of(*project)?, name)
            }
            Expr::Env(name) => Ok(self.env(name)),
            Expr::Artifact(variant, key) => {
                self.artifact(model.projects.variant_of(*variant)?, &key.name, Some(key))
            }
            Expr::EachVariant(project, key) => {
                self.artifact_of_each_variant(model.projects.id_of(*project)?, key)
            }
            Expr::Collect(variant, key, scope) => {
                let asking = model.projects.variant_of(*variant)?;
                self.collect(asking, &key.name, Some((plugin, key)), scope)
            }
            Expr::MemberPaths(members) => self.member_paths(members),
            Expr::MemberArtifacts(members, key) => self.member_artifacts(plugin, members, key),
            Expr::DependencyGraph(variant, scope) => {
                let reached =
                    self.reach(Some(plugin), model.projects.variant_of(*variant)?, scope)?;
                model
                    .dependency_graph(&reached, scope)
                    .map(Evaluated::Value)
            }
        }
    }

    fn expr_allowing(
        &mut self,
        absent: bool,
        plugin: &Arc<ActivePlugin>,
        expr: &Expr,
    ) -> Result<Evaluated> {
        let outer = std::mem::replace(&mut self.allows_absent, absent);
        let found = self.expr(plugin, expr);
        self.allows_absent = outer;
        found
    }

    /// Notes that the next thing is read from this project.
    fn enter(&mut self, project: ProjectId) {
        self.unstable_steps += usize::from(self.project.replace(project) != Some(project));
    }

    /// The variants in a scope, the asking one first.
    fn reach(
        &mut self,
        by: Option<&ActivePlugin>,
        asking: VariantId,
        scope: &Scope,
    ) -> Result<Vec<VariantId>> {
        self.unstable_steps += 1;
        let reached = self.model.reach(asking, scope)?;
        by.inspect(|plugin| self.check_buckets(plugin, scope, &reached));
        Ok(reached)
    }

    fn project_property(&mut self, project: ProjectId, name: &str) -> Result<Evaluated> {
        self.enter(project);
        let property = self.model.projects.file(project)?.properties.get(name);
        Ok(self.or_absent(
            property.map(|property| property.value.as_str().into()),
            || format!("the property `{name}` is not set"),
        ))
    }

    fn env(&mut self, name: &str) -> Evaluated {
        let value = self.model.workspace.overrides.env.get(name);
        if let Some(value) = value.filter(|_| looks_secret(name)) {
            secrets::conceal(value);
        }
        self.or_absent(value.map(|value| value.as_str().into()), || {
            format!("the environment has no variable `{name}`")
        })
    }

    /// The value. If there is none, `reason` says why, for the error that may follow.
    fn or_absent(&mut self, value: Option<Value>, reason: impl FnOnce() -> String) -> Evaluated {
        if value.is_none() {
            self.absence = Some(reason());
        }
        value.into()
    }

    fn built_by(&mut self, task: &TaskRef) -> Result<()> {
        let task = self.model.task_by_ref(task)?;
        self.enter(task.project);
        self.producers.push(Producer {
            task,
            artifact: None,
        });
        Ok(())
    }

    /// Whether a closure may see a value that comes from the producers after index `first`.
    fn have_run(&self, first: usize) -> Result<bool> {
        match (
            self.mode,
            self.producers[first..]
                .iter()
                .find(|producer| !producer.task.are_outputs_ready()),
        ) {
            (Mode::Execute, _) | (_, None) => Ok(true),
            (Mode::Plan, Some(_)) => Ok(false),
            (Mode::Asked, Some(producer)) => Err(not_made_yet(&producer.task)),
        }
    }

    fn closure(
        &mut self,
        plugin: &Arc<ActivePlugin>,
        id: Callback,
        argument: Argument,
    ) -> Result<Evaluated> {
        let context = CallContext::new(MayChange::Nothing, "a provider");
        match plugin.call_once(id, argument, self.model.ledger(), |argument| {
            self.model.invoke(&plugin.closure(id), argument, context)
        })? {
            Answer::Value(value) => Ok(value.into()),
            Answer::Expr(chosen) => {
                let before = self.producers.len();
                let found = self.expr(plugin, &chosen)?;
                // A provider that was chosen while tasks execute can add no edge any more.
                let unplanned = self.producers[before..]
                    .iter()
                    .find(|producer| !producer.task.are_outputs_ready());
                match unplanned.filter(|_| self.mode == Mode::Execute && !self.is_unbuilt) {
                    Some(producer) => Err(not_made_yet(&producer.task)),
                    None => Ok(found),
                }
            }
            _ => Err(plugin.unfit_answer()),
        }
    }
}

fn not_made_yet(task: &Task) -> Error {
    Error::new(format!(
        "the value comes from task `{}`, which has not run yet",
        task.path()
    ))
    .help("give the provider to a task as a value or an input, which makes that task wait for it")
}
