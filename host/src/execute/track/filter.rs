//! The include and exclude patterns of a tree, compiled once for all tasks that share them.

use std::path::Path;
use std::sync::Arc;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use parking_lot::RwLock;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::execute::codec::{bytes_of, put_run};
use crate::plan::Tree;

pub struct Filter {
    include: GlobSet,
    exclude: GlobSet,
    /// The include patterns' texts, which tell where no match can be.
    patterns: Vec<String>,
}

/// Whether the include patterns lead into a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    No,
    Maybe,
    /// A pattern spells the folder out, so it is entered even if walks otherwise pass it by.
    Named,
}

#[derive(Default)]
pub struct Filters(RwLock<FxHashMap<Vec<u8>, Arc<Filter>>>);

/// A tree's patterns as bytes.
pub fn put_patterns(out: &mut Vec<u8>, tree: &Tree<'_>) {
    for (sign, patterns) in [(b'+', &tree.include), (b'-', &tree.exclude)] {
        for pattern in patterns {
            out.push(sign);
            put_run(out, pattern.as_bytes());
        }
    }
}

impl Filters {
    pub fn of(&self, tree: &Tree<'_>) -> Result<Arc<Filter>> {
        let mut key = Vec::new();
        put_patterns(&mut key, tree);
        if let Some(filter) = self.0.read().get(&key) {
            return Ok(Arc::clone(filter));
        }
        let filter = Arc::new(Filter {
            include: compile(&tree.include)?,
            exclude: compile(&tree.exclude)?,
            patterns: tree.include.iter().map(|&text| text.to_owned()).collect(),
        });
        self.0.write().insert(key, Arc::clone(&filter));
        Ok(filter)
    }
}

fn compile(patterns: &[&str]) -> Result<GlobSet> {
    let invalid = |error: globset::Error| Error::new(format!("invalid file pattern: {error}"));
    let mut set = GlobSetBuilder::new();
    for pattern in patterns {
        set.add(
            GlobBuilder::new(pattern)
                .literal_separator(true)
                .build()
                .map_err(invalid)?,
        );
    }
    set.build().map_err(invalid)
}

impl Filter {
    pub fn includes(&self, relative: &Path) -> bool {
        self.include.is_empty() || self.include.is_match(relative)
    }

    pub fn excludes(&self, relative: &Path) -> bool {
        !self.exclude.is_empty() && self.exclude.is_match(relative)
    }

    pub fn reach(&self, dir: &Path) -> Reach {
        let each = self
            .patterns
            .iter()
            .map(|pattern| reach(pattern, bytes_of(dir)));
        each.max().unwrap_or(Reach::Maybe)
    }
}

fn reach(pattern: &str, dir: &[u8]) -> Reach {
    let mut parts = pattern.split('/');
    let mut reach = Reach::Named;
    for name in dir.split(|&byte| byte == b'/') {
        match parts.next() {
            // Alternatives and classes may hold slashes, so the parts no longer line up.
            Some(part) if part == "**" || part.contains(['{', '[', '\\']) => return Reach::Maybe,
            Some(part) if part.contains(['*', '?']) => reach = Reach::Maybe,
            Some(part) if part.as_bytes() == name => {}
            _ => return Reach::No,
        }
    }
    parts.next().map_or(Reach::No, |_| reach)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walk_enters_only_folders_that_can_hold_a_match() {
        for (pattern, dir, expected) in [
            ("*.txt", "node_modules", Reach::No),
            ("img/**", "src", Reach::No),
            ("img/*.png", "img/old", Reach::No),
            ("img/**", "img/old", Reach::Maybe),
            ("*/gen/*.h", "lib/gen", Reach::Maybe),
            ("{a/b,c}/*.h", "a/b", Reach::Maybe),
            ("build/gen/**", "build", Reach::Named),
        ] {
            assert_eq!(
                reach(pattern, dir.as_bytes()),
                expected,
                "{pattern} in {dir}"
            );
        }
    }
}
