//! The `[android]` block, and the `android` block of the defaults, a build type or a flavor.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_jvm::build_config::is_qualified_name;
use tenon_jvm::settings::{VariantSettings, is_set};
use tenon_plugin_api::prelude::*;

use crate::platform::{CompileSdk, Platform};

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
    /// The platform to compile against: an API level, or a name such as "36.1" or "34-ext10".
    #[required]
    pub compile_sdk: Property<CompileSdk>,
    /// The version of the SDK's build tools. The default is the newest that is installed.
    pub build_tools: Property<String>,
    /// The version of D8 and R8, from Google's repository. The default is the build tools' own.
    pub r8: Property<String>,
    /// The jar of bundletool. The default is the newest in the SDK's folder `bundletool`.
    pub bundletool: Property<PathBuf>,
    /// Whether to generate the class `BuildConfig`.
    #[default(true)]
    pub generate_build_config: Property<bool>,
    /// How unit tests see Android.
    pub unit_tests: UnitTests,
    /// What lint checks. With any key set here, lint is part of `check`.
    pub lint: Lint,
}

/// How unit tests see Android.
#[derive(Extension)]
pub struct UnitTests {
    /// Whether the platform's methods return 0, `false` or `null`, instead of throwing.
    #[default(false)]
    pub return_default_values: Property<bool>,
}

/// What lint checks, and what becomes of its findings. Lists hold the IDs of issues.
#[derive(Extension)]
pub struct Lint {
    /// Whether `check` runs lint. The default is to do so if any other key here is set.
    pub check: Property<bool>,
    /// The version of lint, from Google's repository.
    pub version: Property<String>,
    /// A file of findings to pass over, which `updateLintBaseline` writes.
    pub baseline: Property<PathBuf>,
    /// Lint's own settings file. The default is the project's `lint.xml`.
    pub config: Property<PathBuf>,
    /// Issues to check besides the usual ones.
    pub enable: Property<Vec<String>>,
    /// Issues not to check.
    pub disable: Property<Vec<String>>,
    /// Issues that are errors.
    pub errors: Property<Vec<String>>,
    /// Issues that are only warnings.
    pub warnings: Property<Vec<String>>,
    /// Whether every warning is an error.
    pub warnings_as_errors: Property<bool>,
    /// Whether errors fail the task, as they do by default.
    pub abort_on_error: Property<bool>,
    /// The largest heap of lint's JVM, in MiB.
    #[default(2048)]
    pub heap_mib: Property<u32>,
}

impl Lint {
    /// Whether the project has said anything about lint.
    pub fn is_configured(&self) -> bool {
        let lists = [&self.enable, &self.disable, &self.errors, &self.warnings];
        let switches = [&self.check, &self.warnings_as_errors, &self.abort_on_error];
        is_set(&self.version)
            || is_set(&self.baseline)
            || is_set(&self.config)
            || lists.into_iter().any(|it| is_set(it))
            || switches.into_iter().any(|it| is_set(it))
    }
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
    /// Whether R8 also removes the resources that the minified code does not use.
    #[default(false)]
    pub shrink_resources: Property<bool>,
    /// Whether an application may have several dex files below API level 21.
    #[default(false)]
    pub multidex: Property<bool>,
    /// Rule files for further classes that must be in the first dex file.
    pub multidex_keep_files: Property<Vec<PathBuf>>,
    /// The APK's file name, in which `{project}`, `{variant}`, `{flavors}`, `{build-type}`,
    /// `{application-id}`, `{version-name}` and `{version-code}` are filled in.
    pub apk_name: Property<String>,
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
    /// The key store. An empty text, as from a variable that is not set, names none.
    pub store_file: Property<KeyStore>,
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

/// The value of `store-file`.
#[derive(Clone, Data)]
pub enum KeyStore {
    File(PathBuf),
    /// An empty text is no path, and arrives as a list of itself. As a `String`, every path would be
    /// taken for text.
    Blank(Vec<String>),
}

impl Signing {
    /// The key store that the block names.
    pub fn stated_store(&self) -> Result<Option<PathBuf>> {
        match self.store_file.get_optional()? {
            Some(KeyStore::File(path)) => Ok(Some(path)),
            Some(KeyStore::Blank(texts)) if !texts.concat().is_empty() => {
                Err(self.store_file.error("expected one path"))
            }
            _ => Ok(None),
        }
    }
}

impl Android {
    /// The platform that `compile-sdk` names.
    pub fn platform(&self) -> Provider<Platform> {
        let setting = self.compile_sdk.clone();
        (self.compile_sdk)
            .map(move |it| Platform::of(&it).map_err(|error| setting.error(error.to_string())))
    }

    pub fn check(&self) -> Result<()> {
        self.platform().get_optional()?;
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
