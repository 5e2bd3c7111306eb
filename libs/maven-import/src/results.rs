//! How to run the Maven build for a comparison, and how to read what it has made.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tenon_conversion::verify::{ClassPath, Naming, Outcome, Tests};

use crate::lifecycle::{BOOT, FAILSAFE, JAR, SHADE, Step, Steps};
use crate::plugins::{replaces_jar, skip_property};
use crate::reactor::Module;

/// Writes each module's libraries, with their scopes, in the order of the class path.
const LIST_LIBRARIES: &str = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:list";
/// Where it writes them, from the module's folder.
const LIBRARIES_FILE: &str = "target/tenon-libraries.txt";

/// The scopes on each class path.
const SCOPES: [(ClassPath, &[&str]); 3] = [
    (ClassPath::Compile, &["compile", "provided", "system"]),
    (ClassPath::Runtime, &["compile", "runtime"]),
    (
        ClassPath::Test,
        &["compile", "provided", "system", "runtime", "test"],
    ),
];

/// The Maven build that was converted.
#[derive(Debug, Default)]
pub struct MavenBuild {
    /// The modules that have code.
    pub modules: Vec<MavenModule>,
    has_integration_tests: bool,
    /// Switch off checks, signing and Javadoc. Some checks would object to Tenon's files.
    skip_properties: BTreeSet<&'static str>,
}

/// A module of that build.
#[derive(Debug)]
pub struct MavenModule {
    /// Its folder, from the root.
    pub dir: PathBuf,
    /// What its jars' names start with under Maven.
    pub final_name: String,
    /// What they start with under Tenon, unless the main jar has been given Maven's name.
    pub usual_name: String,
    /// For each of Maven's jars that Tenon names otherwise, the end of its name after `usual_name`.
    pub other_endings: BTreeMap<String, &'static str>,
    /// The full path of the folder that Maven writes into.
    pub output: PathBuf,
    base: PathBuf,
    reports: BTreeSet<PathBuf>,
}

impl MavenBuild {
    pub(crate) fn add(&mut self, module: &Module, steps: &Steps) {
        let model = &module.model;
        self.has_integration_tests |= steps.has(FAILSAFE, "integration-test");
        self.skip_properties
            .extend(steps.0.iter().filter_map(skip_property));
        if !module.has_code() {
            return;
        }
        let output = model.build_folder("directory");
        let usual = ["surefire-reports", "failsafe-reports"].map(|name| output.join(name));
        let named = steps
            .0
            .iter()
            .filter_map(|step| step.text("reportsDirectory", ""));
        let mut jars = steps.0.iter().filter(|step| step.plugin == JAR);
        let final_name = jars.find_map(|step| step.text("finalName", ""));
        let final_name = final_name
            .or(model.text_at("build/finalName"))
            .unwrap_or_default();
        self.modules.push(MavenModule {
            dir: module.dir.clone(),
            other_endings: (steps
                .0
                .iter()
                .filter_map(|step| other_ending(step, &final_name)))
            .collect(),
            final_name,
            usual_name: model.text("${project.artifactId}-${project.version}"),
            base: model.base().to_owned(),
            reports: named
                .map(|path| model.absolute(&path))
                .chain(usual)
                .collect(),
            output,
        });
    }

    /// The phases to run. They deploy and install nothing.
    pub fn phases(&self) -> [&'static str; 2] {
        [
            "clean",
            if self.has_integration_tests {
                "verify"
            } else {
                "package"
            },
        ]
    }

    /// The arguments for `mvn`. It goes on after failed tests, so that there are jars to compare.
    pub fn arguments(&self) -> Vec<String> {
        let options = [
            "--batch-mode",
            "--quiet",
            "--fail-at-end",
            "-Dmaven.test.failure.ignore=true",
        ];
        let words = options
            .into_iter()
            .chain(self.phases())
            .chain([LIST_LIBRARIES]);
        let mut arguments: Vec<_> = words.map(str::to_owned).collect();
        arguments.push(format!("-DoutputFile={LIBRARIES_FILE}"));
        arguments.push("-DoutputAbsoluteArtifactFilename=true".to_owned());
        arguments.extend(
            self.skip_properties
                .iter()
                .map(|name| format!("-D{name}=true")),
        );
        arguments
    }
}

/// The name of the jar that a goal makes, with the end of Tenon's name for it, if they differ.
fn other_ending(step: &Step, usual: &str) -> Option<(String, &'static str)> {
    let stem = |classifier: Option<String>| {
        let classified = || Some(format!("{usual}-{}", classifier?));
        (step.text("finalName", "").or_else(classified)).unwrap_or_else(|| usual.to_owned())
    };
    match (step.plugin.as_str(), step.goal.as_str()) {
        (BOOT, "repackage") => Some((stem(step.text("classifier", "")) + ".jar", "-boot.jar")),
        (SHADE, "shade") if !replaces_jar(step) => {
            let classifier = step
                .text("shadedClassifierName", "")
                .or(Some("shaded".into()));
            Some((stem(classifier) + ".jar", "-all.jar"))
        }
        _ => None,
    }
}

impl MavenModule {
    /// What Maven has left behind.
    pub fn outcome(&self) -> Result<Outcome> {
        let mut outcome = Outcome {
            tests: Tests::read(&self.reports, Naming::Method)?,
            ..Outcome::default()
        };
        let list = self.base.join(LIBRARIES_FILE);
        if list.is_file() {
            let text =
                fs::read(&list).with_context(|| format!("cannot read {}", list.display()))?;
            let text = String::from_utf8_lossy(&text);
            for (class_path, scopes) in SCOPES {
                let files = text
                    .lines()
                    .filter_map(library)
                    .filter(|(scope, _)| scopes.contains(scope));
                outcome
                    .class_paths
                    .insert(class_path, files.map(|(_, file)| file.to_owned()).collect());
            }
        }
        for entry in fs::read_dir(&self.output).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_documentation = name.ends_with("-sources.jar") || name.ends_with("-javadoc.jar");
            let is_archive = name.ends_with(".jar") || name.ends_with(".war");
            // The shade plugin leaves the jar that it replaced behind.
            if is_archive && !is_documentation && !name.starts_with("original-") {
                outcome.jars.insert(name, entry.path());
            }
        }
        Ok(outcome)
    }
}

/// The scope and file in a line such as `g:a:jar:1:test:/repo/a-1.jar (optional) -- module a`.
fn library(line: &str) -> Option<(&str, &Path)> {
    let line = line.split(" -- module ").next()?.split('\u{1b}').next()?;
    let line = line.trim().trim_end_matches(" (optional)");
    let (_, scopes) = SCOPES.last()?;
    let parts = line
        .match_indices(':')
        .skip(3)
        .map(|(at, _)| &line[at + 1..]);
    let mut parts = parts.filter_map(|rest| rest.split_once(':'));
    let (scope, file) = parts.find(|(scope, _)| scopes.contains(scope))?;
    Some((scope, Path::new(file))).filter(|_| file.ends_with(".jar") || !Path::new(file).is_file())
}
