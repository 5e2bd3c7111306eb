//! One build at a time in a workspace.
//!
//! The lock is the kernel's, so it ends with its process, however that ends.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::events::{Event, Events};
use crate::interrupt::Interrupt;

/// A file in the state folder that stays locked until a killed build's processes have been ended.
pub const PROCESS_LIST: &str = "processes";
/// A blocking wait would not notice Ctrl-C.
const RETRY: Duration = Duration::from_millis(25);

/// The right to change a workspace's outputs and state, until it is dropped.
#[derive(Debug)]
pub struct BuildLock {
    _file: File,
}

impl BuildLock {
    /// Takes the lock, saying so if it has to wait. An interrupt ends the wait with an error.
    pub fn acquire(state_dir: &Path, events: &Events, interrupt: &Interrupt) -> Result<Self> {
        let path = state_dir.join("lock");
        let file = open(state_dir, &path).map_err(|cause| {
            Error::io("open", &path, cause)
                .help("Tenon keeps its state in this folder, so it must be able to write there")
        })?;
        let notice = "Waiting for another build in this workspace to finish";
        wait_for(&file, &path, interrupt, || {
            events.send(Event::Notice(notice))
        })?;
        let path = state_dir.join(PROCESS_LIST);
        if let Ok(list) = File::open(&path) {
            wait_for(&list, &path, interrupt, || ())?;
        }
        Ok(Self { _file: file })
    }
}

fn wait_for(file: &File, path: &Path, interrupt: &Interrupt, say: impl FnOnce()) -> Result<()> {
    let mut say = Some(say);
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(()),
            Err(TryLockError::Error(cause)) => return Err(Error::io("lock", path, cause)),
            Err(TryLockError::WouldBlock) if interrupt.is_raised() => {
                return Err(Error::new("interrupted while waiting for another build"));
            }
            Err(TryLockError::WouldBlock) => say.take().map_or((), |say| say()),
        }
        std::thread::sleep(RETRY);
    }
}

fn open(state_dir: &Path, path: &Path) -> io::Result<File> {
    File::options().append(true).open(path).or_else(|_| {
        fs::create_dir_all(state_dir)?;
        // Only a convenience, for a workspace that does not ignore the folder itself.
        let _ = fs::write(state_dir.join(".gitignore"), "*\n");
        File::options().append(true).create(true).open(path)
    })
}
