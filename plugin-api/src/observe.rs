//! How a `pure` plugin tells the host what it reads by itself outside its tasks' actions.

use std::path::Path;

use anyhow::Result;
use tenon_plugin_protocol::{OsText, Request};

use crate::boundary::tell;

/// Says that the plugin's choices rest on what is at these absolute paths: a file's content, the
/// names in a folder, or that nothing is there. Links are followed.
///
/// A [`pure`](crate::plugin) plugin calls this for all that it reads in `apply`, a callback, a provider
/// or a check, before or after reading. It makes no task's input of them.
pub fn observe(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    let paths = paths.into_iter().map(|path| OsText(path.as_ref().into()));
    tell(Request::Observe {
        paths: Some(paths.collect()),
    })
}

/// Says that the plugin's choices rest on something that is no file, such as the clock or a process.
/// For this build the plugin is then not [`pure`](crate::plugin).
pub fn observe_volatile() -> Result<()> {
    tell(Request::Observe { paths: None })
}
