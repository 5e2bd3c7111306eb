//! `tenon init --verify`: builds with Tenon and with an installed Maven, and compares the results.

use std::env;
use std::path::{Path, PathBuf};

use tenon_conversion::project_path;
use tenon_conversion::verify::{Comparison, Naming, Tenon};
use tenon_maven_import::{MavenBuild, MavenModule};
use tenon_plugin_api::prelude::*;

use crate::repositories::Access;

/// A project's own `mvnw` is passed over, since it would download and run another program.
pub(super) fn find_maven() -> Result<PathBuf> {
    let name = if cfg!(windows) { "mvn.cmd" } else { "mvn" };
    let home = env::var_os("MAVEN_HOME").map(|home| PathBuf::from(home).join("bin"));
    let search = env::var_os("PATH").unwrap_or_default();
    let folders = home.into_iter().chain(env::split_paths(&search));
    let mut programs = folders.map(|folder| folder.join(name));
    programs.find(|program| program.is_absolute() && program.is_file()).context(
        "`--verify` needs Maven: install it, and put `mvn` on PATH or set MAVEN_HOME. Nothing was written",
    )
}

pub(super) fn run(
    task: &TaskContext,
    maven: &Path,
    build: &MavenBuild,
    access: &Access,
) -> Result<()> {
    let root = task.project_dir();
    let offline = access.offline.then_some("--offline");
    let mirror = format!("-Pmaven.central={}", access.central);
    let tenon = Tenon::new(task, vec![mirror], access.offline)?;
    let phases = build.phases().join(" ");
    task.println(format_args!(
        "Both builds will now run in this folder, with their tests: first `tenon build`, and then\n\
         `{} {phases}`, which runs the POMs' plugins and replaces what is in target/.\n",
        maven.display()
    ));

    // Tenon goes first, so that its tests cannot lean on files that Maven has just made.
    let by_tenon = tenon.build(&["build"])?;
    let of_tenon = build.modules.iter().map(|module| {
        tenon.outcome(
            &project_path(&module.dir),
            &root.join(&module.dir),
            Naming::Method,
        )
    });
    let of_tenon = of_tenon.collect::<Result<Vec<_>>>()?;
    task.println("\nMaven is building...");
    let maven = Command::new(maven).args(offline).args(build.arguments());
    let by_maven = task.status(&maven.interactive())?;

    let owner = |file: &Path| {
        let is_owner = |module: &&MavenModule| {
            file.starts_with(&module.output)
                || file.starts_with(root.join(&module.dir).join("build"))
        };
        let module = build.modules.iter().find(is_owner)?;
        let is_tests =
            file.ends_with("test-classes") || file.to_string_lossy().ends_with("-tests.jar");
        Some(project_path(&module.dir) + if is_tests { " (tests)" } else { "" })
    };
    let mut comparison = Comparison::new("Maven");
    for (module, mut new) in build.modules.iter().zip(of_tenon) {
        let old = module.outcome()?;
        let jars = old
            .jars
            .keys()
            .filter_map(|name| Some((name.clone(), tenon_jar(root, module, name)?)));
        new.jars = jars.collect();
        comparison.add(&project_path(&module.dir), [&old, &new], owner)?;
    }
    comparison.conclude(task, [&by_maven, &by_tenon])
}

/// Tenon's counterpart of one of Maven's jars.
fn tenon_jar(root: &Path, module: &MavenModule, name: &str) -> Option<PathBuf> {
    let usual = name
        .strip_prefix(&module.final_name)
        .map(|end| module.usual_name.clone() + end);
    let folder = root.join(&module.dir).join("build/libs");
    let other = (module.other_endings.get(name)).map(|end| module.usual_name.clone() + end);
    let mut jars = [other.as_deref(), Some(name), usual.as_deref()]
        .into_iter()
        .flatten()
        .map(|name| folder.join(name));
    jars.find(|jar| jar.is_file())
}
