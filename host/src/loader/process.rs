//! Runs the programs that fetch and build plugins, and stops them with the build.

use std::io::{self, IsTerminal};
use std::process::{Command, Output, Stdio};

use tenon_os::process::{self as os, Outlet, Supervisor};

use crate::interrupt::Interrupt;

/// Whether the user has asked the build to stop, after which nothing is started.
pub(super) fn is_interrupted() -> bool {
    Interrupt::installed().is_some_and(Interrupt::is_raised)
}

/// Runs a command to its end, or gives nothing if an interrupt comes first. Each line of its standard
/// error goes to `take_line` at once, and is left out of the result if that returns true.
pub(super) fn output_of(
    command: &mut Command,
    take_line: &mut dyn FnMut(&str) -> bool,
) -> io::Result<Option<Output>> {
    if is_interrupted() {
        return Ok(None);
    }
    // In a group of its own, it is stopped with all that it started. At a terminal it stays in ours,
    // where Ctrl-C reaches them all and git may ask for a password.
    let is_leader = Interrupt::installed().is_some() && !io::stdin().is_terminal();
    if is_leader {
        os::start_own_tree(command);
    }
    let piped = command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.stdin(Stdio::null()).spawn()?;
    let (mut stdout, mut stderr, mut line) = (Vec::new(), Vec::new(), Vec::new());
    let mut keep_out = |bytes: &[u8]| stdout.extend_from_slice(bytes);
    let mut keep_err = |bytes: &[u8]| {
        for piece in bytes.split_inclusive(|byte| *byte == b'\n') {
            line.extend_from_slice(piece);
            if piece.ends_with(b"\n") {
                if !take_line(String::from_utf8_lossy(&line).trim_end()) {
                    stderr.extend_from_slice(&line);
                }
                line.clear();
            }
        }
    };
    let mut outlets: Vec<Outlet<'_>> = Vec::new();
    if let Some([out, err]) = os::take_pipes(&mut child) {
        outlets.push((out, &mut keep_out));
        outlets.push((err, &mut keep_err));
    }
    let supervisor = Supervisor {
        child,
        is_leader,
        input: &[],
        outlets,
    };
    let status = supervisor.wait(&is_interrupted)?;
    stderr.extend(line);
    Ok(status.map(|status| Output {
        status,
        stdout,
        stderr,
    }))
}
