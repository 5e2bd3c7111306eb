//! The `gradle` plugin, whose task `initProject` is what `tenon init` runs beside a Gradle build.
//! It replaces no file.

#![forbid(unsafe_code)]

mod program;
mod verify;

use std::env;

use tenon_conversion::verify::Tenon;
use tenon_gradle_import::convert;
use tenon_plugin_api::prelude::*;

use crate::program::Gradle;

const SCRIPTS: [&str; 4] = [
    "settings.gradle",
    "settings.gradle.kts",
    "build.gradle",
    "build.gradle.kts",
];

/// The properties that name mirrors, which the build of a comparison needs too.
const MIRRORS: [&str; 2] = ["maven.central", "maven.google"];

/// Writes project files for the Gradle build in the project's folder.
#[derive(Task)]
struct Convert {
    /// Then builds with Gradle and with Tenon, and compares the results. A build that has been
    /// converted before is only compared.
    #[option]
    verify: Property<bool>,
    /// Whether both tools stay off the network.
    #[internal]
    offline: Property<bool>,
    /// Tenon's options for the mirrors.
    #[internal]
    mirrors: Property<Vec<String>>,
}

/// Converts a Gradle build.
#[plugin(
    id = "gradle",
    converts = "settings.gradle, settings.gradle.kts, build.gradle, build.gradle.kts, !pom.xml",
    pure
)]
pub fn apply(project: &Project) -> Result<()> {
    if project.path() != ":" {
        return Ok(());
    }
    let mut mirrors = Vec::new();
    for name in MIRRORS {
        let url = project.property(name).get_optional()?;
        mirrors.extend(url.map(|url| format!("-P{name}={url}")));
    }
    let convert = Convert {
        verify: false.into(),
        offline: project.build()?.is_offline().into(),
        mirrors: mirrors.into(),
    };
    let task = project.register("initProject", convert)?;
    task.description("Converts a Gradle build.")?;
    Ok(())
}

impl Action for Convert {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (root, verify, offline) = (task.project_dir(), self.verify.get()?, self.offline.get()?);
        ensure!(
            SCRIPTS.iter().any(|name| root.join(name).is_file()),
            "there is no Gradle build here: the folder has none of {}",
            SCRIPTS.join(", ")
        );
        let gradle = Gradle::find(root, offline)?;
        task.println(format_args!(
            "{gradle} will now run the build's scripts and plugins, to read its settings.\n"
        ));
        let model = gradle.read_model(task)?;
        let variables = env::vars_os().filter_map(|(name, value)| {
            Some((name.into_string().ok()?, value.into_string().ok()?))
        });
        convert(root, &model, variables)?.deliver(task, "project", verify)?;
        if verify {
            let tenon = Tenon::new(task, self.mirrors.get()?, offline)?;
            return verify::run(task, &gradle, &tenon, &model);
        }
        task.println(
            "Next: `tenon clean build`. `tenon init --verify` compares that with Gradle's build.",
        );
        Ok(())
    }
}
