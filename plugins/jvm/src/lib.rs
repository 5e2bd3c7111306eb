//! Compiling, testing and packaging for the JVM, shared by the Java and Android plugins.
//!
//! Everything written here is reproducible: the same inputs give the same bytes.

#![forbid(unsafe_code)]

pub mod argfile;
pub mod build_config;
mod error;
pub mod jar;
pub mod jdk;
pub mod junit;
pub mod manifest;
pub mod merge;
pub mod start_script;
pub mod tool;
pub mod worker;

pub use error::{Error, Result};
