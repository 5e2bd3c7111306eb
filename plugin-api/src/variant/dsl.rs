//! Build types and flavors, before the variants are made from them.

use std::collections::BTreeMap;

use anyhow::Result;
use tenon_plugin_protocol::{
    self as protocol, Owner, ProjectEdit, ProjectRef, Reply, Request, Value,
};

use crate::boundary::{request, tell, unexpected};
use crate::data::Data;
use crate::extension::{self, Extension};
use crate::property::Property;

/// A project's `[variants]` block, which can change until the last `finalize_dsl` callback returns.
#[derive(Clone, Copy, Debug)]
pub struct Dsl(pub(crate) ProjectRef);

/// The defaults, a build type or a flavor: one place where per-variant settings are written.
#[derive(Clone, Debug)]
pub struct Level {
    project: ProjectRef,
    level: protocol::Level,
}

impl Dsl {
    /// Gives the project `debug` and `release`, as a `[variants]` block does.
    pub fn enable(self) -> Result<()> {
        self.edit(ProjectEdit::EnableVariants)
    }

    /// The level below all others.
    pub fn defaults(self) -> Level {
        self.level(protocol::Level::Defaults)
    }

    /// A build type that exists, or will.
    pub fn build_type(self, name: &str) -> Level {
        self.level(protocol::Level::BuildType(name.to_owned()))
    }

    /// A flavor that exists, or will.
    pub fn flavor(self, name: &str) -> Level {
        self.level(protocol::Level::Flavor(name.to_owned()))
    }

    /// The build types so far.
    pub fn build_types(self) -> Result<Vec<Level>> {
        self.levels(|level| matches!(level, protocol::Level::BuildType(_)))
    }

    /// The flavors so far.
    pub fn flavors(self) -> Result<Vec<Level>> {
        self.levels(|level| matches!(level, protocol::Level::Flavor(_)))
    }

    /// Adds a build type unless it is there. What it does not set, it takes from `init_with`.
    pub fn add_build_type(self, name: &str, init_with: Option<&str>) -> Result<Level> {
        let init_with = init_with.map(str::to_owned);
        self.edit(ProjectEdit::AddBuildType {
            name: name.to_owned(),
            init_with,
        })?;
        Ok(self.build_type(name))
    }

    /// Adds a dimension after the others, unless it is there.
    pub fn add_dimension(self, name: &str) -> Result<()> {
        self.edit(ProjectEdit::AddDimension {
            name: name.to_owned(),
        })
    }

    /// Adds a flavor unless it is there.
    pub fn add_flavor(self, name: &str, dimension: &str) -> Result<Level> {
        self.edit(ProjectEdit::AddFlavor {
            name: name.to_owned(),
            dimension: dimension.to_owned(),
        })?;
        Ok(self.flavor(name))
    }

    fn level(self, level: protocol::Level) -> Level {
        Level {
            project: self.0,
            level,
        }
    }

    fn levels(self, wanted: fn(&protocol::Level) -> bool) -> Result<Vec<Level>> {
        match request(Request::Levels { project: self.0 })? {
            Reply::Levels(levels) => {
                let levels = levels.into_iter().map(|info| info.level).filter(wanted);
                Ok(levels.map(|level| self.level(level)).collect())
            }
            other => Err(unexpected(other)),
        }
    }

    fn edit(self, edit: ProjectEdit) -> Result<()> {
        tell(Request::Configure {
            project: self.0,
            edit,
        })
    }
}

impl Level {
    /// Its name, or `defaults`.
    pub fn name(&self) -> &str {
        match &self.level {
            protocol::Level::Defaults => "defaults",
            protocol::Level::BuildType(name) | protocol::Level::Flavor(name) => name,
        }
    }

    /// A [per-variant block](crate::Project::add_variant_block) at this level.
    pub fn block<E: Extension>(&self, name: &str) -> E {
        extension::bind(self.owner(), name)
    }

    /// A property at this level by its dotted path, such as `"android.minify"`.
    pub fn setting<T: Data>(&self, path: &str) -> Property<T> {
        Property::at(self.owner(), path)
    }

    /// Its `properties`, whose values may have any type.
    pub fn properties(&self) -> Property<BTreeMap<String, Value>> {
        self.setting("properties")
    }

    /// Its `debuggable`.
    pub fn debuggable(&self) -> Property<bool> {
        self.setting("debuggable")
    }

    /// Its `matching-fallbacks`.
    pub fn matching_fallbacks(&self) -> Property<Vec<String>> {
        self.setting("matching-fallbacks")
    }

    fn owner(&self) -> Owner {
        Owner::Level(self.project, self.level.clone())
    }
}
