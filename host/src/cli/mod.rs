//! The command line: parses it, sets up the console and the logs, and starts a build or a command.

mod args;
mod artifact;
mod cache;
mod child;
mod completions;
mod continuous;
mod graph;
mod help;
mod init;
mod invocation;
mod json_tasks;
mod logging;
mod options;
mod own_words;
mod plugin;
mod projects;
mod properties;
mod refresh;
mod report_path;
mod run;
mod schema;
mod stand_in;
mod task_words;
mod tasks;
mod variants;
mod why;
mod wrapper;

use std::sync::Arc;
use std::time::Instant;

use clap::CommandFactory;
use clap::error::ErrorKind;

use self::args::{Arguments, Command};
pub use self::invocation::Exit;
use self::invocation::Session;
use crate::driver::TaskArg;
use crate::error::Result;
use crate::report::{Console, EventLog, Stream};
use crate::workers::keeper;

/// Does what the process's arguments ask.
pub fn main() -> Exit {
    let started = Instant::now();
    if std::env::args_os().skip(1).eq([keeper::ARGUMENT]) {
        keeper::main();
        return Exit::Success;
    }
    let (arguments, tasks) = match task_words::parse::<Arguments>(std::env::args_os()) {
        Ok(parsed) => parsed,
        Err(usage) => {
            // Trimming the help takes too long to be done for every build.
            let usage = match usage.kind() {
                ErrorKind::DisplayHelp | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
                    let again = Arguments::for_help().try_get_matches();
                    let help = again.err().filter(|help| help.kind() == usage.kind());
                    help.unwrap_or(usage)
                }
                _ => usage,
            };
            let _ = usage.print();
            return if usage.use_stderr() {
                Exit::Rejected
            } else {
                Exit::Success
            };
        }
    };
    let Arguments {
        options, command, ..
    } = arguments;
    let console = Console::new(options.verbosity());
    let open_log = |path| EventLog::new(path, continuous::is_later_round(), started).map(Arc::new);
    let mut event_log = None;
    let exit = (|| {
        // In a continuous build, the process of each round writes its own events.
        let path = options
            .events
            .as_deref()
            .filter(|_| !continuous::is_watcher(&options));
        event_log = path.map(open_log).transpose()?;
        let session = Session::new(
            started,
            options.clone(),
            console.clone(),
            event_log.clone(),
            own_words::mention_own_words,
        )?;
        logging::install(&session)?;
        dispatch(&session, command, tasks)
    })();
    let mut exit = exit.unwrap_or_else(|error| {
        event_log.iter().for_each(|log| log.error(&error));
        console.error(&error);
        Exit::Rejected
    });
    if let Some(Err(error)) = event_log.map(|log| log.finish()) {
        console.error(&error);
        exit = if exit == Exit::Success {
            Exit::TaskFailed
        } else {
            exit
        };
    }
    console.finish();
    exit
}

fn dispatch(session: &Session, command: Option<Command>, tasks: Vec<TaskArg>) -> Result<Exit> {
    let command = match command {
        Some(command) => Some(command),
        None => match wrapper::as_command(session, &tasks) {
            Some(parsed) => {
                Some(parsed.map_err(|usage| report_path::misuse(wrapper::NAME, &usage))?)
            }
            None => report_path::as_command(session, &tasks)?,
        },
    };
    let Some(command) = command else {
        if session.options.json {
            return json_tasks::run(session, tasks);
        }
        if session.options.continuous {
            return continuous::run(session, tasks);
        }
        let invocation = session.open(tasks)?;
        return Ok(run::build(&invocation, &invocation.request())?.0);
    };
    command.check(&session.options)?;
    // A command's standard output holds its result and nothing else.
    session.console.set_stream(Stream::Err);
    let open = || session.open(Vec::new());
    match command {
        Command::Artifact(args) => return artifact::run(&open()?, &args),
        Command::Init(args) => return init::run(session, &args),
        Command::Tasks(args) => tasks::run(&open()?, &args)?,
        Command::Variants(args) => variants::run(&open()?, &args)?,
        Command::Graph(args) => graph::run(session, args)?,
        Command::Projects => projects::run(&open()?)?,
        Command::Properties(args) => properties::run(&open()?, &args)?,
        Command::Why(args) => why::run(session, args)?,
        Command::Cache(args) => cache::run(session, &args)?,
        Command::Plugin(command) => plugin::run(session, &command)?,
        Command::Wrapper(args) => wrapper::run(session, &args)?,
        Command::Schema(args) => schema::run(session, &args)?,
        Command::Help(args) => help::run(session, &args, Arguments::for_help())?,
        Command::Completions { shell } => {
            let script = completions::script(shell, Arguments::command());
            session.console.print(&script)?;
        }
    }
    Ok(Exit::Success)
}
