//! A scratch project: its files, its user home and its plugins.
//!
//! Paths are relative to the project. Everything is removed when the test ends, unless
//! `TENON_TESTKIT_KEEP` is set.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use crate::{Args, OrFail, Run, Tenon, plugin_library};

/// A folder to run builds in, with a Tenon user home of its own.
#[derive(Debug)]
pub struct TestProject {
    /// Keeps the folder that holds the project, its siblings and their home.
    scratch: Arc<TempDir>,
    dir: PathBuf,
    home: PathBuf,
}

impl Default for TestProject {
    fn default() -> Self {
        Self::new()
    }
}

impl TestProject {
    /// An empty project in a folder named `project`.
    pub fn new() -> Self {
        Self::named("project")
    }

    /// An empty project in a folder of this name.
    pub fn named(name: &str) -> Self {
        let scratch = tempfile::Builder::new()
            .prefix("tenon-test-")
            .disable_cleanup(std::env::var_os("TENON_TESTKIT_KEEP").is_some())
            .tempdir()
            .or_fail(format_args!("make a scratch folder"));
        Self::within(Arc::new(scratch), name)
    }

    /// A project with this text as its `tenon.toml`.
    pub fn with(project_file: &str) -> Self {
        let project = Self::new();
        project.write("tenon.toml", project_file);
        project
    }

    /// An empty project at `../<name>` that shares this one's user home, and so its caches.
    pub fn sibling(&self, name: &str) -> Self {
        Self::within(self.scratch.clone(), name)
    }

    fn within(scratch: Arc<TempDir>, name: &str) -> Self {
        // Tenon prints real paths, and the temporary folder may lie behind a link.
        let root = scratch
            .path()
            .canonicalize()
            .or_fail(format_args!("resolve {scratch:?}"));
        let (dir, home) = (root.join(name), root.join("tenon-home"));
        for folder in [&dir, &home] {
            fs::create_dir_all(folder).or_fail(format_args!("make {folder:?}"));
        }
        Self { scratch, dir, home }
    }

    /// The project's folder.
    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// The folder that builds get as `TENON_HOME`.
    pub fn home(&self) -> &Path {
        &self.home
    }

    /// The absolute form of a path. One that is absolute already stays as it is, so every method
    /// here also takes paths in [`home`](Self::home) and those of artifacts.
    pub fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        self.dir.join(path)
    }

    /// Writes a file, and makes its folder if need be.
    #[track_caller]
    pub fn write(&self, path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(path);
        make_parent(&path)
            .and_then(|()| fs::write(&path, content))
            .or_fail(format_args!("write {path:?}"));
        self
    }

    /// Adds text to the end of a file.
    #[track_caller]
    pub fn append(&self, path: impl AsRef<Path>, text: &str) -> &Self {
        self.write(&path, self.read(&path) + text)
    }

    /// Replaces every `old` in a file, which must hold at least one.
    #[track_caller]
    pub fn edit(&self, path: impl AsRef<Path>, old: &str, new: &str) -> &Self {
        let text = self.read(&path);
        assert!(
            text.contains(old),
            "{:?} does not hold {old:?}:\n{text}",
            path.as_ref()
        );
        self.write(path, text.replace(old, new))
    }

    /// A file's text.
    #[track_caller]
    pub fn read(&self, path: impl AsRef<Path>) -> String {
        let path = self.path(path);
        fs::read_to_string(&path).or_fail(format_args!("read {path:?}"))
    }

    /// A file's bytes.
    #[track_caller]
    pub fn read_bytes(&self, path: impl AsRef<Path>) -> Vec<u8> {
        let path = self.path(path);
        fs::read(&path).or_fail(format_args!("read {path:?}"))
    }

    /// Whether there is a file, folder or link at this path.
    pub fn exists(&self, path: impl AsRef<Path>) -> bool {
        self.path(path).symlink_metadata().is_ok()
    }

    /// The files and links below a folder: sorted, relative to it, with `/` between names.
    #[track_caller]
    pub fn files(&self, dir: impl AsRef<Path>) -> Vec<String> {
        let dir = self.path(dir);
        let mut found = Vec::new();
        list(&dir, "", &mut found).or_fail(format_args!("list {dir:?}"));
        found.sort();
        found
    }

    /// Removes a file, a link or a whole folder, which must exist.
    #[track_caller]
    pub fn remove(&self, path: impl AsRef<Path>) -> &Self {
        let path = self.path(path);
        let is_dir = path
            .symlink_metadata()
            .is_ok_and(|metadata| metadata.is_dir());
        let removed = if is_dir {
            fs::remove_dir_all(&path)
        } else {
            fs::remove_file(&path)
        };
        removed.or_fail(format_args!("remove {path:?}"));
        self
    }

    /// Copies the content of the folder `from` to `into` (`"."` for the project itself).
    ///
    /// What builds left there stays behind: `.tenon/`, `build/` beside a `tenon.toml`, and
    /// `target/` beside a `Cargo.toml`.
    #[track_caller]
    pub fn copy_dir(&self, from: impl AsRef<Path>, into: impl AsRef<Path>) -> &Self {
        let from = from.as_ref();
        copy_sources(from, &self.path(into)).or_fail(format_args!("copy {from:?}"));
        self
    }

    /// Builds the package whose test this is, and puts its library into `plugins/`.
    #[track_caller]
    pub fn install_plugin_under_test(&self) -> &Self {
        let package = std::env::var("CARGO_PKG_NAME").or_fail(format_args!(
            "tell which package is under test; run it with `cargo test`"
        ));
        self.install_plugin(&package)
    }

    /// Builds a package of the test's cargo workspace, and puts its library into `plugins/`.
    #[track_caller]
    pub fn install_plugin(&self, package: &str) -> &Self {
        let library = plugin_library(package);
        let installed = self
            .path("plugins")
            .join(library.file_name().unwrap_or_default());
        make_parent(&installed)
            .and_then(|()| fs::copy(&library, &installed))
            .or_fail(format_args!("install {library:?}"));
        self
    }

    /// Prepares a run that needs variables, input or another folder, or runs in the background.
    #[track_caller]
    pub fn tenon(&self, args: impl Args) -> Tenon {
        Tenon::new(self, args)
    }

    /// Runs `tenon` to its end, whatever the exit status.
    #[track_caller]
    pub fn run(&self, args: impl Args) -> Run {
        self.tenon(args).run()
    }

    /// Runs `tenon` and expects exit status 0.
    #[track_caller]
    pub fn succeeds(&self, args: impl Args) -> Run {
        self.tenon(args).succeeds()
    }

    /// Runs `tenon` and expects a task to fail: exit status 1.
    #[track_caller]
    pub fn fails(&self, args: impl Args) -> Run {
        self.tenon(args).fails()
    }

    /// Runs `tenon` and expects it to refuse the command or the configuration: exit status 2.
    #[track_caller]
    pub fn rejects(&self, args: impl Args) -> Run {
        self.tenon(args).rejects()
    }

    /// Builds an artifact and returns its paths. `args` are those of `tenon artifact`, such as
    /// `"classes"` or `"classes --variant debug"`.
    #[track_caller]
    pub fn artifacts(&self, args: impl Args) -> Vec<PathBuf> {
        let run = self.tenon("artifact").args(args).args("--json").succeeds();
        let paths: Vec<PathBuf> = serde_json::from_value(run.json())
            .or_fail(format_args!("read a list of paths from\n{run}"));
        paths.into_iter().map(|path| self.path(path)).collect()
    }

    /// Like [`artifacts`](Self::artifacts), for an artifact with exactly one path.
    #[track_caller]
    pub fn artifact(&self, args: impl Args) -> PathBuf {
        match <[PathBuf; 1]>::try_from(self.artifacts(args)) {
            Ok([path]) => path,
            Err(paths) => panic!("expected the artifact to have one path, but it has {paths:?}"),
        }
    }
}

fn make_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

fn list(dir: &Path, prefix: &str, found: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(dir)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            list(&entry.path(), &format!("{name}/"), found)?;
        } else {
            found.push(name);
        }
    }
    Ok(())
}

fn copy_sources(from: &Path, into: &Path) -> io::Result<()> {
    fs::create_dir_all(into)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (name, source) = (entry.file_name(), entry.path());
        let generated = name == ".tenon"
            || (name == "build" && from.join("tenon.toml").exists())
            || (name == "target" && from.join("Cargo.toml").exists());
        if !source.is_dir() {
            fs::copy(source, into.join(name))?;
        } else if !generated {
            copy_sources(&source, &into.join(name))?;
        }
    }
    Ok(())
}
