//! Compares what the old tool and Tenon made of one project: class paths, tests and jars.

mod jars;
mod table;
mod tenon;
mod tests;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use table::Row;
pub use table::{Comparison, Leeway};
pub use tenon::Tenon;
pub use tests::{Naming, Tests};

/// The class paths that are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ClassPath {
    /// For compiling the main sources.
    Compile,
    /// For running them.
    Runtime,
    /// For the tests, without the launcher that a tool adds to run them.
    Test,
}

impl ClassPath {
    /// Each of them, with Tenon's artifact that lists its files.
    pub const ARTIFACTS: [(Self, &str); 3] = [
        (Self::Compile, "compile-files"),
        (Self::Runtime, "runtime-files"),
        (Self::Test, "test-compile-files"),
    ];

    fn label(self) -> &'static str {
        match self {
            Self::Compile => "compile class path",
            Self::Runtime => "runtime class path",
            Self::Test => "test class path",
        }
    }
}

/// What one tool made of one project.
#[derive(Debug, Default)]
pub struct Outcome {
    /// The files on each class path, in order. One that the tool could not work out is absent.
    pub class_paths: BTreeMap<ClassPath, Vec<PathBuf>>,
    /// The results of its tests.
    pub tests: Tests,
    /// Its jars, by the names that the old tool gives them.
    pub jars: BTreeMap<String, PathBuf>,
}

impl Comparison {
    /// Adds a project. `owner` gives the project that has built a file, since the two tools put a
    /// project's classes on a class path under different names.
    pub fn add(
        &mut self,
        project: &str,
        [old, new]: [&Outcome; 2],
        owner: impl Fn(&Path) -> Option<String>,
    ) -> Result<()> {
        let mut rows = Vec::new();
        for (class_path, _) in ClassPath::ARTIFACTS {
            let names = [old, new].map(|outcome| {
                let name = |file: &PathBuf| {
                    let own = || {
                        file.file_name()
                            .unwrap_or_default()
                            .to_string_lossy()
                            .into_owned()
                    };
                    owner(file).unwrap_or_else(own)
                };
                let files = outcome.class_paths.get(&class_path)?;
                let mut names = Vec::from_iter(files.iter().map(name));
                // Only some tools list a project's own classes and fixtures among its tests' libraries.
                names.retain(|name| name.split(" (").next() != Some(project));
                if self.leeway.any_order {
                    names.sort();
                }
                // A project may have a folder of classes for each language.
                names.dedup();
                Some(names)
            });
            rows.push(self.class_path_row(class_path.label(), names));
        }
        rows.push(self.tests_row([&old.tests, &new.tests]));
        for (name, jar) in &old.jars {
            rows.push(self.jar_row(name, jar, new.jars.get(name))?);
        }
        self.projects.push((project.to_owned(), rows));
        Ok(())
    }

    /// Adds a project of which only the tests can be compared.
    pub fn add_tests(&mut self, project: &str, tests: [&Tests; 2]) {
        let row = self.tests_row(tests);
        self.projects.push((project.to_owned(), vec![row]));
    }

    fn class_path_row(&self, label: &str, names: [Option<Vec<String>>; 2]) -> Row {
        let size = |names: &Vec<String>| table::count(names.len(), "file", "files");
        let cells = names
            .each_ref()
            .map(|names| names.as_ref().map_or("unknown".to_owned(), size));
        let [Some(old), Some(new)] = &names else {
            return Row::new(
                label,
                cells,
                vec!["a build failed before it was known".to_owned()],
            );
        };
        let mut differences = self.one_sided([old, new].map(|names| names.iter().collect()));
        if differences.is_empty() && old != new {
            let pair = old.iter().zip(new).find(|(old, new)| old != new);
            differences.push(pair.map_or(
                "a file is there more than once".to_owned(),
                |(old, new)| {
                    format!(
                        "the order differs: {} has {old} where Tenon has {new}",
                        self.old_tool
                    )
                },
            ));
        }
        Row::new(label, cells, differences)
    }
}
