//! Test results from JUnit XML. Tools name a test's repetitions and parameters differently, so the
//! results are counted for each method.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use walkdir::WalkDir;

use super::{Comparison, Row};

/// The results of a project's tests, by `class.method`.
#[derive(Debug, Default)]
pub struct Tests(BTreeMap<String, Counts>);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Counts {
    all: usize,
    skipped: usize,
    failed: usize,
}

/// Which of a test's names the old tool puts into its reports.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Naming {
    /// That of its method.
    Method,
    /// The one for people to read.
    Shown,
}

impl Tests {
    /// Reads each `TEST-*.xml` in or below some folders, which need not exist.
    pub fn read(
        folders: impl IntoIterator<Item = impl AsRef<Path>>,
        naming: Naming,
    ) -> Result<Self> {
        let is_report = |name: &str| name.starts_with("TEST-") && name.ends_with(".xml");
        let entries = folders.into_iter().flat_map(|folder| {
            // TestNG writes a second copy of its results into this folder.
            WalkDir::new(folder)
                .into_iter()
                .filter_entry(|entry| entry.file_name() != "junitreports")
        });
        let reports = entries
            .flatten()
            .filter(|entry| entry.file_name().to_str().is_some_and(is_report));
        let mut tests = Self::default();
        for file in BTreeSet::from_iter(reports.map(|entry| entry.into_path())) {
            let read = tests.add_report(&file, naming);
            read.with_context(|| format!("cannot read {}", file.display()))?;
        }
        Ok(tests)
    }

    /// Whether any test has failed.
    fn has_failures(&self) -> bool {
        self.total().failed > 0
    }

    fn add_report(&mut self, file: &Path, naming: Naming) -> Result<()> {
        let mut reader = Reader::from_reader(BufReader::new(File::open(file)?));
        let (mut buffer, mut undecided) = (Vec::new(), None);
        loop {
            match reader.read_event_into(&mut buffer)? {
                Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                    b"testcase" => {
                        let name = test_name(&tag, naming)?;
                        self.0.entry(name.clone()).or_default().all += 1;
                        undecided = Some(name);
                    }
                    kind @ (b"skipped" | b"failure" | b"error") => {
                        if let Some(counts) =
                            undecided.take().and_then(|name| self.0.get_mut(&name))
                        {
                            *(if kind == b"skipped" {
                                &mut counts.skipped
                            } else {
                                &mut counts.failed
                            }) += 1;
                        }
                    }
                    _ => {}
                },
                Event::Eof => return Ok(()),
                _ => {}
            }
            buffer.clear();
        }
    }

    fn total(&self) -> Counts {
        self.0.values().fold(Counts::default(), |sum, each| Counts {
            all: sum.all + each.all,
            skipped: sum.skipped + each.skipped,
            failed: sum.failed + each.failed,
        })
    }
}

fn test_name(case: &BytesStart, naming: Naming) -> Result<String> {
    let attribute = |name| -> Result<Option<String>> {
        let found = case.try_get_attribute(name)?;
        Ok(found.map(|each| String::from_utf8_lossy(&each.value).into_owned()))
    };
    let class = attribute("classname")?.unwrap_or_default();
    // Tenon's `name` is the one for people to read.
    let name = attribute("method")?
        .filter(|_| naming == Naming::Method)
        .or(attribute("name")?)
        .unwrap_or_default();
    let bare = |name: &str| {
        name.split(['(', '[', '{', ' '])
            .next()
            .unwrap_or_default()
            .to_owned()
    };
    Ok(format!("{}.{}", bare(&class), bare(&name)))
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} passed", self.all - self.skipped - self.failed)?;
        for (number, word) in [(self.skipped, "skipped"), (self.failed, "failed")] {
            if number > 0 {
                write!(f, ", {number} {word}")?;
            }
        }
        Ok(())
    }
}

impl Comparison {
    pub(super) fn tests_row(&mut self, both @ [old, new]: [&Tests; 2]) -> Row {
        self.has_failed_tests |= new.has_failures();
        let mut differences = Vec::new();
        for (name, counts) in &old.0 {
            if let Some(other) = new.0.get(name).filter(|other| *other != counts) {
                differences.push(format!(
                    "{name}: {counts} under {}, {other} under Tenon",
                    self.old_tool
                ));
            }
        }
        // Surefire reports a skipped class as one test without a name, and Tenon each of its methods.
        let is_skipped = |counts: &Counts| counts.skipped == counts.all;
        let is_compared = |(name, counts): &(&String, &Counts)| {
            let class = name.rfind('.').map_or("", |dot| &name[..=dot]);
            !(is_skipped(counts) && old.0.get(class).is_some_and(is_skipped))
        };
        let names = both.map(|tests| {
            tests
                .0
                .iter()
                .filter(is_compared)
                .map(|(name, _)| name)
                .collect()
        });
        differences.extend(self.one_sided(names));
        Row::new(
            "tests",
            both.map(|tests| tests.total().to_string()),
            differences,
        )
    }
}
