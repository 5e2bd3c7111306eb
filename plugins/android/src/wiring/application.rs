//! The plugin `android.application`: merges a project with its libraries into an APK and a bundle.

use std::path::PathBuf;

use tenon_jvm_keys::{ALL_CLASSES, MANIFEST, OUTPUTS, RESOURCES, RUNTIME_CLASSPATH, Usage};
use tenon_plugin_api::prelude::*;

use super::key::Key;
use super::shared::{self, Paths, Target};
use crate::keys::{
    ASSETS, BUNDLE, CONSUMER_RULES, JNI_LIBS, LIBRARY_MANIFEST, LIBRARY_RESOURCES, LIBRARY_SYMBOLS,
    MANIFEST_ORIGINS, MAPPING,
};
use crate::manifest::Facts;
use crate::packaging::aar;
use crate::tasks::apk::PackageApk;
use crate::tasks::bundle::PackageBundle;
use crate::tasks::content::MergeContent;
use crate::tasks::device::{Install, Uninstall};
use crate::tasks::dex::Dex;
use crate::tasks::link::LinkResources;
use crate::tasks::manifest::MergeManifest;
use crate::tasks::resources::CompileAarResources;
use crate::tasks::shrink::Shrink;

/// Builds an Android application: an APK and an app bundle for each variant.
#[plugin(id = "android.application")]
pub fn apply(project: &Project) -> Result<()> {
    shared::declare(project, ["java", "android.library"], wire)?;
    project.add_artifact(BUNDLE.define("The app bundle."))?;
    project.add_artifact(
        MAPPING
            .define("R8's map of names. Only a minified variant has one.")
            .allow_only([]),
    )
}

/// What an APK and a bundle both hold.
struct Code {
    dex: Provider<PathBuf>,
    java_resources: Provider<PathBuf>,
    native: Provider<PathBuf>,
    mapping: Provider<PathBuf>,
}

fn wire(target: &Target) -> Result<()> {
    let Target {
        settings,
        artifacts,
        ..
    } = target;
    settings
        .common
        .application_id
        .convention(&target.android.namespace)?;
    target.manifest(MergeManifest {
        libraries: target
            .of_libraries(Usage::Runtime, LIBRARY_MANIFEST, aar::MANIFEST)
            .into(),
        library_origins: artifacts
            .collect(MANIFEST_ORIGINS, Usage::Runtime.scope())
            .into(),
        application_id: settings.checked_application_id().into(),
        version_code: settings.checked_version_code().into(),
        version_name: settings.common.full_version_name().into(),
        compile_sdk: (&target.android.compile_sdk).into(),
        target_sdk: (&settings.target_sdk).into(),
        debuggable: target.debuggable.into(),
        ..MergeManifest::default()
    })?;
    target.assets(target.of_libraries(Usage::Runtime, ASSETS, aar::ASSETS))?;

    let (linked, linked_for_bundle) = link(target)?;
    target.java(&linked.r_jar, linked.r_jar.to_list())?;
    let code = code(target, &linked.keep_rules)?;

    let key = Key::of(target)?;
    apk(target, &linked.archive, &code, &key)?;
    bundle(target, &linked_for_bundle.archive, &code, &key)?;
    target.lifecycle("assemble", "Builds the APK", artifacts.get(OUTPUTS))?;
    target.lifecycle("bundle", "Builds the app bundle", artifacts.get(BUNDLE))?;
    device(target)
}

fn link(target: &Target) -> Result<(TaskHandle<LinkResources>, TaskHandle<LinkResources>)> {
    let Target {
        variant,
        artifacts,
        settings,
        sdk,
        ..
    } = target;
    let of_aars = CompileAarResources {
        folders: target.aars.parts(Usage::Runtime, aar::RES).into(),
        aapt2: (&sdk.aapt2).into(),
        crunch: (!target.debuggable).into(),
        store: (&target.store).into(),
        output: target.intermediate("compiled-aar-res").into(),
    };
    let of_aars = variant.register("compile{Variant}AarResources", of_aars)?;
    let of_projects = artifacts.collect(LIBRARY_RESOURCES, Usage::Runtime.scope());
    let (_, own) = target.resources()?;
    let common = LinkResources {
        manifest: artifacts.get(MANIFEST).into(),
        compiled: own
            .to_list()
            .plus(of_projects)
            .plus(of_aars.output.to_list())
            .into(),
        no_compress: (&settings.packaging.no_compress).into(),
        locales: (&settings.locales).into(),
        aapt2: (&sdk.aapt2).into(),
        platform: (&sdk.platform).into(),
        ..LinkResources::default()
    };
    let folder = target.intermediate("linked");
    let for_apk = LinkResources {
        tables: target
            .of_libraries(Usage::Runtime, LIBRARY_SYMBOLS, aar::TABLE)
            .into(),
        namespace: (&target.android.namespace).into(),
        archive: folder.join("resources.zip").into(),
        r_jar: folder.join("R.jar").into(),
        keep_rules: folder.join("keep.pro").into(),
        ..common.clone()
    };
    let for_bundle = LinkResources {
        proto: true.into(),
        archive: folder.join("resources-proto.zip").into(),
        ..common
    };
    Ok((
        variant.register("link{Variant}Resources", for_apk)?,
        variant.register("link{Variant}BundleResources", for_bundle)?,
    ))
}

fn code(target: &Target, resource_rules: &Provider<PathBuf>) -> Result<Code> {
    let Target {
        variant,
        artifacts,
        settings,
        sdk,
        module,
        ..
    } = target;
    let (own_resources, class_path) = (
        artifacts.get_all(RESOURCES),
        artifacts.get_all(RUNTIME_CLASSPATH),
    );
    let content = target.content(MergeContent {
        own_resources: (&own_resources).into(),
        library_resources: (&class_path).into(),
        library_native: target
            .of_libraries(Usage::Runtime, JNI_LIBS, aar::JNI)
            .into(),
        ..MergeContent::default()
    })?;
    let native = content.native.provider();
    let min_sdk = artifacts
        .get(MANIFEST)
        .map(|manifest| Ok(Facts::read(&manifest)?.min_sdk));

    if !settings.minify.get()? {
        let dex = Dex {
            classes: artifacts.get_all(ALL_CLASSES).into(),
            external: target.aars.jars(Usage::Runtime).into(),
            min_sdk: min_sdk.into(),
            debuggable: target.debuggable.into(),
            d8: (&sdk.d8).into(),
            platform: (&sdk.platform).into(),
            jdk: (&module.toolchain.jdk).into(),
            worker: (&module.toolchain.worker).into(),
            store: (&target.store).into(),
            output: target.intermediate("dex").into(),
        };
        let dex = variant.register("dex{Variant}", dex)?.output.provider();
        return Ok(Code {
            dex,
            java_resources: content.resources.provider(),
            native,
            mapping: Provider::missing(),
        });
    }
    let folder = target.intermediate("minified");
    let shrink = Shrink {
        classes: artifacts.get_all(ALL_CLASSES).into(),
        java_resources: (&content.resources).into(),
        rule_files: (&settings.rule_files).into(),
        resource_rules: resource_rules.into(),
        consumer_rules: target
            .of_libraries(Usage::Runtime, CONSUMER_RULES, aar::RULES)
            .into(),
        rule_carriers: Paths::plus(&own_resources, class_path).into(),
        min_sdk: min_sdk.into(),
        debuggable: target.debuggable.into(),
        r8: (&sdk.d8).into(),
        platform: (&sdk.platform).into(),
        jdk: (&module.toolchain.jdk).into(),
        worker: (&module.toolchain.worker).into(),
        store: (&target.store).into(),
        dex: folder.join("dex").into(),
        kept_java_resources: folder.join("java-resources.zip").into(),
        mapping: module
            .build_path(format!("outputs/mapping/{}/mapping.txt", variant.name()))
            .into(),
    };
    let shrink = variant.register("minify{Variant}", shrink)?;
    artifacts.provide_from(MAPPING, &shrink.mapping)?;
    let (dex, java_resources) = (shrink.dex.provider(), shrink.kept_java_resources.provider());
    Ok(Code {
        dex,
        java_resources,
        native,
        mapping: shrink.mapping.provider(),
    })
}

fn apk(target: &Target, resources: &Provider<PathBuf>, code: &Code, key: &Key) -> Result<()> {
    let Target {
        variant,
        artifacts,
        sdk,
        module,
        ..
    } = target;
    let package = PackageApk {
        manifest: artifacts.get(MANIFEST).into(),
        resources: resources.into(),
        dex: (&code.dex).into(),
        assets: artifacts.get_all(ASSETS).into(),
        java_resources: (&code.java_resources).into(),
        native: (&code.native).into(),
        no_compress: (&target.settings.packaging.no_compress).into(),
        base_name: target.base_name().into(),
        variant: variant.name().into(),
        key_store: (&key.store).into(),
        key_alias: (&key.alias).into(),
        passwords: (&key.passwords).into(),
        zipalign: (&sdk.zipalign).into(),
        apksigner: (&sdk.apksigner).into(),
        jdk: (&module.toolchain.jdk).into(),
        worker: (&module.toolchain.worker).into(),
        ..PackageApk::default()
    };
    artifacts.provide_from(
        OUTPUTS,
        &variant.register("package{Variant}", package)?.output,
    )?;
    artifacts.locate(
        OUTPUTS,
        module
            .build_path("outputs/apk")
            .join(target.flavor_combination())
            .join(target.build_type()),
    )
}

fn bundle(target: &Target, resources: &Provider<PathBuf>, code: &Code, key: &Key) -> Result<()> {
    let Target {
        variant,
        artifacts,
        sdk,
        module,
        ..
    } = target;
    let package = PackageBundle {
        resources: resources.into(),
        dex: (&code.dex).into(),
        assets: artifacts.get_all(ASSETS).into(),
        java_resources: (&code.java_resources).into(),
        native: (&code.native).into(),
        mapping: (&code.mapping).into(),
        no_compress: (&target.settings.packaging.no_compress).into(),
        key_store: (&key.store).into(),
        key_alias: (&key.alias).into(),
        passwords: (&key.passwords).into(),
        bundletool: (&sdk.bundletool).into(),
        apksigner: (&sdk.apksigner).into(),
        jdk: (&module.toolchain.jdk).into(),
        worker: (&module.toolchain.worker).into(),
        ..PackageBundle::default()
    };
    artifacts.provide_from(
        BUNDLE,
        &variant.register("package{Variant}Bundle", package)?.bundle,
    )?;
    let (variant, name, note) = (
        variant.name(),
        target.base_name(),
        if key.is_present { "" } else { "-unsigned" },
    );
    artifacts.locate(
        BUNDLE,
        module.build_path(format!("outputs/bundle/{variant}/{name}{note}.aab")),
    )
}

fn device(target: &Target) -> Result<()> {
    let Target {
        variant,
        artifacts,
        sdk,
        ..
    } = target;
    let install = Install {
        outputs: artifacts.get(OUTPUTS).into(),
        adb: (&sdk.adb).into(),
        ..Install::default()
    };
    let install = variant.register("install{Variant}", install)?;
    install.group("install")?.description(format!(
        "Installs the APK of {} on a device.",
        variant.name()
    ))?;

    let uninstall = Uninstall {
        manifest: artifacts.get(MANIFEST).into(),
        adb: (&sdk.adb).into(),
        ..Uninstall::default()
    };
    let uninstall = variant.register("uninstall{Variant}", uninstall)?;
    uninstall
        .group("install")?
        .description(format!("Removes {} from a device.", variant.name()))?;
    install.must_run_after(&uninstall)?;
    let all = variant.project().group_task("uninstallAll")?;
    all.group("install")?
        .description("Removes every variant from a device.")?
        .depends_on(&uninstall)?;
    Ok(())
}
