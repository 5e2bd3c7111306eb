//! "Did you mean": near matches for a mistyped name.

use crate::error::Error;

/// Up to three candidates that are near `name`, nearest first.
///
/// Case, dashes and underscores do not count, so Gradle's `dependsOn` finds `depends-on`.
pub fn near<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Vec<String> {
    let fold = |text: &str| text.replace(['-', '_'], "").to_lowercase();
    let wanted = fold(name);
    let limit = (wanted.chars().count() / 3).max(1);
    let mut ranked: Vec<(usize, String)> = Vec::new();
    for candidate in candidates {
        let folded = fold(candidate.as_ref());
        if folded.len().abs_diff(wanted.len()) > 64 {
            continue;
        }
        let distance = strsim::damerau_levenshtein(&wanted, &folded);
        if distance <= limit {
            ranked.push((distance, candidate.as_ref().to_owned()));
        } else if wanted.len() >= 3 && folded.contains(&wanted) {
            ranked.push((limit + 1, candidate.as_ref().to_owned()));
        }
    }
    ranked.sort();
    ranked.dedup();
    let best = ranked.first().map_or(0, |(distance, _)| *distance);
    let close = ranked
        .into_iter()
        .take_while(|(distance, _)| *distance == best);
    close.take(3).map(|(_, name)| name).collect()
}

/// Names in backticks, joined by commas. A long list is cut short.
pub fn quoted<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 24;
    let mut names: Vec<_> = names
        .into_iter()
        .map(|name| format!("`{}`", name.as_ref()))
        .collect();
    if names.len() > SHOWN {
        let more = format!("and {} more", names.len() - SHOWN);
        names.splice(SHOWN.., [more]);
    }
    names.join(", ")
}

impl Error {
    /// Advises the candidates near `name`, or else lists them all.
    #[must_use]
    pub fn suggest<S: AsRef<str>>(
        self,
        name: &str,
        candidates: impl IntoIterator<Item = S>,
    ) -> Self {
        let candidates: Vec<S> = candidates.into_iter().collect();
        match near(name, &candidates).as_slice() {
            [] if candidates.is_empty() => self,
            [] => self.help(format!("expected one of {}", quoted(&candidates))),
            [only] => self.help(format!("did you mean `{only}`?")),
            several => self.help(format!("did you mean one of {}?", quoted(several))),
        }
    }
}
