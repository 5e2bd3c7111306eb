//! Finding, loading, building and installing plugins, and what the binary interface promises.

mod abi;
mod bundled;
mod commands;
mod crates;
mod faults;
mod fetching;
mod from_source;
mod search;
mod support;
