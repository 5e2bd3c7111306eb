//! The commands.

use clap::{CommandFactory, Parser, Subcommand};

use super::options::Options;
use super::{
    artifact, cache, graph, help, init, plugin, properties, schema, tasks, variants, why, wrapper,
};
use crate::error::{Error, Result};

/// A native build host with Gradle's plugin model.
#[derive(Debug, Parser)]
#[command(
    name = "tenon",
    version,
    disable_version_flag = true,
    args_override_self = true,
    disable_help_subcommand = true,
    max_term_width = 100,
    override_usage = "tenon [OPTIONS] [TASK [--TASK-OPTION [VALUE]]...]... [-- ARGUMENT...]\n       \
                      tenon [OPTIONS] COMMAND",
    after_help = "A bare task name selects the task in the current project and all below it, and \
                  `:app:check` selects one.\nNames may be shortened: `aR` is `assembleRelease`. \
                  A task with a command's name is reached by its path, as in `:tasks`.\n\
                  Some tasks need no entry in `[plugins]`: `tenon ide` writes the files for editors."
)]
pub(super) struct Arguments {
    #[command(flatten)]
    pub options: Options,
    /// Print the version
    #[arg(short = 'v', short_alias = 'V', long, action = clap::ArgAction::Version)]
    version: (),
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
    /// Start, publish, install, update, remove or list plugins
    #[command(subcommand)]
    Plugin(plugin::PluginCommand),
    /// Write `tenonw`, a script that fetches and runs one release of Tenon
    #[command(alias = wrapper::WHOLE_NAME)]
    Wrapper(wrapper::Args),
    /// Print a JSON Schema of the project file, with its plugins' blocks
    Schema(schema::Args),
    /// Describe a plugin, a task, a task type or a command
    Help(help::Args),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Arguments {
    /// The command line as help shows it: a command that plans no task omits the options for that.
    pub fn for_help() -> clap::Command {
        fn shorten(command: clap::Command) -> clap::Command {
            let hide = |option| match Options::is_for_builds(&option) {
                true => option.hide(true),
                false => option,
            };
            command.mut_args(hide).mut_subcommands(shorten)
        }
        let mut tenon = Self::command();
        tenon.build();
        tenon.mut_subcommands(|command| match command.get_name() {
            "artifact" | "graph" | "why" => command,
            _ => shorten(command),
        })
    }
}

impl Command {
    /// Refuses the options that the command would ignore at the user's cost.
    pub fn check(&self, options: &Options) -> Result<()> {
        let (has_json, writes) = match self {
            Command::Plugin(plugin::PluginCommand::List) => (true, false),
            Command::Init(_) | Command::Plugin(_) | Command::Wrapper(_) => (false, true),
            Command::Completions { .. } => (false, false),
            Command::Cache(args) => (true, args.removes()),
            _ => (true, false),
        };
        let refused = [
            ("--json", options.json && !has_json),
            ("--dry-run", options.dry_run && writes),
            ("--continuous", options.continuous),
        ];
        match refused.into_iter().find(|(_, is_refused)| *is_refused) {
            Some((name, _)) => Err(Error::new(format!("this command does not take `{name}`"))),
            None => Ok(()),
        }
    }
}
