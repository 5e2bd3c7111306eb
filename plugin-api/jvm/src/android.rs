//! The artifacts that only Android projects have.

use tenon_plugin_api::prelude::*;

/// Whether the project is an Android application or library.
pub fn is_android(project: &Project) -> Result<bool> {
    Ok(project.has_plugin("android.application")? || project.has_plugin("android.library")?)
}

// In each of these three lists, a later folder overrides an earlier one.

/// Folders of generated resources, which override those of the source sets.
pub const GENERATED_RES: Artifact<Dir, Multiple> = Artifact::new("generated-res");
/// The merged assets, then the folders that plugins add.
pub const ASSETS: Artifact<Dir, Multiple> = Artifact::new("assets");
/// The project's own folders of `<ABI>/<name>.so`.
pub const JNI_LIBS: Artifact<Dir, Multiple> = Artifact::new("jni-libs");
/// An application's signed app bundle.
pub const BUNDLE: Artifact<RegularFile> = Artifact::new("bundle");
/// Folders of `<ABI>/<name>.so.dbg` and `.so.sym`, which go into the app bundle so that Google Play
/// can make native crashes readable. A later folder overrides an earlier one.
pub const NATIVE_DEBUG_METADATA: Artifact<Dir, Multiple> =
    Artifact::new("android/native-debug-metadata");
/// R8's map from the original names to those in a minified application.
pub const MAPPING: Artifact<RegularFile> = Artifact::new("mapping");
/// An application's rule files for the classes that must be in its first dex file, below API level 21.
pub const MULTIDEX_KEEP_RULES: Artifact<RegularFile, Multiple> =
    Artifact::new("android/multidex-keep-rules");

/// A library's final manifest. `manifest` would also collect those of plain Java projects.
pub const LIBRARY_MANIFEST: Artifact<RegularFile> = Artifact::new("library-manifest");
/// Where the attributes of a library's manifest were written.
pub const MANIFEST_ORIGINS: Artifact<RegularFile> = Artifact::new("library-manifest-origins");
/// A library's resources as aapt2 compiled them.
pub const LIBRARY_RESOURCES: Artifact<Dir> = Artifact::new("library-resources");
/// A library's hand-written `res` folders, from the highest priority to the lowest.
pub const LIBRARY_RES_SOURCES: Artifact<Dir, Multiple> =
    Artifact::new("android/library-res-sources");
/// The jar of lint checks that a library gives to its users, if it has one.
pub const LIBRARY_LINT_CHECKS: Artifact<RegularFile, Multiple> =
    Artifact::new("android/library-lint-checks");
/// A library's final assets, from the highest priority to the lowest.
pub const LIBRARY_ASSETS: Artifact<Dir, Multiple> = Artifact::new("library-assets");
/// A library's merged native libraries, as a zip with the folder `lib/`.
pub const LIBRARY_NATIVE: Artifact<RegularFile> = Artifact::new("library-native");
/// A library's package and the fields of its class `R`.
pub const LIBRARY_SYMBOLS: Artifact<RegularFile> = Artifact::new("library-symbols");
/// The rule files that a library gives to R8 in each application that uses it.
pub const CONSUMER_RULES: Artifact<RegularFile, Multiple> = Artifact::new("consumer-rules");
