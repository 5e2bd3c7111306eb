//! Reads the files that users write, so that each means the same whichever editor saved it.

#![forbid(unsafe_code)]

mod decode;
mod properties;

pub use decode::{Fallback, decode};
pub use properties::{BadEscape, Pair, properties};
