//! Fills in the references of a project file's text.

use tenon_plugin_protocol::{Owner, Scope, Slot, Value};

use super::{Evaluated, Evaluation};
use crate::config::template::{Part, ProjectKey, Reference, Target, Template};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::state::{Site, VariantId, as_text};

impl Evaluation<'_> {
    /// Text that is exactly one reference has that reference's value, whatever its type.
    pub(super) fn template(&mut self, template: &Template, site: Site<'_>) -> Result<Evaluated> {
        let found = match template.lone() {
            Some(reference) => self.reference(reference, site),
            None => {
                let parts = template.parts.iter().map(|part| match part {
                    Part::Literal(text) => Ok(Evaluated::Value(text.as_str().into())),
                    Part::Reference(reference) => self.reference(reference, site),
                });
                Evaluated::all(parts, |values| join(values, ""))
            }
        };
        found.map_err(|error| error.at(&template.span))
    }

    fn reference(&mut self, reference: &Reference, site: Site<'_>) -> Result<Evaluated> {
        self.absence = None;
        let found = self.target(&reference.target, site)?;
        if let (
            Target::Artifact(_) | Target::Dependencies(_) | Target::Input,
            Evaluated::Value(paths),
        ) = (&reference.target, &found)
        {
            self.referenced.push(paths.clone());
        }
        match (found, &reference.fallback, &reference.separator) {
            (Evaluated::Missing, Some(fallback), _) => {
                Ok(Evaluated::Value(fallback.as_str().into()))
            }
            (Evaluated::Missing, None, _) if self.lenient => Ok(Evaluated::Value("".into())),
            (Evaluated::Missing, None, _) => {
                let properties = &self.model.projects.file(site.project)?.properties;
                Err(reference.unset(self.absence.take(), properties))
            }
            (Evaluated::Value(Value::List(items)), _, Some(separator)) => {
                join(items, separator).map(Evaluated::Value)
            }
            (found, ..) => Ok(found),
        }
    }

    fn target(&mut self, target: &Target, site: Site<'_>) -> Result<Evaluated> {
        let model = self.model;
        let variant = || variant_at(model, site);
        let setting = |variant: VariantId, path| Slot {
            owner: Owner::Variant(variant.to_ref()),
            path,
        };
        match target {
            Target::Property(name) => {
                let property = model.projects.file(site.project)?.properties.get(name);
                match property.and_then(|property| property.items.as_ref()) {
                    Some(items) => {
                        let items = items.iter().map(|item| item.as_str().into());
                        Ok(Evaluated::Value(Value::List(items.collect())))
                    }
                    None => self.project_property(site.project, name),
                }
            }
            Target::Env(name) => Ok(self.env(name)),
            Target::Version { catalog, alias } => {
                match (model.workspace).catalog_version(site.project, catalog, alias)? {
                    Ok(version) => Ok(Evaluated::Value(version.into())),
                    Err(absence) => Ok(self.or_absent(None, || match absence.advice() {
                        Some(advice) => format!("{}; {advice}", absence.message()),
                        None => absence.message().to_owned(),
                    })),
                }
            }
            Target::Project(key) => {
                let (file, dirs) = (model.projects.file(site.project)?, model.dirs(site.project));
                Ok(Evaluated::from(match key {
                    ProjectKey::Name => Some(file.name.as_str().into()),
                    ProjectKey::Path => Some(model.projects.path(site.project).into()),
                    ProjectKey::Group => file.group.as_deref().map(Value::from),
                    ProjectKey::Version => file.version.as_deref().map(Value::from),
                    ProjectKey::Dir => Some(Value::Path(dirs.dir.clone())),
                    ProjectKey::BuildDir => Some(Value::Path(dirs.build_dir.clone())),
                    ProjectKey::RootDir => Some(Value::Path(dirs.root_dir.clone())),
                }))
            }
            Target::VariantName => Ok(Evaluated::Value(
                model.projects.variant_name(variant()?).into(),
            )),
            Target::BuildType => {
                let build_type = model.projects.variant_info(variant()?).build_type;
                Ok(self.or_absent(build_type.map(Value::Text), || {
                    "the project has no `[variants]`".to_owned()
                }))
            }
            Target::Flavor(dimension) => {
                let flavor = model
                    .projects
                    .variant_info(variant()?)
                    .flavors
                    .into_iter()
                    .find(|(known, _)| known == dimension);
                Ok(self.or_absent(flavor.map(|(_, name)| name.into()), || {
                    format!("there is no dimension `{dimension}`")
                }))
            }
            Target::VariantProperty(key) => {
                let variant = variant()?;
                let entry = |key: &str| setting(variant, vec!["properties".into(), key.into()]);
                let mut found = self.slot(&entry(key))?;
                // A dot is part of a quoted key, or else leads into a table.
                if let (Evaluated::Missing, Some((table, rest))) = (&found, key.split_once('.')) {
                    found = match self.slot(&entry(table))? {
                        Evaluated::Value(table) => {
                            let inner = rest.split('.').try_fold(&table, |it, key| it.get(key));
                            inner.cloned().into()
                        }
                        other => other,
                    };
                }
                Ok(match found {
                    Evaluated::Missing => self.or_absent(None, || {
                        let variant = model.projects.variant_name(variant);
                        format!("no level of variant `{variant}` sets it")
                    }),
                    found => found,
                })
            }
            Target::VariantSetting(path) => self.slot(&setting(variant()?, path.clone())),
            Target::Artifact(name) => self.artifact(variant()?, name, None),
            Target::Dependencies(name) => {
                let buckets =
                    model.projects[site.project].with(|state| state.dependencies.bucket_names());
                self.collect(
                    variant()?,
                    name,
                    None,
                    &Scope {
                        direct: buckets.clone(),
                        transitive: buckets,
                        ..Scope::default()
                    },
                )
            }
            Target::Input | Target::Output => {
                let is_input = *target == Target::Input;
                let lazy = site.task.and_then(|task| task.port(is_input)).ok_or_else(|| match is_input {
                    true => Error::new("only a task that `transforms` an artifact has `${input}`"),
                    false => Error::new("only a task that `creates`, `transforms` or `appends` an artifact has `${output}`"),
                })?;
                self.lazy(&lazy, site)
            }
        }
    }
}

/// The variant that a reference means.
fn variant_at(model: &Model, site: Site<'_>) -> Result<VariantId> {
    if let Some(variant) = site.variant {
        return Ok(variant);
    }
    let has_only_main = model.projects[site.project]
        .with(|state| state.variants.is_plain() && state.variants.get(0).is_ok());
    has_only_main
        .then(|| VariantId::main(site.project))
        .ok_or_else(|| {
            Error::new("this reference needs a variant, and the project has several").help(
                "use it in a task that has `{Variant}` in its name, or in a per-variant block",
            )
        })
}

fn join(values: Vec<Value>, separator: &str) -> Result<Value> {
    Ok(Value::Text(
        values
            .into_iter()
            .map(as_text)
            .collect::<Result<Vec<_>>>()?
            .join(separator),
    ))
}
