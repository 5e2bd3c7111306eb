//! Packages, aligns and signs an APK, and describes it in `output-metadata.json`.

use tenon_plugin_api::BuiltArtifacts;
use tenon_plugin_api::prelude::*;

use super::payload::Payload;
use super::signing::Signer;
use crate::manifest::Facts;
use crate::packaging::archive;
use crate::sdk;

/// Ends the name of an APK that no key has signed.
pub const UNSIGNED: &str = "-unsigned.apk";
/// The first build tools whose zipalign knows pages of 16 KiB.
const ALIGNS_TO_LARGE_PAGES: u32 = 35;

/// Writes an APK.
#[derive(Task)]
pub struct PackageApk {
    pub manifest: InputFile,
    #[flatten]
    pub payload: Payload,
    /// The file's name without its extension.
    pub base_name: Property<String>,
    pub variant: Property<String>,
    pub zipalign: InputFile,
    #[flatten]
    pub signer: Signer,
    pub output: OutputDir,
}

impl Action for PackageApk {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (scratch, output) = (task.scratch_dir()?, self.output.get()?);
        let facts = Facts::read(&self.manifest.get()?)?;
        let mut stored = archive::stored_endings(&self.payload.no_compress.get()?);
        stored.extend(facts.stores_native_libraries.then(|| ".so".into()));
        let packed = scratch.join("packed.zip");
        archive::write_apk(&packed, self.payload.read()?, &stored)?;

        let has_key = self.signer.has_key()?;
        let name = self.base_name.get()? + if has_key { ".apk" } else { UNSIGNED };
        let aligned = if has_key { &scratch } else { &output }.join(&name);
        let zipalign = self.zipalign.get()?;
        let has_large_pages = zipalign
            .parent()
            .is_some_and(|tools| sdk::major_version(tools) >= ALIGNS_TO_LARGE_PAGES);
        let pages: &[&str] = if has_large_pages {
            &["-P", "16"]
        } else {
            &["-p"]
        };
        task.run(
            &Command::new(zipalign)
                .args(pages)
                .arg("4")
                .args([&packed, &aligned]),
        )?;
        if has_key {
            self.signer.sign_apk(task, &aligned, &output.join(&name))?;
        }
        BuiltArtifacts::new(facts.package, self.variant.get()?)
            .with(name, facts.version_name, facts.version_code)
            .save(&output)
    }
}
