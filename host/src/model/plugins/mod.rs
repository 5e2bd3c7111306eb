//! What plugins ask of the model, and the listeners that they add.

mod edits;
mod listeners;
mod requests;

pub use listeners::Listeners;
