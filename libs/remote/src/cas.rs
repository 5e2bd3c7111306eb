//! Moving content to and from the server: small blobs in batches, large ones in streams.
//!
//! Invariant: no download returns `Ok` unless it matched its digest. The empty blob never
//! travels, since every server must behave as if it had it.

use std::collections::HashSet;
use std::io::Read;

use tonic::Status;

use crate::Error;
use crate::api::{self, ReadRequest, ReadResponse, WriteRequest, WriteResponse};
use crate::blob::{BlobId, Blobs, Hasher, Source};
use crate::error::{check, is_transient};
use crate::session::{Progress, Session};

const CHUNK: u64 = 256 << 10;
/// What a digest and its framing take in a batch.
const PER_BLOB: u64 = 128;
const DIGESTS_PER_QUERY: usize = 8192;
/// The most that is read into memory: a directory's listing or a command's output.
const MAX_IN_MEMORY: u64 = 256 << 20;

impl Session<'_> {
    /// Uploads those of `blobs` that the server lacks.
    pub(crate) fn upload_missing(&self, blobs: &Blobs) -> Result<(), Error> {
        let ids: Vec<&BlobId> = blobs.0.keys().filter(|id| id.size > 0).collect();
        if let Some(limit) = self.capabilities.max_blob
            && ids.iter().any(|id| id.size > limit)
        {
            return Err(Error::Unsupported(format!(
                "the server takes no file over {limit} bytes"
            )));
        }
        let mut missing = HashSet::new();
        for query in ids.chunks(DIGESTS_PER_QUERY) {
            missing.extend(self.find_missing(query)?);
        }
        self.upload(blobs, ids.into_iter().filter(|id| missing.contains(*id)))
    }

    /// Uploads the blobs named by `ids`, whether or not the server has them.
    pub(crate) fn upload<'i>(
        &self,
        blobs: &Blobs,
        ids: impl Iterator<Item = &'i BlobId>,
    ) -> Result<(), Error> {
        let (small, large): (Vec<_>, Vec<_>) = ids.partition(|id| self.fits_batch(id));
        for batch in self.batches(small) {
            self.write_batch(blobs, &batch)?;
        }
        large
            .into_iter()
            .try_for_each(|id| self.write_stream(id, &blobs.0[id]))
    }

    pub(crate) fn fits_batch(&self, id: &BlobId) -> bool {
        id.size == 0 || id.size + PER_BLOB <= self.capabilities.max_batch
    }

    /// Downloads blobs that each fit a batch, and hands them to `receive` in any order.
    pub(crate) fn read_small<'i>(
        &self,
        ids: impl Iterator<Item = &'i BlobId>,
        mut receive: impl FnMut(BlobId, Vec<u8>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let distinct: HashSet<&BlobId> = ids.collect();
        let (empty, others): (Vec<_>, Vec<_>) = distinct.into_iter().partition(|id| id.size == 0);
        for id in empty {
            id.verify(&BlobId::of(&[]))?;
            receive(id.clone(), Vec::new())?;
        }
        for batch in self.batches(others) {
            let mut awaited: HashSet<&BlobId> = batch.iter().copied().collect();
            for reply in self.read_batch(&batch)? {
                let id = BlobId::from_reply(reply.digest.as_ref())?;
                self.connection.stats().downloaded += reply.data.len() as u64;
                id.verify(&BlobId::of(&reply.data))?;
                if awaited.remove(&id) {
                    receive(id, reply.data)?;
                }
            }
            if !awaited.is_empty() {
                return Err(Error::Evicted);
            }
        }
        Ok(())
    }

    /// Downloads one blob into memory.
    pub(crate) fn read_blob(&self, id: &BlobId) -> Result<Vec<u8>, Error> {
        if id.size > MAX_IN_MEMORY {
            return Err(Error::Failed(
                "a listing in the result is over 256 MiB".into(),
            ));
        }
        let mut content = Vec::new();
        let mut append = |bytes: &[u8]| {
            content.extend_from_slice(bytes);
            Ok(())
        };
        if self.fits_batch(id) {
            self.read_small([id].into_iter(), |_, bytes| append(&bytes))?;
        } else {
            self.read_stream(id, append)?;
        }
        Ok(content)
    }

    /// Downloads one blob piece by piece, resuming where a dropped stream left off.
    pub(crate) fn read_stream(
        &self,
        id: &BlobId,
        mut receive: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut hasher = Hasher::new();
        while hasher.size < id.size {
            let offset = hasher.size;
            self.call(0, async |progress| {
                let request = ReadRequest {
                    resource_name: self.resource(&format!("blobs/{id}")),
                    read_offset: offset.cast_signed(),
                };
                let mut stream = self.listen::<ReadResponse>(api::READ, request).await?;
                // A server that sends too much is cut off here, and fails the check below.
                while hasher.size < id.size {
                    match stream.message().await {
                        Ok(Some(piece)) => {
                            progress.add(piece.data.len());
                            self.connection.stats().downloaded += piece.data.len() as u64;
                            hasher.update(&piece.data);
                            if let Err(error) = receive(&piece.data) {
                                return Ok(Err(error));
                            }
                        }
                        Ok(None) => return Ok(Err(Error::damaged(format!("{id} is cut short")))),
                        // Getting further earns a fresh set of attempts.
                        Err(status) if is_transient(&status) && hasher.size > offset => break,
                        Err(status) => return Err(status),
                    }
                }
                Ok(Ok(()))
            })??;
        }
        id.verify(&hasher.finish())
    }

    fn find_missing(&self, ids: &[&BlobId]) -> Result<Vec<BlobId>, Error> {
        let query = api::FindMissingBlobsRequest {
            instance_name: self.instance(),
            blob_digests: ids.iter().map(|id| id.to_api()).collect(),
        };
        let reply: api::FindMissingBlobsResponse = self
            .call(ids.len() as u64 * PER_BLOB, async |_| {
                self.ask(api::FIND_MISSING_BLOBS, query.clone()).await
            })?;
        let missing = reply.missing_blob_digests;
        missing
            .iter()
            .map(|digest| BlobId::from_reply(Some(digest)))
            .collect()
    }

    fn read_batch(&self, ids: &[&BlobId]) -> Result<Vec<api::ReadBlob>, Error> {
        let query = api::BatchReadBlobsRequest {
            instance_name: self.instance(),
            digests: ids.iter().map(|id| id.to_api()).collect(),
        };
        self.call(total_size(ids), async |_| {
            let reply: api::BatchReadBlobsResponse =
                self.ask(api::BATCH_READ_BLOBS, query.clone()).await?;
            let mut replies = reply.responses;
            replies
                .iter_mut()
                .try_for_each(|reply| check(reply.status.take()))?;
            Ok(replies)
        })
    }

    fn write_batch(&self, blobs: &Blobs, ids: &[&BlobId]) -> Result<(), Error> {
        let mut batch = api::BatchUpdateBlobsRequest {
            instance_name: self.instance(),
            requests: Vec::new(),
        };
        for id in ids {
            batch.requests.push(api::BlobToWrite {
                digest: Some(id.to_api()),
                data: blobs.0[*id].read()?,
            });
        }
        self.call(total_size(ids), async |_| {
            let reply: api::BatchUpdateBlobsResponse =
                self.ask(api::BATCH_UPDATE_BLOBS, batch.clone()).await?;
            reply
                .responses
                .into_iter()
                .try_for_each(|reply| check(reply.status))
        })?;
        self.connection.stats().uploaded += total_size(ids);
        Ok(())
    }

    /// A dropped upload starts over, because few servers can say how far one got.
    fn write_stream(&self, id: &BlobId, source: &Source) -> Result<(), Error> {
        self.call(CHUNK, async |progress| {
            let name = self.resource(&format!("uploads/{}/blobs/{id}", uuid::Uuid::new_v4()));
            let pieces = match source.open() {
                Ok(content) => pieces(name, content, id.size, progress.clone()),
                Err(error) => return Ok(Err(error)),
            };
            let reply: WriteResponse = self
                .send_all(api::WRITE, tokio_stream::iter(pieces))
                .await?;
            // A server that got the blob from someone else meanwhile also reports the full size.
            if reply.committed_size != id.size.cast_signed() {
                return Err(Status::data_loss("it kept only part of an upload"));
            }
            Ok(Ok(()))
        })??;
        self.connection.stats().uploaded += id.size;
        Ok(())
    }

    fn batches<'i>(&self, ids: Vec<&'i BlobId>) -> Vec<Vec<&'i BlobId>> {
        let mut batches: Vec<Vec<&BlobId>> = Vec::new();
        let mut filled = 0;
        for id in ids {
            filled += id.size + PER_BLOB;
            match batches.last_mut() {
                Some(batch) if filled <= self.capabilities.max_batch => batch.push(id),
                _ => {
                    batches.push(vec![id]);
                    filled = id.size + PER_BLOB;
                }
            }
        }
        batches
    }

    fn resource(&self, name: &str) -> String {
        match self.instance().as_str() {
            "" => name.to_owned(),
            instance => format!("{instance}/{name}"),
        }
    }
}

fn total_size(ids: &[&BlobId]) -> u64 {
    ids.iter().map(|id| id.size).sum()
}

/// The messages of one upload. If the content cannot be read to its end they stop early, and the
/// server refuses the blob.
fn pieces(
    mut name: String,
    mut content: impl Read,
    size: u64,
    progress: Progress,
) -> impl Iterator<Item = WriteRequest> {
    (0..size).step_by(CHUNK as usize).map_while(move |offset| {
        let mut data = vec![0; CHUNK.min(size - offset) as usize];
        content.read_exact(&mut data).ok()?;
        progress.add(data.len());
        Some(WriteRequest {
            // Only the first message needs the name.
            resource_name: std::mem::take(&mut name),
            write_offset: offset.cast_signed(),
            finish_write: offset + CHUNK >= size,
            data,
        })
    })
}
