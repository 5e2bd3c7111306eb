//! Paths as IntelliJ writes them, so that it does not rewrite them when it saves a file.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

/// The folders that a file's paths may start from, each with its macro.
pub struct Macros(Vec<(PathBuf, &'static str)>);

impl Macros {
    /// For the files of the whole project.
    pub fn of_project(root: &Path) -> Self {
        Self::new(root, "$PROJECT_DIR$")
    }

    /// For a module's file, which lies in `.idea/modules`.
    pub fn of_module(root: &Path) -> Self {
        Self::new(root, "$MODULE_DIR$/../..")
    }

    fn new(root: &Path, name: &'static str) -> Self {
        let home = std::env::home_dir().filter(|home| home.parent().is_some());
        let home = home.map(|home| (home, "$USER_HOME$"));
        Self([(root.to_owned(), name)].into_iter().chain(home).collect())
    }

    pub fn path(&self, path: &Path) -> String {
        let shortened = self.0.iter().find_map(|(dir, name)| {
            let rest = path.strip_prefix(dir).ok()?;
            Some(PathBuf::from_iter(Path::new(name).iter().chain(rest)))
        });
        let path = shortened.as_deref().unwrap_or(path);
        path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
    }

    pub fn url(&self, folder: &Path) -> String {
        format!("file://{}", self.path(folder))
    }

    /// The address of what is in a jar or a folder of classes.
    pub fn root_url(&self, path: &Path) -> String {
        match path
            .extension()
            .is_some_and(|it| it == "jar" || it == "zip")
        {
            true => format!("jar://{}!/", self.path(path)),
            false => self.url(path),
        }
    }
}
