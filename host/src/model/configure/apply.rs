//! Applies a plugin to a project, after the plugins that it needs.

use std::sync::Arc;

use semver::VersionReq;
use tenon_plugin_protocol::{Argument, Call, Hook};

use crate::config::ProjectId;
use crate::error::{Error, Result};
use crate::loader::{Loader, Plugin, PluginRequest, Requirement};
use crate::model::Model;
use crate::model::plugins::{CallContext, MayChange};
use crate::model::state::{ActivePlugin, ProjectPhase, to_ref};

impl Model {
    /// The loader of the project's workspace.
    pub(in crate::model) fn loader_of(&self, project: ProjectId) -> &Loader {
        self.plugins
            .loader(self.workspace.members[project].workspace)
    }

    /// Applies a plugin unless the project has it. `by` is the plugin that asks, if one does.
    pub(in crate::model) fn apply_plugin(
        &self,
        project: ProjectId,
        id: &str,
        by: Option<&ActivePlugin>,
    ) -> Result<()> {
        self.apply_version(project, id, by.map(|by| &*by.loaded), &VersionReq::STAR)
    }

    /// `wanted` is what `by` needs. It is checked before the plugin is applied.
    fn apply_version(
        &self,
        project: ProjectId,
        id: &str,
        by: Option<&Plugin>,
        wanted: &VersionReq,
    ) -> Result<()> {
        let check = |found: &Plugin| match by.filter(|_| !found.descriptor().satisfies(wanted)) {
            None => Ok(()),
            Some(by) => Err(Error::new(format!(
                "plugin `{}` needs `{id}` {wanted}, but the project has {}",
                by.id(),
                found.descriptor().version
            ))
            .help(format!(
                "in `[plugins]`, give `{id}` a version that suits all who need it"
            ))),
        };
        let applied = self.projects[project].with(|state| {
            let found = state.plugins.iter().find(|plugin| plugin.id() == id);
            found.map(Arc::clone)
        });
        if let Some(applied) = applied {
            return check(&applied.loaded);
        }
        let entry = self.projects[project].with(|state| {
            let state = state.until(ProjectPhase::Apply, "apply a plugin");
            state.map(|state| state.plugins.entry(id).cloned())
        })?;
        let loader = self.loader_of(project);
        let span = entry.as_ref().map(|entry| entry.span.clone());
        let loaded = match (entry, by) {
            (Some(entry), _) => loader.load(&entry.into())?,
            (None, Some(by)) => loader.load_for(by, id, wanted)?,
            (None, None) => loader.load(&PluginRequest::new(id, wanted))?,
        };
        check(&loaded).map_err(|error| error.at(&span))?;
        let plugin = self.plugins.activate(loaded, self.ledger());
        self.projects[project].with(|state| state.plugins.begin(&plugin));
        for Requirement { id: other, version } in &plugin.loaded.descriptor().requires {
            self.apply_version(project, other.as_str(), Some(&plugin.loaded), version)
                .map_err(|error| {
                    error
                        .note(format!("`{id}` requires `{other}` {version}"))
                        .at(&span)
                })?;
        }
        let activity = format!("`apply` in project `{}`", self.projects.path(project));
        let call = Call::Apply {
            project: to_ref(project),
        };
        let may_change = MayChange::Project(project);
        self.call(&plugin, &call, CallContext::new(may_change, &activity))
            .map_err(|error| error.at(&span))?;
        // A `with_plugin` callback that is added from here on is called at once, so this list is complete.
        let waiting = self.projects[project].with(|state| {
            state.plugins.finish(&plugin);
            (state.plugins).callbacks(&Hook::PluginApplied { id: id.to_owned() })
        });
        waiting.iter().try_for_each(|closure| {
            self.call_hook(
                closure,
                project,
                may_change,
                "`with_plugin`",
                Argument::None,
            )
        })
    }
}
