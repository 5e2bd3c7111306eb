//! For a plugin's task `initProject`, which `tenon init --plugin ID` runs.

use std::fs::{self, File};
use std::io::Write;

use tenon_plugin_api::prelude::*;

/// Writes the first files of a project, each a path in the project's folder with its text, and names
/// them to the user. If one of them exists, it fails before it writes any.
pub fn create_files(task: &TaskContext, files: &[(&str, &str)]) -> Result<()> {
    let dir = task.project_dir();
    for (name, _) in files {
        let is_free = dir.join(name).symlink_metadata().is_err();
        ensure!(is_free, "{name} exists already, so nothing was written");
    }
    for (name, text) in files {
        let file = dir.join(name);
        fs::create_dir_all(file.parent().unwrap_or(dir))
            .and_then(|()| File::create_new(&file))
            .and_then(|mut new| new.write_all(text.as_bytes()))
            .with_context(|| format!("cannot write {}", file.display()))?;
        task.println(format_args!("Wrote {name}"));
    }
    Ok(())
}
