//! End-to-end tests: each writes a project, runs the real `tenon` binary and checks what a user
//! would see. There is one module for each topic, and one binary, which keeps the link time down.
#![allow(
    clippy::disallowed_types,
    clippy::disallowed_methods,
    reason = "tests set up what only Unix has"
)]
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "a test's helpers report by failing the test"
)]

mod android;
mod api;
mod base_tasks;
mod build_cache;
mod checkpoints;
mod class_plugins;
mod console;
mod continuous;
mod conveniences;
mod docs;
mod encodings;
mod events;
mod everyday;
mod ide;
mod incremental;
mod init;
mod java;
mod kotlin;
mod limits;
mod maven;
mod model;
mod outputs;
mod plugins;
mod processes;
mod properties;
mod random_builds;
mod recipes;
mod recovery;
mod release_plugins;
mod remote;
mod reports;
mod safety;
mod sample;
mod sandbox;
mod testkit;
mod why;
mod workers;
mod workspaces;
mod wrapper;
