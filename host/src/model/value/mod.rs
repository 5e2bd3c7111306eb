//! Lazy values: how they are written, stored, checked against their types and worked out.

mod assign;
mod bind;
mod coerce;
mod evaluate;
mod found;
mod locate;
mod merge;
mod references;
mod slots;

pub use evaluate::{Evaluation, Mode, Producer};
pub use found::Found;

pub(super) use bind::{bind, bind_block, unknown_key};
pub(super) use coerce::{as_text, check_glob, coerce};
pub(super) use slots::apart_from_reads;
