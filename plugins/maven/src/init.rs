//! The task `initProject`, which `tenon init` runs beside a `pom.xml`. It replaces no file.

use std::fs::File;
use std::io::Write;

use tenon_maven_resolver::Conversion;
use tenon_plugin_api::observe;
use tenon_plugin_api::prelude::*;

use crate::repositories::Access;

const PROJECT_FILE: &str = "tenon.toml";

/// Writes project files for the Maven build in the project's folder.
#[derive(Task)]
struct Convert {
    /// Where published parents and BOMs come from.
    #[internal]
    access: Property<Access>,
}

pub fn configure(project: &Project, access: &Provider<Access>) -> Result<()> {
    if project.path() != ":" {
        return Ok(());
    }
    let pom = project.dir().join("pom.xml");
    observe([&pom])?;
    if pom.is_file() {
        project
            .register(
                "initProject",
                Convert {
                    access: access.into(),
                },
            )?
            .description("Converts pom.xml.")?;
    }
    Ok(())
}

impl Action for Convert {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (root, access) = (task.project_dir(), self.access.get()?);
        let Conversion {
            projects,
            left_over,
        } = access.connect(task, |client| {
            Ok(Conversion::of(root, client, &access.central)?)
        })?;
        let files: Vec<_> = projects
            .into_iter()
            .map(|(dir, text)| (dir.join(PROJECT_FILE), text))
            .collect();
        if let Some((taken, _)) = files
            .iter()
            .find(|(file, _)| root.join(file).symlink_metadata().is_ok())
        {
            bail!(
                "{} exists already, so nothing was written; move it away to convert again",
                taken.display()
            );
        }
        for (file, text) in &files {
            let written = File::create_new(root.join(file))
                .and_then(|mut new| new.write_all(text.as_bytes()));
            written.with_context(|| format!("cannot write {}", file.display()))?;
            task.println(format_args!("Wrote {}", file.display()));
        }
        if !left_over.is_empty() {
            task.println("\nNot carried over:");
            left_over
                .iter()
                .for_each(|line| task.println(format_args!("  {}", line.replace('\n', "\n  "))));
        }
        Ok(())
    }
}
