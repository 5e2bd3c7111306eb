//! A project file that is being put together, and how it is laid out.

use std::fmt;

use crate::Value;

const LINE_WIDTH: usize = 100;

/// The order of the blocks in a file, from what a project is to what it needs. Others follow.
const BLOCK_ORDER: [&str; 8] = [
    "workspace",
    "project",
    "plugins",
    "repositories",
    "java",
    "class-paths",
    "dependencies",
    "resolution",
];

/// The blocks of a `tenon.toml`. A block is named by its path: `["java", "test"]` is `[java.test]`.
#[derive(Clone, Debug, Default)]
pub struct ProjectFile {
    /// In the order in which they were first set.
    pub(crate) entries: Vec<Entry>,
    /// What a root gives to other projects, with the name of that layer.
    shared: Option<(&'static str, Box<ProjectFile>)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) block: Vec<String>,
    pub(crate) key: String,
    pub(crate) value: Value,
}

impl Entry {
    pub(crate) fn is_at(&self, block: &[impl AsRef<str>], key: &str) -> bool {
        self.key == key && self.block.iter().eq(block.iter().map(AsRef::as_ref))
    }
}

impl ProjectFile {
    /// Sets a key, in place of an earlier value. An empty list is left out.
    pub fn set(&mut self, block: &[&str], key: &str, value: impl Into<Value>) {
        let value = value.into();
        if !value.is_empty_list() {
            self.set_even_if_empty(block, key, value);
        }
    }

    /// Sets a key, ahead of the others of its block.
    pub fn set_first(&mut self, block: &[&str], key: &str, value: impl Into<Value>) {
        self.entries.retain(|entry| !entry.is_at(block, key));
        self.set_even_if_empty(block, key, value);
        self.entries.rotate_right(1);
    }

    /// Sets a key if there is a value.
    pub fn set_some(&mut self, block: &[&str], key: &str, value: Option<impl Into<Value>>) {
        if let Some(value) = value {
            self.set(block, key, value);
        }
    }

    /// Sets a key for which an empty list means something else than no value.
    pub fn set_even_if_empty(&mut self, block: &[&str], key: &str, value: impl Into<Value>) {
        let value = value.into();
        match self.entries.iter_mut().find(|each| each.is_at(block, key)) {
            Some(entry) => entry.value = value,
            None => self.entries.push(Entry {
                block: block.iter().map(|&name| name.to_owned()).collect(),
                key: key.to_owned(),
                value,
            }),
        }
    }

    /// Adds an item to a list, unless it is there.
    pub fn add(&mut self, block: &[&str], key: &str, item: impl Into<Value>) {
        let (mut items, item) = (self.list(block, key).to_vec(), item.into());
        if !items.contains(&item) {
            items.push(item);
        }
        self.set(block, key, items);
    }

    /// The value of a key.
    pub fn get(&self, block: &[&str], key: &str) -> Option<&Value> {
        let entry = self.entries.iter().find(|each| each.is_at(block, key));
        entry.map(|entry| &entry.value)
    }

    /// The items of a list.
    pub fn list(&self, block: &[&str], key: &str) -> &[Value] {
        match self.get(block, key) {
            Some(Value::List(items)) => items,
            _ => &[],
        }
    }

    /// The keys of a block, as they will be written.
    pub fn keys<'a>(&'a self, block: &'a [&str]) -> impl Iterator<Item = &'a str> {
        let entries = self.entries.iter().filter(move |each| each.block == block);
        entries.map(|entry| entry.key.as_str())
    }

    /// Makes these blocks the root's `[subprojects]`.
    pub fn set_for_members(&mut self, shared: Self) {
        self.shared = Some(("subprojects.", Box::new(shared)));
    }

    /// Makes these blocks the root's `[all-projects]`.
    pub fn set_for_all(&mut self, shared: Self) {
        self.shared = Some(("all-projects.", Box::new(shared)));
    }

    /// Whether no key is set.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Each block's text. A block stands before those inside it.
    fn blocks(&self, prefix: &str) -> Vec<String> {
        let mut blocks: Vec<&[String]> = Vec::new();
        for entry in &self.entries {
            if !blocks.contains(&entry.block.as_slice()) {
                blocks.push(&entry.block);
            }
        }
        let first_use = |path: &[String]| {
            let is_inside = |entry: &Entry| entry.block.starts_with(path);
            self.entries.iter().position(is_inside)
        };
        blocks.sort_by_cached_key(|block| {
            let is_top = |name: &&str| block.first().is_some_and(|top| top == name);
            let rank = BLOCK_ORDER.iter().position(is_top);
            let ancestors = (1..=block.len()).map(|length| first_use(&block[..length]));
            (rank.unwrap_or(usize::MAX), Vec::from_iter(ancestors))
        });
        let text = |block: &[String]| {
            let path: Vec<_> = block.iter().map(|name| spell_key(name)).collect();
            let entries = self.entries.iter().filter(|each| each.block == block);
            let lines: String = entries.map(spell_entry).collect();
            format!("[{prefix}{}]\n{lines}", path.join("."))
        };
        blocks.into_iter().map(text).collect()
    }
}

pub(crate) fn spell_key(key: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    if !key.is_empty() && key.chars().all(is_plain) {
        return key.to_owned();
    }
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", String::from_iter(key.chars().map(escape)))
}

fn spell_entry(Entry { key, value, .. }: &Entry) -> String {
    let key = spell_key(key);
    let line = format!("{key} = {value}\n");
    match value {
        Value::List(items) if line.len() > LINE_WIDTH => {
            let lines: String = items.iter().map(|item| format!("    {item},\n")).collect();
            format!("{key} = [\n{lines}]\n")
        }
        _ => line,
    }
}

impl fmt::Display for ProjectFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut blocks = self.blocks("");
        if let Some((layer, shared)) = &self.shared {
            blocks.extend(shared.blocks(layer));
        }
        f.write_str(&blocks.join("\n"))
    }
}
