//! From the tasks that the user named to the graph that `execute` runs.

mod files;
mod graph;
mod work;

pub use files::{FileRoot, Output, Tree};
pub use graph::{Plan, PlannedTask, ProjectDirs};
pub use work::{Code, Definition, Observer, Services, Work};
