//! Merges a variant's manifests with its settings.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_android_manifest::{Application, Settings, Target, merge};
use tenon_plugin_api::prelude::*;

use crate::files::{self, existing};
use crate::manifest::LOADS_LIBRARIES_IN_PLACE;
use crate::origins::Origins;

/// Merges the manifests of the source sets and of the libraries.
#[derive(Task)]
pub struct MergeManifest {
    /// The source sets' manifests, from the highest priority to the lowest.
    pub own: InputFiles,
    /// The libraries' manifests, in the same order.
    pub libraries: InputFiles,
    /// What the library projects wrote as `origins`.
    pub library_origins: InputFiles,
    pub namespace: Property<String>,
    /// Unset for a library.
    pub application_id: Property<String>,
    pub version_code: Property<u32>,
    pub version_name: Property<String>,
    pub min_sdk: Property<u32>,
    pub compile_sdk: Property<u32>,
    pub target_sdk: Property<u32>,
    #[default(false)]
    pub debuggable: Property<bool>,
    pub placeholders: Property<BTreeMap<String, String>>,
    /// Messages name files relative to this folder.
    #[internal]
    pub root: Property<PathBuf>,
    pub merged: OutputFile,
    /// For a library: where each attribute was written.
    pub origins: OutputFile,
}

impl Action for MergeManifest {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let root = self.root.get()?;
        let read = |input| {
            existing(input)?
                .iter()
                .map(|path| files::read_xml(path, &root))
                .collect::<Result<Vec<_>>>()
        };
        let (own, min_sdk) = (read(&self.own)?, self.min_sdk.get_optional()?);
        let target = match self.application_id.get_optional()? {
            None => Target::Library,
            Some(_) if own.is_empty() => {
                let main = task.project_dir().join("src/main/AndroidManifest.xml");
                bail!(
                    "an application needs a manifest; write {}",
                    files::relative(&main, &root).display()
                )
            }
            Some(id) => Target::Application(Application {
                id,
                version_code: self.version_code.get_optional()?,
                version_name: self.version_name.get_optional()?,
                target_sdk: self.target_sdk.get_optional()?,
                debuggable: self.debuggable.get()?,
                extract_native_libs: (min_sdk.min(self.compile_sdk.get_optional()?)
                    >= Some(LOADS_LIBRARIES_IN_PLACE))
                .then_some(false),
            }),
        };
        let settings = Settings {
            namespace: self.namespace.get()?,
            min_sdk,
            placeholders: self.placeholders.get()?,
            target,
        };
        let (mut libraries, origins) = (
            read(&self.libraries)?,
            Origins::read(&existing(&self.library_origins)?)?,
        );
        for library in &mut libraries {
            origins.restore(&mut library.root);
        }
        let mut merged = merge(&settings, &own, &libraries)?;
        if let Some(path) = self.origins.get_optional()? {
            Origins::of(&mut merged).write(&path)?;
        }
        files::write(&self.merged.get()?, merged.to_xml())
    }
}
