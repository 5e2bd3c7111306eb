//! How far one build has come, and the live lines that show it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::style::{ACCENT, BAD, BOLD, DIM, Painter};
use super::words;
use crate::events::{CacheCounts, Event, Outcome, Phase, TaskId};

const MAX_TASK_LINES: usize = 12;
const BAR_WIDTH: usize = 30;

#[derive(Default)]
pub(super) struct Progress {
    /// The phase, and when the first began; nothing between builds.
    active: Option<(Phase, Instant)>,
    paths: Vec<Arc<str>>,
    /// How many of the outcomes are those of tasks outside the plan.
    unplanned: usize,
    /// How many tasks the plans of all stages have.
    planned: usize,
    running: Vec<Running>,
    pub outcomes: Vec<Outcome>,
    pub caches: Option<CacheCounts>,
}

struct Running {
    task: TaskId,
    since: Instant,
    doing: String,
}

impl Progress {
    pub fn note(&mut self, event: &Event<'_>) {
        match *event {
            Event::Phase(phase) => {
                let since = self.active.map_or_else(Instant::now, |(_, since)| since);
                self.active = Some((phase, since));
            }
            Event::Planned(tasks) => {
                self.paths = tasks.iter().map(|task| Arc::clone(task.path)).collect();
                self.planned += tasks.iter().filter(|task| !task.is_reported).count();
            }
            Event::Unchanged(tasks) => {
                self.unplanned += tasks.len();
                self.outcomes
                    .extend(tasks.iter().map(|(_, outcome)| *outcome));
            }
            Event::TaskStarted(task) => self.running.push(Running {
                task,
                since: Instant::now(),
                doing: String::new(),
            }),
            Event::TaskProgress(task, text) => {
                if let Some(running) = self.running.iter_mut().find(|r| r.task == task) {
                    text.clone_into(&mut running.doing);
                }
            }
            Event::TaskFinished(task, end) => {
                self.running.retain(|running| running.task != task);
                self.outcomes.push(end.outcome);
            }
            Event::CacheUsed(counts) => self.caches = Some(counts),
            _ => {}
        }
    }

    pub fn is_active(&self) -> bool {
        self.active.is_some()
    }

    pub fn path(&self, task: TaskId) -> &str {
        self.paths.get(task.index()).map_or("?", |path| path)
    }

    /// The bar and the running tasks, for a terminal of this size.
    pub fn lines(&self, (columns, rows): (usize, usize), painter: Painter) -> Vec<String> {
        let Some((phase, since)) = self.active else {
            return Vec::new();
        };
        let (done, total) = (self.outcomes.len() - self.unplanned, self.planned);
        let status = match phase {
            Phase::Initialize => "Initializing".to_owned(),
            Phase::Configure => "Configuring".to_owned(),
            Phase::Execute => format!("{done}/{}", words::count(total, "task")),
        };
        let width = BAR_WIDTH.min(columns / 3);
        let filled = (width * done / total.max(1)).min(width);
        let failed = self.outcomes.contains(&Outcome::Failed);
        let mut lines = vec![format!(
            "{}{} {}{}",
            painter.paint(if failed { BAD } else { ACCENT }, "━".repeat(filled)),
            painter.paint(DIM, "─".repeat(width - filled)),
            painter.paint(BOLD, status),
            painter.paint(DIM, whole_seconds(since)),
        )];
        let room = MAX_TASK_LINES.min(rows.saturating_sub(4));
        for Running { task, since, doing } in self.running.iter().take(room) {
            let path = words::one_line(self.path(*task));
            let detail = format!("{}  {}", whole_seconds(*since), words::one_line(doing));
            let left = columns.saturating_sub(path.chars().count() + 3);
            let detail: String = detail.chars().take(left).collect();
            lines.push(format!("> {path}{}", painter.paint(DIM, detail)));
        }
        if self.running.len() > room {
            lines.push(format!("  and {} more", self.running.len() - room));
        }
        lines
    }
}

fn whole_seconds(since: Instant) -> String {
    match since.elapsed().as_secs() {
        0 => String::new(),
        seconds @ 1..60 => format!("  {seconds}s"),
        seconds => format!("  {}", words::duration(Duration::from_secs(seconds))),
    }
}
