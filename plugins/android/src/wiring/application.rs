//! The plugin `android.application`: merges a project with its libraries into an APK and a bundle.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_jvm::module::flavor_combination;
use tenon_jvm::tasks::PackFiles;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{API_JAR, MANIFEST, OUTPUTS, RESOURCES, RUNTIME_CLASSPATH, Usage};

use super::declare::declare;
use super::target::Target;
use super::{code, device, groups, java, key, merge, tools};
use crate::init::{self, Kind};
use crate::keys::{
    ASSETS, BUNDLE, LIBRARY_ASSETS, LIBRARY_MANIFEST, LIBRARY_NATIVE, LIBRARY_RES_SOURCES,
    LIBRARY_RESOURCES, LIBRARY_SYMBOLS, MANIFEST_ORIGINS, MAPPING, MULTIDEX_KEEP_RULES,
    NATIVE_DEBUG_METADATA,
};
use crate::packaging::aar;
use crate::tasks::apk::PackageApk;
use crate::tasks::bundle::PackageBundle;
use crate::tasks::content::MergeContent;
use crate::tasks::link::LinkResources;
use crate::tasks::manifest::MergeManifest;
use crate::tasks::payload::Payload;
use crate::tasks::resources::CompileAarResources;
use crate::tasks::signing::Signer;

/// What other projects know as `jar`.
const JAR: Artifact<RegularFile> = Artifact::new("android/jar");
/// The folder of an application, by which another one notices that it depends on it.
const APPLICATION_DIR: Artifact<Dir, Multiple> = Artifact::new("android/application-dir");

/// Builds an Android application: an APK and an app bundle for each variant.
#[plugin(id = "android.application", pure)]
pub fn apply(project: &Project) -> Result<()> {
    if init::register(project, Kind::Application)? {
        return Ok(());
    }
    declare(project, ["java", "android.library"], wire)?;
    for definition in [
        BUNDLE.define("The app bundle."),
        NATIVE_DEBUG_METADATA.define("Folders of native debug symbols for the app bundle. A later folder overrides an earlier one."),
        MULTIDEX_KEEP_RULES.define("Rule files for the classes that must be in the first dex file."),
        MAPPING.define("R8's map of names. Only a minified variant has one.").allow_only([]),
        JAR.define("The classes and Java resources, for projects that help to test the application."),
        APPLICATION_DIR.define("The project's folder.").allow_only([]),
    ] {
        project.add_artifact(definition)?;
    }
    let own = project.clone();
    project.finalize_dsl(move |_| tools::add_multidex_library(&own))
}

/// The tasks that link an application's resources.
pub struct Linked {
    pub for_apk: TaskHandle<LinkResources>,
    pub for_bundle: TaskHandle<LinkResources>,
}

fn wire(target: &Target) -> Result<()> {
    let Target {
        settings,
        artifacts,
        ..
    } = target;
    (settings.common.application_id).convention(&target.android.namespace)?;
    manifest(target)?;
    merge::assets(
        target,
        target.of_libraries(Usage::Runtime, LIBRARY_ASSETS, aar::ASSETS),
    )?;
    let linked = link(target)?;
    let r_jar = &linked.for_apk.r_jar;
    java::compile(target, r_jar, r_jar.to_list())?;
    offer_classes(target)?;

    let content = MergeContent {
        own_resources: artifacts.get_all(RESOURCES).into(),
        library_resources: artifacts.get_all(RUNTIME_CLASSPATH).into(),
        library_native: target
            .of_libraries(Usage::Runtime, LIBRARY_NATIVE, aar::JNI)
            .into(),
        ..MergeContent::default()
    };
    let content = merge::content(target, content)?;
    let code = code::register(target, &linked, content.resources.provider())?;
    let payload = |resources: &Provider<PathBuf>| Payload {
        resources: resources.into(),
        dex: (&code.dex).into(),
        assets: artifacts.get_all(ASSETS).into(),
        java_resources: (&code.java_resources).into(),
        native: (&content.native).into(),
        no_compress: (&settings.packaging.no_compress).into(),
    };
    let signer = key::signer(target)?;
    apk(target, payload(&code.apk_resources), signer.fields.clone())?;
    bundle(
        target,
        payload(&code.bundle_resources),
        &code.mapping,
        signer,
    )?;
    device::register(target)
}

fn manifest(target: &Target) -> Result<()> {
    let Target {
        variant,
        settings,
        artifacts,
        ..
    } = target;
    let scope = || Usage::Runtime.scope();
    artifacts.provide(APPLICATION_DIR, vec![variant.project().dir().to_owned()])?;
    let others = artifacts.collect(APPLICATION_DIR, scope()).allow_absent();
    let others = others.map(|dirs| {
        Ok(Vec::from_iter(
            dirs.iter().map(|it| it.display().to_string()),
        ))
    });
    // Generated resources are left out, because their tasks may read the manifest.
    let res = (target.sources(aar::RES)).plus(target.of_libraries(
        Usage::Runtime,
        LIBRARY_RES_SOURCES,
        aar::RES,
    ));
    let navigation = res.map(|folders| {
        let graphs = |res| FileTree::new(res).include(["navigation/*.xml", "navigation-*/*.xml"]);
        Ok(Files::from_iter(folders.into_iter().map(graphs)))
    });
    let task = MergeManifest {
        libraries: target
            .of_libraries(Usage::Runtime, LIBRARY_MANIFEST, aar::MANIFEST)
            .into(),
        library_origins: artifacts
            .collect(MANIFEST_ORIGINS, scope())
            .allow_absent()
            .into(),
        navigation: navigation.into(),
        other_applications: others.into(),
        application_id: settings.checked_application_id().into(),
        version_code: settings.checked_version_code().into(),
        version_name: settings.common.full_version_name().into(),
        compile_sdk: target.android.platform().map(|it| Ok(it.level)).into(),
        target_sdk: (&settings.target_sdk).into(),
        debuggable: target.debuggable.into(),
        multidex: (&settings.multidex).into(),
        ..MergeManifest::default()
    };
    merge::manifest(target, task).map(drop)
}

fn link(target: &Target) -> Result<Linked> {
    let Target {
        variant,
        artifacts,
        settings,
        sdk,
        ..
    } = target;
    let of_aars = CompileAarResources {
        compiler: target.resource_compiler(&target.aars.parts(Usage::Runtime, aar::RES)),
        output: target.intermediate("compiled-aar-res").into(),
    };
    let of_aars = variant.register("compile{Variant}AarResources", of_aars)?;
    let of_projects = artifacts
        .collect(LIBRARY_RESOURCES, Usage::Runtime.scope())
        .allow_absent();
    let (_, own) = merge::resources(target)?;
    let common = LinkResources {
        manifest: artifacts.get(MANIFEST).into(),
        manifest_origins: target.manifest_origins().into(),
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
        main_dex_rules: folder.join("main-dex.pro").into(),
        ..common.clone()
    };
    let for_bundle = LinkResources {
        proto: true.into(),
        archive: folder.join("resources-proto.zip").into(),
        ..common
    };
    Ok(Linked {
        for_apk: variant.register("link{Variant}Resources", for_apk)?,
        for_bundle: variant.register("link{Variant}BundleResources", for_bundle)?,
    })
}

/// Lets other projects compile and run with the application's classes, as its tests' helpers do.
fn offer_classes(target: &Target) -> Result<()> {
    let name = format!("{}.jar", target.variant.project().name());
    let jar = PackFiles {
        files: target.module.classes_and_resources().into(),
        jar: target.intermediate(&name).into(),
        ..PackFiles::default()
    };
    let jar = target.variant.register("android/jar{Variant}", jar)?;
    target.artifacts.provide_from(JAR, &jar.jar)?;
    target.artifacts.provide(API_JAR, target.artifacts.get(JAR))
}

fn apk(target: &Target, payload: Payload, signer: Signer) -> Result<()> {
    let Target {
        variant, artifacts, ..
    } = target;
    let values = [
        ("project", variant.project().name()),
        ("variant", variant.name()),
        ("flavors", flavor_combination(variant)),
        ("build-type", target.build_type()),
    ];
    let package = PackageApk {
        manifest: artifacts.get(MANIFEST).into(),
        payload,
        base_name: target.base_name().into(),
        name_pattern: (&target.settings.apk_name).into(),
        name_values: BTreeMap::from(values.map(|(key, it)| (key.to_owned(), it.to_owned()))).into(),
        variant: variant.name().into(),
        signer,
        ..PackageApk::default()
    };
    let package = variant.register("package{Variant}", package)?;
    artifacts.provide_from(OUTPUTS, &package.output)?;
    artifacts.locate(OUTPUTS, target.output_folder("outputs/apk"))?;
    groups::lifecycle(target, "assemble", "Builds the APK", artifacts.get(OUTPUTS))
}

fn bundle(
    target: &Target,
    payload: Payload,
    mapping: &Provider<PathBuf>,
    signer: key::Choice,
) -> Result<()> {
    let Target {
        variant, artifacts, ..
    } = target;
    let bundle = PackageBundle {
        manifest: artifacts.get(MANIFEST).into(),
        payload,
        mapping: mapping.into(),
        debug_symbols: artifacts.get_all(NATIVE_DEBUG_METADATA).into(),
        bundletool: (&target.sdk.bundletool).into(),
        signer: signer.fields,
        ..PackageBundle::default()
    };
    let bundle = variant.register("package{Variant}Bundle", bundle)?;
    artifacts.provide_from(BUNDLE, &bundle.bundle)?;
    let note = if signer.has_key { "" } else { "-unsigned" };
    let place = format!(
        "outputs/bundle/{}/{}{note}.aab",
        variant.name(),
        target.base_name()
    );
    artifacts.locate(BUNDLE, target.module.build_path(place))?;
    groups::lifecycle(
        target,
        "bundle",
        "Builds the app bundle",
        artifacts.get(BUNDLE),
    )
}
