//! Applies the plugins whose commands the build was asked for.
//!
//! A *command* is a task that a plugin's descriptor names. It works in any workspace, and costs
//! nothing in a build that does not ask for it.

use crate::config::ProjectId;
use crate::error::Result;
use crate::model::Model;
use crate::model::state::short_name;

impl Model {
    /// A bare name is asked of the current project, and a path of the project that it names.
    pub(super) fn apply_command_owners(&self, project: ProjectId) -> Result<()> {
        let own_path = self.workspace.members[project].path.trim_end_matches(':');
        for word in &self.requested {
            let name = match word.rsplit_once(':') {
                Some((path, name)) if path == own_path => name,
                None if project == self.workspace.current => word,
                _ => continue,
            };
            let mut commands = self.loader_of(project).commands();
            if let Some((id, _)) = commands.find(|(_, it)| *it == name || short_name(it) == name) {
                self.apply_plugin(project, id.as_str(), None)?;
            }
        }
        Ok(())
    }
}
