//! Words a graph for people: the whole tree, or why one module has its version.

use std::collections::{BTreeSet, HashSet};
use std::fmt::{self, Write};

use super::choose::Basis;
use super::{Declared, Edge, Graph, Node, NodeId, ROOT, Subject, path_to};
use crate::{ModuleId, Role, Selector};

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Project(path) => write!(f, "project {path}"),
            Self::Module { component, .. } => component.id.fmt(f),
        }
    }
}

impl Graph {
    /// What the marks in a [`tree`](Self::tree) mean.
    pub const LEGEND: [(&str, &str); 2] = [
        (
            "(c)",
            "a constraint: it has a say in the version, but does not bring the module in",
        ),
        ("(*)", "its dependencies are listed above"),
    ];

    /// The tree in the notation of Gradle's `dependencies` task; empty if nothing is declared.
    pub fn tree(&self) -> String {
        let mut out = String::new();
        let mut listed = HashSet::from([ROOT]);
        let mut stack = vec![(self.shown_edges(ROOT).into_iter(), String::new())];
        while let Some((edges, indent)) = stack.last_mut() {
            let Some(edge) = edges.next() else {
                stack.pop();
                continue;
            };
            let (branch, stem) = if edges.len() == 0 {
                ("\\--- ", "     ")
            } else {
                ("+--- ", "|    ")
            };
            let below = edge
                .node()
                .map(|id| self.shown_edges(id))
                .unwrap_or_default();
            let repeated = !below.is_empty() && edge.node().is_some_and(|id| !listed.insert(id));
            let mark = if repeated { " (*)" } else { "" };
            let _ = writeln!(out, "{indent}{branch}{}{mark}", self.label(edge));
            if !repeated {
                let indent = format!("{indent}{stem}");
                stack.push((below.into_iter(), indent));
            }
        }
        out
    }

    /// Leaves out constraints on modules that are not in the graph, of which a BOM has hundreds.
    fn shown_edges(&self, id: NodeId) -> Vec<&Edge> {
        let idle = |edge: &Edge| {
            (edge.dependency()).is_some_and(|d| {
                d.role == Role::Constraint && !self.choices.contains_key(&d.module)
            })
        };
        self.nodes[id]
            .edges
            .iter()
            .filter(|edge| !idle(edge))
            .collect()
    }

    fn label(&self, edge: &Edge) -> String {
        let dependency = match &edge.declared {
            Declared::Module(dependency) => dependency,
            Declared::Project {
                path, classifier, ..
            } => {
                let jar = classifier.as_ref().map(|name| format!(" ({name})"));
                return format!("project {path}{}", jar.unwrap_or_default());
            }
            Declared::File(path) => {
                return format!("file {}", path.file_name().unwrap_or_default().display());
            }
        };
        let mut label = dependency.to_string();
        let target = edge.node().map(|id| &self.nodes[id].subject);
        let chosen = match target {
            Some(Subject::Module { component, .. }) => Some(&component.id.version),
            _ => (self.choices.get(&dependency.module)).and_then(|each| each.version.as_ref().ok()),
        };
        let is_other = |subject: &&Subject| match subject {
            Subject::Module { component, .. } => component.id.module != dependency.module,
            Subject::Project(_) => true,
        };
        if let Some(subject) = target.filter(is_other) {
            let _ = write!(label, " -> {subject}");
        } else if let Some(chosen) = chosen
            && dependency.version.required().and_then(Selector::exact) != Some(chosen)
        {
            let _ = write!(label, " -> {chosen}");
        }
        // Such a feature often needs the module itself, which would read as a cycle.
        for feature in &dependency.capabilities {
            let own = format!("{}-", dependency.module.name());
            let _ = write!(label, " ({})", feature.name().trim_start_matches(&own));
        }
        match (&edge.target, dependency.role) {
            (Some(Err(_)), _) => label + " FAILED",
            (_, Role::Constraint) => label + " (c)",
            _ => label,
        }
    }

    /// For each module whose `group:name` contains `query`: its version, why, and who asks for what.
    pub fn explain(&self, query: &str) -> Vec<String> {
        let substituted = self.substituted();
        let modules: BTreeSet<_> = self
            .choices
            .keys()
            .chain(substituted.keys().copied())
            .collect();
        let matching = modules
            .into_iter()
            .filter(|module| module.to_string().contains(query));
        let explain = |module| {
            let verdict = match substituted.get(module) {
                Some(project) => format!("{module}\n  replaced by project {project}\n"),
                None => self.verdict(module),
            };
            verdict + &self.requests(module)
        };
        matching.map(explain).collect()
    }

    fn verdict(&self, module: &ModuleId) -> String {
        let Some(choice) = self.choices.get(module) else {
            return String::new();
        };
        let version = match &choice.version {
            Ok(version) => version,
            Err(error) => return format!("{module} FAILED\n  {error}\n"),
        };
        let why = match choice.basis {
            Basis::Agreed => "it meets every request",
            Basis::Conflict => "it is the highest of the versions requested",
            Basis::Constraint => "a constraint or platform asks for it",
            Basis::Forced => "it is forced",
            Basis::Strict => "it is asked for strictly",
            Basis::Preferred => "it is preferred, and nothing asks for an exact version",
            Basis::Listed => "it is the highest published version that the requests allow",
            Basis::Locked => "the lock file has it, and the requests allow it",
            Basis::Cycle => "a dependency of one of its own lower versions asks for it",
            Basis::Nearest => "it is the nearest request that every range allows",
            Basis::Managed => "`managed` or `boms` in [resolution] sets it",
        };
        let mut out = format!("{module}:{version}\n  chosen because {why}\n");
        for (component, variant) in self.nodes.iter().filter_map(Node::module) {
            if component.id.module == *module {
                let _ = writeln!(
                    out,
                    "  variant {} from {}",
                    variant.name, component.home.repository
                );
            }
        }
        out
    }

    fn requests(&self, module: &ModuleId) -> String {
        let mut rows = Vec::new();
        for (id, node) in self.nodes.iter().enumerate() {
            for asked in node
                .edges
                .iter()
                .filter_map(Edge::dependency)
                .filter(|d| d.module == *module)
            {
                let version = if asked.version.is_empty() {
                    "any".into()
                } else {
                    asked.version.to_string()
                };
                let kind = match asked.role {
                    _ if asked.force || node.enforced => " (forced)",
                    Role::Constraint => " (constraint)",
                    Role::Relocation => " (moved here)",
                    Role::Library | Role::Platform => "",
                };
                let reason = asked
                    .reason
                    .as_ref()
                    .map(|reason| format!(", because {reason}"));
                rows.push((
                    version + kind,
                    path_to(&self.nodes, id) + &reason.unwrap_or_default(),
                ));
            }
        }
        let width = rows
            .iter()
            .map(|(version, _)| version.chars().count())
            .max()
            .unwrap_or(0);
        rows.iter()
            .fold("  requests:\n".to_owned(), |out, (version, path)| {
                out + &format!("    {version:width$}  {path}\n")
            })
    }
}
