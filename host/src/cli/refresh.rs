//! Runs the plugins' commands that a build found out of date, each in a process of its own.

use std::env;
use std::process::{Command, Stdio};

use super::invocation::Invocation;
use crate::error::Error;
use crate::events::Event;

/// Set for such a process, which must start no further ones.
const REFRESH_VARIABLE: &str = "TENON_REFRESHING";

/// The build has ended, so a command's failure is only a warning.
pub(super) fn run(invocation: &Invocation, commands: &[Vec<String>]) {
    for words in commands {
        if env::var_os(REFRESH_VARIABLE).is_some() {
            return;
        }
        let output = env::current_exe().and_then(|tenon| {
            let mut command = Command::new(tenon);
            pass_options(invocation, &mut command);
            command.args(words).env(REFRESH_VARIABLE, "1");
            command.stdin(Stdio::null()).output()
        });
        let cause = match output {
            Ok(output) if output.status.success() => {
                let said = String::from_utf8_lossy(&output.stdout);
                if !said.is_empty() && !invocation.options.quiet {
                    invocation.console.log(said.trim_end());
                }
                continue;
            }
            Ok(output) => String::from_utf8_lossy(&output.stderr).into_owned(),
            Err(cause) => cause.to_string(),
        };
        let warning = Error::new(format!(
            "the configuration has changed, and `tenon {}` failed to follow it",
            words.join(" ")
        ));
        let warning = warning.note(cause.trim().to_owned());
        let warning = warning.help("run that command once the fault is mended");
        invocation.events.send(Event::Warning(&warning));
    }
}

/// The options without which the command might not configure, or would do what the user has ruled out.
fn pass_options(invocation: &Invocation, command: &mut Command) {
    let options = &invocation.options;
    command.args(["--quiet", "--project-dir"]);
    command.arg(invocation.workspace.root_dir());
    for (name, value) in options.properties() {
        command.arg(format!("-P{name}={value}"));
    }
    for dir in &options.plugin_dirs {
        command.arg("--plugin-dir").arg(dir);
    }
    let settings = &invocation.settings;
    let switches = [
        ("--offline", settings.offline),
        ("--sandbox", settings.sandbox),
        ("--no-build-cache", !settings.build_cache),
        ("--no-daemon", options.no_daemon),
    ];
    command.args(switches.iter().filter(|(_, on)| *on).map(|(name, _)| name));
}
