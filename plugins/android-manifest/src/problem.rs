//! What can go wrong in a merge, and how it is worded: what, where, and what would settle it.

use std::fmt;

use crate::xml::Position;

/// One reason why manifests cannot be merged.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Problem {
    /// Two files give one attribute different values.
    #[error(
        "{attribute} of {element} has two values:\n  \"{higher}\" at {higher_at}\n  \"{lower}\" at {lower_at}\n\
         To keep the first, {advice}."
    )]
    Conflict {
        /// The element, with its key.
        element: String,
        /// The attribute, with its prefix.
        attribute: String,
        /// The value with the higher priority.
        higher: String,
        /// Where it stands.
        higher_at: Position,
        /// The value with the lower priority.
        lower: String,
        /// Where it stands.
        lower_at: Position,
        /// The marker that would settle it, and where it goes.
        advice: String,
    },
    /// Anything else that is wrong at one place.
    #[error("{at}: {message}")]
    Invalid {
        /// Where it is.
        at: Position,
        /// What is wrong, and what to do.
        message: String,
    },
}

impl Problem {
    pub(crate) fn at(at: &Position, message: impl Into<String>) -> Self {
        Self::Invalid {
            at: at.clone(),
            message: message.into(),
        }
    }
}

/// Every problem of one merge; never empty.
#[derive(Clone, Debug)]
pub struct Problems(pub Vec<Problem>);

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the manifests cannot be merged")?;
        self.0
            .iter()
            .try_for_each(|problem| write!(f, "\n\n{problem}"))
    }
}

impl std::error::Error for Problems {}
