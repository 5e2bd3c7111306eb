//! Resolves declared dependencies to a graph with one version of each module, by Gradle's rules.
//!
//! Two steps take turns until nothing changes: `walk` builds the graph that the current choice of
//! versions gives, and `choose` picks each module's version from the requests in that graph. So
//! what an evicted version asked for has no say in the result, and neither has the order of
//! declarations or downloads. A failure counts only if it is still in the final graph.
//!
//! `maven` makes the same kind of graph by Maven's rules.

mod choose;
mod libraries;
mod maven;
mod order;
mod outline;
mod report;
mod sources;
mod walk;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use choose::Choice;
use libraries::Wanted;
pub use libraries::{Item, Library};
pub use maven::{Managed, Management, MavenRequest, Member, Scope, Scoped};
pub use outline::{Link, Origin, Vertex};

use crate::memo::Memo;
use crate::metadata::{Component, Loader, Machine, Variant};
use crate::model::Exclusions;
use crate::{
    Client, Consumer, Coordinates, Dependency, Error, Exclusion, ModuleId, Replacements,
    Repository, Result, Version,
};

/// Each round reaches one level deeper, so this also bounds the depth of a graph.
const MAX_ROUNDS: usize = 500;

/// One entry in a project's dependencies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Declared {
    /// A module from a repository.
    Module(Box<Dependency>),
    /// Another project, by its key in [`Request::projects`].
    Project {
        /// The project.
        path: String,
        /// Modules left out below it.
        exclusions: Vec<Exclusion>,
        /// Which of its jars is wanted, if not the main one.
        classifier: Option<String>,
    },
    /// A local jar.
    File(PathBuf),
}

impl From<Dependency> for Declared {
    fn from(dependency: Dependency) -> Self {
        Self::Module(Box::new(dependency))
    }
}

/// One class path to resolve.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The path of the project that asks.
    pub root: String,
    /// What it declares.
    pub declared: Vec<Declared>,
    /// What other projects pass on to it, by path.
    pub projects: BTreeMap<String, Vec<Declared>>,
    /// Which variants suit it.
    pub consumer: Consumer,
    /// Modules left out everywhere.
    pub exclusions: Vec<Exclusion>,
    /// Modules that a project stands in for, whatever version is asked.
    pub substitutions: BTreeMap<ModuleId, String>,
    /// Modules that are taken in place of others.
    pub replacements: Replacements,
    /// Versions from a lock file, which ranges use in place of a repository's list.
    pub locked: BTreeSet<Coordinates>,
}

/// Resolves against one list of repositories, and remembers the metadata that it reads.
pub struct Resolver<'a> {
    loader: Loader<'a>,
    boms: Memo<Coordinates, Arc<maven::Table>>,
}

/// A resolved class path, possibly with failed edges.
pub struct Graph {
    /// The root first, then in the order of discovery.
    nodes: Vec<Node>,
    choices: Choices,
    /// The class path, in order.
    files: Vec<Wanted>,
}

type Choices = BTreeMap<ModuleId, Choice>;
type NodeId = usize;
const ROOT: NodeId = 0;

struct Node {
    subject: Subject,
    /// What every path to this node excludes.
    exclusions: Exclusions,
    /// An enforced platform, whose versions are forced.
    enforced: bool,
    /// The node before this one on a shortest path from the root.
    parent: Option<NodeId>,
    edges: Vec<Edge>,
}

#[derive(Clone)]
enum Subject {
    Project(String),
    Module {
        component: Arc<Component>,
        variant: usize,
    },
}

struct Edge {
    declared: Declared,
    /// `None` for a file or a constraint.
    target: Option<Result<NodeId>>,
}

impl Node {
    fn module(&self) -> Option<(&Component, &Variant)> {
        match &self.subject {
            Subject::Module { component, variant } => {
                Some((component, &component.variants[*variant]))
            }
            Subject::Project(_) => None,
        }
    }
}

impl Edge {
    fn dependency(&self) -> Option<&Dependency> {
        match &self.declared {
            Declared::Module(dependency) => Some(dependency),
            _ => None,
        }
    }

    fn classifier(&self) -> Option<String> {
        match &self.declared {
            Declared::Module(dependency) => dependency.artifact.as_ref()?.classifier(),
            Declared::Project { classifier, .. } => classifier.clone(),
            Declared::File(_) => None,
        }
    }

    fn node(&self) -> Option<NodeId> {
        self.target.as_ref()?.as_ref().ok().copied()
    }
}

impl<'a> Resolver<'a> {
    /// Repositories are asked in order.
    pub fn new(client: &'a Client<'a>, repositories: Vec<Repository>) -> Self {
        Self {
            loader: Loader::new(client, repositories),
            boms: Memo::new(),
        }
    }

    /// Reads POMs with the profiles that Maven would activate on a machine.
    #[must_use]
    pub fn on(mut self, machine: Machine) -> Self {
        self.loader.machine = Some(Arc::new(machine));
        self
    }

    /// Works out the graph. Modules that fail are marked in it; see [`Graph::check`].
    pub fn resolve(&self, request: &Request) -> Result<Graph> {
        let mut choices = Choices::new();
        let mut history: Vec<BTreeMap<ModuleId, Result<Version>>> = Vec::new();
        let mut floors = BTreeMap::new();
        for _ in 0..=MAX_ROUNDS {
            let nodes = walk::walk(request, &choices, &self.loader);
            let next = choose::choose_all(request, &nodes, &floors, &self.loader);
            let state = versions(&next);
            if state == versions(&choices) {
                let mut graph = Graph {
                    nodes,
                    choices: next,
                    files: Vec::new(),
                };
                graph.files = graph.wanted_files();
                return Ok(graph);
            }
            if let Some(start) = history.iter().position(|earlier| *earlier == state) {
                floors.extend(break_cycle(&nodes, &history[start..]));
                history.clear();
            }
            history.push(state);
            choices = next;
        }
        Err(Error::Unresolvable(format!(
            "the dependencies of {} are more than {MAX_ROUNDS} levels deep, or their \
             versions never settle",
            request.root
        )))
    }
}

fn versions(choices: &Choices) -> BTreeMap<ModuleId, Result<Version>> {
    choices
        .iter()
        .map(|(module, choice)| (module.clone(), choice.version.clone()))
        .collect()
}

/// Versions go round in a circle when an old version leads to a request for a newer one, which in
/// turn drops that request. As in Gradle, the newer one stays: this picks the wavering module that
/// is nearest to the root, with its highest version.
fn break_cycle(
    nodes: &[Node],
    cycle: &[BTreeMap<ModuleId, Result<Version>>],
) -> Option<(ModuleId, Version)> {
    let mut wavering = BTreeSet::new();
    for (id, node) in nodes.iter().enumerate() {
        let depth = std::iter::successors(Some(id), |&id| nodes[id].parent).count();
        for Dependency { module, .. } in node.edges.iter().filter_map(Edge::dependency) {
            let seen: BTreeSet<_> = cycle
                .iter()
                .filter_map(|state| state.get(module)?.as_ref().ok())
                .collect();
            wavering.extend(
                seen.last()
                    .filter(|_| seen.len() > 1)
                    .map(|&highest| (depth, module, highest)),
            );
        }
    }
    wavering
        .first()
        .map(|&(_, module, highest)| (module.clone(), highest.clone()))
}

impl Graph {
    /// Every module in the graph, platforms included.
    pub fn modules(&self) -> BTreeSet<&Coordinates> {
        self.nodes
            .iter()
            .filter_map(Node::module)
            .map(|(component, _)| &component.id)
            .collect()
    }

    /// Each module that a project stands in for, with the project's path.
    pub fn substituted(&self) -> BTreeMap<&ModuleId, &str> {
        let edges = self.nodes.iter().flat_map(|node| &node.edges);
        let stand_ins = edges.filter_map(|edge| match &self.nodes[edge.node()?].subject {
            Subject::Project(path) => Some((&edge.dependency()?.module, path.as_str())),
            Subject::Module { .. } => None,
        });
        stand_ins.collect()
    }

    /// Fails if any module did, naming each with a path to it, or if two modules clash.
    pub fn check(&self) -> Result<()> {
        let mut problems = Vec::new();
        let mut reported = BTreeSet::new();
        let mut providers: BTreeMap<&ModuleId, (&Coordinates, NodeId)> = BTreeMap::new();
        for (id, node) in self.nodes.iter().enumerate() {
            for edge in &node.edges {
                if let (Some(Err(error)), Some(dependency)) = (&edge.target, edge.dependency())
                    && reported.insert(&dependency.module)
                {
                    if *error == Error::Cancelled {
                        return Err(Error::Cancelled);
                    }
                    let path = path_to(&self.nodes, id);
                    let reason = dependency.reason.as_ref();
                    let reason = reason.map_or_else(String::new, |it| format!(", because {it}"));
                    problems.push(format!(
                        "{error}\n  needed by: {path} > {dependency}{reason}"
                    ));
                }
            }
            let Some((component, variant)) = node.module() else {
                continue;
            };
            // A variant that is available elsewhere only points at the real provider.
            let capabilities = variant
                .capabilities
                .iter()
                .filter(|_| !variant.files.is_empty());
            for capability in capabilities.chain([&component.id.module]) {
                let (other, other_id) = *providers.entry(capability).or_insert((&component.id, id));
                if other.module != component.id.module && !self.leads_to(other_id, id) {
                    problems.push(format!(
                        "{other} and {} both provide {capability}; exclude one of them\n  \
                         needed by: {}\n  needed by: {}",
                        component.id,
                        path_to(&self.nodes, other_id),
                        path_to(&self.nodes, id),
                    ));
                }
            }
        }
        if problems.is_empty() {
            Ok(())
        } else {
            Err(Error::Unresolvable(problems.join("\n")))
        }
    }

    /// Whether one node has moved to another.
    fn leads_to(&self, from: NodeId, to: NodeId) -> bool {
        self.relocation(from) == Some(to)
    }

    fn relocation(&self, of: NodeId) -> Option<NodeId> {
        let moved = |edge: &&Edge| {
            edge.dependency()
                .is_some_and(|d| d.role == crate::Role::Relocation)
        };
        self.nodes[of].edges.iter().find(moved)?.node()
    }
}

/// A shortest path from the root to a node.
fn path_to(nodes: &[Node], id: NodeId) -> String {
    let ancestry = std::iter::successors(Some(id), |&id| nodes[id].parent);
    let mut names: Vec<_> = ancestry.map(|id| nodes[id].subject.to_string()).collect();
    names.reverse();
    names.join(" > ")
}
