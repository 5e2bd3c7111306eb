//! Starts the `tenon` binary and waits for it.
//!
//! A build sees none of the caller's `TENON_*` or colour variables. Its output goes to files, so a
//! child that outlives it cannot hold up the test. Every wait has a deadline, and a build that is
//! still running when the test ends is killed.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::{OrFail, Run, TestProject, cargo, tenon_binary};

/// Long enough for a build that compiles a plugin crate on a busy machine.
const DEADLINE: Duration = Duration::from_secs(900);
const POLL_INTERVAL: Duration = Duration::from_millis(3);
const COLOUR_VARIABLES: [&str; 3] = ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"];

/// Command-line arguments: one string that is split at white space, or a list taken as it is.
pub trait Args {
    /// The separate arguments.
    fn into_args(self) -> Vec<OsString>;
}

impl Args for &str {
    fn into_args(self) -> Vec<OsString> {
        self.split_whitespace().map(OsString::from).collect()
    }
}

impl Args for String {
    fn into_args(self) -> Vec<OsString> {
        self.as_str().into_args()
    }
}

impl<T: AsRef<OsStr>> Args for &[T] {
    fn into_args(self) -> Vec<OsString> {
        self.iter().map(OsString::from).collect()
    }
}

impl<T: AsRef<OsStr>, const N: usize> Args for [T; N] {
    fn into_args(self) -> Vec<OsString> {
        self.as_slice().into_args()
    }
}

impl<T: AsRef<OsStr>> Args for Vec<T> {
    fn into_args(self) -> Vec<OsString> {
        self.as_slice().into_args()
    }
}

/// A run of `tenon` that has not started yet.
#[derive(Debug)]
#[must_use = "nothing runs until `run`, `succeeds`, `fails`, `rejects` or `spawn` is called"]
pub struct Tenon {
    command: Command,
    dir: PathBuf,
    input: Vec<u8>,
}

impl Tenon {
    #[track_caller]
    pub(crate) fn new(project: &TestProject, args: impl Args) -> Self {
        let mut command = Command::new(tenon_binary());
        cargo::remove_package_variables(&mut command);
        for (name, _) in std::env::vars_os() {
            let text = name.to_string_lossy();
            if text.starts_with("TENON_") || COLOUR_VARIABLES.contains(&&*text) {
                command.env_remove(&name);
            }
        }
        command.env("TENON_HOME", project.home());
        Self {
            command,
            dir: project.dir().to_owned(),
            input: Vec::new(),
        }
        .args(args)
    }

    /// Adds arguments.
    pub fn args(mut self, args: impl Args) -> Self {
        self.command.args(args.into_args());
        self
    }

    /// Sets an environment variable.
    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    /// Unsets an environment variable.
    pub fn env_remove(mut self, name: &str) -> Self {
        self.command.env_remove(name);
        self
    }

    /// Starts in this folder of the project.
    pub fn in_dir(mut self, dir: impl AsRef<Path>) -> Self {
        self.dir.push(dir);
        self
    }

    /// Gives the build this standard input, which is otherwise empty.
    pub fn stdin(mut self, input: impl Into<Vec<u8>>) -> Self {
        self.input = input.into();
        self
    }

    /// The prepared command, for a test that needs its own pipes, terminal or process group.
    pub fn into_command(mut self) -> Command {
        self.command.current_dir(self.dir);
        self.command
    }

    /// Starts the build in the background.
    #[track_caller]
    pub fn spawn(mut self) -> Running {
        let streams = tempfile::tempdir().or_fail(format_args!("make a folder for the output"));
        let create = |name: &str| {
            File::create(streams.path().join(name)).or_fail(format_args!("capture {name}"))
        };
        let words: Vec<_> = self
            .command
            .get_args()
            .map(OsStr::to_string_lossy)
            .collect();
        let title = format!("tenon {} (in {})", words.join(" "), self.dir.display());
        let mut child = (self.command.current_dir(&self.dir))
            .stdin(Stdio::piped())
            .stdout(create("stdout"))
            .stderr(create("stderr"))
            .spawn()
            .or_fail(format_args!(
                "start {title}; install `tenon` or set TENON_BIN"
            ));
        if let Some(mut stdin) = child.stdin.take().filter(|_| !self.input.is_empty()) {
            // A build need not read its input, so a broken pipe is no fault.
            std::thread::spawn(move || stdin.write_all(&self.input).ok());
        }
        Running {
            child,
            streams,
            title,
        }
    }

    /// Runs the build to its end, whatever the exit status.
    #[track_caller]
    pub fn run(self) -> Run {
        self.spawn().wait()
    }

    /// Runs the build and expects exit status 0.
    #[track_caller]
    pub fn succeeds(self) -> Run {
        self.exits_with(0)
    }

    /// Runs the build and expects a task to fail: exit status 1.
    #[track_caller]
    pub fn fails(self) -> Run {
        self.exits_with(1)
    }

    /// Runs the build and expects it to refuse the command or the configuration: exit status 2.
    #[track_caller]
    pub fn rejects(self) -> Run {
        self.exits_with(2)
    }

    #[track_caller]
    fn exits_with(self, code: i32) -> Run {
        let run = self.run();
        run.assert_status(code);
        run
    }
}

/// A build in the background. Dropping it kills the build.
#[derive(Debug)]
pub struct Running {
    child: Child,
    streams: TempDir,
    title: String,
}

impl Running {
    /// The process ID.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Standard output so far.
    pub fn stdout(&self) -> String {
        self.stream("stdout")
    }

    /// Standard error so far.
    pub fn stderr(&self) -> String {
        self.stream("stderr")
    }

    /// Waits until `condition` holds. The test fails if the build ends first.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, mut condition: impl FnMut(&Self) -> bool) {
        let start = Instant::now();
        loop {
            // Asked first, so that what the build did just before it ended still counts.
            let status = self.status();
            if condition(self) {
                return;
            }
            if status.is_some() || start.elapsed() > DEADLINE {
                panic!("waited in vain for {what}\n{}", self.so_far(status));
            }
            std::thread::sleep(POLL_INTERVAL);
        }
    }

    /// Waits until standard output and error together have shown `text` this many times.
    #[track_caller]
    pub fn wait_for_output(&mut self, text: &str, times: usize) {
        self.wait_until(
            &format!("{text:?} to be printed {times} time(s)"),
            |build| (build.stdout() + &build.stderr()).matches(text).count() >= times,
        );
    }

    /// Waits until a file exists. Take its path from [`TestProject::path`].
    #[track_caller]
    pub fn wait_for_file(&mut self, path: impl AsRef<Path>) {
        let path = path.as_ref();
        self.wait_until(&format!("{path:?} to exist"), |_| path.exists());
    }

    /// Sends the signal of Ctrl-C to the build alone, and waits for it to end.
    #[cfg(unix)]
    #[track_caller]
    pub fn interrupt(self) -> Run {
        Command::new("sh")
            .args(["-c", "kill -INT \"$0\"", &self.id().to_string()])
            .status()
            .or_fail(format_args!("interrupt {}", self.title));
        self.wait()
    }

    /// Ends the build at once, as `kill -9` does.
    #[track_caller]
    pub fn kill(mut self) -> Run {
        self.child
            .kill()
            .or_fail(format_args!("kill {}", self.title));
        self.wait()
    }

    /// Waits for the build to end.
    #[track_caller]
    pub fn wait(mut self) -> Run {
        let start = Instant::now();
        loop {
            if let Some(status) = self.status() {
                return self.so_far(Some(status));
            }
            assert!(
                start.elapsed() < DEADLINE,
                "the build hangs\n{}",
                self.so_far(None)
            );
            std::thread::sleep(POLL_INTERVAL);
        }
    }

    fn status(&mut self) -> Option<ExitStatus> {
        self.child
            .try_wait()
            .or_fail(format_args!("wait for {}", self.title))
    }

    fn stream(&self, name: &str) -> String {
        let bytes = fs::read(self.streams.path().join(name)).or_fail(format_args!("read {name}"));
        String::from_utf8_lossy(&bytes).into_owned()
    }

    fn so_far(&self, status: Option<ExitStatus>) -> Run {
        Run::new(self.title.clone(), status, self.stdout(), self.stderr())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Both do nothing if the build has ended, and a drop has no one to report to.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
