//! The task types. Each works from its fields alone; `wiring` fills them.

pub mod aar;
pub mod apk;
pub mod bundle;
pub mod content;
pub mod device;
pub mod dex;
pub mod link;
pub mod manifest;
pub mod resources;
pub mod shrink;
pub mod signing;
pub mod symbols;

use std::path::PathBuf;

use tenon_jvm::toolchain::Finished;
use tenon_plugin_api::prelude::*;
use tenon_plugin_api::tracing;

/// The files and folders named in an input that exist, in order.
fn existing(input: &InputFiles) -> Result<Vec<PathBuf>> {
    Ok(input
        .get()?
        .roots()
        .into_iter()
        .filter(|it| it.exists())
        .collect())
}

/// Shows what a JVM tool said, and fails if it did. These tools report even a user's mistake with a
/// stack trace, which goes to the debug log.
fn report(task: &TaskContext, tool: &str, finished: Finished) -> Result<()> {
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
