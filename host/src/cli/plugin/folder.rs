//! The plugin folder that a command changes.

use std::path::{self, Path, PathBuf};

use tempfile::TempDir;

use crate::cli::invocation::Session;
use crate::config::normalize;
use crate::error::{Error, Result};
use crate::events::Events;
use crate::loader::{Loader, Offer, Places, user_plugins};

pub(super) struct Folder {
    pub(super) dir: PathBuf,
    /// Sees this folder first.
    pub(super) loader: Loader,
}

impl Folder {
    pub(super) fn new(session: &Session, given: Option<&Path>) -> Result<Folder> {
        let home = &session.overrides.user_home;
        let dir = given.map_or(Ok(user_plugins(home)), absolute)?;
        let places = Places {
            workspace_dirs: vec![dir.clone()],
            cli_dirs: Vec::new(),
            user_home: home.clone(),
            state_dir: home.clone(),
            ledger: Default::default(),
        };
        let loader = Loader::new(places, Vec::new(), Events::default(), true);
        Ok(Folder { dir, loader })
    }

    pub(super) fn offers(&self) -> &[Offer] {
        let places = self.loader.list();
        places.first().map_or(&[], |(_, contents)| &contents.offers)
    }
}

/// A folder that is deleted when the result is dropped.
pub(super) fn scratch() -> Result<TempDir> {
    tempfile::tempdir().map_err(|cause| Error::io("make a folder in", &std::env::temp_dir(), cause))
}

pub(super) fn absolute(path: &Path) -> Result<PathBuf> {
    let whole = path::absolute(path).map_err(|cause| Error::io("find", path, cause))?;
    Ok(normalize(&whole))
}
