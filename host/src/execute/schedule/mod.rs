//! Hands tasks to worker threads, and lends job slots to tasks that work in parallel themselves.
//!
//! Invariant: running tasks and lent slots together never exceed the number of jobs. A worker
//! takes the lock once for each task, and never holds it while it works.

mod graph;

use std::thread;
use std::time::Duration;

pub use graph::Start;
use graph::{Edges, Graph};
use parking_lot::{Condvar, Mutex};

use super::options::EngineOptions;
use crate::events::{Outcome, TaskId};
use crate::interrupt::Interrupt;
use crate::plan::{Plan, PlannedTask};

/// Plugins' actions run on the workers, and may expect the stack of a main thread.
const STACK_SIZE: usize = 16 << 20;

pub struct Scheduler<'a> {
    edges: Vec<Edges<'a>>,
    state: Mutex<ScheduleState>,
    changed: Condvar,
    workers: usize,
    interrupt: &'a Interrupt,
}

struct ScheduleState {
    graph: Graph,
    /// Below zero while tasks that are back from a farm record their results.
    free_slots: isize,
}

impl<'a> Scheduler<'a> {
    /// `cost` estimates a task's time in any unit. One worker follows the plan's order instead.
    pub fn new(
        plan: &'a Plan,
        options: &EngineOptions,
        interrupt: &'a Interrupt,
        cost: impl Fn(TaskId) -> u32,
    ) -> Self {
        let edges = |task: &'a PlannedTask| Edges {
            required: task.required,
            is_attempt: task.is_attempt,
            depends_on: &task.depends_on,
            runs_after: &task.runs_after,
            finalized_by: &task.finalized_by,
        };
        let (jobs, count) = (options.jobs.max(1), plan.tasks.len());
        let remote_jobs = options
            .remote
            .executor
            .as_ref()
            .map_or(0, |_| options.remote.jobs);
        let costs: Option<Vec<u32>> =
            (jobs > 1).then(|| (0..count as u32).map(TaskId).map(cost).collect());
        let edges: Vec<_> = plan.tasks.iter().map(edges).collect();
        let graph = Graph::new(&edges, costs.as_deref(), options.keep_going);
        Scheduler {
            edges,
            state: Mutex::new(ScheduleState {
                graph,
                free_slots: isize::try_from(jobs).unwrap_or(isize::MAX),
            }),
            changed: Condvar::new(),
            workers: jobs.saturating_add(remote_jobs).min(count),
            interrupt,
        }
    }

    /// Calls `perform` for each task that is to run, and returns when the last has ended.
    pub fn run(&self, perform: impl Fn(Start) -> Outcome + Sync) {
        thread::scope(|scope| {
            // The calling thread is a worker too, so the build goes on if no other can be made.
            for _ in 1..self.workers {
                let worker = thread::Builder::new().stack_size(STACK_SIZE);
                let _ = worker.spawn_scoped(scope, || self.work(&perform));
            }
            self.work(&perform);
        });
    }

    fn work(&self, perform: &impl Fn(Start) -> Outcome) {
        let mut ended = None;
        while let Some(start) = self.next(ended) {
            ended = Some((start.task, perform(start)));
        }
    }

    fn next(&self, ended: Option<(TaskId, Outcome)>) -> Option<Start> {
        let mut state = self.state.lock();
        if let Some((task, outcome)) = ended {
            state.graph.finish(task, outcome);
            state.free_slots += 1;
        }
        while !self.interrupt.is_raised() {
            if state.free_slots > 0 {
                if let Some(start) = state.graph.start(&self.edges) {
                    state.free_slots -= 1;
                    if state.graph.has_ready() {
                        self.changed.notify_one();
                    }
                    return Some(start);
                }
                if state.graph.is_idle() {
                    break;
                }
            }
            self.changed.wait(&mut state);
        }
        self.changed.notify_all();
        None
    }

    /// Takes a job slot if one is free.
    pub fn try_borrow_slot(&self) -> bool {
        let mut state = self.state.lock();
        let is_free = state.free_slots > 0;
        state.free_slots -= isize::from(is_free);
        is_free
    }

    /// Frees the task's slot while it waits for another machine. `wait` tells whether the task has
    /// real work to do here afterwards, for which it needs a slot that is free.
    pub fn away<T>(&self, wait: impl FnOnce() -> (T, bool)) -> T {
        self.return_slots(1);
        let (result, has_work) = wait();
        if has_work {
            while !self.try_borrow_slot() {
                thread::sleep(Duration::from_millis(5));
            }
        } else {
            self.state.lock().free_slots -= 1;
        }
        result
    }

    pub fn return_slots(&self, count: usize) {
        if count > 0 {
            self.state.lock().free_slots += count as isize;
            self.changed.notify_one();
        }
    }
}
