//! `tenon plugin`: starts, publishes, installs, updates, removes and lists plugins. None of it runs a plugin's code.

mod folder;
mod install;
mod list;
mod new;
mod publish;
mod remove;
mod sdk;
mod update;

use super::invocation::Session;
use crate::error::Result;

#[derive(Debug, clap::Subcommand)]
pub(super) enum PluginCommand {
    /// Write a crate with a small plugin and its test
    New(new::Args),
    /// Put a plugin into a Maven repository, or add this platform to a version there
    Publish(publish::Args),
    /// Move tenon-plugins.lock to the latest versions that the projects allow
    Update(update::Args),
    /// Install a plugin from a library, a crate's folder or a git repository
    Install(install::Args),
    /// Remove an installed plugin
    Remove(remove::Args),
    /// Show the plugins that builds here can use, and which hides which
    List,
}

pub(super) fn run(session: &Session, command: &PluginCommand) -> Result<()> {
    match command {
        PluginCommand::New(args) => new::run(session, args),
        PluginCommand::Publish(args) => publish::run(session, args),
        PluginCommand::Update(args) => update::run(session, args),
        PluginCommand::Install(args) => install::run(session, args),
        PluginCommand::Remove(args) => remove::run(session, args),
        PluginCommand::List => list::run(session),
    }
}
