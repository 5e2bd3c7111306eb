//! `tenon TASK...`

use clap::CommandFactory;

use super::args::Arguments;
use super::invocation::{Exit, Invocation};
use super::request::plan_named;
use super::{build, shortcut};
use crate::error::Error;
use crate::suggest::near;

/// Builds the tasks that were named.
pub(super) fn run(invocation: &Invocation) -> Exit {
    let model = build::open(invocation);
    let summary = match shortcut::checkpoint_file(invocation) {
        Some(file) => shortcut::execute(invocation, &model, &file),
        None => build::execute(invocation, &model, || plan_named(invocation, &model)),
    };
    let summary = summary.map_err(|error| mention_command(invocation, error));
    build::finish(invocation, model, summary)
}

/// A word that is no task may be a command that is mistyped or out of place.
fn mention_command(invocation: &Invocation, error: Error) -> Error {
    let is_unknown = |name: &&String| {
        let start = format!("there is no task `{name}` ");
        error.message().starts_with(&start)
    };
    let mut names = invocation.tasks.iter().map(|task| &task.name);
    let tenon = Arguments::command();
    let commands = tenon.get_subcommands().map(clap::Command::get_name);
    match names
        .find(is_unknown)
        .and_then(|name| near(name, commands).pop())
    {
        Some(command) => error.note(format!(
            "`tenon {command}` is a command, and runs by itself"
        )),
        None => error,
    }
}
