//! The task that turns the commit into the version's text.

use tenon_plugin_api::prelude::*;

use crate::files::write;
use crate::git::Head;

/// Writes the git version into a file.
#[derive(Task)]
pub(crate) struct ReadCommit {
    pub head: Provider<Head>,
    pub prefix: Provider<String>,
    pub fallback: Provider<String>,
    pub output: OutputFile,
}

impl Action for ReadCommit {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let Head { commit, obstacle } = self.head.get()?;
        let version = match commit {
            Some(commit) => self.prefix.get()? + &commit,
            None => self.fallback.get()?,
        };
        if let Some(obstacle) = obstacle {
            task.warn(format_args!(
                "{obstacle}, so the git version is the fallback, `{version}`"
            ));
        }
        write(&self.output.get()?, version)
    }
}
