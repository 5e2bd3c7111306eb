//! Tasks: registering, declaring, finding and configuring them, and running their actions.

mod actions;
mod condition;
mod declared;
mod edges;
mod lookup;
mod options;
mod params;
mod register;
mod task;

pub use edges::Via;
pub use task::{Task, TaskType};

pub(crate) use lookup::glob_matcher;
pub(super) use task::{Author, Edge, Target};
