//! A compilation as a whole project sees it: its names, its dependencies and its artifacts' keys.

use tenon_plugin_api::Value;
use tenon_plugin_api::kind::Kind;
use tenon_plugin_api::prelude::*;

use crate::class_path::intern;
use crate::{
    CLASSES, COMPILE_CLASSPATH, ClassPath, GENERATED_SOURCES, Purpose, RESOURCES,
    RUNTIME_CLASSPATH, SourceKind,
};

/// The name of a [`Compilation`](crate::Compilation), which is the same in every variant: `main`,
/// `test`, `test-fixtures`, or a suite's, such as `integration-test`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompilationName(String);

impl CompilationName {
    /// The project's own code.
    pub fn main() -> Self {
        Self::new("main")
    }

    /// The unit tests.
    pub fn test() -> Self {
        Self::new("test")
    }

    /// The test fixtures.
    pub fn fixtures() -> Self {
        Self::new("test-fixtures")
    }

    /// The compilation of this name.
    pub fn new(name: impl Into<String>) -> Self {
        Self(name.into())
    }

    /// Those of a project, from `after_evaluate` on. One that is not for the JVM has none.
    pub fn all(project: &Project) -> Result<Vec<Self>> {
        let names = project.setting::<Vec<String>>("java.compilations");
        let names = names.allow_absent().get_optional()?.unwrap_or_default();
        Ok(names.into_iter().map(Self).collect())
    }

    /// As [`all`](Self::all), for a plugin that is of no use without any. The error names `plugin`.
    pub fn needed_by(project: &Project, plugin: &str) -> Result<Vec<Self>> {
        let all = Self::all(project)?;
        ensure!(
            !all.is_empty(),
            "`{plugin}` needs the plugin `java`, `kotlin` or an Android plugin beside it"
        );
        Ok(all)
    }

    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether it is the project's own code. The others are compiled against that.
    pub fn is_main(&self) -> bool {
        self.0 == "main"
    }

    /// Whether it holds tests, as `main` and the fixtures do not.
    pub fn is_tests(&self) -> bool {
        !self.is_main() && *self != Self::fixtures()
    }

    /// The name as part of a task's: `IntegrationTest`, or nothing for `main`.
    pub fn title(&self) -> String {
        let words = self.0.split('-').filter(|_| !self.is_main());
        words.map(capitalized).collect()
    }

    /// `name` for `main`, and otherwise such as `test-name`.
    pub fn prefixed(&self, name: &str) -> String {
        match self.is_main() {
            true => name.to_owned(),
            false => format!("{}-{name}", self.0),
        }
    }

    /// Its source set that goes with one of the main code's: `testCn` for `cn`, `test` for `main`.
    pub fn source_set(&self, of_main: &str) -> String {
        if self.is_main() {
            return of_main.to_owned();
        }
        let mut words = self.0.split('-');
        let first = words.next().unwrap_or_default().to_owned();
        let rest = words.chain((of_main != "main").then_some(of_main));
        first + &String::from_iter(rest.map(capitalized))
    }

    /// Its key of `[dependencies]` that ends so. Tests pass nothing on, so their `api` is their
    /// `implementation`.
    pub fn bucket(&self, end: &str) -> String {
        match end {
            "api" if self.is_tests() => self.prefixed("implementation"),
            _ => self.prefixed(end),
        }
    }

    /// What `maven` resolves for it. The class path for [`Purpose::Tool`] has its annotation processors.
    pub fn class_path(&self, purpose: Purpose) -> ClassPath {
        ClassPath::named(&self.prefixed(match purpose {
            Purpose::Compile => "compile",
            Purpose::Runtime => "runtime",
            Purpose::Tool => "processor",
        }))
    }

    /// Adds a library to one of its [buckets](Self::bucket), until the last `finalize_dsl` callback
    /// returns. It gives way on each class path for which the project names a version of that module.
    pub fn add_default_dependency(&self, project: &Project, end: &str, module: &str) -> Result<()> {
        self.add_default(project, end, "module", module)
    }

    /// The same for a BOM.
    pub fn add_default_platform(&self, project: &Project, end: &str, bom: &str) -> Result<()> {
        self.add_default(project, end, "platform", bom)
    }

    fn add_default(&self, project: &Project, end: &str, role: &str, module: &str) -> Result<()> {
        let entry = vec![
            (role.to_owned(), module.into()),
            ("default".to_owned(), Value::Bool(true)),
        ];
        project.add_dependency(&self.bucket(end), Value::Map(entry))
    }

    /// The folders of its sources of one kind: `java-roots`, `test-kotlin-roots`.
    pub fn roots_artifact(&self, kind: SourceKind) -> Artifact<Dir, Multiple> {
        self.artifact(&format!("{}-roots", kind.name()))
    }

    /// Folders of generated sources in any language: `generated-sources`, `test-generated-sources`.
    pub fn generated_sources_artifact(&self) -> Artifact<Dir, Multiple> {
        self.like(GENERATED_SOURCES)
    }

    /// Folders of sources that are made from its other sources: `derived-sources`.
    pub fn derived_sources_artifact(&self) -> Artifact<Dir, Multiple> {
        self.artifact("derived-sources")
    }

    /// Folders of classes that are compiled before javac runs: `early-classes`.
    pub fn early_classes_artifact(&self) -> Artifact<Dir, Multiple> {
        self.artifact("early-classes")
    }

    /// All of its classes: `classes`, `test-classes`.
    pub fn classes_artifact(&self) -> Artifact<Dir, Multiple> {
        self.like(CLASSES)
    }

    /// Its processed resources: `resources`, `test-resources`.
    pub fn resources_artifact(&self) -> Artifact<Dir, Multiple> {
        self.like(RESOURCES)
    }

    /// What it is compiled against: `compile-classpath`, `test-compile-classpath`.
    pub fn compile_classpath_artifact(&self) -> Artifact<FileOrDir, Multiple> {
        self.like(COMPILE_CLASSPATH)
    }

    /// What it needs to run: `runtime-classpath`, `test-runtime-classpath`.
    pub fn runtime_classpath_artifact(&self) -> Artifact<FileOrDir, Multiple> {
        self.like(RUNTIME_CLASSPATH)
    }

    fn like<K: Kind>(&self, of_main: Artifact<K, Multiple>) -> Artifact<K, Multiple> {
        match self.is_main() {
            true => of_main,
            false => self.artifact(of_main.name()),
        }
    }

    fn artifact<K: Kind>(&self, name: &str) -> Artifact<K, Multiple> {
        Artifact::new(intern(&format!("jvm/{}", self.prefixed(name))))
    }
}

fn capitalized(word: &str) -> String {
    let mut word = word.to_owned();
    if let Some(first) = word.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    word
}
