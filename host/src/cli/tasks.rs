//! `tenon tasks`: what can be run, by group, and what one task offers.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde_json::{Value, json};
use tenon_plugin_protocol::{Field, Type};

use super::build;
use super::invocation::Invocation;
use crate::error::{Error, Result};
use crate::model::{Task, TaskView};
use crate::plan::select;
use crate::report::style::{ACCENT, BOLD, DIM, Painter};
use crate::report::{Stream, words};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A project's path, such as :app [default: the current project]
    project: Option<String>,
    /// List every task by its path, also those that plugins put in no group
    #[arg(long)]
    all: bool,
    /// List only this group
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
    /// Describe this task and its options
    #[arg(long, value_name = "TASK")]
    task: Option<String>,
    /// Print only names and paths, one to a line
    #[arg(long, conflicts_with = "task")]
    names: bool,
}

type Row = (Arc<Task>, TaskView);

pub(super) fn run(invocation: &Invocation, args: &Args) -> Result<()> {
    let project = invocation.project(args.project.as_deref())?;
    let mut rows: Vec<Row> = build::inspect(invocation, |build| {
        let tasks = match &args.task {
            Some(name) => select(build, project, name)?,
            None => {
                let projects = invocation.workspace.with_descendants(project);
                build.configure_all(&projects)?;
                let tasks = projects.iter().map(|&project| build.all_tasks(project));
                tasks.collect::<Result<Vec<_>>>()?.concat()
            }
        };
        let row = |task| build.task_view(&task).map(|view| (task, view));
        tasks.into_iter().map(row).collect()
    })?;
    if let Some(wanted) = &args.group {
        let groups: BTreeSet<_> = rows.iter().map(|(_, view)| group(view)).collect();
        rows.retain(|(_, view)| group(view) == wanted.to_lowercase());
        if rows.is_empty() {
            let error = Error::new(format!("there is no group `{wanted}`"));
            return Err(error.suggest(wanted, groups));
        }
    }
    let console = &invocation.console;
    if invocation.options.json {
        return console.print_json(rows.iter().map(to_json).collect());
    }
    let painter = console.painter(Stream::Out);
    console.print(&if args.names {
        let names = rows.iter().flat_map(|(task, _)| [&task.name, &task.path]);
        let names: BTreeSet<_> = names.collect();
        names.iter().map(|name| format!("{name}\n")).collect()
    } else if args.task.is_some() {
        let descriptions = rows.iter().map(|row| describe(row, painter));
        descriptions.collect::<Vec<_>>().join("\n")
    } else {
        list(&rows, args, painter)
    })
}

const OTHER: &str = "other";

fn group(view: &TaskView) -> String {
    view.group.as_deref().unwrap_or(OTHER).to_lowercase()
}

fn options(view: &TaskView) -> impl Iterator<Item = &Field> {
    let fields = view.ty.iter().flat_map(|ty| &ty.spec.fields);
    fields.filter(|field| field.option)
}

fn list(rows: &[Row], args: &Args, painter: Painter) -> String {
    let lists_all = args.all || args.group.is_some();
    let is_shown = |(_, view): &&Row| lists_all || view.group.is_some() || view.plugin.is_none();
    let mut groups = BTreeMap::<_, BTreeMap<_, _>>::new();
    for (task, view) in rows.iter().filter(is_shown) {
        let name = if args.all { &task.path } else { &task.name };
        let tasks = groups
            .entry((group(view) == OTHER, group(view)))
            .or_default();
        let description = tasks.entry(name.to_string()).or_insert(None);
        *description = description.or(view.description.as_deref());
    }
    let mut sections = Vec::new();
    for ((_, group), tasks) in groups {
        let mut letters = group.chars();
        let capital = letters.next().into_iter().flat_map(char::to_uppercase);
        let title = words::one_line(&String::from_iter(capital.chain(letters)));
        let heading = painter.paint(BOLD, format_args!("{title} tasks"));
        let tasks = tasks
            .into_iter()
            .map(|(name, text)| (name, text.unwrap_or_default()));
        sections.push(format!("{heading}\n{}", columns(tasks.collect(), painter)));
    }
    let hidden = rows.len() - rows.iter().filter(is_shown).count();
    if hidden > 0 {
        let hint = format!("`tenon tasks --all` shows {hidden} more.");
        sections.push(painter.paint(DIM, hint) + "\n");
    }
    sections.join("\n")
}

/// Indented lines of a name and, lined up, the first line of its text.
fn columns(rows: Vec<(String, &str)>, painter: Painter) -> String {
    let width = |name: &str| name.chars().count();
    let widest = rows.iter().map(|(name, _)| width(name)).max().unwrap_or(0);
    let lines = rows.iter().map(|(name, text)| {
        let gap = " ".repeat(widest - width(name));
        let text = words::one_line(text.lines().next().unwrap_or_default());
        let line = format!("  {}{gap}  {text}", painter.paint(ACCENT, name));
        format!("{}\n", line.trim_end())
    });
    lines.collect()
}

fn describe((task, view): &Row, painter: Painter) -> String {
    let ty = view.ty.as_ref();
    let ty = ty.map(|ty| format!("{} from the plugin {}", ty.spec.name, ty.plugin()));
    let place = task.span().map(|span| words::message(&span.to_string()));
    let facts = [
        ("description", &view.description),
        ("group", &view.group),
        ("type", &ty),
        ("variant", &view.variant),
        ("registered by", &view.plugin),
        ("block", &place),
    ];
    let facts = facts
        .iter()
        .filter_map(|(name, fact)| Some((name.to_string(), fact.as_deref()?)));
    let options = options(view).map(|field| {
        let value = if field.ty == Type::Bool { "" } else { " VALUE" };
        (format!("--{}{value}", field.name), field.doc.as_str())
    });
    let lines = columns(facts.chain(options).collect(), painter);
    format!("{}\n{lines}", painter.paint(BOLD, &task.path))
}

fn to_json((task, view): &Row) -> Value {
    let options = options(view).map(|field| json!({ "name": field.name, "doc": field.doc }));
    json!({
        "path": task.path,
        "name": task.name,
        "group": view.group,
        "description": view.description,
        "type": view.ty.as_ref().map(|ty| &ty.spec.name),
        "plugin": view.plugin,
        "variant": view.variant,
        "options": Vec::from_iter(options),
    })
}
