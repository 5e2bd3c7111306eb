//! `--events FILE`: every event as one line of JSON, in the format that SPEC.md states.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;
use serde_json::{Value as Json, json};
use tenon_plugin_protocol::{Diagnostic, Severity};

use super::{json, words};
use crate::error::{Error, ErrorKind, Result};
use crate::events::{CacheCounts, Event, Listener, Outcome, Phase, TaskEnd, TaskId, Traffic};
use crate::spool::{Spool, WholeLines};

/// Rises only if a field changes its meaning.
const FORMAT: u32 = 1;

/// Writes the events of one command. It touches the file only once the command line is known to be
/// understood, which is when the tasks have been planned.
pub struct EventLog {
    path: PathBuf,
    appends: bool,
    started: Instant,
    state: Mutex<LogState>,
}

#[derive(Default)]
struct LogState {
    file: Option<io::Result<File>>,
    unwritten: Vec<u8>,
    tasks: Vec<Arc<str>>,
}

impl EventLog {
    /// A log that replaces the file at `path`, or `appends` to it.
    pub fn new(path: &Path, appends: bool, started: Instant) -> Result<Self> {
        if path.is_dir() {
            let cause = io::ErrorKind::IsADirectory.into();
            return Err(Error::io("write the events to", path, cause));
        }
        let log = EventLog {
            path: path.to_owned(),
            appends,
            started,
            state: Mutex::default(),
        };
        let version = env!("CARGO_PKG_VERSION");
        let fields = json!({ "format": FORMAT, "version": version });
        log.add(&mut log.state.lock(), "started", fields);
        Ok(log)
    }

    /// Adds an error that ended the command outside a build.
    pub fn error(&self, error: &Error) {
        let fields = problem(error, Severity::Error, None);
        self.add(&mut self.state.lock(), "diagnostic", fields);
    }

    /// Writes what is left, and tells whether all of the log reached the file.
    pub fn finish(&self) -> Result<()> {
        let state = &mut *self.state.lock();
        self.flush(state);
        match state.file.take() {
            Some(Err(cause)) => Err(Error::io("write the events to", &self.path, cause)),
            _ => Ok(()),
        }
    }

    fn add(&self, state: &mut LogState, kind: &str, mut fields: Json) {
        json::redact(&mut fields);
        let mut line = json!({ "event": kind, "time": self.started.elapsed().as_secs_f64() });
        if let (Json::Object(line), Json::Object(fields)) = (&mut line, fields) {
            line.extend(fields);
        }
        let _ = writeln!(state.unwritten, "{line}");
        if state.file.is_some() {
            self.flush(state);
        }
    }

    fn flush(&self, state: &mut LogState) {
        let open = || {
            self.path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
            let mut options = File::options();
            options.create(true).write(true).append(self.appends);
            options.truncate(!self.appends).open(&self.path)
        };
        let lines = std::mem::take(&mut state.unwritten);
        let file = state.file.take().unwrap_or_else(open);
        state.file = Some(file.and_then(|mut file| file.write_all(&lines).map(|()| file)));
    }

    /// Long output takes several events.
    fn output(&self, state: &mut LogState, task: &str, output: &Spool) {
        let mut add = |bytes: &[u8]| {
            if !bytes.is_empty() {
                let text = String::from_utf8_lossy(bytes);
                self.add(state, "output", json!({ "task": task, "text": text }));
            }
        };
        if let Some(short) = output.as_bytes() {
            return add(short);
        }
        let mut lines = WholeLines::default();
        output.show(|piece| lines.push(piece, &mut add));
        lines.finish(&mut add);
    }

    fn task_finished(&self, state: &mut LogState, task: &str, end: &TaskEnd<'_>) {
        for diagnostic in end.diagnostics {
            self.add(state, "diagnostic", finding(diagnostic, task));
        }
        self.output(state, task, end.output);
        for warning in end.warnings {
            let fields = problem(warning, Severity::Warning, Some(task));
            self.add(state, "diagnostic", fields);
        }
        let fields = json!({
            "task": task,
            "outcome": outcome(end.outcome),
            "seconds": end.elapsed.as_secs_f64(),
            "reasons": json::reasons(end.reasons),
            "failure": end.failure.map(|error| failure(&ErrorKind::TaskFailed, error)),
        });
        self.add(state, "task-finished", fields);
    }
}

impl Listener for EventLog {
    fn on(&self, event: &Event<'_>) {
        let state = &mut *self.state.lock();
        let path = |state: &LogState, task: TaskId| Arc::clone(&state.tasks[task.index()]);
        let (kind, fields) = match *event {
            Event::Phase(phase) => {
                let name = match phase {
                    Phase::Initialize => "initialize",
                    Phase::Configure => "configure",
                    Phase::Execute => "execute",
                };
                ("phase", json!({ "phase": name }))
            }
            Event::Notice(text) => ("notice", json!({ "message": text })),
            Event::Printed(text) => ("output", json!({ "task": null, "text": text })),
            Event::Warning(warning) => ("diagnostic", problem(warning, Severity::Warning, None)),
            Event::Unchanged(tasks) => {
                for &(task, outcome) in tasks {
                    self.task_finished(state, task, &TaskEnd::at_once(outcome));
                }
                return;
            }
            Event::Planned(nodes) => {
                self.flush(state);
                state.tasks = nodes.iter().map(|node| Arc::clone(node.path)).collect();
                let tasks = nodes.iter().filter(|node| !node.is_reported).map(|node| {
                    let needs = node.depends_on.iter().map(|&other| path(state, other));
                    json!({ "task": node.path, "depends-on": needs.collect::<Vec<_>>() })
                });
                ("planned", json!({ "tasks": tasks.collect::<Json>() }))
            }
            Event::TaskStarted(task) => ("task-started", json!({ "task": path(state, task) })),
            Event::TaskProgress(task, text) => {
                let fields = json!({ "task": path(state, task), "message": text });
                ("task-progress", fields)
            }
            Event::TaskInteractive(task, output) => {
                let task = path(state, task);
                self.output(state, &task, output);
                ("task-interactive", json!({ "task": task }))
            }
            Event::TaskFinished(task, end) => {
                return self.task_finished(state, &path(state, task), &end);
            }
            Event::CacheUsed(counts) => ("cache-used", caches(&counts)),
            Event::BuildFinished {
                elapsed,
                failures,
                interrupted,
            } => {
                for located in failures.iter().filter(|error| error.span().is_some()) {
                    self.add(state, "diagnostic", problem(located, Severity::Error, None));
                }
                let result = match (interrupted, failures) {
                    (true, _) => "interrupted",
                    (false, []) => "successful",
                    (false, _) => "failed",
                };
                let failures: Json = failures.iter().map(|it| failure(it.kind(), it)).collect();
                let seconds = elapsed.as_secs_f64();
                let fields = json!({ "result": result, "seconds": seconds, "failures": failures });
                ("build-finished", fields)
            }
        };
        self.add(state, kind, fields);
    }
}

fn outcome(outcome: Outcome) -> String {
    words::label(outcome).unwrap_or("executed").to_lowercase()
}

fn failure(kind: &ErrorKind, error: &Error) -> Json {
    json!({ "kind": kind.name(), "message": error.message() })
}

/// One of the host's own errors or warnings, as a `diagnostic`.
fn problem(error: &Error, severity: Severity, task: Option<&str>) -> Json {
    let position = error.span().map(|span| span.position());
    let detail = error.notes().iter().map(String::as_str);
    json!({
        "task": task,
        "severity": words::severity(severity),
        "message": error.message(),
        "file": error.span().map(|span| span.file().path.to_string_lossy()),
        "line": position.map(|(line, _)| line),
        "column": position.map(|(_, column)| column),
        "detail": Vec::from_iter(detail.chain(error.advice())).join("\n"),
    })
}

fn finding(diagnostic: &Diagnostic, task: &str) -> Json {
    let location = diagnostic.location.as_ref();
    json!({
        "task": task,
        "severity": words::severity(diagnostic.severity),
        "message": diagnostic.message,
        "file": location.map(|at| at.file.to_string_lossy()),
        "line": location.and_then(|at| at.line),
        "column": location.and_then(|at| at.column),
        "detail": diagnostic.detail,
    })
}

fn caches(counts: &CacheCounts) -> Json {
    let traffic =
        |of: Traffic| json!({ "hits": of.hits, "misses": of.misses, "stored": of.stored });
    json!({
        "local": traffic(counts.local),
        "remote": traffic(counts.remote),
        "executed-remotely": counts.executed_remotely,
        "bytes-downloaded": counts.downloaded,
        "bytes-uploaded": counts.uploaded,
    })
}
