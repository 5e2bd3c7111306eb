//! The `delete` task type and `clean`. The host does the deleting, so its safeguards hold.

use std::path::PathBuf;

use tenon_plugin_api::Value;
use tenon_plugin_api::prelude::*;

/// Deletes files and folders.
#[derive(Task)]
pub(crate) struct Delete {
    /// The files, folders and globs to delete. They need not exist.
    #[destroys]
    #[required]
    paths: Property<Files>,
}

/// Deletes a project's build folder.
#[derive(Task)]
pub(crate) struct Clean {
    /// The build folder.
    #[destroys]
    pub build_dir: Property<Files>,
    /// More files, folders and globs to delete.
    #[destroys]
    pub paths: Property<Files>,
}

impl Action for Delete {
    fn run(&self, task: &TaskContext) -> Result<()> {
        delete(task, &self.paths)
    }
}

impl Action for Clean {
    fn run(&self, task: &TaskContext) -> Result<()> {
        delete(task, &self.build_dir)?;
        delete(task, &self.paths)
    }
}

fn delete(task: &TaskContext, paths: &Property<Files>) -> Result<()> {
    let mut has_patterns = false;
    for entry in Vec::<Value>::from_value(paths.get()?.into_value())? {
        match entry {
            Value::Path(_) => task.delete(PathBuf::from_value(entry)?)?,
            _ => has_patterns = true,
        }
    }
    // Listing comes last, so that it never walks a folder that goes as a whole.
    if has_patterns {
        for file in task.files(paths)? {
            task.delete(file.path)?;
        }
    }
    Ok(())
}
