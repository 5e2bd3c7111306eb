//! One task's use of a connection: headers, retries, time limits and cancellation.
//!
//! Invariant: whatever goes through [`Session::call`] ends within a bounded time. The bound is the
//! server's timeout, plus what the bytes in question would need on a slow line.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use prost::Message;
use tonic::metadata::MetadataValue;
use tonic::{Request, Status};

use crate::Error;
use crate::api;
use crate::connection::{Capabilities, Connection, Link, lock};
use crate::error::{describe, is_transient};

/// The pauses between the attempts of one call.
pub(crate) const BACKOFF: [Duration; 3] = [
    Duration::from_millis(30),
    Duration::from_millis(120),
    Duration::from_millis(480),
];
/// Raises gRPC's 4 MiB limit on replies, which the result of a large action can pass.
pub(crate) const MAX_REPLY: usize = 64 << 20;
const POLL: Duration = Duration::from_millis(25);
const SLOWEST_BYTES_PER_SECOND: f64 = 256.0 * 1024.0;
/// Servers that announce no limit still refuse messages over 4 MiB.
const MAX_BATCH: u64 = 2 << 20;

/// The task on whose behalf a call is made.
#[derive(Clone, Copy)]
pub struct Caller<'a> {
    /// Its name, which servers show in their logs.
    pub label: &'a str,
    /// Asked many times a second while the call waits.
    pub is_cancelled: &'a dyn Fn() -> bool,
}

/// The bytes that a stream has moved, which tells a long transfer from a stalled one.
#[derive(Clone, Default)]
pub(crate) struct Progress(Arc<AtomicU64>);

impl Progress {
    pub(crate) fn add(&self, bytes: usize) {
        self.0.fetch_add(bytes as u64, Ordering::Relaxed);
    }

    fn bytes(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

/// Whether a server that is merely late is worth waiting for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// No: the build can do without it.
    Cache,
    /// Yes: the user asked for the work to be done there.
    Executor,
}

pub(crate) struct Session<'a> {
    pub(crate) connection: &'a Connection,
    pub(crate) capabilities: Capabilities,
    pub(crate) link: &'a Link,
    caller: Caller<'a>,
    role: Role,
}

impl<'a> Session<'a> {
    pub(crate) fn open(
        connection: &'a Connection,
        caller: Caller<'a>,
        role: Role,
    ) -> Result<Self, Error> {
        let link = connection.link()?;
        let mut session = Self {
            connection,
            link,
            caller,
            role,
            capabilities: Default::default(),
        };
        let mut known = lock(&connection.capabilities);
        session.capabilities = match *known {
            Some(capabilities) => capabilities,
            None => *known.insert(session.fetch_capabilities()?),
        };
        Ok(session)
    }

    pub(crate) fn instance(&self) -> String {
        self.connection.server.instance.clone()
    }

    /// Wraps `message` with the user's headers and the protocol's own.
    pub(crate) fn request<T>(&self, message: T) -> Request<T> {
        let about = api::RequestMetadata {
            tool_details: Some(api::ToolDetails {
                tool_name: "tenon".to_owned(),
                tool_version: env!("CARGO_PKG_VERSION").to_owned(),
            }),
            tool_invocation_id: self.link.invocation.clone(),
            target_id: self.caller.label.to_owned(),
        };
        let mut headers = self.connection.server.headers.clone();
        headers.insert_bin(
            "build.bazel.remote.execution.v2.requestmetadata-bin",
            MetadataValue::from_bytes(&about.encode_to_vec()),
        );
        Request::from_parts(headers, Default::default(), message)
    }

    /// Runs `attempt` until it succeeds, fails for good or runs out of time. `size` is what it
    /// moves in single messages; streams report theirs through [`Progress`].
    pub(crate) fn call<T>(
        &self,
        size: u64,
        mut attempt: impl AsyncFnMut(&Progress) -> Result<T, Status>,
    ) -> Result<T, Error> {
        let progress = Progress::default();
        let attempts = async {
            let mut pauses = BACKOFF.into_iter();
            loop {
                match attempt(&progress).await {
                    Err(status) if is_transient(&status) => match pauses.next() {
                        Some(pause) => tokio::time::sleep(pause).await,
                        None => return Err(self.connection.give_up(describe(&status))),
                    },
                    result => return Ok(result?),
                }
            }
        };

        let timeout = self.connection.server.timeout;
        let transfer = |bytes| Duration::from_secs_f64(bytes as f64 / SLOWEST_BYTES_PER_SECOND);
        let fair = || timeout / 20 + transfer(size + progress.bytes());
        let started = Instant::now();
        let (mut moved, mut moved_at) = (0, started);
        let result = self.drive(attempts, || {
            if progress.bytes() != moved {
                (moved, moved_at) = (progress.bytes(), Instant::now());
            }
            if moved_at.elapsed().saturating_sub(transfer(size)) > timeout {
                self.connection
                    .give_up(format!("no answer within {timeout:?}"));
            } else if started.elapsed().saturating_sub(fair()) > timeout {
                self.connection.give_up("it transfers too slowly");
            }
        });
        if self.role == Role::Cache {
            self.connection.note_pace(started.elapsed(), fair());
        }
        result
    }

    /// Blocks on `work` until it ends, the caller cancels or the server is given up on.
    pub(crate) fn drive<T>(
        &self,
        work: impl Future<Output = Result<T, Error>>,
        mut on_tick: impl FnMut(),
    ) -> Result<T, Error> {
        self.link.handle.block_on(async {
            let mut work = std::pin::pin!(work);
            loop {
                if (self.caller.is_cancelled)() {
                    return Err(Error::Cancelled);
                }
                self.connection.check_alive()?;
                match tokio::time::timeout(POLL, &mut work).await {
                    Ok(result) => return result,
                    Err(_) => on_tick(),
                }
            }
        })
    }

    /// Also serves to learn whether the server is alive.
    pub(crate) async fn get_capabilities(&self) -> Result<api::ServerCapabilities, Status> {
        let request = api::GetCapabilitiesRequest {
            instance_name: self.instance(),
        };
        self.ask(api::GET_CAPABILITIES, request).await
    }

    fn fetch_capabilities(&self) -> Result<Capabilities, Error> {
        let reply = match self.call(0, async |_| self.get_capabilities().await) {
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(Error::Evicted) => Err(format!("it has no instance {:?}", self.instance())),
            other => other.map_err(|error| error.to_string()),
        };
        reply
            .and_then(Capabilities::read)
            .map_err(|reason| self.connection.give_up(reason))
    }
}

impl Capabilities {
    fn read(reply: api::ServerCapabilities) -> Result<Self, String> {
        if let Some(lowest) = reply.deprecated_api_version.or(reply.low_api_version)
            && lowest.major > 2
        {
            return Err(format!(
                "it needs version {} of the API; Tenon speaks 2",
                lowest.major
            ));
        }
        let cache = reply.cache_capabilities.unwrap_or_default();
        if !cache.digest_functions.is_empty() && !cache.digest_functions.contains(&api::SHA256) {
            return Err("it does not accept SHA-256 digests".to_owned());
        }
        let limit = |bytes: i64| u64::try_from(bytes).ok().filter(|&bytes| bytes > 0);
        Ok(Self {
            max_batch: limit(cache.max_batch_total_size_bytes)
                .unwrap_or(MAX_BATCH)
                .min(MAX_BATCH),
            max_blob: limit(cache.max_cas_blob_size_bytes),
            absolute_links: cache.symlink_absolute_path_strategy != api::DISALLOWED,
            accepts_results: cache
                .action_cache_update_capabilities
                .is_none_or(|c| c.update_enabled),
            executes: reply
                .execution_capabilities
                .is_some_and(|execution| execution.exec_enabled),
        })
    }
}
