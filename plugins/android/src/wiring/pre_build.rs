//! The tasks `preBuild` and `pre{Variant}Build`, on which a project hangs what must come first.
//!
//! Others name them without their qualifier, and so wait for a project's own task of that name.

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{Compilation, SourceKind};

use super::target::Target;

const OF_PROJECT: &str = "preBuild";
const OF_VARIANT: &str = "pre{Variant}Build";

pub fn declare(project: &Project) -> Result<()> {
    let task = project.group_task(&format!("android/{OF_PROJECT}"))?;
    task.description("Runs before every task that reads sources.")
        .map(drop)
}

/// Registers the variant's task, and gives an empty list that is known once both have run.
pub fn register(variant: &Variant) -> Result<Provider<Vec<PathBuf>>> {
    let task = variant.group_task(&format!("android/{OF_VARIANT}"))?;
    task.description("Runs before every task that reads the variant's sources.")?;
    task.depends_on(OF_PROJECT)?;
    let both = variant.group_task("android/prepare{Variant}Sources")?;
    both.depends_on(&task)?
        .depends_on(variant.task_name(OF_VARIANT).as_str())?;
    Ok(both.produces(Vec::<PathBuf>::new()))
}

/// Has compilers and generators of any plugin wait. Formatters and the like read only hand-written
/// Java and Kotlin, and do not, so `preBuild` may depend on them.
pub fn precede_compilations(target: &Target) -> Result<()> {
    let (artifacts, prepared) = (target.artifacts, &target.prepared);
    let mut kinds = vec![SourceKind::RESOURCES];
    for (kind, settings) in SourceKind::declared(target.variant.project())? {
        kinds.extend((!settings.beside_java.get()?).then_some(kind));
    }
    for compilation in Compilation::all(&target.variant)? {
        artifacts.provide(compilation.generated_sources_artifact(), prepared)?;
        for &kind in &kinds {
            artifacts.provide(compilation.roots_artifact(kind), prepared)?;
        }
    }
    Ok(())
}
