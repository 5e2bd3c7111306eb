//! Artifacts: what they are, the operations on them, and the tasks and paths that follow.

mod definition;
mod get;
mod record;
mod wiring;
