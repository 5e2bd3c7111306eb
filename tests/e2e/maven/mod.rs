//! The `maven` plugin. Repositories are folders beside the project, or servers on loopback.

mod central;
mod class_paths;
mod gradle_habits;
mod graph;
mod maven_rules;
pub mod peers;
mod publish;
pub mod remote;
mod resolve;
#[path = "../../../libs/maven-resolver/tests/resolver/server.rs"]
pub mod server;
mod updates;

use std::path::PathBuf;

use tenon_testkit::TestProject;

/// Adds `g:name:version` modules to the folder `repo`: one a line, followed by its dependencies.
pub fn stock(project: &TestProject, modules: &str) {
    let names = |id: &str| {
        let (name, version) = id.split_once(':').unwrap();
        format!("<groupId>g</groupId><artifactId>{name}</artifactId><version>{version}</version>")
    };
    for line in modules.lines() {
        let mut ids = line.split_whitespace();
        let id = ids.next().unwrap();
        let needed: String = ids
            .map(|id| format!("<dependency>{}</dependency>", names(id)))
            .collect();
        let file = format!("repo/g/{}/{}", id.replace(':', "/"), id.replace(':', "-"));
        let pom = format!(
            "<project><modelVersion>4.0.0</modelVersion>{}<dependencies>{needed}</dependencies></project>",
            names(id)
        );
        // The end of a zip's directory, which alone is an empty jar.
        let jar = [b"PK\x05\x06".as_slice(), &[0; 18]].concat();
        project
            .write(format!("{file}.pom"), pom)
            .write(format!("{file}.jar"), jar);
    }
}

/// A project that resolves from its folder `repo`. `rest` starts inside `[dependencies]`.
fn consumer(modules: &str, rest: &str) -> TestProject {
    let project = TestProject::with(&format!(
        "[plugins]\nmaven = '*'\n[repositories]\nurls = ['repo']\n[dependencies]\n{rest}\n"
    ));
    stock(&project, modules);
    project
}

/// An artifact's file names in order, without `.jar`.
#[track_caller]
fn libraries(project: &TestProject, artifact: &str) -> String {
    let name = |path: &PathBuf| {
        path.file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .replace(".jar", "")
    };
    project
        .artifacts(artifact)
        .iter()
        .map(name)
        .collect::<Vec<_>>()
        .join(" ")
}

/// A task that needs the runtime libraries and prints their names.
const SHOW: &str =
    "[tasks.show]\ncommand = ['basename', '-a', 'libraries:', '${artifact.runtime-libraries}']\n";
const RESOLVE: &str = ":resolveRuntimeLibraries";
