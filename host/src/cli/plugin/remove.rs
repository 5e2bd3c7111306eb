//! `tenon plugin remove`: deletes a plugin's files from one plugin folder, and none outside it.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use semver::Version;

use super::folder::Folder;
use crate::cli::invocation::Session;
use crate::config::normalize;
use crate::error::{Error, Result};
use crate::loader::Offer;
use crate::report::words;

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct Args {
    /// The plugin, in every version or in one. Others in the same library go with it
    #[arg(value_name = "ID[@VERSION]")]
    plugin: String,
    /// The plugin folder [default: the user home's]
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,
}

pub(super) fn run(session: &Session, args: &Args) -> Result<()> {
    let folder = Folder::new(session, args.from.as_deref())?;
    let (id, version) = match args.plugin.split_once('@') {
        None => (&*args.plugin, None),
        Some((id, version)) => {
            let invalid = |cause| Error::new(format!("`{version}` is not a version: {cause}"));
            (id, Some(Version::parse(version).map_err(invalid)?))
        }
    };
    let is_named = |offer: &&Offer| {
        let descriptor = &offer.descriptor;
        descriptor.id.as_str() == id && version.iter().all(|wanted| *wanted == descriptor.version)
    };
    let offers = folder.offers();
    if !offers.iter().any(|offer| is_named(&offer)) {
        let names = offers.iter().map(|Offer { descriptor, .. }| match version {
            Some(_) => format!("{}@{}", descriptor.id, descriptor.version),
            None => descriptor.id.to_string(),
        });
        let (plugin, dir) = (&args.plugin, folder.dir.display());
        let error = Error::new(format!("plugin `{plugin}` is not installed in {dir}"));
        return Err(error.suggest(plugin, names.collect::<BTreeSet<_>>()));
    }

    let libraries: BTreeSet<_> = (offers.iter().filter(is_named))
        .filter_map(|offer| offer.library.as_ref())
        .filter(|library| normalize(library).starts_with(&folder.dir))
        .collect();
    let loses_library = |offer: &Offer| offer.library.iter().any(|file| libraries.contains(file));
    let going = || {
        offers
            .iter()
            .filter(|offer| is_named(offer) || loses_library(offer))
    };
    // Sidecars first, so that none is ever left without its library.
    let sidecars = going().filter_map(|offer| offer.sidecar.as_ref());
    for file in sidecars.chain(libraries.iter().copied()) {
        fs::remove_file(file).map_err(|cause| Error::io("remove", file, cause))?;
    }
    let dir = words::path(&folder.dir);
    let line = |Offer { descriptor, .. }: &Offer| {
        format!(
            "Removed {} {} from {dir}\n",
            descriptor.id, descriptor.version
        )
    };
    session
        .console
        .print(&going().map(line).collect::<String>())
}
