//! `tenon wrapper`: writes scripts that fetch and run one release of Tenon.

mod settings;

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::Path;

use clap::Parser;
use semver::Version;
use tenon_transport::Repository;

use self::settings::WrapperSettings;
use super::invocation::Session;
use crate::config::{Fallback, read_text};
use crate::driver::TaskArg;
use crate::error::{Error, Result};
use crate::events::{Event, Listener};
use crate::loader::{client, platform};
use crate::report::{Stream, words};

pub(super) const NAME: &str = "wrapper";
/// The command's name in a project that has a task `wrapper`.
pub(super) const WHOLE_NAME: &str = "tenon/wrapper";
const SETTINGS_FILE: &str = "tenon-wrapper.properties";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The release archives' address, with {version} and {platform} [default: the wrapper's own]
    #[arg(long, value_name = "TEMPLATE")]
    url: Option<String>,
    /// The version to run [default: this one]
    #[arg(long, value_name = "VERSION")]
    tenon_version: Option<Version>,
    /// An archive's checksum. With any, the address is not asked for them
    #[arg(long, value_name = "PLATFORM=SHA256")]
    checksum: Vec<String>,
}

/// The command that these words stand for, unless they select a task. Projects had tasks of this
/// name before Tenon had the command.
pub(super) fn as_command(
    session: &Session,
    tasks: &[TaskArg],
) -> Option<Result<super::Command, clap::Error>> {
    let (first, others) = tasks
        .split_first()
        .filter(|(first, _)| first.name == NAME)?;
    session.console.set_stream(Stream::Err);
    // A workspace that this Tenon cannot configure is a good reason to want the wrapper.
    let has_task = session.open(Vec::new()).and_then(|invocation| {
        let projects = invocation
            .workspace
            .with_descendants(invocation.workspace.current);
        invocation.inspect(|model| {
            model.configure_all(&projects)?;
            let found = projects.iter().map(|&it| model.find_task(it, NAME));
            Ok(found
                .collect::<Result<Vec<_>>>()?
                .iter()
                .any(Option::is_some))
        })
    });
    if has_task.unwrap_or(false) {
        session.console.set_stream(Stream::Out);
        return None;
    }
    let words = ["tenon", NAME].map(str::to_owned).into_iter();
    let words = words
        .chain(first.option_words())
        .chain(others.iter().map(|it| it.name.clone()));
    super::Arguments::try_parse_from(words)
        .map(|parsed| parsed.command)
        .transpose()
}

pub(super) fn run(session: &Session, args: &Args) -> Result<()> {
    let dir = match session.workspace_if_any() {
        Ok(Some(workspace)) => workspace.root_dir().to_owned(),
        _ => session
            .outermost_project()
            .unwrap_or(session.start_dir.clone()),
    };
    let path = dir.join(SETTINGS_FILE);
    let url = match &args.url {
        Some(url) => settings::check_url(url)?,
        None => {
            let help = "pass `--url`, as in https://example.com/tenon-{version}-{platform}.tar.gz";
            let missing = || Error::new("the wrapper needs the address of Tenon's releases");
            let file = read_text(&path, Fallback::Refuse)?.ok_or_else(|| missing().help(help))?;
            let unreadable = |error: Error| {
                error
                    .context(format_args!("cannot read {}", path.display()))
                    .help(help)
            };
            WrapperSettings::parse(&file.text).map_err(unreadable)?.url
        }
    };
    let this =
        || Version::parse(env!("CARGO_PKG_VERSION")).map_err(|it| Error::new(it.to_string()));
    let given = args.checksum.iter().map(|text| settings::checksum(text));
    let mut settings = WrapperSettings {
        version: args.tenon_version.clone().map_or_else(this, Ok)?,
        url,
        checksums: given.collect::<Result<_>>()?,
    };
    if settings.checksums.is_empty() {
        settings.checksums = published_checksums(session, &settings)?;
    }

    write(&path, &settings.to_string(), 0o666)?;
    write(&dir.join("tenonw"), include_str!("tenonw"), 0o777)?;
    write(
        &dir.join("tenonw.bat"),
        &include_str!("tenonw.bat").replace('\n', "\r\n"),
        0o666,
    )?;
    let platforms = Vec::from_iter(settings.checksums.keys().map(String::as_str)).join(", ");
    session.console.print(&format!(
        "Wrote {}, tenonw.bat and {SETTINGS_FILE}\nCommit them. They run Tenon {} on {platforms}.\n",
        words::path(&dir.join("tenonw")),
        settings.version
    ))
}

/// The checksum of each platform's archive that the address has.
fn published_checksums(
    session: &Session,
    settings: &WrapperSettings,
) -> Result<BTreeMap<String, String>> {
    let help = "check the address, or pass `--checksum PLATFORM=SHA256`";
    let client = client(
        &session.overrides.user_home,
        session.settings(None)?.offline,
    );
    let mut platforms = platform::all();
    if !settings.url.contains("{platform}") {
        platforms.truncate(1);
    }
    let found = client.each(&platforms, |platform| {
        let address = settings.address(platform);
        let (folder, name) = address.rsplit_once('/').unwrap_or_default();
        client.sha256(&Repository::parse(folder, Path::new("/"))?, name)
    });
    let (mut checksums, mut failure) = (BTreeMap::new(), None);
    for (platform, found) in platforms.into_iter().zip(found) {
        match found {
            Ok(checksum) => checksums.extend(checksum.map(|it| (platform, it))),
            Err(error) => _ = failure.get_or_insert(Error::from(error)),
        }
    }
    let address = settings.address(&platform::this());
    let absence = || Error::new(format!("there is no release archive at {address}"));
    if checksums.is_empty() {
        return Err(failure.unwrap_or_else(absence).help(help));
    }
    let lacks_this = !checksums.contains_key(&platform::this());
    if let Some(warning) = failure.or(lacks_this.then(absence)) {
        session.console.on(&Event::Warning(&warning));
    }
    Ok(checksums)
}

/// Replaces the file by renaming, since a shell may be in the middle of reading it.
fn write(path: &Path, text: &str, mode: u32) -> Result<()> {
    let dir = path.parent().unwrap_or(path);
    let written = fs::create_dir_all(dir).and_then(|()| {
        let permissions = tenon_os::mode::permissions(mode);
        let mut file = tempfile::Builder::new()
            .permissions(permissions)
            .tempfile_in(dir)?;
        file.write_all(text.as_bytes())?;
        file.persist(path).map(drop).map_err(|failed| failed.error)
    });
    written.map_err(|cause| Error::io("write", path, cause))
}
