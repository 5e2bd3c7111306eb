//! Gives each configuration its key in `[dependencies]`.
//!
//! Scripts add configurations and let one extend another. So in a Java project a key follows from the
//! class paths that a configuration ends up on, not from its name.

use tenon_conversion::Value;

use crate::compilations::{Compilation, Role};
use crate::draft::Draft;
use crate::entries;
use crate::model::{Android, Configuration, Part, Project};
use crate::names::{capitalized, kebab};

/// Configurations of plugins that mean the same under a key of Tenon's.
const RENAMED: [(&str, &str); 5] = [
    ("checkstyle", "checkstyle"),
    ("kotlinCompilerPluginClasspath", "kotlin-compiler-plugins"),
    ("coreLibraryDesugaring", "core-library-desugaring"),
    ("lintChecks", "lint-checks"),
    ("lintPublish", "lint-publish"),
];

/// How the configurations start that plugins fill for their own use.
const OF_PLUGINS: [&str; 8] = [
    "kotlin",
    "ksp",
    "jacoco",
    "spotless",
    "protobufToolsLocator",
    "android",
    "incrementalScalaAnalysis",
    "zinc",
];

/// The names that Tenon's own class paths and keys have, or end with.
const TAKEN: [&str; 9] = [
    "api",
    "compile",
    "runtime",
    "processor",
    "provided",
    "implementation",
    "only",
    "uses",
    "protoc",
];

pub(crate) fn write_for_java<'a>(draft: &mut Draft<'a>, compilations: &[Compilation<'a>]) {
    let project = draft.project;
    let mut placed = Vec::new();
    let main = compilations
        .iter()
        .find(|it| it.role == Role::Main)
        .map(|it| Reach::of(project, it));
    for compilation in compilations {
        let reach = Reach::of(project, compilation);
        for configuration in reach.all() {
            let inherited = main.as_ref().filter(|_| compilation.role != Role::Main);
            for bucket in reach.buckets(configuration, inherited, &compilation.role) {
                entries::write(draft, &compilation.prefixed(bucket), configuration);
            }
            if reach.is_compile_only_api(configuration) && !configuration.dependencies.is_empty() {
                let what = format!(
                    "the projects that use this one do not compile with its `{}`",
                    configuration.name
                );
                draft.lose(
                    &configuration.name,
                    what,
                    "Add those libraries to `compile-only` there.",
                );
            }
            placed.push(&configuration.name);
        }
        write_direct_files(draft, compilation);
        let ksp = format!(
            "ksp{}",
            if compilation.role == Role::Main {
                String::new()
            } else {
                capitalized(&compilation.set.name)
            }
        );
        if let Some(configuration) = project.configuration(&ksp) {
            entries::write(draft, &compilation.prefixed("ksp"), configuration);
        }
    }
    draft.flag(
        &["java"],
        "test-fixtures",
        compilations.iter().any(|it| it.role == Role::Fixtures),
    );
    write_others(draft, &placed);
}

/// The configurations behind each class path of a compilation.
struct Reach<'a> {
    api: Vec<&'a Configuration>,
    compile: Vec<&'a Configuration>,
    runtime: Vec<&'a Configuration>,
    processors: Vec<&'a Configuration>,
}

impl<'a> Reach<'a> {
    fn of(project: &'a Project, compilation: &Compilation<'a>) -> Self {
        let behind = |name: &str, parts: &'a [Part]| {
            let own = project
                .configuration(&compilation.configuration(name))
                .map(|it| it.name.as_str());
            let added = parts.iter().filter_map(|part| match part {
                Part::Configuration(name) => Some(name.as_str()),
                _ => None,
            });
            project.hierarchy(own.into_iter().chain(added))
        };
        Self {
            api: behind("apiElements", &[]),
            compile: behind("compileClasspath", &compilation.set.compile_class_path),
            runtime: behind("runtimeClasspath", &compilation.set.runtime_class_path),
            processors: behind("annotationProcessor", &[]),
        }
    }

    fn all(&self) -> Vec<&'a Configuration> {
        let mut all = Vec::new();
        for &each in [&self.compile, &self.runtime, &self.processors]
            .into_iter()
            .flatten()
        {
            all.extend((!has(&all, each)).then_some(each));
        }
        all
    }

    fn is_compile_only_api(&self, configuration: &Configuration) -> bool {
        has(&self.api, configuration) && !has(&self.runtime, configuration)
    }

    /// `main` is given for other compilations, to which Tenon hands on some of the main code's libraries.
    fn buckets(
        &self,
        configuration: &Configuration,
        main: Option<&Self>,
        role: &Role,
    ) -> Vec<&'static str> {
        let runs_already = main.is_some_and(|main| has(&main.runtime, configuration));
        let compiles_already = runs_already
            && main.is_some_and(|main| {
                has(
                    if *role == Role::Fixtures {
                        &main.api
                    } else {
                        &main.compile
                    },
                    configuration,
                )
            });
        let compiles = has(&self.compile, configuration) && !compiles_already;
        let bucket = match (compiles, has(&self.runtime, configuration) && !runs_already) {
            (true, true)
                if has(&self.api, configuration) && matches!(role, Role::Main | Role::Fixtures) =>
            {
                Some("api")
            }
            (true, true) => Some("implementation"),
            (true, false) => Some("compile-only"),
            (false, true) => Some("runtime-only"),
            (false, false) => None,
        };
        let processes = has(&self.processors, configuration).then_some("annotation-processor");
        bucket.into_iter().chain(processes).collect()
    }
}

fn has(configurations: &[&Configuration], wanted: &Configuration) -> bool {
    configurations.iter().any(|each| each.name == wanted.name)
}

/// What a script has added to a source set's class paths without a configuration.
fn write_direct_files(draft: &mut Draft, compilation: &Compilation) {
    let (set, project) = (compilation.set, draft.project);
    for part in set.compile_class_path.iter().chain(&set.runtime_class_path) {
        let is_own = part.source_set_of(&project.path) == Some(&set.name);
        if is_own || matches!(part, Part::Configuration(_)) {
            continue;
        }
        let bucket =
            match [&set.compile_class_path, &set.runtime_class_path].map(|it| it.contains(part)) {
                [true, true] => "implementation",
                [true, false] => "compile-only",
                _ => "runtime-only",
            };
        for entry in entries::files(draft, part) {
            draft
                .file
                .add(&["dependencies"], &compilation.prefixed(bucket), entry);
        }
    }
}

/// AGP's configurations say in their names which variants and which class paths they are for.
pub(crate) fn write_for_android(draft: &mut Draft, android: &Android) {
    let (project, mut placed) = (draft.project, Vec::new());
    let is_level = |name: &str| {
        let mut levels = android.build_types.iter().chain(&android.flavors);
        name.is_empty() || levels.any(|level| name.starts_with(&kebab(&level.name)))
    };
    for configuration in &project.configurations {
        let name = kebab(&configuration.name);
        let ends = [
            "api",
            "implementation",
            "compile-only",
            "runtime-only",
            "annotation-processor",
        ];
        let found = ends
            .into_iter()
            .find_map(|end| Some((name.strip_suffix(end)?, end)));
        let Some((set, bucket)) = found.or_else(|| Some((name.strip_prefix("ksp")?, "ksp"))) else {
            continue;
        };
        let set = set.trim_matches('-');
        let kinds = ["test-fixtures", "android-test", "test", ""];
        let Some((kind, level)) = kinds
            .into_iter()
            .find_map(|kind| Some((kind, set.strip_prefix(kind)?.trim_matches('-'))))
        else {
            continue;
        };
        if is_level(level) {
            let key = Vec::from_iter(
                [level, kind, bucket]
                    .into_iter()
                    .filter(|it| !it.is_empty()),
            )
            .join("-");
            let own_parents = configuration
                .parents
                .iter()
                .filter(|it| project.configuration(it).is_some_and(|it| it.is_scripted));
            for each in [configuration]
                .into_iter()
                .chain(project.hierarchy(own_parents.map(String::as_str)))
            {
                entries::write(draft, &key, each);
                placed.push(&each.name);
            }
        }
    }
    write_others(draft, &placed);
}

/// A script's own configuration becomes a class path. A plugin's is left out unless Tenon has its like.
fn write_others(draft: &mut Draft, placed: &[&String]) {
    let project = draft.project;
    let others = project.configurations.iter().filter(|it| {
        !placed.contains(&&it.name)
            && it
                .dependencies
                .iter()
                .any(|it| it.project.as_ref() != Some(&project.path))
    });
    for configuration in others {
        let name = configuration.name.as_str();
        let is_of_lost_set = project.source_sets.iter().any(|set| {
            !["main", "test"].contains(&set.name.as_str()) && name.starts_with(&set.name)
        });
        if let Some((_, key)) = RENAMED.iter().find(|(gradles, _)| *gradles == name) {
            entries::write(draft, key, configuration);
        } else if let Some(key) = class_path_name(configuration) {
            draft
                .file
                .set(&["class-paths"], &key, Value::Table(Vec::new()));
            for each in project.hierarchy([name]) {
                entries::write(draft, &key, each);
            }
        } else if name.starts_with("kapt") {
            let what = "kapt does not run, so its annotation processors are left out";
            draft.lose(
                "kapt",
                what,
                "Name each processor's KSP form under `ksp` in [dependencies].",
            );
        } else if !is_of_lost_set && !OF_PLUGINS.iter().any(|start| name.starts_with(start)) {
            let what = format!("the dependencies in `{name}` are left out");
            draft.lose(name, what, "Add those that the code needs under [dependencies], and a tool's under [class-paths].");
        }
    }
}

/// The name under `[class-paths]` of a script's own configuration.
pub(crate) fn class_path_name(configuration: &Configuration) -> Option<String> {
    let name = kebab(&configuration.name);
    let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    let is_taken = TAKEN.iter().any(|end| name.rsplit('-').next() == Some(end));
    (configuration.is_scripted && is_plain).then(|| if is_taken { name + "-tool" } else { name })
}
