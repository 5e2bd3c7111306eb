//! The task `initProject`, which `tenon init --plugin kotlin` runs. It replaces no file, and adds no
//! source to a folder that has some.

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::create_files;

const PROJECT_FILE: &str = "tenon.toml";
const SOURCES: [(&str, &str); 2] = [
    (
        "src/main/kotlin/app/Main.kt",
        r#"package app

fun greeting(name: String) = "Hello, $name!"

fun main(args: Array<String>) {
    println(greeting(args.firstOrNull() ?: "world"))
}
"#,
    ),
    (
        "src/test/kotlin/app/MainTest.kt",
        r#"package app

import kotlin.test.Test
import kotlin.test.assertEquals

class MainTest {
    @Test
    fun greetsByName() {
        assertEquals("Hello, Tenon!", greeting("Tenon"))
    }
}
"#,
    ),
];

/// Starts a Kotlin application in the project's folder.
#[derive(Task)]
struct InitProject {}

/// Offers the task in a folder that is no project yet, and says whether this is one.
pub fn register(project: &Project) -> Result<bool> {
    if project.path() != ":" || project.is_file(PROJECT_FILE)? {
        return Ok(false);
    }
    if project.is_file("pom.xml")? {
        // Its `initProject` converts the build, with its Kotlin.
        project.apply_plugin("maven")?;
    } else {
        let task = project.register("initProject", InitProject {})?;
        task.description("Starts a Kotlin application.")?;
    }
    Ok(true)
}

impl Action for InitProject {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let has_sources = task.project_dir().join("src").exists();
        let (main_class, sources, next) = match has_sources {
            true => ("# main-class = \"com.example.MainKt\"", &[][..], "build"),
            false => ("main-class = \"app.MainKt\"", &SOURCES[..], "run"),
        };
        let version = crate::settings::DEFAULT_VERSION;
        let text = format!(
            "[plugins]\nkotlin = \"*\"\n\n[kotlin]\nversion = \"{version}\"\n\n[java]\n{main_class}\n\n\
             [dependencies]\ntest-implementation = [\"org.jetbrains.kotlin:kotlin-test\"]\n"
        );
        create_files(task, &[&[(PROJECT_FILE, text.as_str())], sources].concat())?;
        task.println(format_args!("Next: tenon {next}"));
        Ok(())
    }
}
