//! Class paths, which the `maven` plugin resolves, locks and reports.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use tenon_plugin_api::Value;
use tenon_plugin_api::prelude::*;

/// The `maven` plugin's block, a [`Container`] of [`ClassPathSettings`].
pub const CLASS_PATHS: &str = "maven/class-paths";

/// The name of a class path.
///
/// ```ignore
/// const ANTLR: ClassPath = ClassPath::new("antlr");
///
/// let antlr = ANTLR.declare(project, "The parser generator.")?;
/// antlr.defaults.convention(vec![Value::from("org.antlr:antlr4:4.13.2")])?;
/// project.on_variants(|variant| {
///     let class_path = ANTLR.files(variant).into();
///     variant.register("generate{Variant}Parser", Generate { class_path }).map(drop)
/// })
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClassPath(&'static str);

/// A list of libraries and projects that is resolved as one.
#[derive(Extension)]
pub struct ClassPathSettings {
    /// What it is for, as help shows it.
    pub description: Property<String>,
    /// Whether `[dependencies]` has a key of its name.
    #[default(true)]
    pub own_key: Property<bool>,
    /// The libraries that it has unless that key names one, written as in `[dependencies]`.
    pub defaults: Property<Vec<Value>>,
    /// Other class paths, or keys of `[dependencies]`, whose entries it has too.
    pub extends: Property<Vec<String>>,
    /// Whether it runs a tool of the build, or compiles or runs the project's code.
    #[default(Purpose::Tool)]
    pub usage: Property<Purpose>,
    /// Whether it is for tests. Running them needs JUnit's engine and launcher, which it then gets.
    #[default(false)]
    pub tests: Property<bool>,
    /// Whether the artifact `NAME-libraries` leaves out the projects' jars, which `NAME-files` has.
    #[default(false)]
    pub libraries_only: Property<bool>,
    /// Whether the lock file and the reports cover it. Turn this off for a tool that few projects run.
    #[default(true)]
    pub locked: Property<bool>,
}

/// What a class path is used for, which decides what it takes from its projects and libraries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Data)]
pub enum Purpose {
    /// Running a tool on the build's JVM, whatever platform the project is for.
    Tool,
    /// Compiling: only what dependencies pass on for that, and the `api-jar` of each project.
    Compile,
    /// Running the project's code.
    Runtime,
}

impl Purpose {
    /// The keys of `[dependencies]` that a project passes on to such a class path.
    pub const fn passed_on(self) -> &'static [&'static str] {
        match self {
            Self::Compile => &["api"],
            Self::Tool | Self::Runtime => &["api", "implementation", "runtime-only"],
        }
    }
}

impl ClassPath {
    /// The class path of this name.
    pub const fn new(name: &'static str) -> Self {
        Self(name)
    }

    /// The same for a name that is worked out while the plugin runs.
    pub fn named(name: &str) -> Self {
        Self(intern(name))
    }

    /// Its name.
    pub const fn name(self) -> &'static str {
        self.0
    }

    /// Adds it to a project, in `apply` or `after_evaluate`. The `maven` plugin must have been
    /// applied. Give the settings conventions, which `[class-paths.NAME]` can override.
    pub fn declare(self, project: &Project, description: &str) -> Result<ClassPathSettings> {
        ensure!(
            project.has_plugin("maven")?,
            "the class path `{}` needs the `maven` plugin; call `apply_plugin(\"maven\")` first",
            self.0
        );
        let settings = project
            .block::<Container<ClassPathSettings>>(CLASS_PATHS)
            .add(self.0)?;
        settings.description.convention(description)?;
        Ok(settings)
    }

    /// As [`declare`](Self::declare), for a tool that is one library unless `[dependencies]` names
    /// others. In `library`, `{version}` stands for `version`: `"org.antlr:antlr4:{version}"`.
    pub fn declare_tool(
        self,
        project: &Project,
        description: &str,
        library: &str,
        version: impl IntoProvider<String>,
    ) -> Result<()> {
        let library = library.to_owned();
        let defaults = (version.into_provider())
            .map(move |version| Ok(vec![Value::from(library.replace("{version}", &version))]));
        (self.declare(project, description)?.defaults).convention(defaults)
    }

    /// The artifact `NAME-libraries`.
    pub fn libraries_artifact(self) -> Artifact<RegularFile, Multiple> {
        Artifact::new(intern(&format!("{}-libraries", self.0)))
    }

    /// The artifact `NAME-files`.
    pub fn files_artifact(self) -> Artifact<RegularFile, Multiple> {
        Artifact::new(intern(&format!("maven/{}-files", self.0)))
    }

    /// The artifact `NAME-whole-files`, which only a class path for compiling has.
    pub fn whole_files_artifact(self) -> Artifact<RegularFile, Multiple> {
        Artifact::new(intern(&format!("maven/{}-whole-files", self.0)))
    }

    /// The artifact `NAME-graph`.
    pub fn graph_artifact(self) -> Artifact<RegularFile> {
        Artifact::new(intern(&format!("maven/{}-graph", self.0)))
    }

    /// The file that says what it was resolved to, for [`ResolvedGraph::read`](crate::ResolvedGraph::read).
    pub fn graph(self, variant: &Variant) -> Provider<PathBuf> {
        variant.artifacts().get(self.graph_artifact())
    }

    /// For [`Purpose::Compile`]: as [`files`](Self::files), with each project's jar in place of its
    /// `api-jar`.
    pub fn whole_files(self, variant: &Variant) -> Provider<Vec<PathBuf>> {
        variant.artifacts().get_all(self.whole_files_artifact())
    }

    /// The jars of its projects and its libraries, in order.
    pub fn files(self, variant: &Variant) -> Provider<Vec<PathBuf>> {
        variant.artifacts().get_all(self.files_artifact())
    }
}

/// The jar with a classifier that a project makes: the artifact `CLASSIFIER-jar`.
pub fn classified_jar(classifier: &str) -> Artifact<RegularFile> {
    Artifact::new(intern(&format!("{classifier}-jar")))
}

/// An artifact's name lives as long as the process, so each distinct one is kept once.
pub(crate) fn intern(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    names.get(name).copied().unwrap_or_else(|| {
        let kept: &str = Box::leak(name.into());
        names.insert(kept);
        kept
    })
}
