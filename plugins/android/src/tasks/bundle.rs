//! Builds and signs an app bundle.

use serde_json::json;
use tenon_jvm::tool::ToolCall;
use tenon_jvm::toolchain::{Tools, WorkerSettings};
use tenon_plugin_api::prelude::*;

use super::report;
use super::signing::{Passwords, Signer};
use crate::files;
use crate::packaging::archive::{self, Parts};

/// Where Google Play looks for the mapping that makes crash reports readable.
const MAPPING_ENTRY: &str = "com.android.tools.build.obfuscation/proguard.map";

/// Writes an app bundle with bundletool.
#[derive(Task)]
pub struct PackageBundle {
    /// aapt2's archive, in protocol buffer format.
    pub resources: InputFile,
    pub dex: InputDir,
    pub assets: InputFiles,
    pub java_resources: InputFile,
    pub native: InputFile,
    pub mapping: InputFile,
    pub no_compress: Property<Vec<String>>,
    /// Unset for an unsigned bundle.
    pub key_store: InputFile,
    pub key_alias: Property<String>,
    #[internal]
    pub passwords: Property<Passwords>,
    pub bundletool: InputFile,
    pub apksigner: InputFile,
    #[relocatable]
    pub jdk: InputFile,
    #[internal]
    pub worker: Property<WorkerSettings>,
    pub bundle: OutputFile,
}

impl Action for PackageBundle {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (scratch, tools, bundle) = (
            task.scratch_dir()?,
            Tools::new(task, &self.jdk, &self.worker)?,
            self.bundle.get()?,
        );
        // bundletool splits its lists of paths at commas and colons, which a folder's name may hold.
        let plain = tempfile::tempdir().context("cannot make a temporary folder")?;
        let (module, config) = (plain.path().join("base.zip"), scratch.join("config.json"));
        let parts = Parts::read(
            &self.dex.get()?,
            &self.assets.get()?,
            &self.java_resources.get()?,
            &self.native.get()?,
        )?;
        archive::write_bundle_module(&module, &self.resources.get()?, parts)?;
        let globs: Vec<_> = archive::stored_endings(&self.no_compress.get()?)
            .iter()
            .map(|it| glob_for(it))
            .collect();
        files::write(
            &config,
            json!({ "compression": { "uncompressedGlob": globs } }).to_string(),
        )?;

        let unsigned = scratch.join("unsigned.aab");
        let mut args = vec!["build-bundle".to_owned()];
        for (option, path) in [
            ("modules", &module),
            ("config", &config),
            ("output", &unsigned),
        ] {
            args.push(format!("--{option}={}", files::text(path)?));
        }
        if let Some(mapping) = self.mapping.get_optional()? {
            let copy = plain.path().join("mapping.txt");
            files::write(&copy, files::read(&mapping)?)?;
            args.push(format!(
                "--metadata-file={MAPPING_ENTRY}:{}",
                files::text(&copy)?
            ));
        }
        let main = "com.android.tools.build.bundletool.BundleToolMain";
        let call = ToolCall::main(vec![self.bundletool.get()?], main, args);
        report(task, "bundletool", tools.output(&call)?)?;

        let Some(store) = self.key_store.get_optional()? else {
            return files::write(&bundle, files::read(&unsigned)?);
        };
        let (alias, passwords) = (self.key_alias.get_optional()?, self.passwords.get()?);
        Signer {
            task,
            tools,
            apksigner: self.apksigner.get()?,
            store,
            alias,
            passwords,
        }
        .sign_bundle(&unsigned, &bundle)
    }
}

/// A glob for the paths with this ending, in any case.
fn glob_for(ending: &str) -> String {
    let part = |c: char| match c {
        'a'..='z' => format!("[{c}{}]", c.to_ascii_uppercase()),
        '*' | '?' | '[' | ']' | '{' | '}' | '\\' => format!("\\{c}"),
        _ => c.into(),
    };
    format!("**{}", ending.chars().map(part).collect::<String>())
}
