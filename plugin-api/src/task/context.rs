//! What a running task may ask of the host.

use std::fmt::{self, Display};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use anyhow::{Error, Result, anyhow, ensure};
use tenon_plugin_protocol::{
    Answer, Change, InputEntry, OsText, Process, Reply, Request, SourceLocation, Streams, TaskInfo,
    TaskRequest, Value,
};

use super::command::{Command, Exit};
use crate::boundary::{self, Link, Reported, guard, unexpected};
use crate::data::Data;
use crate::property::{InputFiles, Property};

/// A running task's way to the host. Any thread may use it until the action returns.
#[derive(Debug)]
pub struct TaskContext {
    info: TaskInfo,
    link: Link,
}

/// A file among a task's inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileEntry {
    /// Where it is.
    pub path: PathBuf,
    /// Its path below the folder that was named, or its name if it was named itself.
    pub relative: PathBuf,
    /// Whether it is an empty folder rather than a file.
    pub is_dir: bool,
}

/// A place in a file, for a warning.
#[derive(Clone, Debug)]
pub struct Location(SourceLocation);

impl Location {
    /// A whole file.
    pub fn file(file: impl Into<PathBuf>) -> Self {
        Location(SourceLocation {
            file: file.into(),
            line: None,
            column: None,
        })
    }

    /// A line and a column in it, both counted from 1.
    #[must_use]
    pub fn at(self, line: u32, column: u32) -> Self {
        Location(SourceLocation {
            line: Some(line),
            column: Some(column),
            ..self.0
        })
    }
}

/// An error that is none: it carries an early stop up through `?`.
#[derive(Debug)]
enum Stop {
    Action,
    Task,
}

impl Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("only an action can stop early")
    }
}

impl std::error::Error for Stop {}

impl TaskContext {
    pub(crate) fn new(info: TaskInfo) -> Result<Self> {
        Ok(TaskContext {
            info,
            link: Link::current()?,
        })
    }

    pub(crate) fn act(
        info: TaskInfo,
        action: impl FnOnce(&TaskContext) -> Result<()>,
    ) -> Result<Answer> {
        match action(&TaskContext::new(info)?).map_err(Error::downcast) {
            Ok(()) | Err(Ok(Stop::Action)) => Ok(Answer::Done),
            Err(Ok(Stop::Task)) => Ok(Answer::StopTask),
            Err(Err(error)) => Err(error),
        }
    }

    /// The task's name.
    pub fn name(&self) -> &str {
        &self.info.id.name
    }

    /// The task's path, such as `:app:jar`.
    pub fn path(&self) -> &str {
        &self.info.path
    }

    /// Its project's folder.
    pub fn project_dir(&self) -> &Path {
        &self.info.project_dir
    }

    /// Adds text to the task's output, as `print!` does.
    pub fn print(&self, text: impl Display) {
        flush_stdout();
        self.notify(Request::Print {
            text: text.to_string(),
        });
    }

    /// Adds a line to the task's output, as `println!` does.
    pub fn println(&self, line: impl Display) {
        self.print(format_args!("{line}\n"));
    }

    /// Says what the task is doing, for the progress display.
    pub fn progress(&self, message: impl Display) {
        self.notify(Request::Task(TaskRequest::Progress {
            message: message.to_string(),
        }));
    }

    /// Says what the action does and why, such as which files it compiles. `--info` shows it, and
    /// `why` repeats it for the last run.
    pub fn explain(&self, line: impl Display) {
        let text = line.to_string();
        self.notify(Request::Task(TaskRequest::Explain { text }));
    }

    /// Warns the user.
    pub fn warn(&self, message: impl Display) {
        self.notify(Request::Warn {
            message: message.to_string(),
            location: None,
        });
    }

    /// Warns the user of something in a file.
    pub fn warn_at(&self, location: Location, message: impl Display) {
        self.notify(Request::Warn {
            message: message.to_string(),
            location: Some(location.0),
        });
    }

    /// Reports what a compiler or a checker found. The console shows it with the task's output, as
    /// `file:line:column: error: message`, and tools get it from `--events`.
    pub fn diagnostic(&self, diagnostic: super::Diagnostic) {
        self.notify(Request::Task(TaskRequest::Diagnose(diagnostic.0)));
    }

    /// Runs a process, whose output becomes the task's. Any status but 0 is an error.
    pub fn run(&self, command: &Command) -> Result<()> {
        let exit = self.status(command)?;
        ensure!(exit.success(), "`{}` {exit}", command.0.program.0.display());
        Ok(())
    }

    /// Runs a process, whose output becomes the task's, and gives its status.
    pub fn status(&self, command: &Command) -> Result<Exit> {
        flush_stdout();
        match self.ask(TaskRequest::Run(command.0.clone()))? {
            Reply::Exit(exit) => Ok(Exit(exit)),
            other => Err(unexpected(other)),
        }
    }

    /// Runs a process and gives its status and output.
    pub fn output(&self, command: &Command) -> Result<Exit> {
        self.status(&Command(Process {
            streams: Streams::Captured,
            ..command.0.clone()
        }))
    }

    /// A folder of the task's own, which starts empty and goes when the task ends.
    pub fn scratch_dir(&self) -> Result<PathBuf> {
        match self.ask(TaskRequest::ScratchDir)? {
            Reply::Value(Some(path)) => PathBuf::from_value(path),
            other => Err(unexpected(other)),
        }
    }

    /// The files of one of this task's inputs, exactly as they were fingerprinted.
    pub fn files<T, R>(&self, input: &Property<T, R>) -> Result<Vec<FileEntry>> {
        let entries = self.entries(TaskRequest::Files {
            field: input.address()?.path.concat(),
        })?;
        Ok(entries
            .unwrap_or_default()
            .into_iter()
            .map(file_entry)
            .collect())
    }

    /// What changed in an input since the last run, for a type marked `#[task(incremental)]`.
    ///
    /// `None` asks for all of the work, because a parameter, an output or the plugin changed, or the
    /// last run failed after it had touched the outputs. The host has then removed them.
    pub fn changes<T, R>(
        &self,
        input: &Property<T, R>,
    ) -> Result<Option<Vec<(Change, FileEntry)>>> {
        self.changes_rereading(input, &[])
    }

    /// As [`changes`](Self::changes), for an action that reads the `rereads` inputs whole in each
    /// run. A change in any other input still asks for all of the work.
    pub fn changes_rereading<T, R>(
        &self,
        input: &Property<T, R>,
        rereads: &[&InputFiles],
    ) -> Result<Option<Vec<(Change, FileEntry)>>> {
        let rereads = rereads
            .iter()
            .map(|other| Ok(other.address()?.path.concat()));
        let entries = self.entries(TaskRequest::Changes {
            field: input.address()?.path.concat(),
            rereads: rereads.collect::<Result<_>>()?,
        })?;
        let changed =
            |entry: InputEntry| (entry.change.unwrap_or(Change::Added), file_entry(entry));
        Ok(entries.map(|entries| entries.into_iter().map(changed).collect()))
    }

    /// Names further files that the action read or looked for. A change to one reruns the task.
    pub fn discover(&self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Result<()> {
        let paths = paths
            .into_iter()
            .map(|path| OsText(path.into().into()))
            .collect();
        self.ask(TaskRequest::Discover { paths }).map(drop)
    }

    /// Deletes a file or folder if it is there. Links are not followed, and a project is refused.
    ///
    /// In an output outside the build folder, a file that may be the user's is set aside instead.
    /// So call this before writing over a file there.
    pub fn delete(&self, path: impl Into<PathBuf>) -> Result<()> {
        self.ask(TaskRequest::Delete { path: path.into() })
            .map(drop)
    }

    /// Says that the action has just made this file, in an output folder that may lie outside the
    /// build folder. The host can then delete it when it is stale, rather than set it aside. An
    /// action that says so of one file must say so of all.
    pub fn created(&self, path: impl Into<PathBuf>) -> Result<()> {
        self.ask(TaskRequest::Created { path: path.into() })
            .map(drop)
    }

    /// Puts `***` for each secret in a report among the outputs, or in each file of a folder there.
    /// A secret is also found where it is escaped for XML, HTML or JSON.
    pub fn mask_secrets(&self, path: impl Into<PathBuf>) -> Result<()> {
        self.ask(TaskRequest::MaskSecrets { path: path.into() })
            .map(drop)
    }

    /// Keeps what this task wrote up to date: a later build that finds a change in what this one
    /// was configured from ends by running `tenon WORDS...` in the workspace's folder.
    ///
    /// A plugin has one such command in a workspace. Each call replaces it, and no words end it.
    pub fn refresh_with(&self, words: impl IntoIterator<Item = impl Into<String>>) -> Result<()> {
        let words = words.into_iter().map(Into::into).collect();
        self.link.request(&Request::Refresh { words }).map(drop)
    }

    /// Whether the user interrupted the build or the task ran out of time. Long loops should ask.
    pub fn is_cancelled(&self) -> bool {
        !matches!(
            self.ask(TaskRequest::IsCancelled),
            Ok(Reply::Value(Some(Value::Bool(false))))
        )
    }

    /// Whether the user asked for this task to run whatever is known of earlier runs. State that the
    /// action keeps by itself must then be ignored.
    pub fn is_rerun(&self) -> bool {
        matches!(
            self.ask(TaskRequest::IsRerun),
            Ok(Reply::Value(Some(Value::Bool(true))))
        )
    }

    /// Ends this action with success. Return the result, or pass it up with `?`.
    pub fn stop_action<T>(&self) -> Result<T> {
        Err(Stop::Action.into())
    }

    /// Ends this action and the task's later ones with success.
    pub fn stop_task<T>(&self) -> Result<T> {
        Err(Stop::Task.into())
    }

    /// The build's one `S`, started on first use and dropped when the build ends. Every task whose
    /// code is in this library shares it.
    pub fn service<S: Send + Sync + 'static>(
        &self,
        start: impl FnOnce() -> Result<S>,
    ) -> Result<Arc<S>> {
        boundary::service(start)
    }

    /// Does `work` for each item, on as many threads as the build's job limit has to spare, and gives
    /// the results in order. After an error no further item starts.
    pub fn parallel<I: Sync, O: Send>(
        &self,
        items: &[I],
        work: impl Fn(&I) -> Result<O> + Sync,
    ) -> Result<Vec<O>> {
        let (next, failed) = (AtomicUsize::new(0), AtomicBool::new(false));
        let take_one = || {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let item = items
                .get(index)
                .filter(|_| !failed.load(Ordering::Relaxed))?;
            let result = guard(|| {
                ensure!(!self.is_cancelled(), "the task was cancelled");
                work(item)
            });
            failed.fetch_or(result.is_err(), Ordering::Relaxed);
            Some((index, result))
        };
        let assist = || {
            let results: Vec<_> = self.link.enter(|| std::iter::from_fn(take_one).collect());
            self.notify(Request::Task(TaskRequest::ReleaseJob));
            results
        };
        let mut results = std::thread::scope(|scope| {
            let (mut results, mut assistants) = (Vec::new(), Vec::new());
            loop {
                // Slots come free as other tasks end, so each round asks again.
                while next.load(Ordering::Relaxed) + 1 < items.len() && self.try_acquire_job() {
                    assistants.push(std::thread::Builder::new().spawn_scoped(scope, assist)?);
                    if assistants.len() >= items.len() || failed.load(Ordering::Relaxed) {
                        break;
                    }
                }
                let Some(result) = self.link.enter(take_one) else {
                    break;
                };
                results.push(result);
            }
            for assistant in assistants {
                results.extend(
                    assistant
                        .join()
                        .map_err(|_| anyhow!("a worker thread panicked"))?,
                );
            }
            Ok::<_, Error>(results)
        })?;
        results.sort_by_key(|(index, _)| *index);
        results
            .into_iter()
            .map(|(_, result)| result.map_err(|failure| Reported(failure).into()))
            .collect()
    }

    fn try_acquire_job(&self) -> bool {
        matches!(
            self.ask(TaskRequest::TryAcquireJob),
            Ok(Reply::Value(Some(Value::Bool(true))))
        )
    }

    fn entries(&self, request: TaskRequest) -> Result<Option<Vec<InputEntry>>> {
        match self.ask(request)? {
            Reply::Files(entries) => Ok(entries),
            other => Err(unexpected(other)),
        }
    }

    pub(super) fn ask(&self, request: TaskRequest) -> Result<Reply> {
        self.link.request(&Request::Task(request))
    }

    /// Such a request fails only once the task is over, when nobody is left to tell.
    fn notify(&self, request: Request) {
        let _ = self.link.request(&request);
    }
}

/// `print!` holds back an unfinished line, which has to come before the output that follows it.
fn flush_stdout() {
    let _ = std::io::stdout().flush();
}

fn file_entry(entry: InputEntry) -> FileEntry {
    FileEntry {
        path: entry.path,
        relative: entry.relative,
        is_dir: entry.is_dir,
    }
}
