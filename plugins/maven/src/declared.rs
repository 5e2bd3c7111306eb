//! What one project declares, in the resolver's terms: catalogs and `libs/*.jar` are expanded here.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use tenon_maven_resolver::{Declared, ModuleId, Role};
use tenon_plugin_api::ProjectNode;
use tenon_plugin_api::prelude::*;

use crate::notation::{Catalogs, Entry};

/// A project that is there only as a stand-in is left to its module.
pub fn declarations(
    node: &ProjectNode,
    substitutions: &BTreeMap<ModuleId, String>,
    catalogs: &mut Catalogs,
) -> Result<Vec<Declared>> {
    let mut all = Vec::new();
    for declared in &node.dependencies {
        let mut add = || {
            match (Entry::parse(&declared.notation)?, declared.project.clone()) {
                (Entry::Project { exclusions }, path) => {
                    all.extend(path.map(|path| Declared::Project { path, exclusions }))
                }
                (Entry::Local(path), _) => all.extend(
                    local_files(&node.dir.join(path))?
                        .into_iter()
                        .map(Declared::File),
                ),
                (Entry::Modules(modules), _) => all.extend(
                    modules
                        .expand(&node.root_dir, catalogs)?
                        .into_iter()
                        .map(Declared::from),
                ),
            }
            Result::<()>::Ok(())
        };
        add()
            .with_context(|| format!("in project `{}`, under `{}`", node.path, declared.bucket))?;
    }
    let stand_in = |each: &Declared| match each {
        Declared::Module(each) if each.role == Role::Library => substitutions.get(&each.module),
        _ => None,
    };
    let stand_ins: Vec<_> = all.iter().filter_map(stand_in).collect();
    all.retain(|each| !matches!(each, Declared::Project { path, .. } if stand_ins.contains(&path)));
    Ok(all)
}

/// The local files and folders that a project takes jars from.
pub fn local_inputs(node: &ProjectNode) -> impl Iterator<Item = PathBuf> {
    local_entries(node).map(|path| {
        wildcard(&path)
            .map_or(&*path, |(folder, _)| folder)
            .to_owned()
    })
}

/// The files that a project names, with wildcards as they are written.
pub fn local_entries(node: &ProjectNode) -> impl Iterator<Item = PathBuf> {
    (node.dependencies.iter()).filter_map(|declared| match Entry::parse(&declared.notation) {
        Ok(Entry::Local(path)) => Some(node.dir.join(path)),
        _ => None,
    })
}

/// For `libs/*.jar`, the folder and the ending.
fn wildcard(path: &Path) -> Option<(&Path, &str)> {
    Some((
        path.parent()?,
        path.file_name()?.to_str()?.strip_prefix('*')?,
    ))
}

/// The files that a local entry stands for.
pub fn local_files(path: &Path) -> Result<Vec<PathBuf>> {
    let Some((folder, ending)) = wildcard(path) else {
        ensure!(path.is_file(), "there is no file {}", path.display());
        return Ok(vec![path.to_owned()]);
    };
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let listed =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> =
        listed.with_context(|| format!("cannot list {}", folder.display()))?;
    files.retain(|file| file.is_file() && file.to_string_lossy().ends_with(ending));
    files.sort();
    Ok(files)
}
