//! Downloads the JDK that a project names and the machine lacks, if the user has agreed to that.
//!
//! A JDK appears in `$TENON_HOME/jdks` by one rename, after its archive has been verified.

mod disco;

use std::env::consts::{ARCH, OS};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;
use tenon_plugin_api::observe_volatile;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::JdkChoice;
use tenon_plugin_jvm::jdk::Search;
use tenon_transport::checksum::Algorithm;
use tenon_transport::{Client, Options, Proxies};

use self::disco::Download;

const DISCO: &str = "https://api.foojay.io/disco/v3.0";
const MAX_ARCHIVE_BYTES: u64 = 2 << 30;
const MAX_UNPACKED_BYTES: u64 = 8 << 30;

/// The folder of the project's JDK among those downloaded. It is missing if it may not be fetched.
pub fn downloaded(project: &Project) -> Provider<PathBuf> {
    let (choice, project) = (project.setting("java.jdk"), project.clone());
    choice
        .allow_absent()
        .filter_map(move |choice| match choice {
            JdkChoice::Version(feature) => find_or_download(&project, feature),
            JdkChoice::Home(_) => Ok(None),
        })
}

fn find_or_download(project: &Project, feature: u32) -> Result<Option<PathBuf>> {
    let property = |name: &str, default: &str| project.property(name).or_else(default).get();
    let vendor = property("java.jdk.vendor", "temurin")?;
    ensure!(
        disco::is_word(&vendor),
        "the property `java.jdk.vendor` is {vendor:?}; use a name such as temurin, zulu or corretto"
    );
    let build = project.build()?;
    let jdks = build.user_home().join("jdks");
    let dir = jdks.join(format!("{vendor}-{feature}-{OS}-{ARCH}"));
    let find = || Some(Search::default().within(&dir)?.home().to_owned());
    if let Some(home) = find() {
        return Ok(Some(home));
    }
    match property("java.jdk.download", "false")?.as_str() {
        "true" => observe_volatile()?,
        "false" => return Ok(None),
        other => bail!("the property `java.jdk.download` is {other:?}; use true or false"),
    }
    ensure!(
        !build.is_offline(),
        "JDK {feature} is not installed, and cannot be downloaded with --offline"
    );
    let options = Options {
        proxies: Proxies::from_environment(),
        ..Options::new(build.user_home().join("downloads"))
    };
    let api = property("java.jdk.disco-url", DISCO)?;
    let install = || {
        fs::create_dir_all(&jdks)?;
        let lock = File::create(dir.with_added_extension("lock"))?;
        // Without locks, as on some network file systems, it is at worst downloaded twice.
        let _ = lock.lock();
        if find().is_some() {
            return Ok(());
        }
        let scratch = tempfile::TempDir::with_prefix_in("unfinished-", &jdks)?;
        let source = Source {
            client: Client::new(options, &()),
            api: api.trim_end_matches('/'),
            scratch: scratch.path(),
        };
        let unpacked = source.unpack(&source.archive(&vendor, feature)?, feature)?;
        if find().is_none() {
            // What is there is a JDK of which somebody has deleted a part.
            let _ = fs::rename(&dir, scratch.path().join("damaged"));
            fs::rename(unpacked, &dir)?;
        }
        Ok::<_, tenon_plugin_api::Error>(())
    };
    install().map_err(|cause| {
        anyhow!(
            "cannot install JDK {feature} in {}: {cause:#}",
            jdks.display()
        )
    })?;
    Ok(find())
}

struct Source<'a> {
    client: Client<'a>,
    api: &'a str,
    scratch: &'a Path,
}

impl Source<'_> {
    /// Downloads the archive, and verifies it.
    fn archive(&self, vendor: &str, feature: u32) -> Result<PathBuf> {
        let list = format!("{}/{}", self.api, disco::packages_path(vendor, feature));
        let id = self.ask(&list, |reply| disco::newest_package(reply, feature))?;
        let id = id.with_context(|| {
            format!("{} lists no JDK {feature} of {vendor} for {OS} on {ARCH}; the property `java.jdk.vendor` names another vendor", self.api)
        })?;
        let download = self.ask(&format!("{}/ids/{id}", self.api), Download::parse)?;
        let address = &download.address;
        let unverifiable = || {
            format!(
                "{address} has no SHA-256 or SHA-512 to verify it with; the property `java.jdk.vendor` names another vendor"
            )
        };
        let mut strong = [Algorithm::Sha256, Algorithm::Sha512].into_iter();
        let algorithm = strong.find(|it| it.extension() == download.algorithm);
        let algorithm = algorithm.with_context(unverifiable)?;
        let expected = match (&download.checksum, &download.checksum_address) {
            (Some(text), _) => algorithm.find_in(text.as_bytes()),
            (None, Some(file)) => {
                ensure!(
                    file.starts_with("https:") || !self.api.starts_with("https:"),
                    "its checksum would come from {file}, which is not https"
                );
                self.ask(file, |text| Ok(algorithm.find_in(text)))?
            }
            (None, None) => None,
        };
        let expected = expected.with_context(unverifiable)?;

        eprintln!("Downloading JDK {feature} from {address}");
        let archive = self.get(address, MAX_ARCHIVE_BYTES)?;
        algorithm.verify(&archive, address, &expected)?;
        Ok(archive)
    }

    /// Gives the folder that holds the JDK.
    fn unpack(&self, archive: &Path, feature: u32) -> Result<PathBuf> {
        let (file, dir) = (File::open(archive)?, self.scratch.join("unpacked"));
        match disco::ARCHIVE_TYPE {
            "zip" => zip::ZipArchive::new(file)?.extract(&dir)?,
            _ => tar::Archive::new(GzDecoder::new(file).take(MAX_UNPACKED_BYTES)).unpack(&dir)?,
        }
        let below = fs::read_dir(&dir)?
            .flatten()
            .filter(|it| it.file_type().is_ok_and(|it| it.is_dir()));
        let mut places = [dir.clone()].into_iter().chain(below.map(|it| it.path()));
        let found = places.find_map(|place| Some((Search::default().within(&place)?, place)));
        let (jdk, place) = found.context("its archive holds no JDK")?;
        ensure!(
            jdk.feature() == feature,
            "its archive holds JDK {}",
            jdk.feature()
        );
        Ok(place)
    }

    fn ask<T>(&self, address: &str, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
        let reply = fs::read(self.get(address, disco::MAX_REPLY_BYTES)?)?;
        parse(&reply).with_context(|| format!("cannot read the reply of {address}"))
    }

    /// Each download takes the place of the one before.
    fn get(&self, address: &str, limit: u64) -> Result<PathBuf> {
        let file = self.scratch.join("download");
        ensure!(
            self.client.download(address, limit, &file)?,
            "there is nothing at {address}"
        );
        Ok(file)
    }
}
