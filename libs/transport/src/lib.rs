//! Moves files to and from repositories in Maven's layout, in folders or on HTTP servers.
//!
//! Libraries, plugins and tools all come through a [`Client`], so they share its credentials,
//! proxies, retries and download cache. It knows nothing of what the files hold, prints nothing and
//! starts no process.

#![forbid(unsafe_code)]

mod cache;
pub mod checksum;
mod client;
mod download;
mod error;
pub mod files;
mod http;
pub mod index;
mod repository;
mod session;
mod uncached;
pub mod xml;

pub use client::{Client, Freshness};
pub use error::{Error, Result};
pub use http::{Proxies, Upload};
pub use repository::{Credentials, Repository, join_path};
pub use session::{Observations, Observer, Options};
