//! Artifacts: what they are, the operations on them, and the tasks and paths that follow.

mod chain;
mod definition;
mod get;
mod wiring;

pub(super) use chain::{Chain, Port, Step, StepKind};
pub(super) use definition::Definition;
