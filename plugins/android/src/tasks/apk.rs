//! Packages and signs an APK, and describes it in `output-metadata.json`.

use std::collections::BTreeMap;

use tenon_plugin_api::BuiltArtifacts;
use tenon_plugin_api::prelude::*;

use super::payload::Payload;
use super::signing::Signer;
use crate::manifest::Facts;
use crate::packaging::archive;

/// Ends the name of an APK that no key has signed.
pub const UNSIGNED: &str = "-unsigned.apk";

/// Writes an APK.
#[derive(Task)]
pub struct PackageApk {
    pub manifest: InputFile,
    #[flatten]
    pub payload: Payload,
    /// The file's name without its extension.
    pub base_name: Property<String>,
    /// A name with `{placeholders}` to use instead.
    pub name_pattern: Property<String>,
    /// The values of those that the manifest does not give.
    pub name_values: Property<BTreeMap<String, String>>,
    pub variant: Property<String>,
    #[flatten]
    pub signer: Signer,
    pub output: OutputDir,
}

impl Action for PackageApk {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (output, facts) = (self.output.get()?, Facts::read(&self.manifest.get()?)?);
        let mut endings = archive::stored_endings(&self.payload.no_compress.get()?);
        endings.extend(facts.stores_native_libraries.then(|| ".so".into()));
        let is_stored = |name: &str| {
            let lower_case = name.to_lowercase();
            facts.stores_dex && archive::is_dex(name)
                || endings.iter().any(|it| lower_case.ends_with(it))
        };

        let has_key = self.signer.has_key()?;
        let name = self.stem(&facts)? + if has_key { ".apk" } else { UNSIGNED };
        let unsigned = if has_key {
            task.scratch_dir()?
        } else {
            output.clone()
        }
        .join(&name);
        archive::write_apk(task, &unsigned, self.payload.read()?, is_stored)?;
        match has_key {
            true => self.signer.sign_apk(task, &unsigned, &output.join(&name))?,
            false => self.signer.mention_unsigned(task, &unsigned)?,
        }
        BuiltArtifacts::new(facts.package, self.variant.get()?)
            .with(name, facts.version_name, facts.version_code)
            .save(&output)
    }
}

impl PackageApk {
    fn stem(&self, facts: &Facts) -> Result<String> {
        let Some(pattern) = self.name_pattern.get_optional()? else {
            return self.base_name.get();
        };
        let given = self.name_values.get()?;
        let mut values = BTreeMap::from_iter(
            given
                .iter()
                .map(|(key, it)| (key.as_str(), Some(it.clone()))),
        );
        values.extend([
            ("application-id", Some(facts.package.clone())),
            ("version-name", facts.version_name.clone()),
            ("version-code", facts.version_code.map(|it| it.to_string())),
        ]);
        let (mut stem, mut rest) = (
            String::new(),
            pattern.strip_suffix(".apk").unwrap_or(&pattern),
        );
        while let Some((before, after)) = rest.split_once('{') {
            let (key, after) = after.split_once('}').unwrap_or(("", after));
            let Some(value) = values.get(key) else {
                let known = Vec::from_iter(values.keys().copied()).join("}`, `{");
                bail!("`apk-name` has an unknown placeholder in `{pattern}`; use `{{{known}}}`");
            };
            let value = value.as_ref().with_context(|| {
                format!("`apk-name` uses `{{{key}}}`, and the variant has none")
            })?;
            stem.extend([before, value]);
            rest = after;
        }
        stem.push_str(rest);
        ensure!(
            !stem.is_empty() && !stem.contains(|c: char| c == '/' || c == '\\' || c.is_control()),
            "`apk-name` gives {stem:?}, which cannot be the name of a file"
        );
        Ok(stem)
    }
}
