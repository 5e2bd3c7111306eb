//! One attempt at a download. The target appears only if the file is whole, within its size limit,
//! and matches the repository's checksum.

use std::io::{Read, Write};
use std::path::Path;

use tempfile::NamedTempFile;
use ureq::Body;
use ureq::http::Response;

use crate::checksum::Algorithm;
use crate::files::{self, MAX_DOCUMENT_BYTES};
use crate::http::{Failure, Http};
use crate::index::INDEX_FILE;
use crate::{Error, Observer, Repository, Result};

const MAX_DOWNLOAD_BYTES: u64 = 8 << 30;
const PROGRESS_STEP_BYTES: u64 = 256 << 10;

/// Returns whether the repository has the file.
pub(crate) fn download(
    http: &Http,
    observer: &dyn Observer,
    from: &Repository,
    path: &str,
    target: &Path,
) -> Result<bool, Failure> {
    let address = from.address_of(path);
    let Some(response) = http.get(from, &address)? else {
        return Ok(false);
    };
    let announced = Algorithm::ALL.into_iter().find_map(|algorithm| {
        let header = response
            .headers()
            .get(format!("x-checksum-{}", algorithm.extension()))?;
        Some((algorithm, algorithm.find_in(header.as_bytes())?))
    });
    let is_document = [".pom", ".module", ".xml"]
        .iter()
        .any(|end| path.ends_with(end));
    let limit = if is_document {
        MAX_DOCUMENT_BYTES
    } else {
        MAX_DOWNLOAD_BYTES
    };
    let draft = receive(response, observer, &address, limit, target)?;
    let expected = match announced {
        None if has_checksum(path) => published_checksum(http, from, path)?,
        announced => announced,
    };
    if let Some((algorithm, expected)) = expected {
        algorithm
            .verify(draft.path(), &address, &expected)
            .map_err(Failure::Passing)?;
    }
    // A release is never checked again, so it must not be left empty by a power cut.
    draft
        .as_file()
        .sync_data()
        .map_err(Error::io("write", target))?;
    files::commit(draft, target)?;
    Ok(true)
}

/// Reads a response of up to `limit` bytes into a file beside `target`.
pub(crate) fn receive(
    response: Response<Body>,
    observer: &dyn Observer,
    address: &str,
    limit: u64,
    target: &Path,
) -> Result<NamedTempFile, Failure> {
    let total = response.body().content_length();
    let mut body = response.into_body().into_reader();
    let mut draft = files::draft_of(target)?;
    let (mut received, mut chunk) = (0, Vec::new());
    loop {
        if observer.is_cancelled() {
            return Err(Error::Cancelled.into());
        }
        observer.transferring(address, received, total);
        if received.max(total.unwrap_or(0)) > limit {
            let problem = format!("is over the limit of {} MiB", limit >> 20);
            return Err(Error::at(address, problem).into());
        }
        chunk.clear();
        match (&mut body)
            .take(PROGRESS_STEP_BYTES)
            .read_to_end(&mut chunk)
        {
            Ok(0) => break,
            Ok(length) => received += length as u64,
            Err(cause) => return Err(Failure::Passing(Error::at(address, cause))),
        }
        draft
            .write_all(&chunk)
            .map_err(Error::io("write", target))?;
    }
    Ok(draft)
}

fn published_checksum(
    http: &Http,
    from: &Repository,
    path: &str,
) -> Result<Option<(Algorithm, String)>, Failure> {
    for algorithm in Algorithm::ALL {
        let path = format!("{path}.{}", algorithm.extension());
        let response = match http.get(from, &from.address_of(&path)) {
            Ok(Some(response)) => response,
            // The file itself was served, so a refusal means "absent", as it does on S3.
            Ok(None) | Err(Failure::Lasting(_)) => continue,
            Err(passing) => return Err(passing),
        };
        let mut text = Vec::new();
        (response
            .into_body()
            .into_reader()
            .take(4096)
            .read_to_end(&mut text))
        .map_err(|cause| Failure::Passing(Error::at(from.address_of(&path), cause)))?;
        if let Some(checksum) = algorithm.find_in(&text) {
            return Ok(Some((algorithm, checksum)));
        }
    }
    Ok(None)
}

/// An index and its checksum are replaced one after the other, so they need not agree. A checksum
/// has none of its own.
pub(crate) fn has_checksum(path: &str) -> bool {
    let is_checksum = |algorithm: Algorithm| {
        (path.strip_suffix(algorithm.extension())).is_some_and(|rest| rest.ends_with('.'))
    };
    !path.ends_with(INDEX_FILE) && !Algorithm::ALL.into_iter().any(is_checksum)
}
