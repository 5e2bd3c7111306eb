//! Checks out a plugin's git repository.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use crate::error::{Error, Result};
use crate::loader::process::output_of;

/// In a hook, these would turn each command on the user's own repository.
const OF_OUTER_REPOSITORY: [&str; 5] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_COMMON_DIR",
];

/// Clones `url`, which may be a path from `base`, into an empty folder. Checks out `rev`, or else the
/// default branch, and gives its commit.
pub fn check_out(
    url: &OsStr,
    base: &Path,
    rev: Option<&str>,
    into: &Path,
    offline: bool,
) -> Result<String> {
    let failed = format!("cannot fetch the plugin's repository {}", url.display());
    let git = |dir: &Path, words: &[&str], last: &[&OsStr]| {
        let mut command = Command::new("git");
        command.current_dir(dir).args(words).args(last);
        command.envs(offline.then_some(("GIT_ALLOW_PROTOCOL", "file")));
        for name in OF_OUTER_REPOSITORY {
            command.env_remove(name);
        }
        let output = output_of(&mut command, &mut |_| false);
        let output = output.map_err(|cause| {
            Error::new(format!("cannot start git: {cause}")).help("install git")
        })?;
        let output = output.ok_or_else(|| Error::new(format!("{failed}: it was interrupted")))?;
        if output.status.success() {
            return Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned());
        }
        let said = String::from_utf8_lossy(&output.stderr);
        let error = Error::new(&failed).note(format!("git says: {}", said.trim_end()));
        Err(if offline {
            error.help("it has not been fetched yet; run without --offline")
        } else {
            error
        })
    };
    let rev = rev.unwrap_or("HEAD");
    if rev.starts_with('-') {
        return Err(Error::new(format!(
            "`{rev}` is not a branch, tag or commit"
        )));
    }
    git(
        base,
        &["clone", "--quiet", "--no-checkout", "--"],
        &[url, into.as_ref()],
    )?;
    let commit_of = |name: &str| {
        git(
            into,
            &["rev-parse", "--verify", &format!("{name}^{{commit}}")],
            &[],
        )
    };
    let commit =
        (commit_of(rev).or_else(|_| commit_of(&format!("origin/{rev}")))).or_else(|_| {
            // A clone lacks the commits that no branch or tag leads to any more.
            git(into, &["fetch", "--quiet", "origin", rev], &[])?;
            commit_of("FETCH_HEAD")
        })?;
    git(into, &["checkout", "--quiet", "--detach", &commit], &[])?;
    git(
        into,
        &["submodule", "--quiet", "update", "--init", "--recursive"],
        &[],
    )?;
    Ok(commit)
}
