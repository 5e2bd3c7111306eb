//! A project's tasks, by name.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::patterns::TaskPattern;
use super::{Task, TaskType};
use crate::config::{ProjectId, Table};
use crate::error::{Error, Result};
use crate::model::state::names::{NameTable, short_name};

pub(in crate::model) struct TaskTable {
    project: ProjectId,
    project_path: Arc<str>,
    /// What `type` may name in a task's block.
    types: NameTable<TaskType>,
    /// By whole name, in the order of the first mention. A plugin may mention a task, and change it,
    /// before another registers it.
    all: IndexMap<Arc<str>, Arc<Task>, FxBuildHasher>,
    /// The tasks with qualified names, by their short names.
    qualified: FxHashMap<String, Vec<Arc<Task>>>,
    /// The names that the project file is about to give to tasks of its own.
    pub reserved: FxHashSet<String>,
    /// The layers of the project file, if they declare tasks for each variant.
    pub templates: Vec<Arc<Table>>,
    /// The blocks whose names are patterns, lowest layer first.
    pub patterns: Vec<TaskPattern>,
}

impl TaskTable {
    pub fn new(project: ProjectId, project_path: &Arc<str>) -> Self {
        TaskTable {
            project,
            project_path: Arc::clone(project_path),
            types: NameTable::default(),
            all: IndexMap::default(),
            qualified: FxHashMap::default(),
            reserved: FxHashSet::default(),
            templates: Vec::new(),
            patterns: Vec::new(),
        }
    }

    pub fn types(&self) -> &NameTable<TaskType> {
        &self.types
    }

    pub fn type_named(&self, name: &str) -> Result<&TaskType> {
        let unknown =
            || Error::new(format!("unknown task type `{name}`")).suggest(name, self.types.names());
        self.types.get(name).map(|(_, ty)| ty).ok_or_else(unknown)
    }

    /// Whether a task has the type of this name.
    pub fn is_of_type(&self, task: &Task, name: &str) -> bool {
        let both = self.types.get(name).zip(task.state().ty.clone());
        both.is_some_and(|((_, wanted), own)| own.is(&wanted.plugin, wanted.key))
    }

    pub fn add_type(&mut self, name: String, ty: TaskType) -> Result<()> {
        if let Some(known) = self.types.exact(&name) {
            let id = self.types[known].plugin();
            let message = format!("plugin `{id}` has added the task type `{name}` already");
            return Err(Error::new(message));
        }
        self.types.push(name, ty);
        Ok(())
    }

    /// The task with this whole name, or the one that has been given this short name.
    pub fn get(&self, name: &str) -> Option<&Arc<Task>> {
        let holder = self
            .wanting(name)
            .iter()
            .find(|task| &**task.name() == name);
        holder.or_else(|| self.all.get(name))
    }

    pub fn registered(&self, name: &str) -> Option<Arc<Task>> {
        self.get(name).filter(|task| task.is_registered()).cloned()
    }

    /// The task of this name, which is added unregistered if there is none.
    pub fn mention(&mut self, name: &str) -> Result<Arc<Task>> {
        if let Some(task) = self.get(name) {
            return Ok(Arc::clone(task));
        }
        if !name.splitn(2, '/').all(is_valid_name) {
            return Err(invalid_name(name));
        }
        let task = Arc::new(Task::new(self.project, &self.project_path, name));
        if task.gives_way() {
            let same = self.qualified.entry(short_name(name).to_owned());
            same.or_default().push(Arc::clone(&task));
        }
        self.all.insert(Arc::clone(task.name()), Arc::clone(&task));
        Ok(task)
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// The tasks from position `first` on, registered or not.
    pub fn since(&self, first: usize) -> impl Iterator<Item = &Arc<Task>> {
        let rest = self.all.as_slice().get_range(first..);
        rest.into_iter().flat_map(|tasks| tasks.values())
    }

    pub fn no_such_task(&self, name: &str) -> Error {
        let known = self.since(0).filter(|task| task.is_registered());
        let project = &self.project_path;
        Error::new(format!("project `{project}` has no task `{name}`"))
            .suggest(name, known.map(|task| task.name()))
    }

    /// Settles each short name for which `is_certain` says that no more tasks will come to want it.
    pub fn settle_short_names(&self, is_certain: impl Fn(&str) -> bool) {
        let certain = self.qualified.keys().filter(|short| is_certain(short));
        certain.for_each(|short| self.settle_short_name(short));
    }

    /// Gives a qualified task this short name, unless another task wants it.
    ///
    /// Until then the task goes by its whole name. A name that holds a variant's is settled once that
    /// variant is configured, and any other once all variants are.
    pub fn settle_short_name(&self, short: &str) {
        let mut wanting = self
            .wanting(short)
            .iter()
            .filter(|task| task.is_registered());
        if let (Some(only), None) = (wanting.next(), wanting.next())
            && !self.reserved.contains(short)
            && self.registered(short).is_none()
        {
            only.take_short_name();
            if let Some(mentioned) = self.all.get(short) {
                let said = mentioned.edit(std::mem::take);
                only.edit(|state| state.absorb(said));
            }
        }
    }

    /// The qualified tasks that have this short name, whether or not they may use it.
    fn wanting(&self, short: &str) -> &[Arc<Task>] {
        self.qualified.get(short).map_or(&[], Vec::as_slice)
    }
}

/// Drops the qualified tasks from those that a name or a pattern has found, if it has found others.
/// It then means what it meant before a plugin added those tasks.
pub(crate) fn prefer_unqualified(found: &mut Vec<Arc<Task>>) {
    if found.iter().any(|task| !task.gives_way()) {
        found.retain(|task| !task.gives_way());
    }
}

/// A name becomes part of paths, patterns and command lines.
fn is_valid_name(name: &str) -> bool {
    let is_reserved =
        |c: char| c.is_control() || matches!(c, ':' | '/' | '\\' | '*' | '?' | '{' | '}');
    !(name.is_empty() || name.starts_with(['-', '.']) || name.contains(is_reserved))
}

pub(super) fn invalid_name(name: &str) -> Error {
    Error::new(format!("{name:?} cannot name a task")).help(
        "a name starts with neither `-` nor `.`, and holds none of `: / \\ * ? { }` but for `{Variant}`",
    )
}
