//! Hands each top-level block of a project's files to whatever owns it, and checks the result.

use tenon_plugin_protocol::{Field, Owner, Slot, Type};

use crate::config::{CONFIG_KEYS, Entry, Layer, ProjectId};
use crate::error::{Error, Result};
use crate::loader::PlaceOrigin;
use crate::model::state::{BlockKind, Lazy, project_in};
use crate::model::{MODEL_KEYS, Model};
use crate::suggest::near;

impl Model {
    /// Applies each plugin whose descriptor names a block that the project has and no plugin owns.
    /// What a user has installed has no say, so a project means the same to everyone.
    pub(super) fn apply_block_owners(&self, project: ProjectId, layers: &[Layer]) -> Result<()> {
        let layers = layers.iter().filter(|layer| layer.with_plugin.is_none());
        for Entry { key, .. } in layers.flat_map(|layer| layer.table.iter()) {
            if self.projects[project].with(|state| state.blocks.is_owned(key)) {
                continue;
            }
            let owner = (self.loader_of(project).list().into_iter())
                .filter(|(origin, _)| {
                    matches!(origin, PlaceOrigin::Workspace | PlaceOrigin::Bundled)
                })
                .flat_map(|(_, contents)| &contents.offers)
                .find(|offer| {
                    let blocks = offer.descriptor.block.as_deref().unwrap_or_default();
                    blocks.split(',').any(|block| block.trim() == &**key)
                });
            if let Some(offer) = owner {
                self.apply_plugin(project, offer.descriptor.id.as_str(), None)?;
            }
        }
        Ok(())
    }

    /// Reads every block but `[tasks]`, which waits for the plugins' own tasks.
    pub(super) fn bind_blocks(&self, project: ProjectId, layers: &[Layer]) -> Result<()> {
        for kind in [BlockKind::Extension, BlockKind::PerVariant] {
            self.projects[project].with(|state| {
                (state.blocks.nested(kind)).check_placed(state.blocks.of_kind(kind))
            })?;
        }
        for (plugin, slot) in self.projects[project].with(|state| state.make_early_edits()) {
            self.check_edited_block(&plugin, &slot);
        }
        for layer in layers {
            for mut entry in layer.table.iter() {
                let spread;
                if entry.key == "dependencies" {
                    spread = self.projects.file(project)?.properties.spread_in(entry);
                    entry = &spread;
                }
                if !self.projects[project].with(|state| state.bind_block(entry, layer.shared))? {
                    return Err(self.unknown_block(project, entry, layer));
                }
            }
        }
        Ok(())
    }

    fn unknown_block(&self, project: ProjectId, entry: &Entry, layer: &Layer) -> Error {
        let name = &*entry.key;
        let error = Error::new(format!("unknown block `{name}`")).at(&entry.key_span);
        let known: Vec<_> = self.projects[project].with(|state| {
            let extensions = state.blocks.of_kind(BlockKind::Extension).names();
            let all = extensions.chain(MODEL_KEYS).chain(CONFIG_KEYS);
            all.map(str::to_owned).collect()
        });
        if !near(name, &known).is_empty() {
            return error.suggest(name, known);
        }
        match self.unapplied_plugin_like(project, name) {
            Some(id) if layer.shared => error.help(format!(
                "put it under `with-plugin.\"{id}\"` if only some projects have that plugin"
            )),
            Some(id) => error.help(format!("add `\"{id}\" = \"*\"` to `[plugins]`")),
            None => error
                .note("a plugin's block needs that plugin in `[plugins]`")
                .suggest(name, known),
        }
    }

    /// A plugin that the project could apply, and whose ID has this word in it. It probably has a
    /// block of that name, but only loading it would tell.
    pub(in crate::model) fn unapplied_plugin_like(
        &self,
        project: ProjectId,
        word: &str,
    ) -> Option<&str> {
        self.available_plugins(project).find(|id| {
            id.split('.').any(|part| part == word)
                && !self.projects[project].with(|state| state.plugins.has(id))
        })
    }

    /// The IDs of the plugins that the project could apply.
    pub(in crate::model) fn available_plugins(
        &self,
        project: ProjectId,
    ) -> impl Iterator<Item = &str> {
        let places = self.loader_of(project).list().into_iter();
        let offers = places.flat_map(|(_, contents)| &contents.offers);
        offers.map(|offer| offer.descriptor.id.as_str())
    }

    /// Warns if a `[with-plugin.ID]` layer seems to misspell one of the project's plugins.
    pub(super) fn check_awaited_plugin(&self, project: ProjectId, layer: &Layer) {
        let Some(id) = layer.with_plugin.as_deref() else {
            return;
        };
        let similar =
            self.projects[project].with(|state| near(id, state.plugins.iter().map(|one| one.id())));
        let asks_for_it = |other| {
            let file = self.projects.file(other);
            file.is_ok_and(|file| file.plugins.iter().any(|entry| entry.id == id))
        };
        if similar.is_empty()
            || self.available_plugins(project).any(|known| known == id)
            || self.workspace.projects().any(asks_for_it)
        {
            return;
        }
        let warning = Error::new(format!(
            "`with-plugin` never applies, since there is no plugin `{id}`"
        ));
        let first = layer.table.iter().next().map(|entry| &entry.key_span);
        self.warn_once(&warning.at(first).suggest(id, similar));
    }

    /// Fails if `[dependencies]` names a project that does not exist.
    pub(super) fn check_dependencies(&self, project: ProjectId) -> Result<()> {
        for entry in self.projects[project].with(|state| state.dependencies.entries().to_vec()) {
            if let Lazy::Checked(notation) = &entry.notation
                && let Some(path) = project_in(notation)
            {
                let found = self.projects.at(project, path);
                found.map_err(|error| error.at(&entry.span))?;
            }
        }
        Ok(())
    }

    /// Fails if a required property of a project's or a variant's blocks has no value.
    pub(super) fn check_required(&self, owner: Owner) -> Result<()> {
        let (project, kind) = (self.projects.of_owner(&owner)?, BlockKind::of(&owner));
        let blocks = self.projects[project].with(|state| state.blocks.of_kind(kind).clone());
        for (name, block) in blocks.iter() {
            let slot = Slot {
                owner: owner.clone(),
                path: vec![name.to_owned()],
            };
            let Some(mut path) = self.first_unset(&slot, &block.spec.fields)? else {
                continue;
            };
            let key = path.pop().unwrap_or_default();
            let path = path.join(".");
            let inner = self.projects[project].with(|state| {
                let nested = state.blocks.nested(kind).iter();
                let around =
                    nested.filter(|it| format!("{path}.").starts_with(&format!("{}.", it.name)));
                around.last().map(|it| it.block.clone())
            });
            let id = inner.as_ref().unwrap_or(block).owner.id();
            let entry = self.projects[project].with(|state| state.plugins.entry(id).cloned());
            let (whose, place) = match owner {
                Owner::Variant(variant) => {
                    let name = self
                        .projects
                        .variant_name(self.projects.variant_of(variant)?);
                    (
                        format!("variant `{name}` of "),
                        format!("variants.defaults.{path}"),
                    )
                }
                _ => (String::new(), path.clone()),
            };
            return Err(Error::new(format!(
                "plugin `{id}` needs `{path}.{key}` in {whose}project `{}`",
                self.projects.path(project)
            ))
            .at(&block.span)
            .at(&entry.map(|entry| entry.span))
            .help(format!("set `{key}` in `[{place}]`")));
        }
        Ok(())
    }

    fn first_unset(&self, block: &Slot, fields: &[Field]) -> Result<Option<Vec<String>>> {
        let below = |slot: &Slot, key: &str| {
            let mut slot = slot.clone();
            slot.path.push(key.to_owned());
            slot
        };
        for field in fields {
            let unset = match &field.ty {
                Type::Block(inner) => self.first_unset(&below(block, &field.name), inner)?,
                Type::Container(inner) => {
                    let slot = match Field::of_elements(fields) {
                        Some(_) => block.clone(),
                        None => below(block, &field.name),
                    };
                    let names = self.elements(&slot)?;
                    let mut unset = names.iter().filter_map(|name| {
                        self.first_unset(&below(&slot, name), inner).transpose()
                    });
                    unset.next().transpose()?
                }
                // A value that was given is not worked out here: only a task that needs it may fail on it.
                _ if field.required => {
                    let slot = below(block, &field.name);
                    let is_unset = field.default.is_none() && self.assignments(&slot)?.is_empty();
                    is_unset.then_some(slot.path)
                }
                _ => None,
            };
            if unset.is_some() {
                return Ok(unset);
            }
        }
        Ok(None)
    }
}
