//! What the init script writes: one JSON file for the build, and one for each build that it includes.
//! Paths are absolute. The script leaves out whatever is empty or false.

/// Declares structs that are read from the script's JSON.
macro_rules! records {
    ($($(#[$doc:meta])* struct $name:ident { $($(#[$about:meta])* $field:ident: $kind:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Debug, Default, PartialEq, serde::Deserialize)]
        #[serde(default, rename_all = "camelCase")]
        pub(crate) struct $name { $($(#[$about])* pub $field: $kind,)* }
    )*};
}

mod android;
mod jvm;
mod plugins;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

pub(crate) use android::*;
use anyhow::{Context, Result, ensure};
pub(crate) use jvm::*;
pub(crate) use plugins::*;

/// The version of the JSON that the script writes.
const FORMAT: u32 = 1;
/// The size of one build's file. A project takes about 10 KiB.
const MAX_MIB: u64 = 256;

pub(crate) type Table = BTreeMap<String, String>;

/// A Gradle build as its scripts have left it, with the builds that it includes.
#[derive(Debug)]
pub struct Model {
    pub(crate) top: Build,
    pub(crate) included: Vec<Build>,
}

impl Model {
    /// Reads the folder that the [script](crate::SCRIPT) has written into.
    pub fn read(folder: &Path) -> Result<Self> {
        let mut builds = Vec::new();
        for entry in fs::read_dir(folder)? {
            let file = entry?.path();
            if file.extension().is_some_and(|end| end == "json") {
                builds.push(Build::read(&file).context("cannot read the model that Gradle wrote")?);
            }
        }
        builds.sort_by(|one, other| one.dir.cmp(&other.dir));
        let top = builds.iter().position(|build| !build.is_included);
        let top = builds.remove(top.context("Gradle ended without writing the build's model")?);
        Ok(Self {
            top,
            included: builds,
        })
    }

    /// The folder of the build that Gradle has run.
    pub fn dir(&self) -> &Path {
        &self.top.dir
    }

    pub(crate) fn builds(&self) -> impl Iterator<Item = &Build> {
        [&self.top].into_iter().chain(&self.included)
    }
}

impl Build {
    fn read(file: &Path) -> Result<Self> {
        let (mut bytes, limit) = (Vec::new(), MAX_MIB << 20);
        File::open(file)?.take(limit + 1).read_to_end(&mut bytes)?;
        ensure!(
            bytes.len() as u64 <= limit,
            "it is larger than {MAX_MIB} MiB"
        );
        let build: Self = serde_json::from_slice(&bytes)?;
        ensure!(
            build.format == FORMAT,
            "it has format {}, not {FORMAT}",
            build.format
        );
        ensure!(
            build.projects.first().is_some_and(|root| root.path == ":"),
            "it has no root project"
        );
        Ok(build)
    }

    pub fn project(&self, path: &str) -> Option<&Project> {
        self.projects.iter().find(|project| project.path == path)
    }

    /// Whether it exists to build the plugins of other builds.
    pub fn is_build_logic(&self) -> bool {
        self.is_included && self.projects.iter().any(|it| it.has("java-gradle-plugin"))
    }
}

impl Project {
    pub fn plugin(&self, id: &str) -> Option<&Plugin> {
        self.plugins.iter().find(|plugin| plugin.id == id)
    }

    pub fn has(&self, id: &str) -> bool {
        self.plugin(id).is_some()
    }

    /// Tenon's plugin that compiles it, if there is one.
    pub fn language_plugin(&self) -> Option<&'static str> {
        let plugins = [
            ("com.android.application", "android.application"),
            ("com.android.library", "android.library"),
            ("java", "java"),
        ];
        let found = plugins.into_iter().find(|(id, _)| self.has(id));
        found
            .map(|(_, own)| own)
            .filter(|_| !self.has("org.jetbrains.kotlin.multiplatform"))
    }

    pub fn configuration(&self, name: &str) -> Option<&Configuration> {
        self.configurations.iter().find(|each| each.name == name)
    }

    /// Some configurations and all that they extend, in the order in which Gradle reads them.
    pub fn hierarchy<'a>(
        &'a self,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Vec<&'a Configuration> {
        let mut found: Vec<&Configuration> = Vec::new();
        let mut open = Vec::from_iter(names);
        open.reverse();
        while let Some(name) = open.pop() {
            let is_new = |_: &&Configuration| found.iter().all(|each| each.name != name);
            if let Some(configuration) = self.configuration(name).filter(is_new) {
                found.push(configuration);
                open.extend(configuration.parents.iter().rev().map(String::as_str));
            }
        }
        found
    }

    pub fn builds(&self, task: &str) -> bool {
        self.in_build.iter().any(|name| name == task)
    }

    pub fn jar(&self, task: &str) -> Option<&Jar> {
        self.jars.iter().find(|jar| jar.name == task)
    }
}

impl Plugin {
    /// The version in the name of its jar, such as `a-plugin-1.2-gradle85.jar`.
    pub fn version(&self) -> Option<&str> {
        let name = self.jar.as_deref()?.strip_suffix(".jar")?;
        let mut rests = name.match_indices('-').map(|(at, _)| &name[at + 1..]);
        let version = rests.find(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))?;
        version.split("-gradle").next()
    }
}

records! {
    struct Build {
        format: u32,
        /// The version of the Groovy inside Gradle.
        groovy: String,
        /// Gradle's user home.
        home: String,
        dir: PathBuf,
        is_included: bool,
        includes: Vec<Include>,
        default_tasks: Vec<String>,
        /// The plugins and the repositories of the settings.
        plugins: Vec<Plugin>,
        repositories: Vec<Repository>,
        overrides_repositories: bool,
        /// The root comes first.
        projects: Vec<Project>,
    }

    struct Include {
        name: String,
        dir: PathBuf,
    }

    struct Project {
        path: String,
        name: String,
        dir: PathBuf,
        script: PathBuf,
        build_dir: PathBuf,
        group: String,
        version: String,
        description: Option<String>,
        properties: Table,
        plugins: Vec<Plugin>,
        repositories: Vec<Repository>,
        configurations: Vec<Configuration>,
        /// Those that Spring's dependency management imports.
        boms: Vec<String>,
        rules: RuleEffects,
        has_metadata_rules: bool,
        toolchain: Option<String>,
        source_sets: Vec<SourceSet>,
        tests: Vec<Test>,
        jars: Vec<Jar>,
        javadoc: Javadoc,
        application: Application,
        /// What goes into its distributions.
        distributed: Vec<Copy>,
        publishing: Publishing,
        kotlin: Option<Kotlin>,
        spring_boot: SpringBoot,
        jacoco: Jacoco,
        checkstyle: Option<Checkstyle>,
        spotless: Vec<Format>,
        protobuf: Protobuf,
        shadow: Shadow,
        sbom: Sbom,
        bundle: Option<Bundle>,
        android: Option<Android>,
        tasks: Vec<Task>,
        /// The tests, jars and checks that `build` runs, by their tasks.
        in_build: Vec<String>,
        /// For a comparison: the files to compile with, to run with, and to compile the tests with.
        class_paths: Vec<Vec<PathBuf>>,
        problems: Vec<Problem>,
    }

    /// A part of a project that the script could not read.
    struct Problem {
        part: String,
        message: String,
    }

    struct Plugin {
        /// Its class, if it has no ID.
        id: String,
        jar: Option<String>,
    }

    struct Repository {
        name: String,
        is_maven: bool,
        is_maven_local: bool,
        url: Option<String>,
        flat_dirs: Vec<PathBuf>,
        groups: Vec<String>,
        has_other_filter: bool,
        credentials: Option<Credentials>,
    }

    struct Credentials {
        /// Otherwise it is a header or the keys of a cloud.
        is_password: bool,
        secret: String,
    }

    struct Configuration {
        name: String,
        is_scripted: bool,
        is_intransitive: bool,
        parents: Vec<String>,
        dependencies: Vec<Dependency>,
        constraints: Vec<Dependency>,
        exclude: Vec<String>,
        force: Vec<String>,
        /// Those of the jars that it offers to other projects.
        classifiers: Vec<String>,
    }

    /// A module, unless it has a `project` or `files`.
    struct Dependency {
        group: String,
        name: String,
        version: Version,
        project: Option<String>,
        files: Option<Vec<Part>>,
        is_gradles_groovy: bool,
        reason: Option<String>,
        attributes: Table,
        capabilities: Vec<String>,
        exclude: Vec<String>,
        is_intransitive: bool,
        is_forced: bool,
        configuration: Option<String>,
        artifacts: Vec<Artifact>,
    }

    struct Version {
        strictly: Option<String>,
        requires: Option<String>,
        prefers: Option<String>,
        rejects: Vec<String>,
    }

    struct Artifact {
        classifier: Option<String>,
        extension: String,
    }

    /// What the build's rules for resolution change, by `group:name`.
    struct RuleEffects {
        versions: Table,
        replacements: Table,
        stand_ins: BTreeMap<String, StandIn>,
        unresolved: Vec<String>,
    }

    struct StandIn {
        /// The name of an included build, or nothing for the top one.
        build: String,
        project: String,
    }

    /// A task that a script or an unknown plugin has added, or has added code to.
    struct Task {
        name: String,
        /// Absent for the task of a known plugin.
        author: Option<Author>,
        /// Its class.
        kind: String,
        description: Option<String>,
        group: Option<String>,
        has_code: bool,
        has_condition: bool,
        is_in_build: bool,
        /// These three hold the paths of tasks.
        depends_on: Vec<String>,
        needed_by: Vec<String>,
        finalizes: Vec<String>,
        command: Option<Command>,
    }

    struct Author {
        script: Option<PathBuf>,
        line: u32,
        /// A class.
        plugin: Option<String>,
    }
}
