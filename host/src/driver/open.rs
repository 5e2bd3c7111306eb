//! Turns a request into what the model and `execute` start from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tenon_sandbox::Sandbox;

use super::remote::remote_options;
use super::request::{Goal, Request};
use crate::bundled;
use crate::error::{Error, Result};
use crate::events::{Event, Events, Phase};
use crate::execute::{self, CacheOptions};
use crate::loader::{Loader, Places};
use crate::model::Model;

/// Where the workspace in `root_dir` keeps its state.
pub fn state_dir(root_dir: &Path) -> PathBuf {
    root_dir.join(".tenon")
}

/// The model, in which nothing is configured yet.
pub(super) fn model(request: &Request<'_>, events: &Events) -> Arc<Model> {
    events.send(Event::Phase(Phase::Configure));
    let workspace = request.workspace;
    let given_dirs = request.key.plugin_dirs.iter();
    let places = Places {
        workspace_dirs: workspace.roots[0].plugin_dirs.clone(),
        cli_dirs: given_dirs.map(|dir| dir.0.clone().into()).collect(),
        user_home: workspace.overrides.user_home.clone(),
        state_dir: state_dir(workspace.root_dir()),
        ledger: Arc::clone(&workspace.overrides.ledger),
    };
    let offline = request.settings.offline;
    let loader = Loader::new(places, bundled::plugins(), events.clone(), offline);
    let workspace = Arc::clone(workspace);
    let mut model = Model::new(workspace, loader, request.info(), events.clone());
    if let Goal::Tasks(named) = &request.key.goal {
        model.requested = named.iter().map(|task| task.name.clone()).collect();
    }
    Arc::new(model)
}

pub(super) fn execute_options(
    request: &Request<'_>,
    events: &Events,
) -> Result<execute::EngineOptions> {
    let Request {
        workspace,
        settings,
        key,
        run,
    } = request;
    let detect = || Sandbox::detect(settings.sandbox_mechanism.as_deref());
    let sandbox = settings.sandbox.then(detect).transpose();
    Ok(execute::EngineOptions {
        root_dir: workspace.root_dir().to_owned(),
        // A task of `tenon init` may start the real build, which must not wait for this one's lock.
        state_dir: match workspace.is_imagined {
            true => state_dir(workspace.root_dir()).join("init"),
            false => state_dir(workspace.root_dir()),
        },
        user_home: workspace.overrides.user_home.clone(),
        jobs: settings.jobs,
        keep_going: run.keep_going,
        rerun: run.rerun,
        cache: settings.build_cache.then(|| CacheOptions {
            dir: settings.build_cache_dir.clone(),
            max_size: (settings.build_cache_max_size).unwrap_or(tenon_cache::DEFAULT_MAX_SIZE),
        }),
        remote: remote_options(settings, events)?,
        sandbox: sandbox.map_err(|error| Error::new(error.to_string()))?,
        workers: crate::workers::WorkerOptions {
            memory: settings.worker_memory,
            outlive_build: !key.no_daemon,
        },
        watch: key.watch,
        finds_idle_tasks: false,
    })
}
