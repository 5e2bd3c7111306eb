//! The commands.

use clap::{Parser, Subcommand};

use super::options::Options;
use super::{artifact, cache, graph, help, init, plugin, properties, schema, tasks, variants, why};

/// A native build host with Gradle's plugin model.
#[derive(Debug, Parser)]
#[command(
    name = "tenon",
    version,
    args_override_self = true,
    disable_help_subcommand = true,
    max_term_width = 100,
    override_usage = "tenon [OPTIONS] [TASK [--TASK-OPTION [VALUE]]...]... [-- ARGUMENT...]\n       \
                      tenon [OPTIONS] COMMAND",
    after_help = "A bare task name selects the task in the current project and all below it, and \
                  `:app:jar` selects one.\nNames may be shortened: `aR` is `assembleRelease`. \
                  A task with a command's name is reached by its path, as in `:tasks`."
)]
pub(super) struct Arguments {
    #[command(flatten)]
    pub options: Options,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// List the tasks of a project and of those below it
    Tasks(tasks::Args),
    /// Show the tree of projects
    Projects,
    /// List the variants of a project and of those below it
    Variants(variants::Args),
    /// Show what tasks depend on, and which tasks make each artifact
    Graph(graph::Args),
    /// Build an artifact, and print its paths
    Artifact(artifact::Args),
    /// Start a project, or convert one from another build tool
    Init(init::Args),
    /// Show a project's properties, and where each value came from
    Properties(properties::Args),
    /// Say what a build would run and why, without running it
    Why(why::Args),
    /// Inspect or prune the local build cache
    Cache(cache::Args),
    /// Start, install, remove or list plugins
    #[command(subcommand)]
    Plugin(plugin::Command),
    /// Print a JSON Schema of the project file, with its plugins' blocks
    Schema(schema::Args),
    /// Describe a plugin, a task, a task type or a command
    Help(help::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}
