//! Registers tasks and connects them through artifacts. Nothing here reads a file until a task
//! needs the answer.

mod aars;
pub mod application;
mod code;
mod declare;
mod device;
mod groups;
mod java;
mod key;
pub mod library;
mod lint;
mod merge;
mod pre_build;
mod sdk_tools;
mod target;
mod tools;
mod unit_tests;
