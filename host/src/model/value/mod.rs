//! Lazy values: how they are written, stored, checked against their types and worked out.

mod assign;
mod bind;
mod coerce;
mod evaluate;
mod lazy;
mod references;
mod slots;
mod store;

pub use evaluate::{Evaluation, Found, Mode, Producer};

pub(super) use bind::{bind, bind_block, unknown_key};
pub(super) use coerce::{as_text, check_glob, coerce};
pub(super) use evaluate::Site;
pub(super) use lazy::{Assigned, Lazy, Rank};
pub(super) use slots::apart_from_reads;
pub(super) use store::Store;
