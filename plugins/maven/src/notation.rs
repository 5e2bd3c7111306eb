//! What an entry of `[dependencies]` means. Parsing reads no file; catalogs are opened on demand.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry as Slot;
use std::path::{Path, PathBuf};

use tenon_maven_resolver::{ArtifactSpec, Catalog, Dependency, Exclusion, ModuleId, Role};
use tenon_plugin_api::Value;
use tenon_plugin_api::prelude::*;

use crate::fixtures;

const SUBJECTS: [&str; 5] = [
    "module",
    "platform",
    "enforced-platform",
    "constraint",
    "file",
];
const OPTIONS: [&str; 10] = [
    "classifier",
    "default",
    "optional",
    "exclude",
    "transitive",
    "force",
    "reason",
    "attributes",
    "capabilities",
    "test-fixtures",
];

pub enum Entry {
    /// The host knows which project it is.
    Project(Options),
    /// A jar or AAR, or all of a folder's, as in `libs/*.jar`.
    Local(PathBuf),
    Modules(Modules),
}

/// One module, or a catalog's library or bundle, with what the entry says about it.
pub struct Modules {
    named: Named,
    role: Role,
    options: Options,
}

enum Named {
    Directly(Box<Dependency>),
    InCatalog { catalog: String, alias: String },
}

#[derive(Data)]
pub struct Options {
    pub classifier: Option<String>,
    /// It is not passed on to the projects that use this one.
    #[default(false)]
    optional: bool,
    /// It gives way where the project names a version of the same module.
    #[default(false)]
    default: bool,
    exclude: Vec<String>,
    transitive: Option<bool>,
    #[default(false)]
    force: bool,
    reason: Option<String>,
    attributes: BTreeMap<String, String>,
    capabilities: Vec<String>,
    /// It asks for the test fixtures, which bring the project or module along.
    #[default(false)]
    test_fixtures: bool,
}

impl Options {
    fn of(table: Vec<(String, Value)>) -> Result<Self> {
        // As everywhere in a project file, one value stands for a list of one.
        let listed = |(key, value): (String, Value)| match (key.as_str(), value) {
            ("exclude" | "capabilities", one @ Value::Text(_)) => (key, Value::List(vec![one])),
            (_, value) => (key, value),
        };
        let options = Self::from_value(Value::Map(table.into_iter().map(listed).collect()))?;
        ensure!(
            !(options.test_fixtures && options.classifier.is_some()),
            "`test-fixtures` names a jar already; remove `classifier`"
        );
        options.exclusions()?;
        options.capabilities()?;
        ArtifactSpec::new(options.classifier.as_deref(), None)?;
        Ok(options)
    }

    pub fn exclusions(&self) -> Result<Vec<Exclusion>> {
        let everything = (self.transitive == Some(false)).then(|| Ok(Exclusion::everything()));
        self.exclude
            .iter()
            .map(|pattern| Ok(pattern.parse()?))
            .chain(everything)
            .collect()
    }

    fn capabilities(&self) -> Result<Vec<ModuleId>> {
        self.capabilities
            .iter()
            .map(|name| Ok(name.parse()?))
            .collect()
    }
}

impl Entry {
    pub fn parse(notation: &Value) -> Result<Self> {
        let table = match notation {
            Value::Text(text) if text.starts_with(':') => {
                return Ok(Self::Project(Options::of(Vec::new())?));
            }
            Value::Text(text) if is_file_name(text) => return Ok(Self::Local(text.into())),
            Value::Text(text) => vec![("module".to_owned(), text.as_str().into())],
            Value::Path(path) => return Ok(Self::Local(path.clone())),
            Value::Map(table) if notation.get("project").is_some() => {
                // The host picks a project's variant.
                let picks = |(key, _): &(String, Value)| {
                    ["variant", "build-type", "flavors"].contains(&key.as_str())
                };
                let (picking, others): (Vec<_>, _) = table.iter().cloned().partition(picks);
                let mut jars = ["classifier", "test-fixtures"].into_iter();
                let jar = jars.find(|key| notation.get(key).is_some());
                if let (Some((key, _)), Some(jar)) = (picking.first(), jar) {
                    bail!("a jar with a `{jar}` comes from the matching variant; remove `{key}`");
                }
                others
            }
            Value::Map(table) => table.clone(),
            other => bail!("expected a string or a table, found {}", other.kind()),
        };
        let known = SUBJECTS.iter().chain(&OPTIONS).chain(&["project"]).copied();
        if let Some((key, _)) = table
            .iter()
            .find(|(key, _)| !known.clone().any(|each| each == key))
        {
            let forms = "expected a table such as { module = \"g:name:1.0\", force = true }";
            bail!(
                "unknown key `{key}`; {}",
                suggestion(key, known).unwrap_or(forms.to_owned())
            );
        }
        let subjects: Vec<_> = table
            .iter()
            .filter(|(key, _)| !OPTIONS.contains(&key.as_str()))
            .collect();
        let [(key, subject)] = subjects[..] else {
            bail!(
                "expected exactly one of `project`, `{}`",
                SUBJECTS.join("`, `")
            );
        };
        let subject = String::from_value(subject.clone()).with_context(|| format!("in `{key}`"))?;
        let takes = |option: &str| match key.as_str() {
            "project" => !["default", "force", "attributes", "capabilities"].contains(&option),
            "file" => option == "reason",
            "module" => true,
            _ => !["classifier", "optional", "test-fixtures"].contains(&option),
        };
        if let Some((idle, _)) = table.iter().find(|(name, _)| name != key && !takes(name)) {
            bail!("`{idle}` has no meaning for a {key}; remove it");
        }
        let mut options = Options::of(table.clone())?;
        options.force |= key == "enforced-platform";
        let role = match key.as_str() {
            "project" => return Ok(Self::Project(options)),
            "file" => return Ok(Self::Local(subject.into())),
            "module" => Role::Library,
            "constraint" => Role::Constraint,
            _ => Role::Platform,
        };
        Ok(Self::Modules(Modules {
            named: Named::parse(&subject)?,
            role,
            options,
        }))
    }

    /// Why one of its options does nothing, if that is so.
    pub fn idle_option(&self) -> Option<&'static str> {
        let Self::Modules(Modules {
            named,
            role,
            options,
        }) = self
        else {
            return None;
        };
        let shapes = !options.exclude.is_empty() || options.transitive.is_some();
        let picks = !options.attributes.is_empty() || !options.capabilities.is_empty();
        match named {
            _ if *role == Role::Constraint && (shapes || picks) => Some(
                "a constraint sets only a version, so its options but `force` and `reason` do nothing",
            ),
            Named::Directly(it)
                if it.version.is_empty() && (options.force || *role == Role::Constraint) =>
            {
                Some("without a version, nothing is forced or constrained")
            }
            _ => None,
        }
    }

    pub fn is_optional(&self) -> bool {
        match self {
            Self::Project(options) | Self::Modules(Modules { options, .. }) => options.optional,
            Self::Local(_) => false,
        }
    }

    pub fn asks_for_fixtures(&self) -> bool {
        match self {
            Self::Project(options) | Self::Modules(Modules { options, .. }) => {
                options.test_fixtures
            }
            Self::Local(_) => false,
        }
    }

    pub fn is_default(&self) -> bool {
        matches!(self, Self::Modules(modules) if modules.options.default)
    }

    /// Whether it brings anything, as a platform or a constraint does not.
    pub fn brings_files(&self) -> bool {
        !matches!(self, Self::Modules(modules) if modules.role != Role::Library)
    }

    /// Which jar of a project it asks for, if not the main one.
    pub fn project_classifier(&self) -> Option<&str> {
        match self {
            Self::Project(options) => options.classifier.as_deref(),
            _ => None,
        }
    }

    /// Whether it is a project and nothing more, which the host can follow by itself.
    pub fn is_plain_project(notation: &Value) -> bool {
        let is_plain = |options: &Options| {
            options.classifier.is_none() && !options.optional && !options.test_fixtures
        };
        matches!(Self::parse(notation), Ok(Self::Project(options)) if is_plain(&options))
    }
}

fn is_file_name(text: &str) -> bool {
    let name = text.to_lowercase();
    (name.ends_with(".jar") || name.ends_with(".aar"))
        && (text.contains('/') || !text.contains(':'))
}

impl Named {
    fn parse(text: &str) -> Result<Self> {
        ensure!(
            !text.contains('*'),
            "`*` is no wildcard in {text:?}; name each module"
        );
        if text.contains(':') {
            let dependency = text
                .parse()
                .with_context(|| format!("cannot read {text:?}"))?;
            return Ok(Self::Directly(Box::new(dependency)));
        }
        let is_word = |c: char| c.is_alphanumeric() || "._-".contains(c);
        match text.split_once('.') {
            Some((catalog, alias)) if !catalog.is_empty() && text.chars().all(is_word) => {
                Ok(Self::InCatalog {
                    catalog: catalog.to_owned(),
                    alias: alias.to_owned(),
                })
            }
            _ => bail!(
                "{text:?} is not a dependency; write \"group:name:version\", \":project\", \
                 \"libs.alias\" or \"path/to.jar\""
            ),
        }
    }
}

impl Modules {
    /// What a key of `[resolution]` names.
    pub fn named(text: &str, role: Role, force: bool) -> Result<Self> {
        let options = Options {
            force,
            ..Options::of(Vec::new())?
        };
        Ok(Self {
            named: Named::parse(text)?,
            role,
            options,
        })
    }

    /// The dependencies that it stands for in the workspace at `root_dir`.
    pub fn expand(&self, root_dir: &Path, catalogs: &mut Catalogs) -> Result<Vec<Dependency>> {
        let mut dependencies = match &self.named {
            Named::Directly(dependency) => vec![(**dependency).clone()],
            Named::InCatalog { catalog, alias } => catalogs.look_up(root_dir, catalog, alias)?,
        };
        for dependency in &mut dependencies {
            if self.options.transitive == Some(true) {
                dependency.exclusions.clear();
            }
            dependency.exclusions.extend(self.options.exclusions()?);
            if let Some(classifier) = &self.options.classifier {
                let named = dependency.artifact.as_ref();
                dependency.artifact = Some(ArtifactSpec::with_classifier(named, classifier)?);
            }
            dependency.role = self.role;
            dependency.force = self.options.force;
            dependency.reason.clone_from(&self.options.reason);
            dependency.attributes.clone_from(&self.options.attributes);
            dependency.capabilities = self.options.capabilities()?;
            if self.options.test_fixtures {
                (dependency.capabilities).push(fixtures::capability(&dependency.module)?);
            }
        }
        Ok(dependencies)
    }
}

/// The version catalogs that have been looked for, by path.
#[derive(Default)]
pub struct Catalogs(BTreeMap<PathBuf, Option<Catalog>>);

impl Catalogs {
    /// Every path that was tried, whether or not there is a file.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.keys()
    }

    fn look_up(&mut self, root_dir: &Path, name: &str, alias: &str) -> Result<Vec<Dependency>> {
        let file = format!("{name}.versions.toml");
        for path in [root_dir.join("gradle").join(&file), root_dir.join(&file)] {
            let known = match self.0.entry(path.clone()) {
                Slot::Occupied(known) => known.into_mut(),
                Slot::Vacant(slot) => {
                    slot.insert(path.exists().then(|| Catalog::read(&path)).transpose()?)
                }
            };
            let Some(catalog) = known else { continue };
            return catalog.get(alias).map(<[_]>::to_vec).with_context(|| {
                let hint = suggestion(alias, catalog.aliases()).map(|hint| format!("; {hint}"));
                format!(
                    "{} has no `{alias}`{}",
                    path.display(),
                    hint.unwrap_or_default()
                )
            });
        }
        bail!(
            "`{name}.{alias}` has no colon, so it names a catalog's entry, but {} has \
             neither gradle/{file} nor {file}",
            root_dir.display()
        )
    }
}

fn suggestion<'a>(wrong: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    let nearest = tenon_text::near(wrong, known);
    Some(format!("did you mean `{}`?", nearest.first()?))
}
