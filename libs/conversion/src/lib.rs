//! What every converter from another build tool needs. Nothing here knows that tool.
//!
//! A converter describes each project in a [`ProjectFile`], moves what the projects have in common
//! to the root with [`share`], and lists in a [`Report`] what it could not carry over. The result is
//! a [`Conversion`], which writes the files. [`verify`] compares what the two tools then build.

#![forbid(unsafe_code)]

mod project_file;
mod report;
mod share;
mod value;
pub mod verify;

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
pub use project_file::ProjectFile;
pub use report::{Origin, Report};
pub use share::{share, share_any_order, share_by_plugin};
use tenon_plugin_api::TaskContext;
pub use value::{Template, Value};

/// The name of Tenon's project file.
pub const PROJECT_FILE: &str = "tenon.toml";

/// A converted build that has not been written yet.
#[derive(Debug, Default)]
pub struct Conversion {
    /// Each project's folder, relative to the root, with its file. The root comes first.
    pub projects: Vec<(PathBuf, ProjectFile)>,
    /// What was not carried over.
    pub report: Report,
}

impl Conversion {
    /// Writes the files and shows the report. A build that is to be compared may have been converted
    /// before, and keeps its files then. `member` is the old tool's word for a project.
    pub fn deliver(&self, task: &TaskContext, member: &str, is_compared: bool) -> Result<()> {
        let root = task.project_dir();
        if !(is_compared && root.join(PROJECT_FILE).exists()) {
            self.write(root)?;
            let others = match self.projects.len() {
                0 | 1 => String::new(),
                2 => format!(", here and in 1 {member}"),
                all => format!(", here and in {} {member}s", all - 1),
            };
            task.println(format_args!("Wrote {PROJECT_FILE}{others}\n"));
        }
        task.println(&self.report);
        Ok(())
    }

    /// Writes all the project files or none of them, and replaces no file.
    fn write(&self, root: &Path) -> Result<()> {
        let files = || self.projects.iter().map(|(dir, _)| dir.join(PROJECT_FILE));
        if let Some(taken) = files().find(|file| root.join(file).symlink_metadata().is_ok()) {
            bail!(
                "{} exists already, so nothing was written; move it away to convert again",
                taken.display()
            );
        }
        let mut created = Vec::new();
        let result = files()
            .zip(&self.projects)
            .try_for_each(|(file, (_, content))| {
                let path = root.join(&file);
                let written = File::create_new(&path).and_then(|mut new| {
                    created.push(path);
                    new.write_all(content.to_string().as_bytes())
                });
                written.with_context(|| format!("cannot write {}", file.display()))
            });
        if result.is_err() {
            // Half a conversion would stand in the way of the next attempt.
            for file in created {
                let _ = fs::remove_file(file);
            }
        }
        result
    }
}

/// The path by which tasks and dependencies name the project in a folder below the root.
pub fn project_path(dir: &Path) -> String {
    let names: Vec<_> = dir.iter().map(|name| name.to_string_lossy()).collect();
    format!(":{}", names.join(":"))
}
