//! Keeps built files still while a test process uses them.
//!
//! Another cargo run may replace the binary or a library at any time. Cargo unlinks a file before
//! it writes the next one, so a hard link goes on naming the old bytes. Each process links into a
//! folder of its own, which it keeps locked; a later process removes the folders left unlocked.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

use crate::OrFail;

const PREFIX: &str = "process-";
const IN_USE: &str = "in-use.lock";

/// The cargo profile's folder, such as `target/debug`, which holds the test in `deps/`.
pub(crate) static PROFILE_DIR: LazyLock<PathBuf> = LazyLock::new(|| {
    let test = std::env::current_exe().or_fail(format_args!("find the test's executable"));
    let folder = test.parent().unwrap_or(&test);
    let profile = folder.parent().filter(|_| folder.ends_with("deps"));
    profile.unwrap_or(folder).to_owned()
});

/// Where the kit keeps what test processes share.
fn shared_dir() -> PathBuf {
    PROFILE_DIR.join("testkit")
}

/// The right to build and take snapshots, held by one thread of one process at a time.
pub(crate) struct Snapshots {
    _turn: File,
}

impl Snapshots {
    pub(crate) fn lock() -> io::Result<Self> {
        fs::create_dir_all(shared_dir())?;
        let turn = File::create(shared_dir().join("build.lock"))?;
        turn.lock()?;
        Ok(Self { _turn: turn })
    }

    /// A path that holds the present content of `file` until this process ends.
    pub(crate) fn take(&self, file: &Path) -> io::Result<PathBuf> {
        let name = file.file_name().ok_or(io::ErrorKind::InvalidInput)?;
        let snapshot = self.own_dir()?.join(name);
        if !snapshot.exists() && fs::hard_link(file, &snapshot).is_err() {
            fs::copy(file, &snapshot)?;
        }
        Ok(snapshot)
    }

    fn own_dir(&self) -> io::Result<&'static Path> {
        static OWN: OnceLock<(PathBuf, File)> = OnceLock::new();
        if let Some((dir, _)) = OWN.get() {
            return Ok(dir);
        }
        self.remove_abandoned()?;
        let dir = tempfile::Builder::new()
            .prefix(PREFIX)
            .tempdir_in(shared_dir())?
            .keep();
        let in_use = File::create(dir.join(IN_USE))?;
        in_use.lock()?;
        Ok(&OWN.get_or_init(|| (dir, in_use)).0)
    }

    fn remove_abandoned(&self) -> io::Result<()> {
        for entry in fs::read_dir(shared_dir())? {
            let dir = entry?.path();
            if File::open(dir.join(IN_USE)).is_ok_and(|file| file.try_lock().is_ok()) {
                fs::remove_dir_all(dir)?;
            }
        }
        Ok(())
    }
}
