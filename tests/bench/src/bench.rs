//! The place where the builds are generated, and the release build of Tenon that runs them.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub struct Bench {
    dir: PathBuf,
    /// Cargo's folder of release outputs.
    built: PathBuf,
    /// The job limit of every tool.
    pub jobs: usize,
}

impl Bench {
    pub fn new(dir: &Path) -> Result<Self> {
        ensure!(
            !cfg!(debug_assertions),
            "run the benchmark with `--release`"
        );
        let cargo = std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
        let mut build = Command::new(cargo);
        build
            .args([
                "build",
                "--release",
                "-p",
                "tenon-host",
                "-p",
                "tenon-bench-plugin",
                "-p",
                "tenon-git-version",
                "-p",
                "tenon-example-tools",
            ])
            .current_dir(env!("CARGO_MANIFEST_DIR"));
        ensure!(
            build.status().context("cannot run cargo")?.success(),
            "cannot build Tenon"
        );
        fs::create_dir_all(dir)?;
        ensure!(
            fs::read_dir(dir)?.next().is_none(),
            "{} is not empty",
            dir.display()
        );
        let built = std::env::current_exe()?.with_file_name("");
        Ok(Bench {
            dir: dir.canonicalize()?,
            built,
            jobs: std::thread::available_parallelism()?.get(),
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.join(name)
    }

    /// The plugin library of the crate with this name.
    pub fn library(&self, name: &str) -> PathBuf {
        self.built.join(format!("{DLL_PREFIX}{name}{DLL_SUFFIX}"))
    }

    /// Tenon in a folder, with a user home of its own and without the build cache.
    pub fn tenon(&self, dir: &Path, args: &[&str]) -> Command {
        let mut command = Command::new(self.built.join("tenon"));
        command
            .current_dir(dir)
            .env("TENON_HOME", self.path("tenon-home"));
        command
            .args(["--offline", "--no-build-cache", &format!("-j{}", self.jobs)])
            .args(args);
        command
    }
}

/// The path in an environment variable.
pub fn path_in(variable: &str) -> Result<PathBuf> {
    let path = std::env::var_os(variable).map(PathBuf::from);
    path.with_context(|| format!("{variable} is not set"))
}

/// The folder from which every tool takes its libraries and plugins.
pub fn libraries() -> Result<PathBuf> {
    path_in("TENON_TEST_LIBRARIES")
}

pub fn libraries_url() -> Result<String> {
    Ok(format!("file://{}", libraries()?.display()))
}

pub fn write(path: PathBuf, content: impl AsRef<[u8]>) -> Result<()> {
    fs::create_dir_all(path.with_file_name(""))?;
    fs::write(&path, content).with_context(|| format!("cannot write {}", path.display()))
}

/// The module that module `index` depends on, in a binary tree.
pub fn parent(index: usize) -> Option<usize> {
    Some(index.checked_sub(1)? / 2)
}

/// Removes every folder and file with one of these names.
pub fn remove_named(dir: &Path, names: &[&str]) -> Result<()> {
    let entries = walkdir::WalkDir::new(dir)
        .max_depth(2)
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?;
    for entry in entries
        .iter()
        .filter(|entry| names.iter().any(|name| entry.file_name() == *name))
    {
        if entry.file_type().is_dir() {
            fs::remove_dir_all(entry.path())
        } else {
            fs::remove_file(entry.path())
        }?;
    }
    Ok(())
}
