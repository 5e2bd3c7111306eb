//! The files that a task's parameters name.

use std::path::{Path, PathBuf};

use tenon_plugin_protocol::{Field, Role, Value};

/// One entry of a task's inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FileRoot<'a> {
    /// A file, or a folder with all that is in it.
    Path(&'a Path),
    /// Some of the files in a folder.
    Tree(Tree<'a>),
}

/// The files below `root` whose relative paths match. `*` stops at a slash and `**` does not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree<'a> {
    /// An absolute path, which need not exist.
    pub root: &'a Path,
    /// Globs, of which one must match. No globs at all match everything.
    pub include: Vec<&'a str>,
    /// Globs, of which none may match the file or a folder above it.
    pub exclude: Vec<&'a str>,
}

impl Tree<'_> {
    /// A copy of the include and the exclude patterns.
    pub fn patterns(&self) -> [Vec<String>; 2] {
        [&self.include, &self.exclude].map(|globs| globs.iter().map(|&glob| glob.into()).collect())
    }
}

impl<'a> FileRoot<'a> {
    /// The entries of a parameter that has an input role or the `Destroys` role.
    pub fn all_in(value: &'a Value) -> impl Iterator<Item = FileRoot<'a>> {
        items(value).iter().filter_map(|item| match item {
            Value::Path(path) => Some(FileRoot::Path(path)),
            table => {
                let Some(Value::Path(root)) = table.get("root") else {
                    return None;
                };
                let globs = |key| {
                    let globs = table.get(key).map(items).unwrap_or_default();
                    globs.iter().filter_map(Value::as_str).collect()
                };
                let (include, exclude) = (globs("include"), globs("exclude"));
                Some(FileRoot::Tree(Tree {
                    root,
                    include,
                    exclude,
                }))
            }
        })
    }

    /// The file or folder.
    pub fn path(&self) -> &'a Path {
        match self {
            FileRoot::Path(path) => path,
            FileRoot::Tree(tree) => tree.root,
        }
    }
}

/// A file or folder that a task writes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    /// The index of the field that declares it.
    pub field: usize,
    /// Absolute, without `.`, `..` or a final slash.
    pub path: PathBuf,
    /// Whether it is a folder.
    pub is_dir: bool,
    /// Whether everything inside belongs to the task, even outside `build/`.
    pub exclusive: bool,
}

impl Output {
    /// The outputs that a parameter declares.
    pub fn all_in<'a>(
        index: usize,
        field: &'a Field,
        value: &'a Value,
    ) -> impl Iterator<Item = Output> + 'a {
        items(value).iter().filter_map(move |item| {
            let Value::Path(path) = item else { return None };
            let marked = path.as_os_str().as_encoded_bytes().ends_with(b"/");
            Some(Output {
                field: index,
                path: if marked {
                    path.components().collect()
                } else {
                    path.clone()
                },
                is_dir: field.role == Role::OutputDir
                    || (field.role == Role::OutputPaths && marked),
                exclusive: field.exclusive,
            })
        })
    }
}

fn items(value: &Value) -> &[Value] {
    match value {
        Value::List(items) => items,
        single => std::slice::from_ref(single),
    }
}

/// The rest of `path` if it is `dir` or in it. Both are normal, so their bytes tell.
pub fn below<'p>(path: &'p Path, dir: &Path) -> Option<&'p [u8]> {
    let dir = dir.as_os_str().as_encoded_bytes();
    match path.as_os_str().as_encoded_bytes().strip_prefix(dir)? {
        rest @ [] | [b'/', rest @ ..] => Some(rest),
        rest => dir.ends_with(b"/").then_some(rest),
    }
}

/// Whether `path` is `dir` or in it.
pub fn is_within(path: &Path, dir: &Path) -> bool {
    below(path, dir).is_some()
}
