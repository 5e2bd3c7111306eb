//! `.vscode/`. VS Code's Java server reads Eclipse's files for all else.

use std::path::Path;

use serde_json::json;

use crate::files::Texts;
use crate::launch::{Launch, Launcher};

pub const RECORD: &str = ".vscode/tenon.json";

/// The Java server prefers these builds to Eclipse's files, and a project that has moved in has them still.
const OTHER_BUILDS: [&str; 5] = [
    "pom.xml",
    "build.gradle",
    "build.gradle.kts",
    "settings.gradle",
    "settings.gradle.kts",
];

pub fn files(root: &Path, launcher: &Launcher) -> Texts {
    let task = |launch: &Launch| {
        json!({
            "label": launch.name,
            "type": "process",
            "command": launcher.wrapper.map_or("tenon".to_owned(), |it| format!("${{workspaceFolder}}/{it}")),
            "args": [launch.task],
            "group": if matches!(&*launch.task, "build" | "test") { &launch.task } else { "none" },
            "problemMatcher": [],
        })
    };
    let tasks = Vec::from_iter(launcher.launches.iter().map(task));
    let mut files = Texts::default();
    let tasks = json!({ "version": "2.0.0", "tasks": tasks });
    files.add(".vscode/tasks.json", format!("{tasks:#}\n"));
    if OTHER_BUILDS.iter().any(|name| root.join(name).is_file()) {
        let settings =
            json!({ "java.import.gradle.enabled": false, "java.import.maven.enabled": false });
        files.add(".vscode/settings.json", format!("{settings:#}\n"));
    }
    files
}
