//! What to ask Gradle for in a comparison, and where its results and Tenon's are.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use tenon_conversion::verify::{ClassPath, Naming, Outcome, Tests};

use crate::model::{Jar, Model, Project};

/// A project with code.
pub struct GradleProject<'a>(&'a Project);

impl Model {
    /// The projects that are compared. Those of included builds are not among them.
    pub fn projects(&self) -> Vec<GradleProject<'_>> {
        let with_code = self
            .top
            .projects
            .iter()
            .filter(|it| it.language_plugin().is_some());
        with_code.map(GradleProject).collect()
    }

    /// The name of the project, in any build, in whose outputs a file lies.
    pub fn owner(&self, file: &Path) -> Option<String> {
        let mut all = self
            .builds()
            .flat_map(|build| build.projects.iter().map(move |it| (build, it)));
        let (build, project) = all.find(|(_, it)| {
            file.starts_with(&it.build_dir) || file.starts_with(it.dir.join("build"))
        })?;
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        let part = match name.as_ref() {
            name if name.ends_with("test-fixtures") || name == "testFixtures" => " (fixtures)",
            name if name.ends_with("-tests") || name == "test" => " (tests)",
            _ => "",
        };
        let included = build
            .project(":")
            .filter(|_| build.is_included)
            .map_or("", |root| &root.name);
        Some(format!("{included}{}{part}", project.path))
    }
}

impl GradleProject<'_> {
    /// Its path under both tools.
    pub fn path(&self) -> &str {
        &self.0.path
    }

    /// Its folder.
    pub fn dir(&self) -> &Path {
        &self.0.dir
    }

    /// Whether it has variants, of which only the unit tests are compared.
    pub fn is_android(&self) -> bool {
        self.0.language_plugin() != Some("java")
    }

    /// The paths of Gradle's tasks that make its jars and run the tests of `check`, and no other checks.
    pub fn tasks(&self) -> Vec<String> {
        let project = self.0;
        let tests = project
            .tests
            .iter()
            .map(|it| &it.name)
            .filter(|name| project.builds(name));
        let names = self.jars().map(|jar| &jar.name).chain(tests);
        names
            .map(|name| format!("{}:{name}", project.path.trim_end_matches(':')))
            .collect()
    }

    fn jars(&self) -> impl Iterator<Item = &Jar> {
        let jars = ["jar", "bootJar", "shadowJar"]
            .into_iter()
            .filter_map(|name| self.0.jar(name));
        jars.filter(|jar| !jar.is_disabled && !self.is_android())
    }

    /// For each of Gradle's jars, by its name, where Tenon writes its counterpart.
    pub fn tenons_jars(&self) -> BTreeMap<String, PathBuf> {
        let (project, stem) = (self.0, self.0.jar_stem());
        let counterparts = self.jars().map(|jar| {
            let name = match (jar.name.as_str(), &jar.classifier) {
                ("bootJar", _) => format!("{stem}-boot.jar"),
                ("shadowJar", Some(_)) => format!("{stem}-all.jar"),
                ("jar", _) if !project.has("org.springframework.boot") => jar.file_name(),
                _ => format!("{stem}.jar"),
            };
            (jar.file_name(), project.dir.join("build/libs").join(name))
        });
        counterparts.collect()
    }

    /// What Gradle has made. The model must be that of the run which made it.
    pub fn outcome(&self) -> Result<Outcome> {
        let kinds = [ClassPath::Compile, ClassPath::Runtime, ClassPath::Test];
        let jars = self.jars().filter(|jar| jar.file.is_file());
        Ok(Outcome {
            class_paths: kinds
                .into_iter()
                .zip(self.0.class_paths.iter().cloned())
                .collect(),
            tests: Tests::read(self.0.tests.iter().map(|it| &it.results), Naming::Shown)?,
            jars: jars
                .map(|jar| (jar.file_name(), jar.file.clone()))
                .collect(),
        })
    }
}
