//! This library's side of the boundary: the way to the host, and what the host may call back.

mod failure;
mod link;
mod logging;
mod registry;

pub(crate) use failure::{Reported, guard};
pub(crate) use link::{Link, request, tell, unexpected};
pub(crate) use logging::forward_tracing;
pub(crate) use registry::{
    TaskCall, TypeEntry, callback, invoke, release, service, type_entry, type_key,
};
