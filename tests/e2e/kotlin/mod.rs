//! The `kotlin` plugin, with the real compiler. It is slow to start, so all tests share one warm JVM,
//! and each tells a long story.

mod everyday;
mod incremental;
mod init;
mod projects;
mod random_edits;
mod tools;

use std::collections::BTreeMap;
use std::path::Path;

use tenon_testkit::{Run, TestProject};

use crate::java::{share_worker, use_real_libraries};

const PLUGIN: &str = "[plugins]\nkotlin = '*'\n";

/// Gives a project the real libraries, and the warm JVM of the other Kotlin tests.
fn prepared(project: TestProject) -> TestProject {
    share_worker(&project);
    use_real_libraries(&project);
    project.edit(project.home().join("tenon.properties"), "= 20", "= 60");
    project
}

/// A project with the `kotlin` plugin and these further blocks.
fn project(blocks: &str) -> TestProject {
    prepared(TestProject::with(&format!("{PLUGIN}{blocks}")))
}

/// A workspace of the Kotlin projects `lib` and `app`, of which `app` uses `lib`.
fn lib_and_app() -> TestProject {
    let project = prepared(TestProject::with("[workspace]\nmembers = ['lib', 'app']\n"));
    let app = "[java]\nmain-class = 'MainKt'\n[dependencies]\nimplementation = [':lib']\n";
    project.write("lib/tenon.toml", PLUGIN);
    project.write("app/tenon.toml", format!("{PLUGIN}{app}"));
    project
}

/// How many sources each Kotlin compilation compiled, in the order of the tasks. The run needs `--info`.
fn compiled(run: &Run) -> Vec<u32> {
    let lines = run.stderr().lines();
    let counts = lines.filter(|line| line.ends_with(" Kotlin sources"));
    let count = |line: &str| {
        line.split_once("compiled ")?
            .1
            .split(' ')
            .next()?
            .parse()
            .ok()
    };
    counts.filter_map(count).collect()
}

/// The files below a folder with their content.
fn contents(project: &TestProject, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let read = |name: String| {
        let bytes = project.read_bytes(Path::new(folder).join(&name));
        (name, bytes)
    };
    project.files(folder).into_iter().map(read).collect()
}
