//! Runs cargo, and reads what it built and from which files.

use std::env::{self, consts::DLL_SUFFIX};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;

use crate::config::CargoProfile;
use crate::error::{Error, Result};
use crate::events::{Event, Events};
use crate::loader::process::output_of;

/// The first words of the lines in which cargo says what it is doing.
const PROGRESS: [&str; 4] = ["Blocking", "Compiling", "Downloading", "Updating"];

/// What a new plugin's manifest says too.
const QUICK_DEPENDENCIES: [&str; 4] = [
    "codegen-units=1",
    "debug-assertions=false",
    "incremental=false",
    "overflow-checks=false",
];

/// How to build a crate.
#[derive(Clone, Copy)]
pub struct Manner {
    /// Cargo's profile.
    pub profile: CargoProfile,
    /// Whether to drop the symbols that loading does not need.
    pub strip: bool,
}

/// A cargo workspace, as `cargo metadata` describes it.
#[derive(Deserialize)]
pub(super) struct CargoWorkspace {
    pub(super) workspace_root: PathBuf,
    pub(super) target_directory: PathBuf,
    pub(super) packages: Vec<Package>,
}

#[derive(Deserialize)]
pub(super) struct Package {
    pub(super) id: String,
    pub(super) name: String,
    pub(super) manifest_path: PathBuf,
    targets: Vec<CargoTarget>,
    pub(super) dependencies: Vec<Dependency>,
}

#[derive(Deserialize)]
pub(super) struct Dependency {
    pub(super) path: Option<PathBuf>,
}

#[derive(Deserialize)]
struct CargoTarget {
    crate_types: Vec<String>,
}

/// Cargo's message about one compiled crate.
#[derive(Deserialize)]
pub(super) struct Artifact {
    pub(super) package_id: String,
    manifest_path: PathBuf,
    target: CargoTarget,
    pub(super) filenames: Vec<PathBuf>,
    /// Whether cargo took it from an earlier run.
    pub(super) fresh: bool,
}

impl CargoTarget {
    fn is_plugin(&self) -> bool {
        self.crate_types.iter().any(|kind| kind == "cdylib")
    }
}

impl CargoWorkspace {
    /// The member in this folder.
    pub(super) fn package_in(&self, dir: &Path) -> Option<&Package> {
        let mut packages = self.packages.iter();
        packages.find(|package| package.manifest_path.parent() == Some(dir))
    }

    /// The member in this folder, which must build a library that can be loaded.
    pub(super) fn member(&self, dir: &Path) -> Option<Result<&Package>> {
        let package = self.package_in(dir)?;
        if package.targets.iter().any(CargoTarget::is_plugin) {
            return Some(Ok(package));
        }
        let message = format!("the crate in {} builds no plugin library", dir.display());
        let help = "add `crate-type = [\"cdylib\"]` under `[lib]` in its Cargo.toml";
        Some(Err(Error::new(message).help(help)))
    }
}

/// What one run of cargo built.
pub(super) struct Build {
    artifacts: Vec<Artifact>,
    pub(super) outcome: Result<()>,
}

impl Build {
    pub(super) fn library(&self, package: &Package) -> Result<&Path> {
        self.outcome.clone()?;
        (self.artifacts.iter())
            .filter(|artifact| artifact.package_id == package.id && artifact.target.is_plugin())
            .flat_map(|artifact| &artifact.filenames)
            .find(|file| file.to_string_lossy().ends_with(DLL_SUFFIX))
            .map(PathBuf::as_path)
            .ok_or_else(|| Error::new(format!("cargo built no library for `{}`", package.name)))
    }

    /// What came from a path, and not from a registry or git, with its package's folder.
    pub(super) fn local(&self) -> impl Iterator<Item = (&Artifact, &Path)> {
        let artifacts = self.artifacts.iter();
        artifacts
            .filter(|artifact| artifact.package_id.starts_with("path+"))
            .filter_map(|artifact| Some((artifact, artifact.manifest_path.parent()?)))
    }
}

/// The settings of every run of cargo.
#[derive(Clone)]
pub struct Cargo {
    pub(super) offline: bool,
    pub(super) events: Events,
    /// The target folder that all of the user's plugin crates share, if it is to be used.
    pub(super) shared_target: Option<PathBuf>,
}

impl Cargo {
    /// A cargo that builds each crate where the crate's own settings say.
    pub fn new(offline: bool, events: Events) -> Self {
        Cargo {
            offline,
            events,
            shared_target: None,
        }
    }

    /// One that builds in the user home, unless the user has named a target folder.
    pub fn in_home(self, user_home: &Path) -> Self {
        let is_free = env::var_os("CARGO_TARGET_DIR").is_none();
        Cargo {
            shared_target: is_free.then(|| user_home.join("plugin-builds")),
            ..self
        }
    }

    /// Whether there is a cargo that works.
    pub(in crate::loader) fn is_installed(&self) -> bool {
        let output = output_of(program().arg("--version"), &mut |_| false);
        matches!(output, Ok(Some(output)) if output.status.success())
    }

    /// The workspace of the crate in `dir`.
    pub(super) fn workspace(&self, dir: &Path) -> Result<CargoWorkspace> {
        let mut command = self.command("metadata", dir);
        let json = self.succeed(command.args(["--no-deps", "--format-version=1"]), dir)?;
        serde_json::from_slice(&json)
            .map_err(|cause| Error::new(format!("cannot read cargo's metadata: {cause}")))
    }

    /// The files that belong to the package in `dir`, by cargo's rules. Cargo makes `target`.
    pub(super) fn files(
        &self,
        dir: &Path,
        package: &Package,
        target: &Path,
    ) -> Result<Vec<PathBuf>> {
        let mut command = self.command("package", dir);
        command.arg("--target-dir").arg(target);
        let list = self.succeed(
            command.args(["--list", "--allow-dirty", "-p", &package.id]),
            dir,
        )?;
        let list = String::from_utf8_lossy(&list);
        Ok(list.lines().map(PathBuf::from).collect())
    }

    /// Builds members of the workspace that `dir` is in. A failure to compile is part of the result.
    pub(super) fn build(&self, dir: &Path, packages: &[&Package], how: Manner) -> Result<Build> {
        let profile = how.profile.name();
        let mut command = self.command(if how.strip { "rustc" } else { "build" }, dir);
        command
            .args(["--lib", "--message-format=json-render-diagnostics"])
            .args(["--profile", profile])
            // Otherwise a panic would end the build instead of failing one task.
            .arg(format!("--config=profile.{profile}.panic='unwind'"))
            // It takes a third of the time, and makes the library ten times as large.
            .arg("--config=profile.dev.debug=false")
            .args(packages.iter().flat_map(|package| ["-p", &package.id]));
        if self.shared_target.is_some() {
            // With the same settings, all crates can use the same compiled dependencies.
            let setting = |it| format!("--config=profile.dev.package.'*'.{it}");
            command.args(QUICK_DEPENDENCIES.map(setting));
        }
        if how.strip {
            // As a setting of the profile, it would have every dependency compiled again.
            command.args(["--", "-Cstrip=symbols"]);
        }
        let (messages, outcome) = self.run(&mut command, dir)?;
        let lines = messages.split(|byte| *byte == b'\n');
        let artifacts = lines.filter_map(|line| serde_json::from_slice(line).ok());
        Ok(Build {
            artifacts: artifacts.collect(),
            outcome,
        })
    }

    /// Makes cargo forget that it has compiled a package.
    pub(super) fn forget(&self, dir: &Path, package_id: &str, profile: CargoProfile) -> Result<()> {
        let mut command = self.command("clean", dir);
        command.args(["--profile", profile.name(), "-p", package_id]);
        self.succeed(&mut command, dir).map(drop)
    }

    fn command(&self, subcommand: &str, dir: &Path) -> Command {
        let mut command = program();
        // Cargo and rustup look for their settings from the current folder upwards.
        command.current_dir(dir);
        // Under `cargo run` these describe the host, and build scripts that watch them would rerun.
        for (name, _) in env::vars_os() {
            let text = name.to_string_lossy();
            if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
                command.env_remove(&name);
            }
        }
        command.envs(
            self.shared_target
                .iter()
                .map(|dir| ("CARGO_TARGET_DIR", dir)),
        );
        command.args([subcommand, "--color=never"]);
        command.args(self.offline.then_some("--offline"));
        command
    }

    fn succeed(&self, command: &mut Command, dir: &Path) -> Result<Vec<u8>> {
        let (stdout, outcome) = self.run(command, dir)?;
        outcome.map(|()| stdout)
    }

    /// Gives what cargo printed and whether it succeeded, unless it did not run to its end.
    fn run(&self, command: &mut Command, dir: &Path) -> Result<(Vec<u8>, Result<()>)> {
        tracing::debug!(?command, "running cargo");
        let failed = format!("cannot build the plugin crate in {}", dir.display());
        let mut show_progress = |line: &str| {
            let verb = line.split_whitespace().next().unwrap_or_default();
            let is_progress = line.starts_with(' ') && PROGRESS.contains(&verb);
            if is_progress {
                self.events.send(Event::Notice(line));
            }
            is_progress
        };
        let output =
            output_of(command, &mut show_progress).map_err(|cause| match cause.kind() {
                io::ErrorKind::NotFound => Error::new(format!("{failed}: cargo was not found"))
                    .help(
                        "install Rust, or put a built library of the plugin into a plugin folder",
                    ),
                _ => Error::new(format!("{failed}: cannot run cargo: {cause}")),
            })?;
        let output = output.ok_or_else(|| Error::new(format!("{failed}: it was interrupted")))?;
        let said = String::from_utf8_lossy(&output.stderr);
        let said = format!("cargo says:\n{}", said.trim_end());
        if !output.status.success() {
            return Ok((output.stdout, Err(Error::new(failed).note(said))));
        }
        if !output.stderr.is_empty() {
            tracing::info!("{said}");
        }
        Ok((output.stdout, Ok(())))
    }
}

fn program() -> Command {
    Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// The local files that a library was compiled from, which cargo lists beside it as a Make rule.
pub(super) fn sources(library: &Path) -> Result<Vec<PathBuf>> {
    let path = library.with_extension("d");
    let rule = fs::read(&path).map_err(|cause| Error::io("read", &path, cause))?;
    Ok(prerequisites(&rule))
}

fn prerequisites(rule: &[u8]) -> Vec<PathBuf> {
    let mut words = vec![Vec::new()];
    let mut bytes = rule.trim_ascii_end().iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        let escaped = bytes.next_if(|next| byte == b'\\' && *next == b' ');
        match words.last_mut() {
            Some(word) if byte != b' ' => word.push(escaped.unwrap_or(byte)),
            _ => words.push(Vec::new()),
        }
    }
    let files = words.into_iter().skip(1);
    files
        .map(|word| tenon_os::bytes::into_os_string(word).into())
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_path_may_hold_spaces_and_colons() {
        let files = super::prerequisites(b"/a\\ b/lib.so: /a\\ b/c:d.rs /e\\f.rs\n");
        assert_eq!(files, ["/a b/c:d.rs", "/e\\f.rs"].map(std::path::Path::new));
    }
}
