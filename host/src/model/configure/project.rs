//! Takes a project through its phases, once.

use std::cell::Cell;

use rayon::prelude::*;
use tenon_plugin_protocol::{Argument, Hook, Owner};

use crate::config::{Layer, PluginSource, ProjectId};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::evaluate::apart_from_reads;
use crate::model::plugins::{CallContext, MayChange};
use crate::model::state::{Closure, ProjectPhase, to_ref};
use crate::reader::{Reader, as_reader};

/// The plugin that every project has.
pub(super) const BASE_PLUGIN: &str = "base";
/// With fewer projects than this, threads cost more than they save.
pub const WORTH_THREADS: usize = 8;

thread_local! {
    /// The project that this thread is configuring, or one of whose variants it is.
    static CONFIGURING: Cell<Option<ProjectId>> = const { Cell::new(None) };
}

impl Model {
    /// Configures these projects, in parallel, and gives the first one's error.
    pub fn configure_all(&self, projects: &[ProjectId]) -> Result<()> {
        for &project in projects {
            self.configure(self.workspace.root_of(project).member)?;
        }
        if projects.len() >= WORTH_THREADS {
            // A project with crates waits, so that cargo builds those of all projects at once.
            let must_wait = |&project: &ProjectId| {
                let has_crates = self.crates_of(project).next().is_some();
                if !has_crates {
                    drop(self.configure(project));
                }
                has_crates
            };
            let waiting: Vec<_> = projects.par_iter().copied().filter(must_wait).collect();
            self.prepare_crates(&waiting);
            (waiting.par_iter()).for_each(|&project| drop(self.configure(project)));
        } else {
            self.prepare_crates(projects);
        }
        projects
            .iter()
            .try_for_each(|&project| self.configure(project))
    }

    /// Configures a project, after the root, unless that has been done.
    pub fn configure(&self, project: ProjectId) -> Result<()> {
        self.ledger().read_project(project);
        match CONFIGURING.get() {
            Some(current) if current == project => return Ok(()),
            Some(current) => {
                let (current, other) = (self.projects.path(current), self.projects.path(project));
                return Err(Error::new(format!(
                    "project `{current}` reads from `{other}` while it is being configured"
                ))
                .help("pass the provider to a task instead of calling `get`"));
            }
            None => {}
        }
        if let Some(result) = self.projects[project].outcome.get() {
            return result.clone();
        }
        for root in [ProjectId::ROOT, self.workspace.root_of(project).member] {
            if root != project {
                self.configure(root)?;
            }
        }
        self.projects[project]
            .outcome
            .get_or_init(|| {
                self.conclude(project, exclusively(project, || self.run_phases(project)))
            })
            .clone()
    }

    /// Fails if this thread is configuring a project, which may not look into the others meanwhile.
    pub(in crate::model) fn refuse_while_configuring(&self) -> Result<()> {
        let Some(project) = CONFIGURING.get() else {
            return Ok(());
        };
        let path = self.projects.path(project);
        Err(Error::new(format!(
            "project `{path}` asks about the members while it is being configured"
        ))
        .help("pass the provider to a task instead of calling `get`"))
    }

    /// Whether a project has a plugin. Only the root can tell another that is being configured.
    pub(in crate::model) fn has_plugin(&self, project: ProjectId, id: &str) -> Result<bool> {
        if let Some(current) = CONFIGURING.get().filter(|&it| it != project)
            && !(project == ProjectId::ROOT && self.is_configured(project))
        {
            let (current, other) = (self.projects.path(current), self.projects.path(project));
            return Err(Error::new(format!(
                "project `{current}` asks for the plugins of `{other}` while it is being configured"
            ))
            .help(format!("give a task what `members().with_plugin({id:?})` provides, which is worked out later")));
        }
        self.configure_for_reading(project)?;
        Ok(self.projects[project].with(|state| state.plugins.has(id)))
    }

    /// Ends the configuration of a project or a variant. Gives the warnings, and names the project
    /// in an error that points into a file which other projects may share.
    pub(super) fn conclude(&self, project: ProjectId, outcome: Result<()>) -> Result<()> {
        let warnings = self.projects[project].with(|state| std::mem::take(&mut state.warnings));
        as_reader(Reader::Project(project), || {
            warnings.iter().for_each(|warning| self.warn_once(warning))
        });
        outcome.map_err(|error| match error.span() {
            Some(span)
                if !self.dirs(project).is_own_file(span) && self.workspace.members.len() > 1 =>
            {
                let path = self.projects.path(project);
                error.note(format!("this was found in configuring project `{path}`"))
            }
            _ => error,
        })
    }

    /// As [`Model::configure`], but the root is finished before any other project starts, so each may
    /// read it.
    pub(in crate::model) fn configure_for_reading(&self, project: ProjectId) -> Result<()> {
        match project == ProjectId::ROOT && self.is_configured(project) {
            true => Ok(()),
            false => self.configure(project),
        }
    }

    /// One cargo run for several crates is much quicker than one for each.
    fn prepare_crates(&self, projects: &[ProjectId]) {
        let pending = projects
            .iter()
            .filter(|&&project| !self.is_configured(project));
        let crates = pending.flat_map(|&project| self.crates_of(project));
        let crates: Vec<_> = crates.collect();
        if crates.len() > 1 {
            self.loader().prepare_crates(&crates);
        }
    }

    /// The paths in a project's `[plugins]`. A fault in its file is reported when it is configured.
    fn crates_of(&self, project: ProjectId) -> impl Iterator<Item = &PluginSource> {
        let entries = self
            .projects
            .file(project)
            .into_iter()
            .flat_map(|file| &file.plugins);
        (entries.map(|entry| &entry.source))
            .filter(|source| matches!(source, PluginSource::Path(..)))
    }

    fn run_phases(&self, id: ProjectId) -> Result<()> {
        let (project, root) = (&self.projects[id], self.workspace.root_of(id).member);
        let enter = |phase| project.with(move |state| state.phase = phase);
        let this = || Argument::Project(to_ref(id));

        self.ledger().read_project(root);
        let file = self.projects.file(id)?;
        let layers = project.take_layers();
        project.with(|state| {
            state.warnings.extend_from_slice(&file.warnings);
            state.plugins.request(&file.plugins)
        });
        self.prepare_crates(&[id]);
        if id != root {
            self.call_hooks(root, id, &Hook::BeforeProject, this())?;
        }
        self.apply_plugin(id, BASE_PLUGIN, None)?;
        for entry in &file.plugins {
            self.apply_plugin(id, &entry.id, None)?;
        }
        self.apply_block_owners(id, &layers)?;
        self.apply_command_owners(id)?;
        self.call_hooks(id, id, &Hook::SettingsEvaluated, Argument::None)?;
        let layers = self.layers_that_apply(id, layers)?;

        self.warn_of_sources_without_plugin(id, &layers);
        self.bind_blocks(id, &layers)?;
        enter(ProjectPhase::AfterEvaluate);
        self.call_hooks(id, id, &Hook::AfterEvaluate, Argument::None)?;
        self.call_hooks(root, id, &Hook::AfterProject, this())?;

        enter(ProjectPhase::FinalizeDsl);
        self.call_hooks(id, id, &Hook::FinalizeDsl, Argument::None)?;

        enter(ProjectPhase::BeforeVariants);
        self.check_required(Owner::Project(to_ref(id)))?;
        project.with(|state| {
            state.variants.compute(&state.path)?;
            state.dependencies.resolve_keys(&state.variants)
        })?;
        self.check_dependencies(id)?;
        self.before_variants(id)?;

        for (hook, closure) in project.with(|state| Vec::from_iter(state.plugins.hooks().cloned()))
        {
            if let Hook::EachTaskOfType { name } = hook {
                self.check_task_type(&closure.plugin, id, &name);
            }
        }

        enter(ProjectPhase::OnVariants);
        self.declare_tasks(id, &layers)?;
        self.check_mentioned_tasks(id, 0)?;
        enter(ProjectPhase::Done);
        Ok(())
    }

    /// Drops the layers for plugins that the project lacks. A layer may itself add plugins, and so
    /// may an `after_plugins` callback, each of which runs once no layer is left to apply.
    fn layers_that_apply(&self, id: ProjectId, mut layers: Vec<Layer>) -> Result<Vec<Layer>> {
        let project = &self.projects[id];
        let is_met = |layer: &Layer| {
            let awaited = layer.with_plugin.as_ref();
            awaited.is_some_and(|plugin| project.with(|state| state.plugins.has(plugin)))
        };
        let hook = Hook::AfterPlugins;
        for called in 0.. {
            while let Some(layer) = layers.iter_mut().find(|layer| is_met(layer)) {
                layer.with_plugin = None;
                let entries = layer.plugins()?;
                project.with(|state| state.plugins.request(&entries));
                for entry in entries {
                    self.apply_plugin(id, &entry.id, None)?;
                }
            }
            let callbacks = project.with(|state| state.plugins.callbacks(&hook));
            let Some(closure) = callbacks.get(called) else {
                break;
            };
            let may_change = MayChange::Project(id);
            self.call_hook(closure, id, may_change, hook_name(&hook), Argument::None)?;
        }
        layers
            .iter()
            .for_each(|layer| self.check_awaited_plugin(id, layer));
        layers.retain(|layer| layer.with_plugin.is_none());
        Ok(layers)
    }

    /// Calls the hooks that `owner`'s plugins added, also those added meanwhile, for `project`.
    fn call_hooks(
        &self,
        owner: ProjectId,
        project: ProjectId,
        hook: &Hook,
        argument: Argument,
    ) -> Result<()> {
        let all = || self.projects[owner].with(|state| state.plugins.callbacks(hook));
        let (may_change, mut called) = (MayChange::Project(project), 0);
        while let Some(closure) = all().get(called) {
            self.call_hook(
                closure,
                project,
                may_change,
                hook_name(hook),
                argument.clone(),
            )?;
            called += 1;
        }
        Ok(())
    }

    pub(in crate::model) fn call_hook(
        &self,
        closure: &Closure,
        project: ProjectId,
        may_change: MayChange<'_>,
        name: &str,
        argument: Argument,
    ) -> Result<()> {
        let activity = format!("{name} in project `{}`", self.projects.path(project));
        self.invoke(closure, argument, CallContext::new(may_change, &activity))
            .map(drop)
    }
}

/// Runs `configure` with every other project out of reach.
pub(super) fn exclusively<T>(project: ProjectId, configure: impl FnOnce() -> T) -> T {
    let outer = CONFIGURING.replace(Some(project));
    let result = as_reader(Reader::Project(project), || apart_from_reads(configure));
    CONFIGURING.set(outer);
    result
}

pub(in crate::model) fn hook_name(hook: &Hook) -> &'static str {
    match hook {
        Hook::PluginApplied { .. } => "`with_plugin`",
        Hook::AfterEvaluate => "`after_evaluate`",
        Hook::AfterPlugins => "`after_plugins`",
        Hook::FinalizeDsl => "`finalize_dsl`",
        Hook::BeforeVariants(_) => "`before_variants`",
        Hook::OnVariants(_) => "`on_variants`",
        Hook::EachTask { .. } => "`each_task`",
        Hook::EachTaskOfType { .. } => "`each_task_of_type`",
        Hook::SettingsEvaluated => "`settings_evaluated`",
        Hook::BeforeProject => "`before_project`",
        Hook::AfterProject => "`after_project`",
        Hook::GraphReady => "`graph_ready`",
        Hook::BeforeTask => "`before_task`",
        Hook::AfterTask => "`after_task`",
        Hook::BuildFinished => "`build_finished`",
    }
}
