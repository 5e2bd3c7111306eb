//! The `[class-paths]` block: which class paths a project has, and what feeds each.

use std::sync::{Arc, OnceLock};

use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{Scope, Value};
use tenon_plugin_jvm::{BUCKETS, CLASS_PATHS, ClassPath, ClassPathSettings, Purpose, Usage};

use crate::fixtures::{self, Reached};
use crate::notation::Entry;
use crate::rules::Resolution;

/// The keys of `[dependencies]` for Maven's scopes, beside `api` and `implementation`.
const PROVIDED: &str = "provided";
const RUNTIME: &str = "runtime-only";
const TEST: &str = "test-implementation";

/// One class path, with what it extends followed to the end.
#[derive(Clone)]
pub struct Definition {
    pub key: ClassPath,
    pub purpose: Purpose,
    pub tests: bool,
    pub libraries_only: bool,
    pub is_locked: bool,
    /// It is resolved by Maven's rules.
    pub by_maven: bool,
    /// The keys of `[dependencies]` that feed it.
    pub buckets: Vec<String>,
    /// Those of them that belong to a class path, each with that class path's defaults.
    pub defaults: Vec<(String, Property<Vec<Value>>)>,
}

/// A project's class paths, which are known once every plugin has had the chance to declare one.
#[derive(Clone, Default)]
pub struct Definitions(Arc<OnceLock<Vec<Definition>>>);

impl Definitions {
    pub fn all(&self) -> &[Definition] {
        self.0.get().map_or(&[], Vec::as_slice)
    }
}

pub fn configure(project: &Project) -> Result<Definitions> {
    let block = project.extension::<Container<ClassPathSettings>>(CLASS_PATHS)?;
    for (bucket, doc) in BUCKETS {
        project.add_bucket(bucket, doc)?;
    }
    for usage in Usage::ALL {
        usage.declare(project)?;
    }
    let definitions = Definitions::default();
    let (project, known) = (project.clone(), definitions.clone());
    project.clone().finalize_dsl(move |_| {
        let (all, by_maven) = (block.all()?, Resolution::of(&project).is_maven()?);
        if by_maven {
            let doc =
                "Needed to compile this project and for its tests; whoever runs it supplies them.";
            project.add_bucket(PROVIDED, doc)?;
        }
        let defined =
            (all.iter()).map(|(name, settings)| define(&project, name, settings, &all, by_maven));
        let defined = defined.collect::<Result<_>>()?;
        known.0.get_or_init(|| defined);
        Ok(())
    })?;
    Ok(definitions)
}

/// Also adds the class path's key and artifacts to the project.
fn define(
    project: &Project,
    name: &str,
    settings: &ClassPathSettings,
    all: &[(String, ClassPathSettings)],
    by_maven: bool,
) -> Result<Definition> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
    ensure!(
        name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(is_plain),
        "{name:?} cannot name a class path; start with a letter, and use letters, digits, `-` and `_`"
    );
    ensure!(
        name != "local",
        "`local` cannot name a class path, because the artifact `local-libraries` is taken"
    );
    let mut definition = Definition {
        key: ClassPath::named(name),
        purpose: settings.usage.get()?,
        tests: settings.tests.get()?,
        libraries_only: settings.libraries_only.get()?,
        is_locked: settings.locked.get()?,
        by_maven,
        buckets: Vec::new(),
        defaults: Vec::new(),
    };
    warn_of_slips(project, settings, all)?;
    definition.take_from(name, settings, all, &mut Vec::new())?;
    if by_maven && is_for_own_code(&definition.buckets) {
        // Maven's tests have every scope, to compile as well as to run.
        if definition.tests || definition.purpose == Purpose::Compile {
            definition.add_bucket(PROVIDED);
        }
        if definition.tests {
            definition.add_bucket(RUNTIME);
        }
    }

    if settings.own_key.get()? {
        let doc = settings.description.get_optional()?;
        let doc = doc.unwrap_or_else(|| format!("What the {name} class path holds."));
        project.add_bucket(name, &doc)?;
    } else if !settings.defaults.get()?.is_empty() {
        let problem = "with `own-key = false` nothing could replace the defaults; remove one";
        return Err(settings.defaults.error(problem));
    }
    let whole = format!("The projects' jars and the libraries on the {name} class path, in order.");
    let libraries = match definition.libraries_only {
        true => format!("The files from repositories and folders on the {name} class path."),
        false => whole.clone(),
    };
    project.add_artifact(definition.key.libraries_artifact().define(libraries))?;
    project.add_artifact(definition.key.files_artifact().define(whole))?;
    let doc = format!("What the {name} class path was resolved to, as JSON.");
    project.add_artifact((definition.key.graph_artifact().define(doc)).file_name("graph.json"))?;
    if definition.purpose == Purpose::Compile {
        let doc =
            format!("`{name}-files` with each project's whole jar in place of its `api-jar`.");
        project.add_artifact(definition.key.whole_files_artifact().define(doc))?;
    }
    Ok(definition)
}

/// An entry of `extends` that is no class path counts as a key of `[dependencies]`, of which the
/// host knows the names. Only this plugin can tell that it just misses a class path's.
fn warn_of_slips(
    project: &Project,
    settings: &ClassPathSettings,
    all: &[(String, ClassPathSettings)],
) -> Result<()> {
    let names = || all.iter().map(|(name, _)| name);
    for extended in settings.extends.get()? {
        let is_known = names().any(|name| *name == extended)
            || BUCKETS.iter().any(|(bucket, _)| extended.ends_with(bucket));
        if !is_known && let Some(meant) = tenon_text::near(&extended, names()).first() {
            project.warn(format!(
                "`extends` names `{extended}`, which is no class path; did you mean `{meant}`?"
            ))?;
        }
    }
    Ok(())
}

/// Whether a class path with these buckets holds the dependencies of the project's own code.
pub fn is_for_own_code(buckets: &[String]) -> bool {
    (buckets.iter()).any(|bucket| bucket == "api" || bucket == "implementation")
}

impl Definition {
    /// Adds what feeds the class path `name`. `path` holds the class paths that led to it.
    fn take_from(
        &mut self,
        name: &str,
        settings: &ClassPathSettings,
        all: &[(String, ClassPathSettings)],
        path: &mut Vec<String>,
    ) -> Result<()> {
        if settings.own_key.get()? && self.add_bucket(name) {
            (self.defaults).push((name.to_owned(), settings.defaults.clone()));
        }
        path.push(name.to_owned());
        for extended in settings.extends.get()? {
            if path.contains(&extended) {
                return Err(settings.extends.error(format!(
                    "a class path extends itself: {} > {extended}",
                    path.join(" > ")
                )));
            }
            match all.iter().find(|(other, _)| *other == extended) {
                Some((other, settings)) => self.take_from(other, settings, all, path)?,
                None => drop(self.add_bucket(&extended)),
            }
        }
        path.pop();
        Ok(())
    }

    /// Returns whether it is new.
    fn add_bucket(&mut self, bucket: &str) -> bool {
        let is_new = !self.buckets.iter().any(|known| known == bucket);
        self.buckets.extend(is_new.then(|| bucket.to_owned()));
        is_new
    }

    /// The projects whose jars may be on the class path.
    pub fn scope(&self) -> Scope {
        self.scope_from(self.buckets.iter().map(String::as_str))
    }

    /// Those projects, with the test fixtures that it has.
    pub fn reach(&self, variant: &Variant) -> Result<Reached> {
        fixtures::reach(variant, self.scope(), self.purpose_for_projects())
    }

    /// All that have a say in it. Maven settles versions for all scopes at once.
    pub fn reach_further(&self, variant: &Variant) -> Result<Reached> {
        let is_wider = self.by_maven && !self.tests && is_for_own_code(&self.buckets);
        let more = [PROVIDED, RUNTIME, TEST].into_iter().filter(|_| is_wider);
        let scope = self.scope_from(self.buckets.iter().map(String::as_str).chain(more));
        fixtures::reach(variant, scope, self.purpose_for_projects())
    }

    fn scope_from<'a>(&self, buckets: impl Iterator<Item = &'a str>) -> Scope {
        Scope::direct(buckets).then(self.purpose_for_projects().passed_on().iter().copied())
    }

    /// In Maven, what a provided project needs to run is there to compile against too.
    fn purpose_for_projects(&self) -> Purpose {
        if self.by_maven {
            Purpose::Runtime
        } else {
            self.purpose
        }
    }

    /// The name as part of a task's: `TestRuntime`.
    pub fn title(&self) -> String {
        let capitalized = |word: &str| {
            let (first, rest) = word.split_at(word.len().min(1));
            first.to_ascii_uppercase() + rest
        };
        self.key.name().split('-').map(capitalized).collect()
    }

    /// Each default entry with its bucket, whether or not the project replaces it.
    pub fn default_entries(&self) -> Result<Vec<(String, Value)>> {
        let mut entries = Vec::new();
        for (bucket, defaults) in &self.defaults {
            for notation in defaults.get()? {
                match Entry::parse(&notation) {
                    Ok(Entry::Modules(_)) => entries.push((bucket.clone(), notation)),
                    Ok(_) => {
                        let advice =
                            "a default is a module; name projects and files in [dependencies]";
                        return Err(defaults.error(advice));
                    }
                    Err(cause) => return Err(defaults.error(format!("{cause:#}"))),
                }
            }
        }
        Ok(entries)
    }
}
