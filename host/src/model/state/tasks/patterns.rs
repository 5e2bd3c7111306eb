//! Blocks such as `[tasks."lint*"]`, which configure each task whose name matches.
//!
//! Their keys count as a layer below the task's own blocks. A key goes to the tasks that have it.

use std::sync::Arc;

use globset::GlobMatcher;

use super::Task;
use super::block::{PLACEHOLDER, bind_key, takes_key, unknown_task_key};
use super::settings::EdgeTarget;
use crate::config::{Entry, Table};
use crate::error::{Error, Result};
use crate::model::state::names::{glob_matcher, short_name};
use crate::model::state::project::ProjectState;

const DECLARING_KEYS: [&str; 4] = ["type", "creates", "transforms", "appends"];

pub(in crate::model) struct TaskPattern {
    block: Entry,
    /// None if the pattern has `{Variant}`, and so differs from task to task.
    matcher: Option<GlobMatcher>,
    /// A task that it has matched, preferably one with an action.
    sample: Option<Arc<Task>>,
    /// The keys that no task has taken yet.
    unused: Vec<Entry>,
}

pub(super) fn is_pattern(name: &str) -> bool {
    name.contains(['*', '?'])
}

impl ProjectState {
    /// Notes the patterns in `[tasks]`.
    pub fn read_patterns(&mut self, layers: &[Arc<Table>]) -> Result<()> {
        let tables = layers.iter().filter_map(|layer| layer.table("tasks").ok()?);
        for block in tables.flatten().filter(|block| is_pattern(&block.key)) {
            let keys = block.node.as_table()?;
            if let Some(entry) = DECLARING_KEYS.iter().find_map(|key| keys.entry(key)) {
                return Err(Error::new(format!("a pattern cannot have `{}`", entry.key))
                    .at(&entry.key_span)
                    .help("it only configures tasks; declare each one under its own name"));
            }
            let matcher = glob_matcher(&block.key).map_err(|error| error.at(&block.key_span))?;
            self.tasks.patterns.push(TaskPattern {
                block: block.clone(),
                matcher: (!block.key.contains(PLACEHOLDER)).then_some(matcher),
                sample: None,
                unused: keys.iter().cloned().collect(),
            });
        }
        Ok(())
    }

    /// Applies the patterns to each task that has not met them yet.
    pub fn apply_patterns(&mut self) -> Result<()> {
        if self.tasks.patterns.is_empty() {
            return Ok(());
        }
        let registered = self.tasks.since(0).filter(|task| task.is_registered());
        let tasks = Vec::from_iter(registered.cloned());
        tasks
            .iter()
            .try_for_each(|task| self.apply_patterns_to(task))
    }

    pub(super) fn apply_patterns_to(&mut self, task: &Arc<Task>) -> Result<()> {
        if self.tasks.patterns.is_empty()
            || task.edit(|state| std::mem::replace(&mut state.in_block.patterns, true))
        {
            return Ok(());
        }
        let (variant, short) = (task.state().variant, short_name(task.name()));
        let fits = |glob: &GlobMatcher| glob.is_match(short) || glob.is_match(&**task.name());
        for pattern in &mut self.tasks.patterns {
            let is_match = match (&pattern.matcher, variant) {
                (Some(matcher), _) => fits(matcher),
                (None, Some(variant)) => {
                    let title = &self.variants[variant].title;
                    fits(&glob_matcher(
                        &pattern.block.key.replace(PLACEHOLDER, title),
                    )?)
                }
                (None, None) => false,
            };
            if !is_match {
                continue;
            }
            if pattern.sample.is_none() || task.has_action() {
                pattern.sample = Some(Arc::clone(task));
            }
            for entry in pattern.block.node.as_table()? {
                if takes_key(&task.state(), &entry.key) {
                    task.edit(|state| bind_key(task, state, entry, &self.dirs.dir))?;
                    pattern.unused.retain(|unused| unused.key != entry.key);
                }
            }
            // `depends-on = "lintSetup"` under `lint*` is not meant for that task itself.
            let is_self = |to: &EdgeTarget| matches!(to, EdgeTarget::Named(it) if it == short);
            task.edit(|state| state.edges.retain(|edge| !is_self(&edge.target)));
        }
        Ok(())
    }

    /// Whether a pattern in the project's own file has a key that no task has taken so far. A shared
    /// one may be meant for other projects.
    pub fn has_unused_pattern(&self) -> bool {
        self.unused_patterns().next().is_some()
    }

    /// Warns of patterns that match nothing, and fails on a key that no matching task has.
    pub fn report_unused_patterns(&mut self) -> Result<()> {
        let mut warnings = Vec::new();
        for pattern in self.unused_patterns() {
            if let Some((task, entry)) = pattern.sample.as_ref().zip(pattern.unused.first()) {
                return Err(unknown_task_key(task, &task.state(), entry));
            }
            let Entry { key, key_span, .. } = &pattern.block;
            let message = format!("this block has no effect, since no task matches `{key}`");
            warnings.push(Error::new(message).at(key_span));
        }
        self.warnings.extend(warnings);
        Ok(())
    }

    fn unused_patterns(&self) -> impl Iterator<Item = &TaskPattern> {
        let patterns = self.tasks.patterns.iter();
        patterns.filter(|it| !it.unused.is_empty() && self.dirs.is_own_file(&it.block.key_span))
    }
}
