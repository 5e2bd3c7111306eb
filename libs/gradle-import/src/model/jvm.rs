//! Sources, compilers, tests, jars and publications.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{Repository, Table};

/// A part of a file collection.
#[derive(Debug, PartialEq, serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Part {
    Configuration(String),
    /// The outputs of a task.
    Task(String),
    /// The classes and resources of a source set.
    Output(Output),
    Folder(Folders),
    /// A kind of sources of a source set.
    Sources(String),
    File(PathBuf),
    /// The class of something that only running it would tell.
    Code(String),
}

impl Part {
    /// The source set whose output this is, if it is of that project.
    pub fn source_set_of(&self, project: &str) -> Option<&str> {
        match self {
            Self::Output(output) if output.project == project => Some(&output.source_set),
            _ => None,
        }
    }
}

records! {
    struct Output {
        project: String,
        source_set: String,
    }

    struct Folders {
        dirs: Vec<PathBuf>,
        include: Vec<String>,
        exclude: Vec<String>,
    }

    struct SourceSet {
        name: String,
        /// By kind: `java`, `resources`, `kotlin`, `groovy`, `proto`.
        folders: BTreeMap<String, Folders>,
        compile_class_path: Vec<Part>,
        runtime_class_path: Vec<Part>,
        javac: Javac,
        kotlinc: Kotlinc,
        resource_copies: Vec<Copy>,
    }

    struct Javac {
        release: Option<String>,
        source: Option<String>,
        target: Option<String>,
        encoding: Option<String>,
        args: Vec<String>,
        jvm_args: Vec<String>,
    }

    struct Kotlinc {
        args: Vec<String>,
        target: Option<String>,
        module_name: Option<String>,
    }

    struct Javadoc {
        args: Vec<String>,
        chooses_sources: bool,
    }

    /// One `from` of a task that copies or packs.
    struct Copy {
        from: Vec<Part>,
        into: String,
        include: Vec<String>,
        exclude: Vec<String>,
        /// It has an `expand`, a `filter`, a `rename` or the like.
        changes_files: bool,
    }

    struct Process {
        dir: PathBuf,
        /// The variables that differ from the build's own.
        env: Table,
        jvm_args: Vec<String>,
        system_properties: Table,
    }

    /// What an `Exec` or a `JavaExec` runs.
    struct Command {
        program: Option<String>,
        main_class: Option<String>,
        class_path: Vec<Part>,
        args: Vec<String>,
        process: Process,
    }

    struct Application {
        main_class: Option<String>,
        jvm_args: Vec<String>,
        run: Command,
    }

    struct Test {
        name: String,
        framework: String,
        classes: Vec<Part>,
        /// Patterns of class files.
        include: Vec<String>,
        exclude: Vec<String>,
        /// Patterns of classes and methods.
        include_names: Vec<String>,
        exclude_names: Vec<String>,
        tags: Vec<String>,
        exclude_tags: Vec<String>,
        engines: Vec<String>,
        suite_files: Vec<PathBuf>,
        listeners: Vec<String>,
        forks: u32,
        fork_every: u32,
        retries: u32,
        timeout: u32,
        fail_fast: bool,
        ignore_failures: bool,
        logs_tests: bool,
        is_disabled: bool,
        process: Process,
        results: PathBuf,
    }

    struct Jar {
        /// The task's name.
        name: String,
        file: PathBuf,
        is_disabled: bool,
        base_name: String,
        classifier: Option<String>,
        manifest: Table,
        sections: BTreeMap<String, Table>,
        merges_manifests: bool,
        copies: Vec<Copy>,
        exclude: Vec<String>,
    }

    struct Publishing {
        repositories: Vec<Repository>,
        publications: Vec<Publication>,
        is_signed: bool,
    }

    struct Publication {
        name: String,
        group: String,
        artifact: String,
        version: String,
        component: Option<String>,
        classifiers: Vec<String>,
        title: Option<String>,
        description: Option<String>,
        url: Option<String>,
        scm: Option<String>,
        scm_connection: Option<String>,
        scm_developer_connection: Option<String>,
        licenses: Vec<Named>,
        developers: Vec<Named>,
        edits_xml: bool,
    }

    struct Named {
        name: String,
        address: Option<String>,
    }
}
