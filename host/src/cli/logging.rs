//! Sends `tracing` events to the console, each with the task that it belongs to.
//!
//! An event belongs to a task if it has a field `task`, or is inside a span named `task` that has
//! a field `path`. A plugin library's event arrives under the target `plugin`, with its own target in
//! the field `from`, and is filtered and shown by that.

use std::fmt::{self, Write};
use std::time::Instant;

use tracing::field::{Field, Visit};
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id};
use tracing::{Event, Level, Metadata, Subscriber};
use tracing_subscriber::Registry;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;

use super::invocation::Session;
use crate::error::{Error, Result};
use crate::loader::as_host;
use crate::report::style::{BAD, BOLD, CAUTION, DIM};
use crate::report::{Console, Stream};

/// The target of the events that the model passes on from plugin libraries.
const FORWARDED: &str = "plugin";
/// Libraries whose every frame `--debug` would otherwise show.
const TALKATIVE: [&str; 6] = ["h2", "hyper", "hyper_util", "rustls", "tonic", "tower"];

/// Sets the process's subscriber, by `-q`, `--info`, `--debug` and `TENON_LOG`.
pub(super) fn install(session: &Session) -> Result<()> {
    let options = &session.options;
    let level = match (options.debug, options.info, options.quiet) {
        (true, ..) => Level::DEBUG,
        (_, true, _) => Level::INFO,
        (.., true) => Level::ERROR,
        _ => Level::WARN,
    };
    let mut filter = Targets::new()
        .with_default(level)
        .with_targets(TALKATIVE.map(|target| (target, LevelFilter::ERROR)));
    let directives = session.overrides.env.get("TENON_LOG");
    if let Some(text) = directives.filter(|text| !text.is_empty()) {
        let wanted: Targets = text.parse().map_err(|cause| {
            Error::new(format!("cannot read TENON_LOG: {cause}"))
                .help("write a level, or the like of `info,tenon_host::execute=trace`")
        })?;
        let default = wanted.default_level().unwrap_or(level.into());
        filter = filter.with_targets(wanted).with_default(default);
    }
    let layer = ToConsole {
        filter,
        console: session.console.clone(),
        started: session.started,
    };
    tracing::subscriber::set_global_default(Registry::default().with(layer))
        .map_err(|cause| Error::new(format!("cannot set up logging: {cause}")))
}

struct ToConsole {
    filter: Targets,
    console: Console,
    started: Instant,
}

/// Kept with a `task` span.
struct TaskPath(String);

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for ToConsole {
    fn enabled(&self, metadata: &Metadata<'_>, _: Context<'_, S>) -> bool {
        (metadata.is_span() && metadata.name() == "task")
            || metadata.target() == FORWARDED
            || self
                .filter
                .would_enable(metadata.target(), metadata.level())
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        Layer::<S>::max_level_hint(&self.filter)
    }

    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        if let Some(span) = context.span(id).filter(|span| span.name() == "task") {
            let mut fields = Fields::with_task_in("path");
            attributes.record(&mut fields);
            if let Some(path) = fields.task {
                span.extensions_mut().insert(TaskPath(path));
            }
        }
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        let mut fields = Fields::with_task_in("task");
        let metadata = event.metadata();
        fields.is_forwarded = metadata.target() == FORWARDED;
        event.record(&mut fields);
        let target = fields.from.as_deref().unwrap_or(metadata.target());
        if !self.filter.would_enable(target, metadata.level()) {
            return;
        }
        let task = fields.task.or_else(|| {
            let mut spans = context.event_scope(event)?;
            spans.find_map(|span| Some(span.extensions().get::<TaskPath>()?.0.clone()))
        });
        let painter = self.console.painter(Stream::Err);
        let mut line = match *metadata.level() {
            Level::ERROR => painter.paint(BAD, "error:"),
            Level::WARN => painter.paint(CAUTION, "warning:"),
            Level::INFO => painter.paint(DIM, "info:"),
            level => {
                let level = level.as_str().to_lowercase();
                let seconds = self.started.elapsed().as_secs_f64();
                painter.paint(DIM, format_args!("{level}: {seconds:.3}s {target}:"))
            }
        };
        if let Some(task) = task {
            line += &painter.paint(BOLD, format_args!(" [{task}]"));
        }
        let (message, others) = (fields.message, fields.others);
        as_host(|| self.console.log(&format!("{line} {message}{others}")));
    }
}

#[derive(Default)]
struct Fields {
    task_field: &'static str,
    task: Option<String>,
    is_forwarded: bool,
    from: Option<String>,
    message: String,
    others: String,
}

impl Fields {
    fn with_task_in(task_field: &'static str) -> Self {
        Fields {
            task_field,
            ..Fields::default()
        }
    }
}

impl Visit for Fields {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.record_debug(field, &format_args!("{value}"));
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        match field.name() {
            "message" => self.message = format!("{value:?}"),
            "from" if self.is_forwarded => self.from = Some(format!("{value:?}")),
            name if name == self.task_field => self.task = Some(format!("{value:?}")),
            name => drop(write!(self.others, " {name}={value:?}")),
        }
    }
}
