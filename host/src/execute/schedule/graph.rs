//! Which task may start next. This knows nothing of threads, or of what a task does.
//!
//! Gradle's rules:
//! - A task starts once its dependencies have succeeded, and all that it runs after has ended or
//!   is known never to run.
//! - When a task starts, its finalizers and their dependencies become due, whatever fails later.
//! - After a failure nothing else starts, unless the build keeps going.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::events::{Outcome, TaskId};

/// The cost below which it hardly matters when a task starts: 50 ms.
const SMALL_COST: u32 = 500;

/// A task's edges. `depends_on` and `runs_after` lead only to earlier tasks.
#[derive(Clone, Copy)]
pub struct Edges<'a> {
    pub required: bool,
    pub is_attempt: bool,
    pub depends_on: &'a [TaskId],
    pub runs_after: &'a [TaskId],
    pub finalized_by: &'a [TaskId],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// It runs only if a finalizer comes to need it.
    Dormant,
    Wanted,
    /// It is a finalizer of a task that has started, or such a finalizer needs it.
    Due,
    Running,
    Over,
}

#[derive(Clone, Copy)]
struct ScheduledTask {
    stage: Stage,
    /// How many of the tasks before it are not over.
    waiting_for: u32,
    /// A dependency failed or never ran.
    is_blocked: bool,
    dependency_worked: bool,
    /// Higher goes first.
    rank: u32,
    is_small: bool,
    /// Its failure does not stop the build.
    is_attempt: bool,
}

/// A task that may start.
#[derive(Clone, Copy)]
pub struct Start {
    pub task: TaskId,
    /// Whether any of its dependencies was executed.
    pub dependency_worked: bool,
}

/// The state of a plan's tasks. Every call is given the same edges.
pub struct Graph {
    nodes: Vec<ScheduledTask>,
    /// The tasks that come after each task, and whether they depend on it. Those of task `i` are
    /// `later[first_later[i]..first_later[i + 1]]`.
    later: Vec<(TaskId, bool)>,
    first_later: Vec<usize>,
    ready: BinaryHeap<(u32, Reverse<TaskId>)>,
    /// A small task that follows one with nothing to do. It goes next: the two tend to share their
    /// project and their files, and a build with nothing to do is bound by the processor's caches.
    follow_up: Option<TaskId>,
    running: usize,
    left: usize,
    keep_going: bool,
    has_stopped: bool,
}

impl Graph {
    /// With `costs`, in tenths of a millisecond, the task at the head of the costliest chain goes first. Without, and among
    /// equals, the earlier one does.
    pub fn new<'a>(edges: &[Edges<'a>], costs: Option<&[u32]>, keep_going: bool) -> Self {
        let before = |task: &Edges<'a>| {
            let dependencies = task.depends_on.iter().map(|id| (id.index(), true));
            dependencies.chain(task.runs_after.iter().map(|id| (id.index(), false)))
        };
        let mut first_later = vec![0; edges.len() + 1];
        edges
            .iter()
            .flat_map(before)
            .for_each(|(earlier, _)| first_later[earlier] += 1);
        let mut total = 0;
        for count in &mut first_later {
            total += *count;
            *count = total;
        }
        let node = |task: &Edges<'_>| ScheduledTask {
            stage: if task.required {
                Stage::Wanted
            } else {
                Stage::Dormant
            },
            waiting_for: (task.depends_on.len() + task.runs_after.len()) as u32,
            is_blocked: false,
            dependency_worked: false,
            rank: 0,
            is_small: false,
            is_attempt: task.is_attempt,
        };
        let mut nodes: Vec<ScheduledTask> = edges.iter().map(node).collect();
        let mut later = vec![(TaskId(0), false); total];
        for (index, task) in edges.iter().enumerate().rev() {
            let rank = nodes[index]
                .rank
                .saturating_add(costs.map_or(0, |costs| costs[index]));
            nodes[index].rank = rank;
            nodes[index].is_small = costs.is_some_and(|costs| costs[index] < SMALL_COST);
            for (earlier, depends) in before(task) {
                first_later[earlier] -= 1;
                later[first_later[earlier]] = (TaskId(index as u32), depends);
                nodes[earlier].rank = nodes[earlier].rank.max(rank);
            }
        }
        let mut graph = Graph {
            left: edges.len(),
            nodes,
            later,
            first_later,
            ready: BinaryHeap::new(),
            follow_up: None,
            running: 0,
            keep_going,
            has_stopped: false,
        };
        (0..graph.left).for_each(|index| graph.offer(TaskId(index as u32)));
        graph
    }

    /// Whether a task is known to be ready.
    pub fn has_ready(&self) -> bool {
        !self.ready.is_empty() || self.follow_up.is_some()
    }

    /// After [`Graph::start`] gave nothing: whether it will never give anything again.
    pub fn is_idle(&self) -> bool {
        self.running == 0
    }

    /// Takes the next task that may start.
    pub fn start(&mut self, edges: &[Edges<'_>]) -> Option<Start> {
        loop {
            let follow_up = self.follow_up.take();
            let Some(task) = follow_up.or_else(|| self.ready.pop().map(|(_, task)| task.0)) else {
                if self.running == 0 && self.left > 0 && self.settle_dormant(edges) {
                    continue;
                }
                return None;
            };
            let node = &mut self.nodes[task.index()];
            if !matches!(node.stage, Stage::Wanted | Stage::Due) {
                continue;
            }
            if node.is_blocked {
                self.close(task, None);
                continue;
            }
            node.stage = Stage::Running;
            let dependency_worked = node.dependency_worked;
            self.running += 1;
            self.make_due(edges, edges[task.index()].finalized_by);
            return Some(Start {
                task,
                dependency_worked,
            });
        }
    }

    /// Takes note that a started task has ended.
    pub fn finish(&mut self, task: TaskId, outcome: Outcome) {
        self.running -= 1;
        let stops = outcome == Outcome::Failed && !self.nodes[task.index()].is_attempt;
        if stops && !self.keep_going && !self.has_stopped {
            self.has_stopped = true;
            for node in self
                .nodes
                .iter_mut()
                .filter(|node| node.stage == Stage::Wanted)
            {
                node.stage = Stage::Dormant;
            }
        }
        self.close(task, Some(outcome));
    }

    fn offer(&mut self, task: TaskId) {
        let node = &self.nodes[task.index()];
        if node.waiting_for == 0 && matches!(node.stage, Stage::Wanted | Stage::Due) {
            self.ready.push((node.rank, Reverse(task)));
        }
    }

    /// Ends a task with this outcome, or without having run.
    fn close(&mut self, task: TaskId, outcome: Option<Outcome>) {
        self.nodes[task.index()].stage = Stage::Over;
        self.left -= 1;
        for edge in self.first_later[task.index()]..self.first_later[task.index() + 1] {
            let (next, depends) = self.later[edge];
            let node = &mut self.nodes[next.index()];
            node.waiting_for -= 1;
            node.is_blocked |= depends && matches!(outcome, None | Some(Outcome::Failed));
            node.dependency_worked |= depends && outcome == Some(Outcome::Executed);
            let may_follow = node.is_small && node.waiting_for == 0 && node.stage == Stage::Wanted;
            if may_follow && outcome == Some(Outcome::UpToDate) && self.follow_up.is_none() {
                self.follow_up = Some(next);
            } else {
                self.offer(next);
            }
        }
    }

    fn make_due(&mut self, edges: &[Edges<'_>], tasks: &[TaskId]) {
        let mut stack = tasks.to_vec();
        while let Some(task) = stack.pop() {
            let node = &mut self.nodes[task.index()];
            if matches!(node.stage, Stage::Dormant | Stage::Wanted) {
                node.stage = Stage::Due;
                self.offer(task);
                stack.extend(edges[task.index()].depends_on);
            }
        }
    }

    /// When all that is left waits for dormant tasks: gives up those that nothing can wake any
    /// more. If there are none, a finalizer's dependency must precede the task that would wake it,
    /// and so it runs now. Tells whether anything changed.
    fn settle_dormant(&mut self, edges: &[Edges<'_>]) -> bool {
        let count = self.nodes.len();
        let mut is_doomed = vec![false; count];
        for index in 0..count {
            let (node, needs) = (&self.nodes[index], edges[index].depends_on);
            is_doomed[index] = node.stage != Stage::Over
                && (node.is_blocked || needs.iter().any(|id| is_doomed[id.index()]));
        }
        let nodes = &self.nodes;
        let is_at = |stage| move |index: &usize| nodes[*index].stage == stage;
        let mut stack: Vec<usize> = (0..count).filter(is_at(Stage::Wanted)).collect();
        stack.extend((0..count).filter(is_at(Stage::Due)));
        let mut may_run = vec![false; count];
        while let Some(index) = stack.pop() {
            if self.nodes[index].stage != Stage::Over && !may_run[index] {
                may_run[index] = true;
                // A doomed task never starts, but what it depends on is wanted all the same.
                let finalizers = edges[index]
                    .finalized_by
                    .iter()
                    .filter(|_| !is_doomed[index]);
                stack.extend(
                    edges[index]
                        .depends_on
                        .iter()
                        .chain(finalizers)
                        .map(|id| id.index()),
                );
            }
        }
        let dormant = (0..count)
            .filter(is_at(Stage::Dormant))
            .map(|index| TaskId(index as u32));
        let (possible, hopeless): (Vec<_>, Vec<_>) = dormant.partition(|id| may_run[id.index()]);
        hopeless.iter().for_each(|&task| self.close(task, None));
        if hopeless.is_empty() {
            self.make_due(edges, possible.get(..1).unwrap_or_default());
        }
        !hopeless.is_empty() || !possible.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs tasks that are named by one letter, in plan order, on one worker. After the name come
    /// `?` (not required), `!` (fails), `=` (is up to date),
    /// `<x` (depends on), `~x` (runs after) and `>x` (finalized by).
    fn order(plan: &str, costs: Option<&[u32]>, keep_going: bool) -> String {
        let words: Vec<&str> = plan.split(' ').collect();
        let targets = |word: &str, sign| -> Vec<TaskId> {
            let named = |rest: &str| {
                words
                    .iter()
                    .position(|word| word[..1] == rest[..1])
                    .unwrap()
            };
            word.split(sign)
                .skip(1)
                .map(|rest| TaskId(named(rest) as u32))
                .collect()
        };
        let lists: Vec<_> = words
            .iter()
            .map(|w| ['<', '~', '>'].map(|s| targets(w, s)))
            .collect();
        let edges =
            words
                .iter()
                .zip(&lists)
                .map(|(word, [depends_on, runs_after, finalized_by])| Edges {
                    required: !word.contains('?'),
                    is_attempt: false,
                    depends_on,
                    runs_after,
                    finalized_by,
                });
        let edges: Vec<_> = edges.collect();
        let mut graph = Graph::new(&edges, costs, keep_going);
        let mut ran = String::new();
        while let Some(Start { task, .. }) = graph.start(&edges) {
            let word = words[task.index()];
            ran.push_str(&word[..1]);
            let outcome = match word {
                _ if word.contains('!') => Outcome::Failed,
                _ if word.contains('=') => Outcome::UpToDate,
                _ => Outcome::Executed,
            };
            graph.finish(task, outcome);
        }
        assert_eq!(graph.left, 0, "{plan} left tasks undecided");
        ran
    }

    #[test]
    fn failures_and_finalizers_follow_gradle() {
        for (plan, stopping, continuing) in [
            ("a! b<a c~a", "a", "ac"),
            ("a!>f d? f?<d~a b", "adf", "adfb"),
            ("a! b<a>f d? f?<d~b c~f", "a", "ac"),
            ("a!>f b>f f?~a~b", "af", "abf"),
            ("a!>f r f?~a>g g?<r~f", "afrg", "arfg"),
            ("a!>f f?<a", "a", "a"),
            ("a! r<a>b b?~r>c c?<b", "a", "a"),
            ("d? a~d>f f?<d~a", "daf", "daf"),
            ("x! d? a<x~d>f f?<d~a", "x", "x"),
        ] {
            assert_eq!(order(plan, None, false), stopping, "{plan}");
            assert_eq!(order(plan, None, true), continuing, "{plan} --continue");
        }
    }

    #[test]
    fn the_head_of_the_costliest_chain_goes_first() {
        assert_eq!(order("a b c<b", None, false), "abc");
        assert_eq!(order("a b c<b", Some(&[5, 1, 9]), false), "bca");
    }

    #[test]
    fn only_a_small_task_jumps_the_queue_after_one_with_nothing_to_do() {
        assert_eq!(order("a= b c<a", Some(&[900, 800, 1]), false), "acb");
        assert_eq!(order("a= b c<a", Some(&[900, 800, 700]), false), "abc");
        assert_eq!(order("a b c<a", Some(&[900, 800, 1]), false), "abc");
    }

    #[test]
    fn a_long_chain_needs_no_deep_stack() {
        let ids: Vec<TaskId> = (0..100_000).map(TaskId).collect();
        let link = |index: usize| Edges {
            required: index == 0,
            is_attempt: false,
            depends_on: &ids[index.saturating_sub(1)..index],
            runs_after: &[],
            finalized_by: if index == 0 {
                &ids[ids.len() - 1..]
            } else {
                &[]
            },
        };
        let edges: Vec<_> = (0..ids.len()).map(link).collect();
        let mut graph = Graph::new(&edges, None, false);
        for id in &ids {
            assert_eq!(graph.start(&edges).map(|start| start.task), Some(*id));
            graph.finish(*id, Outcome::UpToDate);
        }
    }
}
