//! Writes an editor's files, and never replaces one that Tenon did not write.
//!
//! Beside them lies a *record* with the text that Tenon last gave each. It tells Tenon's files from
//! the user's, and the user's changes from the model's. Deleting an editor's folder deletes it too.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use tenon_plugin_api::prelude::*;

use crate::merge;
use crate::xml::{Element, element};

/// The largest file that is read.
const MAX_MEBIBYTES: u64 = 64;

/// The texts of files, by their paths from a project's folder.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Texts(BTreeMap<String, String>);

impl Texts {
    pub fn add(&mut self, path: impl Into<String>, text: String) {
        self.0.insert(path.into(), text);
    }

    pub fn add_xml(&mut self, path: impl Into<String>, root: Element) {
        self.add(path, element("").child(root).render());
    }

    /// Adds a file of Eclipse's preferences.
    pub fn add_prefs(&mut self, path: &str, values: Vec<(String, String)>) {
        let version = ("eclipse.preferences.version".to_owned(), "=1".to_owned());
        let lines = values.into_iter().map(|(key, it)| (key, format!("={it}")));
        self.add(path, render_prefs([version].into_iter().chain(lines)));
    }
}

pub struct Writer<'a> {
    task: &'a TaskContext,
    root: &'a Path,
    /// Whether to leave alone each file for which the model has not changed.
    is_refresh: bool,
    changed: usize,
}

impl<'a> Writer<'a> {
    pub fn new(task: &'a TaskContext, root: &'a Path, is_refresh: bool) -> Self {
        Self {
            task,
            root,
            is_refresh,
            changed: 0,
        }
    }

    /// Whether to write the files that go with the one at `path`.
    pub fn wants(&self, dir: &Path, path: &str) -> bool {
        !self.is_refresh || dir.join(path).exists()
    }

    /// Makes `texts` Tenon's files in `dir`, in place of those that the `record` lists.
    pub fn write(&mut self, dir: &Path, record: &str, texts: Texts) -> Result<()> {
        let record = dir.join(record);
        // Without a record, only the files that are just as Tenon would write them count as its own.
        let old = read(&record)?.and_then(|text| serde_json::from_str::<Texts>(&text).ok());
        let (old, mut own) = (old.unwrap_or_default(), Texts::default());
        for (path, new) in &texts.0 {
            let (file, old) = (dir.join(path), old.0.get(path));
            match self.update(&file, old.map(String::as_str), new)? {
                None => own.add(path, new.clone()),
                Some(reason) => {
                    own.0.extend(old.map(|old| (path.clone(), old.clone())));
                    let message = format!(
                        "{} is left as it is, because {reason}; to get Tenon's, move it away and run `tenon ide`",
                        file.strip_prefix(self.root).unwrap_or(&file).display()
                    );
                    // A build shows what its refresh prints, and not what that warns of.
                    match self.is_refresh && old.is_some() {
                        true => self.task.println(message),
                        false => self.task.warn(message),
                    }
                }
            }
        }
        let is_inside = |path: &str| {
            let mut parts = Path::new(path).components();
            parts.all(|part| matches!(part, Component::Normal(_)))
        };
        let is_stale = |path: &str| !texts.0.contains_key(path) && is_inside(path);
        for (path, text) in old.0.iter().filter(|(path, _)| is_stale(path)) {
            let file = dir.join(path);
            match read(&file)? {
                Some(found) if found == *text => {
                    remove(&file)?;
                    self.changed += 1;
                }
                // It has settings of the user's, which apply again if the model comes back to it.
                Some(_) => own.add(path, text.clone()),
                None => {}
            }
        }
        match (own == old, own.0.is_empty()) {
            (true, _) => Ok(()),
            (false, true) => remove(&record),
            (false, false) => replace(&record, &serde_json::to_string_pretty(&own)?),
        }
    }

    /// Gives the reason if the file cannot be brought up to date.
    fn update(&mut self, file: &Path, old: Option<&str>, new: &str) -> Result<Option<String>> {
        if self.is_refresh && old == Some(new) {
            return Ok(None);
        }
        let text = match (read(file)?, old) {
            (Some(found), _) if found == new => return Ok(None),
            (Some(_), None) => return Ok(Some("Tenon did not write it".to_owned())),
            (Some(found), Some(old)) if found != old => match merged(file, old, new, &found) {
                Ok(Some(text)) => text,
                Ok(None) => return Ok(None),
                Err(cause) => return Ok(Some(format!("Tenon cannot merge it ({cause})"))),
            },
            _ => new.to_owned(),
        };
        self.changed += 1;
        replace(file, &text).map(|()| None)
    }

    pub fn report(&self) {
        let files = match self.changed {
            0 if self.is_refresh => return,
            0 => return self.task.println("The editors' files are up to date."),
            1 => "1 file".to_owned(),
            count => format!("{count} files"),
        };
        let verb = if self.is_refresh {
            "Refreshed"
        } else {
            "Wrote"
        };
        (self.task).println(format_args!(
            "{verb} {files} for IntelliJ IDEA, Eclipse and VS Code."
        ));
    }
}

/// The file with the model's changes and the user's, or nothing if that is what was `found`.
fn merged(file: &Path, old: &str, new: &str, found: &str) -> Result<Option<String>> {
    match file.extension().and_then(|it| it.to_str()) {
        Some("json") if old == new => Ok(None),
        Some("json") => bail!("it was edited"),
        Some("prefs") => {
            let [old, new, found] = [old, new, found].map(parse_prefs);
            let all = merge::values(&old, &new, &found);
            Ok((all != found).then(|| render_prefs(all)))
        }
        _ => {
            let [old, new, found] = [old, new, found].map(Element::parse);
            let found = found?;
            let all = merge::elements(Some(&old?), &new?, &found);
            Ok((all != found).then(|| all.render()))
        }
    }
}

/// Each line as its key and the rest, from the `=` on. So a comment comes out as it went in.
fn parse_prefs(text: &str) -> Vec<(String, String)> {
    let entry = |line: &str| {
        let (key, rest) = line.split_at(line.find('=').unwrap_or(line.len()));
        (key.to_owned(), rest.to_owned())
    };
    text.lines().map(entry).collect()
}

fn render_prefs(lines: impl IntoIterator<Item = (String, String)>) -> String {
    let lines = lines.into_iter().map(|(key, rest)| key + &rest + "\n");
    lines.collect()
}

fn read(file: &Path) -> Result<Option<String>> {
    let read = || match file.metadata() {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        found => {
            let found = found?;
            ensure!(found.is_file(), "it is not a regular file");
            let is_small = found.len() <= MAX_MEBIBYTES << 20;
            ensure!(is_small, "it is larger than {MAX_MEBIBYTES} MiB");
            Ok(Some(String::from_utf8_lossy(&fs::read(file)?).into_owned()))
        }
    };
    read().with_context(|| format!("cannot read {}", file.display()))
}

fn remove(file: &Path) -> Result<()> {
    fs::remove_file(file).with_context(|| format!("cannot delete {}", file.display()))
}

/// An open editor reads the file at once, so it must never see half of it. A link stays a link.
fn replace(file: &Path, text: &str) -> Result<()> {
    let target = file.canonicalize().unwrap_or_else(|_| PathBuf::from(file));
    let partial = target.with_added_extension("tenon-partial");
    fs::create_dir_all(target.with_file_name(""))
        .and_then(|()| fs::write(&partial, text))
        .and_then(|()| fs::rename(&partial, &target))
        .with_context(|| format!("cannot write {}", file.display()))
}
