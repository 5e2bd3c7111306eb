//! The variant callbacks. `before_variants` runs for all variants, `on_variants` for those needed.

use std::sync::Arc;

use tenon_plugin_protocol::{Argument, Hook, Owner, Selector, Slot, Type, Value, VariantInfo};

use super::project::exclusively;
use crate::config::{Layer, ProjectId, Table};
use crate::error::{Error, Result};
use crate::model::plugins::{CallContext, MayChange};
use crate::model::state::{
    Closure, ProjectPhase, Site, TaskBlocks, VariantFilter, VariantId, VariantProgress, coerce,
    is_qualified,
};
use crate::model::{Evaluated, Evaluation, Mode, Model, Task};

/// A variant callback, and which variants it is for.
type VariantCallback = (VariantFilter, Closure);

impl Model {
    /// Applies the `enabled` keys of `[variants]`.
    fn switch_variants(&self, project: ProjectId) -> Result<()> {
        let switches = self.projects[project].with(|state| state.variants.levels.switches.clone());
        if switches.is_empty() {
            return Ok(());
        }
        let dirs = self.dirs(project);
        let mut values = Vec::new();
        for switch in switches {
            let found =
                Evaluation::new(self, Mode::Asked).lazy(&switch.value, Site::project(project))?;
            let value = coerce(
                found.into_value().unwrap_or(Value::Bool(true)),
                &Type::Bool,
                &dirs.dir,
            );
            values.push(value.map_err(|error| error.at(&switch.span))? == Value::Bool(true));
        }
        self.projects[project]
            .with(|state| (state.variants).switch(&values, &|span| state.dirs.is_own_file(span)))
    }

    pub(super) fn before_variants(&self, project: ProjectId) -> Result<()> {
        self.switch_variants(project)?;
        let callbacks = self.variant_callbacks(project, |hook| match hook {
            Hook::BeforeVariants(selector) => Some(selector),
            _ => None,
        })?;
        if callbacks.is_empty() {
            return Ok(());
        }
        let all = self.projects.variants_where(project, |_| true);
        all.into_iter()
            .try_for_each(|variant| self.call_for_variant(variant, &callbacks, "`before_variants`"))
    }

    /// Reads `[tasks]`. A block with `{Variant}` in its name waits until its variant is configured.
    pub(super) fn declare_tasks(&self, id: ProjectId, layers: &[Layer]) -> Result<()> {
        let project = &self.projects[id];
        let layers: Vec<_> = layers.iter().map(|one| Arc::clone(&one.table)).collect();
        project.with(|state| state.read_patterns(&layers))?;
        self.declare_named_tasks(id, layers)?;
        project.with(|state| state.apply_patterns())?;
        // A pattern that has had no effect so far may be for some variants' tasks only.
        if project.with(|state| state.has_unused_pattern()) {
            for variant in self.projects.variants_where(id, |_| true) {
                self.configure_variant(variant)?;
                if !project.with(|state| state.has_unused_pattern()) {
                    return Ok(());
                }
            }
            project.with(|state| state.report_unused_patterns())?;
        }
        Ok(())
    }

    fn declare_named_tasks(&self, id: ProjectId, layers: Vec<Arc<Table>>) -> Result<()> {
        let project = &self.projects[id];
        if project.with(|state| state.variants.is_plain()) {
            return self.configure_variant_with(VariantId::main(id), Some(&layers));
        }
        let (templates, fixed): (Vec<_>, Vec<_>) =
            (TaskBlocks::all_in(&layers).into_iter()).partition(TaskBlocks::is_template);
        project.with(|state| {
            // Looking for one block's task may configure a variant before a later block is read.
            let own = fixed.iter().filter(|blocks| blocks.declare_a_task());
            state.tasks.reserved = own.map(|blocks| blocks.name.to_owned()).collect();
            if !templates.is_empty() {
                state.tasks.templates.clone_from(&layers);
            }
        });
        for blocks in &fixed {
            match blocks.declare_a_task() && !is_qualified(blocks.name) {
                true => self.find_in_named_variants(id, blocks.name)?,
                false => self.find_task(id, blocks.name)?,
            };
            project.with(|state| state.declare(blocks.name, blocks, None))?;
        }
        // One variant shows any mistake in the templates, whichever tasks are asked for.
        match self.projects.variants_where(id, |_| true).first() {
            Some(&sample) if !templates.is_empty() => self.configure_variant(sample),
            _ => Ok(()),
        }
    }

    /// Gives a variant its tasks and artifacts, unless it has them.
    pub(in crate::model) fn configure_variant(&self, id: VariantId) -> Result<()> {
        self.configure_variant_with(id, None)
    }

    pub(super) fn configure_variants(&self, project: ProjectId) -> Result<()> {
        let unfinished = self.projects.variants_where(project, |variant| {
            !matches!(variant.progress(), VariantProgress::Configured(Ok(())))
        });
        unfinished
            .into_iter()
            .try_for_each(|variant| self.configure_variant(variant))
    }

    /// `layers` hold the blocks of the variant's tasks, if the project's templates do not.
    fn configure_variant_with(&self, id: VariantId, layers: Option<&[Arc<Table>]>) -> Result<()> {
        let project = &self.projects[id.project];
        match (self.projects).with_variant(id, |one| (one.progress().clone(), one.enabled)) {
            (VariantProgress::Configured(outcome), _) => return outcome,
            (VariantProgress::Configuring, _) | (_, false) => return Ok(()),
            (VariantProgress::Pending, true) => {}
        }
        if !self.is_planning() {
            let name = self.projects.variant_name(id);
            return Err(Error::new(format!(
                "variant `{name}` is not part of this build"
            )));
        }
        let (known_tasks, templates) = project.with(|state| {
            state.variants.begin_configuring(id);
            (state.tasks.len(), state.tasks.templates.clone())
        });
        let outcome = exclusively(id.project, || {
            let callbacks = self.variant_callbacks(id.project, |hook| match hook {
                Hook::OnVariants(selector) => Some(selector),
                _ => None,
            })?;
            self.call_for_variant(id, &callbacks, "`on_variants`")?;
            self.check_required(Owner::Variant(id.to_ref()))?;
            project.with(|state| {
                state.declare_for_variant(id, layers.unwrap_or(&templates))?;
                (state.tasks).settle_short_names(|name| state.variants[id].is_named_in(name));
                Ok::<_, Error>(())
            })?;
            self.call_for_tasks_of_types(id)?;
            self.check_mentioned_tasks(id.project, known_tasks)?;
            project.with(|state| {
                state
                    .apply_patterns()
                    .and_then(|()| state.wire_artifacts(id))
            })
        });
        // While the project is being configured, this is done when that ends.
        let outcome = match project.phase() {
            ProjectPhase::Done => self.conclude(id.project, outcome),
            _ => outcome,
        };
        project.with(|state| state.variants.end_configuring(id, outcome.clone()));
        outcome
    }

    /// Calls the variant's `each_task_of_type` callbacks. One may add tasks, and more callbacks.
    fn call_for_tasks_of_types(&self, id: VariantId) -> Result<()> {
        let project = &self.projects[id.project];
        // Each with the number of the project's tasks that it has been held against.
        let mut callbacks = Vec::new();
        loop {
            let (added, count) = project.with(|state| {
                let added = std::mem::take(&mut state.variants[id].task_callbacks);
                (added, state.tasks.len())
            });
            for (name, closure) in added {
                self.check_task_type(&closure.plugin, id.project, &name);
                callbacks.push((name, closure, 0));
            }
            let Some((name, closure, seen)) = callbacks.iter_mut().find(|(.., seen)| *seen < count)
            else {
                return Ok(());
            };
            let (name, first) = (name.as_str(), std::mem::replace(seen, count));
            let tasks: Vec<_> = project.with(|state| {
                let is_own =
                    |task: &Task| state.variants.is_plain() || task.state().variant == Some(id);
                let all = state.tasks.since(first);
                all.filter(|task| is_own(task) && state.tasks.is_of_type(task, name))
                    .cloned()
                    .collect()
            });
            for task in tasks {
                let activity = format!("`each_task_of_type` for task `{}`", task.path());
                let context = CallContext::new(MayChange::Variant(id), &activity);
                self.invoke(closure, Argument::Task(self.task_info(&task)), context)?;
            }
        }
    }

    /// A variant, as a plugin is told of it.
    pub(in crate::model) fn full_variant_info(&self, id: VariantId) -> Result<VariantInfo> {
        let slot = Slot {
            owner: Owner::Variant(id.to_ref()),
            path: vec!["debuggable".to_owned()],
        };
        let debuggable = Evaluation::new(self, Mode::Asked).slot(&slot)?;
        Ok(VariantInfo {
            debuggable: debuggable == Evaluated::Value(Value::Bool(true)),
            ..self.projects.variant_info(id)
        })
    }

    fn variant_callbacks(
        &self,
        project: ProjectId,
        selector_of: fn(&Hook) -> Option<&Selector>,
    ) -> Result<Vec<VariantCallback>> {
        self.projects[project].with(|state| {
            let hooks = state.plugins.hooks();
            let wanted = hooks.filter_map(|(hook, closure)| Some((selector_of(hook)?, closure)));
            let callback = |(selector, closure): (_, &Closure)| {
                Ok((VariantFilter::new(selector)?, closure.clone()))
            };
            wanted.map(callback).collect()
        })
    }

    fn call_for_variant(
        &self,
        id: VariantId,
        callbacks: &[VariantCallback],
        phase: &str,
    ) -> Result<()> {
        if callbacks.is_empty() {
            return Ok(());
        }
        let (variant, project) = (
            self.projects.variant_info(id),
            self.projects.path(id.project),
        );
        let activity = format!("{phase} for `{}` in project `{project}`", variant.name);
        for (_, closure) in callbacks
            .iter()
            .filter(|(filter, _)| filter.accepts(&variant))
        {
            // An earlier callback may have changed the variant.
            let argument = Argument::Variant(self.full_variant_info(id)?);
            let context = CallContext::new(MayChange::Variant(id), &activity);
            self.invoke(closure, argument, context)?;
        }
        Ok(())
    }
}
