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

/// The consumer rules inside a jar or a folder of Java resources.
pub fn embedded(root: &Path) -> Result<Vec<String>> {
    let is_for_r8 = |name: &str| {
        let folder = name
            .strip_prefix("META-INF/com.android.tools/")
            .and_then(|rest| rest.split('/').next());
        // A folder with an upper bound is for versions of R8 that are long past.
        folder.is_some_and(|it| it == "r8" || it.starts_with("r8-from-") && !it.contains("-upto-"))
    };
    let found = jar::read_matching(root, |name| {
        is_for_r8(name) || name.starts_with("META-INF/proguard/")
    })?;
    let has_r8_rules = found.keys().any(|name| is_for_r8(name));
    let chosen = found
        .iter()
        .filter(|(name, _)| is_for_r8(name) == has_r8_rules);
    Ok(chosen.map(|(_, rules)| files::decode(rules)).collect())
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
