//! `tenon plugin update`: makes the lock file anew, from the project files and plugins' descriptors.

use std::collections::BTreeSet;

use crate::cli::invocation::Session;
use crate::config::Workspace;
use crate::driver::state_dir;
use crate::error::{Error, Result};
use crate::loader::{LOCK_FILE, Loader, Places, PluginRequest};

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct Args {
    /// The plugins to move [default: all]
    #[arg(value_name = "ID")]
    ids: Vec<String>,
}

pub(super) fn run(session: &Session, args: &Args) -> Result<()> {
    let workspace = Workspace::discover(&session.start_dir, &session.overrides)?;
    if session.settings(Some(&workspace))?.offline {
        return Err(Error::new(
            "later versions cannot be looked for with --offline",
        ));
    }
    let root = &workspace.roots[0];
    let mut projects = Vec::new();
    // An included workspace has a lock of its own.
    for project in workspace.with_descendants(root.member) {
        let file = workspace.load_project(project)?;
        let mut entries = file.plugins;
        // Only configuring would tell which of these apply.
        for layer in file.layers.iter().filter(|it| it.with_plugin.is_some()) {
            entries.extend(layer.plugins()?);
        }
        projects.push(entries.into_iter().map(PluginRequest::from).collect());
    }
    let places = Places {
        workspace_dirs: root.plugin_dirs.clone(),
        cli_dirs: Vec::new(),
        user_home: session.overrides.user_home.clone(),
        state_dir: state_dir(&root.dir),
        ledger: Default::default(),
    };
    let loader = Loader::new(places, crate::bundled::plugins(), session.events(), false);
    let locks = loader.fetching_for(root).update_lock(projects, &args.ids)?;

    let [old, new] = [&locks[0], &locks[1]].map(|lock| lock.summary());
    let ids = BTreeSet::from_iter(old.keys().chain(new.keys()).copied());
    let mut text = String::new();
    for id in &ids {
        text += &match [&old, &new].map(|lock| lock.get(id).map(|all| all.join(" and "))) {
            [Some(old), Some(new)] if old != new => format!("Updated {id} from {old} to {new}\n"),
            [None, Some(new)] => format!("Locked {id} at {new}\n"),
            [Some(_), None] => format!("Removed {id}\n"),
            _ => String::new(),
        };
    }
    let unknown = args.ids.iter().find(|id| !ids.contains(id.as_str()));
    if text.is_empty() && unknown.is_none() {
        text = "The plugins are up to date\n".to_owned();
    }
    session.console.print(&text)?;
    match unknown {
        Some(id) => Err(Error::new(format!("{LOCK_FILE} has no plugin `{id}`")).suggest(id, ids)),
        None => Ok(()),
    }
}
