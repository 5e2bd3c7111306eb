//! Registers the tasks that every JVM variant has, and wires them to its artifacts.
//!
//! Nothing here starts a JVM. Projects compile against each other's
//! [`API_JAR`] and run with each other's [`JAR`](tenon_plugin_jvm::JAR).

mod compilations;
mod compile;
mod fixtures;
mod releases;
mod resources;
mod suites;
mod tests;

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_plugin_api::Value;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{
    ALL_CLASSES, API_JAR, BUCKETS, CLASSES, COMPILE_CLASSPATH, Compilation, CompilationName,
    GENERATED_SOURCES, JDK, Jvm, RESOURCES, RUNTIME_CLASSPATH, SOURCES_JAR, SUPPLIED_ABI,
    SourceKind, Usage,
};

pub use self::compilations::declare_compilations;
use self::compilations::with_generated;
pub use self::suites::Suite;
pub use self::tests::CompiledTests;
use crate::settings::{JvmSettings, ReleaseSettings, VariantSettings};
use crate::sources::Sources;
use crate::tasks::{ExtractApi, GenerateBuildConfig, PackFiles};

/// Gives a project the `maven` plugin, the dependency buckets, and the
/// artifacts that all JVM projects have. Those of packaging are left to the caller.
pub fn declare(project: &Project) -> Result<()> {
    for (name, doc) in BUCKETS {
        project.add_bucket(name, doc)?;
    }
    project.apply_plugin("maven")?;
    for definition in [
        GENERATED_SOURCES.define("Folders of generated sources, compiled with the project's own."),
        (JDK.define("The `release` file in the folder of the project's JDK.")).allow_only([]),
        CLASSES.define("The project's compiled classes."),
        RESOURCES.define("The project's Java resources."),
        API_JAR.define("The classes without their code, for other projects to compile against."),
        SOURCES_JAR.define("The project's sources as a jar."),
        COMPILE_CLASSPATH.define("What the sources are compiled against."),
        RUNTIME_CLASSPATH.define("What the classes need to run."),
        ALL_CLASSES.define(
            "All that the application runs with: its classes, then its runtime class path.",
        ),
    ] {
        project.add_artifact(definition)?;
    }
    // The `base` plugin's would give way to a `[tasks.stopWorkers]` that only means to order this one.
    project
        .register_as("stopWorkers", "base/stop-workers", ())?
        .group("help")?
        .description("Stops the JVMs and other processes that are kept warm between builds.")?;
    Ok(())
}

/// One variant of a JVM project.
pub struct Module {
    /// The variant.
    pub variant: Variant,
    /// Its main compilation.
    pub main: Compilation,
    /// The project's settings.
    pub settings: JvmSettings,
    /// The variant's settings.
    pub levels: VariantSettings,
    /// Its JDK.
    pub jvm: Jvm,
    /// The files of its source sets.
    pub sources: Sources,
    /// What it makes for newer JVMs, if its plugin offers that.
    pub releases: Option<ReleaseSettings>,
    /// The Java version to compile for where the project names none, instead of the JDK's.
    pub default_release: Provider<u32>,
}

impl Module {
    /// The module of `variant`, whose per-variant block `block` holds the [`VariantSettings`].
    pub fn new(variant: &Variant, settings: &JvmSettings, block: &str) -> Result<Self> {
        let (project, custom) = (variant.project(), settings.source_sets.get()?);
        let jvm = Jvm::choosing(project, &settings.jdk)?;
        variant.artifacts().provide(JDK, &jvm.jdk)?;
        Ok(Module {
            variant: variant.clone(),
            main: Compilation::main(variant),
            settings: settings.clone(),
            levels: variant.block(block),
            jvm,
            sources: Sources::of(project.dir(), variant.source_sets(), &custom),
            releases: None,
            default_release: Provider::missing(),
        })
    }

    /// A path in the project's build folder.
    pub fn build_path(&self, path: impl AsRef<std::path::Path>) -> PathBuf {
        self.variant.project().build_dir().join(path)
    }

    /// The jars of the projects that a usage reaches and its libraries, in order.
    pub fn dependencies(&self, usage: Usage) -> Provider<Vec<PathBuf>> {
        match usage {
            Usage::Compile => self.compile_class_path(&self.main, |files| files),
            Usage::TestCompile => self.compile_class_path(&CompilationName::test(), |files| files),
            _ => usage.class_path().files(&self.variant),
        }
    }

    /// The final [`CLASSES`], followed by the final [`RESOURCES`].
    pub fn classes_and_resources(&self) -> Provider<Vec<PathBuf>> {
        let artifacts = self.variant.artifacts();
        artifacts
            .get_all(CLASSES)
            .plus(artifacts.get_all(RESOURCES))
    }

    /// Registers `extract{Variant}Api`, which makes [`API_JAR`] from [`CLASSES`].
    pub fn extract_api(&self) -> Result<TaskHandle<ExtractApi>> {
        let (variant, project) = (self.variant.name(), self.variant.project().name());
        let classes = (self.main.classes()).map(|folders| Ok(Files::from_iter(folders)));
        let among_resources = self.main.resources().map(|folders| {
            let trees = folders.into_iter().map(FileTree::new);
            Ok(Files::from_iter(trees.map(|it| it.include(["**/*.class"]))))
        });
        let task = ExtractApi {
            classes: classes.plus(among_resources).into(),
            supplied: self.variant.artifacts().get_all(SUPPLIED_ABI).into(),
            jar: self
                .build_path(format!("api/{variant}/{project}.jar"))
                .into(),
            ..ExtractApi::default()
        };
        let task = self.variant.register("extract{Variant}Api", task)?;
        self.variant.artifacts().provide_from(API_JAR, &task.jar)?;
        Ok(task)
    }

    /// Registers `generate{Variant}BuildConfig`. The caller adds its `sources` to
    /// [`GENERATED_SOURCES`].
    pub fn build_config(
        &self,
        package: Provider<String>,
    ) -> Result<TaskHandle<GenerateBuildConfig>> {
        let folder = format!("generated/build-config/{}", self.variant.name());
        let task = GenerateBuildConfig {
            package: package.into(),
            application_id: self.levels.full_application_id().into(),
            version_name: self.levels.full_version_name().into(),
            version_code: (&self.levels.version_code).into(),
            variant_fields: variant_fields(&self.variant).into(),
            fields: (&self.levels.build_config).into(),
            sources: self.build_path(folder).into(),
        };
        self.variant.register("generate{Variant}BuildConfig", task)
    }

    /// Registers `sources{Variant}Jar`, which makes [`SOURCES_JAR`] at `path`.
    pub fn sources_jar(&self, path: PathBuf) -> Result<()> {
        let mut files = with_generated(&self.main, &self.main.sources(SourceKind::JAVA)?);
        for (kind, settings) in SourceKind::declared(self.variant.project())? {
            if settings.sources_jar.get()? {
                files = files.plus(self.main.sources(kind)?);
            }
        }
        let task = PackFiles {
            files: (files.plus(self.main.sources(SourceKind::RESOURCES)?)).into(),
            folders: self.sources.moved_resources().into(),
            ..PackFiles::default()
        };
        let task = self.variant.register("sources{Variant}Jar", task)?;
        task.group("build")?
            .description("Packs the sources into a jar.")?;
        self.variant
            .artifacts()
            .provide_from(SOURCES_JAR, &task.jar)?;
        self.variant.artifacts().locate(SOURCES_JAR, path)
    }
}

/// The flavors of a variant that has a build type, as one name: `freeCn`, or nothing.
pub fn flavor_combination(variant: &Variant) -> &str {
    let (name, build_type) = (variant.name(), variant.build_type().unwrap_or_default());
    let end = name.len().saturating_sub(build_type.len());
    name.get(..end).unwrap_or_default()
}

/// The fields of `BuildConfig` that say which variant was built, under Android's names for them.
fn variant_fields(variant: &Variant) -> BTreeMap<String, Value> {
    let mut fields = BTreeMap::from([("DEBUG".to_owned(), Value::Bool(variant.is_debuggable()))]);
    fields.extend(
        variant
            .build_type()
            .map(|name| ("BUILD_TYPE".to_owned(), name.into())),
    );
    let flavors = variant.flavors();
    if !flavors.is_empty() {
        fields.insert("FLAVOR".to_owned(), flavor_combination(variant).into());
    }
    if flavors.len() > 1 {
        for (dimension, flavor) in flavors {
            fields.insert(
                format!("FLAVOR_{}", dimension.replace('-', "_")),
                flavor.as_str().into(),
            );
        }
    }
    fields
}
