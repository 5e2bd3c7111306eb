//! Asks git about the checkout that holds a folder.
//!
//! The answers are tasks' parameters, asked for anew in each build. So no layout of `.git` is
//! assumed, and worktrees, submodules and packed references all work.

use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use tenon_plugin_api::prelude::{Context, Data, Result, bail, ensure};

/// How much of a hash is shown. Git's own abbreviation differs between clones of one history.
const HASH_DIGITS: usize = 10;

/// What is checked out.
#[derive(Data)]
pub(crate) struct Head {
    /// The commit's short hash.
    pub commit: Option<String>,
    /// Why there is no commit.
    pub obstacle: Option<String>,
}

pub(crate) fn head(dir: &Path) -> Result<Head> {
    let absent = |why: &str| {
        Ok(Head {
            commit: None,
            obstacle: Some(why.to_owned()),
        })
    };
    let output = match run(dir, &["rev-parse", "--verify", "--quiet", "HEAD"]) {
        Err(error) if error.kind() == ErrorKind::NotFound => return absent("git is not installed"),
        other => other.context("cannot start git")?,
    };
    if output.status.code() == Some(1) {
        return absent("the git checkout has no commit yet");
    }
    if String::from_utf8_lossy(&output.stderr).contains("not a git repository (or any") {
        return absent("the project is not in a git checkout");
    }
    Ok(Head {
        commit: Some(answer(&output)?.chars().take(HASH_DIGITS).collect()),
        obstacle: None,
    })
}

/// The number of commits that lead to the present one, if there is one.
pub(crate) fn commit_count(dir: &Path) -> Result<Option<u32>> {
    if head(dir)?.commit.is_none() {
        return Ok(None);
    }
    let ask = |arguments: &[&str]| answer(&run(dir, arguments).context("cannot start git")?);
    ensure!(
        ask(&["rev-parse", "--is-shallow-repository"])? != "true",
        "a shallow clone would give too low a version code; run `git fetch --unshallow`"
    );
    let count = ask(&["rev-list", "--count", "HEAD", "--"])?;
    count
        .parse()
        .map(Some)
        .with_context(|| format!("git counted {count:?} commits"))
}

fn run(dir: &Path, arguments: &[&str]) -> std::io::Result<Output> {
    let mut git = Command::new("git");
    // In a hook these name the hook's repository, and by a relative path.
    git.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE");
    git.args(arguments)
        .current_dir(dir)
        .env("LC_ALL", "C")
        .stdin(Stdio::null())
        .output()
}

fn answer(output: &Output) -> Result<String> {
    if !output.status.success() {
        bail!(
            "git failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        );
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
