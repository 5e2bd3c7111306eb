//! A project's variants, each of which is one flavor of each dimension and a build type.

mod block;
mod compute;
mod filter;
mod levels;
mod switches;

use tenon_plugin_protocol::{Level, VariantInfo};

use self::levels::MAIN;
use super::artifacts::ArtifactChain;
use super::ids::VariantId;
use super::names::short_name;
use super::plugins::Closure;
use super::property::PropertyStore;
use crate::error::{Error, Result};

pub(in crate::model) use filter::VariantFilter;
pub(in crate::model) use levels::{Levels, is_level_key, level_fields};

#[derive(Default)]
pub(in crate::model) struct Variants {
    pub levels: Levels,
    /// Empty until they are computed. Some may be turned off.
    all: Vec<Variant>,
    /// How many of them are in `on_variants`.
    configuring: usize,
}

impl Variants {
    /// Whether `main` is the only variant.
    pub fn is_plain(&self) -> bool {
        self.levels.build_types.is_empty()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Variant> {
        self.all.iter()
    }

    /// The variant at an index that a plugin has given.
    pub fn get(&self, index: u32) -> Result<&Variant> {
        (self.all.get(index as usize)).ok_or_else(|| Error::new("there is no such variant"))
    }

    pub fn is_configuring_one(&self) -> bool {
        self.configuring > 0
    }

    pub fn begin_configuring(&mut self, id: VariantId) {
        self.configuring += 1;
        self[id].progress = VariantProgress::Configuring;
    }

    pub fn end_configuring(&mut self, id: VariantId, outcome: Result<()>) {
        self.configuring -= 1;
        self[id].progress = VariantProgress::Configured(outcome);
    }

    /// All but `debuggable`, which takes evaluating.
    pub fn info(&self, id: VariantId) -> VariantInfo {
        let (variant, levels) = (&self[id], &self.levels);
        let dimensions = levels.dimensions.iter().map(|one| one.name.clone());
        let flavors = variant.flavor_names(levels).map(str::to_owned);
        VariantInfo {
            id: id.to_ref(),
            name: variant.name.clone(),
            build_type: variant.build_type_name(levels).map(str::to_owned),
            flavors: dimensions.zip(flavors).collect(),
            source_sets: variant.source_sets(levels),
            debuggable: false,
            enabled: variant.enabled,
            tests: variant.tests,
        }
    }

    /// The stores of each of a variant's levels, the lowest first, and then its own.
    pub(super) fn stores(&self, index: u32) -> Result<Vec<Vec<&PropertyStore>>> {
        let (variant, levels) = (self.get(index)?, &self.levels);
        let flavors = variant.flavor_names(levels).rev();
        let flavors = flavors.map(|name| Level::Flavor(name.to_owned()));
        let build_type = variant.build_type_name(levels);
        let build_type = build_type.map(|name| Level::BuildType(name.to_owned()));
        let all = [Level::Defaults]
            .into_iter()
            .chain(flavors)
            .chain(build_type);
        let stores = all.map(|level| levels.stores(&level));
        Ok(stores.chain([vec![&variant.store]]).collect())
    }

    pub(super) fn store_mut(&mut self, index: u32) -> &mut PropertyStore {
        &mut self.all[index as usize].store
    }
}

impl std::ops::Index<VariantId> for Variants {
    type Output = Variant;

    fn index(&self, id: VariantId) -> &Variant {
        &self.all[id.index as usize]
    }
}

impl std::ops::IndexMut<VariantId> for Variants {
    fn index_mut(&mut self, id: VariantId) -> &mut Variant {
        &mut self.all[id.index as usize]
    }
}

/// Whether a variant has been through `on_variants`, and so has its tasks and artifacts.
#[derive(Clone, Default)]
pub(in crate::model) enum VariantProgress {
    #[default]
    Pending,
    Configuring,
    Configured(Result<()>),
}

#[derive(Default)]
pub(in crate::model) struct Variant {
    pub name: String,
    /// What `{Variant}` stands for.
    pub title: String,
    /// An index into the build types, which only `main` lacks.
    build_type: Option<usize>,
    /// Indexes into the flavors, in dimension order.
    flavors: Vec<usize>,
    pub enabled: bool,
    pub tests: bool,
    /// The `each_task_of_type` callbacks with their types' names, until they are called.
    pub task_callbacks: Vec<(String, Closure)>,
    store: PropertyStore,
    pub(super) chains: Vec<ArtifactChain>,
    progress: VariantProgress,
}

impl Variant {
    fn new(levels: &Levels, build_type: Option<usize>, flavors: Vec<usize>) -> Self {
        let mut variant = Variant {
            name: MAIN.to_owned(),
            build_type,
            flavors,
            enabled: true,
            tests: true,
            ..Variant::default()
        };
        if let Some(build_type) = build_type {
            variant.name = camel_case(
                variant
                    .flavor_names(levels)
                    .chain([levels.build_types[build_type].name.as_str()]),
            );
            variant.title = camel_case(["", &variant.name]);
        }
        variant
    }

    pub fn progress(&self) -> &VariantProgress {
        &self.progress
    }

    pub fn is_configuring(&self) -> bool {
        matches!(self.progress, VariantProgress::Configuring)
    }

    /// The operations on the artifact that users know by this name, if there are any.
    pub fn chain(&self, name: &str) -> Option<&ArtifactChain> {
        self.chains.iter().find(|chain| &*chain.name == name)
    }

    pub fn flavor_names<'a>(&self, levels: &'a Levels) -> impl DoubleEndedIterator<Item = &'a str> {
        self.flavors
            .iter()
            .map(|&flavor| levels.flavors[flavor].name.as_str())
    }

    pub fn build_type_name<'a>(&self, levels: &'a Levels) -> Option<&'a str> {
        self.build_type
            .map(|index| levels.build_types[index].name.as_str())
    }

    /// Whether a task of this name may be one of this variant's.
    pub fn is_named_in(&self, task: &str) -> bool {
        let task = short_name(task);
        task.contains(&self.title) || task.starts_with(&self.name)
    }

    /// Highest priority first.
    pub fn source_sets(&self, levels: &Levels) -> Vec<String> {
        let mut sets = Vec::new();
        if !self.flavors.is_empty() {
            sets.push(self.name.clone());
        }
        sets.extend(self.build_type_name(levels).map(str::to_owned));
        if self.flavors.len() > 1 {
            sets.push(camel_case(self.flavor_names(levels)));
        }
        sets.extend(self.flavor_names(levels).chain([MAIN]).map(str::to_owned));
        sets
    }
}

fn camel_case<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let mut joined = String::new();
    for (index, word) in words.into_iter().enumerate() {
        let start = joined.len();
        joined.push_str(word);
        if let Some(first) = joined.get_mut(start..=start).filter(|_| index > 0) {
            first.make_ascii_uppercase();
        }
    }
    joined
}
