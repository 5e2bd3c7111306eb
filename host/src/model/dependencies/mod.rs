//! The `[dependencies]` block: buckets of entries, of which the host follows those that are projects.

mod block;
mod graph;

pub(super) use block::Dependencies;
