//! Packages, aligns and signs an APK, and describes it in `output-metadata.json`.

use tenon_jvm::toolchain::{Tools, WorkerSettings};
use tenon_plugin_api::BuiltArtifacts;
use tenon_plugin_api::prelude::*;

use super::signing::{Passwords, Signer};
use crate::manifest::Facts;
use crate::packaging::archive::{self, Parts};
use crate::sdk;

/// Ends the name of an APK that no key has signed.
pub const UNSIGNED: &str = "-unsigned.apk";
/// The first build tools whose zipalign knows pages of 16 KiB.
const ALIGNS_TO_LARGE_PAGES: u32 = 35;

/// Writes an APK.
#[derive(Task)]
pub struct PackageApk {
    pub manifest: InputFile,
    /// aapt2's archive.
    pub resources: InputFile,
    pub dex: InputDir,
    pub assets: InputFiles,
    pub java_resources: InputFile,
    pub native: InputFile,
    pub no_compress: Property<Vec<String>>,
    /// The file's name without its extension.
    pub base_name: Property<String>,
    pub variant: Property<String>,
    /// Unset for an unsigned APK.
    pub key_store: InputFile,
    pub key_alias: Property<String>,
    #[internal]
    pub passwords: Property<Passwords>,
    pub zipalign: InputFile,
    pub apksigner: InputFile,
    #[relocatable]
    pub jdk: InputFile,
    #[internal]
    pub worker: Property<WorkerSettings>,
    pub output: OutputDir,
}

impl Action for PackageApk {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (scratch, output, facts) = (
            task.scratch_dir()?,
            self.output.get()?,
            Facts::read(&self.manifest.get()?)?,
        );
        let mut stored = archive::stored_endings(&self.no_compress.get()?);
        stored.extend(facts.stores_native_libraries.then(|| ".so".into()));
        let parts = Parts::read(
            &self.dex.get()?,
            &self.assets.get()?,
            &self.java_resources.get()?,
            &self.native.get()?,
        )?;
        let packed = scratch.join("packed.apk");
        archive::write_apk(&packed, &self.resources.get()?, parts, &stored)?;

        let key_store = self.key_store.get_optional()?;
        let name = self.base_name.get()?
            + if key_store.is_some() {
                ".apk"
            } else {
                UNSIGNED
            };
        let aligned = if key_store.is_some() {
            scratch.join("aligned.apk")
        } else {
            output.join(&name)
        };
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
        if let Some(store) = key_store {
            let (alias, passwords) = (self.key_alias.get_optional()?, self.passwords.get()?);
            let signer = Signer {
                task,
                tools: Tools::new(task, &self.jdk, &self.worker)?,
                apksigner: self.apksigner.get()?,
                store,
                alias,
                passwords,
            };
            signer.sign_apk(&aligned, &output.join(&name))?;
        }
        BuiltArtifacts::new(facts.package, self.variant.get()?)
            .with(name, facts.version_name, facts.version_code)
            .save(&output)
    }
}
