//! Downloads the outputs of an action result.
//!
//! Invariant: a path in a reply only selects one of the outputs that were asked for. Where that
//! output goes is the caller's choice.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::SpooledTempFile;
use tenon_cache::{Listing, Node, unpack};

use crate::blob::BlobId;
use crate::session::Session;
use crate::tree::{self, Spelling};
use crate::{Error, api};

/// A short listing can name one large file a million times.
const MAX_RESULT_GIB: u64 = 64;

impl Session<'_> {
    /// Writes the output called `names[i]` to `roots[i]`. One that the result lacks is left out.
    pub(crate) fn download(
        &self,
        result: &api::ActionResult,
        names: &[String],
        roots: &[impl AsRef<Path>],
        spelling: Spelling,
    ) -> Result<(), Error> {
        let listings = self.list_outputs(result, names, spelling)?;
        let files = listings
            .iter()
            .flatten()
            .filter_map(|(_, node)| match node {
                Node::File { digest, .. } => Some(digest),
                _ => None,
            });
        let size = files.clone().map(|id| id.size).fold(0, u64::saturating_add);
        if size > MAX_RESULT_GIB << 30 {
            let fault = format!("the result is over the limit of {MAX_RESULT_GIB} GiB");
            return Err(Error::Failed(fault));
        }
        let mut small = Spool::new();
        self.read_small(files.filter(|id| self.fits_batch(id)), |id, bytes| {
            small.add(id, &bytes)
        })?;

        unpack(&listings, roots, |id, file: &mut File, path| {
            let mut write = |bytes: &[u8]| file.write_all(bytes).map_err(Error::io("write", path));
            match small.get(id)? {
                Some(bytes) => write(&bytes),
                None => self.read_stream(id, write),
            }
        })
    }

    fn list_outputs(
        &self,
        result: &api::ActionResult,
        names: &[String],
        spelling: Spelling,
    ) -> Result<Vec<Listing<BlobId>>, Error> {
        let mut found: HashMap<&String, Listing<BlobId>> = HashMap::new();
        for file in &result.output_files {
            let digest = BlobId::from_reply(file.digest.as_ref())?;
            let mode = tree::read_mode(file.is_executable, file.node_properties.as_ref());
            found.insert(
                &file.path,
                vec![(PathBuf::new(), Node::File { digest, mode })],
            );
        }
        // Servers older than 2.1 fill only these.
        let old_links = result
            .output_file_symlinks
            .iter()
            .chain(&result.output_directory_symlinks);
        for link in old_links.chain(&result.output_symlinks) {
            let target = spelling.read(&link.target);
            found.insert(&link.path, vec![(PathBuf::new(), Node::Link { target })]);
        }
        for directory in result
            .output_directories
            .iter()
            .filter(|d| names.contains(&d.path))
        {
            let encoded = self.read_blob(&BlobId::from_reply(directory.tree_digest.as_ref())?)?;
            found.insert(&directory.path, tree::list(&encoded, spelling)?);
        }
        let listings = names
            .iter()
            .map(|name| found.remove(name).unwrap_or_default());
        Ok(listings.collect())
    }
}

/// Small files between their arrival in batches and their turn to be written: in memory at
/// first, and in an unnamed file once there are many.
struct Spool {
    content: SpooledTempFile,
    offsets: HashMap<BlobId, u64>,
}

impl Spool {
    fn new() -> Self {
        Self {
            content: SpooledTempFile::new(16 << 20),
            offsets: HashMap::new(),
        }
    }

    fn add(&mut self, id: BlobId, bytes: &[u8]) -> Result<(), Error> {
        let offset = self.content.stream_position().map_err(spool_failed)?;
        self.offsets.insert(id, offset);
        self.content.write_all(bytes).map_err(spool_failed)
    }

    fn get(&mut self, id: &BlobId) -> Result<Option<Vec<u8>>, Error> {
        let Some(&offset) = self.offsets.get(id) else {
            return Ok(None);
        };
        let mut bytes = vec![0; id.size as usize];
        self.content
            .seek(SeekFrom::Start(offset))
            .map_err(spool_failed)?;
        self.content.read_exact(&mut bytes).map_err(spool_failed)?;
        Ok(Some(bytes))
    }
}

pub(crate) fn spool_failed(cause: io::Error) -> Error {
    Error::io("keep a download in", &std::env::temp_dir())(cause)
}
