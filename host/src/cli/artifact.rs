//! `tenon artifact`: builds the final value of an artifact, and prints where it is.

use super::build;
use super::invocation::{Exit, Invocation};
use super::request::plan_tasks;
use crate::error::Result;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The artifact, or :app:NAME for that of another project
    name: String,
    /// The variant, if the project has several
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
}

pub(super) fn run(invocation: &Invocation, args: &Args) -> Result<Exit> {
    let (path, name) = match args.name.rsplit_once(':') {
        Some(("", name)) => (Some(":"), name),
        Some((path, name)) => (Some(path), name),
        None => (None, args.name.as_str()),
    };
    let (project, variant) = (invocation.project(path)?, args.variant.as_deref());
    let build = build::open(invocation);
    let mut summary = build::execute(invocation, &build, || {
        let producers = build.artifact_producers(project, variant, name)?;
        plan_tasks(invocation, &build, &[producers])
    });
    let mut paths = Vec::new();
    if let Ok(summary) = &mut summary
        && summary.failures.is_empty()
        && !summary.interrupted
        && !invocation.options.dry_run
    {
        match build.artifact_paths(project, variant, name) {
            Ok(found) => paths = found,
            Err(error) => summary.failures.push(error),
        }
    }
    let exit = build::finish(invocation, build, summary);
    if exit == Exit::Success {
        let paths = paths.iter().map(|path| path.to_string_lossy());
        if invocation.options.json {
            invocation.console.print_json(paths.collect())?;
        } else {
            let lines: String = paths.map(|path| path + "\n").collect();
            invocation.console.print(&lines)?;
        }
    }
    Ok(exit)
}
