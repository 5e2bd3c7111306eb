//! Registers the tasks that merge a variant's source sets: manifests, resources, assets and
//! native libraries.

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::MANIFEST;

use super::aars::Paths;
use super::target::Target;
use crate::keys::{ASSETS, GENERATED_RES, JNI_LIBS};
use crate::packaging::aar;
use crate::tasks::content::{MergeAssets, MergeContent};
use crate::tasks::manifest::MergeManifest;
use crate::tasks::resources::{CompileResources, GenerateResValues};

/// Registers the task that makes [`MANIFEST`]. `task` holds what only one kind of project has.
pub fn manifest(target: &Target, task: MergeManifest) -> Result<TaskHandle<MergeManifest>> {
    let task = MergeManifest {
        own: target.sources(aar::MANIFEST).into(),
        namespace: (&target.android.namespace).into(),
        min_sdk: (&target.settings.min_sdk).into(),
        placeholders: (&target.settings.manifest_placeholders).into(),
        root: target.root(),
        origins: target.manifest_origins().into(),
        ..task
    };
    let task = target.variant.register("process{Variant}Manifest", task)?;
    target.artifacts.provide_from(MANIFEST, &task.merged)?;
    Ok(task)
}

/// Compiles the project's own resources. Gives their source folders and the compiled folder.
pub fn resources(target: &Target) -> Result<(Paths, Provider<PathBuf>)> {
    let output = target
        .module
        .build_path("generated/res-values")
        .join(target.variant.name())
        .into();
    let values = GenerateResValues {
        values: (&target.settings.res_values).into(),
        output,
    };
    let values = target
        .variant
        .register("generate{Variant}ResValues", values)?;
    target
        .artifacts
        .provide_from(GENERATED_RES, &values.output)?;

    let folders = highest_first(target, GENERATED_RES).plus(target.sources(aar::RES));
    let compile = CompileResources {
        compiler: target.resource_compiler(&folders),
        root: target.root(),
        output: target.intermediate("compiled-res").into(),
    };
    Ok((
        folders,
        target
            .variant
            .register("compile{Variant}Resources", compile)?
            .output
            .provider(),
    ))
}

/// Registers the task that makes [`ASSETS`] of the project's own and those of `libraries`.
pub fn assets(target: &Target, libraries: Paths) -> Result<()> {
    let folders = target.sources(aar::ASSETS).plus(libraries).into();
    let merge = target.variant.register(
        "merge{Variant}Assets",
        MergeAssets {
            folders,
            ..Default::default()
        },
    )?;
    target.artifacts.provide_from(ASSETS, &merge.output)
}

/// Registers the merge of the project's native libraries with whatever else `task` holds.
pub fn content(target: &Target, task: MergeContent) -> Result<TaskHandle<MergeContent>> {
    let mut own = target.variant.source_dirs("jniLibs");
    own.reverse();
    target
        .artifacts
        .provide(JNI_LIBS, target.prepared.plus(own))?;
    let (packaging, folder) = (&target.settings.packaging, target.intermediate("content"));
    let task = MergeContent {
        own_native: highest_first(target, JNI_LIBS).into(),
        abis: (&target.settings.abis).into(),
        excludes: (&packaging.excludes).into(),
        pick_firsts: (&packaging.pick_firsts).into(),
        merges: (&packaging.merges).into(),
        resources: folder.join("java-resources.zip").into(),
        native: folder.join("native.zip").into(),
        ..task
    };
    target.variant.register("merge{Variant}Content", task)
}

/// The folders of an artifact in which a later one overrides an earlier one, turned around.
pub fn highest_first(target: &Target, artifact: Artifact<Dir, Multiple>) -> Paths {
    target
        .artifacts
        .get_all(artifact)
        .map(|folders| Ok(folders.into_iter().rev().collect()))
}
