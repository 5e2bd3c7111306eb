//! The source jars of a graph's modules.

use std::collections::HashMap;
use std::path::PathBuf;

use super::{Graph, Node, Resolver};
use crate::metadata::{Component, VariantFile};
use crate::{Coordinates, Result};

impl Resolver<'_> {
    /// Fetches the source jar of each module that is `wanted`. A module may well have none.
    pub fn source_jars(
        &self,
        graph: &Graph,
        wanted: impl Fn(&Coordinates) -> bool,
    ) -> HashMap<Coordinates, Result<Option<PathBuf>>> {
        let modules = graph.nodes.iter().filter_map(Node::module);
        let modules = HashMap::<_, _>::from_iter(modules.map(|(it, _)| (&it.id, it)));
        let modules = Vec::from_iter(modules.into_values().filter(|it| wanted(&it.id)));
        let fetch = |&component: &&Component| {
            let file = VariantFile {
                candidates: vec![component.file_name(Some("sources"), "jar")],
                optional: true,
            };
            (component.id.clone(), self.loader.file(component, &file))
        };
        (self.loader.client.each(&modules, fetch).into_iter()).collect()
    }
}
