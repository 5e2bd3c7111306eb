//! `tenon help`: a command's usage, or what a plugin, a task or a task type offers.
//!
//! Help is needed most while the project file is wrong, so a mistake in a block hides only what
//! cannot be known without it: the tasks.

mod fields;
mod page;
mod topics;

use std::sync::Arc;

use self::page::HelpPage;
pub(super) use self::topics::type_name;
use super::invocation::{Invocation, Session};
use super::stand_in;
use crate::config::ProjectId;
use crate::error::{Error, ErrorKind, Result};
use crate::loader::PluginId;
use crate::model::{Model, ProjectSchema};
use crate::plan::select;
use crate::report::Stream;
use crate::suggest::near;

const TOPICS: &str = "`tenon plugin list` and `tenon tasks` list what `tenon help` can describe";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A plugin's ID or block, a task, a task type, or a command
    topic: Vec<String>,
}

/// What a topic turns out to be.
enum Found {
    Pages(Vec<HelpPage>),
    /// A plugin that no project applies, with a session that can still find it.
    Unapplied(PluginId, Box<Session>),
}

pub(super) fn run(session: &Session, args: &Args, tenon: clap::Command) -> Result<()> {
    let console = &session.console;
    let topic = match args.topic.as_slice() {
        [topic] if tenon.find_subcommand(topic).is_none() => topic,
        words => return console.print(&usage(session, tenon, words)?),
    };
    let found = stand_in::inspect_anywhere(session, |invocation, build| {
        look_up(session, invocation, build, topic)
    })?;
    let pages = match found {
        Found::Pages(pages) => pages,
        Found::Unapplied(id, session) => {
            stand_in::inspect_alone(&session, Some(&id), |_, build| unapplied_pages(build, &id))?
        }
    };
    if session.options.json {
        return console.print_json(pages.iter().map(HelpPage::to_json).collect());
    }
    let painter = console.painter(Stream::Out);
    let texts: Vec<_> = pages.iter().map(|page| page.to_text(painter)).collect();
    console.print(&texts.join("\n"))
}

/// The page of a plugin that a project has only for this, and that of its command.
fn unapplied_pages(build: &Arc<Model>, id: &PluginId) -> Result<Vec<HelpPage>> {
    let root = ProjectId::ROOT;
    let mut page = topics::plugin(build, root, &build.schema(root)?, id.as_str())?;
    let command = build.loader().commands().find(|(owner, _)| *owner == id);
    let tasks = command.map(|(_, name)| select(build, root, name));
    let tasks = tasks.transpose()?.unwrap_or_default();
    let advice = match tasks.first() {
        Some(task) => format!("`tenon {}` applies it", task.name()),
        None => format!("not applied; add `\"{id}\" = \"*\"` to `[plugins]`"),
    };
    page.facts.push(("Status", advice));
    let of_tasks = topics::tasks(build, &Vec::from_iter(&tasks))?;
    Ok([page].into_iter().chain(of_tasks).collect())
}

fn usage(session: &Session, mut command: clap::Command, words: &[String]) -> Result<String> {
    for word in words {
        let Some(inner) = command.find_subcommand(word) else {
            let names = command.get_subcommands().map(clap::Command::get_name);
            let message = format!("`{}` has no command `{word}`", command.get_name());
            return Err(Error::new(message)
                .note("`tenon help` takes one plugin or task, or the words of a command")
                .suggest(word, names));
        };
        command = inner.clone();
    }
    let help = command.render_long_help();
    Ok(if session.console.painter(Stream::Out).enabled {
        help.ansi().to_string()
    } else {
        help.to_string()
    })
}

/// Everything of exactly this name; else a plugin whose ID ends so; else a task that it shortens.
fn look_up(
    session: &Session,
    invocation: &Invocation,
    build: &Arc<Model>,
    topic: &str,
) -> Result<Found> {
    let workspace = &invocation.workspace;
    let current = workspace.current;
    let others = workspace.projects().filter(|&project| project != current);
    let (mut schemas, mut fault) = (Vec::new(), None);
    for project in [current].into_iter().chain(others) {
        match build.schema(project) {
            Ok(schema) => schemas.push((project, schema)),
            Err(error) => drop(fault.get_or_insert(error)),
        }
    }

    let mut pages = Vec::new();
    for (project, schema) in &schemas {
        if let Some(id) = plugin_named(schema, topic) {
            pages.push(topics::plugin(build, *project, schema, id)?);
            break;
        }
    }
    let mut types = schemas.iter().flat_map(|(_, schema)| &schema.task_types);
    pages.extend(types.find(|ty| ty.name == topic).map(topics::task_type));

    let places = build.loader().list();
    let offers = places.iter().flat_map(|(_, contents)| &contents.offers);
    let offered: Vec<_> = offers.map(|offer| &offer.descriptor.id).collect();
    let unapplied = |id: &PluginId| {
        // The error of a plugin that cannot be used should not point into an imagined file.
        build.loader().choice(id)?;
        let mut session = session.clone();
        let dirs = workspace.root_of(current).plugin_dirs.iter().cloned();
        session.options.plugin_dirs.splice(..0, dirs);
        Ok(Found::Unapplied(id.clone(), Box::new(session)))
    };
    if pages.is_empty()
        && let Some(id) = offered.iter().find(|id| id.as_str() == topic)
    {
        return unapplied(id);
    }

    let selected = select(build, current, topic);
    let tasks = selected.as_deref().unwrap_or_default();
    if pages.is_empty() && !tasks.iter().any(|task| **task.name() == *topic) {
        for (project, schema) in &schemas {
            let mut ids = schema.plugins.iter().map(|plugin| &plugin.descriptor().id);
            if let Some(id) = ids.find(|id| id.last_part() == topic) {
                let page = topics::plugin(build, *project, schema, id.as_str())?;
                return Ok(Found::Pages(vec![page]));
            }
        }
        if let Some(id) = offered.iter().find(|id| id.last_part() == topic) {
            return unapplied(id);
        }
    }
    let is_meant = |name: &str| pages.is_empty() || name == topic;
    let tasks: Vec<_> = tasks.iter().filter(|task| is_meant(task.name())).collect();
    pages.extend(topics::tasks(build, &tasks)?);
    if !pages.is_empty() {
        return Ok(Found::Pages(pages));
    }

    let mut known: Vec<_> = offered.iter().map(ToString::to_string).collect();
    for (_, schema) in &schemas {
        let blocks = schema.extensions.iter().chain(&schema.task_types);
        known.extend(blocks.map(|block| block.name.clone()));
        known.extend(schema.plugins.iter().map(|plugin| plugin.id().to_owned()));
    }
    let fault = fault.or(build
        .configure_all(&workspace.with_descendants(current))
        .err());
    let error = Error::new(format!("there is no plugin, task or task type `{topic}`"));
    Err(match (near(topic, &known).is_empty(), fault, selected) {
        (false, ..) => error.suggest(topic, known),
        (_, Some(fault), _) => fault.note(format!("this kept `{topic}` from being looked up")),
        (.., Ok(_)) => error,
        (.., Err(of_tasks)) => match of_tasks.kind() {
            ErrorKind::NoSuchTask { similar, .. } if similar.is_empty() => error.help(TOPICS),
            ErrorKind::NoSuchTask { name, similar } => error.suggest(name, similar),
            _ => of_tasks,
        },
    })
}

/// The plugin that has this ID, or a block of this name.
fn plugin_named<'a>(schema: &'a ProjectSchema, name: &str) -> Option<&'a str> {
    let mut ids = schema.plugins.iter().map(|plugin| plugin.id());
    let mut blocks = schema.extensions.iter().chain(&schema.variant_blocks);
    let owner = || Some(&*blocks.find(|block| block.name == name)?.plugin);
    ids.find(|id| *id == name).or_else(owner)
}
