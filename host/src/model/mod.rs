//! Projects as plugins and project files configure them: settings, tasks, variants and artifacts.
//!
//! Everything is lazy. A project is configured when something in it is needed, a variant when one of
//! its tasks is, and a task when it is planned. The module has three layers:
//!
//! | Layer | Modules | Job |
//! | --- | --- | --- |
//! | Top | `edges`, `options`, `actions`, `listeners`, `view` | What the planner, `execute` and the reports ask. Nothing in the model calls them. |
//! | Middle | `configure`, `plugins`, `evaluate` | Runs the phases, answers plugins, and works out values. |
//! | Bottom | `state` | The data, and every rule that needs no plugin. It does not know [`Model`]. |
//!
//! The middle three call each other, as laziness demands: reading a value may configure a project,
//! which calls a plugin, which reads a value.
//!
//! Invariants:
//! - No plugin is called while a project or a task is locked. `state::Locked` sees to that.
//! - Projects and their variants are configured in parallel. Meanwhile one reads nothing of another
//!   but its properties and the root's extensions.
//! - The planner only reads, until it hands its graph to [`Model::end_planning`]. While that runs, nothing
//!   is configured, and the only thing that changes is which tasks' outputs are ready.

mod actions;
mod configure;
mod edges;
mod evaluate;
mod listeners;
mod options;
mod plugins;
mod root;
mod state;
mod view;

pub use edges::EdgeCause;
pub use evaluate::{Evaluated, Evaluation, Mode, Producer};
pub use listeners::Listeners;
pub use plugins::Services;
pub use root::Model;
pub use state::{ExpectedReads, MODEL_KEYS, PluginCode, ProjectDirs, Task, TaskKey, TaskType};
pub use view::{ArtifactView, BlockView, ProjectSchema, StepView, TaskView, VariantView};

pub(crate) use configure::WORTH_THREADS;
pub(crate) use state::{glob_matcher, prefer_unqualified};
