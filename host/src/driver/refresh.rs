//! Keeps the commands that plugins want run again when the configuration changes.
//!
//! Each plugin's command lies in `.tenon/refresh`, with the facts of the build that asked for it. A
//! build that its checkpoint covers whole does not look there, and any other only compares stamps.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::SystemTime;
use std::{fs, io};

use serde::{Deserialize, Serialize};
use tenon_plugin_protocol::{OsText, decode, encode};

use super::checkpoint::Checkpoint;
use super::open::state_dir;
use crate::config::Workspace;
use crate::error::Error;
use crate::events::{Event, Events};
use crate::inputs::Fact;

#[derive(Serialize, Deserialize)]
struct StoredCommand {
    words: Vec<String>,
    member_dirs: Vec<OsText>,
    facts: Vec<Fact>,
}

/// Stores the commands that plugins have `asked` for in this build, and gives those of other plugins
/// that are out of date. Each change is given once, so a command that fails does not slow every build.
pub(super) fn update(
    workspace: &Workspace,
    asked: &BTreeMap<String, Vec<String>>,
    checkpoint: &Checkpoint<'_>,
    events: &Events,
) -> Vec<Vec<String>> {
    let folder = state_dir(workspace.root_dir()).join("refresh");
    let save = |file: &Path, command: &StoredCommand| {
        if let Err(cause) = command.save(file) {
            events.send(Event::Warning(&Error::io("write", file, cause)));
        }
    };
    let mut due = Vec::new();
    for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
        let is_asked = (entry.file_name().to_str()).is_some_and(|id| asked.contains_key(id));
        let bytes = fs::read(entry.path()).ok().filter(|_| !is_asked);
        if let Some(mut command) = bytes.and_then(|it| decode::<StoredCommand>(&it).ok())
            && command.take_change(workspace)
        {
            save(&entry.path(), &command);
            due.push(command.words);
        }
    }
    for (plugin, words) in asked {
        // Asking a process again would cost every build more than the command is worth.
        let facts = checkpoint.facts().filter(|it| it.process().is_none());
        let mut facts = Vec::from_iter(facts.cloned());
        // Tasks have written these since they were first read.
        let outputs = facts.iter_mut().filter(|it| it.has_changed());
        (outputs.filter(|it| output_in(workspace, it).is_some()))
            .for_each(|fact| fact.renew(SystemTime::now()));
        let command = StoredCommand {
            words: words.clone(),
            member_dirs: member_dirs(workspace),
            facts,
        };
        save(&folder.join(plugin), &command);
    }
    due.sort();
    due
}

impl StoredCommand {
    /// Whether anything has changed, which then counts as known. An output that is gone has only
    /// been cleaned.
    fn take_change(&mut self, workspace: &Workspace) -> bool {
        let members = member_dirs(workspace);
        let mut has_changed = members != self.member_dirs;
        self.member_dirs = members;
        for fact in self.facts.iter_mut().filter(|it| it.has_changed()) {
            if output_in(workspace, fact).is_none_or(Path::exists) {
                tracing::info!("{fact} has changed since `tenon {}`", self.words.join(" "));
                fact.renew(SystemTime::now());
                has_changed = true;
            }
        }
        has_changed
    }

    fn save(&self, file: &Path) -> io::Result<()> {
        if self.words.is_empty() {
            return fs::remove_file(file).or_else(|cause| match cause.kind() {
                io::ErrorKind::NotFound => Ok(()),
                _ => Err(cause),
            });
        }
        fs::create_dir_all(file.with_file_name(""))?;
        fs::write(file, encode(self))
    }
}

fn member_dirs(workspace: &Workspace) -> Vec<OsText> {
    let members = workspace.members.iter();
    members.map(|it| OsText(it.dir.clone().into())).collect()
}

/// The path that a fact is about, if it lies in a build folder.
fn output_in<'a>(workspace: &Workspace, fact: &'a Fact) -> Option<&'a Path> {
    let mut members = workspace.members.iter();
    (fact.path()).filter(|path| members.any(|it| path.starts_with(&it.build_dir)))
}
