//! Matches a name that the user may have shortened.

use crate::error::{Error, Result};
use crate::suggest::quoted;

/// The one candidate that `typed` stands for: itself, or else what it starts, or else what its camel
/// humps spell out. At each of those steps, the right case comes first.
pub(super) fn complete<'a>(
    typed: &str,
    candidates: &[&'a str],
    what: &str,
) -> Result<Option<&'a str>> {
    let lower = typed.to_lowercase();
    let typed_words = words(typed);
    let humps = |name: &str, whole: bool| {
        let name = words(name);
        let fits = name
            .iter()
            .zip(&typed_words)
            .all(|(word, start)| word.starts_with(start));
        fits && if whole {
            name.len() == typed_words.len()
        } else {
            name.len() > typed_words.len()
        }
    };
    let tests: [&dyn Fn(&str) -> bool; 5] = [
        &|name| name == typed,
        &|name| name.to_lowercase() == lower,
        &|name| humps(name, true),
        &|name| name.starts_with(typed) || humps(name, false),
        &|name| name.to_lowercase().starts_with(&lower),
    ];
    for test in tests.into_iter().filter(|_| !typed_words.is_empty()) {
        let mut found: Vec<_> = candidates
            .iter()
            .copied()
            .filter(|name| test(name))
            .collect();
        found.sort_unstable();
        found.dedup();
        match found.as_slice() {
            [] => {}
            [only] => return Ok(Some(only)),
            _ => {
                return Err(Error::new(format!("{what} `{typed}` is ambiguous"))
                    .help(format!("it could be {}", quoted(found))));
            }
        }
    }
    Ok(None)
}

/// The words of a name in camel or kebab case, in lower case.
fn words(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    for c in name.chars() {
        if c.is_uppercase() || c == '-' {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| c != '-') {
            word.extend(c.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}
