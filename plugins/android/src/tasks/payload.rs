//! What an APK and a bundle both hold.

use tenon_jvm::jar;
use tenon_plugin_api::prelude::*;

use crate::packaging::archive::Parts;
use crate::packaging::content;

/// An application's finished parts.
#[derive(FieldGroup)]
pub struct Payload {
    /// aapt2's archive.
    pub resources: InputFile,
    pub dex: InputDir,
    /// Folders, from the lowest priority to the highest.
    pub assets: InputFiles,
    /// A zip.
    pub java_resources: InputFile,
    /// A zip of the native libraries below `lib/`.
    pub native: InputFile,
    pub no_compress: Property<Vec<String>>,
}

impl Payload {
    pub fn read(&self) -> Result<Parts> {
        Ok(Parts {
            resources: self.resources.get()?,
            dex: jar::read(&self.dex.get()?)?,
            assets: content::assets(self.assets.get()?.roots().iter().rev())?,
            java_resources: jar::read(&self.java_resources.get()?)?,
            native: jar::read(&self.native.get()?)?,
        })
    }
}
