//! Decides what each of Gradle's source sets is in Tenon.

use crate::draft::Draft;
use crate::model::{Project, SourceSet, Test};
use crate::names::{camel, capitalized, kebab};

#[derive(PartialEq)]
pub(crate) enum Role {
    Main,
    UnitTests,
    Fixtures,
    /// With its name under `[java.test-suites]`.
    Suite(String),
}

/// A source set that has a counterpart.
pub(crate) struct Compilation<'a> {
    pub set: &'a SourceSet,
    pub role: Role,
}

impl<'a> Compilation<'a> {
    /// Reports the other source sets.
    pub fn all(draft: &mut Draft<'a>) -> Vec<Self> {
        let (project, mut all) = (draft.project, Vec::new());
        for set in &project.source_sets {
            let name = set.name.as_str();
            let is_tested = project
                .tests
                .iter()
                .any(|test| test.source_set(project) == Some(name));
            let role = match (name, suite_name(name)) {
                ("main", _) => Role::Main,
                ("test", _) => Role::UnitTests,
                ("testFixtures", _) => Role::Fixtures,
                (_, Some(suite)) if is_tested => Role::Suite(suite),
                _ if later_release(project, name).is_some() => continue,
                _ => {
                    let what = format!("the source set `{name}` is not compiled");
                    draft.lose(
                        name,
                        what,
                        "Make it a project of its own, or a suite under [java.test-suites].",
                    );
                    continue;
                }
            };
            all.push(Self { set, role });
        }
        all.sort_by_key(|it| (it.role != Role::Main, it.role != Role::UnitTests));
        all
    }

    /// One of its keys in `[dependencies]`, or one of its artifacts.
    pub fn prefixed(&self, name: &str) -> String {
        match &self.role {
            Role::Main => name.to_owned(),
            Role::UnitTests => format!("test-{name}"),
            Role::Fixtures => format!("test-fixtures-{name}"),
            Role::Suite(suite) => format!("{suite}-test-{name}"),
        }
    }

    /// Tenon's name for the source set.
    pub fn name(&self) -> String {
        match &self.role {
            Role::Suite(suite) => camel(suite) + "Test",
            _ => self.set.name.clone(),
        }
    }

    /// Gradle's name for one of its configurations.
    pub fn configuration(&self, name: &str) -> String {
        match self.role {
            Role::Main => name.to_owned(),
            _ => self.set.name.clone() + &capitalized(name),
        }
    }
}

impl Test {
    /// The source set whose classes it runs.
    pub fn source_set(&self, project: &Project) -> Option<&str> {
        self.classes
            .iter()
            .find_map(|part| part.source_set_of(&project.path))
    }
}

/// `integrationTest` gives `integration`.
pub(crate) fn suite_name(gradles: &str) -> Option<String> {
    let whole = kebab(gradles);
    let name = whole.strip_suffix("-test").unwrap_or(&whole);
    let is_word = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric());
    let is_valid =
        name.starts_with(|c: char| c.is_ascii_lowercase()) && name.split('-').all(is_word);
    (is_valid && name != "test").then(|| name.to_owned())
}

/// The version of Java for which a source set goes into a multi-release jar.
pub(crate) fn later_release<'a>(project: &'a Project, set: &str) -> Option<&'a str> {
    let mut copies = project.jar("jar")?.copies.iter();
    let copy = copies.find(|copy| {
        copy.from
            .iter()
            .any(|part| part.source_set_of(&project.path) == Some(set))
    })?;
    let release = copy
        .into
        .trim_matches('/')
        .strip_prefix("META-INF/versions/")?;
    release.parse::<u32>().is_ok().then_some(release)
}
