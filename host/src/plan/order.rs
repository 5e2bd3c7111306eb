//! Sorts the graph, dropping preferences that make a cycle and reporting any other cycle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tenon_plugin_protocol::EdgeKind;

use super::node::{DraftTask, Link, Strength};
use crate::error::{Error, Result};
use crate::model::EdgeCause;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

/// Indexes into `nodes`, each after all that it links to. Otherwise the command line's order holds.
pub(super) fn sort(nodes: &mut [DraftTask], roots: &[usize]) -> Result<Vec<usize>> {
    let mut visits = vec![Visit::New; nodes.len()];
    let mut order = Vec::with_capacity(nodes.len());
    // Each open node, with the position of the link that is being followed.
    let mut path: Vec<(usize, usize)> = Vec::new();
    for start in roots.iter().copied().chain(0..nodes.len()) {
        if visits[start] == Visit::New {
            path.push((start, 0));
        }
        while let Some(&(node, position)) = path.last() {
            visits[node] = Visit::Open;
            let top = path.len() - 1;
            let Some(next) = nodes[node].after.get(position).map(|link| link.to.index()) else {
                visits[node] = Visit::Done;
                order.push(node);
                path.pop();
                continue;
            };
            match visits[next] {
                Visit::Done => path[top].1 += 1,
                Visit::New => path.push((next, 0)),
                Visit::Open => {
                    let first = path
                        .iter()
                        .rposition(|(open, _)| *open == next)
                        .unwrap_or(0);
                    let strength =
                        |step: &usize| nodes[path[*step].0].after[path[*step].1].strength;
                    let weakest = (first..path.len())
                        .max_by_key(strength)
                        .filter(|step| strength(step) >= Strength::Prefers);
                    let weakest = weakest.ok_or_else(|| cycle(nodes, &path[first..]))?;
                    nodes[path[weakest].0].after.remove(path[weakest].1);
                    path.drain(weakest + 1..)
                        .for_each(|(abandoned, _)| visits[abandoned] = Visit::New);
                }
            }
        }
    }
    Ok(if nodes.iter().all(|node| node.required) {
        order
    } else {
        finalizers_early(nodes, &order)
    })
}

/// Moves each finalizer, with what only it needs, up to right after the task that it finalizes.
fn finalizers_early(nodes: &[DraftTask], order: &[usize]) -> Vec<usize> {
    let mut ranks = vec![usize::MAX; nodes.len()];
    for (position, &node) in order
        .iter()
        .enumerate()
        .filter(|(_, node)| nodes[**node].required)
    {
        ranks[node] = position;
        let mut pending: Vec<_> = nodes[node]
            .finalized_by
            .iter()
            .map(|id| id.index())
            .collect();
        while let Some(extra) = pending.pop() {
            if !nodes[extra].required && ranks[extra] == usize::MAX {
                ranks[extra] = position;
                let needs = nodes[extra]
                    .after
                    .iter()
                    .filter(|link| link.strength == Strength::Needs)
                    .map(|link| link.to);
                pending.extend(
                    needs
                        .chain(nodes[extra].finalized_by.iter().copied())
                        .map(|id| id.index()),
                );
            }
        }
    }
    let key = |node: usize| Reverse((ranks[node], !nodes[node].required, node));
    let mut waiting: Vec<_> = nodes.iter().map(|node| node.after.len()).collect();
    let mut followers = vec![Vec::new(); nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        node.after
            .iter()
            .for_each(|link| followers[link.to.index()].push(index));
    }
    let mut ready: BinaryHeap<_> = (0..nodes.len())
        .filter(|&node| waiting[node] == 0)
        .map(key)
        .collect();
    let mut sorted = Vec::with_capacity(nodes.len());
    while let Some(Reverse((.., node))) = ready.pop() {
        sorted.push(node);
        for &follower in &followers[node] {
            waiting[follower] -= 1;
            ready.extend((waiting[follower] == 0).then(|| key(follower)));
        }
    }
    sorted
}

fn cycle(nodes: &[DraftTask], path: &[(usize, usize)]) -> Error {
    const SHOWN: usize = 20;
    let steps: Vec<(&DraftTask, &Link)> = path
        .iter()
        .map(|&(node, position)| (&nodes[node], &nodes[node].after[position]))
        .collect();
    let mut names: Vec<_> = steps
        .iter()
        .chain(steps.first())
        .map(|(node, _)| node.task.path().to_string())
        .collect();
    if names.len() > 2 * SHOWN {
        let skipped = format!("({} more)", names.len() - 2 * SHOWN);
        names.splice(SHOWN..names.len() - SHOWN, [skipped]);
    }
    let names = names.join(" -> ");
    let own_artifact = steps.iter().find_map(|(node, link)| match &link.cause {
        EdgeCause::Artifact(name)
            if node.task.writes(name)
                && node.task.project == nodes[link.to.index()].task.project =>
        {
            Some((&node.task, name))
        }
        _ => None,
    });
    if let Some((task, artifact)) = own_artifact {
        let message = format!(
            "task `{}` helps to make artifact `{artifact}` and also gets its final value, which is a cycle: {names}",
            task.path()
        );
        return Error::new(message).at(&task.span()).help("a transform reads the value so far: `${input}`, or the input field given to `transform`");
    }
    let mut error = Error::new(format!("the tasks form a cycle: {names}"));
    for (node, link) in steps.iter().rev().take(SHOWN).rev() {
        let (from, to) = (&node.task.path(), &nodes[link.to.index()].task.path());
        let reason = match &link.cause {
            EdgeCause::Declared(kind, span) => {
                error = error.at(span);
                match kind {
                    EdgeKind::DependsOn => format!("depends on `{to}`"),
                    EdgeKind::MustRunAfter | EdgeKind::ShouldRunAfter => {
                        format!("must run after `{to}`")
                    }
                    EdgeKind::Attempts => format!("attempts `{to}`"),
                    EdgeKind::FinalizedBy => format!("finalizes `{to}`"),
                }
            }
            EdgeCause::Value => format!("takes an output of `{to}`"),
            EdgeCause::Artifact(name) => format!("gets artifact `{name}`, which `{to}` makes"),
            EdgeCause::Path(path) => format!("reads {}, an output of `{to}`", path.display()),
        };
        error = error.note(format!("`{from}` {reason}"));
    }
    error
}
