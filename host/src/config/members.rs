//! Which folders a `[workspace]` block lists. No member's file is read here.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobMatcher};
use rustc_hash::FxHashSet;

use super::PROJECT_FILE;
use super::early::EarlyValues;
use super::node::{Node, NodeValue, Table};
use super::reader::{FileReader, beside};
use crate::error::{Error, Result};
use crate::source::Span;

/// A member that the block names or matches.
#[derive(Debug)]
pub(super) struct ListedMember {
    pub dir: PathBuf,
    pub span: Span,
}

/// Members by the parts of their project paths, so that a parent comes before its children.
pub(super) type Listing = BTreeMap<Vec<String>, ListedMember>;

/// Whether the members can be listed only once the root's properties are known.
pub(super) fn need_properties(block: &Table) -> bool {
    let has_reference = |node: &Node| node.as_str().is_ok_and(|text| text.contains("${"));
    let mut tables = (block.items("members").iter()).filter_map(|item| item.as_table().ok());
    tables.any(|it| it.get("only-if").is_some() || it.get("dir").is_some_and(has_reference))
}

/// Lists the members of a workspace. Globs pass over the folders in `skipped`.
pub(super) fn list(values: &EarlyValues<'_>, block: &Table, skipped: &[&Path]) -> Result<Listing> {
    let (reader, root) = (values.reader, values.root_dir);
    let mut excluded = Vec::new();
    for item in block.items("exclude") {
        excluded.push(Pattern::new(&parts(item)?.join("/"), item)?);
    }
    let mut listing = Listing::new();
    let mut taken = FxHashSet::default();
    // Named members go first, so that one which a glob also matches keeps the path it was given.
    let is_pattern = |item: &&Node| item.as_str().is_ok_and(is_glob);
    let (globs, named): (Vec<_>, Vec<_>) = block.items("members").iter().partition(is_pattern);
    let mut left_out = Vec::new();
    for item in named {
        let mut conditions: &[Node] = &[];
        if let NodeValue::Table(options) = &item.value {
            options.reject_unknown(&["path", "dir", "only-if"])?;
            conditions = options.items("only-if");
        }
        if !values.all_hold(conditions, "`members`")? {
            // Its folder need not exist, nor the properties that name it.
            left_out.extend(named_member(values, item).map(|(_, dir)| dir));
            continue;
        }
        let (path, dir) = named_member(values, item)?;
        if path.is_empty() && dir == root {
            continue;
        }
        let repeated = listing.get(&path).is_some_and(|other| other.dir == dir);
        if dir == root || (!taken.insert(dir.clone()) && !repeated) {
            return Err(item.error(format!("{} is another project's folder", dir.display())));
        }
        add(&mut listing, path, dir, item)?;
    }
    for item in globs {
        let patterns = parts(item)?.into_iter().map(|p| Pattern::new(&p, item));
        let patterns: Vec<_> = patterns.collect::<Result<_>>()?;
        let mut found = Vec::new();
        walk(reader, root.to_owned(), &patterns, &mut found).map_err(|e| e.at(&item.span))?;
        for dir in found {
            let relative = dir.strip_prefix(root).unwrap_or(&dir);
            let is_excluded = |path: &Path| excluded.iter().any(|glob| glob.matches(path));
            let passed_over = dir == root || skipped.contains(&&*dir) || left_out.contains(&dir);
            if passed_over || relative.ancestors().any(is_excluded) || !taken.insert(dir.clone()) {
                continue;
            }
            let path = relative.iter().map(|p| p.to_string_lossy().into_owned());
            add(&mut listing, path.collect(), dir, item)?;
        }
    }
    Ok(listing)
}

fn add(listing: &mut Listing, path: Vec<String>, dir: PathBuf, item: &Node) -> Result<()> {
    for name in &path {
        check_name(name, item)?;
    }
    if let Some(other) = listing.get(&path).filter(|other| other.dir != dir) {
        let message = format!("two folders have the project path `:{}`", path.join(":"));
        let folders = format!("they are {} and {}", other.dir.display(), dir.display());
        return Err(item.error(message).note(folders));
    }
    let span = item.span.clone();
    listing.insert(path, ListedMember { dir, span });
    Ok(())
}

/// A warning if the folder that `item` names, up to any wildcard, is absent and a near one is there.
pub(super) fn mistyped_folder(item: &Node) -> Option<Error> {
    let plain = item.as_str().ok()?.split('/').take_while(|it| !is_glob(it));
    let dir = beside(&item.span, &Vec::from_iter(plain).join("/"));
    let absent = dir.ancestors().take_while(|it| !it.exists()).last()?;
    let (name, others) = (
        absent.file_name()?.to_str()?,
        subfolders(absent.parent()?).ok()?,
    );
    let near = crate::suggest::near(name, others.iter().map(|(other, _)| other));
    let warning = item.error(format!("there is no folder `{name}`"));
    Some(warning.help(format!("did you mean `{}`?", near.first()?)))
}

/// Refuses what cannot be one part of a project path.
pub(super) fn check_name(name: &str, item: &Node) -> Result<()> {
    let forbidden = |c: char| c.is_control() || [':', '/'].contains(&c);
    if ["", ".", ".."].contains(&name) || name.contains(forbidden) {
        return Err(item
            .error(format!("{name:?} cannot be a project's name"))
            .help(r#"write a folder such as "libs/a", or { path = ":libs:a", dir = "..." }"#));
    }
    Ok(())
}

fn named_member(values: &EarlyValues<'_>, item: &Node) -> Result<(Vec<String>, PathBuf)> {
    let split = |path: &str| -> Vec<String> {
        let path = path.strip_prefix(':').unwrap_or(path);
        path.split(':').map(str::to_owned).collect()
    };
    let (path, dir) = match &item.value {
        NodeValue::Table(options) => {
            let path = options.get("path");
            let path = path.ok_or_else(|| item.error("this member needs a `path`"))?;
            let dir = options.get("dir").map(|it| values.expand(it, "`members`"));
            (split(path.as_str()?), dir.transpose()?)
        }
        // Gradle's spelling.
        NodeValue::Text(path) if path.starts_with(':') => (split(path), None),
        _ => (parts(item)?, None),
    };
    let dir = match dir {
        Some(dir) => beside(&item.span, &dir),
        None => values
            .root_dir
            .iter()
            .chain(path.iter().map(AsRef::as_ref))
            .collect(),
    };
    if !dir.is_dir() {
        let error = item.error(format!("the member's folder {} is missing", dir.display()));
        let siblings = dir.parent().and_then(|parent| subfolders(parent).ok());
        let names = siblings.into_iter().flatten().map(|(name, _)| name);
        return Err(error.suggest(path.last().map_or("", String::as_str), names));
    }
    Ok((path, dir))
}

/// The parts of a relative folder or glob.
fn parts(item: &Node) -> Result<Vec<String>> {
    let text = item.as_str()?;
    let parts = text.split('/').filter(|part| !["", "."].contains(part));
    let parts: Vec<String> = parts.map(str::to_owned).collect();
    if text.starts_with('/') || parts.iter().any(|part| part == "..") {
        return Err(item
            .error(format!("`{text}` is not a folder inside the workspace"))
            .help(r#"a member elsewhere needs a path: { path = ":name", dir = "../name" }"#));
    }
    Ok(parts)
}

fn is_glob(text: &str) -> bool {
    text.contains(['*', '?', '[', '{'])
}

/// The usual cases skip compiling a glob, which would cost more than listing a small workspace.
enum Pattern {
    Exact(String),
    AnyName,
    AnyDepth,
    Glob(GlobMatcher),
}

impl Pattern {
    fn new(text: &str, item: &Node) -> Result<Self> {
        Ok(match text {
            "*" => Pattern::AnyName,
            "**" => Pattern::AnyDepth,
            _ if !is_glob(text) => Pattern::Exact(text.to_owned()),
            _ => {
                let glob = GlobBuilder::new(text).literal_separator(true).build();
                Pattern::Glob(
                    glob.map_err(|e| item.error(e.to_string()))?
                        .compile_matcher(),
                )
            }
        })
    }

    fn matches(&self, path: &Path) -> bool {
        match self {
            Pattern::Exact(text) => path == Path::new(text),
            Pattern::AnyName | Pattern::AnyDepth => true,
            Pattern::Glob(glob) => glob.is_match(path),
        }
    }
}

/// Finds the folders below `dir` that match and hold a project file.
fn walk(
    reader: &FileReader,
    dir: PathBuf,
    rest: &[Pattern],
    found: &mut Vec<PathBuf>,
) -> Result<()> {
    let Some((pattern, deeper)) = rest.split_first() else {
        let file = dir.join(PROJECT_FILE);
        if file.exists() {
            found.push(dir);
        } else {
            dir.parent().inspect(|above| reader.look_for_members(above));
        }
        return Ok(());
    };
    if let Pattern::Exact(name) = pattern {
        return walk(reader, dir.join(name), deeper, found);
    }
    reader.look_for_members(&dir);
    if !dir.is_dir() {
        return Ok(());
    }
    for (name, is_link) in subfolders(&dir).map_err(|cause| Error::io("list", &dir, cause))? {
        match pattern {
            Pattern::AnyDepth if is_link || name == "build" => {}
            Pattern::AnyDepth => walk(reader, dir.join(name), rest, found)?,
            _ if pattern.matches(name.as_ref()) => walk(reader, dir.join(name), deeper, found)?,
            _ => {}
        }
    }
    match pattern {
        Pattern::AnyDepth => walk(reader, dir, deeper, found),
        _ => Ok(()),
    }
}

/// The names of the folders in `dir` that are not hidden, and whether each is a link.
fn subfolders(dir: &Path) -> std::io::Result<Vec<(String, bool)>> {
    let mut folders = Vec::new();
    for entry in fs::read_dir(dir)? {
        let entry = entry?;
        let kind = entry.file_type()?;
        if let Ok(name) = entry.file_name().into_string()
            && !name.starts_with('.')
            && (kind.is_dir() || (kind.is_symlink() && entry.path().is_dir()))
        {
            folders.push((name, kind.is_symlink()));
        }
    }
    Ok(folders)
}
