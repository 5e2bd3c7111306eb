//! Tenon's side of a comparison, and the verdict.

use std::env;
use std::path::Path;

use tenon_plugin_api::Exit;
use tenon_plugin_api::prelude::*;

use super::{ClassPath, Comparison, Naming, Outcome, Tests};

/// Runs Tenon on the converted build, from the task that has converted it.
pub struct Tenon<'a> {
    task: &'a TaskContext,
    command: Command,
}

impl<'a> Tenon<'a> {
    /// Every run gets `options`.
    pub fn new(task: &'a TaskContext, options: Vec<String>, offline: bool) -> Result<Self> {
        let program = env::current_exe().context("cannot find Tenon's own program")?;
        let command = (Command::new(program).args(options)).args(offline.then_some("--offline"));
        Ok(Self { task, command })
    }

    /// Runs tasks as far as they get.
    pub fn build(&self, tasks: &[&str]) -> Result<Exit> {
        // Only an interactive process has the task's earlier lines shown before it starts.
        let command = self.command.clone().args(tasks).arg("--continue");
        self.task.status(&command.interactive())
    }

    /// The results of the tests of the project in a folder.
    pub fn tests(dir: &Path, naming: Naming) -> Result<Tests> {
        Tests::read([dir.join("build/test-results")], naming)
    }

    /// A project's class paths and tests. Its jars are left to the caller, who knows the old tool's names for them.
    pub fn outcome(&self, project: &str, dir: &Path, naming: Naming) -> Result<Outcome> {
        let mut outcome = Outcome {
            tests: Self::tests(dir, naming)?,
            ..Outcome::default()
        };
        for (class_path, artifact) in ClassPath::ARTIFACTS {
            let name = format!("{}:{artifact}", project.trim_end_matches(':'));
            let command = self
                .command
                .clone()
                .args(["--quiet", "--json", "artifact", &name]);
            if let Ok(files) = serde_json::from_slice(self.task.output(&command)?.stdout()) {
                outcome.class_paths.insert(class_path, files);
            }
        }
        Ok(outcome)
    }
}

impl Comparison {
    /// Shows the table, and fails if a row differs or one of the builds broke.
    pub fn conclude(&self, task: &TaskContext, [by_old_tool, by_tenon]: [&Exit; 2]) -> Result<()> {
        task.println(format_args!("\n{self}"));
        ensure!(
            by_old_tool.success(),
            "{} {by_old_tool}, so the comparison is incomplete",
            self.old_tool
        );
        // Failed tests are in the table, and may have failed under both tools.
        ensure!(
            by_tenon.success() || self.has_failed_tests,
            "`tenon build` {by_tenon}"
        );
        match self.differences() {
            0 => task.println("The two builds have the same class paths, tests and jars."),
            1 => bail!("the two builds differ in 1 row"),
            rows => bail!("the two builds differ in {rows} rows"),
        }
        Ok(())
    }
}
