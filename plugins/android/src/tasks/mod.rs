//! The task types, and the groups of fields that they share.
//! Each works from its fields alone; `wiring` fills them.

pub mod aar;
pub mod apk;
pub mod bundle;
pub mod content;
pub mod core_library;
pub mod device;
pub mod dex;
pub mod dexer;
pub mod jvm;
pub mod link;
pub mod lint;
pub mod manifest;
pub mod mockable;
pub mod payload;
pub mod resources;
pub mod shrink;
pub mod signing;
pub mod symbols;
