//! A library's symbols, and the `R` classes that code compiles against before any ID is known.

use std::path::PathBuf;

use tenon_jvm::jar::Entries;
use tenon_plugin_api::prelude::*;

use crate::files::{self, existing};
use crate::resources::folder::ResourceFolder;
use crate::resources::r_class::{self, Values};
use crate::resources::symbols::{Symbols, Table};

/// Lists the resources that a library defines.
#[derive(Task)]
pub struct ListSymbols {
    pub folders: InputFiles,
    pub namespace: Property<String>,
    /// Messages name files relative to this folder.
    #[internal]
    pub root: Property<PathBuf>,
    pub table: OutputFile,
}

impl Action for ListSymbols {
    fn run(&self, _: &TaskContext) -> Result<()> {
        let mut symbols = Symbols::default();
        for res in existing(&self.folders)?.iter().rev() {
            symbols.extend(&ResourceFolder::read(res, &self.root.get()?)?.symbols);
        }
        Table {
            package: self.namespace.get()?,
            symbols,
        }
        .write(&self.table.get()?)
    }
}

/// Writes an `R` class without values for each library.
#[derive(Task)]
pub struct GenerateR {
    pub tables: InputFiles,
    pub jar: OutputFile,
}

impl Action for GenerateR {
    fn run(&self, _: &TaskContext) -> Result<()> {
        let mut classes = Entries::new();
        for (package, symbols) in Table::by_package(&existing(&self.tables)?)? {
            classes.extend(r_class::generate(&package, &symbols, Values::Unknown)?);
        }
        files::write_stored(&self.jar.get()?, &classes)
    }
}
