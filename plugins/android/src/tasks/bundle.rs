//! Builds and signs an app bundle.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use serde_json::json;
use tenon_jvm::jar;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::JavaCall;

use super::jvm::report;
use super::payload::Payload;
use super::signing::Signer;
use crate::files;
use crate::manifest::Facts;
use crate::packaging::archive;

/// Where Google Play looks for the mapping that makes crash reports readable.
const MAPPING_ENTRY: &str = "com.android.tools.build.obfuscation/proguard.map";
/// Where it looks for the symbols of native libraries.
const SYMBOLS_FOLDER: &str = "com.android.tools.build.debugsymbols";
/// A class of bundletool 1.17 and later. An older one would refuse the setting.
const KNOWS_LARGE_PAGES: &str =
    "com/android/bundle/Config$UncompressNativeLibraries$PageAlignment.class";

/// Writes an app bundle with bundletool.
#[derive(Task)]
pub struct PackageBundle {
    pub manifest: InputFile,
    #[flatten]
    pub payload: Payload,
    pub mapping: InputFile,
    pub debug_symbols: InputFiles,
    pub bundletool: InputFile,
    #[flatten]
    pub signer: Signer,
    pub bundle: OutputFile,
}

impl Action for PackageBundle {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (scratch, bundle) = (task.scratch_dir()?, self.bundle.get()?);
        // bundletool splits its lists of paths at commas and colons, which a folder's name may hold.
        let plain = tempfile::tempdir().context("cannot make a temporary folder")?;
        let (module, config) = (plain.path().join("base.zip"), scratch.join("config.json"));
        archive::write_bundle_module(&module, self.payload.read()?)?;
        files::write(&config, self.config()?.to_string())?;

        let unsigned = scratch.join("unsigned.aab");
        let mut args = vec!["build-bundle".to_owned()];
        for (option, path) in [
            ("modules", &module),
            ("config", &config),
            ("output", &unsigned),
        ] {
            args.push(format!("--{option}={}", files::text(path)?));
        }
        for (number, (entry, file)) in self.metadata(task)?.into_iter().enumerate() {
            let copy = plain.path().join(number.to_string());
            fs::copy(&file, &copy).with_context(|| format!("cannot copy {}", file.display()))?;
            args.push(format!("--metadata-file={entry}:{}", files::text(&copy)?));
        }
        let main = "com.android.tools.build.bundletool.BundleToolMain";
        let call = JavaCall::main(vec![self.bundletool.get()?], main);
        let call = call.named("bundletool").args(args);
        report(task, "bundletool", self.signer.jvm.output(task, &call)?)?;
        match self.signer.has_key()? {
            true => self.signer.sign_bundle(task, &unsigned, &bundle),
            false => {
                self.signer.mention_unsigned(task, &bundle)?;
                files::write(&bundle, files::read(&unsigned)?)
            }
        }
    }
}

impl PackageBundle {
    /// How bundletool is to pack the APKs that it makes of the bundle.
    fn config(&self) -> Result<serde_json::Value> {
        let facts = Facts::read(&self.manifest.get()?)?;
        let endings = archive::stored_endings(&self.payload.no_compress.get()?);
        let mut globs = Vec::from_iter(endings.iter().map(|it| glob_for(it)));
        globs.extend(facts.stores_dex.then(|| "classes*.dex".into()));
        let mut config = json!({ "compression": { "uncompressedGlob": globs } });
        if facts.stores_native_libraries
            && jar::names(&self.bundletool.get()?)?.contains(KNOWS_LARGE_PAGES)
        {
            let native = json!({ "enabled": true, "alignment": "PAGE_ALIGNMENT_16K" });
            config["optimizations"] = json!({ "uncompressNativeLibraries": native });
        }
        Ok(config)
    }

    /// The files for Google Play that no device gets, by their names below `BUNDLE-METADATA`.
    fn metadata(&self, task: &TaskContext) -> Result<BTreeMap<String, PathBuf>> {
        let mapping = self.mapping.get_optional()?;
        let mut all = BTreeMap::from_iter(mapping.map(|file| (MAPPING_ENTRY.to_owned(), file)));
        for file in task.files(&self.debug_symbols)? {
            if file.is_dir || files::is_litter(&files::name(&file.path)) {
                continue;
            }
            let name = files::text(&file.relative)?;
            ensure!(
                !name.contains(':'),
                "bundletool cannot take {}, whose name has a colon; rename it",
                file.path.display()
            );
            all.insert(format!("{SYMBOLS_FOLDER}/{name}"), file.path);
        }
        Ok(all)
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
