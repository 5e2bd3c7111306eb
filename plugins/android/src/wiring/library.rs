//! The plugin `android.library`. Projects that use a library take its parts one by one, so its AAR
//! is built only for others.

use tenon_jvm::tasks::PackFiles;
use tenon_plugin_api::Scope;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{AAR, JAR, LOCAL_LIBRARIES, MANIFEST, OUTPUTS, Usage};

use super::aars::Paths;
use super::declare::declare;
use super::target::Target;
use super::{groups, java, merge, tools};
use crate::init::{self, Kind};
use crate::keys::{
    ASSETS, CONSUMER_RULES, LIBRARY_ASSETS, LIBRARY_LINT_CHECKS, LIBRARY_MANIFEST, LIBRARY_NATIVE,
    LIBRARY_RES_SOURCES, LIBRARY_RESOURCES, LIBRARY_SYMBOLS, MANIFEST_ORIGINS,
};
use crate::packaging::aar;
use crate::tasks::aar::{DescribeAar, PackageAar};
use crate::tasks::content::MergeContent;
use crate::tasks::manifest::MergeManifest;
use crate::tasks::symbols::ListSymbols;

/// Builds an Android library: an AAR for each variant.
#[plugin(id = "android.library", pure)]
pub fn apply(project: &Project) -> Result<()> {
    if init::register(project, Kind::Library)? {
        return Ok(());
    }
    declare(project, ["java", "android.application"], wire)?;
    for definition in [
        AAR.define("The library's archive."),
        JAR.define("The library's classes and Java resources."),
        CONSUMER_RULES.define("Rule files for R8 in the applications that use the library."),
    ] {
        project.add_artifact(definition)?;
    }
    for definition in [
        LIBRARY_MANIFEST.define("The final manifest, for applications to merge."),
        MANIFEST_ORIGINS.define("Where the manifest's attributes were written."),
        LIBRARY_RESOURCES.define("The compiled resources, for applications to link."),
        LIBRARY_RES_SOURCES.define("The hand-written folders of resources."),
        LIBRARY_LINT_CHECKS.define("The jar of lint checks for the library's users."),
        LIBRARY_SYMBOLS.define("The package and the fields of the class R."),
        LIBRARY_ASSETS.define("The final assets, for applications to merge."),
        LIBRARY_NATIVE.define("The merged native libraries, for applications to package."),
    ] {
        project.add_artifact(definition.allow_only([]))?;
    }
    let doc = "The jar of lint checks that the library gives to its users.";
    tools::LINT_PUBLISH.declare(project, doc).map(drop)
}

/// An AAR has room for one jar of checks. What that jar needs, lint must bring itself.
fn published_checks(variant: &Variant) -> Paths {
    let graph = variant.dependency_graph(Scope::direct([tools::LINT_PUBLISH.name()]));
    tools::LINT_PUBLISH
        .files(variant)
        .zip(&graph, |mut jars, projects| {
            ensure!(
                projects
                    .iter()
                    .take(1)
                    .all(|own| own.dependencies.len() <= 1),
                "an AAR can hold only one jar of lint checks; leave one entry under `lint-publish`"
            );
            jars.truncate(1);
            Ok(jars)
        })
}

fn wire(target: &Target) -> Result<()> {
    let Target {
        variant,
        artifacts,
        module,
        settings,
        ..
    } = target;
    if settings.common.application_id.get_optional()?.is_some() {
        return Err(settings
            .common
            .application_id
            .error("a library has no application ID; set it in the application"));
    }
    if settings.minify.get()? {
        return Err(settings
            .minify
            .error("Tenon does not minify libraries; set `minify` in the application"));
    }
    if settings.shrink_resources.get()? {
        return Err((settings.shrink_resources)
            .error("a library cannot know which resources are used; set this in the application"));
    }
    let manifest = merge::manifest(target, MergeManifest::default())?;
    artifacts.provide(LIBRARY_RES_SOURCES, target.sources(aar::RES))?;
    artifacts.provide(LIBRARY_LINT_CHECKS, published_checks(variant))?;
    artifacts.provide_from(MANIFEST_ORIGINS, &manifest.origins)?;
    artifacts.provide(LIBRARY_MANIFEST, artifacts.get(MANIFEST))?;
    artifacts.provide(CONSUMER_RULES, &settings.consumer_rule_files)?;
    merge::assets(target, Paths::of(Vec::new()))?;
    artifacts.provide(LIBRARY_ASSETS, merge::highest_first(target, ASSETS))?;
    let content = merge::content(target, MergeContent::default())?;
    artifacts.provide_from(LIBRARY_NATIVE, &content.native)?;

    let (res, compiled) = merge::resources(target)?;
    artifacts.provide(LIBRARY_RESOURCES, &compiled)?;
    let symbols = ListSymbols {
        folders: (&res).into(),
        namespace: (&target.android.namespace).into(),
        root: target.root(),
        table: target.intermediate(aar::TABLE).into(),
    };
    let table = variant
        .register("list{Variant}Symbols", symbols)?
        .table
        .provider();
    artifacts.provide(LIBRARY_SYMBOLS, &table)?;

    let tables =
        table
            .to_list()
            .plus(target.of_libraries(Usage::Compile, LIBRARY_SYMBOLS, aar::TABLE));
    java::compile(
        target,
        &java::r_classes(target, "generate{Variant}R", "r", tables)?,
        Paths::of(Vec::new()),
    )?;
    module.extract_api()?;
    let jar = PackFiles {
        files: module.classes_and_resources().into(),
        jar: target
            .intermediate(&format!("{}.jar", variant.project().name()))
            .into(),
        ..PackFiles::default()
    };
    artifacts.provide_from(JAR, &variant.register("jar{Variant}", jar)?.jar)?;
    module.sources_jar(module.build_path(format!("libs/{}-sources.jar", target.base_name())))?;

    let package = PackageAar {
        manifest: artifacts.get(MANIFEST).into(),
        jar: artifacts.get(JAR).into(),
        local_libraries: artifacts.get_all(LOCAL_LIBRARIES).into(),
        res: res.into(),
        table: table.into(),
        assets: artifacts.get_all(ASSETS).into(),
        native: (&content.native).into(),
        consumer_rules: artifacts.get_all(CONSUMER_RULES).into(),
        lint_checks: artifacts.get_all(LIBRARY_LINT_CHECKS).into(),
        desugars_core_library: tools::desugars_core_library(variant).into(),
        root: target.root(),
        ..PackageAar::default()
    };
    let package = variant.register("package{Variant}Aar", package)?;
    // An AAR holds resources as sources, but a mistake in one should show here and not in its users' builds.
    package.depends_on(compiled)?;
    artifacts.provide_from(AAR, &package.aar)?;
    artifacts.locate(
        AAR,
        module.build_path(format!("outputs/aar/{}.aar", target.base_name())),
    )?;

    let describe = DescribeAar {
        aar: artifacts.get(AAR).into(),
        namespace: (&target.android.namespace).into(),
        variant: variant.name().into(),
        version_name: settings.common.full_version_name().into(),
        version_code: (&settings.common.version_code).into(),
        ..DescribeAar::default()
    };
    artifacts.provide_from(
        OUTPUTS,
        &variant.register("describe{Variant}Aar", describe)?.output,
    )?;
    groups::lifecycle(target, "assemble", "Builds the AAR", artifacts.get(AAR))
}
