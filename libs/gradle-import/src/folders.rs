//! `[java.source-sets]`: the folders that are not in their usual places.

use std::path::{Path, PathBuf};

use tenon_conversion::Value;

use crate::compilations::{Compilation, Role, later_release};
use crate::draft::Draft;
use crate::model::{Copy, Folders, Part};
use crate::names::globs;

/// Parts of the paths into which plugins generate what their counterparts generate too.
const OF_COUNTERPARTS: [&str; 7] = [
    "classes/kotlin",
    "generated/ksp",
    "generated/source/proto",
    "generated/sources/proto",
    "extracted-",
    "bootBuildInfo",
    "reports/",
];

/// Tasks of those plugins that add to the resources.
const RESOURCE_TASKS: [&str; 5] = [
    "compileKotlin",
    "ksp",
    "bootBuildInfo",
    "cyclonedx",
    "ProtoResources",
];

pub(crate) fn write(draft: &mut Draft, compilations: &[Compilation]) {
    let project = draft.project;
    for compilation in compilations {
        let (set, name) = (compilation.set, compilation.name());
        for (kind, folders) in &set.folders {
            let mut entries = entries(draft, folders);
            match kind.as_str() {
                "resources" => {
                    // The manifest is the first thing that goes into a jar.
                    let of_jar = project
                        .jar("jar")
                        .filter(|_| compilation.role == Role::Main)
                        .into_iter()
                        .flat_map(|it| it.copies.iter().skip(1));
                    for copy in set.resource_copies.iter().chain(of_jar) {
                        entries.extend(copied(draft, copy));
                    }
                }
                // Tenon takes the Kotlin in the folders of Java sources by itself.
                "kotlin" => {
                    let java = set
                        .folders
                        .get("java")
                        .map_or(Vec::new(), |it| draft.paths(&it.dirs));
                    entries.retain(|entry| !java.iter().any(|dir| *entry == dir.as_str().into()));
                }
                _ => {}
            }
            let usual = format!("src/{name}/{kind}");
            let is_unused =
                entries.is_empty() && !draft.site.on_disk(&project.dir.join(&usual)).exists();
            if entries != [usual.into()] && !is_unused {
                draft
                    .file
                    .set_even_if_empty(&["java", "source-sets", &name], kind, entries);
            }
        }
    }
    for set in &project.source_sets {
        if let (Some(release), Some(java)) =
            (later_release(project, &set.name), set.folders.get("java"))
        {
            let dirs = draft.paths(&java.dirs);
            draft
                .file
                .set(&["java", "multi-release", release], "java", dirs);
        }
    }
}

fn entries(draft: &mut Draft, folders: &Folders) -> Vec<Value> {
    let dirs = written_by_hand(draft, &folders.dirs);
    let include = if folders.include == ["**/*.proto"] {
        &[][..]
    } else {
        &folders.include
    };
    let entry = |dir: &Path| folder(draft.path(dir), include, &folders.exclude, "");
    dirs.into_iter().map(entry).collect()
}

/// Reports the other folders, unless a plugin of Tenon's makes their like.
pub(crate) fn written_by_hand<'a>(draft: &mut Draft, dirs: &'a [PathBuf]) -> Vec<&'a Path> {
    let (generated, kept): (Vec<_>, _) = dirs
        .iter()
        .map(PathBuf::as_path)
        .partition(|dir| draft.is_generated(dir));
    for dir in generated {
        let path = draft.path(dir);
        if !OF_COUNTERPARTS.iter().any(|part| path.contains(part)) {
            draft.lose(
                "srcDir",
                format!("the generated folder {path} is not among the sources"),
                "Let a task write its files into `${output}`, with `appends = \"generated-sources\"`, or `\"resources\"` for resources.",
            );
        }
    }
    kept
}

fn folder(root: String, include: &[String], exclude: &[String], into: &str) -> Value {
    let mut table = vec![
        ("root", root.into()),
        ("include", globs(include).into()),
        ("exclude", globs(exclude).into()),
    ];
    let into = into.trim_matches('/');
    table.extend((!["", "."].contains(&into)).then(|| ("into", into.into())));
    Value::with_options(table)
}

/// What a script has added to `processResources` or to the jar, as folders of resources.
fn copied(draft: &mut Draft, copy: &Copy) -> Vec<Value> {
    let project = draft.project;
    if copy.changes_files {
        draft.lose(
            "processResources",
            "resources are no longer expanded, filtered or renamed by the script",
            "For placeholders, give their folder `filter = true`, and put the values into [java.resource-filter].",
        );
    }
    let mut entries = Vec::new();
    for part in &copy.from {
        let set = part.source_set_of(&project.path);
        match part {
            Part::Sources(_) => {}
            Part::Output(_) if set.is_some_and(|set| set == "main" || later_release(project, set).is_some()) => {}
            Part::Task(name) if RESOURCE_TASKS.iter().any(|it| name.contains(it)) => {}
            Part::File(path) if draft.is_generated(path) => drop(written_by_hand(draft, std::slice::from_ref(path))),
            Part::File(path) => entries.push(match (path.parent(), path.file_name()) {
                (Some(dir), Some(name)) if !draft.site.on_disk(path).is_dir() => {
                    folder(draft.path(dir), &[name.to_string_lossy().into_owned()], &[], &copy.into)
                }
                _ => folder(draft.path(path), &copy.include, &copy.exclude, &copy.into),
            }),
            Part::Folder(tree) => {
                let (include, exclude) = ([&tree.include[..], &copy.include].concat(), [&tree.exclude[..], &copy.exclude].concat());
                let dirs = written_by_hand(draft, &tree.dirs);
                entries.extend(dirs.into_iter().map(|dir| folder(draft.path(dir), &include, &exclude, &copy.into)));
            }
            Part::Task(name) => draft.lose(
                name,
                format!("the outputs of the task `{name}` are not in the jar"),
                "Let a task write them into `${output}`, with `appends = \"resources\"`.",
            ),
            _ => draft.lose(
                "from",
                "files that a script collects are not in the jar",
                "For a jar with its libraries, set `replaces-jar = true` in [java.fat-jar]. Add other files to `resources` in [java.source-sets.main].",
            ),
        }
    }
    entries
}
