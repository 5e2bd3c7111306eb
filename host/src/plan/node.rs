//! The graph while it is being planned.

use std::sync::Arc;

use tenon_plugin_protocol::{Role, TypeSpec};

use super::files::{FileRoot, Output};
use crate::events::TaskId;
use crate::model::{Found, Task, Via};

pub(super) struct Node {
    pub task: Arc<Task>,
    pub facts: Facts,
    /// Everything that comes before it.
    pub after: Vec<Link>,
    pub finalized_by: Vec<TaskId>,
    /// Whether the named tasks need it, and not just a finalizer.
    pub required: bool,
    /// The position on the command line of the first name that needs it.
    pub ordinal: usize,
}

/// What the planner has worked out about a task.
#[derive(Default)]
pub(super) struct Facts {
    pub spec: Option<Arc<TypeSpec>>,
    pub enabled: bool,
    /// One for each field.
    pub params: Vec<Found>,
    /// Whether anything beside the parameters goes into its definition.
    pub has_extras: bool,
    /// Whether one of its values may be known only while tasks execute.
    pub is_late: bool,
    pub outputs: Vec<Output>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strength {
    /// The other task must succeed first.
    Needs,
    /// It must come first if it runs.
    Follows,
    /// It comes first unless that makes a cycle.
    Prefers,
    /// The same for an order that nobody declared, which is the first to give way.
    Yields,
}

pub(super) struct Link {
    pub to: TaskId,
    pub strength: Strength,
    pub via: Via,
}

impl Node {
    pub fn link(&mut self, to: TaskId, strength: Strength, via: Via) {
        self.after.push(Link { to, strength, via });
    }
}

impl Facts {
    /// The entries of the parameters that have such a role, as far as they are known by now.
    pub fn files(&self, wanted: fn(Role) -> bool) -> impl Iterator<Item = FileRoot<'_>> {
        let fields = self
            .spec
            .iter()
            .flat_map(|spec| &spec.fields)
            .zip(&self.params);
        let values = fields.filter_map(move |(field, found)| match found {
            Found::Value(value) if wanted(field.role) => Some(value),
            _ => None,
        });
        values.flat_map(FileRoot::all_in)
    }
}
