//! What a finished manifest says about its application. Later tasks ask the manifest, not the
//! settings, so that they agree with whatever a plugin or a source set put there.

use std::path::Path;

use tenon_android_manifest::xml::Name;
use tenon_plugin_api::prelude::*;

use crate::files;

/// From this API level, Android loads native libraries straight from the APK.
pub const LOADS_LIBRARIES_IN_PLACE: u32 = 23;
/// From this API level, Android loads any number of dex files by itself.
pub const HAS_MULTIDEX: u32 = 21;

pub struct Facts {
    pub package: String,
    pub version_code: Option<i64>,
    pub version_name: Option<String>,
    pub min_sdk: u32,
    /// Whether native libraries stay uncompressed, so that Android can load them from the APK.
    pub stores_native_libraries: bool,
    /// The same for dex files.
    pub stores_dex: bool,
}

impl Facts {
    pub fn read(path: &Path) -> Result<Self> {
        let root = files::read_xml(path, Path::new(""))?.root;
        let of_child = |child, attribute| root.child(child)?.value(&Name::android(attribute));
        let package = root.value(&Name::plain("package"));
        let min_sdk = of_child("uses-sdk", "minSdkVersion")
            .and_then(|it| it.parse().ok())
            .unwrap_or(1);
        Ok(Self {
            package: package
                .with_context(|| format!("<manifest> in {} has no package", path.display()))?
                .into(),
            version_code: root
                .value(&Name::android("versionCode"))
                .and_then(|it| it.parse().ok()),
            version_name: root.value(&Name::android("versionName")).map(Into::into),
            min_sdk,
            stores_dex: of_child("application", "useEmbeddedDex") == Some("true"),
            stores_native_libraries: of_child("application", "extractNativeLibs")
                .map_or(min_sdk >= LOADS_LIBRARIES_IN_PLACE, |it| it == "false"),
        })
    }
}
