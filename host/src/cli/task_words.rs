//! Tells Tenon's own options from task names and task options, which may be mixed in any order.
//!
//! clap gets the former. It cannot take the rest, because only a configured project knows which
//! options its tasks have.

use std::collections::VecDeque;
use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{Arg, Command, Parser};

use crate::driver::{TaskArg, TaskOption};

/// The option that holds a program's arguments.
const ARGS: &str = "args";

/// Flags that Tenon gained after tasks could have options of the same names. After the name of such a
/// task, they are still the task's.
const CONTESTED: [&str; 4] = ["events", "no-daemon", "refresh-dependencies", "stacktrace"];
/// A command that Tenon gained after tasks could have its name. It is read as a task at first.
const CONTESTED_COMMAND: &str = "wrapper";
/// Lists those of them that have turned out to be a task's, when Tenon starts itself again.
pub(super) const TASKS_OPTIONS_VARIABLE: &str = "TENON_TASKS_OPTIONS";

/// Parses a whole command line. With a command there are no tasks.
pub(super) fn parse<T: Parser>(
    words: impl IntoIterator<Item = OsString>,
) -> Result<(T, Vec<TaskArg>), clap::Error> {
    let mut command = T::command();
    let (own, tasks) = split(&command, words.into_iter().collect())
        .map_err(|message| command.error(ErrorKind::InvalidValue, message))?;
    let matches = command.try_get_matches_from(own)?;
    Ok((T::from_arg_matches(&matches)?, tasks))
}

type Words = VecDeque<OsString>;

fn split(command: &Command, mut words: Words) -> Result<(Vec<OsString>, Vec<TaskArg>), String> {
    let mut own = Vec::from_iter(words.pop_front());
    let mut tasks: Vec<TaskArg> = Vec::new();
    while let Some(word) = words.pop_front() {
        let text = word.to_string_lossy();
        let is_command = || {
            let is_for_help = || words.iter().any(|it| it == "--help" || it == "-h");
            command.find_subcommand(&*text).is_some()
                && (text != CONTESTED_COMMAND || is_for_help())
        };
        let is_command = tasks.is_empty() && is_command();
        let mut as_own = own_option(command, &text);
        let flag = text
            .strip_prefix("--")
            .and_then(|rest| rest.split('=').next());
        if let Some((flag, task)) = flag
            .filter(|it| CONTESTED.contains(it))
            .zip(tasks.last_mut())
        {
            let given_up = std::env::var(TASKS_OPTIONS_VARIABLE).unwrap_or_default();
            match given_up.split(' ').any(|other| other == flag) {
                true => as_own = None,
                false => task.contested.push(flag.to_owned()),
            }
        }
        match (as_own, tasks.last_mut()) {
            (Some(takes_next), _) => {
                own.push(word);
                own.extend(takes_next.then(|| words.pop_front()).flatten());
            }
            (None, None) if text == "--" => return Err("`--` must follow a task's name".into()),
            (None, None) if is_command => {
                own.push(word);
                own.extend(words.drain(..));
            }
            (None, Some(task)) if text == "--" => {
                for word in words.drain(..) {
                    task.set(ARGS, unicode(word)?);
                }
            }
            (None, Some(task)) if text.starts_with("--") => {
                add_option(task, &unicode(word)?[2..], &mut words)?;
            }
            // Left for clap to refuse.
            (None, _) if text.starts_with('-') && text != "-" => own.push(word),
            (None, _) => tasks.push(TaskArg::named(unicode(word)?)),
        }
    }
    Ok((own, tasks))
}

/// If `word` is one of Tenon's options, whether the next word is its value.
fn own_option(command: &Command, word: &str) -> Option<bool> {
    let takes_value = |arg: &Arg| arg.get_action().takes_values();
    if let Some(long) = word.strip_prefix("--") {
        let name = long.split('=').next()?;
        let is_named = |arg: &&Arg| {
            arg.get_long() == Some(name) || arg.get_all_aliases().is_some_and(|a| a.contains(&name))
        };
        let found = command.get_arguments().find(is_named);
        let built_in = (name == "help").then_some(false);
        return (found.map(|arg| takes_value(arg) && name == long)).or(built_in);
    }
    let mut letters = word
        .strip_prefix('-')
        .filter(|rest| !rest.is_empty())?
        .chars();
    while let Some(letter) = letters.next() {
        let mut args = command.get_arguments();
        if takes_value(args.find(|arg| arg.get_short() == Some(letter))?) {
            return Some(letters.next().is_none());
        }
    }
    Some(false)
}

fn add_option(task: &mut TaskArg, option: &str, words: &mut Words) -> Result<(), String> {
    let is_value = |word: &mut OsString| match word.as_encoded_bytes() {
        [b'-', second, ..] => option == ARGS || second.is_ascii_digit(),
        _ => true,
    };
    let (name, value) = match option.split_once('=') {
        Some((name, value)) => (name, Some(value.to_owned())),
        None => (
            option,
            words.pop_front_if(is_value).map(unicode).transpose()?,
        ),
    };
    match value {
        Some(line) if name == ARGS => {
            let arguments = shlex::split(&line).ok_or("`--args` has a quote that is not closed")?;
            for argument in arguments {
                task.set(ARGS, argument);
            }
        }
        value => task.options.push(TaskOption {
            name: name.to_owned(),
            detached: value.is_some() && name == option,
            value,
        }),
    }
    Ok(())
}

fn unicode(word: OsString) -> Result<String, String> {
    word.into_string()
        .map_err(|word| format!("the argument {word:?} is not valid UTF-8"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::cli::options::Options;

    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        options: Options,
    }

    fn parsed(line: &str) -> (Options, Vec<String>) {
        let words = shlex::split(line).unwrap().into_iter().map(OsString::from);
        let (line, tasks) = parse::<Line>(words).unwrap();
        let show = |task: TaskArg| {
            let options = task.options.iter().map(|option| {
                let joint = if option.detached { " " } else { "=" };
                let value = option.value.as_ref().map(|v| format!("{joint}{v}"));
                format!("[{}{}]", option.name, value.unwrap_or_default())
            });
            task.name.clone() + &options.collect::<String>()
        };
        (line.options, tasks.into_iter().map(show).collect())
    }

    #[test]
    fn options_and_tasks_mix_in_any_order() {
        let (options, tasks) =
            parsed("tenon -qp dir clean test --tests A --fail-fast -x lint --n=1 -Pa=b=c jar -P d");
        assert_eq!(tasks, ["clean", "test[tests A][fail-fast][n=1]", "jar"]);
        assert!(options.quiet);
        assert_eq!(options.project_dir, Some("dir".into()));
        assert_eq!(options.excluded, ["lint"]);
        let properties = [("a", "b=c"), ("d", "")].map(|(n, v)| (n.into(), v.into()));
        assert_eq!(options.properties(), properties);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), ..Default::default() })]

        #[test]
        fn no_words_disturb_the_task_before_them(
            words in prop::collection::vec("-{0,2}(args|p|P|q|info|é|)[='a1]{0,3}", 0..6),
        ) {
            let line = ["tenon", "first"].into_iter().chain(words.iter().map(String::as_str));
            match parse::<Line>(line.map(OsString::from)) {
                Ok((_, tasks)) => prop_assert_eq!(&tasks[0].name, "first"),
                Err(usage) => prop_assert!(usage.use_stderr()),
            }
        }
    }

    #[test]
    fn a_programs_arguments_are_never_taken_for_tenons() {
        let (options, tasks) = parsed(r#"tenon run --args "--info 'a b'" -- -q "c d" --"#);
        let expected = "run[args=--info][args=a b][args=-q][args=c d][args=--]";
        assert_eq!(tasks, [expected]);
        assert!(!options.quiet && !options.info);
    }
}
