//! What is known of a task that has nothing to do. [`super::idle`] finds such tasks.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::events::{Outcome, TaskId};
use crate::inputs::Message;

/// Why a task has nothing to do.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum IdleState {
    /// It is disabled.
    Skipped,
    /// It only groups other tasks.
    NoAction,
    /// Nothing has changed since it ran.
    UpToDate,
    /// It has no sources, and no outputs are left.
    NoSource,
}

impl IdleState {
    /// How such a task ends.
    pub fn outcome(self) -> Outcome {
        match self {
            IdleState::Skipped => Outcome::Skipped,
            IdleState::NoAction | IdleState::UpToDate => Outcome::UpToDate,
            IdleState::NoSource => Outcome::NoSource,
        }
    }
}

/// All that a build needs to know of an idle task.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Idle<'a> {
    /// Why it has nothing to do.
    pub state: IdleState,
    /// A stored [`StampList`](super::stamps::StampList): the task stays idle while this holds.
    #[serde(borrow, with = "serde_bytes")]
    pub stamps: Cow<'a, [u8]>,
    /// The [digest](crate::plan::Definition::digest) of what it was then, or zeros if it had no action to run.
    #[serde(with = "serde_bytes")]
    pub definition: [u8; 16],
    /// What its last run warned of.
    pub warnings: Vec<Message>,
    /// Its part of the [`WatchList`](super::WatchList), in a continuous build.
    #[serde(borrow, with = "serde_bytes")]
    pub watched: Cow<'a, [u8]>,
    /// Whether it has a link into the workspace, behind which any earlier task may write.
    pub has_link: bool,
    /// Whether it may depend on more of the earlier tasks' files than `stamps` has.
    pub looks_past_needs: bool,
}

/// The idle tasks of one build.
#[derive(Debug, Default)]
pub struct IdleTasks {
    /// The stamps of the programs that they found on `PATH`. Without these, nothing is known.
    pub tool_stamps: Option<Vec<u8>>,
    /// Each with its place in the plan.
    pub tasks: Vec<(TaskId, Idle<'static>)>,
}
