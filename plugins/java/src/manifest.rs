//! Writes the manifest that the jar starts from, before any transform.

use std::collections::BTreeMap;
use std::fs;

use tenon_jvm::manifest::{self, Manifest};
use tenon_jvm::tasks::read_manifest;
use tenon_plugin_api::prelude::*;

/// Generates the jar's `MANIFEST.MF`.
#[derive(Task)]
pub struct GenerateManifest {
    /// Folders of resources. If one holds a manifest, that is the starting point.
    pub resources: InputFiles,
    /// `Main-Class`.
    pub main_class: Property<String>,
    /// `Implementation-Title`, unless there is one.
    pub title: Property<String>,
    /// `Implementation-Version`, unless there is one.
    pub version: Property<String>,
    /// Attributes that replace any others of the same name.
    pub attributes: Property<BTreeMap<String, String>>,
    /// The file to write.
    pub manifest: OutputFile,
}

impl Action for GenerateManifest {
    fn run(&self, _: &TaskContext) -> Result<()> {
        let mut written = self
            .resources
            .get()?
            .roots()
            .into_iter()
            .map(|root| root.join(manifest::PATH));
        let mut manifest = match written.find(|file| file.is_file()) {
            Some(file) => read_manifest(&file)?,
            None => Manifest::default(),
        };
        if let Some(class) = self.main_class.get_optional()? {
            manifest.set("Main-Class", &class)?;
        }
        for (name, value) in [
            ("Implementation-Title", &self.title),
            ("Implementation-Version", &self.version),
        ] {
            if let (None, Some(value)) = (manifest.get(name), value.get_optional()?) {
                manifest.set(name, &value)?;
            }
        }
        for (name, value) in self.attributes.get()? {
            manifest.set(&name, &value)?;
        }
        let file = self.manifest.get()?;
        fs::write(&file, manifest.render())
            .with_context(|| format!("cannot write {}", file.display()))
    }
}
