//! The plugins `android.application` and `android.library`.
//!
//! `wiring` registers the types of `tasks` for each variant. They drive the SDK's own tools, with
//! the plain library code of the other modules. Configuring a project needs no SDK.

#![forbid(unsafe_code)]

mod code;
mod debug_key;
mod files;
mod init;
mod manifest;
mod origins;
mod packaging;
mod parts;
mod platform;
mod resources;
mod sdk;
mod settings;
mod tasks;
mod wiring;

use tenon_plugin_jvm::android as keys;

pub use wiring::application::LINKED_APPLY as APPLICATION;
pub use wiring::library::LINKED_APPLY as LIBRARY;
