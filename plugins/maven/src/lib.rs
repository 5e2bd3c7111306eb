//! The `maven` plugin: libraries from Maven repositories, and publishing to them.
//!
//! Configuration only checks what is declared. Repositories, catalogs and the lock file are read by
//! tasks, which name what they read, so a build in which nothing changed resolves nothing.
//! The plugin is `pure`, so the little that it reads outside a task goes by way of `observe`.

#![forbid(unsafe_code)]

mod arrange;
mod class_path;
mod declared;
mod definition;
mod fixtures;
mod graph;
mod handover;
mod init;
mod java;
mod java_exec;
mod jdks;
mod library_sources;
mod locking;
mod notation;
mod projects;
mod provide;
mod publish;
mod reports;
mod repositories;
mod request;
mod resolve;
mod rules;
mod substitution;
mod survey;
mod updates;

use tenon_plugin_api::prelude::*;

use crate::notation::Entry;
use crate::rules::Resolution;

/// Resolves libraries from Maven repositories, and publishes to them.
#[plugin(
    id = "maven",
    converts = "pom.xml",
    block = "repositories, class-paths",
    pure
)]
pub fn apply(project: &Project) -> Result<()> {
    let definitions = definition::configure(project)?;
    java_exec::configure(project)?;
    let rules = project.extension::<Resolution>("resolution")?;
    declared::offer_modules(project, &rules.declared_modules)?;
    let access = repositories::configure(project, &rules.max_age)?;
    provide::configure(project, &definitions, &access)?;
    let survey = survey::configure(project, &definitions, &access)?;
    reports::configure(project, &survey)?;
    updates::configure(project, &survey)?;
    locking::configure(project, &survey)?;
    publish::configure(project, &access)?;
    init::configure(project, &access)?;
    project.after_evaluate(move |project| {
        rules.check()?;
        let mut entries = Vec::new();
        for declared in project.dependencies()? {
            let place = declared.location.as_deref().unwrap_or(project.path());
            let entry = Entry::parse(&declared.notation)
                .with_context(|| format!("{place}: in `dependencies.{}`", declared.key))?;
            if let Some(problem) = entry.idle_option() {
                project.warn(format!("{place}: {problem}"))?;
            }
            entries.push((declared.key, entry));
        }
        substitution::add_stand_ins(project, &rules.substitute, &entries)
    })
}
