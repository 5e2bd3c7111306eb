//! The run configurations, each of which calls Tenon.

use std::path::{Path, PathBuf};

use crate::model::Module;

/// How an editor starts Tenon, and for what.
pub struct Launcher {
    /// The workspace's folder.
    pub dir: PathBuf,
    /// The name of the workspace's wrapper script, if it has one. Otherwise Tenon is on `PATH`.
    pub wrapper: Option<&'static str>,
    pub launches: Vec<Launch>,
}

pub struct Launch {
    /// What the editor shows, which is safe as a file name.
    pub name: String,
    pub task: String,
    /// The path of the project that it is stored with, where an editor has no place for the workspace.
    pub project: String,
}

impl Launcher {
    pub fn of(root: &Path, modules: &[Module]) -> Self {
        let with_code = modules.iter().filter(|it| !it.compilations.is_empty());
        let has_tests =
            (modules.iter().flat_map(|it| &it.compilations)).any(|it| it.name == "test");
        let tasks = ["build"].into_iter().chain(has_tests.then_some("test"));
        let first = with_code.clone().next().map(|it| it.path.clone());
        let of_workspace = tasks.map(|task| Launch {
            name: format!("tenon {task}"),
            task: task.to_owned(),
            project: first.clone().unwrap_or_default(),
        });
        let of_applications = with_code.filter_map(|module| {
            Some(Launch {
                name: format!("tenon run {}", module.name),
                task: module.run_task.clone()?,
                project: module.path.clone(),
            })
        });
        let wrapper = if cfg!(windows) {
            "tenonw.bat"
        } else {
            "tenonw"
        };
        Self {
            dir: root.to_owned(),
            wrapper: root.join(wrapper).is_file().then_some(wrapper),
            launches: of_workspace.chain(of_applications).collect(),
        }
    }

    /// The program, as a shell in the workspace's folder finds it.
    pub fn program(&self) -> String {
        (self.wrapper).map_or_else(|| "tenon".to_owned(), |name| format!("./{name}"))
    }
}

/// Arguments as one line, the way that IntelliJ and Eclipse split it.
pub fn argument_line(arguments: &[String]) -> String {
    let quoted = |it: &String| match it.is_empty() || it.contains([' ', '\t', '\n', '"', '\'']) {
        true => format!("\"{}\"", it.replace('"', "\\\"")),
        false => it.clone(),
    };
    Vec::from_iter(arguments.iter().map(quoted)).join(" ")
}
