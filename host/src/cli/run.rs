//! `tenon TASK...`

use super::invocation::{Exit, Invocation};
use super::request::plan_named;
use super::{build, shortcut};

/// Builds the tasks that were named.
pub(super) fn run(invocation: &Invocation) -> Exit {
    let model = build::open(invocation);
    let summary = match shortcut::checkpoint_file(invocation) {
        Some(file) => shortcut::execute(invocation, &model, &file),
        None => build::execute(invocation, &model, || plan_named(invocation, &model)),
    };
    build::finish(invocation, model, summary)
}
