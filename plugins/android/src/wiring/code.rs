//! Registers the task that turns an application's classes into dex files: D8's, or R8's.

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{ALL_CLASSES, MANIFEST, RESOURCES, RUNTIME_CLASSPATH, Usage};

use super::aars::Paths;
use super::application::Linked;
use super::target::Target;
use super::tools;
use crate::keys::{CONSUMER_RULES, MAPPING, MULTIDEX_KEEP_RULES};
use crate::manifest::Facts;
use crate::packaging::aar;
use crate::tasks::dex::Dex;
use crate::tasks::dexer::Dexer;
use crate::tasks::link::ConvertResources;
use crate::tasks::shrink::Shrink;

/// An application's code, and what is left of its resources beside that.
pub struct Code {
    pub dex: Provider<PathBuf>,
    pub java_resources: Provider<PathBuf>,
    pub apk_resources: Provider<PathBuf>,
    pub bundle_resources: Provider<PathBuf>,
    /// Missing unless it is minified.
    pub mapping: Provider<PathBuf>,
}

/// The fields of a task that dexes `classes` for the application that `manifest` describes.
/// `start_up` has the rules for the classes that the manifest names.
pub fn dexer(
    target: &Target,
    classes: Paths,
    manifest: &Provider<PathBuf>,
    start_up: Paths,
) -> Dexer {
    let multidex = &target.settings.multidex;
    let rules = multidex.flat_map(move |is_on| {
        Ok(if is_on {
            start_up.clone()
        } else {
            Paths::of(Vec::new())
        })
    });
    Dexer {
        classes: classes.into(),
        min_sdk: manifest.map(|file| Ok(Facts::read(&file)?.min_sdk)).into(),
        debuggable: target.debuggable.into(),
        multidex: multidex.into(),
        main_dex_rules: rules.into(),
        core_library: tools::DESUGARING.files(&target.variant).into(),
        d8: (&target.sdk.d8).into(),
        platform: (&target.sdk.platform).into(),
        jvm: target.jvm(),
    }
}

pub fn register(
    target: &Target,
    linked: &Linked,
    java_resources: Provider<PathBuf>,
) -> Result<Code> {
    let Target {
        variant,
        artifacts,
        settings,
        ..
    } = target;
    artifacts.provide(MULTIDEX_KEEP_RULES, &settings.multidex_keep_files)?;
    let start_up =
        (linked.for_apk.main_dex_rules.to_list()).plus(artifacts.get_all(MULTIDEX_KEEP_RULES));
    let dexer = dexer(
        target,
        artifacts.get_all(ALL_CLASSES),
        &artifacts.get(MANIFEST),
        start_up,
    );
    let whole = Code {
        dex: Provider::missing(),
        java_resources,
        apk_resources: linked.for_apk.archive.provider(),
        bundle_resources: linked.for_bundle.archive.provider(),
        mapping: Provider::missing(),
    };
    if settings.minify.get()? {
        return minify(target, dexer, linked, whole);
    }
    if settings.shrink_resources.get()? {
        let advice =
            "R8 finds the unused resources as it shrinks the code, so set `minify = true` too";
        return Err(settings.shrink_resources.error(advice));
    }
    let libraries = artifacts.get_all(Usage::Runtime.libraries());
    let dex = Dex {
        dexer,
        external: target.aars.jars(&libraries).into(),
        output: target.intermediate("dex").into(),
    };
    let dex = variant.register("dex{Variant}", dex)?.output.provider();
    Ok(Code { dex, ..whole })
}

fn minify(target: &Target, dexer: Dexer, linked: &Linked, whole: Code) -> Result<Code> {
    let Target {
        variant,
        artifacts,
        settings,
        ..
    } = target;
    let folder = target.intermediate("minified");
    let reports = target
        .module
        .build_path("outputs/mapping")
        .join(variant.name());
    let carriers = (artifacts.get_all(RESOURCES)).plus(artifacts.get_all(RUNTIME_CLASSPATH));
    let mut shrink = Shrink {
        dexer,
        java_resources: (&whole.java_resources).into(),
        rule_files: target.prepared.plus(&settings.rule_files).into(),
        resource_rules: (&linked.for_apk.keep_rules).into(),
        consumer_rules: target
            .of_libraries(Usage::Runtime, CONSUMER_RULES, aar::RULES)
            .into(),
        rule_carriers: carriers.into(),
        dex: folder.join("dex").into(),
        kept_java_resources: folder.join("java-resources.zip").into(),
        mapping: reports.join("mapping.txt").into(),
        ..Shrink::default()
    };
    let shrinks_resources = settings.shrink_resources.get()?;
    if shrinks_resources {
        shrink.resources = (&whole.bundle_resources).into();
        shrink.kept_resources = folder.join("resources-proto.zip").into();
        shrink.resource_report = reports.join("resources.txt").into();
    }
    let shrink = variant.register("minify{Variant}", shrink)?;
    artifacts.provide_from(MAPPING, &shrink.mapping)?;
    let mut code = Code {
        dex: shrink.dex.provider(),
        java_resources: shrink.kept_java_resources.provider(),
        mapping: shrink.mapping.provider(),
        ..whole
    };
    if shrinks_resources {
        let convert = ConvertResources {
            proto: (&shrink.kept_resources).into(),
            aapt2: (&target.sdk.aapt2).into(),
            archive: folder.join("resources.zip").into(),
        };
        let convert = variant.register("android/convert{Variant}Resources", convert)?;
        code.apk_resources = convert.archive.provider();
        code.bundle_resources = shrink.kept_resources.provider();
    }
    Ok(code)
}
