//! Answers a plugin's requests.

use std::sync::Arc;

use tenon_plugin_protocol::{ProjectInfo, ProjectRef, Reply, Request, SourceLocation, Value};

use super::call::{CallContext, MayChange};
use crate::config::ProjectId;
use crate::error::{Error, Result};
use crate::inputs::Message;
use crate::model::state::{ActivePlugin, Assigned, Lazy, Rank, StoreEdit, to_ref};
use crate::model::{Evaluation, Mode, Model};
use crate::secrets;

impl Model {
    pub(super) fn answer(
        &self,
        plugin: &Arc<ActivePlugin>,
        context: CallContext<'_>,
        request: Request,
    ) -> Result<Reply> {
        let value = |value| Ok(Reply::Value(Some(value)));
        match request {
            Request::Evaluate { expr } => {
                return Ok(Reply::Value(
                    Evaluation::new(self, Mode::Asked)
                        .expr(plugin, &expr)?
                        .into_value(),
                ));
            }
            Request::Elements { slot } => {
                return value(Value::List(
                    self.elements(&slot)?.into_iter().map(Value::Text).collect(),
                ));
            }
            Request::Build => return Ok(Reply::Build(self.info.clone())),
            Request::Project { project } => {
                return self
                    .project_info(self.projects.id_of(project)?)
                    .map(Reply::Project);
            }
            Request::Projects { included } => {
                return Ok(Reply::Projects(
                    self.related_projects(context.may_change, included),
                ));
            }
            Request::HasPlugin { project, id } => {
                return value(Value::Bool(
                    self.has_plugin(self.projects.id_of(project)?, &id)?,
                ));
            }
            Request::Dependencies { project } => {
                return value(self.dependency_list(self.projects.id_of(project)?)?);
            }
            Request::Levels { project } => {
                let project = self.projects.id_of(project)?;
                self.configure_for_reading(project)?;
                return Ok(Reply::Levels(
                    self.projects[project].with(|state| state.variants.levels.infos()),
                ));
            }
            Request::Variants { project } => {
                let project = self.projects.id_of(project)?;
                self.refuse_while_configuring()?;
                self.configure(project)?;
                let all = self.projects.variants_where(project, |_| true).into_iter();
                let all = all.map(|id| self.full_variant_info(id));
                return all.collect::<Result<_>>().map(Reply::Variants);
            }
            Request::Refresh { words } => {
                self.refreshes.lock().insert(plugin.id().to_owned(), words);
            }
            Request::Task(request) => {
                return context
                    .services
                    .ok_or_else(|| Error::new("only a running task can do this"))?
                    .serve(request);
            }
            Request::Assign { slot, how, value } => {
                let lazy = Lazy::Expr(Arc::clone(plugin), value);
                let assigned = Assigned::new(how, Rank::Plugin, lazy);
                self.edit_property(
                    plugin,
                    context.may_change,
                    slot,
                    StoreEdit::Assign(assigned),
                )?;
            }
            Request::AddElement { slot, name } => self.edit_property(
                plugin,
                context.may_change,
                slot,
                StoreEdit::AddElement(name),
            )?,
            Request::Configure { project, edit } => self.edit_project(
                plugin,
                context.may_change,
                self.projects.id_of(project)?,
                edit,
            )?,
            Request::ConfigureVariant { variant, edit } => {
                self.edit_variant(plugin, context.may_change, variant, edit)?
            }
            Request::RegisterTask(task) => self.register_task(plugin, context.may_change, task)?,
            Request::ConfigureTask { task, edits } => {
                self.edit_task(plugin, context.may_change, &task, edits)?
            }
            Request::Log {
                level,
                target,
                message,
            } => {
                let line = Message::Log {
                    level,
                    target,
                    message,
                };
                match context.services {
                    Some(_) => line.send(&self.events),
                    None => self.ledger().say(line, &self.events),
                }
            }
            Request::Print { text } => match context.services {
                Some(services) => services.print(&text),
                None => self.ledger().say(Message::Printed(text), &self.events),
            },
            Request::Warn { message, location } => match context.services {
                Some(services) => services.warn(message, location),
                None => self.warn(&warning(plugin, message, location)),
            },
            Request::Read(read) => return self.ledger().read(read),
            Request::Observe { paths: None } => {
                let because =
                    || format!("plugin `{}` relies on the clock or a server", plugin.id());
                self.ledger().mark_volatile(because);
            }
            Request::Observe { paths: Some(paths) } => {
                // A relative path is relative to the process's folder, as it was for the plugin.
                for path in paths.iter().flat_map(|path| std::path::absolute(&path.0)) {
                    self.ledger().observe(&path);
                }
            }
            Request::Conceal { secret } => secrets::conceal(&secret),
        }
        Ok(Reply::Done)
    }

    fn project_info(&self, project: ProjectId) -> Result<ProjectInfo> {
        let (member, file, dirs) = (
            &self.workspace.members[project],
            self.projects.file(project)?,
            self.dirs(project),
        );
        Ok(ProjectInfo {
            id: to_ref(project),
            path: member.path.to_string(),
            name: file.name.clone(),
            dir: dirs.dir.clone(),
            build_dir: dirs.build_dir.clone(),
            root_dir: dirs.root_dir.clone(),
            parent: member.parent.map(to_ref),
            children: member.children.iter().copied().map(to_ref).collect(),
            group: file.group.clone(),
            version: file.version.clone(),
            description: file.description.clone(),
        })
    }

    /// The projects of the asking one's workspace, or those of the workspaces that it includes.
    fn related_projects(&self, may_change: MayChange<'_>, included: bool) -> Vec<ProjectRef> {
        let asking = match may_change {
            MayChange::Project(project) => project,
            MayChange::Variant(variant) => variant.project,
            MayChange::Task(task) => task.project,
            MayChange::Nothing => ProjectId::ROOT,
        };
        let members = &self.workspace.members;
        let includes = &self.workspace.root_of(asking).includes;
        let is_wanted = |&index: &ProjectId| match included {
            true => includes
                .iter()
                .any(|(_, workspace)| *workspace == members[index].workspace),
            false => members[index].workspace == members[asking].workspace,
        };
        self.workspace
            .projects()
            .filter(is_wanted)
            .map(to_ref)
            .collect()
    }
}

fn warning(plugin: &ActivePlugin, message: String, location: Option<SourceLocation>) -> Error {
    let warning = Error::new(message).context(format_args!("plugin `{}`", plugin.id()));
    match location {
        Some(SourceLocation { file, line, .. }) => {
            warning.note(format!("at {}:{}", file.display(), line.unwrap_or(1)))
        }
        None => warning,
    }
}
