//! Finds what the members of a workspace have in common, so that it is written once.
//!
//! A member can replace a shared value but cannot unset it, so only a key that every member has can
//! be shared. Dependencies and task edges add up between layers, so of those lists only what every
//! member has is shared.

use crate::project_file::Entry;
use crate::{ProjectFile, Value};

/// Takes the common settings out of the members' files, and gives them as one file. Of a list that
/// adds up it takes only the common end, so that the order stays.
pub fn share(members: &mut [ProjectFile]) -> ProjectFile {
    take_common(&mut Vec::from_iter(members), common_end, &[])
}

/// The same, but takes the common items from anywhere in a list.
pub fn share_any_order(members: &mut [ProjectFile]) -> ProjectFile {
    take_common(&mut Vec::from_iter(members), common_items, &[])
}

/// Moves what the members with one plugin have in common into `with-plugin` blocks of `shared`.
/// No member may have two of the plugins.
pub fn share_by_plugin(members: &mut [ProjectFile], plugins: &[&str], shared: &mut ProjectFile) {
    for &plugin in plugins {
        let having = members
            .iter_mut()
            .filter(|it| it.get(&["plugins"], plugin).is_some());
        // These are read before any plugin is applied.
        let common = take_common(
            &mut Vec::from_iter(having),
            common_items,
            &["project", "plugins"],
        );
        for mut entry in common.entries {
            entry
                .block
                .splice(..0, ["with-plugin", plugin].map(str::to_owned));
            shared.entries.push(entry);
        }
    }
}

fn take_common(
    members: &mut [&mut ProjectFile],
    of_lists: fn(&[&Value]) -> Option<Value>,
    own_blocks: &[&str],
) -> ProjectFile {
    let mut shared = ProjectFile::default();
    let [first, _, ..] = &*members else {
        return shared;
    };
    let mut entries = first.entries.clone();
    entries.retain(|entry| own_blocks.iter().all(|own| entry.block != [*own]));
    for entry in entries {
        let is_same_key = |other: &Entry| other.is_at(&entry.block, &entry.key);
        let values = members.iter().map(|member| {
            let found = member.entries.iter().find(|other| is_same_key(other));
            found.map(|other| &other.value)
        });
        let Some(values) = values.collect::<Option<Vec<_>>>() else {
            continue;
        };
        let adds_up = entry.block == ["dependencies"]
            || ["depends-on", "finalized-by"].contains(&entry.key.as_str());
        let common = match adds_up {
            true => of_lists(&values),
            false => most_frequent(&values),
        };
        let Some(common) = common else { continue };
        for member in members.iter_mut() {
            member.entries.retain_mut(|own| {
                if !is_same_key(own) {
                    return true;
                }
                match (&mut own.value, &common) {
                    (Value::List(items), Value::List(taken)) if adds_up => {
                        items.retain(|item| !taken.contains(item));
                        !items.is_empty()
                    }
                    (value, _) => *value != common,
                }
            });
        }
        shared.entries.push(Entry {
            value: common,
            ..entry
        });
    }
    shared
}

/// The value that at least half of the members have, and at least two. The first wins a tie.
fn most_frequent(values: &[&Value]) -> Option<Value> {
    let count = |value: &Value| values.iter().filter(|other| **other == value).count();
    let best = values.iter().rev().max_by_key(|value| count(value))?;
    (count(best) >= values.len().div_ceil(2).max(2)).then(|| (*best).clone())
}

fn common_end(values: &[&Value]) -> Option<Value> {
    let mut lists = values.iter().map(|value| items(value));
    let mut end = lists.next()?;
    for list in lists {
        while !list.ends_with(end) {
            end = &end[1..];
        }
    }
    (!end.is_empty()).then(|| Value::List(end.to_vec()))
}

fn common_items(values: &[&Value]) -> Option<Value> {
    let mut common = items(values.first()?).to_vec();
    common.retain(|item| values.iter().all(|value| items(value).contains(item)));
    (!common.is_empty()).then_some(Value::List(common))
}

fn items(value: &Value) -> &[Value] {
    match value {
        Value::List(items) => items,
        _ => &[],
    }
}
