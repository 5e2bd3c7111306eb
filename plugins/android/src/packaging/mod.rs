//! The archives of Android: what goes into them, and their layout. The same content always gives
//! the same bytes.

pub mod aar;
pub mod archive;
pub mod content;
mod zip;
