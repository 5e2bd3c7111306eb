//! Gives each compilation its artifacts, through which other plugins take part in it.

use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{ArtifactDefinition, Operation};
use tenon_plugin_jvm::{
    Compilation, CompilationName, SOURCE_KINDS, SUPPLIED_ABI, SourceKind, SourceKindSettings,
};

use super::{Module, Suite};
use crate::settings::{JvmSettings, TestSuite};
use crate::sources::kinds;

/// Lists the project's compilations, and defines their artifacts once every plugin has had the
/// chance to add a kind of sources.
pub fn declare_compilations(
    project: &Project,
    settings: &JvmSettings,
    suites: Option<&Container<TestSuite>>,
) -> Result<()> {
    project.extension::<Container<SourceKindSettings>>(SOURCE_KINDS)?;
    let suites = suites.cloned();
    let names = settings.test_fixtures.map(move |has_fixtures| {
        let mut names = vec![CompilationName::main()];
        names.extend(has_fixtures.then(CompilationName::fixtures));
        names.push(CompilationName::test());
        for suite in suites.as_ref().map_or(Ok(Vec::new()), Suite::all)? {
            names.extend(suite.compilation()?);
        }
        Ok(Vec::from_iter(
            names.iter().map(|it| it.as_str().to_owned()),
        ))
    });
    settings.compilations.convention(&names)?;
    project.after_evaluate(|project| {
        let mut all = CompilationName::all(project)?;
        if !all.contains(&CompilationName::fixtures()) {
            return Ok(());
        }
        all.retain(CompilationName::is_tests);
        super::fixtures::declare(project, &all)
    })?;
    let (listed, own) = (settings.compilations.clone(), project.clone());
    project.finalize_dsl(move |_| {
        if listed.get()? != names.get()? {
            let advice = "Tenon fills this in; remove it, and add tests under [java.test-suites]";
            return Err(listed.error(advice));
        }
        let kinds = kinds(&own)?;
        let all = CompilationName::all(&own)?;
        let mut definitions = all.iter().flat_map(|name| artifacts_of(name, &kinds));
        definitions.try_for_each(|definition| own.add_artifact(definition))
    })
}

fn artifacts_of(name: &CompilationName, kinds: &[SourceKind]) -> Vec<ArtifactDefinition> {
    let of = format!("of the compilation `{}`", name.as_str());
    let roots = |&kind: &SourceKind| {
        let doc = format!("The hand-written `{}` folders {of}.", kind.name());
        (name.roots_artifact(kind).define(doc)).allow_only([Operation::Append])
    };
    let mut all = Vec::from_iter(kinds.iter().map(roots));
    all.extend([
        (name.derived_sources_artifact()).define(format!(
            "Folders of sources that are made from the other sources {of}."
        )),
        (name.early_classes_artifact())
            .define(format!("The classes {of} that are compiled before javac.")),
    ]);
    // The rest of `main`'s are there from `apply` on.
    if name.is_main() {
        all.push(
            SUPPLIED_ABI.define("Folders and jars whose files go into `api-jar` as they are."),
        );
        return all;
    }
    all.extend([
        (name.generated_sources_artifact()).define(format!("Folders of generated sources {of}.")),
        (name.classes_artifact()).define(format!("The classes {of}.")),
        (name.resources_artifact()).define(format!("The Java resources {of}.")),
        (name.compile_classpath_artifact())
            .define(format!("What the sources {of} are compiled against.")),
        (name.runtime_classpath_artifact()).define(format!("What the classes {of} need to run.")),
    ]);
    all
}

impl Module {
    /// Provides the roots of each kind of a compilation's sources.
    pub(super) fn provide_roots(&self, compilation: &Compilation) -> Result<()> {
        for kind in kinds(self.variant.project())? {
            let mut roots = Vec::new();
            for folder in compilation.folders::<&str>(kind, &[])? {
                if !roots.contains(&folder.root) {
                    roots.push(folder.root);
                }
            }
            (self.variant.artifacts()).provide(compilation.roots_artifact(kind), roots)?;
        }
        Ok(())
    }
}

/// `own` Java sources of a compilation, followed by the generated and the derived ones.
pub(super) fn with_generated(compilation: &Compilation, own: &Provider<Files>) -> Provider<Files> {
    own.plus(compilation.generated_sources())
        .plus(compilation.derived_sources())
}
