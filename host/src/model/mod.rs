//! Projects as plugins and project files configure them: settings, tasks, variants and artifacts.
//!
//! Everything is lazy. A project is configured when something in it is needed, a variant gets its
//! tasks when one of them is, and a task's parameters are worked out when it is planned.
//!
//! Invariants:
//! - A project's state is never locked while a plugin is called.
//! - Projects are configured in parallel, so one that is being configured reads nothing of another
//!   but its properties and the root's extensions. After that only the planner's thread changes
//!   anything, and once tasks execute, nothing changes.

mod artifacts;
mod blocks;
mod build;
mod dependencies;
mod lifecycle;
mod plugins;
mod project;
mod tasks;
mod value;
mod variants;
mod view;

pub use self::blocks::MODEL_KEYS;
pub use build::{Build, Stage};
pub use plugins::{Code, Listeners, Services};
pub use project::ProjectDirs;
pub use tasks::{Task, TaskType, Via};
pub use value::{Evaluation, Found, Mode, Producer};
pub use view::{ArtifactView, BlockView, ProjectSchema, StepView, TaskView, VariantView};

pub(crate) use tasks::glob_matcher;
