//! Makes the `outputs` artifact, from which other plugins take what a variant ships.

use std::fs;

use tenon_plugin_api::BuiltArtifacts;
use tenon_plugin_api::prelude::*;

/// Puts the jar in a folder, with a file that gives its ID and version.
#[derive(Task)]
pub struct GatherOutputs {
    /// The final jar.
    pub jar: InputFile,
    /// The variant's name.
    pub variant: Property<String>,
    /// What identifies the application or library.
    pub application_id: Property<String>,
    /// The version that people read.
    pub version_name: Property<String>,
    /// The version that rises with each release.
    pub version_code: Property<i64>,
    /// The folder to fill.
    pub folder: OutputDir,
}

impl Action for GatherOutputs {
    fn run(&self, _: &TaskContext) -> Result<()> {
        let (jar, folder) = (self.jar.get()?, self.folder.get()?);
        let name = jar.file_name().context("the jar has no file name")?;
        fs::copy(&jar, folder.join(name))
            .with_context(|| format!("cannot copy {} to {}", jar.display(), folder.display()))?;
        BuiltArtifacts::new(self.application_id.get()?, self.variant.get()?)
            .with(
                name,
                self.version_name.get_optional()?,
                self.version_code.get_optional()?,
            )
            .save(&folder)
    }
}
