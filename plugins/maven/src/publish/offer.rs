//! What one variant of a project contributes to its published module.
//!
//! Variants of the default build type carry no build type attribute. That makes them the choice of
//! every consumer that has no closer match, also of one that knows nothing of build types.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_maven_resolver::{
    ArtifactSpec, Coordinates, Declared, Dependency, PublishedVariant, attribute,
};
use tenon_plugin_api::Scope;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::android::is_android;
use tenon_plugin_jvm::{Purpose, Usage};

use crate::projects::{Projects, Sources};
use crate::substitution::VariantChanges;
use crate::{fixtures, java};

#[derive(Data)]
pub struct Offer {
    pub name: String,
    pub build_type: Option<String>,
    flavors: Vec<(String, String)>,
    java_release: Option<u32>,
    /// `jar` or `aar`.
    extension: String,
    /// The project and those that it needs to run.
    projects: Projects,
    /// The library, and then the jar of each of `documents`.
    files: Vec<PathBuf>,
    /// `sources` and `javadoc`, as far as they are published.
    documents: Vec<String>,
    changes: VariantChanges,
    fixtures: Option<Fixtures>,
}

#[derive(Data)]
struct Fixtures {
    /// The project, with the fixtures' entries in place of its own, and those that they need to run.
    projects: Projects,
    jar: PathBuf,
}

/// What consumers need to compile against a library, and to run it.
#[derive(Default)]
pub struct Needs {
    pub api: Vec<Dependency>,
    pub runtime: Vec<Dependency>,
    /// Consumers do not get these, but the POM names them.
    pub optional: Vec<Dependency>,
}

pub fn coordinates(
    path: &str,
    group: Option<&str>,
    name: &str,
    version: Option<&str>,
) -> Result<Coordinates> {
    let unnamed = || {
        format!(
            "to be published or named in a POM, project {path} needs a `group` and a \
             `version` in [project]"
        )
    };
    let (group, version) = group.zip(version).with_context(unnamed)?;
    Coordinates::new(group, name, version)
        .with_context(|| format!("project {path} cannot be published"))
}

impl Offer {
    pub fn of(
        variant: &Variant,
        extension: &str,
        files: Vec<PathBuf>,
        documents: Vec<String>,
        fixtures_jar: Option<PathBuf>,
    ) -> Result<Self> {
        let fixtures = fixtures_jar.map(|jar| {
            let scope = Scope::direct(fixtures::buckets(Purpose::Runtime))
                .then(Purpose::Runtime.passed_on().iter().copied());
            let mut projects = Projects::of(variant, scope)?;
            fixtures::rename_buckets(&mut projects.own);
            Result::<_>::Ok(Fixtures { projects, jar })
        });
        let java_release = match java::named_release(variant.project(), false)? {
            None if !is_android(variant.project())? => java::jdk_release(variant),
            named => named,
        };
        Ok(Self {
            name: variant.name().to_owned(),
            build_type: variant.build_type().map(str::to_owned),
            flavors: variant.flavors().to_vec(),
            java_release,
            extension: extension.to_owned(),
            projects: Projects::of(variant, Usage::Runtime.scope())?,
            files,
            documents,
            changes: VariantChanges::of(variant)?,
            fixtures: fixtures.transpose()?,
        })
    }

    /// What the project declares, with other projects under their coordinates. A module that has a
    /// stand-in is published as it was declared.
    pub fn needs(&self, task: &TaskContext, sources: &mut Sources) -> Result<Needs> {
        self.needs_of(task, &self.projects, sources)
    }

    fn needs_of(
        &self,
        task: &TaskContext,
        projects: &Projects,
        sources: &mut Sources,
    ) -> Result<Needs> {
        let (replacements, removed) = (self.changes.replacements()?, self.changes.exclusions()?);
        let mut needs = Needs::default();
        for each in projects.declarations(&projects.own, &[], &projects.substitutions(), sources)? {
            let published = self.published(task, projects, each.declared)?;
            let is_kept = |it: &Dependency| !removed.iter().any(|rule| rule.matches(&it.module));
            let Some(mut dependency) = published.filter(is_kept) else {
                continue;
            };
            replacements.apply(&mut dependency, None);
            let lists = match (each.optional, each.bucket.as_str()) {
                (true, _) => vec![&mut needs.optional],
                (false, "api") => vec![&mut needs.api, &mut needs.runtime],
                (false, _) => vec![&mut needs.runtime],
            };
            for list in lists.into_iter().filter(|list| !list.contains(&dependency)) {
                list.push(dependency.clone());
            }
        }
        Ok(needs)
    }

    fn published(
        &self,
        task: &TaskContext,
        projects: &Projects,
        declared: Declared,
    ) -> Result<Option<Dependency>> {
        match declared {
            Declared::Module(dependency) => Ok(Some(*dependency)),
            Declared::File(path) => {
                // An AAR holds its project's local jars.
                if self.extension != "aar" || path.extension().is_none_or(|end| end != "jar") {
                    let file = path.display();
                    task.warn(format_args!(
                        "{file} is a local file, so consumers will not get it"
                    ));
                }
                Ok(None)
            }
            Declared::Project {
                path,
                exclusions,
                classifier,
            } => {
                let owner = fixtures::owner(&path);
                let mut dependency = on_project(projects, owner.unwrap_or(&path))?;
                if owner.is_some() {
                    (dependency.capabilities).push(fixtures::capability(&dependency.module)?);
                }
                let artifact = classifier.map(|name| ArtifactSpec::new(Some(&name), None));
                Ok(Some(Dependency {
                    exclusions,
                    artifact: artifact.transpose()?,
                    ..dependency
                }))
            }
        }
    }

    /// Its variants in the module file. `needs` are those of the library itself.
    pub fn variants(
        &self,
        task: &TaskContext,
        sources: &mut Sources,
        default: &Self,
        needs: Needs,
    ) -> Result<Vec<PublishedVariant>> {
        let (library, documents) = self
            .files
            .split_first()
            .with_context(|| format!("the variant {} builds no library", self.name))?;
        let classifier = Some(self.name.as_str()).filter(|name| *name != default.name);
        let mut common: BTreeMap<_, _> = self
            .flavors
            .iter()
            .map(|(dimension, flavor)| (attribute::flavor(dimension), flavor.clone()))
            .collect();
        let build_type = self
            .build_type
            .clone()
            .filter(|_| self.build_type != default.build_type);
        common.extend(build_type.map(|name| (attribute::BUILD_TYPE.to_owned(), name)));
        common.insert(attribute::BUNDLING.to_owned(), "external".to_owned());
        let variant = |kind: &str, own: &[(&str, &str)], dependencies, artifact, file: &PathBuf| {
            PublishedVariant {
                name: format!("{}{kind}Elements", self.name),
                attributes: own
                    .iter()
                    .map(|&(key, value)| (key.to_owned(), value.to_owned()))
                    .chain(common.clone())
                    .collect(),
                capability: None,
                dependencies,
                artifact,
                file: file.clone(),
            }
        };

        let release = self.java_release.map(|release| release.to_string());
        let for_use = |prefix: &str, needs: Needs, classifier, extension: &str, file| {
            let artifact = ArtifactSpec::new(classifier, Some(extension))?;
            let usages = [
                ("Api", "java-api", needs.api),
                ("Runtime", "java-runtime", needs.runtime),
            ];
            Result::<_>::Ok(usages.map(|(kind, usage, dependencies)| {
                let mut own = vec![
                    (attribute::CATEGORY, "library"),
                    (attribute::USAGE, usage),
                    (attribute::ELEMENTS, extension),
                ];
                own.extend((release.as_deref()).map(|release| (attribute::JVM_VERSION, release)));
                variant(
                    &format!("{prefix}{kind}"),
                    &own,
                    dependencies,
                    artifact.clone(),
                    file,
                )
            }))
        };
        let classified =
            |kind: &str| classifier.map_or(kind.to_owned(), |name| format!("{name}-{kind}"));
        let mut variants = Vec::from(for_use("", needs, classifier, &self.extension, library)?);
        let of_fixtures = classified(fixtures::CLASSIFIER);
        if let Some(Fixtures { projects, jar }) = &self.fixtures {
            let mut needs = self.needs_of(task, projects, sources)?;
            let own = on_project(projects, &projects.own.path)?;
            let capability = fixtures::capability(&own.module)?;
            needs.api.insert(0, own.clone());
            needs.runtime.insert(0, own);
            for mut each in for_use("TestFixtures", needs, Some(&of_fixtures), "jar", jar)? {
                each.capability = Some(capability.clone());
                variants.push(each);
            }
        }
        for (kind, file) in self.documents.iter().zip(documents) {
            let own = [
                (attribute::CATEGORY, "documentation"),
                (attribute::USAGE, "java-runtime"),
                (attribute::DOCS_TYPE, kind),
            ];
            variants.push(variant(
                &(kind[..1].to_uppercase() + &kind[1..]),
                &own,
                Vec::new(),
                ArtifactSpec::new(Some(&classified(kind)), None)?,
                file,
            ));
        }
        Ok(variants)
    }
}

/// A dependency on the module that a project is published as.
fn on_project(projects: &Projects, path: &str) -> Result<Dependency> {
    let node = projects.all().find(|node| node.path == path);
    let node = node.with_context(|| format!("the host did not describe {path}"))?;
    let (group, version) = (node.group.as_deref(), node.version.as_deref());
    let id = coordinates(path, group, &node.name, version)?;
    Ok(Dependency::new(id.module, id.version.as_str().parse()?))
}
