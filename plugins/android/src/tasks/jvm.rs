//! Runs the tools of Android that are jars.

use tenon_jvm::tool::ToolCall;
use tenon_jvm::toolchain::{Finished, Tools, WorkerSettings};
use tenon_plugin_api::prelude::*;
use tenon_plugin_api::tracing;

/// The JVM that a task's tools run on.
#[derive(FieldGroup)]
pub struct Jvm {
    #[relocatable]
    pub jdk: InputFile,
    #[internal]
    pub worker: Property<WorkerSettings>,
}

impl Jvm {
    pub fn output(&self, task: &TaskContext, call: &ToolCall) -> Result<Finished> {
        Tools::new(task, &self.jdk, &self.worker)?.output(call)
    }
}

/// Shows what a tool said, and fails if it did. These tools report even a user's mistake with a
/// stack trace, which goes to the debug log.
pub fn report(task: &TaskContext, tool: &str, finished: Finished) -> Result<()> {
    let (frames, messages): (String, String) = finished
        .output
        .split_inclusive('\n')
        .partition(|line| line.starts_with("\tat ") || line.starts_with("\t... "));
    if !frames.is_empty() {
        tracing::debug!("{tool}'s stack:\n{frames}");
    }
    task.print(messages);
    ensure!(finished.success, "{tool} failed; its messages are above");
    Ok(())
}
