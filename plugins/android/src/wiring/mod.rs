//! Registers tasks and connects them through artifacts. Nothing here reads a file until a task
//! needs the answer.

mod aars;
pub mod application;
mod declare;
mod groups;
mod java;
mod key;
pub mod library;
mod merge;
mod sdk_tools;
mod target;
