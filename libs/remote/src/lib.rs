//! A client for Bazel's Remote Execution API v2: [`RemoteCache`] shares task outputs, and
//! [`RemoteExecutor`] runs commands on a farm.
//!
//! Invariants:
//! - Every call blocks, may come from any thread, and ends soon after its [`Caller`] cancels it.
//! - Nothing is started, read or connected before the first call.
//! - No reply is trusted. Downloads are checked against their digests and are written by
//!   [`tenon_cache::unpack`], to places that only the caller names.
//! - A server that is given up on stays so: later calls fail at once with [`Error::Down`].

#![forbid(unsafe_code)]

mod action;
mod api;
mod blob;
mod cache;
mod cas;
mod connection;
mod error;
mod execute;
mod outputs;
mod server;
mod session;
mod stats;
mod tree;

pub use action::{Action, Input, Output};
pub use cache::RemoteCache;
pub use error::Error;
pub use execute::{Ending, Finished, RemoteExecutor};
pub use server::{Server, ServerUrl};
pub use session::Caller;
pub use stats::Stats;
