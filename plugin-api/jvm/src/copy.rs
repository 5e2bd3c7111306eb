//! Joins the source folders of a task's input, for a tool that wants them as one.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use tenon_plugin_api::prelude::*;

/// Copies the files of an input into one folder, and gives the original of each by its path there.
/// Of two files with one name the first counts, as on a class path.
pub fn copy_files(
    task: &TaskContext,
    input: &InputFiles,
    folder: &Path,
) -> Result<BTreeMap<PathBuf, PathBuf>> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let mut originals = BTreeMap::new();
    for file in task.files(input)?.into_iter().filter(|it| !it.is_dir) {
        originals.entry(file.relative).or_insert(file.path);
    }
    for (name, original) in &originals {
        let copy = folder.join(name);
        fs::create_dir_all(copy.parent().unwrap_or(folder))
            .and_then(|()| fs::write(&copy, fs::read(original)?))
            .with_context(|| format!("cannot copy {}", original.display()))?;
    }
    Ok(originals)
}
