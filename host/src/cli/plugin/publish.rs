//! `tenon plugin publish`: puts a library, its descriptor and its sources into a Maven repository.

use std::fs::File;
use std::path::{Path, PathBuf};

use tenon_transport::{Credentials, Repository};

use super::folder::{absolute, scratch};
use crate::cli::invocation::Session;
use crate::config::CargoProfile;
use crate::error::{Error, Result};
use crate::events::{Event, Listener};
use crate::loader::{
    Cargo, Inspected, Manner, Publication, Release, Shelf, client, inspect, platform,
};
use crate::secrets;

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Credentials come from TENON_PUBLISH_USERNAME and TENON_PUBLISH_PASSWORD, from \
                        TENON_PUBLISH_TOKEN, or from the workspace's entry for that URL in \
                        `plugin-repositories`."
)]
pub(in crate::cli) struct Args {
    /// A crate's folder, or a library that is built already
    #[arg(value_name = "CRATE_OR_LIBRARY")]
    source: PathBuf,
    /// The repository: an https, http or file URL, or a folder
    #[arg(long)]
    url: String,
    /// The library's platform, where its file does not tell: x86_64-unknown-linux-musl
    #[arg(long)]
    platform: Option<String>,
    /// How to build the crate
    #[arg(long, value_name = "PROFILE", default_value = "release")]
    cargo_profile: CargoProfile,
}

pub(super) fn run(session: &Session, args: &Args) -> Result<()> {
    let offline = session.settings(None)?.offline;
    let repository = &repository(session, &args.url)?;
    if offline && repository.is_remote() {
        return Err(Error::new(format!(
            "{repository} cannot be reached with --offline"
        )));
    }
    let scratch = scratch()?;
    let (mut library, mut sources) = (args.source.clone(), None);
    if args.source.is_dir() {
        let cargo = Cargo::new(offline, session.events());
        let how = Manner {
            profile: args.cargo_profile,
            strip: true,
        };
        library = scratch.path().join("library");
        let compiled = cargo.build_library(&args.source, how, &library)?;
        sources = Some(cargo.pack_sources(&args.source, &compiled)?);
    }
    let inspected = read(&library)
        .map_err(|error| error.context(format_args!("cannot publish {}", args.source.display())))?;
    let platform = &platform_of(&inspected, args.platform.as_deref())?;
    if inspected.has_debug_info {
        let warning =
            Error::new("this library has debug information, which every user will download")
                .help("publish the crate's folder, and Tenon builds a stripped library");
        session.console.on(&Event::Warning(&warning));
    }

    let client = &client(&session.overrides.user_home, offline);
    let mut taken = Vec::new();
    for descriptor in &inspected.descriptors {
        let (id, version) = (&descriptor.id, &descriptor.version);
        let release = Release {
            descriptor,
            platform,
            library: &library,
            sources: sources.as_deref(),
        };
        let text = match (Shelf {
            client,
            repository,
            id,
        })
        .publish(&release)?
        {
            Publication::Taken(refusal) => {
                taken.push(refusal);
                continue;
            }
            Publication::Uploaded(files) if files.is_empty() => {
                format!("{id} {version} for {platform} is published already\n")
            }
            Publication::Uploaded(files) => format!(
                "Published {id} {version} for {platform}\n  {}\n",
                files.join("\n  ")
            ),
        };
        session.console.print(&text)?;
    }
    // Of a library's several plugins, only some may have a new version.
    let failure = (taken.len() == inspected.descriptors.len()).then(|| taken.pop());
    for refusal in &taken {
        session.console.on(&Event::Warning(refusal));
    }
    failure.flatten().map_or(Ok(()), Err)
}

fn read(library: &Path) -> Result<Inspected> {
    let file = library.is_file().then(|| File::open(library));
    let file = file.ok_or_else(|| Error::new("it is neither a crate's folder nor a file"))?;
    let inspected = inspect(&file.map_err(|cause| Error::io("read", library, cause))?)?;
    let mut versions = inspected.descriptors.iter().map(|it| &it.version);
    if let Some(snapshot) = versions.find(|it| it.to_string().ends_with("SNAPSHOT")) {
        return Err(Error::new(format!(
            "{snapshot} is a snapshot, whose files a repository may replace"
        ))
        .help("number each pre-release, as in 1.2.0-dev.3"));
    }
    match inspected.descriptors.is_empty() {
        true => Err(Error::new(
            "it has no plugin descriptor, so it is not a Tenon plugin",
        )),
        false => Ok(inspected),
    }
}

fn platform_of(library: &Inspected, given: Option<&str>) -> Result<String> {
    let found = library
        .runs_here
        .then(platform::this)
        .or(library.platform.clone());
    let found = found
        .ok_or_else(|| Error::new("this library is for a platform that Tenon does not know"))?;
    let (Some(given), known) = (given, platform::all()) else {
        return Ok(found);
    };
    if !known.iter().any(|it| it == given) {
        return Err(Error::new(format!("unknown platform `{given}`")).suggest(given, known));
    }
    let kind = |it: &str| {
        (
            it.split('-').next().map(str::to_owned),
            platform::library_ending(it),
        )
    };
    match kind(given) == kind(&found) {
        true => Ok(given.to_owned()),
        false => Err(Error::new(format!(
            "this library is for {found}, and cannot run on {given}"
        ))),
    }
}

fn repository(session: &Session, url: &str) -> Result<Repository> {
    let mut repository = Repository::parse(url, &absolute(Path::new("."))?)?;
    let variable = |name: &str| {
        let value = session.overrides.env.get(&format!("TENON_PUBLISH_{name}"));
        value.map(String::as_str).filter(|it| !it.is_empty())
    };
    let [username, password, token] = ["USERNAME", "PASSWORD", "TOKEN"].map(variable);
    password.into_iter().chain(token).for_each(secrets::conceal);
    repository.credentials = Credentials::of(&repository, username, password, token)?;
    if repository.is_remote()
        && repository.credentials.is_none()
        && let Some(workspace) = session.workspace_if_any()?
    {
        let mut listed = workspace
            .root_of(workspace.current)
            .plugin_repositories
            .iter();
        let is_same = |other: Repository| other.to_string() == repository.to_string();
        if let Some(same) = listed.find(|it| it.without_credentials().is_ok_and(is_same)) {
            return same.open();
        }
    }
    Ok(repository)
}
