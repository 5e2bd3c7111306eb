//! Plugins' calls that register and configure tasks.

use std::sync::Arc;
use std::time::Duration;

use tenon_plugin_protocol::{NewTask, TaskEdit, TaskRef, TaskTarget, Value};

use super::call::MayChange;
use crate::error::{Error, Result};
use crate::model::root::BuildStage;
use crate::model::state::{
    ActivePlugin, Author, Condition, Edge, EdgeTarget, Lazy, ProjectPhase, Readiness, TaskState,
    VariantId,
};
use crate::model::{Model, Task};

impl Model {
    pub(super) fn register_task(
        &self,
        plugin: &Arc<ActivePlugin>,
        may_change: MayChange<'_>,
        new: NewTask,
    ) -> Result<()> {
        let project = self.projects.id_of(new.task.project)?;
        may_change.over_project(project, self)?;
        let ty = match &new.type_name {
            Some(name) => Some(self.projects[project].with(|state| {
                let found = state.tasks.type_named(name).cloned();
                found.map_err(|error| {
                    error.note("the plugin that has the type must be applied first")
                })
            })?),
            None => new.ty.map(|key| self.task_type(plugin, key)).transpose()?,
        };
        let variant = match may_change {
            MayChange::Variant(id) => self.variant_for(&new.task.name, ty.is_some(), id)?,
            _ => None,
        };
        let task = self.projects[project].with(|state| state.tasks.mention(&new.task.name))?;
        if ty.is_none() && task.is_registered() {
            return Ok(());
        }
        task.check_untyped()?;
        task.edit(|state| {
            state.author = Author::Plugin(Arc::clone(plugin));
            state.variant = variant;
            state.set_type(ty);
            state.add_registered(plugin, new.params);
            if let Some(callback) = new.lazy_params {
                state.extras().lazy_params = Some(plugin.closure(callback));
            }
        });
        Ok(())
    }

    /// The variant of a task that is registered in a callback for `id`. A group may have none.
    fn variant_for(&self, name: &str, has_type: bool, id: VariantId) -> Result<Option<VariantId>> {
        if self.projects[id.project].phase() == ProjectPhase::BeforeVariants {
            return Err(Error::new("it is too early to register a variant's task")
                .help("do it in `on_variants`"));
        }
        let is_own = (self.projects).with_variant(id, |variant| variant.is_named_in(name));
        if !is_own && has_type {
            return Err(Error::new(format!(
                "task `{name}` is registered for a variant, but lacks that variant's name"
            ))
            .help("put `{Variant}` in the name, or register the task in `apply`"));
        }
        Ok(is_own.then_some(id))
    }

    pub(super) fn edit_task(
        &self,
        plugin: &Arc<ActivePlugin>,
        may_change: MayChange<'_>,
        task: &TaskRef,
        edits: Vec<TaskEdit>,
    ) -> Result<()> {
        if let [TaskEdit::Enabled(false)] = edits.as_slice()
            && let Some(task) = self.projects.known_task(task)
            && let BuildStage::GraphReady(disabled) = &mut *self.stage.lock()
        {
            disabled.push(task);
            return Ok(());
        }
        self.editable_task(may_change, task)?.edit(|state| {
            if !state.is_registered() {
                let first = &mut state.extras().awaited_by;
                first.get_or_insert_with(|| Arc::clone(plugin));
            }
            (edits.into_iter()).for_each(|edit| make_edit(state, plugin, edit));
        });
        Ok(())
    }

    /// The task, if this call may change it. It need not be registered yet.
    pub(super) fn editable_task(
        &self,
        may_change: MayChange<'_>,
        task: &TaskRef,
    ) -> Result<Arc<Task>> {
        let (project, name) = (self.projects.id_of(task.project)?, &*task.name);
        let too_late = || {
            Error::new(format!("it is too late to change task `{name}`")).help(
                "do it in `apply`, `after_evaluate`, `on_variants`, or that task's own `configure`",
            )
        };
        match may_change {
            MayChange::Task(own)
                if own.project == project && [own.name(), own.whole_name()].contains(&name) => {}
            MayChange::Task(_) | MayChange::Nothing => return Err(too_late()),
            MayChange::Project(_) | MayChange::Variant(_) => {
                may_change.over_project(project, self)?
            }
        }
        self.projects[project].with(|project| {
            let found = project.tasks.mention(name)?;
            let state = found.state();
            if matches!(state.readiness, Readiness::Sealed(_)) {
                return Err(too_late());
            }
            let is_shared_group = state.variant.is_none() && state.ty.is_none();
            // Other builds skip this variant, and the task must be the same in them.
            if let MayChange::Variant(id) = may_change
                && state.variant != Some(id)
                && !is_shared_group
                && !project.variants.is_plain()
                && project.phase > ProjectPhase::BeforeVariants
            {
                return Err(Error::new(format!("`on_variants` cannot change task `{name}`, which is not that variant's"))
                    .help("change a task with `{Variant}` in its name or a group task, or use `artifact_of_each_variant`"));
            }
            Ok(found)
        })
    }
}

fn make_edit(state: &mut TaskState, plugin: &Arc<ActivePlugin>, edit: TaskEdit) {
    let lazy = |expr| Lazy::Expr(Arc::clone(plugin), expr);
    match edit {
        TaskEdit::Group(_) if state.in_block.group => {}
        TaskEdit::Description(_) if state.in_block.description => {}
        TaskEdit::Enabled(_) if state.in_block.enabled => {}
        TaskEdit::Cache(_) if state.in_block.cache => {}
        TaskEdit::TimeoutMillis(_) if state.in_block.timeout => {}
        TaskEdit::Group(group) => state.extras().group = Some(group),
        TaskEdit::Description(description) => state.extras().description = Some(description),
        TaskEdit::Enabled(enabled) => {
            state.extras().enabled = Some((Lazy::Checked(Value::Bool(enabled)), None))
        }
        TaskEdit::Cache(cache) => state.cache = Some(cache),
        TaskEdit::TimeoutMillis(millis) => {
            state.extras().timeout = Some(Duration::from_millis(millis))
        }
        TaskEdit::Edge(kind, target) => {
            let target = match target {
                TaskTarget::Task(task) => EdgeTarget::Task(task),
                TaskTarget::Named(name) => EdgeTarget::Named(name),
                TaskTarget::Producers(expr) => EdgeTarget::Producers(Box::new(lazy(expr))),
                TaskTarget::InMembers(members, name) => EdgeTarget::InMembers(members, name),
            };
            state.edges.push(Edge::new(kind, target));
        }
        TaskEdit::OnlyIf(expr) => state.extras().conditions.push(Condition::holds(lazy(expr))),
        TaskEdit::Input(expr) => state.extras().inputs.push(lazy(expr)),
        TaskEdit::AddField(field) => state.add_field(*field),
        TaskEdit::DoFirst(callback, expr) => {
            (state.extras().first).insert(0, (plugin.closure(callback), lazy(expr)))
        }
        TaskEdit::DoLast(callback, expr) => {
            (state.extras().last).push((plugin.closure(callback), lazy(expr)))
        }
        TaskEdit::UpToDateWhen(callback, _) => state.extras().checks.push(plugin.closure(callback)),
        TaskEdit::Configure(callback) => state.extras().configure.push(plugin.closure(callback)),
    }
}
