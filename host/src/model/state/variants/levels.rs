//! A project's dimensions, build types and flavors, and the settings at each of them.

use std::sync::{Arc, LazyLock};

use tenon_plugin_protocol::{Assignment, Field, Level, LevelInfo, Type, TypeSpec, Value};

use super::switches::Switch;
use crate::error::{Error, Result};
use crate::model::state::property::{Assigned, Lazy, PropertyStore, Rank};
use crate::source::Span;

/// The source set that every variant has, and the one variant of a project without `[variants]`.
pub(in crate::model) const MAIN: &str = "main";

#[derive(Default)]
pub(in crate::model) struct Levels {
    pub dimensions: Vec<Named>,
    /// Empty in a project without variants. Each one's `parent` is its `init-with`.
    pub build_types: Vec<Named>,
    /// Each one's `parent` is its dimension.
    pub flavors: Vec<Named>,
    /// The `enabled` keys, lowest layer first.
    pub switches: Vec<Switch>,
    /// Plugins may set a level's values before the project file adds that level.
    stores: Vec<(Level, PropertyStore)>,
}

/// A dimension, a build type or a flavor.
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
            field(
                "replace-dependencies",
                Type::Map(Box::new(Type::Text)),
                "For a project's path or a `group:name`, what to take wherever it is asked for.",
            ),
            field(
                "remove-dependencies",
                names(),
                "Projects' paths and `group:name`s to leave out, wherever they are asked for.",
            ),
        ];
        Arc::new(TypeSpec {
            fields,
            ..TypeSpec::default()
        })
    });
    &SPEC
}

/// Whether the host itself gives this key a meaning in a level or after `${variant.`.
pub(in crate::model) fn is_level_key(key: &str) -> bool {
    ["init-with", "dimension", "name", "build-type", "flavors"].contains(&key)
        || level_fields().fields.iter().any(|field| field.name == key)
}

impl Levels {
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

    pub fn infos(&self) -> Vec<LevelInfo> {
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

    pub fn store_mut(&mut self, level: &Level) -> &mut PropertyStore {
        let index = self
            .stores
            .iter()
            .position(|(known, _)| known == level)
            .unwrap_or_else(|| {
                self.stores.push((level.clone(), PropertyStore::default()));
                self.stores.len() - 1
            });
        &mut self.stores[index].1
    }

    /// A level's values, after those of the build types that it is initialised with.
    pub fn stores(&self, level: &Level) -> Vec<&PropertyStore> {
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

    /// A build type, and then those that it is initialised with. In a cycle it does not end.
    pub fn ancestry<'a>(&'a self, build_type: &'a str) -> impl Iterator<Item = &'a str> {
        std::iter::successors(Some(build_type), |name| {
            self.build_types
                .iter()
                .find(|one| one.name == *name)?
                .parent
                .as_deref()
        })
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
