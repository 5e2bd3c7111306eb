//! Modules that a dependency leaves out of everything below it.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, ModuleId, Result};

const ANY: &str = "*";

/// A `group:name` pattern in which either part may be `*`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub struct Exclusion {
    pub(crate) group: String,
    pub(crate) module: String,
}

impl Exclusion {
    /// What `transitive = false` means.
    pub fn everything() -> Self {
        Self::new(None, None)
    }

    pub(crate) fn new(group: Option<&str>, module: Option<&str>) -> Self {
        Self {
            group: group.unwrap_or(ANY).to_owned(),
            module: module.unwrap_or(ANY).to_owned(),
        }
    }

    fn covers(&self, group: &str, module: &str) -> bool {
        (self.group == ANY || self.group == group) && (self.module == ANY || self.module == module)
    }

    /// The pattern for the modules that both patterns match, if there are any.
    fn overlap(&self, other: &Self) -> Option<Self> {
        let narrower = |a: &String, b: &String| match (a.as_str(), b.as_str()) {
            (ANY, only) | (only, ANY) => Some(only.to_owned()),
            _ => (a == b).then(|| a.clone()),
        };
        Some(Self {
            group: narrower(&self.group, &other.group)?,
            module: narrower(&self.module, &other.module)?,
        })
    }
}

/// Reads `group:name`, `group:*`, `*:name`, or a group alone.
impl FromStr for Exclusion {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let valid = |part: &str| part == ANY || !(part.is_empty() || part.contains([':', '*']));
        match text.split_once(':').unwrap_or((text, ANY)) {
            (group, module) if valid(group) && valid(module) => {
                Ok(Self::new(Some(group), Some(module)))
            }
            _ => Err(Error::at(
                format_args!("`{text}`"),
                "expected an exclusion without a version: `group:name`, `group:*` or `*:name`",
            )),
        }
    }
}

impl fmt::Display for Exclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.group, self.module)
    }
}

/// All that is excluded at one place in a graph. No pattern covers another, so equal sets of
/// modules compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Exclusions(BTreeSet<Exclusion>);

impl Exclusions {
    /// Exclusions add up along one path.
    pub(crate) fn and(&self, more: &[Exclusion]) -> Self {
        let mut all = self.clone();
        more.iter().for_each(|pattern| all.insert(pattern.clone()));
        all
    }

    /// Where two paths meet, only what both exclude stays excluded.
    pub(crate) fn shared_with(&self, other: &Self) -> Self {
        let mut shared = Self::default();
        for ours in &self.0 {
            other
                .0
                .iter()
                .filter_map(|theirs| ours.overlap(theirs))
                .for_each(|p| shared.insert(p));
        }
        shared
    }

    pub(crate) fn contains(&self, module: &ModuleId) -> bool {
        self.covers(module.group(), module.name())
    }

    pub(crate) fn is_everything(&self) -> bool {
        self.covers(ANY, ANY)
    }

    fn covers(&self, group: &str, module: &str) -> bool {
        self.0.iter().any(|pattern| pattern.covers(group, module))
    }

    fn insert(&mut self, pattern: Exclusion) {
        if !self.covers(&pattern.group, &pattern.module) {
            self.0
                .retain(|old| !pattern.covers(&old.group, &old.module));
            self.0.insert(pattern);
        }
    }
}
