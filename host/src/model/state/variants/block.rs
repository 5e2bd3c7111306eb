//! Reads the `[variants]` block.

use std::path::Path;

use tenon_plugin_protocol::Level;

use super::levels::{Levels, level_fields};
use super::switches::{self, Subject, Switch};
use crate::config::{Node, Table};
use crate::error::{Error, Result};
use crate::model::state::blocks::Block;
use crate::model::state::names::NameTable;
use crate::model::state::property::{bind_block, unknown_key};

const KEYS: [&str; 4] = ["dimensions", "defaults", "build-types", "flavors"];

impl Levels {
    /// Reads a `[variants]` block.
    pub fn bind(
        &mut self,
        node: &Node,
        blocks: &NameTable<Block>,
        dir: &Path,
        warnings: &mut Vec<Error>,
    ) -> Result<()> {
        let table = node.as_table()?;
        for entry in table.iter().filter(|entry| !KEYS.contains(&&*entry.key)) {
            let own = entry.node.as_table().ok();
            let Some((own, enabled)) = own.and_then(|own| Some((own, own.get(switches::KEY)?)))
            else {
                return Err(Error::new(format!("unknown key `{}`", entry.key))
                    .at(&entry.key_span)
                    .suggest(&entry.key, KEYS));
            };
            own.reject_unknown(&[switches::KEY])?;
            let subject = Subject::Named(entry.key.clone());
            self.switches.push(Switch::new(subject, enabled, dir)?);
        }
        self.enable();
        for dimension in table.items("dimensions") {
            self.add_dimension(dimension.as_str()?, Some(&dimension.span))?;
        }
        if let Some(defaults) = table.table("defaults")? {
            warnings.extend(defaults.entry("matching-fallbacks").map(|entry| {
                Error::new("`matching-fallbacks` has no effect in `[variants.defaults]`")
                    .at(&entry.key_span)
                    .help("move it to the build type or the flavor that it is for")
            }));
            self.bind_level(&Level::Defaults, defaults, None, blocks, dir)?;
        }
        for (key, parent_key) in [("build-types", "init-with"), ("flavors", "dimension")] {
            for entry in table.table(key)?.into_iter().flatten() {
                let (name, block) = (entry.key.to_string(), entry.node.as_table()?);
                let parent = block
                    .get(parent_key)
                    .map(Node::as_str)
                    .transpose()?
                    .map(str::to_owned);
                let span = Some(
                    block
                        .get(parent_key)
                        .map_or(&entry.key_span, |parent| &parent.span),
                );
                let level = if key == "flavors" {
                    self.add_flavor(&name, parent, span)
                        .map(|()| Level::Flavor(name))
                } else {
                    self.add_build_type(&name, parent, span)
                        .map(|()| Level::BuildType(name))
                };
                let level = level.map_err(|error| error.at(&entry.key_span))?;
                self.bind_level(&level, block, Some(parent_key), blocks, dir)?;
            }
        }
        Ok(())
    }

    fn bind_level(
        &mut self,
        level: &Level,
        table: &Table,
        parent_key: Option<&str>,
        blocks: &NameTable<Block>,
        dir: &Path,
    ) -> Result<()> {
        let fields = &level_fields().fields;
        for entry in table.iter().filter(|entry| Some(&*entry.key) != parent_key) {
            let (store, path) = (self.store_mut(level), vec![entry.key.to_string()]);
            if let Some(field) = fields.iter().find(|field| field.name == entry.key) {
                store.bind_field(path, &field.ty, &entry.node, dir)?;
            } else if let Some((name, block)) = blocks.get(&entry.key) {
                bind_block(
                    store,
                    &[name.to_owned()],
                    &block.spec.fields,
                    entry.node.as_table()?,
                    dir,
                )?;
            } else if entry.key == switches::KEY {
                let subject = Subject::Level(level.clone());
                self.switches.push(Switch::new(subject, &entry.node, dir)?);
            } else {
                let own = fields.iter().map(|field| field.name.as_str());
                let known = own
                    .chain(blocks.names())
                    .chain(parent_key)
                    .chain([switches::KEY]);
                return Err(unknown_key(entry, "a variant level", known));
            }
        }
        Ok(())
    }
}
