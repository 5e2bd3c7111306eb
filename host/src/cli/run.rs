//! `tenon TASK...`

use std::env;
use std::process::Command;

use super::child::run_child;
use super::invocation::{Exit, Invocation};
use super::task_words::TASKS_OPTIONS_VARIABLE;
use crate::driver::{self, BuildReport, BuildStatus, Request};
use crate::error::Result;
use crate::interrupt::Interrupt;

/// Has the driver do a build.
pub(super) fn build(invocation: &Invocation, request: &Request<'_>) -> Result<(Exit, BuildReport)> {
    let interrupt = Interrupt::install();
    let report = driver::run(request, &invocation.events, &interrupt);
    let exit = match &report.status {
        BuildStatus::Succeeded => Exit::Success,
        BuildStatus::Failed => Exit::TaskFailed,
        BuildStatus::Rejected => Exit::Rejected,
        BuildStatus::Interrupted => Exit::Interrupted,
        BuildStatus::OptionOfTask(flag) => {
            // The flag has had its effect on this process, so the build needs a new one.
            invocation.console.finish();
            let given_up = env::var(TASKS_OPTIONS_VARIABLE).unwrap_or_default() + " " + flag;
            let with_flags = |child: &mut Command| _ = child.env(TASKS_OPTIONS_VARIABLE, given_up);
            let status = run_child(with_flags, &interrupt)?;
            std::process::exit(status.code().unwrap_or(Exit::TaskFailed as i32));
        }
    };
    super::refresh::run(invocation, &report.refreshes);
    Ok((exit, report))
}
