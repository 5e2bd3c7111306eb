//! What a finished run printed, and assertions about it.
//!
//! Tasks are read from the plain console's `> Task :path OUTCOME` lines. Every assertion returns
//! the run, so that they chain, and shows the whole run when it fails.

use std::fmt;
use std::process::ExitStatus;

use crate::OrFail;

/// How a task ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// No label: the task ran and succeeded.
    Executed,
    /// `UP-TO-DATE`
    UpToDate,
    /// `FROM-CACHE`
    FromCache,
    /// `NO-SOURCE`
    NoSource,
    /// `SKIPPED`
    Skipped,
    /// `FAILED`
    Failed,
}

const LABELS: [(&str, Outcome); 5] = [
    (" UP-TO-DATE", Outcome::UpToDate),
    (" FROM-CACHE", Outcome::FromCache),
    (" NO-SOURCE", Outcome::NoSource),
    (" SKIPPED", Outcome::Skipped),
    (" FAILED", Outcome::Failed),
];

/// One task of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TaskResult {
    /// The task's path, such as `:app:jar`.
    pub path: String,
    /// How it ended.
    pub outcome: Outcome,
    /// What followed its line on standard output, without the final line breaks.
    pub output: String,
}

/// A finished run of `tenon`. It displays as the command, the status and both streams.
#[derive(Clone, Debug)]
pub struct Run {
    title: String,
    /// Absent only in the report about a build that is still running.
    status: Option<ExitStatus>,
    stdout: String,
    stderr: String,
    tasks: Vec<TaskResult>,
}

impl Run {
    pub(crate) fn new(
        title: String,
        status: Option<ExitStatus>,
        stdout: String,
        stderr: String,
    ) -> Self {
        Self {
            title,
            status,
            tasks: parse_tasks(&stdout),
            stdout,
            stderr,
        }
    }

    /// The exit status, or `None` if a signal ended the process.
    pub fn code(&self) -> Option<i32> {
        self.status?.code()
    }

    /// Standard output.
    pub fn stdout(&self) -> &str {
        &self.stdout
    }

    /// Standard error.
    pub fn stderr(&self) -> &str {
        &self.stderr
    }

    /// Standard output, read as JSON.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).or_fail(format_args!("read JSON from\n{self}"))
    }

    /// The tasks, in the order printed.
    pub fn tasks(&self) -> &[TaskResult] {
        &self.tasks
    }

    /// The tasks' paths, in the order printed.
    pub fn task_paths(&self) -> Vec<&str> {
        self.tasks.iter().map(|task| task.path.as_str()).collect()
    }

    /// The sorted paths of the tasks that ended this way.
    pub fn tasks_with(&self, outcome: Outcome) -> Vec<&str> {
        let matching = self.tasks.iter().filter(|task| task.outcome == outcome);
        let mut paths: Vec<_> = matching.map(|task| task.path.as_str()).collect();
        paths.sort_unstable();
        paths
    }

    /// How a task ended, or `None` if it was not part of the build.
    pub fn outcome(&self, path: &str) -> Option<Outcome> {
        self.position(path).map(|index| self.tasks[index].outcome)
    }

    /// A task's own output, without the final line breaks.
    #[track_caller]
    pub fn task_output(&self, path: &str) -> &str {
        &self.tasks[self.required_position(path)].output
    }

    /// Expects this exit status.
    #[track_caller]
    pub fn assert_status(&self, code: i32) -> &Self {
        self.check(
            self.code() == Some(code),
            format_args!("exit status {code}"),
        )
    }

    /// Expects this outcome of each task in `paths`, which white space separates.
    #[track_caller]
    pub fn assert_outcome(&self, paths: &str, expected: Outcome) -> &Self {
        for path in some_paths(paths) {
            let found = self.tasks[self.required_position(path)].outcome;
            self.check(
                found == expected,
                format_args!("{path} to be {expected:?}, not {found:?}"),
            );
        }
        self
    }

    /// Expects each of these tasks to have run and succeeded.
    #[track_caller]
    pub fn assert_executed(&self, paths: &str) -> &Self {
        self.assert_outcome(paths, Outcome::Executed)
    }

    /// Expects each of these tasks to be `UP-TO-DATE`.
    #[track_caller]
    pub fn assert_up_to_date(&self, paths: &str) -> &Self {
        self.assert_outcome(paths, Outcome::UpToDate)
    }

    /// Expects each of these tasks to be `FROM-CACHE`.
    #[track_caller]
    pub fn assert_from_cache(&self, paths: &str) -> &Self {
        self.assert_outcome(paths, Outcome::FromCache)
    }

    /// Expects each of these tasks to be `NO-SOURCE`.
    #[track_caller]
    pub fn assert_no_source(&self, paths: &str) -> &Self {
        self.assert_outcome(paths, Outcome::NoSource)
    }

    /// Expects each of these tasks to be `SKIPPED`.
    #[track_caller]
    pub fn assert_skipped(&self, paths: &str) -> &Self {
        self.assert_outcome(paths, Outcome::Skipped)
    }

    /// Expects each of these tasks to be `FAILED`.
    #[track_caller]
    pub fn assert_failed(&self, paths: &str) -> &Self {
        self.assert_outcome(paths, Outcome::Failed)
    }

    /// Expects none of these tasks to be part of the build.
    #[track_caller]
    pub fn assert_absent(&self, paths: &str) -> &Self {
        for path in some_paths(paths) {
            self.check(
                self.position(path).is_none(),
                format_args!("no task {path}"),
            );
        }
        self
    }

    /// Expects exactly these tasks, in any order and with any outcome. `""` expects none.
    #[track_caller]
    pub fn assert_tasks(&self, paths: &str) -> &Self {
        let mut expected: Vec<_> = paths.split_whitespace().collect();
        let mut found = self.task_paths();
        expected.sort_unstable();
        found.sort_unstable();
        self.check(
            found == expected,
            format_args!("exactly the tasks {expected:?}"),
        )
    }

    /// Expects these tasks in this order. Others may come between them.
    #[track_caller]
    pub fn assert_order(&self, paths: &str) -> &Self {
        let mut positions = Vec::new();
        for path in some_paths(paths) {
            positions.push(self.required_position(path));
        }
        self.check(positions.is_sorted(), format_args!("the order {paths}"))
    }

    /// Expects a task's own output to contain `text`.
    #[track_caller]
    pub fn assert_task_output(&self, path: &str, text: &str) -> &Self {
        self.check(
            self.task_output(path).contains(text),
            format_args!("{path} to print {text:?}"),
        )
    }

    /// Expects standard output to contain `text`.
    #[track_caller]
    pub fn assert_stdout(&self, text: &str) -> &Self {
        self.check(
            self.stdout.contains(text),
            format_args!("{text:?} on standard output"),
        )
    }

    /// Expects standard error to contain `text`.
    #[track_caller]
    pub fn assert_stderr(&self, text: &str) -> &Self {
        self.check(
            self.stderr.contains(text),
            format_args!("{text:?} on standard error"),
        )
    }

    /// Expects either stream to contain `text`.
    #[track_caller]
    pub fn assert_output(&self, text: &str) -> &Self {
        self.check(self.printed(text), format_args!("{text:?} to be printed"))
    }

    /// Expects neither stream to contain `text`.
    #[track_caller]
    pub fn assert_no_output(&self, text: &str) -> &Self {
        self.check(
            !self.printed(text),
            format_args!("{text:?} not to be printed"),
        )
    }

    fn printed(&self, text: &str) -> bool {
        self.stdout.contains(text) || self.stderr.contains(text)
    }

    /// The last line counts, since a continuous build prints a task once for each round.
    fn position(&self, path: &str) -> Option<usize> {
        self.tasks.iter().rposition(|task| task.path == path)
    }

    #[track_caller]
    fn required_position(&self, path: &str) -> usize {
        match self.position(path) {
            Some(index) => index,
            None => panic!("expected the task {path} in the build\n{self}"),
        }
    }

    #[track_caller]
    fn check(&self, holds: bool, expected: fmt::Arguments<'_>) -> &Self {
        assert!(holds, "expected {expected}\n{self}");
        self
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let status = self
            .status
            .map_or("still running".into(), |status| status.to_string());
        writeln!(f, "$ {}\n{status}", self.title)?;
        write!(
            f,
            "--- stdout\n{}--- stderr\n{}---",
            self.stdout, self.stderr
        )
    }
}

/// Splits a list of task paths. It refuses a list that would let an assertion pass unchecked.
#[track_caller]
fn some_paths(paths: &str) -> Vec<&str> {
    let split: Vec<_> = paths.split_whitespace().collect();
    assert!(
        !split.is_empty() && split.iter().all(|path| path.contains(':')),
        "expected task paths such as \":jar :app:test\", not {paths:?}"
    );
    split
}

fn parse_tasks(stdout: &str) -> Vec<TaskResult> {
    let mut tasks: Vec<TaskResult> = Vec::new();
    let mut within_task = false;
    for line in stdout.lines() {
        if let Some(header) = line.strip_prefix("> Task ") {
            let (path, outcome) = LABELS
                .iter()
                .find_map(|&(label, outcome)| Some((header.strip_suffix(label)?, outcome)))
                .unwrap_or((header, Outcome::Executed));
            tasks.push(TaskResult {
                path: path.to_owned(),
                outcome,
                output: String::new(),
            });
            within_task = true;
        } else if is_summary(line) {
            within_task = false;
        } else if let Some(task) = tasks.last_mut().filter(|_| within_task) {
            task.output.extend([line, "\n"]);
        }
    }
    for task in &mut tasks {
        task.output
            .truncate(task.output.trim_end_matches('\n').len());
    }
    tasks
}

fn is_summary(line: &str) -> bool {
    let verdicts = ["SUCCESSFUL", "FAILED", "INTERRUPTED"];
    line.strip_prefix("BUILD ")
        .is_some_and(|rest| verdicts.iter().any(|v| rest.starts_with(v)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Run {
        let stdout = "> Task :lib:jar UP-TO-DATE\n> Task :run\none\n\ntwo\n\n> Task :test FAILED\n\
                      boom\n\nBUILD FAILED in 3ms\n3 tasks\n";
        Run::new(
            "tenon build".into(),
            Some(ExitStatus::default()),
            stdout.into(),
            "oops\n".into(),
        )
    }

    #[test]
    fn reads_outcomes_order_and_each_tasks_output() {
        let run = sample();
        run.assert_up_to_date(":lib:jar")
            .assert_executed(":run")
            .assert_failed(":test");
        run.assert_order(":lib:jar :test")
            .assert_tasks(":run :test :lib:jar")
            .assert_absent(":jar");
        assert_eq!(run.task_output(":lib:jar"), "");
        assert_eq!(run.task_output(":run"), "one\n\ntwo");
        assert_eq!(run.task_output(":test"), "boom");
    }

    #[test]
    fn a_wrong_expectation_fails_and_shows_the_run() {
        let wrong: [fn(&Run) -> &Run; 10] = [
            |run| run.assert_status(1),
            |run| run.assert_executed(":run :lib:jar"),
            |run| run.assert_skipped(":missing"),
            |run| run.assert_absent(":run"),
            |run| run.assert_tasks(":run :test"),
            |run| run.assert_order(":test :run"),
            |run| run.assert_task_output(":run", "boom"),
            |run| run.assert_stdout("oops"),
            |run| run.assert_stderr("boom"),
            |run| run.assert_no_output("oops"),
        ];
        for assertion in wrong {
            let panic = std::panic::catch_unwind(|| assertion(&sample()).code()).unwrap_err();
            let message = panic.downcast::<String>().unwrap();
            assert!(
                message.contains("$ tenon build") && message.contains("oops"),
                "{message}"
            );
        }
    }

    #[test]
    #[should_panic(expected = "expected task paths")]
    fn a_bare_name_cannot_pass_for_an_absent_task() {
        sample().assert_absent("run");
    }
}
