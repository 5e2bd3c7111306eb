//! The stamps of all files that were looked at to decide something. While they stay the same, so
//! does the decision.
//!
//! Invariant: this trusts stamps exactly as far as the remembered hashes do. One file that changed
//! within the last clock tick makes the whole list worthless.
//!
//! A stored list has two runs for each look: the path, and the kind of look followed by the stamp if
//! something was there.

use std::cell::RefCell;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rustc_hash::FxHashSet;
use tenon_os::{Look, OpenDir, Stamp};

use crate::execute::codec::{Decoder, bytes_of, path_of, put_run};
use crate::execute::layout::below;

thread_local! {
    static GATHERING: RefCell<Option<StampList>> = const { RefCell::new(None) };
}

/// A list that is being gathered.
#[derive(Debug, Default)]
pub struct StampList {
    bytes: Vec<u8>,
    has_unsettled: bool,
    links: Vec<PathBuf>,
}

/// Adds to the list that this thread is gathering, if it is.
pub(super) fn note(path: &Path, look: Look, found: Option<&Metadata>) {
    GATHERING.with_borrow_mut(|gathering| {
        if let Some(list) = gathering {
            let stamp = found.map(Stamp::of);
            list.has_unsettled |= stamp.is_some_and(|it| !it.is_settled_at(SystemTime::now()));
            if found.is_some_and(Metadata::is_symlink) {
                list.links.push(path.to_owned());
            }
            let (state, length) = state(look, stamp);
            put_run(&mut list.bytes, bytes_of(path));
            put_run(&mut list.bytes, &state[..length]);
        }
    });
}

impl StampList {
    /// Runs `work`, and gives what it looked at.
    pub fn gather<T>(work: impl FnOnce() -> T) -> (T, StampList) {
        let outer = GATHERING.replace(Some(StampList::default()));
        let result = work();
        (result, GATHERING.replace(outer).unwrap_or_default())
    }

    /// Adds another list.
    pub fn extend(&mut self, more: StampList) {
        self.bytes.extend(more.bytes);
        self.has_unsettled |= more.has_unsettled;
    }

    /// Whether a link that was looked at leads below `root`, or nowhere yet.
    pub fn has_link_into(&self, root: &Path) -> bool {
        let leads_outside =
            |link: &PathBuf| link.canonicalize().is_ok_and(|to| !to.starts_with(root));
        !self.links.iter().all(leads_outside)
    }

    /// The stored form, in which paths below `root` are relative, unless the list is worthless.
    pub fn finish(self, root: &Path) -> Option<Vec<u8>> {
        if self.has_unsettled {
            return None;
        }
        let mut stored = Vec::with_capacity(self.bytes.len());
        for (path, state) in each(&self.bytes) {
            let rest = below(path_of(path), root);
            let rest = rest.filter(|rest| !rest.is_empty() && !rest.starts_with(b"/"));
            put_run(&mut stored, rest.unwrap_or(path));
            put_run(&mut stored, state);
        }
        Some(stored)
    }
}

/// Whether the file system still says all that a stored list does. `root` is the workspace's folder.
pub fn all_hold(stored: &[u8], root: &OpenDir) -> bool {
    each(stored).all(|(path, old)| {
        let look = match old.first() == Some(&(Look::AtLink as u8)) {
            true => Look::AtLink,
            false => Look::ThroughLink,
        };
        root.stamp(path_of(path), look).is_ok_and(|stamp| {
            let (new, length) = state(look, stamp);
            new[..length] == *old
        })
    })
}

/// How many looks a stored list has.
pub fn count(stored: &[u8]) -> usize {
    each(stored).count()
}

/// A stored list without repetitions, and without what the `others` have.
pub fn without<'a>(stored: &'a [u8], others: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut known: FxHashSet<_> = others.into_iter().flat_map(each).collect();
    let mut rest = Vec::new();
    for (path, state) in each(stored).filter(|look| known.insert(*look)) {
        put_run(&mut rest, path);
        put_run(&mut rest, state);
    }
    rest
}

fn each(stored: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let mut reader = Decoder(stored);
    std::iter::from_fn(move || reader.run().zip(reader.run()))
}

fn state(look: Look, stamp: Option<Stamp>) -> ([u8; 33], usize) {
    let mut state = [look as u8; 33];
    let Some(stamp) = stamp else {
        return (state, 1);
    };
    state[1..].copy_from_slice(stamp.numbers().map(u64::to_le_bytes).as_flattened());
    (state, state.len())
}
