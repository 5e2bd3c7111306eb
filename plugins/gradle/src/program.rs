//! Finds the user's Gradle, and runs it with the init script.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use tenon_gradle_import::{MODEL_TASK, Model, SCRIPT};
use tenon_plugin_api::Exit;
use tenon_plugin_api::prelude::*;

const PROGRAM: &str = if cfg!(windows) {
    "gradle.bat"
} else {
    "gradle"
};
const WRAPPER: &str = if cfg!(windows) {
    "gradlew.bat"
} else {
    "gradlew"
};

/// With these, all projects are configured and can be read from one task, and nothing stays behind.
const OPTIONS: [&str; 9] = [
    "--quiet",
    "--console=plain",
    "--no-daemon",
    "--no-parallel",
    "--no-configure-on-demand",
    "--no-configuration-cache",
    "-Dorg.gradle.unsafe.isolated-projects=false",
    "-Dorg.gradle.problems.report=false",
    "-Pandroid.builder.sdkDownload=false",
];

pub struct Gradle {
    program: PathBuf,
    offline: bool,
}

impl Gradle {
    pub fn find(root: &Path, offline: bool) -> Result<Self> {
        let program = match env::var_os("GRADLE_HOME").filter(|home| !home.is_empty()) {
            Some(home) => {
                let program = std::path::absolute(home)?.join("bin").join(PROGRAM);
                ensure!(
                    program.is_file(),
                    "GRADLE_HOME is set, but {} does not exist. Nothing was written",
                    program.display()
                );
                program
            }
            None => {
                let search = env::var_os("PATH").unwrap_or_default();
                let installed = env::split_paths(&search).map(|folder| folder.join(PROGRAM));
                let mut programs = [root.join(WRAPPER)].into_iter().chain(installed);
                programs.find(|program| program.is_absolute() && program.is_file()).context(
                    "converting needs Gradle 7 or later, and the project has no wrapper: install it, and \
                     put `gradle` on PATH or set GRADLE_HOME. Nothing was written",
                )?
            }
        };
        Ok(Self { program, offline })
    }

    /// Evaluates the build in the task's folder.
    pub fn read_model(&self, task: &TaskContext) -> Result<Model> {
        let (exit, model) = self.run(task, &[])?;
        ensure!(
            exit.success(),
            "{self} {exit}, for the reason above. Nothing was written.\n\
             If the build needs another version of Gradle, from 7 on, set GRADLE_HOME to it; \
             JAVA_HOME chooses the JDK that it runs on"
        );
        let model = model?;
        ensure!(
            model
                .dir()
                .canonicalize()
                .is_ok_and(|dir| dir == task.project_dir()),
            "this is a project of the build in {}; run `tenon init` there. Nothing was written",
            model.dir().display()
        );
        Ok(model)
    }

    /// Runs tasks, and gives the model as it is then, if Gradle got that far.
    pub fn run(&self, task: &TaskContext, arguments: &[String]) -> Result<(Exit, Result<Model>)> {
        // The model may hold secrets. Only this user can open the folder, and it goes at the end.
        let folder = tempfile::tempdir().context("cannot create a temporary folder")?;
        let script = folder.path().join("tenon.gradle");
        fs::write(&script, SCRIPT).with_context(|| format!("cannot write {}", script.display()))?;
        let mut output = OsString::from("-Dtenon.model=");
        output.push(folder.path());
        // An archive or a checkout on Windows may have cost the wrapper its permission to run.
        let is_executable = self
            .program
            .metadata()
            .is_ok_and(|it| tenon_os::mode::is_executable(&it));
        let command = match is_executable || cfg!(windows) {
            true => Command::new(&self.program),
            false => Command::new("sh").arg(&self.program),
        };
        let command = (command
            .args(OPTIONS)
            .args(self.offline.then_some("--offline")))
        .arg("--init-script")
        .arg(&script)
        .arg("--project-cache-dir")
        .arg(folder.path().join("cache"))
        .arg(output)
        .args(arguments)
        .arg(MODEL_TASK);
        // Only an interactive process has the task's earlier lines shown before it starts.
        let exit = task.status(&command.interactive())?;
        Ok((exit, Model::read(folder.path())))
    }
}

impl fmt::Display for Gradle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Gradle ({})", self.program.display())
    }
}
