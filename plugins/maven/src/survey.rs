//! Every class path of every variant, for the tasks that cover a whole project.

use std::path::PathBuf;

use tenon_maven_resolver::{Graph, Lock, Resolver};
use tenon_plugin_api::prelude::*;

use crate::class_path::ClassPath;
use crate::definition::Definitions;
use crate::handover::{self, Describe};
use crate::notation::Catalogs;
use crate::projects::Sources;
use crate::repositories::Access;

const DESCRIPTION: Artifact<RegularFile> = Artifact::new("declared-dependencies");

/// What such a task is given.
pub struct Survey {
    /// The files that describe each variant's class paths; [`load_all`] reads them.
    pub declared: Provider<Vec<PathBuf>>,
    pub access: Provider<Access>,
}

pub fn configure(
    project: &Project,
    definitions: &Definitions,
    access: &Provider<Access>,
) -> Result<Survey> {
    project.add_artifact(
        DESCRIPTION
            .define("What the variant's class paths declare.")
            .allow_only([]),
    )?;
    let definitions = definitions.clone();
    project.on_variants(move |variant| {
        let (subject, definitions) = (variant.clone(), definitions.clone());
        let describe = variant.register_with("describe{Variant}Dependencies", move || {
            let all = (definitions.all().iter())
                .filter(|each| each.is_locked && (subject.has_tests() || !each.tests))
                .map(|each| ClassPath::of(&subject, each));
            Ok(Describe {
                value: all.collect::<Result<Vec<_>>>()?.into_value().into(),
                ..Describe::default()
            })
        })?;
        variant
            .artifacts()
            .provide_from(DESCRIPTION, &describe.file)
    })?;
    Ok(Survey {
        declared: project.artifact_of_each_variant(DESCRIPTION),
        access: access.clone(),
    })
}

impl Survey {
    /// As `declared`, but only of the variant that `name` has, so that no other is configured.
    pub fn declared_in(
        &self,
        project: &Project,
        name: &Provider<String>,
    ) -> Provider<Vec<PathBuf>> {
        let own = project.members().at([project.path()]);
        let chosen = name.flat_map(move |name| {
            let one = own.clone().variants(Selector::all().name(name));
            Ok(one.artifacts(DESCRIPTION))
        });
        chosen.or_else(&self.declared)
    }
}

pub fn load_all(files: &Provider<Vec<PathBuf>>) -> Result<Vec<ClassPath>> {
    Ok(handover::load_each::<Vec<ClassPath>>(files)?
        .into_iter()
        .flatten()
        .collect())
}

/// Hands `visit` the graph of each class path. Metadata and catalogs are read once for all.
pub fn resolve_each(
    task: &TaskContext,
    access: &Access,
    class_paths: &[ClassPath],
    lock: Option<&Lock>,
    mut visit: impl FnMut(&ClassPath, &Graph, &Resolver) -> Result<()>,
) -> Result<()> {
    let Some(first) = class_paths.first() else {
        return Ok(());
    };
    access.connect(task, |client| {
        let resolver = &first.resolver(client, access.repositories()?);
        let catalogs = &mut Catalogs::default();
        class_paths.iter().try_for_each(|class_path| {
            let graph = class_path.resolve(task, &mut Sources { resolver, catalogs }, lock)?;
            visit(class_path, &graph, resolver)
        })
    })
}
