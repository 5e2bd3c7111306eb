//! Reads the files that users write, so that each means the same whichever editor saved it, finds
//! the name that a user may have meant, and tells a secret by its name.

#![forbid(unsafe_code)]

mod decode;
mod near;
mod properties;
mod secret;

pub use decode::{Fallback, decode};
pub use near::near;
pub use properties::{BadEscape, Pair, properties, property_line};
pub use secret::looks_secret;
