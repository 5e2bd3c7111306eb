//! Times commands in turns, so that a slow moment of the machine hits every tool alike.

use std::fmt;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

#[derive(Clone, Copy)]
pub struct Sample {
    pub time: Duration,
    /// The most memory of any one process that was waited for. That leaves out daemons and workers.
    pub kilobytes: u64,
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.time.as_secs_f64() {
            seconds if seconds < 1.0 => write!(f, "{:.1} ms", seconds * 1000.0),
            seconds => write!(f, "{seconds:.2} s"),
        }?;
        write!(f, ", {} MB", self.kilobytes / 1024)
    }
}

/// Runs a command to success, and gives what it cost and what it printed.
pub fn run(mut command: Command) -> Result<(Sample, String)> {
    let mut log = tempfile::tempfile()?;
    command
        .stdin(Stdio::null())
        .stdout(log.try_clone()?)
        .stderr(log.try_clone()?);
    let started = Instant::now();
    let child = command
        .spawn()
        .with_context(|| format!("cannot start {:?}", command.get_program()))?;
    let mut status = 0;
    // SAFETY: `rusage` is plain integers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals, and nothing else waits for this child.
    let waited = unsafe { libc::wait4(child.id().try_into()?, &mut status, 0, &mut usage) };
    let time = started.elapsed();
    ensure!(waited > 0, io::Error::last_os_error());
    let mut output = String::new();
    log.rewind()?;
    log.read_to_string(&mut output)?;
    ensure!(status == 0, "{command:?} failed:\n{output}");
    Ok((
        Sample {
            time,
            kilobytes: usage.ru_maxrss.try_into()?,
        },
        output,
    ))
}

/// Prints one row. `turn` is given the round and the side, 0 for Tenon and 1 for its peer. It
/// prepares that side and gives the command to time.
pub fn row(
    work: &str,
    peer: &str,
    rounds: usize,
    mut turn: impl FnMut(usize, usize) -> Result<Command>,
) -> Result<()> {
    let mut samples = [Vec::new(), Vec::new()];
    for round in 0..rounds {
        for (side, samples) in samples.iter_mut().enumerate() {
            let command = turn(round, side)?;
            await_idle()?;
            samples.push(run(command)?.0);
        }
    }
    let [ours, theirs] = samples.map(|samples| Sample {
        time: median(samples.iter().map(|sample| sample.time)),
        kilobytes: median(samples.iter().map(|sample| sample.kilobytes)),
    });
    let ratio = ours.time.as_secs_f64() / theirs.time.as_secs_f64();
    let inverse = if ratio < 0.7 {
        format!(" ({:.1}x as fast)", 1.0 / ratio)
    } else {
        String::new()
    };
    println!("| {work} | {ours} | {peer} {theirs} | {ratio:.2}{inverse} | {rounds} |");
    Ok(())
}

/// The kilobytes of memory held by the processes that work in `dir` or below it.
pub fn resident(dir: &Path) -> Result<u64> {
    let kilobytes = |process: PathBuf| {
        let folder = process.join("cwd").read_link().ok()?;
        let status = std::fs::read_to_string(process.join("status")).ok()?;
        let line = status
            .lines()
            .find_map(|line| line.strip_prefix("VmRSS:"))?;
        let size = line.split_whitespace().next()?.parse::<u64>().ok();
        size.filter(|_| folder.starts_with(dir))
    };
    let processes = std::fs::read_dir("/proc")?.flatten();
    let total = processes
        .filter_map(|process| kilobytes(process.path()))
        .sum();
    ensure!(total > 0, "no process works in {}", dir.display());
    Ok(total)
}

/// A JVM goes on compiling itself for seconds after a build, which would slow the other tool down.
fn await_idle() -> Result<()> {
    const WINDOW: Duration = Duration::from_millis(100);
    // In hundredths of a second, over all cores.
    let busy = || {
        let stat = std::fs::read_to_string("/proc/stat")?;
        let times = stat.split_whitespace().skip(1).take(3);
        Ok::<u64, anyhow::Error>(times.map(str::parse::<u64>).sum::<Result<_, _>>()?)
    };
    for _ in 0..50 {
        let before = busy()?;
        std::thread::sleep(WINDOW);
        if busy()? <= before + 1 {
            break;
        }
    }
    Ok(())
}

fn median<T: Ord + Default + Copy>(values: impl Iterator<Item = T>) -> T {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values.get(values.len() / 2).copied().unwrap_or_default()
}
