//! What can go wrong. Errors are plain text so that one failure can be remembered and shown at
//! every place in a graph that it affects.

use std::fmt::Display;
use std::io;
use std::path::Path;

/// The result of anything in this crate and in the resolver.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why resolving, publishing or converting failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// A file, address or declaration cannot be understood, read or written.
    #[error("{place}: {problem}")]
    At {
        /// The file, address or text.
        place: String,
        /// What is wrong with it.
        problem: String,
    },
    /// No repository has something.
    #[error("could not find {what}{}", list_places(.tried))]
    NotFound {
        /// The module, version range or file.
        what: String,
        /// Each address that was asked.
        tried: Vec<String>,
    },
    /// A stored file has a format that only a later release knows.
    #[error("{place} has format version {version}, which is newer than this Tenon; upgrade Tenon")]
    TooNew {
        /// The file.
        place: String,
        /// The version that it states.
        version: u32,
    },
    /// The declarations cannot all be met.
    #[error("{0}")]
    Unresolvable(String),
    /// The caller asked to stop.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// A problem with a file, an address or a text.
    pub fn at(place: impl Display, problem: impl Display) -> Self {
        Self::At {
            place: place.to_string(),
            problem: problem.to_string(),
        }
    }

    /// For `map_err`: names the file and what could not be done to it.
    pub fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::at(path.display(), format_args!("cannot {action}: {cause}"))
    }
}

fn list_places(tried: &[String]) -> String {
    if tried.is_empty() {
        return "\n  no repository is configured for it; add one to [repositories]".to_owned();
    }
    format!("\n  tried:\n    {}", tried.join("\n    "))
}
