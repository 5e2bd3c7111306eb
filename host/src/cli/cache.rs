//! `tenon cache`: inspects and prunes the local build cache. It needs no workspace.

use std::fmt::Write;
use std::time::Duration;

use serde_json::{Value, json};
use tenon_cache::{Cache, DEFAULT_MAX_SIZE, EntrySummary, Pruned, Usage};

use super::invocation::Session;
use crate::config::parse_size;
use crate::error::{Error, Result};
use crate::report::{Console, words};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Show where the cache is and how much it holds (the default)
    #[command(visible_alias = "inspect")]
    Info,
    /// List the entries, the most recently used first
    List,
    /// Remove the entries that were used least recently
    Prune {
        /// Keep at most this much, such as 500MB [default: the cache's limit]
        #[arg(long, value_name = "SIZE", value_parser = size)]
        max_size: Option<u64>,
        /// Also remove what has gone unused for this long, such as 30d
        #[arg(long, value_name = "TIME", value_parser = humantime::parse_duration)]
        max_age: Option<Duration>,
    },
    /// Remove every entry
    #[command(visible_alias = "clean")]
    Clear,
}

impl Args {
    pub fn removes(&self) -> bool {
        matches!(self.action, Some(Action::Prune { .. } | Action::Clear))
    }
}

fn size(text: &str) -> Result<u64, &'static str> {
    parse_size(text).ok_or("expected a size such as 500MB or 5GiB")
}

pub(super) fn run(session: &Session, args: &Args) -> Result<()> {
    let settings = session.settings(session.workspace_if_any()?.as_ref())?;
    let limit = settings.build_cache_max_size.unwrap_or(DEFAULT_MAX_SIZE);
    let (dir, console) = (&settings.build_cache_dir, &session.console);
    let cache = Cache::new(dir, limit);
    let as_json = session.options.json;
    let prune = |max_size, max_age| {
        let pruned = cache.prune(max_size, max_age);
        show_pruned(
            console,
            pruned.map_err(|error| Error::new(error.to_string()))?,
            as_json,
        )
    };
    match args.action.as_ref().unwrap_or(&Action::Info) {
        Action::Info if as_json => {
            let Usage { entries, bytes } = cache.usage();
            console.print_json(json!({
                "dir": dir.to_string_lossy(),
                "enabled": settings.build_cache,
                "entries": entries,
                "bytes": bytes,
                "max-bytes": limit,
            }))
        }
        Action::Info => {
            let state = if settings.build_cache {
                ""
            } else {
                " (turned off)"
            };
            let (dir, usage, limit) = (dir.display(), describe(cache.usage()), words::size(limit));
            console.print(&format!(
                "Build cache in {dir}{state}\n{usage} of at most {limit}\n"
            ))
        }
        Action::List if as_json => {
            console.print_json(cache.entries().iter().map(to_json).collect())
        }
        Action::List => console.print(&table(&cache.entries())),
        Action::Prune { max_size, max_age } => prune(max_size.unwrap_or(limit), *max_age),
        Action::Clear => prune(0, None),
    }
}

fn describe(usage: Usage) -> String {
    let noun = if usage.entries == 1 {
        "entry"
    } else {
        "entries"
    };
    format!("{} {noun}, {}", usage.entries, words::size(usage.bytes))
}

fn show_pruned(console: &Console, Pruned { removed, kept }: Pruned, as_json: bool) -> Result<()> {
    if as_json {
        let usage = |usage: Usage| json!({ "entries": usage.entries, "bytes": usage.bytes });
        return console.print_json(json!({ "removed": usage(removed), "kept": usage(kept) }));
    }
    console.print(&format!(
        "Removed {}; kept {}\n",
        describe(removed),
        describe(kept)
    ))
}

fn table(entries: &[EntrySummary]) -> String {
    let mut text = format!("{:12}  {:>10}  {:14}  TASK\n", "KEY", "SIZE", "LAST USED");
    for entry in entries {
        let task = words::one_line(entry.label.as_deref().unwrap_or("(damaged)"));
        let (size, used) = (words::size(entry.bytes), words::ago(entry.last_used));
        let _ = writeln!(text, "{:.12}  {size:>10}  {used:14}  {task}", entry.key);
    }
    text
}

fn to_json(entry: &EntrySummary) -> Value {
    json!({
        "key": entry.key.to_string(),
        "task": entry.label,
        "bytes": entry.bytes,
        "last-used": words::timestamp(entry.last_used),
    })
}
