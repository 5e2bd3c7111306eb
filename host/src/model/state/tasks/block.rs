//! The `[tasks]` block, whose entries declare tasks or configure those of plugins.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use tenon_plugin_protocol::{Assignment, EdgeKind, Field, Role, Type, Value};

use super::condition::Condition;
use super::patterns::is_pattern;
use super::settings::{Author, Edge, EdgeTarget, TaskState};
use super::table::invalid_name;
use super::{Task, TaskType};
use crate::config::{Entry, Node, NodeValue, Table};
use crate::error::{Error, Result};
use crate::model::state::artifacts::{ArtifactStep, Port, StepKind};
use crate::model::state::ids::VariantId;
use crate::model::state::names::is_qualified;
use crate::model::state::project::ProjectState;
use crate::model::state::property::{Assigned, Lazy, Rank, bind, unknown_key};
use crate::suggest::near;

/// Stands for a variant's name in a task's name.
pub(in crate::model) const PLACEHOLDER: &str = "{Variant}";
/// The type of a task that has a `command` or a `script`.
const IMPLIED_TYPE: &str = "exec";
/// The field whose text is a program, which values reach through its environment only.
const VERBATIM_FIELD: &str = "script";
const EDGES: [(&str, EdgeKind); 4] = [
    ("depends-on", EdgeKind::DependsOn),
    ("must-run-after", EdgeKind::MustRunAfter),
    ("should-run-after", EdgeKind::ShouldRunAfter),
    ("finalized-by", EdgeKind::FinalizedBy),
];
const STEPS: [(&str, StepKind); 3] = [
    ("creates", StepKind::Create),
    ("transforms", StepKind::Transform),
    ("appends", StepKind::Append),
];
const COMMON_KEYS: [&str; 7] = [
    "type",
    "enabled",
    "only-if",
    "group",
    "description",
    "timeout",
    "cache",
];

/// What the project's files say under one name in `[tasks]`.
pub(in crate::model) struct TaskBlocks<'a> {
    pub name: &'a str,
    /// One for each layer that has the name.
    entries: Vec<&'a Entry>,
}

impl<'a> TaskBlocks<'a> {
    pub fn all_in(layers: &'a [Arc<Table>]) -> Vec<Self> {
        let mut blocks = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        let tables = layers.iter().filter_map(|layer| layer.table("tasks").ok()?);
        for entry in tables.flatten().filter(|entry| !is_pattern(&entry.key)) {
            blocks.entry(&*entry.key).or_default().push(entry);
        }
        let each = blocks.into_iter();
        each.map(|(name, entries)| TaskBlocks { name, entries })
            .collect()
    }

    /// Whether they stand for one task in each variant.
    pub fn is_template(&self) -> bool {
        self.name.contains(PLACEHOLDER)
    }

    /// Whether they make sense with no plugin's task to configure. If so, they keep their name for a
    /// task of the project's own, and a qualified task gives way.
    pub fn declare_a_task(&self) -> bool {
        let tables = self
            .entries
            .iter()
            .filter_map(|entry| entry.node.as_table().ok());
        let keys = tables.flatten().map(|entry| &*entry.key);
        let has = |wanted: &dyn Fn(&str) -> bool| keys.clone().any(wanted);
        if has(&|key| ["type", "command", VERBATIM_FIELD].contains(&key)) {
            return true;
        }
        let is_edge = |key: &str| EDGES.iter().any(|(edge, _)| *edge == key);
        let needs_action = has(&|key| !is_edge(key) && !COMMON_KEYS.contains(&key));
        // A group with no edges does nothing, so these keys can only be meant for another task.
        let only_switches = !has(&is_edge) && has(&|key| !["group", "description"].contains(&key));
        !(needs_action || only_switches)
    }
}

impl ProjectState {
    /// Declares the tasks that have `{Variant}` in their names, and for `main` all others too.
    pub fn declare_for_variant(&mut self, id: VariantId, layers: &[Arc<Table>]) -> Result<()> {
        let title = self.variants[id].title.clone();
        for blocks in TaskBlocks::all_in(layers) {
            if blocks.is_template() {
                self.declare(&blocks.name.replace(PLACEHOLDER, &title), &blocks, Some(id))?;
            } else if title.is_empty() {
                self.declare(blocks.name, &blocks, Some(id))?;
            }
        }
        Ok(())
    }

    /// Declares the task of this name, or configures the one that a plugin has registered.
    pub fn declare(
        &mut self,
        name: &str,
        blocks: &TaskBlocks<'_>,
        variant: Option<VariantId>,
    ) -> Result<()> {
        let Some(header) = blocks.entries.last().map(|entry| &entry.key_span) else {
            return Ok(());
        };
        if is_qualified(name) && self.tasks.registered(name).is_none() {
            return Err(invalid_name(name)
                .at(header)
                .note("with a `/` it would configure a plugin's task, but none has this name"));
        }
        if variant.is_some() && !blocks.declare_a_task() {
            self.tasks.settle_short_name(name);
        }
        let is_new = self.tasks.get(name).is_none();
        let task = self.tasks.mention(name).map_err(|error| error.at(header))?;
        let mut asked = None;
        for entry in &blocks.entries {
            asked = self.type_in(entry.node.as_table()?, &task)?.or(asked);
        }
        task.edit(|state| {
            if !state.is_registered() || (asked.is_some() && state.ty.is_none()) {
                state.author = Author::File(header.clone());
                state.variant = variant.or(state.variant);
                state.set_type(asked);
            }
        });
        self.apply_patterns_to(&task)?;
        for entry in &blocks.entries {
            for key in entry.node.as_table()? {
                match STEPS.iter().find(|(known, _)| *known == key.key) {
                    Some((_, kind)) => self
                        .declare_step(&task, *kind, &key.node, variant)
                        .map_err(|error| error.at(&key.node.span))?,
                    None => task.edit(|state| bind_key(&task, state, key, &self.dirs.dir))?,
                }
            }
        }
        // A plugin may have a template's task in some variants only.
        if !task.has_action() && (!blocks.is_template() || self.variants.is_plain()) {
            let warning = self.idle_setting(&task, blocks, is_new);
            self.warnings.extend(warning);
        }
        Ok(())
    }

    /// The warning for a group's blocks, if they set something that has no effect on it.
    fn idle_setting(&self, task: &Task, blocks: &TaskBlocks<'_>, is_new: bool) -> Option<Error> {
        let (name, last) = (task.name(), blocks.entries.last()?);
        if is_new && !blocks.declare_a_task() {
            let others = self.tasks.since(0).map(|other| other.name());
            let similar = near(name, others.filter(|other| *other != name));
            // A shared block may be meant for the projects that have such a task.
            let is_odd = self.dirs.is_own_file(&last.key_span)
                || similar.iter().any(|other| other.len() <= name.len() + 1);
            let message = format!("this block has no effect, since no plugin has a task `{name}`");
            return is_odd.then(|| {
                Error::new(message)
                    .at(&last.key_span)
                    .suggest(name, similar)
            });
        }
        let block = last.node.as_table().ok()?;
        let key = block.entry("timeout").or(block.entry("cache"))?;
        let message = format!(
            "`{}` has no effect, since task `{name}` only groups others",
            key.key
        );
        Some(
            Error::new(message)
                .at(&key.key_span)
                .help("set it on the tasks that do the work"),
        )
    }

    /// The type that a block asks for, if the task needs one.
    fn type_in(&self, block: &Table, task: &Task) -> Result<Option<TaskType>> {
        let own = task.state().ty.clone();
        let implying = block.get("command").or(block.get(VERBATIM_FIELD));
        let (name, node) = match (block.get("type"), implying) {
            (Some(node), _) => (node.as_str()?, node),
            (None, Some(node)) if own.is_none() => (IMPLIED_TYPE, node),
            (None, _) => return Ok(None),
        };
        let ty = (self.tasks.type_named(name)).map_err(|error| error.at(&node.span))?;
        if !own.is_some_and(|own| own.is(&ty.plugin, ty.key)) {
            task.check_untyped().map_err(|error| {
                error
                    .at(&node.span)
                    .help("drop `type` to configure that task, or pick another name")
            })?;
        }
        Ok(Some(ty.clone()))
    }

    fn declare_step(
        &mut self,
        task: &Arc<Task>,
        kind: StepKind,
        node: &Node,
        variant: Option<VariantId>,
    ) -> Result<()> {
        let name = node.as_str()?;
        let Some(variant) = variant else {
            return Err(Error::new(format!(
                "artifact `{name}` belongs to a variant, and task `{}` does not",
                task.name()
            ))
            .help(format!("put `{PLACEHOLDER}` in the task's name")));
        };
        if task.spec().is_none() {
            return Err(Error::new(format!(
                "task `{}` has no action to write artifact `{name}` with",
                task.name()
            )));
        }
        // Wiring gives the real path. Until then this marks the task as having one.
        let earlier = task.edit(|state| state.extras().output.replace(Lazy::Concat(Vec::new())));
        if earlier.is_some() {
            return Err(Error::new(
                "a task takes one of `creates`, `transforms` and `appends`",
            ));
        }
        let port = || Port {
            task: Arc::clone(task),
            field: None,
        };
        let step = ArtifactStep {
            input: (kind == StepKind::Transform).then(port),
            output: Some(port()),
            span: Some(node.span.clone()),
            ..ArtifactStep::new(kind)
        };
        self.add_step(variant, name, step, None)
    }
}

/// Whether [`bind_key`] knows this key for the task.
pub(super) fn takes_key(state: &TaskState, key: &str) -> bool {
    COMMON_KEYS.contains(&key)
        || EDGES.iter().any(|(edge, _)| *edge == key)
        || state.fields().iter().any(|field| field.name == key)
}

pub(super) fn bind_key(
    task: &Task,
    state: &mut TaskState,
    entry: &Entry,
    dir: &Path,
) -> Result<()> {
    let (key, node) = (&*entry.key, &entry.node);
    if let Some((_, kind)) = EDGES.iter().find(|(known, _)| *known == key) {
        for item in node.items() {
            state.edges.push(Edge {
                kind: *kind,
                target: EdgeTarget::Named(item.as_str()?.to_owned()),
                span: Some(item.span.clone()),
            });
        }
        return Ok(());
    }
    match key {
        "type" => {}
        "enabled" => {
            state.extras().enabled = Some((bind(node, &Type::Bool, dir)?, Some(node.span.clone())));
            state.in_block.enabled = true;
        }
        "only-if" => {
            let conditions = node
                .items()
                .iter()
                .map(|item| Condition::parse(item, dir))
                .collect::<Result<Vec<_>>>()?;
            state.extras().conditions.extend(conditions);
        }
        "group" => {
            state.extras().group = Some(node.as_str()?.to_owned());
            state.in_block.group = true;
        }
        "description" => {
            state.extras().description = Some(node.as_str()?.to_owned());
            state.in_block.description = true;
        }
        "timeout" => {
            state.extras().timeout = Some(timeout(node)?);
            state.in_block.timeout = true;
        }
        "cache" => {
            state.cache = Some(node.as_bool()?);
            state.in_block.cache = true;
        }
        _ => {
            let fields = state.fields();
            let field = fields
                .iter()
                .find(|field| field.name == key)
                .ok_or_else(|| unknown_task_key(task, state, entry))?;
            // A higher layer adds to a lower one's map, and replaces anything else.
            let extends = matches!(field.ty, Type::Map(_))
                && state
                    .assigned(key)
                    .any(|lower| lower.rank == Rank::Declared);
            let how = if extends {
                Assignment::Add
            } else {
                Assignment::Set
            };
            let assigned = Assigned {
                how,
                rank: Rank::Declared,
                lazy: bind_field(node, field, dir)?,
                span: Some(node.span.clone()),
            };
            state.params.push((key.to_owned(), assigned));
        }
    }
    Ok(())
}

pub(super) fn unknown_task_key(task: &Task, state: &TaskState, entry: &Entry) -> Error {
    let fields = state.fields().iter().map(|field| field.name.as_str());
    let implying = ["command", VERBATIM_FIELD]
        .into_iter()
        .filter(|_| state.ty.is_none());
    let known = fields
        .chain(implying)
        .chain(EDGES.map(|(key, _)| key))
        .chain(STEPS.map(|(key, _)| key))
        .chain(COMMON_KEYS);
    let error = unknown_key(entry, &format!("task `{}`", task.name()), known);
    let error = match ["command", VERBATIM_FIELD].contains(&&*entry.key) {
        true => error.help(format!(
            "`{}` has an action already; put the {} in a task of its own, and name that in \
                 `depends-on` or `finalized-by` here",
            task.name(),
            entry.key
        )),
        false => error,
    };
    match (&state.ty, &state.author) {
        (None, _) => {
            error.note("the task has no `type`, `command` or `script`, so it only groups others")
        }
        (Some(_), Author::Plugin(plugin)) => error.note(format!(
            "plugin `{}` has a task of this name, which this block configures",
            plugin.id()
        )),
        _ => error,
    }
}

fn bind_field(node: &Node, field: &Field, dir: &Path) -> Result<Lazy> {
    match &node.value {
        NodeValue::Text(text) if field.name == VERBATIM_FIELD && field.ty == Type::Text => {
            Ok(Lazy::Checked(Value::Text(text.to_string())))
        }
        NodeValue::Text(_) if field.role == Role::OutputPaths => {
            Ok(Lazy::Concat(vec![bind(node, &Type::Path, dir)?]))
        }
        _ => bind(node, &field.ty, dir),
    }
}

fn timeout(node: &Node) -> Result<Duration> {
    let duration = match &node.value {
        NodeValue::Int(seconds) => u64::try_from(*seconds).ok().map(Duration::from_secs),
        _ => humantime::parse_duration(node.as_str()?).ok(),
    };
    let invalid = || {
        node.error("this is not a length of time")
            .help("write a number of seconds, or the like of \"500ms\", \"30s\" or \"2m\"")
    };
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or_else(invalid)
}
