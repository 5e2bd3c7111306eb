//! `tenon plugin install`: puts one library into a plugin folder.
//!
//! Everything is fetched, built and checked first, and the folder then changes by one rename. So a
//! failure leaves it as it was, and a running build sees the old library or the new one.

use std::collections::BTreeSet;
use std::env::consts::DLL_SUFFIX;
use std::path::{Path, PathBuf};

use super::folder::{Folder, absolute, scratch};
use crate::cli::invocation::Session;
use crate::config::CargoProfile;
use crate::error::{Error, Result};
use crate::loader::{Cargo, Manner, Offer, check_out, copy_atomically};
use crate::report::words;

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct Args {
    /// A library, a crate's folder, or the URL of a git repository
    source: PathBuf,
    /// The branch, tag or commit to take from the repository
    #[arg(long)]
    rev: Option<String>,
    /// The crate's folder within the repository
    #[arg(long, value_name = "DIR")]
    subdir: Option<PathBuf>,
    /// The plugin folder, such as a workspace's `plugins` [default: the user home's]
    #[arg(long, value_name = "DIR")]
    into: Option<PathBuf>,
}

pub(super) fn run(session: &Session, args: &Args) -> Result<()> {
    let folder = Folder::new(session, args.into.as_deref())?;
    let offline = session.settings(None)?.offline;
    let (source, scratch) = (&args.source, scratch()?);
    let build = |dir: &Path, cargo: Cargo| {
        let library = scratch.path().join(format!("built{DLL_SUFFIX}"));
        let how = Manner {
            profile: CargoProfile::OF_HOST,
            strip: false,
        };
        cargo.build_library(dir, how, &library).map(|_| library)
    };
    let cargo = Cargo::new(offline, session.events());
    let library = if is_git_url(source) {
        let (checkout, rev) = (scratch.path().join("checkout"), args.rev.as_deref());
        check_out(source.as_ref(), Path::new("."), rev, &checkout, offline)?;
        let dir = checkout.join(args.subdir.clone().unwrap_or_default());
        build(&dir, cargo.in_home(&session.overrides.user_home))?
    } else if args.rev.is_some() || args.subdir.is_some() {
        return Err(Error::new("`--rev` and `--subdir` are for a git URL")
            .help("write a local repository as file:///path"));
    } else if source.is_dir() {
        build(source, cargo)?
    } else if source.is_file() {
        absolute(source)?
    } else {
        return Err(Error::new(format!("there is no {}", source.display()))
            .help("name a library, a crate's folder or a git URL"));
    };

    let offers = folder.loader.offers_of(&library)?;
    let mut checks = offers.iter().map(|offer| offer.descriptor.check_api());
    if !checks.clone().any(|check| check.is_ok()) {
        checks.next().transpose()?;
    }
    let target = target(&folder, &offers)?;
    copy_atomically(&library, &target).map_err(|cause| Error::io("write", &target, cause))?;

    let mut text = String::new();
    for Offer { descriptor, .. } in &offers {
        text += &format!("Installed {} {}\n", descriptor.id, descriptor.version);
    }
    let checksum = folder.loader.checksum(&target)?;
    text += &format!("  as {}\n  checksum {checksum}\n", words::path(&target));
    session.console.print(&text)
}

/// The file to write: the one that holds these versions already, or else a new one.
fn target(folder: &Folder, offers: &[Offer]) -> Result<PathBuf> {
    let identity = |offer: &Offer| format!("{}-{}", offer.descriptor.id, offer.descriptor.version);
    let new: BTreeSet<String> = offers.iter().map(identity).collect();
    let installed = || folder.offers().iter();
    let same = installed().filter(|old| new.contains(&identity(old)));
    let holders: BTreeSet<&PathBuf> = same.filter_map(|old| old.library.as_ref()).collect();
    let Some(holder) = holders.first().copied() else {
        let name = new.first().cloned().unwrap_or_default();
        let target = folder.dir.join(name + DLL_SUFFIX);
        if installed().any(|old| old.library.as_ref() == Some(&target)) {
            let message = format!("{} holds other plugins", target.display());
            return Err(Error::new(message).help("rename that file"));
        }
        return Ok(target);
    };
    // Replacing must lose no plugin, and must not leave one version in two files.
    let is_succeeded = |old: &Offer| {
        old.sidecar.is_none()
            && offers
                .iter()
                .any(|new| new.descriptor.id == old.descriptor.id)
    };
    let obstacle = installed().find(|old| match old.library.as_ref() == Some(holder) {
        true => !is_succeeded(old),
        false => new.contains(&identity(old)),
    });
    let Some(obstacle) = obstacle else {
        return Ok(holder.clone());
    };
    let (id, version) = (&obstacle.descriptor.id, &obstacle.descriptor.version);
    Err(Error::new(format!(
        "this library cannot replace {}, which holds `{id}` {version}",
        obstacle.location()
    ))
    .help(format!(
        "remove that first: `tenon plugin remove {id}@{version}`"
    )))
}

fn is_git_url(source: &Path) -> bool {
    let text = source.to_string_lossy();
    // `scheme://host/path`, or `user@host:path` as scp has it.
    let has_host = text
        .split_once(':')
        .is_some_and(|(before, _)| !before.contains('/'));
    let is_bare_repository = source.join("HEAD").is_file() && source.join("objects").is_dir();
    (has_host && !source.exists()) || is_bare_repository
}
