//! All that a build read, so that another process can tell when it is time to build again.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::checkpoint::Checkpoint;
use crate::config::Workspace;
use crate::execute::{WatchList, WatchMemory};
use crate::inputs::Fact;
use crate::plan::{FileRoot, Tree};

/// The tasks' inputs, and the ledger's facts.
#[derive(Serialize, Deserialize)]
pub struct Watch {
    inputs: WatchList,
    facts: Vec<Fact>,
}

impl Watch {
    /// For a build that got as far as its tasks. `inputs` has those of the tasks that were planned.
    pub(super) fn new(
        workspace: &Workspace,
        checkpoint: &Checkpoint<'_>,
        outputs: &[PathBuf],
        inputs: Vec<WatchList>,
    ) -> Self {
        let outputs = outputs.iter().map(PathBuf::as_path);
        let mut watch = Watch::of_facts(workspace, checkpoint.facts(), outputs);
        watch.inputs.extend(inputs);
        for (_, _, idle) in checkpoint.tasks() {
            (watch.inputs).add_stored(idle.map_or(&[], |idle| &idle.watched));
        }
        watch
    }

    /// For a build that ended before its tasks.
    pub(super) fn of_configuration(workspace: &Workspace) -> Self {
        let accounts = workspace.overrides.ledger.accounts();
        let facts = accounts.values().flat_map(|account| &account.facts);
        Watch::of_facts(workspace, facts, std::iter::empty())
    }

    fn of_facts<'a>(
        workspace: &'a Workspace,
        facts: impl Iterator<Item = &'a Fact>,
        outputs: impl Iterator<Item = &'a Path>,
    ) -> Self {
        let (ledger, user_home) = (&workspace.overrides.ledger, &workspace.overrides.user_home);
        let build_dirs = workspace.members.iter().map(|member| &*member.build_dir);
        let written: FxHashSet<_> = build_dirs.clone().chain(outputs).collect();
        // What the build itself writes or downloads is no reason to build again.
        let is_own_doing = |fact: &Fact| {
            fact.path().is_some_and(|path| {
                path.ancestors().any(|dir| written.contains(dir))
                    || fact.changed_while_in_use() && path.starts_with(user_home)
            })
        };
        let mut kept: Vec<Fact> = Vec::new();
        for fact in facts.filter(|fact| !is_own_doing(fact)) {
            // Many projects may ask the same process, which need run only once.
            if fact.process().is_none() || !kept.contains(fact) {
                kept.push(fact.clone());
            }
        }

        let mut inputs = WatchList::new(workspace.root_dir(), user_home, build_dirs);
        let folders = ledger.member_folders();
        let trees = folders.iter().map(|dir| tree(dir, &["*/tenon.toml"]));
        inputs.add(trees, ledger.started());
        Watch {
            inputs,
            facts: kept,
        }
    }

    /// For a workspace that could not be read by a build which began at `started`.
    pub fn of_broken_workspace(root: &Path, user_home: &Path, started: SystemTime) -> Self {
        let mut inputs = WatchList::new(root, user_home, []);
        inputs.add([tree(root, &["**/*.toml", "**/*.properties"])], started);
        let facts = Vec::new();
        Watch { inputs, facts }
    }

    /// Makes it stand for a later build, which began at `started` and left no watch of its own.
    pub fn renew(&mut self, started: SystemTime) {
        self.inputs.renew(started);
        self.facts.iter_mut().for_each(|fact| fact.renew(started));
    }

    /// The workspace's folder.
    pub fn root_dir(&self) -> &Path {
        self.inputs.root_dir()
    }

    /// The files and folders whose whole content counts. Not all of them exist.
    pub fn inputs(&self) -> BTreeSet<&Path> {
        self.inputs.paths()
    }

    /// The files, and the folders of which only the names in them count.
    pub fn observed(&self) -> impl Iterator<Item = &Path> {
        self.facts.iter().filter_map(Fact::path)
    }

    /// The first thing that is not as the build saw it: a path, or words for something else.
    pub fn changed(&self, memory: &WatchMemory) -> Option<PathBuf> {
        match self.facts.iter().find(|fact| fact.has_changed()) {
            Some(fact) => Some(fact.to_string().into()),
            None => self.inputs.changed(memory).map(Path::to_owned),
        }
    }
}

fn tree<'a>(root: &'a Path, include: &[&'a str]) -> FileRoot<'a> {
    FileRoot::Tree(Tree {
        root,
        include: include.to_vec(),
        exclude: Vec::new(),
    })
}
