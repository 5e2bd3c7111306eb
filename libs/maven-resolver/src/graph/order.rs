//! The order of a class path, which decides between two classes of one name.
//!
//! It is Gradle's: modules come as they are first named, also by a constraint, except that each
//! comes after everything that needs it or constrains it.

use std::collections::{HashMap, HashSet, VecDeque};

use super::{Graph, NodeId, ROOT};
use crate::{Dependency, ModuleId};

impl Graph {
    /// The nodes in class path order. The variants of one module stay together.
    pub(super) fn order(&self) -> Vec<NodeId> {
        #[derive(PartialEq, Eq, Hash)]
        enum Name<'a> {
            Project(NodeId),
            Module(&'a ModuleId),
        }
        let name = |id: NodeId| self.module_of(id).map_or(Name::Project(id), Name::Module);
        let mut numbers = HashMap::new();
        let mut number = |name| {
            let next = numbers.len();
            *numbers.entry(name).or_insert(next)
        };
        let visits = self.visits();
        let last_visits: HashMap<_, _> = visits.iter().zip(0..).collect();
        let mut links = Vec::new();
        for (&id, turn) in visits.iter().zip(0..) {
            let from = number(name(id));
            for edge in &self.nodes[id].edges {
                let named = edge.dependency().map(|each| Name::Module(&each.module));
                let to = (edge.node().map(name).or(named)).map(&mut number);
                links.extend(to.filter(|_| last_visits[&id] == turn).map(|to| (from, to)));
            }
        }
        let owners = Vec::from_iter((0..self.nodes.len()).map(|id| number(name(id))));
        let mut dependents = vec![Vec::new(); numbers.len()];
        let mut members = vec![Vec::new(); numbers.len()];
        for (id, owner) in owners.into_iter().enumerate() {
            members[owner].push(id);
        }
        for (from, to) in links.into_iter().filter(|(_, to)| !members[*to].is_empty()) {
            dependents[to].push(from);
        }
        let order = dependents_first(&dependents).into_iter();
        order
            .flat_map(|owner| std::mem::take(&mut members[owner]))
            .collect()
    }

    /// The nodes as Gradle visits them, breadth first. It takes the version that is asked for first,
    /// and goes to the module again once something asks for the version that wins.
    ///
    /// A version that lost may never have been read here, so the winner's dependencies stand in for its own.
    fn visits(&self) -> Vec<NodeId> {
        let (mut visits, mut reached) = (Vec::new(), HashSet::from([ROOT]));
        // The modules whose winning version has been asked for, and the nodes of the others.
        let mut settled = HashSet::new();
        let mut unsettled = HashMap::<&ModuleId, Vec<NodeId>>::new();
        let mut queue = VecDeque::from([(ROOT, None)]);
        while let Some((id, awaited)) = queue.pop_front() {
            if awaited.is_some_and(|module| settled.contains(module)) {
                continue;
            }
            visits.push(id);
            for edge in &self.nodes[id].edges {
                if let Some(asked) = edge.dependency().filter(|it| self.gets_its_way(it)) {
                    settled.insert(&asked.module);
                    let again = unsettled.remove(&asked.module).unwrap_or_default();
                    queue.extend(again.into_iter().map(|id| (id, None)));
                }
                if let Some(to) = edge.node().filter(|to| reached.insert(*to)) {
                    let awaited = self.module_of(to).filter(|it| !settled.contains(it));
                    if let Some(module) = awaited {
                        unsettled.entry(module).or_default().push(to);
                    }
                    queue.push_back((to, awaited));
                }
            }
        }
        visits
    }

    fn gets_its_way(&self, asked: &Dependency) -> bool {
        let chosen = self.choices.get(&asked.module);
        let chosen = chosen.and_then(|choice| choice.version.as_ref().ok());
        let both = asked.version.wanted().zip(chosen);
        both.is_none_or(|(wanted, chosen)| wanted.accepts(chosen))
    }

    fn module_of(&self, id: NodeId) -> Option<&ModuleId> {
        Some(&self.nodes[id].module()?.0.id.module)
    }
}

/// Orders nodes so that each follows its dependents, as far as cycles allow.
fn dependents_first(dependents: &[Vec<NodeId>]) -> Vec<NodeId> {
    let mut order = Vec::with_capacity(dependents.len());
    let mut entered = vec![false; dependents.len()];
    let mut stack: Vec<_> = (0..dependents.len()).rev().map(|id| (id, false)).collect();
    while let Some((id, dependents_done)) = stack.pop() {
        if dependents_done {
            order.push(id);
        } else if !std::mem::replace(&mut entered[id], true) {
            stack.push((id, true));
            stack.extend(
                dependents[id]
                    .iter()
                    .rev()
                    .map(|&dependent| (dependent, false)),
            );
        }
    }
    order
}
