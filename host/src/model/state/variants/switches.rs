//! `enabled` in `[variants]`, at a level or under a variant's name.

use std::path::Path;

use tenon_plugin_protocol::{Level, Type};

use super::{Variant, Variants};
use crate::config::Node;
use crate::error::{Error, Result};
use crate::model::state::names::glob_matcher;
use crate::model::state::property::{Lazy, bind};
use crate::source::Span;

pub(super) const KEY: &str = "enabled";

/// One `enabled` key.
#[derive(Clone)]
pub(in crate::model) struct Switch {
    subject: Subject,
    pub value: Lazy,
    pub span: Span,
}

#[derive(Clone, PartialEq)]
pub(super) enum Subject {
    Level(Level),
    /// The variants whose names match this pattern.
    Named(String),
}

impl Switch {
    pub(super) fn new(subject: Subject, node: &Node, dir: &Path) -> Result<Self> {
        Ok(Switch {
            subject,
            value: bind(node, &Type::Bool, dir)?,
            span: node.span.clone(),
        })
    }
}

impl Variants {
    /// Turns variants on and off. `values` has one for each of the levels' switches. A variant's
    /// name beats its levels, which rank as for any other value.
    pub fn switch(&mut self, values: &[bool], is_own: &dyn Fn(&Span) -> bool) -> Result<()> {
        let levels = &self.levels;
        let switches = || levels.switches.iter().zip(values);
        let at = |level: Level| {
            let subject = Subject::Level(level);
            switches().rfind(|(switch, _)| switch.subject == subject)
        };
        let by_levels = |variant: &Variant| {
            let build_type = variant.build_type_name(levels).map(str::to_owned);
            let flavors = variant.flavor_names(levels).map(str::to_owned);
            (build_type.map(Level::BuildType).into_iter())
                .chain(flavors.map(Level::Flavor))
                .chain([Level::Defaults])
                .find_map(at)
        };
        for variant in &mut self.all {
            variant.enabled = by_levels(variant).is_none_or(|(_, is_on)| *is_on);
        }
        for (switch, is_on) in switches() {
            let Subject::Named(pattern) = &switch.subject else {
                continue;
            };
            let matcher = glob_matcher(pattern).map_err(|error| error.at(&switch.span))?;
            let named = self.all.iter_mut().filter(|it| matcher.is_match(&it.name));
            let count = named.map(|variant| variant.enabled = *is_on).count();
            // A shared block may be meant for the projects that have such a variant.
            if count == 0 && is_own(&switch.span) {
                return Err(Error::new(format!("there is no variant `{pattern}`"))
                    .at(&switch.span)
                    .suggest(pattern, self.all.iter().map(|variant| &variant.name)));
            }
        }
        Ok(())
    }
}
