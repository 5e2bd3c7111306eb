//! The model's side of the plugin boundary: calls out, and the requests that come back in.

mod call;
mod edits;
mod guest;
mod listeners;
mod requests;

pub use call::Services;
pub use guest::Code;
pub use listeners::Listeners;

pub(super) use call::{Caller, Right};
pub(super) use guest::{Closure, Guest};
