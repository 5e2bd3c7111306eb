//! Spells what a configuration declares as entries of `[dependencies]`.

use tenon_conversion::Value;

use crate::draft::Draft;
use crate::model::{Configuration, Dependency, Folders, Part, Project};

const CATEGORY: &str = "org.gradle.category";
const FIXTURES: &str = "-test-fixtures";

type Options = Vec<(&'static str, Value)>;

impl Dependency {
    /// Whether it is a module without options.
    pub fn is_plain(&self) -> bool {
        let has_lists = !(self.attributes.is_empty()
            && self.capabilities.is_empty()
            && self.exclude.is_empty()
            && self.artifacts.is_empty());
        !(has_lists || self.is_intransitive || self.is_forced)
            && self.reason.is_none()
            && self.configuration.is_none()
    }

    /// `platform` or `enforced-platform`, if it is one.
    fn platform_key(&self) -> Option<&'static str> {
        let category = self.attributes.get(CATEGORY)?;
        ["platform", "enforced-platform"]
            .into_iter()
            .find(|key| key == category)
    }

    fn label(&self) -> String {
        (self.project.clone()).unwrap_or_else(|| format!("{}:{}", self.group, self.name))
    }

    /// What a script is sure to have of it.
    fn word(&self) -> &str {
        self.project.as_deref().unwrap_or(&self.name)
    }
}

/// Adds the dependencies and constraints of a configuration to a key.
pub(crate) fn write(draft: &mut Draft, key: &str, configuration: &Configuration) {
    let mut entries = Vec::new();
    let mut rest = configuration.dependencies.as_slice();
    while let [dependency, ..] = rest {
        let bundle = draft
            .catalogs
            .bundle(rest)
            .filter(|_| !configuration.is_intransitive);
        match bundle {
            Some((name, _)) => entries.push(name.into()),
            None => entries.extend(spell(
                draft,
                dependency,
                configuration.is_intransitive,
                &mut Vec::new(),
            )),
        }
        rest = &rest[bundle.map_or(1, |(_, length)| length)..];
    }
    entries.extend(constraints(draft, configuration, false));
    for entry in entries {
        draft.file.add(&["dependencies"], key, entry);
    }
}

fn constraints(draft: &mut Draft, configuration: &Configuration, is_forced: bool) -> Vec<Value> {
    let versioned = configuration
        .constraints
        .iter()
        .filter(|it| it.version != Default::default());
    let entries = versioned.map(|constraint| {
        let mut table = vec![("constraint", coordinates(draft, constraint).into())];
        table.extend(is_forced.then_some(("force", true.into())));
        table.extend(constraint.reason.as_deref().map(|it| ("reason", it.into())));
        Value::Table(table)
    });
    entries.collect()
}

/// `platforms` has the platform projects that are being spelled out, which may name each other.
fn spell<'a>(
    draft: &mut Draft<'a>,
    dependency: &Dependency,
    is_intransitive: bool,
    platforms: &mut Vec<&'a str>,
) -> Vec<Value> {
    if dependency.is_gradles_groovy {
        let version = &draft.build.groovy;
        let group = if version.starts_with('3') {
            "org.codehaus.groovy"
        } else {
            "org.apache.groovy"
        };
        let what = "`localGroovy()` is now Groovy's core library, without its modules";
        draft.lose(
            "localGroovy",
            what,
            "Add those that the code uses, such as groovy-json, under [dependencies].",
        );
        return vec![format!("{group}:groovy:{version}").into()];
    }
    if let Some(parts) = &dependency.files {
        return parts.iter().flat_map(|part| files(draft, part)).collect();
    }
    let mut options = Options::new();
    options.push(("exclude", dependency.exclude.clone().into()));
    options.extend(
        (dependency.is_intransitive || is_intransitive).then_some(("transitive", false.into())),
    );
    options.extend(dependency.reason.as_deref().map(|it| ("reason", it.into())));
    let (fixtures, features): (Vec<_>, Vec<_>) = dependency
        .capabilities
        .iter()
        .cloned()
        .partition(|it| it.ends_with(FIXTURES));
    options.extend((!fixtures.is_empty()).then_some(("test-fixtures", true.into())));
    match dependency
        .project
        .as_deref()
        .and_then(|path| draft.build.project(path))
    {
        Some(target) if target.has("java-platform") => {
            platform(draft, dependency, target, platforms)
        }
        Some(target) => {
            if !features.is_empty() {
                let what = format!(
                    "the features of {} that are asked for by capability are left out",
                    target.path
                );
                draft.lose(
                    &target.path,
                    what,
                    "Make each feature a project of its own.",
                );
            }
            Vec::from_iter(project(draft, dependency, target, options))
        }
        None if dependency.name.is_empty() => Vec::new(),
        None => {
            options.push(("capabilities", features.into()));
            module(draft, dependency, options)
        }
    }
}

fn module(draft: &mut Draft, dependency: &Dependency, mut options: Options) -> Vec<Value> {
    let attributes = dependency
        .attributes
        .iter()
        .filter(|(name, _)| *name != CATEGORY || dependency.platform_key().is_none());
    let attributes =
        Vec::from_iter(attributes.map(|(name, value)| (name.clone(), value.as_str().into())));
    options.extend((!attributes.is_empty()).then_some(("attributes", Value::Map(attributes))));
    options.extend(
        (dependency.is_forced && dependency.platform_key().is_none())
            .then_some(("force", true.into())),
    );
    note_configuration(draft, dependency);
    if dependency.group.is_empty() {
        let what = format!("`{}` has no group, so it is left out", dependency.name);
        draft.lose(
            &dependency.name,
            what,
            "Name its file by its path under [dependencies].",
        );
        return Vec::new();
    }
    let named = coordinates(draft, dependency);
    if let Some(key) = dependency.platform_key() {
        options.retain(|(_, value)| *value != Value::List(Vec::new()));
        return vec![Value::Table([vec![(key, named.into())], options].concat())];
    }
    let entry = |named: String, more: Options| {
        Value::with_options([vec![("module", named.into())], more, options.clone()].concat())
    };
    if dependency.artifacts.is_empty() {
        return vec![entry(named, Options::new())];
    }
    let entries = dependency.artifacts.iter().map(|artifact| {
        let mut more = Vec::from_iter(
            artifact
                .classifier
                .as_deref()
                .map(|it| ("classifier", it.into())),
        );
        if artifact.extension == "jar" {
            return entry(named.clone(), more);
        }
        // An extension alone leaves out the module's dependencies.
        more.extend(
            (!options.iter().any(|(key, _)| *key == "transitive"))
                .then_some(("transitive", true.into())),
        );
        entry(
            format!("{}@{}", literal(dependency), artifact.extension),
            more,
        )
    });
    entries.collect()
}

/// A catalog's reference, or else `group:name:version`.
fn coordinates(draft: &mut Draft, dependency: &Dependency) -> String {
    if let Some(reference) = draft.catalogs.library(dependency) {
        return reference.to_owned();
    }
    let version = &dependency.version;
    if !version.rejects.is_empty() || (version.prefers.is_some() && version.strictly.is_none()) {
        let what = format!(
            "the preferred and rejected versions of {} are now one plain version",
            dependency.label()
        );
        draft.lose(
            dependency.word(),
            what,
            "Move it into the version catalog, which takes rich versions.",
        );
    }
    literal(dependency)
}

fn literal(dependency: &Dependency) -> String {
    let (module, version) = (dependency.label(), &dependency.version);
    let preferred = version.prefers.as_deref();
    match (&version.strictly, preferred.or(version.requires.as_deref())) {
        (Some(strict), _) => format!("{module}:{strict}!!{}", preferred.unwrap_or_default()),
        (None, Some(version)) => format!("{module}:{version}"),
        (None, None) => module,
    }
}

fn project(
    draft: &mut Draft,
    dependency: &Dependency,
    target: &Project,
    mut options: Options,
) -> Option<Value> {
    // Tests and fixtures have the project's own classes anyway.
    if target.path == draft.project.path {
        return None;
    }
    if target.language_plugin().is_none() {
        let what = format!(
            "the dependency on {} is left out, since that project is not converted",
            target.path
        );
        draft.lose(
            &target.path,
            what,
            "Give that project a tenon.toml, and add it under [dependencies].",
        );
        return None;
    }
    let offered = dependency
        .configuration
        .as_deref()
        .and_then(|name| target.configuration(name));
    match offered.is_some_and(|it| it.classifiers.iter().any(|it| it.starts_with("test"))) {
        true => options.insert(0, ("classifier", "tests".into())),
        false => note_configuration(draft, dependency),
    }
    options.insert(0, ("project", target.path.as_str().into()));
    Some(Value::with_options(options))
}

fn note_configuration(draft: &mut Draft, dependency: &Dependency) {
    if let Some(name) = dependency
        .configuration
        .as_deref()
        .filter(|name| *name != "default")
    {
        let what = format!(
            "the usual jar of {} is taken in place of its configuration `{name}`",
            dependency.label()
        );
        draft.lose(
            dependency.word(),
            what,
            "Name the jar that you need with `classifier`.",
        );
    }
}

/// Tenon has no platform projects, so their versions are written where they are used.
fn platform<'a>(
    draft: &mut Draft<'a>,
    dependency: &Dependency,
    target: &'a Project,
    platforms: &mut Vec<&'a str>,
) -> Vec<Value> {
    if platforms.contains(&target.path.as_str()) {
        return Vec::new();
    }
    platforms.push(&target.path);
    let heading = "Platform projects, whose versions now stand where they are used";
    draft.report.mention(heading, &target.path);
    let is_enforced = dependency.platform_key() == Some("enforced-platform");
    let mut entries = Vec::new();
    for configuration in target.hierarchy(["runtime", "api"]) {
        for inner in &configuration.dependencies {
            entries.extend(spell(draft, inner, false, platforms));
        }
        entries.extend(constraints(draft, configuration, is_enforced));
    }
    entries
}

/// The entries for files that are named directly.
pub(crate) fn files(draft: &mut Draft, part: &Part) -> Vec<Value> {
    let own = &draft.project.path;
    let is_jar = |name: &str| name.ends_with(".jar") || name.ends_with(".aar");
    let entry = |path: String| match is_jar(&path) && path.contains('/') {
        true => path.into(),
        false => Value::Table(vec![("file", path.into())]),
    };
    match part {
        Part::Output(output) if output.project == *own && output.source_set == "main" => Vec::new(),
        Part::Output(output) if output.project != *own && output.source_set == "main" => {
            vec![output.project.as_str().into()]
        }
        Part::Output(output) if output.project != *own && output.source_set == "test" => {
            vec![Value::Table(vec![
                ("project", output.project.as_str().into()),
                ("classifier", "tests".into()),
            ])]
        }
        Part::File(file) if !draft.is_generated(file) => vec![entry(draft.path(file))],
        Part::Folder(Folders {
            dirs,
            include,
            exclude,
        }) if exclude.is_empty() => {
            // A glob of Tenon's stays in one folder.
            let names = Vec::from_iter(include.iter().map(|it| it.trim_start_matches("**/")));
            let names = if names.is_empty() {
                vec!["*.jar"]
            } else {
                names
            };
            let paths = dirs
                .iter()
                .flat_map(|dir| names.iter().map(|name| draft.path(&dir.join(name))));
            paths.map(entry).collect()
        }
        _ => {
            let (word, what) = match part {
                Part::Output(output) => (
                    output.source_set.as_str(),
                    format!(
                        "the classes of the source set `{}` are not on the class path of another",
                        output.source_set
                    ),
                ),
                Part::Task(name) => (
                    name.as_str(),
                    format!("the outputs of the task `{name}` are not on the class path"),
                ),
                _ => (
                    "files(",
                    "files that a script or a task provides are not on the class path".to_owned(),
                ),
            };
            draft.lose(word, what, "Name a jar by its path under [dependencies]. Code that tests share can become test fixtures.");
            Vec::new()
        }
    }
}
