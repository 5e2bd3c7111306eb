//! The `[android]` block, and the `android` block of the defaults, a build type or a flavor.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_jvm::build_config::is_qualified_name;
use tenon_jvm::settings::VariantSettings;
use tenon_plugin_api::prelude::*;

/// The name of both blocks.
pub const BLOCK: &str = "android";
/// The highest version code that Google Play takes.
const MAX_VERSION_CODE: u32 = 2_100_000_000;

/// What holds for every variant of an Android project.
#[derive(Extension)]
pub struct Android {
    /// The package of `R` and `BuildConfig`, and of relative class names in the manifests.
    #[required]
    pub namespace: Property<String>,
    /// The API level to compile against.
    #[required]
    pub compile_sdk: Property<u32>,
    /// The version of the SDK's build tools. The default is the newest that is installed.
    pub build_tools: Property<String>,
    /// The jar of bundletool. The default is the newest in the SDK's folder `bundletool`.
    pub bundletool: Property<PathBuf>,
    /// Whether to generate the class `BuildConfig`.
    #[default(true)]
    pub generate_build_config: Property<bool>,
}

/// What the defaults, a build type or a flavor may set.
#[derive(Extension)]
pub struct AndroidVariant {
    #[flatten]
    pub common: VariantSettings,
    /// The lowest API level that the code runs on.
    pub min_sdk: Property<u32>,
    /// The API level whose behavior the application expects.
    pub target_sdk: Property<u32>,
    /// Whether a debugger may attach. The default is the build type's `debuggable`.
    pub debuggable: Property<bool>,
    /// The values of `${name}` in manifests.
    pub manifest_placeholders: Property<BTreeMap<String, String>>,
    /// Resources by `type/name`, or by name alone for a string.
    pub res_values: Property<BTreeMap<String, String>>,
    /// The locales to keep, such as `en` and `zh-rCN`. The default is all.
    pub locales: Property<Vec<String>>,
    /// The ABIs whose native libraries are packaged. The default is all.
    pub abis: Property<Vec<String>>,
    /// Whether R8 shrinks, optimizes and obfuscates an application.
    #[default(false)]
    pub minify: Property<bool>,
    /// Rule files for R8, on top of the default rules.
    pub rule_files: Property<Vec<PathBuf>>,
    /// A library's rule files for R8 in the applications that use it.
    pub consumer_rule_files: Property<Vec<PathBuf>>,
    /// Which Java resources and native libraries are packaged, and how.
    pub packaging: Packaging,
    /// The key that signs an application.
    pub signing: Signing,
}

/// Globs of paths inside the APK.
#[derive(Extension)]
pub struct Packaging {
    /// Files to leave out.
    pub excludes: Property<Vec<String>>,
    /// Files of which the first is taken, where libraries have different ones.
    pub pick_firsts: Property<Vec<String>>,
    /// Files that are joined, where libraries have different ones.
    pub merges: Property<Vec<String>>,
    /// Endings of the names of files that stay uncompressed, such as `.db`.
    pub no_compress: Property<Vec<String>>,
}

/// A signing key. What is left out here may come from the property `signing.<key>` or the
/// environment variable `ANDROID_SIGNING_<KEY>`.
#[derive(Extension)]
pub struct Signing {
    /// The key store.
    pub store_file: Property<PathBuf>,
    /// The store's password.
    pub store_password: Property<Secret>,
    /// The key's name, if the store has several.
    pub key_alias: Property<String>,
    /// The key's password, if it is not the store's.
    pub key_password: Property<Secret>,
    /// Whether to sign with the debug key. The default is to do so for a debuggable variant without
    /// a `store-file`.
    pub debug_key: Property<bool>,
}

impl Android {
    pub fn check(&self) -> Result<()> {
        match self.namespace.get_optional()? {
            Some(name) if !is_qualified_name(&name) => Err(self.namespace.error(format!(
                "`{name}` is not a Java package; write one like com.example.app"
            ))),
            _ => Ok(()),
        }
    }
}

impl AndroidVariant {
    /// The application ID with its suffixes, if Android would accept it.
    pub fn checked_application_id(&self) -> Provider<String> {
        let setting = self.common.application_id.clone();
        self.common
            .full_application_id()
            .map(move |id| {
                match is_application_id(&id) {
            true => Ok(id),
            false => Err(setting.error(format!(
                "`{id}` is not an application ID; write two or more names with dots between them, \
                 each of ASCII letters, digits and `_` and led by a letter"
            ))),
        }
            })
    }

    /// The version code, if Android would accept it.
    pub fn checked_version_code(&self) -> Provider<u32> {
        let setting = self.common.version_code.clone();
        self.common.version_code.map(move |code| {
            let fitting = u32::try_from(code)
                .ok()
                .filter(|it| (1..=MAX_VERSION_CODE).contains(it));
            fitting.ok_or_else(|| {
                setting.error(format!(
                    "the version code is {code}; use one from 1 to {MAX_VERSION_CODE}"
                ))
            })
        })
    }
}

pub fn is_application_id(id: &str) -> bool {
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    id.contains('.') && id.split('.').all(is_name)
}
