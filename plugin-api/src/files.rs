//! Collections of files, which the host lists only when a task needs them.

use std::path::{Path, PathBuf};

use anyhow::Result;
use tenon_plugin_macros::Data;
use tenon_plugin_protocol::{Type, Value};

use crate::data::Data;

/// Files, folders and filtered folders, in order.
///
/// In a project file it is a list of paths, of globs such as `"img/**"`, and of tables with `root`,
/// `include` and `exclude`. A task lists the files with
/// [`TaskContext::files`](crate::TaskContext::files).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Files(Vec<Value>);

impl Files {
    /// No files.
    pub fn new() -> Self {
        Files::default()
    }

    /// Adds a file, or a folder with all that is in it. The path is never read as a glob.
    #[must_use]
    pub fn path(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.push(Value::Path(path.into()));
        self
    }

    /// Adds the files that match a glob, which starts at the project's folder.
    #[must_use]
    pub fn glob(mut self, pattern: impl Into<String>) -> Self {
        self.0.push(Value::Text(pattern.into()));
        self
    }

    /// Adds a filtered folder.
    #[must_use]
    pub fn tree(mut self, tree: FileTree) -> Self {
        self.0.push(tree.into_value());
        self
    }

    /// Adds all of `other`.
    #[must_use]
    pub fn plus(mut self, other: Files) -> Self {
        self.0.extend(other.0);
        self
    }

    /// The files and folders that were named, such as a class path's entries. They need not exist.
    pub fn roots(&self) -> Vec<PathBuf> {
        let root =
            |entry: &Value| PathBuf::from_value(entry.get("root").unwrap_or(entry).clone()).ok();
        self.0.iter().filter_map(root).collect()
    }

    /// Whether nothing was named.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Data for Files {
    fn schema() -> Type {
        Type::Files
    }

    fn into_value(self) -> Value {
        Value::List(self.0)
    }

    fn from_value(value: Value) -> Result<Self> {
        Ok(Files(match value {
            Value::List(entries) => entries,
            single => vec![single],
        }))
    }
}

impl<P: AsRef<Path>> FromIterator<P> for Files {
    fn from_iter<I: IntoIterator<Item = P>>(paths: I) -> Self {
        Files(
            paths
                .into_iter()
                .map(|path| Value::Path(path.as_ref().to_owned()))
                .collect(),
        )
    }
}

impl FromIterator<FileTree> for Files {
    fn from_iter<I: IntoIterator<Item = FileTree>>(trees: I) -> Self {
        Files(trees.into_iter().map(Data::into_value).collect())
    }
}

/// The files in a folder whose relative paths match. `*` stops at a slash and `**` does not.
#[derive(Clone, Debug, PartialEq, Eq, Data)]
pub struct FileTree {
    /// The folder.
    root: PathBuf,
    /// Globs of the files to take. None at all takes every file.
    include: Vec<String>,
    /// Globs of the files and folders to leave out.
    exclude: Vec<String>,
}

impl FileTree {
    /// Every file in a folder, which need not exist.
    pub fn new(root: impl Into<PathBuf>) -> Self {
        FileTree {
            root: root.into(),
            include: Vec::new(),
            exclude: Vec::new(),
        }
    }

    /// Takes only the files that match one of the included globs.
    #[must_use]
    pub fn include(mut self, globs: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.include.extend(globs.into_iter().map(Into::into));
        self
    }

    /// Leaves out what matches.
    #[must_use]
    pub fn exclude(mut self, globs: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.exclude.extend(globs.into_iter().map(Into::into));
        self
    }
}
