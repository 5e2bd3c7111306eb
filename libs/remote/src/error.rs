//! Why a remote call gave no answer, sorted by what the caller should do about it.

use std::io;
use std::path::Path;

use tonic::{Code, Status};

/// Why a remote call gave no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The caller cancelled it.
    #[error("cancelled")]
    Cancelled,
    /// The server is unreachable, too slow or unusable, and is not asked again.
    #[error("{0}")]
    Down(String),
    /// The server does not let this user do that.
    #[error("{0}; check the credentials for this server")]
    Denied(String),
    /// The server failed this request; another may succeed.
    #[error("{0}")]
    Failed(String),
    /// The server no longer has something that it referred to.
    #[error("the server has evicted part of the result")]
    Evicted,
    /// A reply failed a check.
    #[error("the server's reply is damaged: {0}")]
    Damaged(String),
    /// The protocol or this server cannot express the task, so it has to run locally.
    #[error("{0}")]
    Unsupported(String),
    /// A local file could not be read or written.
    #[error(transparent)]
    Local(tenon_cache::Error),
}

impl From<tenon_cache::Error> for Error {
    fn from(error: tenon_cache::Error) -> Self {
        match error {
            tenon_cache::Error::Damaged(fault) => Self::Damaged(fault),
            other => Self::Local(other),
        }
    }
}

impl From<Status> for Error {
    fn from(status: Status) -> Self {
        match status.code() {
            Code::NotFound => Self::Evicted,
            Code::Unauthenticated | Code::PermissionDenied => Self::Denied(describe(&status)),
            _ => Self::Failed(describe(&status)),
        }
    }
}

impl Error {
    pub(crate) fn damaged(fault: impl ToString) -> Self {
        Self::Damaged(fault.to_string())
    }

    /// For `map_err`: names the action and the file of an I/O error.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| {
            Self::Local(tenon_cache::Error::Io {
                action,
                path: path.to_owned(),
                cause,
            })
        }
    }
}

/// Whether trying again may help. A broken connection surfaces under several of these codes.
pub(crate) fn is_transient(status: &Status) -> bool {
    use Code::{Aborted, Cancelled, DeadlineExceeded, Internal, ResourceExhausted};
    use Code::{Unavailable, Unknown};
    matches!(
        status.code(),
        Aborted
            | Cancelled
            | DeadlineExceeded
            | Internal
            | ResourceExhausted
            | Unavailable
            | Unknown
    )
}

/// Turns a status that came inside a reply into the kind that a call gives.
pub(crate) fn check(status: Option<crate::api::Status>) -> Result<(), Status> {
    match status {
        Some(status) if status.code != 0 => Err(Status::new(status.code.into(), status.message)),
        _ => Ok(()),
    }
}

/// The innermost cause, which for transport errors is the only telling one, or else the server's
/// own words.
pub(crate) fn describe(status: &Status) -> String {
    match std::error::Error::source(status) {
        Some(cause) => innermost(cause),
        None => {
            let words = status.message().replace(char::is_control, " ");
            format!("the server answered {:?}: {words}", status.code())
        }
    }
}

pub(crate) fn innermost(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), innermost)
}
