//! Gathers what is packaged as it is: assets, Java resources and native libraries.

use tenon_jvm::jar;
use tenon_plugin_api::prelude::*;

use crate::files::{self, existing};
use crate::packaging::content::{self, Content, Owner, Rules};

/// Merges folders of assets.
#[derive(Task)]
pub struct MergeAssets {
    /// From the highest priority to the lowest.
    pub folders: InputFiles,
    pub output: OutputDir,
}

impl Action for MergeAssets {
    fn run(&self, _: &TaskContext) -> Result<()> {
        Ok(jar::extract(
            &self.output.get()?,
            &content::assets(existing(&self.folders)?)?,
        )?)
    }
}

/// Merges Java resources and native libraries by the `packaging` settings.
#[derive(Task)]
pub struct MergeContent {
    pub own_resources: InputFiles,
    /// Folders and jars.
    pub library_resources: InputFiles,
    pub own_native: InputFiles,
    /// Folders of ABIs, and zips that hold those below `lib/`.
    pub library_native: InputFiles,
    pub abis: Property<Vec<String>>,
    pub excludes: Property<Vec<String>>,
    pub pick_firsts: Property<Vec<String>>,
    pub merges: Property<Vec<String>>,
    /// The Java resources, as a zip.
    pub resources: OutputFile,
    /// The native libraries below `lib/`, as a zip.
    pub native: OutputFile,
}

impl Action for MergeContent {
    fn run(&self, _: &TaskContext) -> Result<()> {
        let rules = Rules::new(
            &self.excludes.get()?,
            &self.pick_firsts.get()?,
            &self.merges.get()?,
        )?;
        let (mut resources, mut native, abis) =
            (Content::new(&rules), Content::new(&rules), self.abis.get()?);
        for (owner, resource_roots, native_roots) in [
            (Owner::Module, &self.own_resources, &self.own_native),
            (
                Owner::Library,
                &self.library_resources,
                &self.library_native,
            ),
        ] {
            for root in existing(resource_roots)? {
                resources.add_java_resources(&root, owner)?;
                // A jar may carry native libraries too.
                native.add_native_libraries(&root, "lib/", &abis, owner)?;
            }
            for root in existing(native_roots)? {
                let prefix = if root.is_dir() { "" } else { "lib/" };
                native.add_native_libraries(&root, prefix, &abis, owner)?;
            }
        }
        files::write_stored(&self.resources.get()?, &resources.into_entries())?;
        files::write_stored(&self.native.get()?, &native.into_entries())
    }
}
