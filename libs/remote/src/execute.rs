//! Runs an action on a farm and follows it to its end.
//!
//! An action may queue and run for any length of time, so silence alone is no fault. Whenever it
//! lasts for the server's timeout, the server is asked for a sign of life.

use std::collections::BTreeMap;
use std::io::{Seek, Write};
use std::time::Duration;

use prost::Message;
use tempfile::SpooledTempFile;
use tokio::time::{sleep, timeout};
use tonic::{Code, Status};

use crate::action::Encoded;
use crate::api::{self, Operation, OperationName};
use crate::blob::BlobId;
use crate::connection::Connection;
use crate::error::{check, describe, is_transient};
use crate::outputs::spool_failed;
use crate::session::{BACKOFF, Role, Session};
use crate::tree::Spelling;
use crate::{Action, Caller, Error, Server, Stats};

/// How long Ctrl-C waits for the farm to hear of it.
const CANCEL_WAIT: Duration = Duration::from_millis(500);
const MOST_LOG_IN_MEMORY: usize = 256 << 10;

/// A server's execution service.
pub struct RemoteExecutor {
    connection: Connection,
    platform: BTreeMap<String, String>,
}

/// How a process on the farm ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// By itself, with this status. If that is 0, the outputs that it made are in place.
    Exited(i32),
    /// The farm stopped it for running too long.
    TimedOut,
}

/// What a process on the farm did.
#[derive(Debug)]
pub struct Finished {
    /// How it ended.
    pub ending: Ending,
    /// Its standard output, ready to be read. Only a short one is in memory.
    pub stdout: SpooledTempFile,
    /// Its standard error.
    pub stderr: SpooledTempFile,
}

impl RemoteExecutor {
    /// Connects when first used. `platform` tells the farm which workers will do.
    pub fn new(server: Server, platform: BTreeMap<String, String>) -> Self {
        Self {
            connection: Connection::new(server),
            platform,
        }
    }

    /// The server in use.
    pub fn server(&self) -> &Server {
        &self.connection.server
    }

    /// What it has done so far.
    pub fn stats(&self) -> Stats {
        *self.connection.stats()
    }

    /// Runs `action`. A process that fails is `Ok`; an error means that the farm failed.
    /// `clear` is called just before outputs are written, to make room for them. The caller clears
    /// partial ones after an error.
    pub fn execute(
        &self,
        action: &Action,
        clear: &dyn Fn() -> Result<(), Error>,
        caller: Caller<'_>,
    ) -> Result<Finished, Error> {
        let session = Session::open(&self.connection, caller, Role::Executor)?;
        if !session.capabilities.executes {
            return Err(self
                .connection
                .give_up("it is only a cache and executes nothing"));
        }
        let encoded = action.encode(&self.platform, session.capabilities)?;
        let mut skip_cache = action.skip_cache;
        let mut pauses = BACKOFF.into_iter();
        loop {
            session.upload_missing(&encoded.blobs)?;
            let failure = match session.run(&encoded.digest, skip_cache)? {
                // Some farms remember failures, which may have been flukes.
                Ok(reply) if reply.cached_result && !skip_cache && has_failed(&reply) => {
                    skip_cache = true;
                    continue;
                }
                Ok(reply) => match session.collect(reply, action, &encoded, clear) {
                    // Running it afresh replaces a remembered result that cannot be had.
                    Err(error @ (Error::Evicted | Error::Damaged(_))) => {
                        skip_cache = true;
                        error
                    }
                    finished => return finished,
                },
                Err(status) if may_pass(&status) => Error::Failed(describe(&status)),
                Err(status) => return Err(status.into()),
            };
            let Some(pause) = pauses.next() else {
                return Err(failure);
            };
            std::thread::sleep(pause);
        }
    }
}

impl Session<'_> {
    /// Submits an uploaded action once. The inner error is the farm's reason for not finishing it.
    fn run(
        &self,
        action: &api::Digest,
        skip_cache_lookup: bool,
    ) -> Result<Result<api::ExecuteResponse, Status>, Error> {
        let request = api::ExecuteRequest {
            instance_name: self.instance(),
            action_digest: Some(action.clone()),
            skip_cache_lookup,
            inline_stdout: true,
            inline_stderr: true,
        };
        let mut name = None;
        let watched = async {
            tokio::select! {
                operation = self.follow(request, &mut name) => Ok(operation),
                reason = self.until_dead() => Err(self.connection.give_up(reason)),
            }
        };
        let outcome = self.drive(watched, || ());
        if let (Err(Error::Cancelled), Some(name)) = (&outcome, name) {
            let cancel = self.ask::<()>(api::CANCEL_OPERATION, OperationName { name });
            // Farms need not support this; many take the closed stream as the signal.
            let _ = self
                .link
                .handle
                .block_on(async { timeout(CANCEL_WAIT, cancel).await });
        }
        Ok(outcome?.and_then(read_reply))
    }

    /// Reads updates until the operation is done, picking it up by `name` if the stream drops.
    async fn follow(
        &self,
        request: api::ExecuteRequest,
        name: &mut Option<String>,
    ) -> Result<Operation, Status> {
        let mut opened = self.listen::<Operation>(api::EXECUTE, request).await;
        let mut pauses = BACKOFF.into_iter();
        loop {
            let fault = match opened {
                Err(status) => status,
                Ok(mut updates) => loop {
                    match updates.message().await {
                        Ok(Some(operation)) if operation.done => return Ok(operation),
                        Ok(Some(operation)) => {
                            *name = Some(operation.name);
                            pauses = BACKOFF.into_iter();
                        }
                        Ok(None) => break Status::unavailable("the stream ended early"),
                        Err(status) => break status,
                    }
                },
            };
            let (Some(name), Some(pause), true) = (&*name, pauses.next(), is_transient(&fault))
            else {
                return Err(fault);
            };
            sleep(pause).await;
            let request = OperationName { name: name.clone() };
            opened = self
                .listen(api::WAIT_EXECUTION, request)
                .await
                .map_err(|status| match status.code() {
                    Code::Unimplemented => {
                        Status::aborted("the stream dropped and cannot be resumed")
                    }
                    _ => status,
                });
        }
    }

    /// Ends only when the server stops answering. A refusal is an answer, and a broken connection
    /// reaches the stream by itself.
    async fn until_dead(&self) -> String {
        let patience = self.connection.server.timeout;
        loop {
            sleep(patience).await;
            if timeout(patience, self.get_capabilities()).await.is_err() {
                return format!("no answer within {patience:?}");
            }
        }
    }

    fn collect(
        &self,
        reply: api::ExecuteResponse,
        action: &Action,
        encoded: &Encoded,
        clear: &dyn Fn() -> Result<(), Error>,
    ) -> Result<Finished, Error> {
        let (result, ending) = match (reply.result, check(reply.status)) {
            (result, Err(_)) => (result.unwrap_or_default(), Ending::TimedOut),
            (Some(result), Ok(())) => {
                let ending = Ending::Exited(result.exit_code);
                (result, ending)
            }
            (None, Ok(())) => return Err(Error::damaged("it holds no result")),
        };
        let stdout = self.read_log(&result.stdout_raw, result.stdout_digest.as_ref())?;
        let stderr = self.read_log(&result.stderr_raw, result.stderr_digest.as_ref())?;
        if ending == Ending::Exited(0) {
            let roots: Vec<_> = action
                .outputs
                .iter()
                .map(|output| &output.destination)
                .collect();
            clear()?;
            self.download(&result, &encoded.output_names, &roots, Spelling::Verbatim)?;
        }
        let mut stats = self.connection.stats();
        *(if reply.cached_result {
            &mut stats.hits
        } else {
            &mut stats.executed
        }) += 1;
        Ok(Finished {
            ending,
            stdout,
            stderr,
        })
    }

    fn read_log(
        &self,
        inline: &[u8],
        digest: Option<&api::Digest>,
    ) -> Result<SpooledTempFile, Error> {
        let mut log = SpooledTempFile::new(MOST_LOG_IN_MEMORY);
        let mut append = |bytes: &[u8]| log.write_all(bytes).map_err(spool_failed);
        match digest.filter(|digest| digest.size_bytes != 0) {
            None => append(inline)?,
            digest => match BlobId::from_reply(digest)? {
                id if id == BlobId::of(inline) => append(inline)?,
                id if self.fits_batch(&id) => append(&self.read_blob(&id)?)?,
                id => self.read_stream(&id, append)?,
            },
        }
        log.rewind().map_err(spool_failed)?;
        Ok(log)
    }
}

/// The reply in a finished operation. The only fault left in it is a process's timeout, which is
/// the task's failure and not the farm's.
fn read_reply(operation: Operation) -> Result<api::ExecuteResponse, Status> {
    check(operation.error)?;
    let reply = (operation.response).and_then(|any| api::ExecuteResponse::decode(&*any.value).ok());
    let reply = reply.ok_or_else(|| Status::internal("the operation ended without a reply"))?;
    match check(reply.status.clone()) {
        Err(status) if status.code() != Code::DeadlineExceeded => Err(status),
        _ => Ok(reply),
    }
}

fn has_failed(reply: &api::ExecuteResponse) -> bool {
    reply
        .result
        .as_ref()
        .is_none_or(|result| result.exit_code != 0)
}

/// Whether to upload and submit again: also when an input was evicted since it was uploaded, or
/// the farm has forgotten the operation.
fn may_pass(status: &Status) -> bool {
    is_transient(status) || matches!(status.code(), Code::FailedPrecondition | Code::NotFound)
}
