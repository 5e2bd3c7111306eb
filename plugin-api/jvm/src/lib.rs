//! The artifacts, dependency buckets and class paths of Java and Android projects, and the JVM
//! that runs a plugin's tools.
//!
//! Plugins meet through these keys, so none needs to depend on another.

#![forbid(unsafe_code)]

mod all_variants;
pub mod android;
mod archive;
pub mod argfile;
mod call;
mod class_path;
mod compilation;
mod copy;
mod declared;
mod finished;
mod flags;
mod graph;
pub mod jdk;
mod jvm;
mod launch;
mod library_sources;
mod message;
mod sources;
mod starter;
pub mod tasks;
#[cfg(feature = "transform")]
pub mod transform;

use tenon_plugin_api::Scope;
use tenon_plugin_api::prelude::*;

pub use archive::archive_stem;
pub use call::JavaCall;
pub use class_path::{CLASS_PATHS, ClassPath, ClassPathSettings, Purpose, classified_jar};
pub use compilation::{Compilation, CompilationName};
pub use copy::copy_files;
pub use declared::DeclaredModule;
pub use finished::{Finding, Finished};
pub use graph::{
    Component, ComponentFile, ComponentKind, Edge, License, PomInfo, ResolvedGraph,
    remove_dependency, replace_dependency,
};
pub use jdk::Jdk;
pub use jvm::{JdkChoice, Jvm, WorkerSettings};
pub use library_sources::{LIBRARY_SOURCES, LibrarySources, SourcesJar};
pub use sources::{
    Folder, LITTER, SOURCE_KINDS, SourceFolder, SourceKind, SourceKindSettings, SourceSets,
};
pub use starter::create_files;
#[cfg(feature = "transform")]
pub use {tenon_classfile as classfile, tenon_jar as jar};

/// Folders of generated Java sources, compiled with the project's own.
pub const GENERATED_SOURCES: Artifact<Dir, Multiple> = Artifact::new("generated-sources");
/// The project's own compiled classes.
pub const CLASSES: Artifact<Dir, Multiple> = Artifact::new("classes");
/// The project's own Java resources.
pub const RESOURCES: Artifact<Dir, Multiple> = Artifact::new("resources");
/// All that an application runs with: its classes, then its runtime class path.
pub const ALL_CLASSES: Artifact<FileOrDir, Multiple> = Artifact::new("all-classes");
/// A jar's `MANIFEST.MF`, or an Android project's merged `AndroidManifest.xml`.
pub const MANIFEST: Artifact<RegularFile> = Artifact::new("manifest");
/// The project's classes and resources as a jar.
pub const JAR: Artifact<RegularFile> = Artifact::new("jar");
/// The project's classes without their code, which is what other projects compile against.
pub const API_JAR: Artifact<RegularFile> = Artifact::new("api-jar");
/// Folders and jars whose files go into [`API_JAR`] as they are. See [`Compilation::supply_abi`].
pub const SUPPLIED_ABI: Artifact<FileOrDir, Multiple> = Artifact::new("jvm/supplied-abi");
/// The project's test fixtures as a jar, if it has any.
pub const TEST_FIXTURES_JAR: Artifact<RegularFile> = Artifact::new("test-fixtures-jar");
/// The project's sources as a jar.
pub const SOURCES_JAR: Artifact<RegularFile> = Artifact::new("sources-jar");
/// The project's API documentation as a jar.
pub const JAVADOC_JAR: Artifact<RegularFile> = Artifact::new("jvm/javadoc-jar");
/// What is new in a release variant, as Markdown, which the `release-notes` plugin provides.
pub const RELEASE_NOTES: Artifact<RegularFile> = Artifact::new("jvm/release-notes");
/// The project's test classes and resources as a jar.
pub const TESTS_JAR: Artifact<RegularFile> = Artifact::new("jvm/tests-jar");
/// The `release` file of the JDK that builds the project, which lies in the JDK's folder.
pub const JDK: Artifact<RegularFile> = Artifact::new("jvm/jdk");
/// An Android library's archive.
pub const AAR: Artifact<RegularFile> = Artifact::new("aar");
/// What the variant ships, with its [`BuiltArtifacts`](tenon_plugin_api::BuiltArtifacts) metadata.
pub const OUTPUTS: Artifact<Dir> = Artifact::new("outputs");
/// What the project's sources are compiled against.
pub const COMPILE_CLASSPATH: Artifact<FileOrDir, Multiple> = Artifact::new("compile-classpath");
/// What the project's classes need to run, without those classes.
pub const RUNTIME_CLASSPATH: Artifact<FileOrDir, Multiple> = Artifact::new("runtime-classpath");
/// The local jars and AARs that the project itself names for running, which `maven` provides.
pub const LOCAL_LIBRARIES: Artifact<RegularFile, Multiple> = Artifact::new("local-libraries");

/// The keys of `[dependencies]`, each with its help text.
pub const BUCKETS: [(&str, &str); 9] = [
    (
        "api",
        "Needed to compile and run this project and those that use it.",
    ),
    ("implementation", "Needed to compile and run this project."),
    ("compile-only", "Needed only to compile this project."),
    ("runtime-only", "Needed only to run this project."),
    (
        "annotation-processor",
        "Annotation processors for this project's sources.",
    ),
    (
        "test-implementation",
        "Needed to compile and run the tests.",
    ),
    ("test-compile-only", "Needed only to compile the tests."),
    ("test-runtime-only", "Needed only to run the tests."),
    (
        "test-annotation-processor",
        "Annotation processors for the tests.",
    ),
];

/// The class paths that every project with the `maven` plugin has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Compiling the project.
    Compile,
    /// Running it.
    Runtime,
    /// Processing its annotations.
    Processor,
    /// Compiling its tests.
    TestCompile,
    /// Running its tests.
    TestRuntime,
    /// Processing its tests' annotations.
    TestProcessor,
}

impl Usage {
    /// Every usage.
    pub const ALL: [Usage; 6] = [
        Usage::Compile,
        Usage::Runtime,
        Usage::Processor,
        Usage::TestCompile,
        Usage::TestRuntime,
        Usage::TestProcessor,
    ];

    /// The files from repositories and local jars, which the `maven` plugin provides.
    pub const fn libraries(self) -> Artifact<RegularFile, Multiple> {
        Artifact::new(match self {
            Usage::Compile => "compile-libraries",
            Usage::Runtime => "runtime-libraries",
            Usage::Processor => "processor-libraries",
            Usage::TestCompile => "test-compile-libraries",
            Usage::TestRuntime => "test-runtime-libraries",
            Usage::TestProcessor => "test-processor-libraries",
        })
    }

    /// The class path.
    pub const fn class_path(self) -> ClassPath {
        ClassPath::new(match self {
            Usage::Compile => "compile",
            Usage::Runtime => "runtime",
            Usage::Processor => "processor",
            Usage::TestCompile => "test-compile",
            Usage::TestRuntime => "test-runtime",
            Usage::TestProcessor => "test-processor",
        })
    }

    /// The projects that take part by Gradle's rules, without the asking one. For their jars, use
    /// [`ClassPath::files`].
    pub fn scope(self) -> Scope {
        Scope::direct(self.buckets().iter().copied())
            .then(self.purpose().passed_on().iter().copied())
    }

    /// Adds the class path to a project, which the `maven` plugin does.
    pub fn declare(self, project: &Project) -> Result<()> {
        let (description, tests) = match self {
            Usage::Compile => ("Compiles the project.", false),
            Usage::Runtime => ("Runs the project.", false),
            Usage::Processor => ("Processes the project's annotations.", false),
            Usage::TestCompile => ("Compiles the tests.", true),
            Usage::TestRuntime => ("Runs the tests.", true),
            Usage::TestProcessor => ("Processes the tests' annotations.", true),
        };
        let settings = self.class_path().declare(project, description)?;
        let buckets = self.buckets().iter().map(|&bucket| bucket.to_owned());
        settings.extends.add_all(Vec::from_iter(buckets))?;
        settings.own_key.convention(false)?;
        settings.usage.convention(self.purpose())?;
        settings.tests.convention(tests)?;
        settings.libraries_only.convention(true)
    }

    const fn purpose(self) -> Purpose {
        match self {
            Usage::Compile | Usage::TestCompile => Purpose::Compile,
            Usage::Runtime | Usage::TestRuntime => Purpose::Runtime,
            Usage::Processor | Usage::TestProcessor => Purpose::Tool,
        }
    }

    const fn buckets(self) -> &'static [&'static str] {
        match self {
            Usage::Compile => &["api", "implementation", "compile-only"],
            Usage::Runtime => Purpose::Runtime.passed_on(),
            Usage::Processor => &["annotation-processor"],
            Usage::TestCompile => &[
                "api",
                "implementation",
                "test-implementation",
                "test-compile-only",
            ],
            Usage::TestRuntime => &[
                "api",
                "implementation",
                "runtime-only",
                "test-implementation",
                "test-runtime-only",
            ],
            Usage::TestProcessor => &["test-annotation-processor"],
        }
    }
}
