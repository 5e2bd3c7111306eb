//! Forwards this library's `tracing` events to the host, whose dispatcher it cannot see.

use std::fmt::{Debug, Write};
use std::sync::Once;

use tenon_plugin_protocol::{LogLevel, Request};
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Level, Metadata, Subscriber, dispatcher};

use super::link::tell;

pub(crate) fn forward_tracing() {
    static INSTALL: Once = Once::new();
    // This fails in a linked-in plugin, whose events reach the host's subscriber by themselves.
    INSTALL.call_once(|| {
        if !dispatcher::has_been_set() {
            let _ = tracing::subscriber::set_global_default(Forward);
        }
    });
}

struct Forward;

impl Subscriber for Forward {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event()
    }

    fn event(&self, event: &Event<'_>) {
        let (mut message, mut fields) = (String::new(), String::new());
        event.record(&mut |field: &Field, value: &dyn Debug| {
            let _ = match field.name() {
                "message" => write!(message, "{value:?}"),
                name => write!(fields, " {name}={value:?}"),
            };
        });
        let level = match *event.metadata().level() {
            Level::ERROR => LogLevel::Error,
            Level::WARN => LogLevel::Warn,
            Level::INFO => LogLevel::Info,
            Level::DEBUG => LogLevel::Debug,
            Level::TRACE => LogLevel::Trace,
        };
        let target = event.metadata().target().to_owned();
        // An event on a thread without a link has no task to belong to.
        let _ = tell(Request::Log {
            level,
            target,
            message: message + &fields,
        });
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
