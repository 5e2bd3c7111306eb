//! Grows the graph from the named tasks.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tenon_plugin_protocol::{EdgeKind, Role};

use super::destroyers::order_destroyers;
use super::files::{FileRoot, Output, is_within};
use super::filter::Filters;
use super::implicit::{ProducerIndex, tool_path};
use super::inspect::{declared_outputs, inspect};
use super::node::{DraftTask, Inspection, Strength, TaskMap};
use super::planned::Planned;
use super::{order, outputs};
use crate::error::Result;
use crate::events::TaskId;
use crate::model::{EdgeCause, Model, Producer, Task};
use crate::reader::{Reader, as_reader};

struct Planner<'a> {
    model: &'a Model,
    is_left_out: &'a dyn Fn(&Task) -> bool,
    left_out: Vec<Arc<Task>>,
    nodes: Vec<DraftTask>,
    /// Each task's position in `nodes`.
    ids: TaskMap<TaskId>,
    /// How many nodes have had their edges followed.
    expanded: usize,
    /// Each finalized task with a finalizer. Those join the graph once all that is required has.
    finalizers: Vec<(TaskId, Arc<Task>, EdgeCause)>,
    has_attempts: bool,
    producers: ProducerIndex,
    /// The outputs of each task that a value has come from.
    outputs: TaskMap<Vec<Output>>,
    filters: Filters,
}

/// Plans `requests`, which holds the tasks of each name on the command line. That configures what
/// they need and leaves no other mark on the model, so the draft may be dropped for another.
pub fn draft(
    model: &Arc<Model>,
    requests: &[Vec<Arc<Task>>],
    is_left_out: &dyn Fn(&Task) -> bool,
) -> Result<Planned> {
    let mut planner = Planner {
        model,
        is_left_out,
        left_out: Vec::new(),
        nodes: Vec::new(),
        ids: TaskMap::default(),
        expanded: 0,
        finalizers: Vec::new(),
        has_attempts: false,
        producers: ProducerIndex::default(),
        outputs: TaskMap::default(),
        filters: Filters::default(),
    };
    let mut roots = Vec::new();
    for (ordinal, tasks) in requests.iter().enumerate() {
        for task in tasks {
            roots.extend(planner.add(task, true, ordinal)?.map(TaskId::index));
        }
        planner.expand()?;
    }
    planner.add_finalizers()?;
    planner.add_orderings()?;
    planner.link_planned_outputs()?;
    let Planner {
        mut nodes,
        ids,
        left_out,
        has_attempts,
        ..
    } = planner;
    order_destroyers(&mut nodes);
    let order = order::sort(&mut nodes, &roots)?;
    let mut planned = Planned::new(model, nodes, &order, &roots, ids, left_out);
    if has_attempts {
        planned.plan.mark_attempts(&planned.named);
    }
    Ok(planned)
}

impl Planner<'_> {
    /// Gives the task's position, unless it is left out.
    fn add(&mut self, task: &Arc<Task>, required: bool, ordinal: usize) -> Result<Option<TaskId>> {
        if let Some(&id) = self.ids.get(&task.key()) {
            return Ok(Some(id));
        }
        self.model.settle_name(task)?;
        if (self.is_left_out)(task) {
            self.left_out.push(Arc::clone(task));
            return Ok(None);
        }
        let id = TaskId(self.nodes.len() as u32);
        self.ids.insert(task.key(), id);
        self.nodes.push(DraftTask {
            task: Arc::clone(task),
            inspection: Inspection::default(),
            after: Vec::new(),
            finalized_by: Vec::new(),
            left_out: Vec::new(),
            required,
            ordinal,
        });
        Ok(Some(id))
    }

    fn expand(&mut self) -> Result<()> {
        while let Some(node) = self.nodes.get(self.expanded) {
            let id = TaskId(self.expanded as u32);
            as_reader(Reader::Tasks(node.task.project), || self.follow_edges(id))?;
            self.expanded += 1;
        }
        Ok(())
    }

    /// Adds the tasks that this one needs, and notes its finalizers.
    fn follow_edges(&mut self, id: TaskId) -> Result<()> {
        let node = &self.nodes[id.index()];
        let (task, required, ordinal) = (Arc::clone(&node.task), node.required, node.ordinal);
        let (inspection, producers) = inspect(self.model, &task)?;
        let (mut needs, mut attempts) = (Vec::new(), Vec::new());
        let kinds = [
            EdgeKind::DependsOn,
            EdgeKind::FinalizedBy,
            EdgeKind::Attempts,
        ];
        self.model
            .edges_of(&task, &kinds, |kind, other, cause| match kind {
                EdgeKind::DependsOn => needs.push((other, cause)),
                EdgeKind::Attempts => attempts.push((other, cause)),
                _ => self.finalizers.push((id, other, cause)),
            })?;
        let declared = needs.len();
        needs.extend(producers.into_iter().map(|Producer { task, artifact }| {
            (task, artifact.map_or(EdgeCause::Value, EdgeCause::Artifact))
        }));
        let implied = self.implied_by_paths(&task, &inspection, &needs[declared..])?;
        for (other, cause) in needs.into_iter().chain(implied) {
            match self.add(&other, required, ordinal)? {
                Some(other) => self.nodes[id.index()].link(other, Strength::Needs, cause),
                None => self.nodes[id.index()].leave_out(EdgeKind::DependsOn, &other),
            }
        }
        for (other, cause) in attempts {
            // A checkpoint does not store such edges.
            let because = || format!("task `{}` attempts others", task.path());
            self.model.ledger().mark_volatile(because);
            self.has_attempts = true;
            if let Some(other) = self.add(&other, required, ordinal)? {
                self.nodes[id.index()].link(other, Strength::Follows, cause);
            }
        }
        self.nodes[id.index()].inspection = inspection;
        Ok(())
    }

    /// The producers of those inputs that did not come from the `known` ones.
    fn implied_by_paths(
        &mut self,
        task: &Task,
        inspection: &Inspection,
        known: &[(Arc<Task>, EdgeCause)],
    ) -> Result<Vec<(Arc<Task>, EdgeCause)>> {
        for (producer, _) in known {
            (self.outputs.entry(producer.key()))
                .or_insert_with(|| declared_outputs(self.model, producer));
        }
        let explained: FxHashSet<_> = known
            .iter()
            .filter_map(|(producer, _)| self.outputs.get(&producer.key()))
            .flatten()
            .map(|output| output.path.as_os_str())
            .collect();
        let is_explained = |path: &Path| {
            !explained.is_empty()
                && path
                    .ancestors()
                    .any(|path| explained.contains(path.as_os_str()))
        };
        let dirs = self.model.dirs(task.project);
        let tool = tool_path(inspection, &dirs.dir).filter(|path| is_within(path, &dirs.root_dir));
        let mut implied = Vec::new();
        for input in inspection
            .files(Role::is_input)
            .chain(tool.as_deref().map(FileRoot::Path))
            .filter(|input| !is_explained(input.path()))
        {
            implied.extend(
                self.producers
                    .of(self.model, &self.filters, task, &input)?
                    .into_iter()
                    .map(|(producer, path)| (producer, EdgeCause::Path(path))),
            );
        }
        Ok(implied)
    }

    fn add_finalizers(&mut self) -> Result<()> {
        while !self.finalizers.is_empty() {
            for (finalized, task, cause) in std::mem::take(&mut self.finalizers) {
                if let Some(finalizer) =
                    self.add(&task, false, self.nodes[finalized.index()].ordinal)?
                {
                    self.nodes[finalized.index()].finalized_by.push(finalizer);
                    self.nodes[finalizer.index()].link(finalized, Strength::Follows, cause);
                } else {
                    self.nodes[finalized.index()].leave_out(EdgeKind::FinalizedBy, &task);
                }
                self.expand()?;
            }
        }
        Ok(())
    }

    fn add_orderings(&mut self) -> Result<()> {
        let kinds = [EdgeKind::MustRunAfter, EdgeKind::ShouldRunAfter];
        for node in &mut self.nodes {
            let task = Arc::clone(&node.task);
            let link = |kind, other: Arc<Task>, cause| {
                let strength = match kind {
                    EdgeKind::MustRunAfter => Strength::Follows,
                    _ => Strength::Prefers,
                };
                match self.ids.get(&other.key()) {
                    Some(&other) => node.link(other, strength, cause),
                    None if (self.is_left_out)(&other) => node.leave_out(kind, &other),
                    None => {}
                }
            };
            let reader = Reader::Tasks(task.project);
            as_reader(reader, || self.model.edges_of(&task, &kinds, link))?;
        }
        Ok(())
    }

    /// Refuses overlapping outputs, and links each input to the planned task that writes it.
    fn link_planned_outputs(&mut self) -> Result<()> {
        outputs::drop_those_giving_way(self.model, &mut self.nodes);
        let index = outputs::index(&self.nodes);
        outputs::refuse_overlaps(&self.nodes, &index)?;
        let exactly: FxHashMap<_, _> = index
            .all
            .iter()
            .map(|(path, id)| (path.as_os_str(), *id))
            .collect();
        let mut links = Vec::new();
        for (reader, node) in self.nodes.iter().enumerate() {
            let linked: FxHashSet<_> = node
                .after
                .iter()
                .filter(|link| link.strength == Strength::Needs)
                .map(|link| link.to)
                .collect();
            let is_new = |writer: &TaskId| writer.index() != reader && !linked.contains(writer);
            for input in node.inspection.files(Role::is_input) {
                // No outputs overlap, so an input that is exactly one of them has no other writer.
                if exactly.get(input.path().as_os_str()).is_none_or(is_new) {
                    let writers = index.writers(self.model, &self.filters, &input).into_iter();
                    links.extend(
                        writers
                            .filter(|(id, _)| is_new(id))
                            .map(|found| (reader, found)),
                    );
                }
            }
        }
        for (reader, (writer, path)) in links {
            // A task that is only there for a finalizer may never run.
            let is_certain = self.nodes[writer.index()].required;
            self.nodes[reader].link(
                writer,
                if is_certain {
                    Strength::Needs
                } else {
                    Strength::Follows
                },
                EdgeCause::Path(path),
            );
        }
        Ok(())
    }
}
