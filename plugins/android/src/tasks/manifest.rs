//! Merges a variant's manifests with its settings.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tenon_android_manifest::xml::{Attribute, Element, Name, Position};
use tenon_android_manifest::{Application, Settings, Target, expand_navigation, merge};
use tenon_plugin_api::prelude::*;

use crate::files::{self, existing};
use crate::manifest::{HAS_MULTIDEX, LOADS_LIBRARIES_IN_PLACE};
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
    /// The files that `<nav-graph>` may name, from the highest priority to the lowest.
    pub navigation: InputFiles,
    /// The paths of the applications that this one depends on.
    pub other_applications: Property<Vec<String>>,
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
    #[default(false)]
    pub multidex: Property<bool>,
    pub placeholders: Property<BTreeMap<String, String>>,
    /// Messages name files relative to this folder.
    #[internal]
    pub root: Property<PathBuf>,
    pub merged: OutputFile,
    /// Where each attribute was written.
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
        let (mut own, min_sdk) = (read(&self.own)?, self.min_sdk.get_optional()?);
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
        if let Target::Application(_) = settings.target {
            let graphs = self.navigation_graphs(task, &root)?;
            for manifest in own.iter_mut().chain(&mut libraries) {
                expand_navigation(&mut manifest.root, &graphs)?;
            }
        }
        for project in self.other_applications.get()? {
            task.warn(format!(
                "{project} is an application, so only its classes are packaged, without its manifest and \
                 resources; move what the two share into an `android.library`"
            ));
        }
        let mut merged = merge(&settings, &own, &libraries)?;
        if self.multidex.get()? {
            install_multidex(&mut merged);
        }
        if let Some(path) = self.origins.get_optional()? {
            Origins::of(&mut merged).write(&path)?;
        }
        files::write(&self.merged.get()?, merged.to_xml())
    }
}

impl MergeManifest {
    fn navigation_graphs(
        &self,
        task: &TaskContext,
        root: &Path,
    ) -> Result<BTreeMap<String, Element>> {
        let mut graphs = BTreeMap::new();
        for file in task.files(&self.navigation)?.iter().filter(|it| !it.is_dir) {
            let name = files::name(&file.path.with_extension(""));
            if !files::is_litter(&name) && !graphs.contains_key(&name) {
                graphs.insert(name, files::read_xml(&file.path, root)?.root);
            }
        }
        Ok(graphs)
    }
}

/// On an old device, the `Application` must load the further dex files. This names one that does,
/// unless the manifest names its own.
fn install_multidex(manifest: &mut Element) {
    let levels = manifest.child("uses-sdk");
    let min_sdk = levels.and_then(|it| it.value(&Name::android("minSdkVersion"))?.parse().ok());
    let name = Name::android("name");
    let mut children = manifest.children.iter_mut();
    if let Some(application) = children.find(|it| it.name.is("application"))
        && min_sdk < Some(HAS_MULTIDEX)
        && application.value(&name).is_none()
    {
        let (value, at) = (
            "androidx.multidex.MultiDexApplication".into(),
            Position::generated(),
        );
        application.attributes.push(Attribute { name, value, at });
    }
}
