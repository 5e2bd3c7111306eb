//! Maven repositories as stores of files: where they are, and who may use them.

use std::fmt;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use ureq::http::Uri;

use crate::index::INDEX_FILE;
use crate::{Error, Result};

const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

/// Proof of identity for one repository.
#[derive(Clone, PartialEq, Eq)]
pub enum Credentials {
    /// HTTP basic authentication.
    Basic {
        /// The user's name.
        username: String,
        /// The password or access token.
        password: String,
    },
    /// A bearer token.
    Token(String),
}

impl Credentials {
    /// What these settings of `repository` amount to.
    pub fn of(
        repository: &Repository,
        username: Option<&str>,
        password: Option<&str>,
        token: Option<&str>,
    ) -> Result<Option<Self>> {
        match (username, password, token) {
            (None, None, None) => Ok(None),
            (None, None, Some(token)) => Ok(Some(Self::Token(token.to_owned()))),
            (Some(username), Some(password), None) => Ok(Some(Self::Basic {
                username: username.to_owned(),
                password: password.to_owned(),
            })),
            _ => Err(Error::Unresolvable(format!(
                "{repository} needs either `username` and `password`, or `token`"
            ))),
        }
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Credentials(hidden)")
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Location {
    Folder(PathBuf),
    /// An address without credentials or a final slash.
    Http(String),
}

/// A Maven repository in a folder or on an HTTP(S) server.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repository {
    pub(crate) location: Location,
    /// Sent with requests below this repository's address, and with no others.
    pub credentials: Option<Credentials>,
    /// If not empty, the repository is asked only for these groups and their subgroups.
    pub groups: Vec<String>,
    /// It is Maven's own `~/.m2/repository`, where snapshots have no time stamps, the indexes have
    /// another name, and a POM may be without its jar.
    pub is_maven_local: bool,
}

impl Repository {
    /// Reads an `http`, `https` or `file` URL, or a folder's path relative to `base`.
    pub fn parse(address: &str, base: &Path) -> Result<Self> {
        let location = if let Some(path) = address.strip_prefix("file:") {
            let path = path
                .strip_prefix("//localhost")
                .or(path.strip_prefix("//"))
                .unwrap_or(path);
            Location::Folder(base.join(&*percent_decode_str(path).decode_utf8_lossy()))
        } else if let Some((_, rest)) = address.split_once("://") {
            if rest
                .split('/')
                .next()
                .is_some_and(|authority| authority.contains('@'))
            {
                let host = rest.rsplit_once('@').map_or(rest, |(_, host)| host);
                let problem = "an address cannot hold credentials; set `username` and `password`";
                return Err(Error::at(format_args!("the repository at {host}"), problem));
            }
            Location::Http(check_http_address(address)?)
        } else {
            Location::Folder(base.join(address))
        };
        Ok(Self {
            location,
            credentials: None,
            groups: Vec::new(),
            is_maven_local: false,
        })
    }

    /// The name under which an index is written.
    pub fn index_file(&self) -> &'static str {
        if self.is_maven_local {
            "maven-metadata-local.xml"
        } else {
            INDEX_FILE
        }
    }

    /// Whether the repository is reached over a network.
    pub fn is_remote(&self) -> bool {
        matches!(self.location, Location::Http(_))
    }

    /// Whether the repository is to be asked for this group.
    pub fn may_hold(&self, group: &str) -> bool {
        let within = |allowed: &String| {
            let rest = group.strip_prefix(allowed.as_str());
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        self.groups.is_empty() || self.groups.iter().any(within)
    }

    /// The URL or local path of a file in the repository.
    pub fn address_of(&self, path: &str) -> String {
        match &self.location {
            Location::Folder(root) => root.join(path).display().to_string(),
            Location::Http(root) => {
                format!("{root}/{}", utf8_percent_encode(path, ESCAPED_IN_PATHS))
            }
        }
    }
}

/// Follows a relative path from a folder, unless it climbs above the folder's root.
pub fn join_path(folder: &str, relative: &str) -> Option<String> {
    let mut segments: Vec<_> = folder.split('/').collect();
    for segment in relative.split('/') {
        match segment {
            "." => {}
            ".." => drop(segments.pop().filter(|left| !left.is_empty())?),
            _ => segments.push(segment),
        }
    }
    Some(segments.join("/"))
}

fn check_http_address(address: &str) -> Result<String> {
    let address = address.trim_end_matches('/').replace(' ', "%20");
    let uri: Uri = address
        .parse()
        .map_err(|cause| Error::at(&address, cause))?;
    if !matches!(uri.scheme_str(), Some("http" | "https")) || uri.query().is_some() {
        return Err(Error::at(
            address,
            "expected an https, http or file URL without a query",
        ));
    }
    Ok(address)
}

impl fmt::Display for Repository {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.location {
            Location::Folder(root) => root.display().fmt(f),
            Location::Http(root) => root.fmt(f),
        }
    }
}
