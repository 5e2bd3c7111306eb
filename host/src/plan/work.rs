//! All that `execute` may ask of a task. Behind it are the model and the task's plugin.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde_bytes::Bytes;
use tenon_plugin_protocol::{Outcome, Process, Role, TypeSpec, Value, encode};

use crate::error::{Error, Result};
use crate::events::TaskId;
use crate::model::{PluginCode, Services};
use crate::secrets;

/// A task as data, with every value worked out.
#[derive(Debug)]
pub struct Definition {
    /// Its type. The fields' roles say which parameters are values, inputs and outputs.
    pub ty: Arc<TypeSpec>,
    /// One for each of the type's fields, absent if unset. Paths are absolute.
    pub params: Vec<Option<Value>>,
    /// Named values that added actions depend on.
    pub extra_values: Vec<(String, Value)>,
    /// Input files that were added from outside the type or that its values name, as a value of the `InputFiles` role.
    pub extra_inputs: Option<Value>,
    /// A value that names a folder which cannot be tracked, and that folder. The task cannot be skipped.
    pub untracked: Option<(String, PathBuf)>,
    /// The plugins behind its actions.
    pub code: Vec<Arc<PluginCode>>,
    /// Whether its type or its block lets it use the build cache.
    pub cacheable: bool,
    /// Whether a check or a late value may look at a task that it has no edge to.
    pub looks_past_needs: bool,
}

impl Definition {
    /// A hash of all that decides, together with its files, whether the task is up to date.
    pub fn digest(&self) -> [u8; 16] {
        let code = self
            .code
            .iter()
            .map(|code| (&code.id, Bytes::new(&code.hash)));
        let bytes = encode(&(
            (
                &self.ty.name,
                Vec::from_iter(code),
                self.untracked.is_some(),
            ),
            (&self.params, &self.extra_values, &self.extra_inputs),
        ));
        let mut hasher = blake3::Hasher::new();
        hasher
            .update(&bytes)
            .update(&[secrets::found_in(&bytes).into()]);
        let mut digest = [0; 16];
        digest.copy_from_slice(&hasher.finalize().as_bytes()[..16]);
        digest
    }
}

/// What a task does. Unless a method says otherwise, the task's dependencies must have run.
pub trait Work: Send + Sync {
    /// The paths in the fields with such a role, as far as the planner knew them. That of a `Tool` is
    /// its program, if that is named by a path. This may be called at any time.
    fn paths(&self, wanted: fn(Role) -> bool) -> Vec<PathBuf>;

    /// Says that the build will not change the task's outputs any more, so that other tasks'
    /// providers may read them. It must be called before any task that depends on this one starts.
    fn outputs_ready(&self);

    /// Whether every `only-if` condition holds.
    fn is_wanted(&self) -> Result<bool>;

    /// The task as data, or nothing if it has no action and only groups others.
    fn define(&self) -> Result<Option<Definition>>;

    /// Whether every `up_to_date_when` check agrees. If not, the task runs and skips the cache.
    fn may_be_up_to_date(&self, services: &dyn Services) -> Result<bool>;

    /// Runs the actions in order.
    fn run(&self, definition: &Definition, services: &dyn Services) -> Result<()>;

    /// The one process that does the same as [`Work::run`], if there is one.
    fn as_process(
        &self,
        definition: &Definition,
        services: &dyn Services,
    ) -> Result<Option<Process>>;
}

/// Plugins' task listeners. Unlike readers of events they can fail, which fails the task.
pub trait Observer: Sync {
    /// Called before anything else is done for the task.
    fn before_task(&self, task: TaskId, services: &dyn Services) -> Result<()>;

    /// Called once the outcome is known, before it is reported.
    fn after_task(
        &self,
        task: TaskId,
        outcome: Outcome,
        elapsed: Duration,
        failure: Option<&Error>,
        services: &dyn Services,
    ) -> Result<()>;
}
