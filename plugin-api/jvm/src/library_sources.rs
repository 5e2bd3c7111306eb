//! The source jars of a variant's libraries.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tenon_plugin_api::prelude::*;

/// The file for [`LibrarySources::read`], which the `maven` plugin provides. It is not written for a
/// variant without libraries.
pub const LIBRARY_SOURCES: Artifact<RegularFile> = Artifact::new("maven/library-sources");

/// The libraries that a variant's code and tests are compiled against or run with.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LibrarySources {
    /// Each file once.
    pub libraries: Vec<SourcesJar>,
    /// Whether a source jar could not be asked for, so that the next build asks again.
    pub incomplete: bool,
}

/// A library, and where its sources are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourcesJar {
    /// The jar or the AAR.
    pub file: PathBuf,
    /// `group:name:version`, which a local file lacks.
    pub module: Option<String>,
    /// Its source jar, if it has one.
    pub sources: Option<PathBuf>,
}

impl LibrarySources {
    /// Reads the file of [`LIBRARY_SOURCES`].
    pub fn read(file: &Path) -> Result<Self> {
        let read = || Result::<Self>::Ok(serde_json::from_slice(&fs::read(file)?)?);
        read().with_context(|| format!("cannot read {}", file.display()))
    }
}
