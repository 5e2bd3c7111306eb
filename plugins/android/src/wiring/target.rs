//! One variant of an Android project: its settings, tools, libraries and the names of its files.

use std::path::PathBuf;

use tenon_jvm::jdk::Jdk;
use tenon_jvm::module::{Module, flavor_combination};
use tenon_jvm::settings::JvmSettings;
use tenon_plugin_api::Artifacts;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::Jvm;
use tenon_plugin_jvm::Usage;

use super::aars::{Aars, Paths};
use super::sdk_tools::SdkTools;
use super::{pre_build, tools};
use crate::settings::{Android, AndroidVariant, BLOCK};
use crate::tasks::resources::Compiler;

/// The newest class files that the D8 of every supported build tools reads.
const DEFAULT_RELEASE: u32 = 17;

/// One variant of an Android project.
pub struct Target {
    pub variant: Variant,
    pub artifacts: Artifacts,
    pub module: Module,
    pub android: Android,
    pub settings: AndroidVariant,
    pub debuggable: bool,
    /// Whether it is the project's first variant, which stands for all where one is enough.
    pub is_first: bool,
    pub sdk: SdkTools,
    /// The libraries to compile and run with.
    pub aars: Aars,
    /// An empty list that is known once `preBuild` has run.
    pub prepared: Paths,
    /// The plugins' folder in Tenon's user home.
    pub user_folder: PathBuf,
}

impl Target {
    pub fn new(
        variant: &Variant,
        android: &Android,
        jvm: &JvmSettings,
        is_first: bool,
    ) -> Result<Self> {
        let (project, settings) = (variant.project(), variant.block::<AndroidVariant>(BLOCK));
        let mut module = Module::new(variant, jvm, BLOCK)?;
        module.default_release = module
            .jvm
            .jdk
            .map(|file| Ok(Jdk::of_release_file(&file)?.feature().min(DEFAULT_RELEASE)));

        let build = project.build()?;
        let user_folder = build.user_home().join("android");
        let unpacked = intermediate(variant, "aars");
        let mut sdk = SdkTools::new(project, android);
        sdk.d8 = tools::d8(variant, &sdk.d8);
        Ok(Self {
            variant: variant.clone(),
            artifacts: variant.artifacts(),
            is_first,
            debuggable: settings
                .debuggable
                .get_optional()?
                .unwrap_or(variant.is_debuggable()),
            aars: Aars::new(variant, "unpack{Variant}Aars", &module.main, &sdk, unpacked)?,
            sdk,
            prepared: pre_build::register(variant)?,
            android: android.clone(),
            module,
            settings,
            user_folder,
        })
    }

    /// The files or folders `name` of the source sets, from the highest priority to the lowest.
    pub fn sources(&self, name: &str) -> Paths {
        Paths::of(self.variant.source_dirs(name)).plus(&self.prepared)
    }

    /// A place for something that only later tasks read.
    pub fn intermediate(&self, kind: &str) -> PathBuf {
        intermediate(&self.variant, kind)
    }

    pub fn manifest_origins(&self) -> PathBuf {
        self.intermediate("manifest-origins.json")
    }

    /// The variant's folder below `parent` in the build folder: `parent/freeCn/debug`.
    pub fn output_folder(&self, parent: &str) -> PathBuf {
        let parent = self.module.build_path(parent);
        parent
            .join(flavor_combination(&self.variant))
            .join(self.build_type())
    }

    pub fn root(&self) -> Property<PathBuf> {
        self.variant.project().root_dir().into()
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
            .allow_absent()
            .plus(self.aars.parts(usage, part))
    }

    /// The fields of a task that runs JVM tools.
    pub fn jvm(&self) -> Jvm {
        self.module.jvm.clone()
    }

    /// The fields of a task that compiles these `res` folders.
    pub fn resource_compiler(&self, folders: &Paths) -> Compiler {
        Compiler {
            folders: folders.into(),
            aapt2: (&self.sdk.aapt2).into(),
            crunch: (!self.debuggable).into(),
        }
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
