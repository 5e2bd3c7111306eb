//! The graph while it is being planned.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tenon_plugin_protocol::{EdgeKind, Role, TypeSpec};

use super::files::{FileRoot, Output};
use crate::events::TaskId;
use crate::model::{EdgeCause, Evaluated, Task, TaskKey};

pub(super) type TaskMap<T> = FxHashMap<TaskKey, T>;

pub(super) struct DraftTask {
    pub task: Arc<Task>,
    pub inspection: Inspection,
    /// Everything that comes before it.
    pub after: Vec<Link>,
    pub finalized_by: Vec<TaskId>,
    /// Its edges to tasks that are left out, with their paths.
    pub left_out: Vec<(EdgeKind, Arc<str>)>,
    /// Whether the named tasks need it, and not just a finalizer.
    pub required: bool,
    /// The position on the command line of the first name that needs it.
    pub ordinal: usize,
}

/// What the planner has worked out about a task.
#[derive(Default)]
pub(super) struct Inspection {
    pub spec: Option<Arc<TypeSpec>>,
    pub enabled: bool,
    /// One for each field.
    pub params: Vec<Evaluated>,
    /// Whether anything beside the parameters goes into its definition.
    pub has_extras: bool,
    /// Whether one of its values may be known only while tasks execute.
    pub is_late: bool,
    /// If so, the tasks that its values are known to come from, and itself.
    pub producers: FxHashSet<TaskKey>,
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
    /// The same for an order that nobody declared. In a cycle it is the first to be dropped.
    Implied,
}

pub(super) struct Link {
    pub to: TaskId,
    pub strength: Strength,
    pub cause: EdgeCause,
}

impl DraftTask {
    pub fn link(&mut self, to: TaskId, strength: Strength, cause: EdgeCause) {
        self.after.push(Link {
            to,
            strength,
            cause,
        });
    }

    pub fn leave_out(&mut self, kind: EdgeKind, other: &Task) {
        self.left_out.push((kind, Arc::clone(other.path())));
    }
}

impl Inspection {
    /// The entries of the parameters that have such a role, as far as they are known by now.
    pub fn files(&self, wanted: fn(Role) -> bool) -> impl Iterator<Item = FileRoot<'_>> {
        let fields = self
            .spec
            .iter()
            .flat_map(|spec| &spec.fields)
            .zip(&self.params);
        let values = fields.filter_map(move |(field, found)| match found {
            Evaluated::Value(value) if wanted(field.role) && field.role != Role::Tool => {
                Some(value)
            }
            _ => None,
        });
        values.flat_map(FileRoot::all_in)
    }
}
