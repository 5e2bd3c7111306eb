//! Turns errors and panics into failure messages, since neither may cross the boundary.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use anyhow::{Error, Result};
use tenon_plugin_protocol::Failure;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    static PANICKED_AT: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// An error that carries what the host needs to show its place.
#[derive(Debug)]
pub(crate) struct Reported(pub Failure);

impl fmt::Display for Reported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Reported {}

/// Runs plugin code and gives its error or panic as a failure.
pub(crate) fn guard<T>(code: impl FnOnce() -> Result<T>) -> Result<T, Failure> {
    static HOOK: Once = Once::new();
    HOOK.call_once(record_panic_locations);

    let outer = GUARDED.replace(true);
    // Wording and dropping an error both run plugin code, so they happen inside too.
    let result = panic::catch_unwind(AssertUnwindSafe(|| code().map_err(|error| failure(&error))));
    GUARDED.set(outer);
    result.unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied());
        let mut failure = Failure::new(text.unwrap_or("the panic has no message"));
        failure.panic = Some(
            PANICKED_AT
                .take()
                .unwrap_or_else(|| "an unknown line".to_owned()),
        );
        // The payload's own drop could panic again.
        std::mem::forget(payload);
        Err(failure)
    })
}

fn failure(error: &Error) -> Failure {
    let known = error
        .chain()
        .find_map(|cause| cause.downcast_ref::<Reported>());
    Failure {
        message: format!("{error:#}"),
        ..known.map(|known| known.0.clone()).unwrap_or_default()
    }
}

/// A linked-in plugin shares the host's hook, so panics outside plugin code are passed on to it.
fn record_panic_locations() {
    let earlier = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if GUARDED.get() {
            PANICKED_AT.set(info.location().map(ToString::to_string));
        } else {
            earlier(info);
        }
    }));
}
