//! What the user wrote: project files, properties and settings.
//!
//! [`Workspace::discover`] reads the root's file and lists the projects. A member's own files are
//! read only by [`Workspace::load_project`]. Nothing here knows what a plugin's block means: blocks
//! are handed on as [`Table`]s whose every key and value has a place in a file.

mod catalog;
mod condition;
mod discover;
mod early;
mod environment;
mod layers;
mod members;
mod node;
mod parse;
mod plugin_repositories;
mod plugins;
mod project;
mod properties;
mod reader;
mod secret_scan;
mod settings;
mod shared;
mod stack;
pub(crate) mod template;
#[cfg(test)]
mod tests;
mod text;
mod workspace;

pub(crate) use condition::Condition;
pub use environment::Environment;
pub use layers::{CONFIG_KEYS, Layer, ROOT_ONLY_KEYS};
pub use node::{Entry, Node, NodeValue, Table};
pub use parse::parse_toml;
pub use plugin_repositories::PluginRepository;
pub use plugins::{CargoProfile, GitSource, PluginEntry, PluginSource};
pub use project::ProjectFile;
pub use properties::Properties;
pub use reader::normalize;
pub use settings::{ConsoleMode, Credentials, RemoteServer, RemoteSettings, Settings, parse_size};
pub use stack::{Origin, Property};
pub use tenon_text::looks_secret;
pub use text::{Fallback, parse_properties, read_text};
pub use workspace::{Member, Overrides, ProjectId, Root, Workspace};

/// The name of every project's file.
pub const PROJECT_FILE: &str = "tenon.toml";
