//! Finds newer versions of modules.

use std::collections::BTreeSet;

use crate::repository::{Freshness, ModuleIndex};
use crate::{Client, Coordinates, Repository, Result, Version};

/// The words with which projects mark a version as unfinished, between spaces.
const UNSTABLE: &str = "a alpha b beta canary candidate cr dev ea eap experimental m milestone \
    nightly pr pre preview rc snap snapshot";

/// What the repositories have beyond a module's version.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Update {
    /// No repository lists the module's versions.
    Unlisted,
    /// There is nothing newer.
    None,
    /// There is.
    Newer {
        /// The newest version.
        newest: Version,
        /// The newest with the present major version, if that is another one.
        same_major: Option<Version>,
    },
}

/// Asks the repositories anew about each module. Unstable versions count with `unstable`, and for a
/// module whose present version is one.
pub fn updates(
    client: &Client,
    repositories: &[Repository],
    modules: &[Coordinates],
    unstable: bool,
) -> Vec<Result<Update>> {
    client.each(modules, |id| {
        let mut listed = BTreeSet::new();
        for holder in repositories
            .iter()
            .filter(|it| it.may_hold(id.module.group()))
        {
            let index = ModuleIndex::fetch(client, holder, &id.module, Freshness::Current)?;
            listed.extend(index.versions);
        }
        Ok(choose(&id.version, &listed, unstable))
    })
}

fn choose(present: &Version, listed: &BTreeSet<Version>, unstable: bool) -> Update {
    if listed.is_empty() {
        return Update::Unlisted;
    }
    // Some old libraries have dates as versions, which would outrank every later release.
    let is_date = |version: &Version| major(version).len() >= 8;
    let counts = |version: &&Version| {
        (unstable || is_stable(version) || (!is_stable(present) && !version.is_snapshot()))
            && (is_date(present) || !is_date(version))
    };
    let best = |candidates: &[&Version]| {
        let highest = *candidates.last()?;
        // Of `33.0-android` and `33.0-jre`, the project wants the one that it has now.
        let wanted = (split(highest).0, split(present).1);
        let alike = candidates.iter().find(|each| split(each) == wanted);
        let best = alike.filter(|_| is_stable(present)).unwrap_or(&highest);
        best.rank(present).is_gt().then(|| (*best).clone())
    };
    // A repository's list may lack the present version, whose twin of another flavor is no update.
    let known = BTreeSet::from_iter(listed.iter().chain([present]));
    let mut candidates = Vec::from_iter(known.into_iter().filter(counts));
    let Some(newest) = best(&candidates) else {
        return Update::None;
    };
    candidates.retain(|each| major(each) == major(present));
    let same_major = best(&candidates).filter(|each| *each != newest);
    Update::Newer { newest, same_major }
}

fn is_stable(version: &Version) -> bool {
    let mut words = version.as_str().split(|c: char| !c.is_ascii_alphabetic());
    !words.any(|word| UNSTABLE.split(' ').any(|it| it.eq_ignore_ascii_case(word)))
}

/// The leading numbers, and what follows them.
fn split(version: &Version) -> (&str, &str) {
    let text = version.as_str();
    let end = text.find(|c: char| !c.is_ascii_digit() && c != '.');
    text.split_at(end.unwrap_or(text.len()))
}

fn major(version: &Version) -> &str {
    split(version).0.split('.').next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_stable_version_of_the_same_flavor_is_chosen() {
        for (present, listed, expected) in [
            ("1.0", "1.0 1.1 2.0 2.1-RC1 3.0.0-M2 3-SNAPSHOT", "2.0 1.1"),
            ("2.4", "2.4 2.20.0 20030203.000550", "2.20.0"),
            ("20240303", "20240303 20250517", "20250517"),
            (
                "32.0-android",
                "32.0-jre 33.0-android 33.0-jre",
                "33.0-android",
            ),
            ("33.0-android", "33.0-android 33.0-jre", ""),
            ("19.0", "19.0 33.0-android 33.0-jre", "33.0-jre"),
            (
                "5.3.RELEASE",
                "5.3.RELEASE 6.0.Final 7.0.Beta1",
                "6.0.Final",
            ),
            ("2.0-rc1", "2.0-rc1 2.0-rc2 2.1-SNAPSHOT", "2.0-rc2"),
            ("2.0-rc1", "2.0-rc1 2.0", "2.0"),
        ] {
            let listed = listed.split(' ').map(|it| it.parse().unwrap()).collect();
            let found = match choose(&present.parse().unwrap(), &listed, false) {
                Update::Newer { newest, same_major } => [Some(newest), same_major],
                _ => [None, None],
            };
            let found = Vec::from_iter(found.iter().flatten().map(Version::as_str));
            assert_eq!(found.join(" "), expected, "from {present}");
        }
    }
}
