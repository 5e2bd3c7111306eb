//! The platforms that plugin libraries and releases of Tenon are built for, named as Rust's targets.

use std::env::consts::{ARCH, OS};

/// Repositories cannot be listed, so these are the platforms that they are asked for.
const KNOWN: [&str; 9] = [
    "aarch64-apple-darwin",
    "aarch64-pc-windows-msvc",
    "aarch64-unknown-linux-gnu",
    "aarch64-unknown-linux-musl",
    "x86_64-apple-darwin",
    "x86_64-pc-windows-gnu",
    "x86_64-pc-windows-msvc",
    "x86_64-unknown-linux-gnu",
    "x86_64-unknown-linux-musl",
];

/// The platform that this program runs on.
pub fn this() -> String {
    match OS {
        "macos" => format!("{ARCH}-apple-darwin"),
        "windows" if cfg!(target_env = "gnu") => format!("{ARCH}-pc-windows-gnu"),
        "windows" => format!("{ARCH}-pc-windows-msvc"),
        "linux" if cfg!(target_env = "musl") => format!("{ARCH}-unknown-linux-musl"),
        "linux" => format!("{ARCH}-unknown-linux-gnu"),
        _ => format!("{ARCH}-unknown-{OS}"),
    }
}

/// This platform, and then the other known ones.
pub fn all() -> Vec<String> {
    let this = this();
    let others = KNOWN.into_iter().filter(|known| *known != this);
    [this.clone()]
        .into_iter()
        .chain(others.map(String::from))
        .collect()
}

/// What a shared library's name ends in there, without the dot.
pub fn library_ending(platform: &str) -> &'static str {
    if platform.contains("-windows-") {
        "dll"
    } else if platform.contains("-apple-") {
        "dylib"
    } else {
        "so"
    }
}
