//! Where a request's checkpoint is kept, and whether the request can have one.

use std::cell::OnceCell;
use std::fs;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use tenon_cache::Digest;
use tenon_plugin_protocol::{OsText, encode};

use super::Checkpoint;
use super::changes::Changes;
use crate::config::Workspace;
use crate::driver::open::state_dir;
use crate::driver::request::Request;
use crate::error::Error;
use crate::events::{Event, Events};
use crate::execute::{WORTH_A_CHECKPOINT, stamps};
use crate::model::WORTH_THREADS;

const FORMAT: &[u8] = b"tenon checkpoint 4\n";
/// A build of few tasks is worth a checkpoint if it has so many files. With still more, planning is
/// nothing beside looking at them, which an edit would then take twice.
const MANY_FILES: Range<usize> = 500..20_000;
/// The oldest checkpoints beyond this number are removed.
const KEPT: usize = 16;

/// The place of one request's checkpoint, and what was there when the command started.
pub struct CheckpointFile<'r> {
    request: &'r Request<'r>,
    path: PathBuf,
    content: Vec<u8>,
    /// Why the checkpoint there was of no use.
    unused: OnceCell<String>,
}

impl<'r> CheckpointFile<'r> {
    pub fn read(request: &'r Request<'r>) -> Self {
        let Request { workspace, key, .. } = request;
        let overrides = &workspace.overrides;
        let host = std::env::current_exe().unwrap_or_default();
        overrides.ledger.observe(&host);
        let members = workspace.members.iter();
        let members = members.map(|it| (&it.path, OsText(it.dir.clone().into()), it.implied));
        let identity = encode(&(
            (key, request.info(), workspace.current),
            Vec::from_iter(members),
            &overrides.properties,
            Vec::from_iter(overrides.env.starting_with("TENON_PROJECT_")),
            // A pure plugin may read these without telling the host.
            ["PATH", "HOME"].map(|name| std::env::var_os(name).map(OsText)),
            OsText(host.into()),
        ));
        let folder = state_dir(workspace.root_dir()).join("checkpoints");
        let path = folder.join(Digest::of(&identity).to_string());
        CheckpointFile {
            request,
            content: fs::read(&path).unwrap_or_default(),
            path,
            unused: OnceCell::new(),
        }
    }

    /// The stored checkpoint with what has changed since, or why it is of no use.
    pub(super) fn open(&self) -> Result<(Checkpoint<'_>, Changes), String> {
        self.option_against().map_or(Ok(()), Err)?;
        if self.content.is_empty() {
            return Err("this command has left none yet".to_owned());
        }
        let workspace = self.request.workspace;
        let checkpoint = Checkpoint::parse(&self.content, workspace);
        let mut checkpoint = checkpoint.ok_or("it is damaged, or from another version")?;
        let changes = checkpoint.forget_changed(workspace)?;
        Ok((checkpoint, changes))
    }

    /// Notes why the stored checkpoint was of no use.
    pub(super) fn pass_over(&self, because: String) {
        self.unused.get_or_init(|| because);
    }

    /// The stored answer, if nothing that went into it has changed.
    pub fn unchanged_answer(&self, events: &Events) -> Option<Vec<u8>> {
        let opened = self
            .open()
            .and_then(|(checkpoint, changes)| match changes.cause {
                Some(cause) => Err(format!("{cause} has changed")),
                None => Ok(checkpoint),
            });
        let checkpoint = opened.map_err(|because| self.pass_over(because)).ok()?;
        // A warning quotes a line, in which secrets could not be masked.
        if !checkpoint.secret_holders.is_empty() && checkpoint.messages().next().is_some() {
            self.pass_over("configuration has both messages and secrets".to_owned());
            return None;
        }
        tracing::info!("the checkpoint has this report");
        let ledger = &self.request.workspace.overrides.ledger;
        ledger.replay(checkpoint.messages(), events);
        checkpoint.answer
    }

    fn option_against(&self) -> Option<String> {
        let run = &self.request.run;
        let options = [("--rerun-tasks", run.rerun), ("--profile", run.profile)];
        let (name, _) = options.into_iter().find(|(_, is_given)| *is_given)?;
        Some(format!("`{name}` asks for every task"))
    }

    /// Why this command can have no checkpoint, if it cannot.
    pub fn obstacle(&self) -> Option<String> {
        let volatile = self.request.workspace.overrides.ledger.volatile();
        self.option_against().or(volatile.map(str::to_owned))
    }

    /// Why this checkpoint is not to be kept, if it is not.
    fn refusal(&self, checkpoint: &Checkpoint<'_>) -> Option<String> {
        let workspace = self.request.workspace;
        let too_small = match self.request.key.report {
            // Once there is one, it lacks the files of the tasks that have just run.
            None if checkpoint.tasks.len() >= WORTH_A_CHECKPOINT || !self.content.is_empty() => {
                None
            }
            None => {
                let idle = checkpoint.tasks.iter().flat_map(|task| &task.idle);
                let files: usize = idle.map(|idle| stamps::count(&idle.stamps)).sum();
                (!MANY_FILES.contains(&files)).then(|| {
                    format!(
                        "the build has fewer than {WORTH_A_CHECKPOINT} tasks, and {files} files"
                    )
                })
            }
            Some(_) if workspace.members.len() < WORTH_THREADS => {
                Some(format!("there are fewer than {WORTH_THREADS} projects"))
            }
            Some(_) => (!state_dir(workspace.root_dir()).is_dir())
                .then(|| "nothing has been built here yet".to_owned()),
        };
        self.obstacle().or(too_small)
    }

    /// Stores the checkpoint if the file `is_outdated`, and logs why the command had none.
    pub fn keep(&self, checkpoint: &mut Checkpoint<'_>, is_outdated: bool) {
        let refusal = self.refusal(checkpoint);
        if let Some(because) = refusal.as_ref().or(self.unused.get()) {
            tracing::info!("no checkpoint: {because}");
        }
        if refusal.is_some() || !is_outdated {
            return;
        }
        for account in checkpoint.accounts.values_mut() {
            account
                .facts
                .iter_mut()
                .for_each(|fact| fact.drop_secrets());
        }
        // It only saves time, so a failure to write it is no error.
        if let Err(error) = replace(&self.path, checkpoint) {
            tracing::info!("cannot write {}: {error}", self.path.display());
        }
    }

    /// Removes the checkpoints of all requests.
    pub fn remove_all(&self, events: &Events) {
        let folder = self.path.with_file_name("");
        match fs::remove_dir_all(&folder) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                events.send(Event::Warning(&Error::io("delete", &folder, cause)));
            }
            _ => {}
        }
    }
}

impl<'a> Checkpoint<'a> {
    /// The content of its file.
    pub fn to_bytes(&self) -> io::Result<Vec<u8>> {
        let mut bytes = FORMAT.to_vec();
        rmp_serde::encode::write(&mut bytes, self).map_err(io::Error::other)?;
        bytes.extend(crc32fast::hash(&bytes[FORMAT.len()..]).to_le_bytes());
        Ok(bytes)
    }

    /// Reads the content of a checkpoint's file. Every project and task that it names exists.
    pub fn parse(bytes: &'a [u8], workspace: &Workspace) -> Option<Self> {
        let (body, checksum) = bytes.strip_prefix(FORMAT)?.split_last_chunk()?;
        if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
            return None;
        }
        let checkpoint: Self = rmp_serde::from_slice(body).ok()?;
        let selections = &checkpoint.selections;
        let selected =
            (selections.wanted.iter().chain(&selections.excluded)).flat_map(|it| &it.tasks);
        let mut projects = (checkpoint.tasks.iter().map(|task| task.project))
            .chain(selected.map(|task| task.project))
            .chain(
                checkpoint
                    .accounts
                    .keys()
                    .filter_map(|reader| reader.project()),
            )
            .chain(checkpoint.secret_holders.iter().copied())
            .chain(checkpoint.without_secrets.iter().copied());
        let are_known = projects.all(|project| project.index() < workspace.members.len());
        (are_known && checkpoint.is_sorted()).then_some(checkpoint)
    }
}

fn replace(file: &Path, checkpoint: &Checkpoint<'_>) -> io::Result<()> {
    let dir = file.with_file_name("");
    fs::create_dir_all(&dir)?;
    let mut partial = tempfile::NamedTempFile::new_in(&dir)?;
    partial.write_all(&checkpoint.to_bytes()?)?;
    // Renaming over a file makes some file systems write the new one out at once.
    let _ = fs::remove_file(file);
    partial.persist(file)?;

    let mut all: Vec<_> = fs::read_dir(dir)?.flatten().map(|it| it.path()).collect();
    let age = |path: &PathBuf| std::cmp::Reverse(path.metadata().and_then(|it| it.modified()).ok());
    all.sort_by_cached_key(age);
    all.iter().skip(KEPT).try_for_each(fs::remove_file)
}
