//! Registers a variant's unit tests, which run on the build's JVM.

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{CompilationName, Usage};

use super::aars::{Aars, Paths};
use super::sdk_tools::SdkTools;
use super::target::Target;
use super::{groups, java};
use crate::keys::LIBRARY_SYMBOLS;
use crate::packaging::aar;
use crate::settings::Android;
use crate::tasks::mockable::MakeMockable;

const MOCKABLE_TASK: &str = "android/makeMockablePlatform";

/// Registers the task that makes the platform for the tests of every variant.
pub fn declare(project: &Project, android: &Android) -> Result<()> {
    let task = MakeMockable {
        platform: SdkTools::new(project, android).platform.into(),
        return_default_values: (&android.unit_tests.return_default_values).into(),
        jar: project
            .build_dir()
            .join("intermediates/android/mockable-android.jar")
            .into(),
    };
    project.register(MOCKABLE_TASK, task).map(drop)
}

pub fn register(target: &Target, r_jar: &Provider<PathBuf>) -> Result<()> {
    let Target {
        variant, module, ..
    } = target;
    if !variant.has_tests() {
        return Ok(());
    }
    let tests = CompilationName::test();
    let folder = target.intermediate("test-aars");
    let aars = Aars::new(
        variant,
        "unpack{Variant}TestAars",
        &tests,
        &target.sdk,
        folder,
    )?;
    let tables = (target
        .artifacts
        .collect(LIBRARY_SYMBOLS, Usage::TestRuntime.scope()))
    .allow_absent();
    let tables = tables.plus(aars.parts(Usage::TestRuntime, aar::TABLE));
    let other_r = java::r_classes(target, "generate{Variant}TestR", "test-r", tables)?;
    let r_jars = r_jar.to_list().plus(other_r.to_list());
    let mockable = variant.project().task(MOCKABLE_TASK).view::<MakeMockable>();

    // The platform comes last, because it has stubs of org.json, which a library may replace.
    let class_path = |files: Paths, platform: &Provider<PathBuf>| {
        r_jars.plus(aars.jars(&files)).plus(platform.to_list())
    };
    module.tests(
        module.compile_class_path(&tests, |files| class_path(files, &target.sdk.platform)),
        class_path(module.dependencies(Usage::TestRuntime), &mockable.jar),
    )?;
    let test = variant.task("test{Variant}");
    variant
        .group_task("test{Variant}UnitTest")?
        .depends_on(&test)?;
    groups::join(target, "test", "verification", "Runs the unit tests", &test)
}
