//! Fails when the boundary changes in a way that a compiled plugin would notice.
//!
//! The snapshots record API 1.0 and are never to be accepted anew. To pass, an edit of the protocol
//! adds a field with a default or a variant, and leaves `tenon-plugin-abi` alone.
#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "a test's helpers report by failing"
)]

mod layout;
mod messages;
mod samples;
