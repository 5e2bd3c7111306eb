//! The one type of error and warning: what went wrong, where, and what to do next.
//!
//! A message starts in lower case and has no final full stop. Names from the user's files stand in
//! backticks. `report` decides how it all looks.

use std::fmt;
use std::io;
use std::path::Path;

use crate::source::Span;

/// The result of anything in the host that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure or a warning.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

/// What kind of thing went wrong, for code that treats some errors apart. No code reads messages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// Something in the command line, a project's files or a plugin's requests is wrong.
    Invalid,
    /// A file or a process could not be used.
    Io,
    /// A name on the command line selects no task.
    NoSuchTask {
        /// The name.
        name: String,
        /// The tasks that may have been meant.
        similar: Vec<String>,
    },
    /// No place has any version of a plugin.
    NoSuchPlugin,
    /// No task that a name selects has this option.
    NoSuchOption {
        /// The option, with its dashes.
        name: String,
        /// The options that they have.
        known: Vec<String>,
    },
    /// This flag followed the name of a task that has an option of the same name.
    OptionOfTask(String),
    /// The plugin with this ID failed outside a task's action, and the message says so.
    PluginFailed(String),
    /// A task failed.
    TaskFailed,
}

impl ErrorKind {
    /// Its name in `--events`.
    pub fn name(&self) -> &'static str {
        match self {
            ErrorKind::Invalid
            | ErrorKind::NoSuchPlugin
            | ErrorKind::NoSuchOption { .. }
            | ErrorKind::OptionOfTask(_) => "invalid",
            ErrorKind::Io => "io",
            ErrorKind::NoSuchTask { .. } => "no-such-task",
            ErrorKind::PluginFailed(_) => "plugin-failed",
            ErrorKind::TaskFailed => "task-failed",
        }
    }
}

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    span: Option<Span>,
    notes: Vec<String>,
    help: Option<String>,
}

impl Error {
    /// An error that says what went wrong.
    pub fn new(message: impl Into<String>) -> Self {
        let message = message.into();
        Error(Box::new(Details {
            kind: ErrorKind::Invalid,
            message,
            span: None,
            notes: Vec::new(),
            help: None,
        }))
    }

    /// A failed file operation: "cannot `verb` `path`: `cause`".
    pub fn io(verb: &str, path: &Path, cause: io::Error) -> Self {
        Error::new(format!("cannot {verb} {}: {cause}", path.display())).of_kind(ErrorKind::Io)
    }

    /// The same error, of another kind.
    #[must_use]
    pub fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Its kind.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// Points at the text at fault, unless the error has a more exact place already.
    #[must_use]
    pub fn at<'a>(mut self, span: impl Into<Option<&'a Span>>) -> Self {
        if self.0.span.is_none() {
            self.0.span = span.into().cloned();
        }
        self
    }

    /// Adds a fact that helps to understand the error.
    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Says what to do next.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Puts what was being done before the message.
    #[must_use]
    pub fn context(mut self, context: impl fmt::Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// The same error with another message.
    #[must_use]
    pub fn reworded(mut self, message: String) -> Self {
        self.0.message = message;
        self
    }

    /// What went wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where.
    pub fn span(&self) -> Option<&Span> {
        self.0.span.as_ref()
    }

    /// Further facts.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// What to do next.
    pub fn advice(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl From<tenon_transport::Error> for Error {
    fn from(error: tenon_transport::Error) -> Self {
        Error::new(error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}
