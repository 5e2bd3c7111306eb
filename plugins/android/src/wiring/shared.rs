//! What applications and libraries have in common: settings, Java code, own resources and tests.

use std::path::PathBuf;

use tenon_jvm::jdk::Jdk;
use tenon_jvm::module::{self, Module};
use tenon_jvm::settings::JvmSettings;
use tenon_jvm_keys::{
    ALL_CLASSES, API_JAR, CLASSES, COMPILE_CLASSPATH, GENERATED_SOURCES, JAR, MANIFEST, OUTPUTS,
    RUNTIME_CLASSPATH, Usage,
};
use tenon_plugin_api::Artifacts;
use tenon_plugin_api::prelude::*;

use super::aars::Aars;
use super::sdk_tools::SdkTools;
use crate::keys::{ASSETS, GENERATED_RES, JNI_LIBS, LIBRARY_SYMBOLS};
use crate::packaging::aar;
use crate::settings::{Android, AndroidVariant, BLOCK};
use crate::tasks::content::{MergeAssets, MergeContent};
use crate::tasks::manifest::MergeManifest;
use crate::tasks::resources::{CompileResources, GenerateResValues};
use crate::tasks::symbols::GenerateR;

pub type Paths = Provider<Vec<PathBuf>>;

/// The newest class files that the D8 of every supported build tools reads.
const DEFAULT_RELEASE: u32 = 17;

/// Gives a project the blocks and artifacts of both plugins, and has `wire` set up each variant.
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
    tenon_jvm::sources::warn_of_unknown(project, &jvm.source_sets)?;
    project.add_variant_block::<AndroidVariant>(BLOCK)?;
    project.dsl().enable()?;
    for definition in [
        MANIFEST
            .define("The merged manifest.")
            .file_name(aar::MANIFEST),
        OUTPUTS.define("The folder of the APK or AAR, with its metadata file."),
        GENERATED_RES
            .define("Folders of generated resources, which override those of the source sets."),
        ASSETS.define(
            "The merged assets, then added folders. A later folder overrides an earlier one.",
        ),
        JNI_LIBS.define("The project's folders of native libraries."),
    ] {
        project.add_artifact(definition)?;
    }
    let checked = android.clone();
    project.after_evaluate(move |_| checked.check())?;
    project.on_variants(move |variant| wire(&Target::new(variant, &android, &jvm)?))
}

/// One variant of an Android project.
pub struct Target {
    pub variant: Variant,
    pub artifacts: Artifacts,
    pub module: Module,
    pub android: Android,
    pub settings: AndroidVariant,
    pub debuggable: bool,
    pub sdk: SdkTools,
    /// The libraries to compile and run with.
    pub aars: Aars,
    /// The plugins' folder in Tenon's user home.
    pub user_folder: PathBuf,
    /// Where the work on single libraries is kept. It is missing while the build cache is off.
    pub store: Provider<PathBuf>,
}

impl Target {
    fn new(variant: &Variant, android: &Android, jvm: &JvmSettings) -> Result<Self> {
        let (project, settings) = (variant.project(), variant.block::<AndroidVariant>(BLOCK));
        let mut module = Module::new(variant, jvm, BLOCK)?;
        let default_release = module.toolchain.jdk.map(|file| {
            Ok(Jdk::at(&file.with_file_name(""))?
                .feature()
                .min(DEFAULT_RELEASE))
        });
        module.settings.release = jvm.release.or_else(default_release).into();

        let (build, usages) = (project.build()?, [Usage::Runtime, Usage::Compile]);
        let user_folder = build.user_home().join("android");
        let unpacked = intermediate(variant, "aars");
        Ok(Self {
            variant: variant.clone(),
            artifacts: variant.artifacts(),
            debuggable: settings
                .debuggable
                .get_optional()?
                .unwrap_or(variant.is_debuggable()),
            sdk: SdkTools::new(project, android),
            aars: Aars::new(
                variant,
                "unpack{Variant}Aars",
                usages,
                &android.compile_sdk,
                unpacked,
            )?,
            store: match build.uses_cache() {
                true => Provider::of(user_folder.join("store")),
                false => Provider::missing(),
            },
            android: android.clone(),
            module,
            settings,
            user_folder,
        })
    }

    /// A place for something that only later tasks read.
    pub fn intermediate(&self, kind: &str) -> PathBuf {
        intermediate(&self.variant, kind)
    }

    pub fn root(&self) -> Property<PathBuf> {
        self.variant.project().root_dir().into()
    }

    /// The flavors as one name: `freeCn`, or nothing.
    pub fn flavor_combination(&self) -> &str {
        let name = self.variant.name();
        name.get(..name.len().saturating_sub(self.build_type().len()))
            .unwrap_or_default()
    }

    pub fn build_type(&self) -> &str {
        self.variant.build_type().unwrap_or_default()
    }

    /// The name of an output without its extension: `app-free-cn-debug`.
    pub fn base_name(&self) -> String {
        let flavors = self
            .variant
            .flavors()
            .iter()
            .map(|(_, flavor)| flavor.as_str());
        let parts: Vec<_> = [self.variant.project().name()]
            .into_iter()
            .chain(flavors)
            .chain([self.build_type()])
            .collect();
        parts.join("-")
    }

    /// An artifact of the projects that a usage reaches, followed by the same part of its AARs.
    pub fn of_libraries<K, N>(
        &self,
        usage: Usage,
        artifact: Artifact<K, N>,
        part: &'static str,
    ) -> Paths
    where
        K: tenon_plugin_api::kind::Kind,
        N: tenon_plugin_api::kind::Count,
    {
        self.artifacts
            .collect(artifact, usage.scope())
            .plus(self.aars.parts(usage, part))
    }

    /// Registers the task that makes [`MANIFEST`]. `task` holds what only one kind of project has.
    pub fn manifest(&self, task: MergeManifest) -> Result<TaskHandle<MergeManifest>> {
        let task = MergeManifest {
            own: self.variant.source_dirs(aar::MANIFEST).into(),
            namespace: (&self.android.namespace).into(),
            min_sdk: (&self.settings.min_sdk).into(),
            placeholders: (&self.settings.manifest_placeholders).into(),
            root: self.root(),
            ..task
        };
        let task = self.variant.register("process{Variant}Manifest", task)?;
        self.artifacts.provide_from(MANIFEST, &task.merged)?;
        Ok(task)
    }

    /// Compiles the project's own resources. Gives their source folders and the compiled folder.
    pub fn resources(&self) -> Result<(Paths, Provider<PathBuf>)> {
        let output = self
            .module
            .build_path("generated/res-values")
            .join(self.variant.name())
            .into();
        let values = GenerateResValues {
            values: (&self.settings.res_values).into(),
            output,
        };
        let values = self
            .variant
            .register("generate{Variant}ResValues", values)?;
        self.artifacts.provide_from(GENERATED_RES, &values.output)?;

        let folders = self
            .artifacts
            .get_all(GENERATED_RES)
            .plus(self.variant.source_dirs(aar::RES));
        let compile = CompileResources {
            folders: (&folders).into(),
            aapt2: (&self.sdk.aapt2).into(),
            crunch: (!self.debuggable).into(),
            root: self.root(),
            output: self.intermediate("compiled-res").into(),
        };
        Ok((
            folders,
            self.variant
                .register("compile{Variant}Resources", compile)?
                .output
                .provider(),
        ))
    }

    /// Registers the task that makes [`ASSETS`] of the project's own and those of `libraries`.
    pub fn assets(&self, libraries: Paths) -> Result<()> {
        let folders = Paths::of(self.variant.source_dirs(aar::ASSETS))
            .plus(libraries)
            .into();
        let merge = self.variant.register(
            "merge{Variant}Assets",
            MergeAssets {
                folders,
                ..Default::default()
            },
        )?;
        self.artifacts.provide_from(ASSETS, &merge.output)
    }

    /// Registers the merge of the project's native libraries with whatever else `task` holds.
    pub fn content(&self, task: MergeContent) -> Result<TaskHandle<MergeContent>> {
        self.artifacts
            .provide(JNI_LIBS, self.variant.source_dirs("jniLibs"))?;
        let (packaging, folder) = (&self.settings.packaging, self.intermediate("content"));
        let task = MergeContent {
            own_native: self.artifacts.get_all(JNI_LIBS).into(),
            abis: (&self.settings.abis).into(),
            excludes: (&packaging.excludes).into(),
            pick_firsts: (&packaging.pick_firsts).into(),
            merges: (&packaging.merges).into(),
            resources: folder.join("java-resources.zip").into(),
            native: folder.join("native.zip").into(),
            ..task
        };
        self.variant.register("merge{Variant}Content", task)
    }

    /// Registers a task that writes valueless `R` classes for the libraries of `tables`.
    pub fn r_classes(
        &self,
        template: &str,
        folder: &str,
        tables: Paths,
    ) -> Result<Provider<PathBuf>> {
        let task = GenerateR {
            tables: tables.into(),
            jar: self.intermediate(folder).join("R.jar").into(),
        };
        Ok(self.variant.register(template, task)?.jar.provider())
    }

    /// Compiles the Java code against `r_jar`. `packaged` is what the project ships besides its classes.
    pub fn java(&self, r_jar: &Provider<PathBuf>, packaged: Paths) -> Result<()> {
        let artifacts = self.artifacts;
        let libraries = |of_projects, usage: Usage| {
            artifacts
                .collect(of_projects, usage.scope())
                .plus(self.aars.jars(usage))
        };
        let platform = self.sdk.platform.to_list();
        artifacts.provide(
            COMPILE_CLASSPATH,
            platform
                .plus(r_jar.to_list())
                .plus(libraries(API_JAR, Usage::Compile)),
        )?;
        artifacts.provide(
            RUNTIME_CLASSPATH,
            packaged.plus(libraries(JAR, Usage::Runtime)),
        )?;
        artifacts.provide(
            ALL_CLASSES,
            artifacts
                .get_all(CLASSES)
                .plus(artifacts.get_all(RUNTIME_CLASSPATH)),
        )?;
        if self.android.generate_build_config.get()? {
            let task = self
                .module
                .build_config(self.android.namespace.provider())?;
            if self.debuggable != self.variant.is_debuggable() {
                task.variant_fields
                    .put("DEBUG", tenon_plugin_api::Value::Bool(self.debuggable))?;
            }
            artifacts.provide_from(GENERATED_SOURCES, &task.sources)?;
        }
        self.module.compile()?;
        self.module.resources("process{Variant}JavaRes")?;
        self.unit_tests(r_jar)
    }

    fn unit_tests(&self, r_jar: &Provider<PathBuf>) -> Result<()> {
        if !self.variant.has_tests() {
            return Ok(());
        }
        let (usages, unpacked) = (
            [Usage::TestRuntime, Usage::TestCompile],
            self.intermediate("test-aars"),
        );
        let aars = Aars::new(
            &self.variant,
            "unpack{Variant}TestAars",
            usages,
            &self.android.compile_sdk,
            unpacked,
        )?;
        let tables = self
            .artifacts
            .collect(LIBRARY_SYMBOLS, Usage::TestRuntime.scope());
        let other_r = self.r_classes(
            "generate{Variant}TestR",
            "test-r",
            tables.plus(aars.parts(Usage::TestRuntime, aar::TABLE)),
        )?;
        // The platform comes last, because it has stubs of JUnit 3 and of org.json that throw.
        let class_path = |of_projects, usage: Usage| {
            let libraries = self
                .artifacts
                .collect(of_projects, usage.scope())
                .plus(aars.jars(usage));
            r_jar
                .to_list()
                .plus(other_r.to_list())
                .plus(libraries)
                .plus(self.sdk.platform.to_list())
        };
        self.module.tests(
            class_path(API_JAR, Usage::TestCompile),
            class_path(JAR, Usage::TestRuntime),
        )?;
        let test = self.variant.task("test{Variant}");
        self.variant
            .group_task("test{Variant}UnitTest")?
            .depends_on(&test)?;
        self.join_groups("test", "verification", "Runs the unit tests", &test)
    }

    /// Registers `<verb>{Variant}` as a group that needs `output`, and makes it part of `<verb>`.
    pub fn lifecycle(&self, verb: &str, does: &str, output: Provider<PathBuf>) -> Result<()> {
        let task = self.variant.group_task(&format!("{verb}{{Variant}}"))?;
        task.group("build")?
            .description(format!("{does} of {}.", self.variant.name()))?
            .depends_on(output)?;
        let all = self.variant.project().group_task(verb)?;
        all.group("build")?
            .description(format!("{does} of every variant."))?
            .depends_on(&task)?;
        self.join_groups(verb, "build", does, &task)
    }

    /// Makes `task` part of the groups of its build type, its flavors and their combination.
    fn join_groups(&self, verb: &str, heading: &str, does: &str, task: &TaskHandle) -> Result<()> {
        let mut names: Vec<_> = self
            .variant
            .flavors()
            .iter()
            .map(|(_, flavor)| flavor.as_str())
            .collect();
        if names.len() > 1 {
            names.push(self.flavor_combination());
        }
        if !names.is_empty() {
            names.push(self.build_type());
        }
        for name in names {
            let mut capitalized = name.to_owned();
            if let Some(first) = capitalized.get_mut(..1) {
                first.make_ascii_uppercase();
            }
            let group = self
                .variant
                .project()
                .group_task(&format!("{verb}{capitalized}"))?;
            group
                .group(heading)?
                .description(format!("{does} of every {name} variant."))?
                .depends_on(task)?;
        }
        Ok(())
    }
}

fn intermediate(variant: &Variant, kind: &str) -> PathBuf {
    variant
        .project()
        .build_dir()
        .join("intermediates/android")
        .join(variant.name())
        .join(kind)
}
