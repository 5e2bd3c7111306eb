//! Write plugins for the Tenon build host in plain, safe Rust.
//!
//! A plugin is a `cdylib` with a function marked [`#[plugin]`](plugin). It registers
//! [extensions](Extension), which users configure in `tenon.toml`, and [tasks](Task), which the
//! host runs when they are out of date. [`Provider`]s carry values between them, and with each
//! value the dependency on the task that makes it.
//!
//! ```
//! use tenon_plugin_api::prelude::*;
//!
//! #[derive(Extension)]
//! struct Wave {
//!     /// What to say.
//!     #[default("Hello")]
//!     greeting: Property<String>,
//! }
//!
//! /// Prints a greeting.
//! #[derive(Task)]
//! struct Hello {
//!     greeting: Property<String>,
//! }
//!
//! impl Action for Hello {
//!     fn run(&self, task: &TaskContext) -> Result<()> {
//!         task.println(self.greeting.get()?);
//!         Ok(())
//!     }
//! }
//!
//! #[plugin(id = "org.acme.wave")]
//! fn apply(project: &Project) -> Result<()> {
//!     let wave = project.extension::<Wave>("wave")?;
//!     project.register("hello", Hello { greeting: wave.greeting })?;
//!     Ok(())
//! }
//! ```
//!
//! # Names that give way
//!
//! A task, block, task type, bucket or artifact may be named `QUALIFIER/name`, such as
//! `acme/lint{Variant}`. Users know it by the short name, unless their project or another plugin uses
//! that name too; then it lives on under the whole one. So a new version of a plugin can add a name
//! without breaking anybody. The plugin's own code always spells the whole name.
//!
//! # Trust and threads
//!
//! A plugin is native code that runs with the user's rights. The host may call it from several
//! threads at once. Handles such as [`Project`] work on the thread that the host called, and in
//! [`TaskContext::parallel`].

#![deny(unsafe_code)]

// Lets the derives be used in this crate too.
extern crate self as tenon_plugin_api;

mod artifact;
mod boundary;
mod build;
mod built;
mod data;
mod dependency;
mod entry;
mod extension;
mod files;
pub mod kind;
mod members;
mod observe;
mod project;
mod property;
mod provider;
mod record;
mod task;
mod variant;

pub use anyhow::{Context, Error, Result, anyhow, bail, ensure};
pub use tenon_plugin_protocol::{Change, Value};
pub use tracing;

pub use artifact::{Artifact, ArtifactDefinition, Artifacts, Operation};
pub use build::{Build, BuildResult, GraphTask, Outcome, TaskGraph, TaskResult};
pub use built::{BuiltArtifact, BuiltArtifacts};
pub use data::{Data, Secret};
pub use dependency::{DeclaredDependency, Dependency, ProjectNode, Scope};
pub use extension::{Container, Extension};
pub use files::{FileTree, Files};
pub use members::Members;
pub use observe::{observe, observe_volatile};
pub use project::Project;
pub use property::{
    InputDir, InputFile, InputFiles, OutputDir, OutputFile, OutputPaths, Property, role,
};
pub use provider::{IntoProvider, Provider};
pub use task::{
    Action, Command, Diagnostic, Exit, FieldGroup, FileEntry, IntoTaskTarget, Location, Task,
    TaskContext, TaskHandle, TaskTarget,
};
pub use task::{Key, Part, Worker, WorkerCrash};
pub use variant::{Dsl, Level, Selector, Variant, VariantBuilder, VariantIdentity};

/// Makes a struct or an enum a value that a [`Property`] can hold.
///
/// A struct is a table with its fields as keys, in kebab case unless `#[rename("key")]` says
/// otherwise. A key may be left out if its field is an `Option`, a list or a map, or has a
/// `#[default(value)]`. An enum is one of its variants' names, or the first variant with one
/// unnamed field whose type fits. A type must not contain itself.
///
/// ```
/// # use tenon_plugin_api::prelude::*;
/// #[derive(Data)]
/// enum Lifetime { Singleton, PerCall }
///
/// #[derive(Data)]
/// struct Component {
///     class: String,
///     alias: Option<String>,
///     #[default(Lifetime::Singleton)]
///     lifetime: Lifetime,
/// }
/// ```
pub use tenon_plugin_macros::Data;

/// Makes a struct a block of a project file, and implements `Clone` for it.
///
/// Each field is a [`Property`], another extension (a nested block) or a [`Container`]. Doc
/// comments become the help text.
///
/// | Attribute | Meaning |
/// | --- | --- |
/// | `#[default(value)]` | The value when nothing sets one. |
/// | `#[required]` | Configuration fails while there is no value. |
/// | `#[rename("key")]` | The key, instead of the field's name in kebab case. |
/// | `#[flatten]` | The field is an extension whose keys lie in this block itself. |
/// | `#[suffix(".")]` | In a per-variant block, the levels' texts are joined, each led by this separator. |
///
/// A default has its property's type, so that of a number has no quotes:
///
/// ```compile_fail,E0277
/// # use tenon_plugin_api::prelude::*;
/// #[derive(Extension)]
/// struct Server {
///     #[default("80")]
///     port: Property<u16>,
/// }
/// ```
pub use tenon_plugin_macros::Extension;

/// Makes a struct a task type, and implements `Clone` and `Default` (all fields unset) for it.
///
/// Each field is a [`Property`], a [`Provider`], or one of [`InputFile`], [`InputDir`],
/// [`InputFiles`], [`OutputFile`], [`OutputDir`] and [`OutputPaths`]. The task is up to date while
/// none of them changes. An unset input or output is simply absent.
///
/// Take each file that the action reads in one of the three input types. A path in any other field,
/// also inside a list, a map or a record, is tracked by content too, unless the field is
/// `#[path_only]`. But the host does not check that it exists, and does not run the task that writes
/// it unless the value comes from that task.
///
/// | Attribute | Meaning |
/// | --- | --- |
/// | `#[task(cacheable)]` | On the struct: its outputs may come from the build cache. |
/// | `#[task(incremental)]` | On the struct: the action uses [`TaskContext::changes`]. |
/// | `#[default(value)]`, `#[required]`, `#[rename("key")]` | As in an extension. |
/// | `#[internal]` | The value cannot change the outputs, so it is not tracked. |
/// | `#[path_only]` | Only the text of the paths in the value matters, as for a working folder. The files there are not tracked. |
/// | `#[tool]` | The value, or its first element, names a program whose content is tracked too. It is looked up with the `PATH` in the field `env`, from the folder in the field `dir`, if the task has those. |
/// | `#[sources]` | The task is NO-SOURCE when all such inputs are empty. |
/// | `#[alternative]` | Configuration fails unless exactly one of the fields marked so is set. |
/// | `#[filtered]` | In this input's folders, files that the task's `include` and `exclude` globs rule out are not tracked. |
/// | `#[relocatable]` | Of where each input lies, only its file name matters. |
/// | `#[check(function)]` | `function(&value) -> Result<()>` can refuse the value before any task runs. It is not asked about an empty list or table, nor about a value that a task produces. |
/// | `#[exclusive]` | All that is in the output folder belongs to the task, also outside `build/`. |
/// | `#[gives_way]` | For an output that a later version adds: if it overlaps another task's, the field is unset, with a warning. |
/// | `#[destroys]` | The task deletes these [`Files`], so it never runs beside a task that uses them. |
/// | `#[option]` | The command line may set it after the task's name, as `--key value`. |
/// | `#[flatten]` | The field is a [`FieldGroup`](macro@FieldGroup), whose fields are the task's own. |
pub use tenon_plugin_macros::Task;

/// Makes a struct a group of fields that task types take with `#[flatten]`, and implements `Clone`
/// and `Default` for it.
///
/// The fields and their attributes are those of a [task](macro@Task). Their keys lie in the task's
/// block itself, so no two may be the same. A group also gives typed access to another plugin's task
/// type: see [`Project::register_as`] and [`TaskHandle::view`].
///
/// ```
/// # use tenon_plugin_api::prelude::*;
/// #[derive(FieldGroup)]
/// struct Signing {
///     key_store: InputFile,
///     #[internal]
///     password: Property<Secret>,
/// }
///
/// #[derive(Task)]
/// struct Sign {
///     #[flatten]
///     signing: Signing,
///     signed: OutputFile,
/// }
/// # impl Action for Sign { fn run(&self, _: &TaskContext) -> Result<()> { Ok(()) } }
/// ```
pub use tenon_plugin_macros::FieldGroup;

/// Marks the function that the host calls for each project that applies the plugin.
///
/// `id` is the name in `[plugins]`. The version is the crate's and the description is the doc
/// comment's first paragraph. Optional: `version` to give another, `api` to require another API
/// range than the one compiled against, and `converts`, the name of a file from which the plugin's
/// `initProject` task starts a project for `tenon init`. `recognizes = "Tool: file, file"` names
/// builds that it cannot convert, so that `tenon init` says so. A library may hold several plugins.
///
/// `requires("org.acme.tide" = "1.2", "java" = "*")` names the plugins that it needs. Each is found or
/// fetched in such a version, and applied before this one.
///
/// `block` names an extension that is enough to apply the plugin, with no entry in `[plugins]`.
/// That holds only while the plugin is bundled or in one of the workspace's plugin folders.
///
/// `command` names a task of the plugin, such as `acme/report`, that works with no entry in
/// `[plugins]`: a build that is asked for it applies the plugin to the project that it is asked of.
///
/// `pure` promises that outside its tasks' actions the plugin changes nothing but the project. It
/// reads files and runs programs with [`Project::read_file`] and its kin, or names the paths to
/// [`observe()`], and takes variables other than `PATH` and `HOME` from [`Provider::env`]. It does not
/// keep in a `static` what the host told it about a project. A large build whose plugins are all pure
/// need not configure the projects in which nothing has changed.
pub use tenon_plugin_macros::plugin;

/// What nearly every plugin needs.
pub mod prelude {
    pub use crate::kind::{Dir, FileOrDir, Multiple, RegularFile, Single};
    pub use crate::{
        Action, Artifact, Command, Container, Context, Data, Extension, FieldGroup, FileTree,
        Files, InputDir, InputFile, InputFiles, IntoProvider, OutputDir, OutputFile, OutputPaths,
        Project, Property, Provider, Result, Secret, Selector, Task, TaskContext, TaskHandle,
        Variant, anyhow, bail, ensure, plugin,
    };
}

/// What the macros expand to. None of it is part of the API.
#[doc(hidden)]
pub mod __private {
    pub use tenon_plugin_abi::abi_stable::library::LibHeader;
    pub use tenon_plugin_protocol::{Field, Role, Slot, Type, TypeSpec, Value};

    pub use crate::data::Data;
    pub use crate::entry::{Apply, ApplyFn, LinkedPlugin, header};
    pub use crate::extension::type_spec;
    pub use crate::property::{FromText, Member, Param, checker, child, member};
    pub use crate::provider::Lazy;
    pub use crate::record::{Entry, entries, entry, no_choice, one_of, record, take};
}
