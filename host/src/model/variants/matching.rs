//! Picks the variant of one project that a variant of another consumes.

use tenon_plugin_protocol::{Level, Owner, Slot, Value};

use crate::error::{Error, Result};
use crate::model::state::{Build, Variant, VariantId, project_ref};
use crate::model::value::{Evaluation, Mode};
use crate::suggest::quoted;

/// One choice that a match has to make: a build type, or a flavor of a dimension.
struct Choice {
    dimension: Option<String>,
    offered: Vec<String>,
}

impl Build {
    pub(in crate::model) fn variant_named(&self, project: usize, name: &str) -> Result<VariantId> {
        self.configure(project)?;
        self.variants_where(project, |variant| variant.name == name)
            .pop()
            .ok_or_else(|| {
                Error::new(format!(
                    "project `{}` has no variant `{name}`",
                    self.project_path(project)
                ))
                .suggest(name, self.variant_names(project))
            })
    }

    pub(in crate::model) fn matching_variant(
        &self,
        consumer: VariantId,
        producer: usize,
    ) -> Result<VariantId> {
        self.configure(producer)?;
        let choices = {
            let state = self.projects[producer].state.lock();
            if state.is_plain() {
                return Ok(VariantId {
                    project: producer,
                    index: 0,
                });
            }
            let dsl = &state.dsl;
            let flavors = dsl.dimensions.iter().map(|dimension| Choice {
                offered: dsl
                    .flavors
                    .iter()
                    .filter(|one| one.parent.as_ref() == Some(&dimension.name))
                    .map(|one| one.name.clone())
                    .collect(),
                dimension: Some(dimension.name.clone()),
            });
            let build_types = Choice {
                dimension: None,
                offered: dsl.build_types.iter().map(|one| one.name.clone()).collect(),
            };
            flavors.chain([build_types]).collect::<Vec<_>>()
        };
        let failed = |error: Error| {
            let (from, to) = (
                self.project_path(consumer.project),
                self.project_path(producer),
            );
            error
                .context(format_args!(
                    "variant `{}` of `{from}` matches no variant of `{to}`",
                    self.variant_name(consumer)
                ))
                .note(format!(
                    "`{to}` has {}",
                    quoted(self.variant_names(producer))
                ))
        };
        let picked = choices
            .iter()
            .map(|choice| self.pick(consumer, producer, choice))
            .collect::<Result<Vec<_>>>()
            .map_err(failed)?;
        let state = self.projects[producer].state.lock();
        let is_picked = |variant: &Variant| {
            variant
                .flavor_names(&state.dsl)
                .chain(variant.build_type_name(&state.dsl))
                .eq(&picked)
        };
        let found = state
            .variants
            .iter()
            .zip(0..)
            .find(|(variant, _)| is_picked(variant));
        let found = found
            .filter(|(variant, _)| variant.enabled)
            .map(|(_, index)| VariantId {
                project: producer,
                index,
            });
        drop(state);
        found.ok_or_else(|| {
            failed(Error::new(format!(
                "the one made of {} is turned off",
                quoted(&picked)
            )))
        })
    }

    fn pick(
        &self,
        consumer: VariantId,
        producer: usize,
        Choice { dimension, offered }: &Choice,
    ) -> Result<String> {
        let info = self.variant_info(consumer);
        let first = offered.first().map_or("NAME", String::as_str);
        let Some(build_type) = info.build_type else {
            let (path, variant) = (
                self.project_path(producer),
                self.variant_names(producer).pop().unwrap_or_default(),
            );
            return Err(Error::new("it has no build type").help(format!(
                "name one: `{{ project = \"{path}\", variant = \"{variant}\" }}`"
            )));
        };
        let own = match dimension {
            None => Some((
                "build type",
                "build-types",
                Level::BuildType(build_type.clone()),
                build_type,
            )),
            Some(dimension) => info
                .flavors
                .into_iter()
                .find(|(known, _)| known == dimension)
                .map(|(_, name)| ("flavor", "flavors", Level::Flavor(name.clone()), name)),
        };
        let first_offered = |owner, path: &[&str]| {
            let slot = Slot {
                owner,
                path: path.iter().map(|&key| key.to_owned()).collect(),
            };
            let names = match Evaluation::new(self, Mode::Asked).slot(&slot)?.into_value() {
                Some(Value::List(names)) => names,
                other => other.into_iter().collect(),
            };
            Ok::<_, Error>(
                names
                    .iter()
                    .find_map(|name| {
                        offered
                            .iter()
                            .find(|offer| Some(offer.as_str()) == name.as_str())
                    })
                    .cloned(),
            )
        };
        match (own, dimension) {
            (Some((.., name)), _) if offered.contains(&name) => Ok(name),
            (Some((what, key, level, name)), _) => first_offered(
                Owner::Level(project_ref(consumer.project), level),
                &["matching-fallbacks"],
            )?
            .ok_or_else(|| {
                Error::new(format!("the {what} `{name}` is absent there")).help(format!(
                    "add `matching-fallbacks = [\"{first}\"]` to `[variants.{key}.{name}]`"
                ))
            }),
            (None, dimension) => {
                let dimension = dimension.as_deref().unwrap_or_default();
                let named = first_offered(
                    Owner::Variant(consumer.to_ref()),
                    &["missing-dimension-strategy", dimension],
                )?;
                named.or_else(|| (offered.len() == 1).then(|| first.to_owned())).ok_or_else(|| {
                    Error::new(format!("nothing settles the dimension `{dimension}`, which has {}", quoted(offered)))
                        .help(format!("add `missing-dimension-strategy = {{ {dimension} = [\"{first}\"] }}` to `[variants.defaults]`"))
                })
            }
        }
    }
}
