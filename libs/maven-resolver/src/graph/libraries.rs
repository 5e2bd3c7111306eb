//! Turns a graph into an ordered list of files, downloading them as needed.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Declared, Graph, NodeId, ROOT, Resolver, Subject, path_to};
use crate::metadata::{Component, VariantFile};
use crate::{Coordinates, Error, Result, Role};

/// One file on a class path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Library {
    /// The file, under its name in the repository.
    pub path: PathBuf,
    /// The module that it belongs to; `None` for a local jar.
    pub module: Option<Coordinates>,
}

/// One entry of a class path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// A file.
    Library(Library),
    /// A jar that a project has yet to make.
    Project {
        /// The project.
        path: String,
        /// Which of its jars it is, if not the main one.
        classifier: Option<String>,
    },
}

impl Item {
    /// The file, unless it is a project's.
    pub fn into_library(self) -> Option<Library> {
        match self {
            Self::Library(library) => Some(library),
            Self::Project { .. } => None,
        }
    }
}

/// An entry of a class path before it is fetched.
pub(super) enum Wanted {
    /// A path and a classifier.
    Project(String, Option<String>),
    Local(PathBuf),
    Published(NodeId, Arc<Component>, VariantFile),
}

impl Resolver<'_> {
    /// The files of a graph, or all of its failures.
    pub fn libraries(&self, graph: &Graph) -> Result<Vec<Library>> {
        let items = self.class_path(graph)?.into_iter();
        Ok(items.filter_map(Item::into_library).collect())
    }

    /// The same, with the projects in their places.
    pub fn class_path(&self, graph: &Graph) -> Result<Vec<Item>> {
        graph.check()?;
        let library = |path, module| Item::Library(Library { path, module });
        let fetch = |wanted: &Wanted| match wanted {
            Wanted::Project(path, classifier) => Ok(Some(Item::Project {
                path: path.clone(),
                classifier: classifier.clone(),
            })),
            Wanted::Local(path) => Ok(Some(library(path.clone(), None))),
            Wanted::Published(node, component, file) => match self.loader.file(component, file) {
                Ok(path) => Ok(path.map(|path| library(path, Some(component.id.clone())))),
                Err(error) => Err((*node, error)),
            },
        };
        let fetched = self.loader.client.each(&graph.files, fetch);
        let (mut libraries, mut problems, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for result in fetched {
            match result {
                Ok(found) => libraries.extend(found.filter(|each| seen.insert(each.clone()))),
                Err((_, Error::Cancelled)) => return Err(Error::Cancelled),
                Err((node, error)) => {
                    problems.push(format!(
                        "{error}\n  needed by: {}",
                        path_to(&graph.nodes, node)
                    ));
                }
            }
        }
        if problems.is_empty() {
            Ok(libraries)
        } else {
            Err(Error::Unresolvable(problems.join("\n")))
        }
    }
}

impl Graph {
    pub(super) fn wanted_files(&self) -> Vec<Wanted> {
        let mut artifacts = vec![Vec::new(); self.nodes.len()];
        let mut classifiers = vec![Vec::new(); self.nodes.len()];
        for node in &self.nodes {
            for edge in &node.edges {
                let Some(target) = edge.node() else { continue };
                classifiers[target].push(edge.classifier());
                // What is asked of a module that has moved is asked of its successor.
                if let Some(dependency) = edge.dependency().filter(|d| d.role != Role::Relocation) {
                    let moves = std::iter::successors(Some(target), |&id| self.relocation(id));
                    let holder = moves.take(self.nodes.len()).last().unwrap_or(target);
                    artifacts[holder].push(dependency.artifact.as_ref());
                }
            }
        }
        let mut wanted = Vec::new();
        for id in self.order() {
            let node = &self.nodes[id];
            if let Subject::Project(path) = &node.subject
                && id != ROOT
            {
                let jars = classifiers[id].iter().cloned();
                wanted.extend(jars.map(|classifier| Wanted::Project(path.clone(), classifier)));
            }
            wanted.extend(node.edges.iter().filter_map(|edge| match &edge.declared {
                Declared::File(path) => Some(Wanted::Local(path.clone())),
                _ => None,
            }));
            let Subject::Module { component, variant } = &node.subject else {
                continue;
            };
            let mut files = Vec::new();
            for artifact in &artifacts[id] {
                let asked = match artifact {
                    // `<type>pom</type>` asks for a module's dependencies alone.
                    Some(spec) if spec.extension == "pom" => Vec::new(),
                    Some(spec) => vec![component.file(spec)],
                    None => component.variants[*variant].files.clone(),
                };
                for file in asked {
                    if !files.contains(&file) {
                        files.push(file);
                    }
                }
            }
            wanted.extend(
                files
                    .into_iter()
                    .map(|file| Wanted::Published(id, component.clone(), file)),
            );
        }
        wanted
    }
}
