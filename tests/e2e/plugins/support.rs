//! The fixture libraries in `tests/plugins`, and ways to place and change them.

use std::path::{Path, PathBuf};

use tenon_testkit::{Args, Tenon, TestProject, plugin_library};

/// Holds `test.greeter` 1.2.0, and several other plugins.
pub const PROBES: &str = "tenon-probes-plugin";
/// Holds `test.greeter` 2.0.0.
pub const RIVAL: &str = "tenon-rival-plugin";

pub const FROM_PROBES: &str = "hello from the probes";
pub const FROM_RIVAL: &str = "hello from the rival";

pub fn library(package: &str) -> Vec<u8> {
    std::fs::read(plugin_library(package)).unwrap()
}

/// A library with one text in it replaced by another of the same length.
pub fn patched(package: &str, old: &str, new: &str) -> Vec<u8> {
    let mut bytes = library(package);
    let places: Vec<_> = memchr::memmem::find_iter(&bytes, old).collect();
    assert!(!places.is_empty(), "{package} does not hold {old:?}");
    for at in places {
        bytes[at..at + old.len()].copy_from_slice(new.as_bytes());
    }
    bytes
}

/// A project that applies one plugin, with the probes in its plugin folder.
pub fn applying(id: &str, requirement: &str) -> TestProject {
    let project = TestProject::new();
    require(&project, id, requirement);
    project.write("plugins/probes.so", library(PROBES));
    project
}

/// Makes the project apply one plugin. The requirement is TOML.
pub fn require(project: &TestProject, id: &str, requirement: &str) {
    project.write("tenon.toml", format!("[plugins]\n'{id}' = {requirement}\n"));
}

/// Prepares a run that leaves the file `loaded` if any of the probes' code runs.
pub fn watching_loads(project: &TestProject, args: impl Args) -> Tenon {
    project
        .tenon(args)
        .env("PROBES_LOADED", project.path("loaded"))
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Makes cargo reuse what the tests themselves were built from, and stay off the network.
pub fn cargo_settings() -> [(&'static str, PathBuf); 3] {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    [
        ("CARGO_TARGET_DIR", target.to_owned()),
        ("CARGO_PROFILE_DEV_DEBUG", "false".into()),
        ("CARGO_NET_OFFLINE", "true".into()),
    ]
}

/// Prepares a run that may build a crate.
pub fn with_cargo(project: &TestProject, args: impl Args) -> Tenon {
    let settings = cargo_settings().into_iter();
    settings.fold(project.tenon(args), |run, (name, value)| {
        run.env(name, value)
    })
}

/// Writes a crate whose plugin `test.<name>` prints the text in `src/word.txt` when it is applied.
/// Tests share a target folder, so each needs a name of its own.
pub fn write_crate(project: &TestProject, dir: &str, name: &str, word: &str) {
    let api = repository().join("plugin-api");
    let manifest = format!(
        "[package]\nname = 'scratch-{name}'\nversion = '0.3.0'\nedition = '2024'\n\
         [lib]\ncrate-type = ['cdylib']\n\
         [dependencies]\ntenon-plugin-api = {{ path = {api:?} }}\n"
    );
    let source = format!(
        r#"use tenon_plugin_api::prelude::*;
        #[plugin(id = "test.{name}")]
        fn apply(project: &Project) -> Result<()> {{
            println!("{{}}", include_str!("word.txt"));
            project.group_task("speak").map(drop)
        }}"#
    );
    project.write(format!("{dir}/Cargo.toml"), manifest);
    project.write(format!("{dir}/src/lib.rs"), source);
    project.write(format!("{dir}/src/word.txt"), word);
    write_lock(project, dir);
}

pub fn write_lock(project: &TestProject, dir: &str) {
    let lock = std::fs::read(repository().join("Cargo.lock")).unwrap();
    project.write(format!("{dir}/Cargo.lock"), lock);
}
