//! The task types that every Java and Android project has, for plugins that register or extend them.
//!
//! Each struct here has the keys of its type that plugins commonly need. `tenon help TYPE` lists all
//! of them, which [`TaskHandle::property`] reaches.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_plugin_api::prelude::*;

/// The type of the tasks that run javac. [`JavaCompile`] has its fields.
pub const COMPILE_JAVA: &str = "jvm/compile-java";
/// The type of the tasks that run JUnit and TestNG tests. [`TestRun`] has its fields.
pub const RUN_TESTS: &str = "jvm/test";

/// Fields of a [`COMPILE_JAVA`] task. It uses the project's JDK.
#[derive(FieldGroup)]
pub struct JavaCompile {
    /// The sources.
    pub sources: InputFiles,
    /// What they are compiled against.
    pub classpath: InputFiles,
    /// Annotation processors and javac plugins, with all that they need.
    pub processor_path: InputFiles,
    /// The Java version to compile for. The default is the project's.
    pub release: Property<u32>,
    /// More arguments for javac.
    pub compiler_args: Property<Vec<String>>,
    /// The folder for the classes. The default is one under `build/` with the task's name.
    pub classes: OutputDir,
}

/// Fields of a [`RUN_TESTS`] task. It uses the project's JDK.
#[derive(FieldGroup)]
pub struct TestRun {
    /// The folders of compiled tests.
    pub test_classes: InputFiles,
    /// All else that they need, with their framework.
    pub classpath: InputFiles,
    /// Other files that they read.
    pub inputs: InputFiles,
    /// Patterns of the classes to run.
    pub include: Property<Vec<String>>,
    /// Patterns of the classes to leave out.
    pub exclude: Property<Vec<String>>,
    /// Options for the JVM.
    pub jvm_args: Property<Vec<String>>,
    /// System properties.
    pub system_properties: Property<BTreeMap<String, String>>,
    /// Environment variables.
    pub env: Property<BTreeMap<String, String>>,
    /// Java agents. See [`add_agent`].
    pub agents: Property<Vec<Agent>>,
    /// The folder for JUnit XML. The default is one under `build/` with the task's name.
    pub results: OutputDir,
    /// The folder for the HTML report, with the same kind of default.
    pub report: OutputDir,
}

/// A Java agent. Its jar is an input of the task that has it.
#[derive(Clone, Debug, Data)]
#[non_exhaustive]
pub struct Agent {
    /// The jar, whose manifest names the `Premain-Class`.
    pub jar: PathBuf,
    /// The text that its `premain` gets.
    #[default("")]
    pub options: String,
}

impl Agent {
    /// The JVM's `-javaagent` option for it.
    pub fn jvm_option(&self) -> Result<String> {
        // The JVM takes all that follows the first `=` for the options.
        let jar = self.jar.to_str().filter(|path| !path.contains('='));
        let jar = jar.with_context(|| {
            format!(
                "a JVM cannot load the agent {}; move it to a path that is UTF-8 and has no `=`",
                self.jar.display()
            )
        })?;
        Ok(match self.options.as_str() {
            "" => format!("-javaagent:{jar}"),
            options => format!("-javaagent:{jar}={options}"),
        })
    }
}

/// Starts each JVM of a task with an agent. The task needs the field `agents`, as a [`RUN_TESTS`]
/// task and `run` have. Declare a file that the agent writes with [`TaskHandle::also_writes_file`].
pub fn add_agent<T>(
    task: &TaskHandle<T>,
    jar: impl IntoProvider<PathBuf>,
    options: impl IntoProvider<String>,
) -> Result<()> {
    let (jar, options) = (jar.into_provider(), options.into_provider());
    let agent = jar.zip(&options, |jar, options| Ok(Agent { jar, options }));
    task.property::<Vec<Agent>>("agents").add(agent)
}

/// Whether the command line has Maven's `-DskipTests` or `-Dmaven.test.skip`, so that no test runs.
pub fn skips_tests(project: &Project) -> Result<bool> {
    let build = project.build()?;
    let values = ["skipTests", "maven.test.skip"].map(|name| build.system_properties().get(name));
    Ok((values.into_iter().flatten()).any(|value| value.is_empty() || value == "true"))
}
