//! A project's dimensions, build types and flavors, and the settings at each of them.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use tenon_plugin_protocol::{Assignment, Field, Level, LevelInfo, Type, TypeSpec, Value};

use crate::config::{Node, Table};
use crate::error::{Error, Result};
use crate::model::project::Block;
use crate::model::value::{Assigned, Lazy, Rank, Store, bind_block, unknown_key};
use crate::source::Span;

/// The source set that every variant has, and the one variant of a project without `[variants]`.
pub(super) const MAIN: &str = "main";

#[derive(Default)]
pub(in crate::model) struct Dsl {
    pub dimensions: Vec<Named>,
    /// Empty in a project without variants. Each one's `parent` is its `init-with`.
    pub build_types: Vec<Named>,
    /// Each one's `parent` is its dimension.
    pub flavors: Vec<Named>,
    /// Plugins may set a level's values before the project file adds that level.
    stores: Vec<(Level, Store)>,
}

pub(in crate::model) struct Named {
    pub name: String,
    pub parent: Option<String>,
    pub span: Option<Span>,
}

/// The properties that every level has, beside the plugins' blocks.
pub(in crate::model) fn level_fields() -> &'static Arc<TypeSpec> {
    static SPEC: LazyLock<Arc<TypeSpec>> = LazyLock::new(|| {
        let field = |name: &str, ty, doc: &str| Field {
            name: name.to_owned(),
            ty,
            doc: doc.to_owned(),
            ..Field::default()
        };
        let names = || Type::List(Box::new(Type::Text));
        let fields = vec![
            field(
                "properties",
                Type::Map(Box::new(Type::Any)),
                "Values for `${variant.properties.NAME}`.",
            ),
            Field {
                default: Some(Value::Bool(false)),
                ..field(
                    "debuggable",
                    Type::Bool,
                    "Whether the variant is meant for debugging.",
                )
            },
            field(
                "matching-fallbacks",
                names(),
                "What to take, in order, from a project that lacks this build type or flavor.",
            ),
            field(
                "missing-dimension-strategy",
                Type::Map(Box::new(Type::OneOf(vec![Type::Text, names()]))),
                "For each dimension that only a dependency has, the flavors to try.",
            ),
        ];
        Arc::new(TypeSpec {
            fields,
            ..TypeSpec::default()
        })
    });
    &SPEC
}

pub(in crate::model) fn is_level_key(key: &str) -> bool {
    ["init-with", "dimension", "name", "build-type", "flavors"].contains(&key)
        || level_fields().fields.iter().any(|field| field.name == key)
}

impl Dsl {
    pub fn enable(&mut self) {
        if self.build_types.is_empty() {
            self.build_types = ["debug", "release"]
                .map(|name| Named {
                    name: name.to_owned(),
                    parent: None,
                    span: None,
                })
                .into();
            let debuggable = Assigned::new(
                Assignment::Convention,
                Rank::Registered,
                Lazy::Checked(Value::Bool(true)),
            );
            self.store_mut(&Level::BuildType("debug".to_owned()))
                .assign(vec!["debuggable".to_owned()], debuggable);
        }
    }

    pub fn add_dimension(&mut self, name: &str, span: Option<&Span>) -> Result<()> {
        self.enable();
        add(&mut self.dimensions, "dimension", name, None, span)
    }

    pub fn add_build_type(
        &mut self,
        name: &str,
        init_with: Option<String>,
        span: Option<&Span>,
    ) -> Result<()> {
        self.enable();
        add(&mut self.build_types, "build type", name, init_with, span)
    }

    pub fn add_flavor(
        &mut self,
        name: &str,
        dimension: Option<String>,
        span: Option<&Span>,
    ) -> Result<()> {
        self.enable();
        add(&mut self.flavors, "flavor", name, dimension, span)
    }

    pub fn levels(&self) -> Vec<LevelInfo> {
        let build_types = self.build_types.iter().map(|one| LevelInfo {
            level: Level::BuildType(one.name.clone()),
            dimension: None,
        });
        let flavors = self.flavors.iter().map(|one| LevelInfo {
            level: Level::Flavor(one.name.clone()),
            dimension: one.parent.clone(),
        });
        build_types.chain(flavors).collect()
    }

    pub fn store_mut(&mut self, level: &Level) -> &mut Store {
        let index = self
            .stores
            .iter()
            .position(|(known, _)| known == level)
            .unwrap_or_else(|| {
                self.stores.push((level.clone(), Store::default()));
                self.stores.len() - 1
            });
        &mut self.stores[index].1
    }

    /// A level's values, after those of the build types that it is initialised with.
    pub fn stores(&self, level: &Level) -> Vec<&Store> {
        let store = |level: &Level| {
            self.stores
                .iter()
                .find(|(known, _)| known == level)
                .map(|(_, store)| store)
        };
        let Level::BuildType(name) = level else {
            return store(level).into_iter().collect();
        };
        let ancestry = self.ancestry(name).take(self.build_types.len() + 1);
        let mut stores: Vec<_> = ancestry
            .filter_map(|name| store(&Level::BuildType(name.to_owned())))
            .collect();
        stores.reverse();
        stores
    }

    fn ancestry<'a>(&'a self, build_type: &'a str) -> impl Iterator<Item = &'a str> {
        std::iter::successors(Some(build_type), |name| {
            self.build_types
                .iter()
                .find(|one| one.name == *name)?
                .parent
                .as_deref()
        })
    }

    /// Reads a `[variants]` block.
    pub fn bind(&mut self, node: &Node, blocks: &[Block], dir: &Path) -> Result<()> {
        let table = node.as_table()?;
        table.reject_unknown(&["dimensions", "defaults", "build-types", "flavors"])?;
        self.enable();
        for dimension in table.items("dimensions") {
            self.add_dimension(dimension.as_str()?, Some(&dimension.span))?;
        }
        if let Some(defaults) = table.table("defaults")? {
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
        blocks: &[Block],
        dir: &Path,
    ) -> Result<()> {
        let fields = &level_fields().fields;
        for entry in table.iter().filter(|entry| Some(&*entry.key) != parent_key) {
            let (store, path) = (self.store_mut(level), vec![entry.key.to_string()]);
            if let Some(field) = fields.iter().find(|field| field.name == entry.key) {
                store.bind_field(path, &field.ty, &entry.node, dir)?;
            } else if let Some(block) = blocks.iter().find(|block| block.name == entry.key) {
                bind_block(
                    store,
                    &path,
                    &block.spec.fields,
                    entry.node.as_table()?,
                    dir,
                )?;
            } else {
                let own = fields.iter().map(|field| field.name.as_str());
                let known = own
                    .chain(blocks.iter().map(|block| block.name.as_str()))
                    .chain(parent_key);
                return Err(unknown_key(entry, "a variant level", known));
            }
        }
        Ok(())
    }

    /// Checks that the levels fit together, and gives each dimension's flavors.
    pub fn check(&mut self) -> Result<Vec<Vec<usize>>> {
        for Named { name, parent, span } in &self.build_types {
            let names = self.build_types.iter().map(|one| &one.name);
            if let Some(parent) = parent
                .as_ref()
                .filter(|parent| !names.clone().any(|known| known == *parent))
            {
                return Err(Error::new(format!(
                    "there is no build type `{parent}` to initialise `{name}` with"
                ))
                .at(span)
                .suggest(parent, names));
            }
            if let Some(length) = self
                .ancestry(name)
                .skip(1)
                .take(self.build_types.len())
                .position(|above| above == name)
            {
                let path: Vec<_> = self.ancestry(name).take(length + 2).collect();
                return Err(Error::new(format!(
                    "`init-with` forms a cycle: {}",
                    path.join(" -> ")
                ))
                .at(span));
            }
        }
        let mut flavors = vec![Vec::new(); self.dimensions.len()];
        for (index, Named { name, parent, span }) in self.flavors.iter_mut().enumerate() {
            let dimensions = self.dimensions.iter().map(|one| &one.name);
            let error = |message: String| Error::new(message).at(&*span);
            if self
                .build_types
                .iter()
                .any(|build_type| build_type.name == *name)
            {
                return Err(error(format!(
                    "`{name}` names both a flavor and a build type"
                )));
            }
            let dimension = match (&*parent, self.dimensions.as_slice()) {
                (None, [only]) => parent.insert(only.name.clone()),
                (Some(dimension), [_, ..]) => dimension,
                (None, [_, ..]) => {
                    let choices = crate::suggest::quoted(dimensions);
                    return Err(error(format!("flavor `{name}` names no dimension"))
                        .help(format!("set `dimension` to one of {choices}")));
                }
                (_, []) => {
                    let dimension = parent.as_deref().unwrap_or("NAME");
                    let help = format!("add `dimensions = [\"{dimension}\"]` to `[variants]`");
                    return Err(
                        error(format!("flavor `{name}` has no dimension to belong to")).help(help),
                    );
                }
            };
            match dimensions.clone().position(|known| known == dimension) {
                Some(position) => flavors[position].push(index),
                None => {
                    return Err(error(format!(
                        "flavor `{name}` names the unknown dimension `{dimension}`"
                    ))
                    .suggest(dimension, dimensions));
                }
            }
        }
        match flavors
            .iter()
            .position(Vec::is_empty)
            .map(|empty| &self.dimensions[empty])
        {
            Some(Named { name, span, .. }) => {
                Err(Error::new(format!("dimension `{name}` has no flavors"))
                    .at(span)
                    .help(format!(
                        "add `[variants.flavors.NAME]` with `dimension = \"{name}\"`"
                    )))
            }
            None => Ok(flavors),
        }
    }
}

fn add(
    all: &mut Vec<Named>,
    what: &str,
    name: &str,
    parent: Option<String>,
    span: Option<&Span>,
) -> Result<()> {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_');
    if !is_word || name == MAIN || (name == "test" && what != "dimension") {
        return Err(Error::new(format!("`{name}` cannot name a {what}"))
            .at(span)
            .help("use a letter, then letters, digits, `-` and `_`; `main` and `test` are source sets"));
    }
    match all.iter_mut().find(|known| known.name == name) {
        Some(known) if parent.is_some() && (span.is_some() || known.parent.is_none()) => {
            (known.parent, known.span) = (parent, span.cloned());
        }
        Some(_) => {}
        None => all.push(Named {
            name: name.to_owned(),
            parent,
            span: span.cloned(),
        }),
    }
    Ok(())
}
