//! `tenon-wrapper.properties`. The scripts read it too, so it is plain `key=value` lines, with no
//! escapes and no spaces.

use std::collections::BTreeMap;
use std::fmt;

use semver::Version;

use crate::error::{Error, Result};

const MAX_BYTES: usize = 64 << 10;

/// Which Tenon the wrapper runs.
#[derive(Debug, PartialEq)]
pub struct WrapperSettings {
    pub version: Version,
    /// The archives' address, with `{version}` and `{platform}` in it.
    pub url: String,
    /// The SHA-256 of each platform's archive.
    pub checksums: BTreeMap<String, String>,
}

impl WrapperSettings {
    /// Reads the file's text, of up to 64 KiB.
    pub fn parse(text: &str) -> Result<Self> {
        if text.len() > MAX_BYTES {
            return Err(Error::new("it is over the limit of 64 KiB"));
        }
        let (mut version, mut url, mut checksums) = (None, None, BTreeMap::new());
        for line in text
            .lines()
            .filter(|it| !it.is_empty() && !it.starts_with('#'))
        {
            match line.split_once('=') {
                Some(("version", text)) => version = text.parse().ok(),
                Some(("url", text)) => url = Some(check_url(text)?),
                _ => {
                    let unknown = || Error::new(format!("{line:?} is none of its settings"));
                    let pair = line.strip_prefix("sha256.").ok_or_else(unknown)?;
                    checksums.extend([checksum(pair)?]);
                }
            }
        }
        Ok(WrapperSettings {
            version: version.ok_or_else(|| Error::new("it has no valid `version`"))?,
            url: url.ok_or_else(|| Error::new("it has no `url`"))?,
            checksums,
        })
    }

    /// The address of a platform's archive.
    pub fn address(&self, platform: &str) -> String {
        (self.url.replace("{version}", &self.version.to_string())).replace("{platform}", platform)
    }
}

impl fmt::Display for WrapperSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "# The Tenon that tenonw runs. `tenon wrapper` writes this file."
        )?;
        writeln!(f, "version={}\nurl={}", self.version, self.url)?;
        let mut checksums = self.checksums.iter();
        checksums.try_for_each(|(platform, sum)| writeln!(f, "sha256.{platform}={sum}"))
    }
}

/// Takes an address that both scripts can pass on as text.
pub fn check_url(url: &str) -> Result<String> {
    let rest = url.replace("{version}", "").replace("{platform}", "");
    let is_plain = |c: char| c.is_ascii_graphic() && !"{}\"\\^!?#".contains(c);
    if let Some(odd) = rest.chars().find(|c| !is_plain(*c)) {
        return Err(
            Error::new(format!("the wrapper's address cannot hold {odd:?}")).help(
                "it may have `{version}` and `{platform}`, and no query; write a space as %20",
            ),
        );
    }
    match ["https://", "http://", "file://"]
        .iter()
        .any(|it| url.starts_with(it))
    {
        true => Ok(url.to_owned()),
        false => Err(Error::new(format!(
            "`{url}` is not an https, http or file URL"
        ))),
    }
}

/// Reads `PLATFORM=SHA256`.
pub fn checksum(text: &str) -> Result<(String, String)> {
    let is_name = |it: &str| {
        !it.is_empty()
            && it
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
    };
    let is_sum = |it: &str| it.len() == 64 && it.chars().all(|c| c.is_ascii_hexdigit());
    match text.split_once('=') {
        Some((platform, sum)) if is_name(platform) && is_sum(sum) => {
            Ok((platform.to_owned(), sum.to_lowercase()))
        }
        _ => Err(Error::new(format!(
            "{text:?} is not a platform, `=` and 64 hexadecimal digits"
        ))),
    }
}
