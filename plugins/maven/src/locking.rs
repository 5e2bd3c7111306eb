//! The task `lockDependencies`. The lock file is a source, not an output: it is replaced only once
//! every class path has resolved, and `clean` leaves it alone.

use std::path::PathBuf;

use tenon_maven_resolver::{Lock, Resolver};
use tenon_plugin_api::prelude::*;

use crate::class_path::{load_all, lock_file};
use crate::notation::Catalogs;
use crate::repositories::Access;

/// Writes the version and checksum of every library to the project's lock file.
#[derive(Task)]
struct WriteLock {
    /// What each variant declares.
    declared: Property<Vec<PathBuf>>,
    /// The repositories.
    #[internal]
    access: Property<Access>,
}

pub fn configure(
    project: &Project,
    declared: &Provider<Vec<PathBuf>>,
    access: &Provider<Access>,
) -> Result<()> {
    let task = project.register(
        "lockDependencies",
        WriteLock {
            declared: declared.into(),
            access: access.into(),
        },
    )?;
    task.group("build setup")?
        .description("Writes tenon.lock; with -Prefresh-dependencies, from the latest versions.")?;
    Ok(())
}

impl Action for WriteLock {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (access, file) = (self.access.get()?, lock_file(task.project_dir()));
        let old = match Lock::read(&file) {
            Ok(old) => Some(old).filter(|_| !access.refresh),
            Err(_) if !file.exists() => None,
            Err(_) => {
                task.warn(format_args!(
                    "{} cannot be read, so its versions are not kept",
                    file.display()
                ));
                None
            }
        };
        let mut lock = Lock::default();
        access.connect(task, |client| {
            let (resolver, mut catalogs) = (
                Resolver::new(client, access.repositories()?),
                Catalogs::default(),
            );
            for class_path in load_all(&self.declared)? {
                let graph = class_path.resolve(&resolver, &mut catalogs, old.as_ref())?;
                lock.record(&class_path.name(), &graph, &resolver.libraries(&graph)?)?;
            }
            Ok(())
        })?;
        let changed = old.map(|old| old.changed_files(&lock)).unwrap_or_default();
        ensure!(
            changed.is_empty(),
            "released files have changed since they were locked:\n  {}\nif you trust them, \
             add -Prefresh-dependencies",
            changed.join("\n  ")
        );
        if file.exists() || lock != Lock::default() {
            lock.write(&file)?;
        }
        Ok(())
    }
}
