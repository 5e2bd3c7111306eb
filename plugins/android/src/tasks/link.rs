//! Links an application's compiled resources and manifest, which gives each resource its ID.

use std::path::{Path, PathBuf};

use tenon_jvm::jar::{self, Entries};
use tenon_plugin_api::prelude::*;

use super::resources::layers;
use crate::files::{self, existing};
use crate::origins::Origins;
use crate::resources::r_class::{self, Values};
use crate::resources::symbols::{Symbols, Table};

/// Links resources with aapt2, and writes the `R` classes of the application and its libraries.
#[derive(Task)]
#[task(cacheable)]
pub struct LinkResources {
    pub manifest: InputFile,
    /// The file that says where the manifest's attributes were written. It serves only messages, and
    /// is absent if a plugin makes the manifest.
    #[internal]
    pub manifest_origins: Property<PathBuf>,
    /// Folders of compiled resources, from the highest priority to the lowest.
    pub compiled: InputFiles,
    /// The libraries' symbols.
    pub tables: InputFiles,
    pub namespace: Property<String>,
    pub no_compress: Property<Vec<String>>,
    /// The locales to keep. None keeps all.
    pub locales: Property<Vec<String>>,
    /// Whether to write the format that app bundles hold.
    #[default(false)]
    pub proto: Property<bool>,
    #[relocatable]
    pub aapt2: InputFile,
    #[relocatable]
    pub platform: InputFile,
    pub archive: OutputFile,
    pub r_jar: OutputFile,
    /// Rules that keep the classes which the manifest and the layouts name.
    pub keep_rules: OutputFile,
    /// Rules for the classes that the application starts with.
    pub main_dex_rules: OutputFile,
}

impl Action for LinkResources {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let scratch = task.scratch_dir()?;
        let symbols = scratch.join("R.txt");
        let mut link = Command::new(self.aapt2.get()?)
            .dir(&scratch)
            .args([
                "link",
                "--auto-add-overlay",
                "--override-styles-instead-of-overlaying",
                "--no-version-vectors",
            ])
            .arg("-I")
            .arg(self.platform.get()?)
            .arg("--manifest")
            .arg(self.manifest.get()?)
            .arg("--output-text-symbols")
            .arg(&symbols)
            .arg("-o")
            .arg(self.archive.get()?);
        if self.proto.get()? {
            // bundletool insists on a version code. aapt2 adds this one only to a manifest without any.
            link = link.args(["--proto-format", "--exclude-sources", "--version-code", "1"]);
        }
        if let Some(rules) = self.keep_rules.get_optional()? {
            link = link
                .args([
                    "--proguard-minimal-keep-rules",
                    "--no-proguard-location-reference",
                    "--proguard",
                ])
                .arg(rules);
        }
        if let Some(rules) = self.main_dex_rules.get_optional()? {
            link = link.arg("--proguard-main-dex").arg(rules);
        }
        for ending in self.no_compress.get()? {
            link = link.arg("-0").arg(ending);
        }
        for locale in self.locales.get()? {
            link = link.arg("-c").arg(locale);
        }
        let mut all_layers = Vec::new();
        for compiled in existing(&self.compiled)? {
            all_layers.extend(layers(&compiled)?);
        }
        // The last overlay wins. A zip for each keeps the command line short.
        for (index, mut layer) in all_layers.into_iter().enumerate().rev() {
            if layer.is_dir() {
                let zip = scratch.join(format!("{index}.zip"));
                files::write_stored(&zip, &jar::read(&layer)?)?;
                layer = zip;
            }
            link = link.arg("-R").arg(layer);
        }
        let exit = task.output(&link)?;
        let messages =
            String::from_utf8_lossy(&[exit.stdout(), exit.stderr()].concat()).into_owned();
        let origins = Origins::read(
            self.manifest_origins
                .get_optional()?
                .filter(|it| it.is_file())
                .as_slice(),
        )?;
        task.print(origins.translate(&self.manifest.get()?, &messages)?);
        ensure!(exit.success(), "aapt2 {exit}; its messages are above");
        match self.r_jar.get_optional()? {
            Some(jar) => files::write_stored(&jar, &self.r_classes(&symbols)?),
            None => Ok(()),
        }
    }
}

impl LinkResources {
    fn r_classes(&self, linked: &Path) -> Result<Entries> {
        let linked = Symbols::parse(&files::read_text(linked)?)?;
        let mut classes = Entries::new();
        for (package, symbols) in Table::by_package(&existing(&self.tables)?)? {
            classes.extend(r_class::generate(
                &package,
                &symbols.with_values_of(&linked),
                Values::Final,
            )?);
        }
        classes.extend(r_class::generate(
            &self.namespace.get()?,
            &linked,
            Values::Final,
        )?);
        Ok(classes)
    }
}

/// Turns resources from the format of app bundles, which R8 shrinks, into that of APKs.
#[derive(Task)]
#[task(cacheable)]
pub struct ConvertResources {
    pub proto: InputFile,
    #[relocatable]
    pub aapt2: InputFile,
    pub archive: OutputFile,
}

impl Action for ConvertResources {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let convert =
            Command::new(self.aapt2.get()?).args(["convert", "--output-format", "binary", "-o"]);
        task.run(&convert.args([self.archive.get()?, self.proto.get()?]))
    }
}
