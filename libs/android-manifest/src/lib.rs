//! Merges the manifests of an Android module's source sets and libraries into one.
//!
//! [`merge()`] folds the files from the highest priority to the lowest. It reports every problem
//! that it finds, each with the files and lines involved, and never reads or writes a file itself.
//! The [`xml`] module, which keeps positions and namespaces, also serves for resource files.

#![forbid(unsafe_code)]

mod finish;
mod fold;
mod load;
mod markers;
mod navigation;
mod node;
mod problem;
mod schema;
mod sdk;
mod settings;
pub mod xml;

pub use navigation::expand_navigation;
pub use problem::Problems;
pub use settings::{Application, Settings, Target};
use xml::{Document, Element};

/// Merges a module's own manifests and then its libraries', each list from the highest priority
/// to the lowest, and returns the `<manifest>` element of the result.
pub fn merge(
    settings: &Settings,
    source_sets: &[Document],
    libraries: &[Document],
) -> Result<Element, Problems> {
    let mut problems = Vec::new();
    let mut unfilled = Vec::new();
    let mut merged = node::Node::generated("manifest");
    for document in source_sets {
        if let Some(manifest) = load::source_set(document, settings, &mut unfilled, &mut problems) {
            fold::manifest(&mut merged, manifest, None, &mut problems);
        }
    }
    let levels = sdk::apply_levels(&mut merged, settings, &mut problems);
    for document in libraries {
        if let Some((package, mut manifest)) =
            load::library(document, settings, &mut unfilled, &mut problems)
        {
            sdk::admit_library(&levels, &package, &mut manifest, &mut problems);
            fold::manifest(&mut merged, manifest, Some(&package), &mut problems);
        }
    }
    let root = finish::manifest(merged, settings, &levels, &mut problems);
    if settings.application().is_some() {
        let remaining = unfilled.iter().filter(|it| it.remains_in(&root));
        problems.extend(remaining.map(load::Unfilled::problem));
    }
    if problems.is_empty() {
        Ok(root)
    } else {
        Err(Problems(problems))
    }
}
