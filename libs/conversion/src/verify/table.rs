//! The two builds side by side.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

/// How many differences are shown for one row.
const MAX_SHOWN: usize = 8;

/// A table of what the old tool and Tenon made of each project.
#[derive(Debug)]
pub struct Comparison {
    pub(super) old_tool: &'static str,
    pub(super) projects: Vec<(String, Vec<Row>)>,
    pub(super) leeway: Leeway,
    /// Under Tenon.
    pub(super) has_failed_tests: bool,
}

/// What does not count as a difference.
#[derive(Debug, Default)]
pub struct Leeway {
    /// Attributes that Tenon's manifests may have where the old tool's lack them.
    pub added_attributes: &'static [&'static str],
    /// Whether the files of a class path may be in another order.
    pub any_order: bool,
}

#[derive(Debug)]
pub(super) struct Row {
    label: String,
    cells: [String; 2],
    differences: Vec<String>,
}

impl Row {
    pub(super) fn new(label: &str, cells: [String; 2], differences: Vec<String>) -> Self {
        let label = label.to_owned();
        Self {
            label,
            cells,
            differences,
        }
    }
}

pub(super) fn count(number: usize, one: &str, several: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { several })
}

impl Comparison {
    /// `old_tool` heads the first column.
    pub fn new(old_tool: &'static str) -> Self {
        let projects = Vec::new();
        Self {
            old_tool,
            projects,
            leeway: Leeway::default(),
            has_failed_tests: false,
        }
    }

    /// Accepts some differences.
    pub fn with_leeway(self, leeway: Leeway) -> Self {
        Self { leeway, ..self }
    }

    /// The number of rows that differ.
    pub(super) fn differences(&self) -> usize {
        self.rows()
            .filter(|row| !row.differences.is_empty())
            .count()
    }

    fn rows(&self) -> impl Iterator<Item = &Row> {
        self.projects.iter().flat_map(|(_, rows)| rows)
    }

    /// A line for each thing that only one of the tools has.
    pub(super) fn one_sided<T: Display + Ord>(&self, [old, new]: [BTreeSet<T>; 2]) -> Vec<String> {
        let lost = old
            .difference(&new)
            .map(|each| format!("only {}: {each}", self.old_tool));
        let added = new
            .difference(&old)
            .map(|each| format!("only Tenon: {each}"));
        lost.chain(added).collect()
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |text: fn(&Row) -> &String| {
            let widths = self.rows().map(|row| text(row).chars().count());
            widths.chain([self.old_tool.len()]).max().unwrap_or(0)
        };
        let label = width(|row| &row.label);
        let (old, new) = (width(|row| &row.cells[0]), width(|row| &row.cells[1]));
        writeln!(f, "  {:label$}  {:old$}  Tenon", "", self.old_tool)?;
        for (project, rows) in &self.projects {
            writeln!(f, "{project}")?;
            for Row {
                label: name,
                cells: [left, right],
                differences,
            } in rows
            {
                let verdict = if differences.is_empty() {
                    "same"
                } else {
                    "DIFFERENT"
                };
                writeln!(f, "  {name:label$}  {left:old$}  {right:new$}  {verdict}")?;
                for difference in differences.iter().take(MAX_SHOWN) {
                    writeln!(f, "      {}", difference.replace(char::is_control, " "))?;
                }
                if differences.len() > MAX_SHOWN {
                    writeln!(f, "      and {} more", differences.len() - MAX_SHOWN)?;
                }
            }
        }
        Ok(())
    }
}
