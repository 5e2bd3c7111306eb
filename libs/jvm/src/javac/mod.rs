//! What javac and javadoc take and say: the language level, the paths, the user's own arguments
//! and the messages.

mod arguments;
mod level;
mod messages;
mod paths;
mod platform;
mod processors;

pub use arguments::Arguments;
pub use level::{Level, Levels};
pub(crate) use messages::report;
pub use messages::run_reporting;
pub use paths::{java_files, path_options};
pub(crate) use platform::on_platform;
pub(crate) use processors::{Offers, Processors};
