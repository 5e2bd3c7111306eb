//! The metadata file that tells a task what a variant's output folder holds.

use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

const FORMAT: u32 = 1;

/// A variant's built outputs with their ID and version, kept beside them in `output-metadata.json`.
///
/// A task that transforms such a folder loads this from its input and saves it in its output.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct BuiltArtifacts {
    version: u32,
    /// What identifies the application or library.
    pub application_id: String,
    /// The variant's name.
    pub variant_name: String,
    /// The files.
    pub elements: Vec<BuiltArtifact>,
}

/// One built file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct BuiltArtifact {
    /// Its path inside the folder.
    pub output_file: PathBuf,
    /// The version that people read.
    pub version_name: Option<String>,
    /// The version that rises with each release.
    pub version_code: Option<i64>,
}

impl BuiltArtifacts {
    /// The name of the metadata file.
    pub const FILE_NAME: &str = "output-metadata.json";

    /// Metadata without any files yet.
    pub fn new(application_id: impl Into<String>, variant_name: impl Into<String>) -> Self {
        let (application_id, variant_name) = (application_id.into(), variant_name.into());
        BuiltArtifacts {
            version: FORMAT,
            application_id,
            variant_name,
            elements: Vec::new(),
        }
    }

    /// Adds a file, by its path inside the folder.
    #[must_use]
    pub fn with(
        mut self,
        file: impl Into<PathBuf>,
        version_name: Option<String>,
        version_code: Option<i64>,
    ) -> Self {
        self.elements.push(BuiltArtifact {
            output_file: file.into(),
            version_name,
            version_code,
        });
        self
    }

    /// Reads the metadata of a folder.
    pub fn load(dir: &Path) -> Result<Self> {
        let file = dir.join(Self::FILE_NAME);
        let read = || {
            let built: Self = serde_json::from_slice(&fs::read(&file)?)?;
            for path in built.elements.iter().map(|element| &element.output_file) {
                let inside = path
                    .components()
                    .all(|part| matches!(part, Component::Normal(_)));
                ensure!(inside, "{} is outside the folder", path.display());
            }
            Ok(built)
        };
        read().with_context(|| format!("cannot read {}", file.display()))
    }

    /// Writes the metadata into a folder.
    pub fn save(&self, dir: &Path) -> Result<()> {
        let file = dir.join(Self::FILE_NAME);
        let text = serde_json::to_string_pretty(self)? + "\n";
        fs::write(&file, text).with_context(|| format!("cannot write {}", file.display()))
    }
}
