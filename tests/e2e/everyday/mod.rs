//! The bundled plugins for everyday needs. Each test loads its plugin as a library, as a stranger's.

mod checkstyle;
mod format;
mod git_properties;
mod jacoco;
mod protobuf;
mod sbom;
mod spring_boot;

use tenon_testkit::TestProject;

use crate::java::{share_worker, use_real_libraries};

/// A project with real libraries, in which the library of the plugin `id` shadows the bundled one.
fn project(id: &str, file: &str) -> TestProject {
    let project = TestProject::with("");
    share_worker(&project);
    use_real_libraries(&project);
    project.install_plugin(&format!("tenon-{id}"));
    let list = project.succeeds("plugin list --json").json();
    let is_bundled = |it: &&serde_json::Value| it["id"] == id && it["origin"] == "bundled";
    let bundled = list.as_array().unwrap().iter().find(is_bundled);
    assert!(bundled.unwrap()["shadowed-by"].is_string());
    project.write("tenon.toml", file);
    project
}
