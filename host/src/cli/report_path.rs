//! Gradle's way to ask for one project's report: `tenon :app:tasks` is `tenon tasks :app`.
//!
//! A task that has such a name wins, since its path is the only way to reach it.

use clap::Parser;

use super::args::{Arguments, Command};
use super::invocation::Session;
use crate::driver::TaskArg;
use crate::error::{Error, Result};
use crate::report::Stream;

/// The commands that take a project.
const REPORTS: [&str; 3] = ["tasks", "variants", "properties"];

/// The command that these words stand for, if they name no task.
pub(super) fn as_command(session: &Session, tasks: &[TaskArg]) -> Result<Option<Command>> {
    let [task] = tasks else {
        return Ok(None);
    };
    let (path, report) = match task.name.rsplit_once(':') {
        Some((path, report)) if REPORTS.contains(&report) => (path, report),
        _ => return Ok(None),
    };
    let path = if path.is_empty() { ":" } else { path };

    session.console.set_stream(Stream::Err);
    let invocation = session.open(Vec::new())?;
    let is_report = match invocation.project(Some(path)) {
        Ok(project) => invocation.inspect(|build| {
            build.configure(project)?;
            Ok(build.find_task(project, report)?.is_none())
        })?,
        // Selecting tasks completes a shortened path, or says what is wrong with it.
        Err(_) => false,
    };
    if !is_report {
        session.console.set_stream(Stream::Out);
        return Ok(None);
    }

    let words = ["tenon", report, path].map(str::to_owned);
    let parsed = Arguments::try_parse_from(words.into_iter().chain(task.option_words()));
    Ok(parsed.map_err(|usage| misuse(report, &usage))?.command)
}

/// The error for a command whose options were first read as a task's.
pub(super) fn misuse(command: &str, usage: &clap::Error) -> Error {
    let text = usage.to_string();
    let fault = text.lines().next().unwrap_or_default();
    Error::new(fault.trim_start_matches("error: "))
        .help(format!("`tenon help {command}` lists the options"))
}
