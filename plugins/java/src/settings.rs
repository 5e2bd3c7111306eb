//! The `[java]` block, and the `java` block of the defaults, a build type or a flavor.

use std::collections::BTreeMap;

use tenon_jvm::settings::{JvmSettings, VariantSettings};
use tenon_plugin_api::prelude::*;

/// The name of both blocks.
pub const BLOCK: &str = "java";

/// How the project's Java is compiled, tested, packed and run.
#[derive(Extension)]
pub struct Java {
    /// The class that starts the application. Without one the project is a library.
    pub main_class: Property<String>,
    /// What the names of the project's archives start with. The default is the project's name.
    pub archive_name: Property<String>,
    /// More attributes for the jar's manifest.
    pub manifest: Property<BTreeMap<String, String>>,
    /// Options for the application's JVM, in `run` and in the start script.
    pub jvm_args: Property<Vec<String>>,
    /// System properties for the application, in `run` and in the start script.
    pub system_properties: Property<BTreeMap<String, String>>,
    /// The package of `BuildConfig`. Setting it has the class generated even without any
    /// `build-config` field. The default is the main class's package, else the project's group.
    pub build_config_package: Property<String>,
    /// More arguments for javadoc.
    pub javadoc_args: Property<Vec<String>>,
    /// The jar that holds the application with all that it needs.
    pub fat_jar: FatJar,
    #[flatten]
    pub jvm: JvmSettings,
}

/// The jar that holds the application with all that it needs.
#[derive(Extension)]
pub struct FatJar {
    /// Globs of the entries to leave out.
    pub exclude: Property<Vec<String>>,
    /// Makes it the project's only jar: what `jar` packs, `run` runs and the variant ships.
    #[default(false)]
    pub replaces_jar: Property<bool>,
}

/// What the defaults, a build type or a flavor may set for Java.
#[derive(Extension)]
pub struct JavaVariant {
    /// The class that starts the application, instead of the project's.
    pub main_class: Property<String>,
    /// Attributes for the jar's manifest, on top of the project's.
    pub manifest: Property<BTreeMap<String, String>>,
    /// Options for the application's JVM, after the project's.
    pub jvm_args: Property<Vec<String>>,
    /// System properties for the application, on top of the project's.
    pub system_properties: Property<BTreeMap<String, String>>,
    #[flatten]
    pub common: VariantSettings,
}
