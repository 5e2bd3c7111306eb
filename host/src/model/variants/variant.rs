//! Makes a project's variants from its levels, and says what each one is.

use rustc_hash::FxHashSet;
use tenon_plugin_protocol::{Level, Owner, Slot, Value, VariantInfo, VariantRef};

use super::dsl::{Dsl, MAIN};
use crate::error::{Error, Result};
use crate::model::artifacts::Chain;
use crate::model::build::{Build, project_ref};
use crate::model::project::State;
use crate::model::value::{Evaluation, Found, Mode, Site, Store};

const MAX_VARIANTS: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::model) struct VariantId {
    pub project: usize,
    pub index: u32,
}

/// Whether a variant has its tasks.
#[derive(Clone, Default)]
pub(in crate::model) enum Progress {
    #[default]
    Pending,
    Realizing,
    Realized(Result<()>),
}

#[derive(Default)]
pub(in crate::model) struct Variant {
    pub name: String,
    /// What `{Variant}` stands for.
    pub title: String,
    /// An index into the build types, which only `main` lacks.
    pub build_type: Option<usize>,
    /// Indexes into the flavors, in dimension order.
    pub flavors: Vec<usize>,
    pub enabled: bool,
    pub tests: bool,
    pub store: Store,
    pub chains: Vec<Chain>,
    pub progress: Progress,
}

impl VariantId {
    pub fn to_ref(self) -> VariantRef {
        VariantRef {
            project: project_ref(self.project),
            index: self.index,
        }
    }
}

impl Variant {
    fn new(dsl: &Dsl, build_type: Option<usize>, flavors: Vec<usize>) -> Self {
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
                    .flavor_names(dsl)
                    .chain([dsl.build_types[build_type].name.as_str()]),
            );
            variant.title = camel_case(["", &variant.name]);
        }
        variant
    }

    pub fn flavor_names<'a>(&self, dsl: &'a Dsl) -> impl DoubleEndedIterator<Item = &'a str> {
        self.flavors
            .iter()
            .map(|&flavor| dsl.flavors[flavor].name.as_str())
    }

    pub fn build_type_name<'a>(&self, dsl: &'a Dsl) -> Option<&'a str> {
        self.build_type
            .map(|index| dsl.build_types[index].name.as_str())
    }

    /// Whether a task of this name may be one of this variant's.
    pub fn is_named_in(&self, task: &str) -> bool {
        task.contains(&self.title) || task.starts_with(&self.name)
    }

    /// Highest priority first.
    pub fn source_sets(&self, dsl: &Dsl) -> Vec<String> {
        let mut sets = Vec::new();
        if !self.flavors.is_empty() {
            sets.push(self.name.clone());
        }
        sets.extend(self.build_type_name(dsl).map(str::to_owned));
        if self.flavors.len() > 1 {
            sets.push(camel_case(self.flavor_names(dsl)));
        }
        sets.extend(self.flavor_names(dsl).chain([MAIN]).map(str::to_owned));
        sets
    }
}

impl State {
    /// The stores behind an owner's properties: a group for each level, lowest first, the owner last.
    pub fn stores(&self, owner: &Owner) -> Result<Vec<Vec<&Store>>> {
        let dsl = &self.dsl;
        Ok(match owner {
            Owner::Project(_) => vec![vec![&self.store]],
            Owner::Level(_, level) => vec![dsl.stores(level)],
            Owner::Variant(variant) => {
                let variant = self
                    .variants
                    .get(variant.index as usize)
                    .ok_or_else(no_such_variant)?;
                let flavors = variant
                    .flavor_names(dsl)
                    .rev()
                    .map(|name| Level::Flavor(name.to_owned()));
                let build_type = variant
                    .build_type_name(dsl)
                    .map(|name| Level::BuildType(name.to_owned()));
                let levels = [Level::Defaults]
                    .into_iter()
                    .chain(flavors)
                    .chain(build_type);
                levels
                    .map(|level| dsl.stores(&level))
                    .chain([vec![&variant.store]])
                    .collect()
            }
            Owner::Task(_) => return Err(Error::new("a task has no blocks")),
        })
    }

    /// Whether `main` is the only variant.
    pub fn is_plain(&self) -> bool {
        self.dsl.build_types.is_empty()
    }
}

impl Build {
    pub(in crate::model) fn compute_variants(&self, project: usize) -> Result<()> {
        let state = &mut *self.projects[project].state.lock();
        if state.is_plain() {
            state.variants = vec![Variant::new(&state.dsl, None, Vec::new())];
            return Ok(());
        }
        let dimensions = state.dsl.check()?;
        let dsl = &state.dsl;
        let count = dimensions
            .iter()
            .fold(dsl.build_types.len(), |count, flavors| {
                count.saturating_mul(flavors.len())
            });
        if count > MAX_VARIANTS {
            return Err(Error::new(format!(
                "project `{}` would have more than {MAX_VARIANTS} variants",
                self.project_path(project)
            ))
            .at(dsl
                .dimensions
                .first()
                .and_then(|dimension| dimension.span.as_ref())));
        }
        let mut combinations = vec![Vec::new()];
        for flavors in &dimensions {
            let extend = |start: &Vec<usize>| {
                flavors
                    .iter()
                    .map(|flavor| [start, &[*flavor][..]].concat())
                    .collect::<Vec<_>>()
            };
            combinations = combinations.iter().flat_map(extend).collect();
        }
        let of_type = |build_type| {
            combinations
                .iter()
                .map(move |flavors| Variant::new(dsl, Some(build_type), flavors.clone()))
        };
        state.variants = (0..dsl.build_types.len()).flat_map(of_type).collect();
        let mut titles = FxHashSet::default();
        match state
            .variants
            .iter()
            .find(|variant| !titles.insert(&variant.title))
        {
            Some(twin) => Err(
                Error::new(format!("two variants would be named `{}`", twin.name))
                    .help("rename one of their flavors"),
            ),
            None => Ok(()),
        }
    }

    pub(in crate::model) fn variant_index(&self, variant: VariantRef) -> Result<VariantId> {
        let project = self.project_index(variant.project)?;
        let exists = (variant.index as usize) < self.projects[project].state.lock().variants.len();
        exists
            .then_some(VariantId {
                project,
                index: variant.index,
            })
            .ok_or_else(no_such_variant)
    }

    pub(in crate::model) fn with_variant<T>(
        &self,
        id: VariantId,
        use_it: impl FnOnce(&mut Variant, &Dsl) -> T,
    ) -> T {
        let state = &mut *self.projects[id.project].state.lock();
        use_it(&mut state.variants[id.index as usize], &state.dsl)
    }

    /// The variants that are on and meet a condition.
    pub(in crate::model) fn variants_where(
        &self,
        project: usize,
        wanted: impl Fn(&Variant) -> bool,
    ) -> Vec<VariantId> {
        let state = self.projects[project].state.lock();
        let found = state
            .variants
            .iter()
            .zip(0..)
            .filter(|(variant, _)| variant.enabled && wanted(variant));
        found
            .map(|(_, index)| VariantId { project, index })
            .collect()
    }

    /// The variant that a reference means.
    pub(in crate::model) fn variant_of(&self, site: Site<'_>) -> Result<VariantId> {
        let state = self.projects[site.project].state.lock();
        match site.variant {
            Some(index) => Ok(VariantId {
                project: site.project,
                index,
            }),
            None if state.is_plain() && !state.variants.is_empty() => Ok(VariantId {
                project: site.project,
                index: 0,
            }),
            None => Err(
                Error::new("this reference needs a variant, and the project has several").help(
                    "use it in a task that has `{Variant}` in its name, or in a per-variant block",
                ),
            ),
        }
    }

    pub(in crate::model) fn variant_name(&self, id: VariantId) -> String {
        self.with_variant(id, |variant, _| variant.name.clone())
    }

    /// All but `debuggable`, which takes evaluating.
    pub(in crate::model) fn variant_info(&self, id: VariantId) -> VariantInfo {
        self.with_variant(id, |variant, dsl| VariantInfo {
            id: id.to_ref(),
            name: variant.name.clone(),
            build_type: variant.build_type_name(dsl).map(str::to_owned),
            flavors: dsl
                .dimensions
                .iter()
                .map(|one| one.name.clone())
                .zip(variant.flavor_names(dsl).map(str::to_owned))
                .collect(),
            source_sets: variant.source_sets(dsl),
            debuggable: false,
            enabled: variant.enabled,
            tests: variant.tests,
        })
    }

    pub(in crate::model) fn full_variant_info(&self, id: VariantId) -> Result<VariantInfo> {
        let slot = Slot {
            owner: Owner::Variant(id.to_ref()),
            path: vec!["debuggable".to_owned()],
        };
        let debuggable =
            Evaluation::new(self, Mode::Asked).slot(&slot)? == Found::Value(Value::Bool(true));
        Ok(VariantInfo {
            debuggable,
            ..self.variant_info(id)
        })
    }
}

fn no_such_variant() -> Error {
    Error::new("there is no such variant")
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
