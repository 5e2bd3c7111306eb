//! Turns a Gradle build into Tenon's project files, and lists what it could not carry over.
//!
//! Build scripts are programs, so they are not parsed. The caller runs Gradle with [`SCRIPT`], which
//! writes the evaluated [`Model`]. Then, with no process and no download:
//!
//! 1. Each project gets a `Draft`, into which one module after the other writes its part.
//! 2. `workspace` lists the members of each build, and moves what they have in common to its root.
//!
//! [`GradleProject`] says where Gradle's results are, to compare the two tools.

#![forbid(unsafe_code)]

mod android;
mod buckets;
mod catalogs;
mod checks;
mod compilations;
mod compiler;
mod draft;
mod entries;
mod folders;
mod groovy;
mod jars;
mod kotlin;
mod model;
mod names;
mod packaging;
mod plugins;
mod publishing;
mod repositories;
mod resolution;
mod results;
mod secrets;
mod tasks;
mod testing;
mod workspace;

use std::path::Path;

use anyhow::{Result, ensure};
pub use model::Model;
pub use results::GradleProject;
use tenon_conversion::{Conversion, PROJECT_FILE};

use crate::compilations::Compilation;
use crate::draft::{Draft, Site};

/// The init script. Its task [`MODEL_TASK`] writes into the folder in the system property
/// `tenon.model`. With `tenon.results`, failed tests do not fail the build, and the model has the
/// files of the class paths.
pub const SCRIPT: &str = concat!(
    include_str!("../script/Android.groovy"),
    include_str!("../script/Authors.groovy"),
    include_str!("../script/Jvm.groovy"),
    include_str!("../script/Libraries.groovy"),
    include_str!("../script/Model.groovy"),
    include_str!("../script/Plugins.groovy"),
    include_str!("../script/Reading.groovy"),
    include_str!("../script/Tasks.groovy"),
);

/// The task that [`SCRIPT`] adds.
pub const MODEL_TASK: &str = ":tenonModel";

/// Converts the build in a folder, and those that it includes. `variables` is the environment that
/// Gradle ran in, whose secrets must not end up in a file.
pub fn convert(
    root: &Path,
    model: &Model,
    variables: impl IntoIterator<Item = (String, String)>,
) -> Result<Conversion> {
    let site = Site::new(root, model, variables);
    let mut conversion = Conversion::default();
    for build in model.builds().filter(|build| !build.is_build_logic()) {
        if build.is_included && site.on_disk(&build.dir).join(PROJECT_FILE).exists() {
            let heading = "Included builds that have a tenon.toml already";
            conversion.report.mention(heading, site.name(&build.dir));
            continue;
        }
        for (dir, file) in workspace::convert(&site, build, &mut conversion.report) {
            ensure!(
                conversion.projects.iter().all(|(other, _)| *other != dir),
                "two of Gradle's projects have the folder `{}`; give each its own",
                dir.display()
            );
            conversion.projects.push((dir, file));
        }
    }
    Ok(conversion)
}

/// Writes everything of one project but its repositories.
fn convert_project(draft: &mut Draft) {
    let project = draft.project;
    if let Some(plugin) = project.language_plugin() {
        draft.describe();
        draft.file.set(&["plugins"], plugin, "*");
        let compilations = Compilation::all(draft);
        match project.android.as_ref().filter(|_| plugin != "java") {
            Some(android) => android::write(draft, android),
            None => {
                compiler::write(draft, &compilations);
                folders::write(draft, &compilations);
                buckets::write_for_java(draft, &compilations);
                jars::write(draft);
                testing::write(draft, &compilations);
                groovy::write(draft, &compilations);
            }
        }
        kotlin::write(draft, &compilations);
        resolution::write(draft);
        packaging::write(draft);
        checks::write(draft);
    }
    publishing::write(draft);
    tasks::write(draft);
    plugins::report(draft);
}
