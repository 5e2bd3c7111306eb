//! Which of the workspace's classes and resources a test class can reach.
//!
//! It reaches what its class files mention, what was looked up by name while it ran, and so on from
//! there. A lookup also counts for the class that asked, which may keep the result for later tests.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::jar;

type Names = BTreeSet<String>;

/// The classes and resources that JVMs looked up by name. All are named as a jar's entries are.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Lookups {
    /// By the class that asked, and by each test class that was running.
    by_class: BTreeMap<String, Names>,
    /// What only libraries asked for, by the test class that was running, or "" between tests. A
    /// library may keep it for any later test, as Spring keeps its context.
    by_libraries: BTreeMap<String, Names>,
}

impl Lookups {
    /// Notes that `asker`, which is empty for a library, looked `name` up while these test classes ran.
    pub fn add(&mut self, name: &str, asker: &str, running: &[&str]) {
        let mut users = Vec::from_iter(running.iter().map(|class| file_of(class)));
        let table = match asker {
            "" => &mut self.by_libraries,
            _ => &mut self.by_class,
        };
        if !asker.is_empty() || users.is_empty() {
            users.push(asker.to_owned());
        }
        for user in users {
            let name = name.trim_matches('/').to_owned();
            table.entry(user).or_default().insert(name);
        }
    }

    /// Adds those of other JVMs.
    pub fn merge(&mut self, other: Lookups) {
        for (own, other) in [
            (&mut self.by_class, other.by_class),
            (&mut self.by_libraries, other.by_libraries),
        ] {
            for (user, names) in other {
                own.entry(user).or_default().extend(names);
            }
        }
    }
}

/// The outermost class around the one with this binary name. Tests are remembered by it.
pub fn outermost(class: &str) -> &str {
    class.split_once('$').map_or(class, |(outer, _)| outer)
}

fn file_of(class: &str) -> String {
    format!("{}.class", class.replace('.', "/"))
}

fn classes_named_in(name: &str, content: &[u8]) -> Vec<String> {
    if name.ends_with(".class") {
        // A class that cannot be read cannot run either.
        tenon_classfile::mentioned_names(content).unwrap_or_default()
    } else if name.starts_with("META-INF/services/") {
        let text = String::from_utf8_lossy(content);
        Vec::from_iter(text.split(['\n', '#']).map(|it| it.trim().to_owned()))
    } else {
        Vec::new()
    }
}

/// What is in the workspace's entries of a class path.
#[derive(Default)]
pub struct Contents {
    /// Several entries may have a name, and a multi-release jar has it for several releases.
    files: BTreeMap<String, Copies>,
}

/// The files of one name.
#[derive(Default)]
struct Copies {
    /// Of all their contents.
    hash: [u8; 32],
    /// The classes that they name.
    mentions: Vec<String>,
}

impl Contents {
    /// Adds a folder or a jar. Only what is read `with_mentions` can be asked what is [affected](Self::affected).
    pub fn add(&mut self, entry: &Path, with_mentions: bool) -> Result<()> {
        for (name, content) in jar::read(entry)? {
            let versioned = name.strip_prefix("META-INF/versions/");
            let plain = versioned.and_then(|rest| Some(rest.split_once('/')?.1));
            let name = plain.unwrap_or(&name);
            let copies = self.files.entry(name.to_owned()).or_default();
            copies.hash = blake3::keyed_hash(&copies.hash, &content).into();
            if with_mentions {
                copies.mentions.extend(classes_named_in(name, &content));
            }
        }
        Ok(())
    }

    /// A hash for each name.
    pub fn hashes(&self) -> BTreeMap<String, String> {
        let hash = |copies: &Copies| blake3::Hash::from(copies.hash).to_hex()[..24].to_owned();
        (self.files.iter().map(|(name, it)| (name.clone(), hash(it)))).collect()
    }

    /// The folders in which a lookup matters: those that have files, and those above them.
    pub fn folders(&self) -> BTreeSet<&str> {
        let above = |name: &'_ String| Vec::from_iter(name.match_indices('/').map(|(at, _)| at));
        let folders = (self.files.keys()).flat_map(|it| above(it).into_iter().map(|at| &it[..at]));
        folders.chain(["", "META-INF/services"]).collect()
    }

    /// Whether it has the class with this binary name.
    pub fn has_class(&self, class: &str) -> bool {
        self.files.contains_key(&file_of(class))
    }

    /// Those of `tests` that can reach a `changed` name. The error is one that every test may reach.
    pub fn affected<'t>(
        &self,
        tests: &'t Names,
        changed: &Names,
        lookups: &Lookups,
    ) -> Result<Vec<&'t String>, String> {
        let mentions = self.mentions(changed);
        let mut uses = mentions.clone();
        let mut shared = Names::new();
        let test_files = Names::from_iter(tests.iter().map(|test| file_of(test)));
        for (user, names) in &lookups.by_class {
            let found = names.iter().flat_map(|name| self.at(name, changed));
            uses.entry(user).or_default().extend(found);
        }
        for (test, names) in &lookups.by_libraries {
            let own = closure(&mentions, [test.as_str()]);
            for name in names {
                // Frameworks load the tests, and the classes that those name.
                let class = name.strip_suffix(".class").map(outermost);
                let is_expected = class.is_some_and(|class| {
                    test.is_empty() || own.contains(&**name) || test_files.contains(&file_of(class))
                });
                let found = self.at(name, changed).filter(|_| !is_expected);
                shared.extend(found.map(str::to_owned));
            }
        }

        let of_all = closure(&uses, shared.iter().map(String::as_str));
        let used = BTreeSet::from_iter(uses.values().flatten().copied());
        // A resource that nobody looked up may have been read as a file.
        let is_unexplained = |name: &str| !name.ends_with(".class") && !used.contains(name);
        if let Some(name) =
            (changed.iter()).find(|it| of_all.contains(&***it) || is_unexplained(it))
        {
            return Err(name.clone());
        }
        let mut users = Edges::new();
        for (user, names) in &uses {
            (names.iter()).for_each(|name| users.entry(name).or_default().push(user));
        }
        let reaching = closure(&users, changed.iter().map(String::as_str));
        let is_affected = |test: &&String| reaching.contains(&*file_of(test));
        Ok(tests.iter().filter(is_affected).collect())
    }

    /// What each file names, among the files that are there or were there.
    fn mentions<'a>(&'a self, changed: &'a Names) -> Edges<'a> {
        let known = |name: &str| {
            let present = self.files.get_key_value(name).map(|(name, _)| name);
            present.or_else(|| changed.get(name)).map(String::as_str)
        };
        let mut edges = Edges::new();
        for (name, copies) in &self.files {
            let named = copies.mentions.iter().filter_map(|it| known(&file_of(it)));
            edges.entry(name).or_default().extend(named);
            // A test is remembered by its outermost class, which need not mention one deep within it.
            let outer = name
                .split_once('$')
                .and_then(|(outer, _)| known(&file_of(outer)));
            if let Some(outer) = outer {
                edges.entry(outer).or_default().push(name);
            }
        }
        edges
    }

    /// The file of this name, or all in the folder of this name, that are there or were there.
    fn at<'a>(&'a self, name: &'a str, changed: &'a Names) -> impl Iterator<Item = &'a str> {
        let present = self.files.range(name.to_owned()..).map(|(name, _)| name);
        let starts_so = move |found: &&String| found.starts_with(name);
        let similar = present
            .take_while(starts_so)
            .chain(changed.iter().filter(starts_so));
        similar.map(String::as_str).filter(move |found| {
            name.is_empty() || found.len() == name.len() || found[name.len()..].starts_with('/')
        })
    }
}

type Edges<'a> = BTreeMap<&'a str, Vec<&'a str>>;

fn closure<'a>(edges: &Edges<'a>, from: impl IntoIterator<Item = &'a str>) -> BTreeSet<&'a str> {
    let (mut reached, mut pending) = (BTreeSet::new(), Vec::from_iter(from));
    while let Some(name) = pending.pop() {
        if reached.insert(name) {
            pending.extend(edges.get(name).into_iter().flatten());
        }
    }
    reached
}
