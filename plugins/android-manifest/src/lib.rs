//! Merges the manifests of an Android module's source sets and libraries into one.
//!
//! [`merge()`] folds the files from the highest priority to the lowest. It reports every problem
//! that it finds, each with the files and lines involved, and never reads or writes a file itself.
//! The [`xml`] module, which keeps positions and namespaces, also serves for resource files.

#![forbid(unsafe_code)]

mod finish;
mod fold;
mod load;
mod markers;
mod node;
mod problem;
mod schema;
mod sdk;
pub mod xml;

use std::collections::BTreeMap;

pub use problem::{Problem, Problems};
use xml::{Document, Element};

/// The namespace of the platform's attributes.
pub const ANDROID: &str = "http://schemas.android.com/apk/res/android";
/// The namespace of merge markers and other notes for build tools.
pub const TOOLS: &str = "http://schemas.android.com/tools";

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
    /// The `package` of the result and the value of `${applicationId}`.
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
    fn application(&self) -> Option<&Application> {
        match &self.target {
            Target::Application(application) => Some(application),
            Target::Library => None,
        }
    }
}

/// Merges a module's own manifests and then its libraries', each list from the highest priority
/// to the lowest, and returns the `<manifest>` element of the result.
pub fn merge(
    settings: &Settings,
    source_sets: &[Document],
    libraries: &[Document],
) -> Result<Element, Problems> {
    let mut problems = Vec::new();
    let mut merged = node::Node::generated("manifest");
    for document in source_sets {
        if let Some(manifest) = load::source_set(document, settings, &mut problems) {
            fold::manifest(&mut merged, manifest, None, &mut problems);
        }
    }
    let levels = sdk::apply_levels(&mut merged, settings, &mut problems);
    for document in libraries {
        if let Some((package, mut manifest)) = load::library(document, settings, &mut problems) {
            sdk::admit_library(&levels, &package, &mut manifest, &mut problems);
            fold::manifest(&mut merged, manifest, Some(&package), &mut problems);
        }
    }
    let root = finish::manifest(merged, settings, &levels, &mut problems);
    if problems.is_empty() {
        Ok(root)
    } else {
        Err(Problems(problems))
    }
}
