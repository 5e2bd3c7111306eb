//! R8's rule files: the default rules, those that libraries bring, and the files that rules name.

use std::path::{Path, PathBuf};

use tenon_jvm::jar;
use tenon_plugin_api::prelude::*;

use crate::files;

pub const DEFAULT: &str = include_str!("default-rules.pro");

/// The options that make R8 read a file.
const READING: [&str; 8] = [
    "-include",
    "-applymapping",
    "-injars",
    "-libraryjars",
    "-obfuscationdictionary",
    "-classobfuscationdictionary",
    "-packageobfuscationdictionary",
    "-basedirectory",
];
/// The beginnings of the options that make R8 write a file.
const WRITING: [&str; 3] = ["-print", "-dump", "-outjars"];

/// A version of R8.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version([u32; 3]);

impl Version {
    /// Reads `8.10.9-dev`. A build from R8's `main` branch has no number, and counts as the newest.
    pub fn parse(text: &str) -> Self {
        let mut numbers = text.split(['.', '-']).map_while(|it| it.parse().ok());
        let major = numbers.next().unwrap_or(u32::MAX);
        Self([
            major,
            numbers.next().unwrap_or(0),
            numbers.next().unwrap_or(0),
        ])
    }

    /// Whether a folder such as `r8` or `r8-from-8.0.0-upto-9.0.0` is for this version.
    fn suits(&self, folder: &str) -> bool {
        let (start, end) = folder
            .split_once("-upto-")
            .map_or((folder, None), |(a, b)| (a, Some(b)));
        let has_begun = start == "r8"
            || start
                .strip_prefix("r8-from-")
                .is_some_and(|it| Self::parse(it) <= *self);
        has_begun && end.is_none_or(|it| *self < Self::parse(it))
    }
}

/// The rules that a jar or a folder of Java resources has for this version of R8 in particular.
pub fn targeted(root: &Path, r8: &Version) -> Result<Vec<String>> {
    read(root, |name| {
        let below = name.strip_prefix("META-INF/com.android.tools/");
        below
            .and_then(|it| it.split_once('/'))
            .is_some_and(|(folder, _)| r8.suits(folder))
    })
}

/// Those rules, or else the ones that it has for any shrinker.
pub fn embedded(root: &Path, r8: &Version) -> Result<Vec<String>> {
    match targeted(root, r8)? {
        rules if rules.is_empty() => read(root, |name| name.starts_with("META-INF/proguard/")),
        rules => Ok(rules),
    }
}

fn read(root: &Path, is_wanted: impl Fn(&str) -> bool) -> Result<Vec<String>> {
    let found = jar::read_matching(root, is_wanted)?;
    Ok(found.values().map(|rules| files::decode(rules)).collect())
}

/// Splits a library's rules into those that R8 may have, and the lines that name files: a library
/// has no business reading or writing any. Comments go too, so that R8 sees only what was checked.
///
/// `@name` is an annotation or includes a file. So the rules must lie alone in their folder, where
/// a plain name finds nothing.
pub fn confine(rules: &str) -> (String, Vec<&str>) {
    let is_path = |after_at: &str| {
        let word = after_at.split([' ', '\t']).next().unwrap_or_default();
        !word.starts_with(|c: char| c.is_alphabetic() || "_$*?!".contains(c))
            || word.contains('/')
            || word.ends_with(".pro")
    };
    let (mut kept, mut dropped) = (String::new(), Vec::new());
    for line in rules.lines() {
        let code = line.split('#').next().unwrap_or_default().trim();
        let mut options = READING.iter().chain(&WRITING);
        if options.any(|option| code.contains(option)) || code.split('@').skip(1).any(is_path) {
            dropped.push(code);
        } else {
            kept.push_str(code);
        }
        kept.push('\n');
    }
    (kept, dropped)
}

/// The files that the project's own rule files read, directly or through other rule files.
pub fn files_read_by(rule_files: &[PathBuf]) -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), rule_files.to_vec());
    while let Some(file) = pending.pop() {
        for line in files::read_text(&file)
            .unwrap_or_default()
            .lines()
            .map(str::trim)
        {
            let include = line
                .strip_prefix("-include")
                .or_else(|| line.strip_prefix('@'));
            let Some(name) =
                include.or_else(|| READING.iter().find_map(|option| line.strip_prefix(option)))
            else {
                continue;
            };
            let name = name
                .split('#')
                .next()
                .unwrap_or_default()
                .trim()
                .trim_matches(['"', '\'']);
            let Ok(path) = file.with_file_name("").join(name).canonicalize() else {
                continue;
            };
            if path.is_file() && !found.contains(&path) {
                pending.extend(include.map(|_| path.clone()));
                found.push(path);
            }
        }
    }
    found
}

/// R8's `output` without its notes about the rule files in `folder`. It notes each rule that matches
/// nothing, which is normal for the default rules and those of libraries.
pub fn without_notes_about(folder: &str, output: &str) -> String {
    let (note, mut is_hidden) = (format!("Info in {folder}"), false);
    let is_shown = |line: &&str| {
        if [
            "Info",
            "Warning",
            "Error",
            "Compilation failed",
            "Exception",
        ]
        .iter()
        .any(|start| line.starts_with(start))
        {
            is_hidden = line.starts_with(&note) && line.contains(".pro at line");
        }
        !is_hidden
    };
    output.split_inclusive('\n').filter(is_shown).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_librarys_rules_name_no_files() {
        let kept = "-keep class a.B { # -printed\n@a.Keep <fields>;\n}";
        assert_eq!(
            confine(kept),
            ("-keep class a.B {\n@a.Keep <fields>;\n}\n".into(), vec![])
        );
        for line in [
            "@other.pro",
            "-printmapping /out.txt",
            "-dontnote a -include x",
            "-verbose @../assets/more",
            "-verbose @ '/more'",
            "@<user.home>",
        ] {
            assert_eq!(confine(line), ("\n".into(), vec![line]));
        }
        let (kept, _) = confine("-adaptresourcefilenames 'a#b' -printseeds out.txt");
        assert!(!kept.contains("-print"));
    }

    #[test]
    fn a_folder_of_rules_includes_its_first_version_and_not_its_last() {
        let folders = [
            "r8",
            "r8-from-8.10.0",
            "r8-upto-8.10.0",
            "r8-from-1.6.0-upto-9.0",
            "proguard",
            "r8x",
        ];
        for (version, suited) in [
            ("8.9.35", "TFTTFF"),
            ("8.10.0-dev", "TTFTFF"),
            ("main", "TTFFFF"),
        ] {
            let marks = folders.map(|it| {
                if Version::parse(version).suits(it) {
                    'T'
                } else {
                    'F'
                }
            });
            assert_eq!(String::from_iter(marks), suited, "{version}");
        }
    }

    #[test]
    fn included_files_are_followed_once() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().canonicalize().unwrap().join(name);
        files::write(&path("a.pro"), "-include 'sub/b c.pro' # more").unwrap();
        files::write(
            &path("sub/b c.pro"),
            "@b c.pro\n-obfuscationdictionary ../words.txt",
        )
        .unwrap();
        files::write(&path("words.txt"), "").unwrap();
        assert_eq!(
            files_read_by(&[path("a.pro")]),
            [path("sub/b c.pro"), path("words.txt")]
        );
    }
}
