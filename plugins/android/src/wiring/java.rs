//! Registers the compilation of a variant's Java code and of its test fixtures.

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{
    ALL_CLASSES, CLASSES, COMPILE_CLASSPATH, GENERATED_SOURCES, Purpose, RUNTIME_CLASSPATH, Usage,
};

use super::aars::{Aars, Paths};
use super::target::Target;
use super::unit_tests;
use crate::tasks::symbols::GenerateR;

/// Registers a task that writes valueless `R` classes for the libraries of `tables`.
pub fn r_classes(
    target: &Target,
    template: &str,
    folder: &str,
    tables: Paths,
) -> Result<Provider<PathBuf>> {
    let task = GenerateR {
        tables: tables.into(),
        jar: target.intermediate(folder).join("R.jar").into(),
    };
    Ok(target.variant.register(template, task)?.jar.provider())
}

/// Compiles the Java code against `r_jar`. `packaged` is what the project ships besides its classes.
pub fn compile(target: &Target, r_jar: &Provider<PathBuf>, packaged: Paths) -> Result<()> {
    let artifacts = target.artifacts;
    let (module, aars) = (&target.module, &target.aars);
    let platform = target.sdk.platform.to_list();
    artifacts.provide(
        COMPILE_CLASSPATH,
        platform
            .plus(r_jar.to_list())
            .plus(module.compile_class_path(&module.main, |files| aars.jars(&files))),
    )?;
    artifacts.provide(
        RUNTIME_CLASSPATH,
        packaged.plus(aars.jars(&module.dependencies(Usage::Runtime))),
    )?;
    artifacts.provide(
        ALL_CLASSES,
        artifacts
            .get_all(CLASSES)
            .plus(artifacts.get_all(RUNTIME_CLASSPATH)),
    )?;
    if target.android.generate_build_config.get()? {
        let task = target
            .module
            .build_config(target.android.namespace.provider())?;
        if target.debuggable != target.variant.is_debuggable() {
            task.variant_fields
                .put("DEBUG", tenon_plugin_api::Value::Bool(target.debuggable))?;
        }
        artifacts.provide_from(GENERATED_SOURCES, &task.sources)?;
    }
    module.compile()?.platform.set(&target.sdk.platform)?;
    target.module.resources("process{Variant}JavaRes")?;
    test_fixtures(target, r_jar)?;
    unit_tests::register(target, r_jar)
}

/// Fixtures are plain classes in a jar, with no Android resources of their own.
fn test_fixtures(target: &Target, r_jar: &Provider<PathBuf>) -> Result<()> {
    let module = &target.module;
    let Some(fixtures) = module.fixtures()? else {
        return Ok(());
    };
    let aars = Aars::new(
        &target.variant,
        "unpack{Variant}TestFixturesAars",
        &fixtures,
        &target.sdk,
        target.intermediate("test-fixtures-aars"),
    )?;
    let class_path = |files: Paths| {
        (r_jar.to_list().plus(aars.jars(&files))).plus(target.sdk.platform.to_list())
    };
    module.compile_fixtures(
        &fixtures,
        module.compile_class_path(&fixtures, class_path),
        class_path(fixtures.class_path(Purpose::Runtime).files(&target.variant)),
        module.build_path(format!("libs/{}-test-fixtures.jar", target.base_name())),
    )
}
