//! Configures projects, variants and tasks, each once and only when it is needed.

mod apply;
mod bare;
mod blocks;
mod commands;
mod lookup;
mod prepare;
mod project;
mod variants;

pub(crate) use project::WORTH_THREADS;

pub(super) use project::hook_name;
