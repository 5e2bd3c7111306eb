//! The task `initProject`, which `tenon init --plugin java` runs. It replaces no file, and adds no
//! source to a folder that has some.

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::create_files;

const PROJECT_FILE: &str = "tenon.toml";
const MAIN_FILE: &str = "src/main/java/app/Main.java";
const MAIN: &str = r#"package app;

public final class Main {
    public static void main(String[] args) {
        System.out.println("Hello, " + (args.length == 0 ? "world" : args[0]) + "!");
    }
}
"#;
const PLUGINS: &str = "[plugins]\njava = \"*\"\n\n[java]\n";
const DEPENDENCIES: &str = r#"
[dependencies]
# implementation = ["com.google.code.gson:gson:2.10"]
# test-implementation = ["junit:junit:4.13.2"]
"#;

/// Starts a Java application in the project's folder.
#[derive(Task)]
struct InitProject {}

/// Offers the task in a folder that is no project yet. Beside a `pom.xml` it is `maven`'s.
pub fn register(project: &Project) -> Result<()> {
    if project.path() != ":" {
        return Ok(());
    }
    if !project.is_file(PROJECT_FILE)? && !project.is_file("pom.xml")? {
        let task = project.register("initProject", InitProject {})?;
        task.description("Starts a Java application.")?;
    }
    Ok(())
}

impl Action for InitProject {
    fn run(&self, task: &TaskContext) -> Result<()> {
        if task.project_dir().join("src").exists() {
            let text = format!("{PLUGINS}# main-class = \"com.example.Main\"\n{DEPENDENCIES}");
            create_files(task, &[(PROJECT_FILE, &text)])?;
            task.println("Next: tenon build");
        } else {
            let text = format!("{PLUGINS}main-class = \"app.Main\"\n{DEPENDENCIES}");
            create_files(task, &[(PROJECT_FILE, &text), (MAIN_FILE, MAIN)])?;
            task.println("Next: tenon run");
        }
        Ok(())
    }
}
