//! Gives a project what applications and libraries have in common: blocks and artifacts.

use std::sync::{Arc, OnceLock};

use tenon_jvm::module;
use tenon_jvm::settings::JvmSettings;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{MANIFEST, OUTPUTS};

use super::target::Target;
use super::{lint, pre_build, tools, unit_tests};
use crate::keys::{ASSETS, GENERATED_RES, JNI_LIBS};
use crate::packaging::aar;
use crate::settings::{Android, AndroidVariant, BLOCK};

/// Refuses a project that has one of the plugins `rivals`, and has `wire` set up each variant.
pub fn declare(
    project: &Project,
    rivals: [&str; 2],
    wire: fn(&Target) -> Result<()>,
) -> Result<()> {
    for rival in rivals {
        ensure!(
            !project.has_plugin(rival)?,
            "this project is a `{rival}` project already; move one of the two into a project of its own"
        );
    }
    module::declare(project)?;
    let android = project.extension::<Android>(BLOCK)?;
    let jvm = project.extension::<JvmSettings>("java")?;
    module::declare_compilations(project, &jvm, None)?;
    tenon_jvm::sources::check(project, &jvm)?;
    tenon_jvm::task_types::add(project, &jvm)?;
    project.add_variant_block::<AndroidVariant>(BLOCK)?;
    project.dsl().enable()?;
    tenon_jvm::unhandled::warn_of_unhandled(project, &jvm, &[aar::RES, aar::ASSETS, "jniLibs"])?;
    for definition in [
        MANIFEST
            .define("The merged manifest.")
            .file_name(aar::MANIFEST),
        OUTPUTS.define("The folder of the APK or AAR, with its metadata file."),
        GENERATED_RES
            .define("Folders of generated resources, which override those of the source sets. A later folder overrides an earlier one."),
        ASSETS.define(
            "The merged assets, then added folders. A later folder overrides an earlier one.",
        ),
        JNI_LIBS.define("The project's folders of native libraries. A later folder overrides an earlier one."),
    ] {
        project.add_artifact(definition)?;
    }
    tools::declare(project, &android)?;
    pre_build::declare(project)?;
    unit_tests::declare(project, &android)?;
    let checked = android.clone();
    project.after_evaluate(move |_| checked.check())?;
    let first = first_variant(project)?;
    project.on_variants(move |variant| {
        let is_first = first.get().is_some_and(|name| name == variant.name());
        let target = Target::new(variant, &android, &jvm, is_first)?;
        wire(&target)?;
        lint::register(&target)?;
        pre_build::precede_compilations(&target)
    })
}

/// The name of the first variant that is enabled, from `on_variants` on.
fn first_variant(project: &Project) -> Result<Arc<OnceLock<String>>> {
    let first = Arc::new(OnceLock::new());
    let (own, found) = (project.clone(), Arc::clone(&first));
    // A callback that is added this late comes after those that turn variants off.
    project.finalize_dsl(move |_| {
        let found = Arc::clone(&found);
        own.before_variants(move |variant| {
            if variant.is_enabled() {
                found.get_or_init(|| variant.name().to_owned());
            }
            Ok(())
        })
    })?;
    Ok(first)
}
