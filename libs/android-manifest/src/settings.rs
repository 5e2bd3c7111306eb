//! What the build tells the merger about a module.

use std::collections::BTreeMap;

/// What the merged manifest is for.
#[derive(Clone, Debug)]
pub enum Target {
    /// An application: markers are removed and every placeholder needs a value.
    Application(Application),
    /// A library: markers and unknown placeholders stay, for the application's merge.
    Library,
}

/// The build settings that only an application's manifest receives.
#[derive(Clone, Debug, Default)]
pub struct Application {
    /// The `package` of the result and the value of `${applicationId}` and `${packageName}`.
    pub id: String,
    /// Replaces `android:versionCode`.
    pub version_code: Option<u32>,
    /// Replaces `android:versionName`.
    pub version_name: Option<String>,
    /// Replaces `android:targetSdkVersion`.
    pub target_sdk: Option<u32>,
    /// Sets `android:debuggable`.
    pub debuggable: bool,
    /// The value of `android:extractNativeLibs` where no source set states one.
    pub extract_native_libs: Option<bool>,
}

/// The build settings of the module whose manifests are merged.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The package that relative class names in the module's own manifests belong to.
    pub namespace: String,
    /// Replaces `android:minSdkVersion`.
    pub min_sdk: Option<u32>,
    /// The values of `${name}` in attributes.
    pub placeholders: BTreeMap<String, String>,
    /// What the result is for.
    pub target: Target,
}

impl Settings {
    pub(crate) fn application(&self) -> Option<&Application> {
        match &self.target {
            Target::Application(application) => Some(application),
            Target::Library => None,
        }
    }
}
