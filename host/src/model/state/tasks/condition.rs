//! `only-if`: conditions that are tested just before a task would run.

use std::path::Path;

use tenon_plugin_protocol::Type;

use crate::config::{self, Node};
use crate::error::Result;
use crate::model::state::property::{Lazy, bind};

#[derive(Clone)]
pub(in crate::model) struct Condition(pub config::Condition<Lazy>);

impl Condition {
    pub fn holds(value: Lazy) -> Self {
        Self(config::Condition::Holds(value))
    }

    pub fn parse(node: &Node, dir: &Path) -> Result<Self> {
        let text = |template| Lazy::Text(Box::new(template));
        config::Condition::parse(node, &text, &|path| bind(path, &Type::Path, dir)).map(Self)
    }
}
