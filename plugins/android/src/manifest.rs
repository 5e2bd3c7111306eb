//! What a finished manifest says about its application. Later tasks ask the manifest, not the
//! settings, so that they agree with whatever a plugin or a source set put there.

use std::path::Path;

use tenon_android_manifest::xml::Name;
use tenon_plugin_api::prelude::*;

use crate::files;

pub struct Facts {
    pub package: String,
    pub version_code: Option<i64>,
    pub version_name: Option<String>,
    pub min_sdk: u32,
    /// Whether the installer copies native libraries out of the APK. If not, they must be stored.
    pub extracts_native_libraries: bool,
}

impl Facts {
    pub fn read(path: &Path) -> Result<Self> {
        let root = files::read_xml(path, Path::new(""))?.root;
        let of_child = |child, attribute| root.child(child)?.value(&Name::android(attribute));
        let package = root.value(&Name::plain("package"));
        Ok(Self {
            package: package
                .with_context(|| format!("<manifest> in {} has no package", path.display()))?
                .into(),
            version_code: root
                .value(&Name::android("versionCode"))
                .and_then(|it| it.parse().ok()),
            version_name: root.value(&Name::android("versionName")).map(Into::into),
            min_sdk: of_child("uses-sdk", "minSdkVersion")
                .and_then(|it| it.parse().ok())
                .unwrap_or(1),
            extracts_native_libraries: of_child("application", "extractNativeLibs")
                != Some("false"),
        })
    }
}
