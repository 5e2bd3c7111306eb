//! The tools that come from repositories and not from the SDK, and the libraries that a setting implies.

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{Level, Scope, Value};
use tenon_plugin_jvm::ClassPath;

use crate::manifest::HAS_MULTIDEX;
use crate::settings::{Android, AndroidVariant, BLOCK};

const R8: ClassPath = ClassPath::new("android-r8");
pub const LINT: ClassPath = ClassPath::new("android-lint");
pub const LINT_CHECKS: ClassPath = ClassPath::new("lint-checks");
pub const LINT_PUBLISH: ClassPath = ClassPath::new("lint-publish");
pub const DESUGARING: ClassPath = ClassPath::new("core-library-desugaring");

const LINT_VERSION: &str = "32.5.3";
const MULTIDEX: &str = "androidx.multidex:multidex:2.0.1";

pub fn declare(project: &Project, android: &Android) -> Result<()> {
    let modules = |module: &'static str, versions: Provider<Vec<String>>| {
        versions.map(move |all| {
            Ok(Vec::from_iter(
                all.iter().map(|it| Value::from(format!("{module}:{it}"))),
            ))
        })
    };
    let r8 = R8.declare(project, "D8 and R8, in place of the build tools' own.")?;
    (r8.defaults).convention(modules("com.android.tools:r8", android.r8.to_list()))?;

    let lint = LINT.declare(project, "Android's lint.")?;
    let version = android.lint.version.or_else(LINT_VERSION).to_list();
    (lint.defaults).convention(modules("com.android.tools.lint:lint", version))?;
    // A project that never runs lint must be able to write its lock file without it.
    let settings = android.lint.clone();
    (lint.locked).convention(Provider::from_fn(move || Ok(settings.is_configured())))?;
    LINT_CHECKS.declare(project, "Further checks for lint in this project.")?;
    DESUGARING.declare(
        project,
        "The library that brings newer Java APIs to older devices.",
    )?;
    Ok(())
}

/// The jar of D8 and R8: the one that the project chooses, or else `of_sdk`.
pub fn d8(variant: &Variant, of_sdk: &Provider<PathBuf>) -> Provider<PathBuf> {
    let chosen = R8
        .files(variant)
        .filter_map(|jars| Ok(jars.into_iter().next()));
    chosen.or_else(of_sdk)
}

pub fn desugars_core_library(variant: &Variant) -> Provider<bool> {
    let graph = variant.dependency_graph(Scope::direct([DESUGARING.name()]));
    graph.map(|projects| Ok(projects.iter().any(|it| !it.dependencies.is_empty())))
}

/// Adds the multidex library where `multidex` is set, unless no variant is for an API level that needs it.
pub fn add_multidex_library(project: &Project) -> Result<()> {
    let dsl = project.dsl();
    let block = |level: &Level| level.block::<AndroidVariant>(BLOCK);
    let mut levels = vec![(String::new(), block(&dsl.defaults()))];
    let named = [dsl.build_types()?, dsl.flavors()?].into_iter().flatten();
    levels.extend(named.map(|level| (format!("{}-", level.name()), block(&level))));

    // A level that a task works out cannot be read yet, and may be any.
    let min_sdks = Vec::from_iter(
        levels
            .iter()
            .map(|(_, it)| it.min_sdk.get_optional().unwrap_or(Some(1))),
    );
    if min_sdks[0].is_some() && min_sdks.iter().flatten().all(|&it| it >= HAS_MULTIDEX) {
        return Ok(());
    }
    for (prefix, settings) in levels {
        if settings.multidex.get_optional()? == Some(true) {
            add_default(project, &format!("{prefix}implementation"), MULTIDEX)?;
        }
    }
    Ok(())
}

/// Adds a library that gives way to the project's own choice of its version.
fn add_default(project: &Project, key: &str, module: &str) -> Result<()> {
    let entry = vec![
        ("module".into(), module.into()),
        ("default".into(), Value::Bool(true)),
    ];
    project.add_dependency(key, Value::Map(entry))
}
