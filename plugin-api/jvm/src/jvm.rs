//! Gives a task its JDK, and runs Java tools for it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{Scope, observe};

use crate::JDK;
use crate::call::JavaCall;
use crate::finished::Finished;
use crate::flags::DEFAULT_HEAP_MIB;
use crate::jdk::{Jdk, MOVED_FOLDERS, Search};
use crate::launch::Launch;

/// The fields of a task that runs Java tools. Take them with `#[flatten]`.
///
/// ```ignore
/// #[derive(Task)]
/// struct Generate {
///     #[flatten]
///     jvm: Jvm,
///     tool: InputFiles,
///     output: OutputDir,
/// }
///
/// let call = JavaCall::main(self.tool.get()?.roots(), "acme.Main").arg(self.output.get()?);
/// self.jvm.run(task, &call)?;
/// ```
#[derive(FieldGroup)]
pub struct Jvm {
    /// The JDK's `release` file. Another JDK reruns the task, while the same one in another place does not.
    #[relocatable]
    pub jdk: InputFile,
    /// The limits of the warm JVM.
    #[internal]
    pub worker: Property<WorkerSettings>,
}

/// What the properties `java.worker` and `java.worker.*` say.
#[derive(Clone, Debug, Data)]
pub struct WorkerSettings {
    pub(crate) enabled: bool,
    pub(crate) heap_mib: u32,
    pub(crate) idle_seconds: Option<u32>,
}

/// A JDK, as a project file names it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Data)]
pub enum JdkChoice {
    /// An installed JDK of this feature version.
    Version(u32),
    /// The JDK in this folder.
    Home(PathBuf),
}

impl Jvm {
    /// The JVM of a variant: its [`JDK`], or the user's default one if no plugin provides that.
    pub fn of(variant: &Variant) -> Result<Self> {
        let default = Jvm::choosing(variant.project(), &Provider::missing())?;
        let provided = variant.artifacts().collect(JDK, Scope::project());
        let provided = provided.allow_absent().filter_map(|mut all| Ok(all.pop()));
        Ok(Jvm {
            jdk: provided.or_else(&default.jdk).into(),
            ..default
        })
    }

    /// The JVM for a task without a variant: the one that `jdk` under `[java]` names, or else the
    /// user's default one.
    pub fn of_project(project: &Project) -> Result<Self> {
        Jvm::choosing(project, &project.setting("java.jdk").allow_absent())
    }

    /// The JVM that a setting chooses. It is looked for only if a task needs it.
    pub fn choosing(project: &Project, choice: &Provider<JdkChoice>) -> Result<Self> {
        let (setting, found) = (choice.clone(), FoundJdks::of_this_build());
        let owner = project.clone();
        let jdk = choice.to_list().map(move |mut choice| {
            let jdk = found.release_file(&owner, choice.pop());
            jdk.map_err(|error| setting.error(error.to_string()))
        });
        Ok(Jvm {
            jdk: jdk.into(),
            worker: WorkerSettings::of(project)?.into(),
        })
    }

    /// Makes `other` the convention of a registered task's fields, as for a type that project files use.
    pub fn convention(&self, other: &Jvm) -> Result<()> {
        self.jdk.convention(&other.jdk)?;
        self.worker.convention(&other.worker)
    }

    /// The JDK.
    pub fn jdk(&self) -> Result<Jdk> {
        Jdk::of_release_file(&self.jdk.get()?)
    }

    /// A tool's default version: `current` if the JDK has at least this feature version, and else `older`.
    pub fn version_for(
        &self,
        feature: u32,
        current: &'static str,
        older: &'static str,
    ) -> Provider<String> {
        self.jdk.map(move |jdk| {
            let is_current = Jdk::of_release_file(&jdk)?.feature() >= feature;
            Ok(String::from(if is_current { current } else { older }))
        })
    }

    /// Runs a tool, whose findings and output become the task's. Any status but 0 is an error.
    pub fn run(&self, task: &TaskContext, call: &JavaCall) -> Result<Finished> {
        let finished = self.output(task, call)?;
        finished.report(task);
        finished.check().map(|()| finished)
    }

    /// Runs a tool and gives what it reported, whether or not it succeeded.
    pub fn output(&self, task: &TaskContext, call: &JavaCall) -> Result<Finished> {
        self.launch(task, call, |launch| launch.run())
    }

    /// The call as one process, for [`Action::as_command`]. An adapter has none, and neither has a
    /// call whose arguments are too long.
    pub fn command(&self, task: &TaskContext, call: &JavaCall) -> Result<Option<Command>> {
        self.launch(task, call, |launch| launch.plain_process())
    }

    fn launch<T>(
        &self,
        task: &TaskContext,
        call: &JavaCall,
        start: impl FnOnce(Launch<'_>) -> Result<T>,
    ) -> Result<T> {
        start(Launch {
            task,
            jdk: &self.jdk()?,
            settings: &self.worker.get()?,
            call,
        })
    }
}

impl WorkerSettings {
    fn of(project: &Project) -> Result<Self> {
        let wanted = match project.property("java.worker").get_optional()?.as_deref() {
            None | Some("true") => true,
            Some("false") => false,
            Some(other) => bail!("the property `java.worker` is {other:?}; use true or false"),
        };
        let number = |name: &str, least: u32| {
            let Some(text) = project.property(name).get_optional()? else {
                return Ok(None);
            };
            let number = text.parse().ok().filter(|number| *number >= least);
            number.map(Some).with_context(|| {
                format!("the property `{name}` is {text:?}; use a whole number of at least {least}")
            })
        };
        Ok(WorkerSettings {
            // The host would refuse in a sandbox, but only after the worker had been compiled.
            enabled: wanted && !project.build()?.is_sandboxed(),
            heap_mib: number("java.worker.heap-mib", 64)?.unwrap_or(DEFAULT_HEAP_MIB),
            idle_seconds: number("java.worker.idle-seconds", 1)?,
        })
    }
}

/// The JDKs that a build has looked for, since its projects mostly ask for the same one.
#[derive(Default)]
struct FoundJdks(Mutex<BTreeMap<Option<JdkChoice>, PathBuf>>);

impl FoundJdks {
    /// Only a build's providers keep this alive, so each round of `--continuous` looks afresh.
    fn of_this_build() -> Arc<Self> {
        static CURRENT: Mutex<Weak<FoundJdks>> = Mutex::new(Weak::new());
        let mut current = CURRENT.lock().unwrap_or_else(PoisonError::into_inner);
        let found = current.upgrade().unwrap_or_default();
        *current = Arc::downgrade(&found);
        found
    }

    fn release_file(&self, project: &Project, choice: Option<JdkChoice>) -> Result<PathBuf> {
        let mut found = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = found.get(&choice) {
            return Ok(file.clone());
        }
        let java_home = Provider::env("JAVA_HOME").get_optional()?;
        let (java_home, mut search) = (java_home.as_ref().map(Path::new), Search::default());
        for (variable, below) in MOVED_FOLDERS {
            let dir = Provider::env(variable).get_optional()?.map(PathBuf::from);
            let dir = dir.filter(|dir| dir.is_absolute());
            search.more_folders.extend(dir.map(|dir| dir.join(below)));
        }
        let jdk = match &choice {
            None => search.find(java_home, None),
            Some(JdkChoice::Version(feature)) => (search.find(java_home, Some(*feature))).or_else(|absence| match downloaded(project, *feature)? {
                Some(home) => search.at(&home),
                None => bail!("{absence}\nWith the property `java.jdk.download=true`, Tenon downloads the one that `jdk` under [java] names."),
            }),
            Some(JdkChoice::Home(home)) => search.at(home),
        };
        observe(search.paths)?;
        let jdk = jdk?;
        found.insert(choice, jdk.release_file());
        Ok(jdk.release_file())
    }
}

/// The `maven` plugin downloads the project's JDK, so that no other plugin has to link an HTTP client.
fn downloaded(project: &Project, feature: u32) -> Result<Option<PathBuf>> {
    let own = project.setting("java.jdk").allow_absent().get_optional()?;
    if own != Some(JdkChoice::Version(feature)) {
        return Ok(None);
    }
    let setting = project.setting("repositories.downloaded-jdk");
    setting.allow_absent().get_optional()
}
