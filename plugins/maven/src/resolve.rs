//! The task that resolves one class path.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use tenon_maven_resolver::{Client, Graph, Item};
use tenon_os::Stamp;
use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{observe, observe_volatile};

use crate::arrange::Order;
use crate::class_path::ClassPath;
use crate::definition::Definition;
use crate::locking::{lock_file, read_lock};
use crate::notation::Catalogs;
use crate::projects::Sources;
use crate::repositories::Access;
use crate::{graph, handover};

/// Works out the libraries of one class path, and downloads those that are missing.
#[derive(Task)]
struct Resolve {
    /// What is declared, and for whom.
    #[path_only]
    class_path: Property<ClassPath>,
    /// The local jars among it, and the folders that hold them.
    local: InputFiles,
    /// The repositories, the download cache, and how long its answers hold.
    sources: Property<Vec<String>>,
    /// The same with credentials.
    #[internal]
    access: Property<Access>,
    /// The list of libraries.
    result: OutputFile,
}

#[derive(Data)]
pub struct Resolved {
    pub files: Vec<PathBuf>,
    pub order: Order,
    /// The state of each file, and of each answer in the download cache that can change. These are
    /// not named to the host, which would take them for inputs that changed while the task ran.
    stamps: Vec<(PathBuf, String)>,
    /// When the oldest server answer that can change was given, in milliseconds since 1970.
    answered_at: Option<i64>,
}

/// Registers the tasks for one class path, and gives its result.
pub fn register(
    variant: &Variant,
    definition: &Definition,
    access: &Provider<Access>,
) -> Result<Provider<Resolved>> {
    let folder = variant.project().build_dir().join("resolved");
    let result = folder.join(format!("{}/{}.json", variant.name(), definition.key.name()));
    let name = format!("resolve{{Variant}}{}Libraries", definition.title());
    let task = variant.register_with(&name, {
        let (variant, definition) = (variant.clone(), definition.clone());
        let (access, result) = (access.clone(), result.clone());
        move || {
            let class_path = ClassPath::of(&variant, &definition)?;
            Ok(Resolve {
                local: class_path.local_inputs().into(),
                class_path: class_path.into(),
                sources: access.get()?.identity().into(),
                access: (&access).into(),
                result: result.clone().into(),
            })
        }
    })?;
    graph::register(variant, definition, access, task.result.provider())?;
    let (project, access) = (variant.project().clone(), access.clone());
    task.configure(move |task| {
        let (project, result, access) = (project.clone(), result.clone(), access.get()?);
        let (offline, max_age) = (access.offline, access.max_age()?);
        task.should_run_after("lockDependencies")?;
        task.up_to_date_when(move |_| {
            // A result that cannot be read has changed, which the host sees for itself.
            handover::load_in::<Resolved>(&project, &result)
                .map_or(Ok(true), |last| last.holds((!offline).then_some(max_age)))
        })?;
        Ok(())
    })?;
    let project = variant.project().clone();
    Ok((task.result).map(move |file| handover::load_in(&project, &file)))
}

/// Empty for a file that is missing.
fn stamp(file: &Path) -> String {
    let numbers = file.metadata().map(|found| Stamp::of(&found).numbers());
    numbers.map_or_else(|_| String::new(), |numbers| format!("{numbers:?}"))
}

impl Resolved {
    /// Whether its files are as they were, and no server's answer is older than `max_age`.
    fn holds(&self, max_age: Option<Duration>) -> Result<bool> {
        observe(self.stamps.iter().map(|(file, _)| file))?;
        if let Some((millis, max_age)) = self.answered_at.zip(max_age) {
            observe_volatile()?;
            let at = UNIX_EPOCH.checked_add(Duration::from_millis(millis.unsigned_abs()));
            let age = at.and_then(|at| at.elapsed().ok());
            if age.is_none_or(|age| age >= max_age) {
                return Ok(false);
            }
        }
        Ok(self.stamps.iter().all(|(file, old)| stamp(file) == *old))
    }
}

impl Action for Resolve {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let mut catalogs = Catalogs::default();
        let (outcome, seen) = self.access.get()?.connect(task, |client| {
            Ok((
                self.libraries(task, client, &mut catalogs),
                client.observations(),
            ))
        })?;
        // Also after a failure, so that a continuous build knows what could mend it.
        let lock_file = lock_file(task.project_dir());
        let read = seen.files.iter().chain(&seen.listings);
        task.discover(read.chain(catalogs.paths()).chain([&lock_file]))?;

        let (files, order) = outcome?;
        let millis = |at: SystemTime| {
            at.duration_since(UNIX_EPOCH)
                .unwrap_or_default()
                .as_millis()
                .try_into()
        };
        let resolved = Resolved {
            stamps: files
                .iter()
                .chain(&seen.cached)
                .map(|file| (file.clone(), stamp(file)))
                .collect(),
            files,
            order,
            answered_at: seen.oldest_changing_answer.map(millis).transpose()?,
        };
        handover::save(&self.result.get()?, resolved)
    }
}

impl Resolve {
    fn libraries(
        &self,
        task: &TaskContext,
        client: &Client,
        catalogs: &mut Catalogs,
    ) -> Result<(Vec<PathBuf>, Order)> {
        let (class_path, lock) = (self.class_path.get()?, read_lock(task.project_dir())?);
        let lock = lock.filter(|_| class_path.is_locked);
        let resolver = &class_path.resolver(client, self.access.get()?.repositories()?);
        let graph = class_path.resolve(task, &mut Sources { resolver, catalogs }, lock.as_ref())?;
        let items = resolver.class_path(&graph)?;
        for item in &items {
            if let Item::Project { path, .. } = item {
                ensure!(
                    !class_path.bystanders.contains(path),
                    "a library or a managed scope puts project {path} on the {} class path; \
                     declare it in [dependencies] for that class path",
                    class_path.name()
                );
            }
        }
        let libraries = Vec::from_iter(items.iter().cloned().filter_map(Item::into_library));
        if let Some(lock) = lock {
            let differences = lock.differences(&class_path.name(), &graph, &libraries)?;
            ensure!(
                differences.is_empty(),
                "the {} class path departs from {}:\n  {}\n\
                 if that is intended, run `tenon lockDependencies`",
                class_path.name(),
                lock_file(task.project_dir()).display(),
                differences.join("\n  ")
            );
        }
        warn_of_idle_stand_ins(task, &class_path, &graph);
        let modules = Vec::from_iter(graph.modules().iter().map(|id| id.module.to_string()));
        (class_path.changes.slips(&modules).iter()).for_each(|slip| task.warn(slip));
        let files = libraries.into_iter().map(|library| library.path);
        Ok((files.collect(), Order::of(items, &class_path.projects)))
    }
}

fn warn_of_idle_stand_ins(task: &TaskContext, class_path: &ClassPath, graph: &Graph) {
    for id in graph.modules() {
        if let Some(project) = (class_path.projects.stand_ins).get(&id.module.to_string()) {
            task.warn(format_args!(
                "{id} comes from a repository, because only libraries ask for it; to use \
                 project {project} instead, declare it in [dependencies]"
            ));
        }
    }
}
