//! Spells names, versions and paths as a project file does.

use std::path::{Component, Path, PathBuf};

/// `integrationTest` becomes `integration-test`.
pub(crate) fn kebab(name: &str) -> String {
    let mut spelled = String::new();
    for c in name.chars() {
        spelled.extend((c.is_ascii_uppercase() && !spelled.is_empty()).then_some('-'));
        spelled.push(if c == '_' {
            '-'
        } else {
            c.to_ascii_lowercase()
        });
    }
    spelled
}

/// `integration-test` becomes `integrationTest`.
pub(crate) fn camel(name: &str) -> String {
    let mut words = name.split('-');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |joined, word| joined + &capitalized(word))
}

pub(crate) fn capitalized(word: &str) -> String {
    let mut letters = word.chars();
    letters
        .next()
        .map(|c| c.to_ascii_uppercase())
        .into_iter()
        .chain(letters)
        .collect()
}

/// `1.8` and `8` are both Java 8.
pub(crate) fn java_level(version: &str) -> Option<u32> {
    version.strip_prefix("1.").unwrap_or(version).parse().ok()
}

/// The way from a folder to a path, by their names alone.
pub(crate) fn relative(from: &Path, to: &Path) -> PathBuf {
    let same = from
        .components()
        .zip(to.components())
        .take_while(|(a, b)| a == b)
        .count();
    let up = from.components().skip(same).map(|_| Component::ParentDir);
    up.chain(to.components().skip(same)).collect()
}

/// A relative path with `/` on every system.
pub(crate) fn slashes(path: &Path) -> String {
    let names = Vec::from_iter(path.iter().map(|name| name.to_string_lossy()));
    if names.is_empty() {
        ".".to_owned()
    } else {
        names.join("/")
    }
}

/// Gradle reads a final `/` as `/**`, and only `*` and `?` as wildcards.
pub(crate) fn globs(patterns: &[String]) -> Vec<String> {
    let glob = |pattern: &String| {
        let mut glob = String::new();
        for c in pattern.trim_start_matches('/').chars() {
            match c {
                '[' | ']' | '{' | '}' => glob.extend(['[', c, ']']),
                '\\' => glob.push('/'),
                _ => glob.push(c),
            }
        }
        if glob.ends_with('/') {
            glob + "**"
        } else {
            glob
        }
    };
    patterns.iter().map(glob).collect()
}
