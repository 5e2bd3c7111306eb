//! Fetches the source jars of a variant's libraries, for editors.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{LIBRARY_SOURCES, LibrarySources, Purpose, SourcesJar};

use crate::class_path::ClassPath;
use crate::definition::{Definition, Definitions};
use crate::locking::read_lock;
use crate::repositories::Access;
use crate::survey::resolve_each;

/// Downloads the source jars of the libraries that the code and the tests use.
#[derive(Task)]
struct FetchSources {
    /// The libraries.
    #[sources]
    libraries: InputFiles,
    /// What is declared, and for whom.
    #[path_only]
    class_paths: Property<Vec<ClassPath>>,
    /// The repositories.
    #[internal]
    access: Property<Access>,
    /// Each library with its source jar, as JSON.
    list: OutputFile,
}

/// Whether the project's own code in `variant` is compiled against this class path, or runs with it.
pub fn is_for_code(variant: &Variant, definition: &Definition) -> bool {
    definition.purpose != Purpose::Tool && (variant.has_tests() || !definition.tests)
}

/// `libraries` are those of the class paths that are [for code](is_for_code).
pub fn register(
    variant: &Variant,
    definitions: &Definitions,
    access: &Provider<Access>,
    libraries: Vec<Provider<Vec<PathBuf>>>,
) -> Result<()> {
    let (subject, definitions, access) = (variant.clone(), definitions.clone(), access.clone());
    let task = variant.register_with("maven/fetch{Variant}LibrarySources", move || {
        let for_code = (definitions.all().iter()).filter(|it| is_for_code(&subject, it));
        let class_paths = for_code.map(|it| ClassPath::of(&subject, it));
        let none = Provider::<Vec<PathBuf>>::of(Vec::new());
        Ok(FetchSources {
            libraries: libraries.iter().fold(none, |all, it| all.plus(it)).into(),
            class_paths: class_paths.collect::<Result<Vec<_>>>()?.into(),
            access: (&access).into(),
            ..FetchSources::default()
        })
    })?;
    task.configure(|task| {
        // This is asked only if the file is still as the task left it.
        let list = task.list.unbuilt();
        task.up_to_date_when(move |_| {
            let last = LibrarySources::read(&list.get()?).unwrap_or_default();
            let mut jars = last.libraries.iter().flat_map(|it| &it.sources);
            tenon_plugin_api::observe_volatile()?;
            Ok(!last.incomplete && jars.all(|jar| jar.is_file()))
        })?;
        Ok(())
    })?;
    (variant.artifacts()).provide_from(LIBRARY_SOURCES, &task.list)
}

impl Action for FetchSources {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (access, lock) = (self.access.get()?, read_lock(task.project_dir())?);
        let (mut modules, mut jars) = (BTreeMap::new(), HashMap::new());
        let class_paths = self.class_paths.get()?;
        resolve_each(
            task,
            &access,
            &class_paths,
            lock.as_ref(),
            |_, graph, resolver| {
                let libraries = resolver.libraries(graph)?;
                let has_file = |id: &_| libraries.iter().any(|it| it.module.as_ref() == Some(id));
                let found =
                    resolver.source_jars(graph, |id| !jars.contains_key(id) && has_file(id));
                jars.extend(found);
                modules.extend(libraries.into_iter().map(|it| (it.path, it.module)));
                Ok(())
            },
        )?;

        let mut list = LibrarySources::default();
        for (file, module) in modules {
            let sources = match module.as_ref().and_then(|id| Some((id, jars.get(id)?))) {
                Some((_, Ok(found))) => found.clone(),
                Some((id, Err(error))) => {
                    task.warn(format_args!("cannot get the sources of {id}: {error}"));
                    list.incomplete = true;
                    None
                }
                None => Some(beside(&file)),
            };
            list.incomplete |= access.offline && module.is_some() && sources.is_none();
            // One may yet be put there, as `mvn dependency:sources` does in a folder repository.
            task.discover(
                [beside(&file)]
                    .into_iter()
                    .filter(|_| sources.is_none() || module.is_none()),
            )?;
            list.libraries.push(SourcesJar {
                file,
                module: module.map(|id| id.to_string()),
                sources: sources.filter(|jar| jar.is_file()),
            });
        }
        let file = self.list.get()?;
        fs::write(&file, serde_json::to_vec_pretty(&list)?)
            .with_context(|| format!("cannot write {}", file.display()))
    }
}

/// `a-sources.jar` for `a.jar`.
fn beside(library: &Path) -> PathBuf {
    let mut name = library.file_stem().unwrap_or_default().to_owned();
    name.push("-sources.jar");
    library.with_file_name(name)
}
