//! What a [`Client`] does past the download cache: uploads, calls of an API, and single downloads.

use std::fs;
use std::path::Path;

use crate::checksum::Algorithm;
use crate::download::receive;
use crate::http::Failure;
use crate::repository::Location;
use crate::{Client, Error, Repository, Result, Upload, files};

impl Client<'_> {
    /// Stores a file, and then its checksums.
    pub fn publish(&self, repository: &Repository, path: &str, content: &Upload) -> Result<()> {
        self.store(repository, path, content)?;
        for algorithm in Algorithm::ALL {
            let checksum = match content {
                Upload::Bytes(bytes) => algorithm.of_bytes(bytes),
                Upload::File(file) => algorithm.of_file(file)?,
            };
            let path = format!("{path}.{}", algorithm.extension());
            match self.store(repository, &path, &Upload::Bytes(checksum.as_bytes())) {
                // Older repository managers refuse the newer checksums.
                Err(Error::At { .. }) if repository.is_remote() && algorithm.hex_length() > 40 => {}
                stored => stored?,
            }
        }
        Ok(())
    }

    /// Stores one file.
    pub fn store(&self, repository: &Repository, path: &str, content: &Upload) -> Result<()> {
        self.check_cancelled()?;
        let address = repository.address_of(path);
        self.observer.transferring(&address, 0, None);
        match (&repository.location, content) {
            (Location::Folder(root), Upload::Bytes(bytes)) => {
                files::write_atomically(&root.join(path), *bytes)
            }
            (Location::Folder(root), Upload::File(file)) => {
                let content = fs::File::open(file).map_err(Error::io("read", file))?;
                files::write_atomically(&root.join(path), content)
            }
            (Location::Http(_), _) if self.options.offline => {
                Err(Error::at(address, "cannot be uploaded with --offline"))
            }
            (Location::Http(_), _) => {
                self.retry(repository, || self.http.put(repository, path, content))?;
                self.forget(repository, path)
            }
        }
    }

    /// Calls a server's API. A call with `content` is never repeated, since it may have had its effect.
    pub fn post(
        &self,
        server: &Repository,
        path: &str,
        query: &str,
        content: Option<(&str, &[u8])>,
    ) -> Result<String> {
        self.check_cancelled()?;
        if self.options.offline {
            return Err(Error::at(server, "cannot be reached with --offline"));
        }
        let call = || self.http.post(server, path, query, content);
        match content {
            Some(_) => call().map_err(Failure::into_error),
            None => self.retry(server, call),
        }
    }

    /// Saves what is at an `http` or `https` address as `target`, and says whether anything is there.
    /// It may have up to `limit` bytes. The caller has to verify it.
    pub fn download(&self, address: &str, limit: u64, target: &Path) -> Result<bool> {
        self.check_cancelled()?;
        let without_query = address.split('?').next().unwrap_or_default();
        let server = Repository::parse(without_query, Path::new(""))?;
        if !server.is_remote() {
            return Err(Error::at(address, "is not an https or http address"));
        }
        if self.options.offline {
            return Err(Error::at(server, "cannot be reached with --offline"));
        }
        self.retry(&server, || {
            let Some(response) = self.http.get(&server, address)? else {
                return Ok(false);
            };
            let draft = receive(response, self.observer, address, limit, target)?;
            files::commit(draft, target)?;
            Ok(true)
        })
    }
}
