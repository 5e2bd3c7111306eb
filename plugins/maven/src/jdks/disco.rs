//! The questions and replies of the Foojay Disco API, version 3, which lists vendors' JDKs.

use std::env::consts::{ARCH, OS};

use serde_json::Value;
use tenon_plugin_api::prelude::*;

/// The most that a reply may hold.
pub const MAX_REPLY_BYTES: u64 = 8 << 20;
/// The kind of archive that vendors make for this system.
pub const ARCHIVE_TYPE: &str = if cfg!(windows) { "zip" } else { "tar.gz" };
const C_LIBRARY: &str = if cfg!(windows) {
    "c_std_lib"
} else if cfg!(target_os = "macos") {
    "libc"
} else if cfg!(target_env = "musl") {
    "musl"
} else {
    "glibc"
};

/// The path that lists a vendor's latest JDK of this version for this machine.
pub fn packages_path(vendor: &str, feature: u32) -> String {
    let processor = if ARCH == "x86_64" { "x64" } else { ARCH };
    format!(
        "packages?version={feature}&distribution={vendor}&operating_system={OS}\
         &architecture={processor}&archive_type={ARCHIVE_TYPE}&lib_c_type={C_LIBRARY}&package_type=jdk\
         &javafx_bundled=false&release_status=ga&latest=available&directly_downloadable=true"
    )
}

/// Whether a text is safe in an address and as a file's name.
pub fn is_word(text: &str) -> bool {
    !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
}

/// The ID of the newest package in a list that is a JDK of this version for this machine.
pub fn newest_package(reply: &[u8], feature: u32) -> Result<Option<String>> {
    let fits = |package: &&Value| {
        let is = |key: &str, wanted: Value| package[key].is_null() || package[key] == wanted;
        is("major_version", feature.into())
            && is("package_type", "jdk".into())
            && is("operating_system", OS.into())
            && is("archive_type", ARCHIVE_TYPE.into())
            && is("lib_c_type", C_LIBRARY.into())
    };
    // In `21.0.4+7`, what follows the plus is the build's number.
    let version = |package: &&Value| {
        let text = package["java_version"].as_str().unwrap_or_default();
        let numbers = |part: &str| Vec::from_iter(part.split('.').map(|it| it.parse::<u32>().ok()));
        Vec::from_iter(text.split('+').map(numbers))
    };
    let packages = results(reply)?;
    let Some(newest) = packages.iter().rev().filter(fits).max_by_key(version) else {
        return Ok(None);
    };
    let id = newest["id"].as_str().filter(|id| is_word(id));
    Ok(Some(id.context("a package has no valid `id`")?.to_owned()))
}

/// Where a package is, and how to tell that it is whole.
pub struct Download {
    pub address: String,
    /// Such as `sha256`.
    pub algorithm: String,
    pub checksum: Option<String>,
    /// A file that holds the checksum.
    pub checksum_address: Option<String>,
}

impl Download {
    /// Reads the reply to `ids/ID`.
    pub fn parse(reply: &[u8]) -> Result<Self> {
        let results = results(reply)?;
        let package = results.first().context("it describes no package")?;
        let text = |key: &str| {
            package[key]
                .as_str()
                .filter(|it| !it.is_empty())
                .map(str::to_owned)
        };
        Ok(Download {
            address: text("direct_download_uri").context("it has no `direct_download_uri`")?,
            algorithm: text("checksum_type").map_or("sha256".to_owned(), |it| it.to_lowercase()),
            checksum: text("checksum"),
            checksum_address: text("checksum_uri"),
        })
    }
}

fn results(reply: &[u8]) -> Result<Vec<Value>> {
    let mut reply: Value = serde_json::from_slice(reply).context("it is not JSON")?;
    match reply.get_mut("result").map(Value::take) {
        Some(Value::Array(results)) => Ok(results),
        _ => bail!("it has no list `result`"),
    }
}
