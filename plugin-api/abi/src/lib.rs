//! The binary interface between the Tenon host and a plugin: one call in each direction.
//!
//! **This crate is frozen.** `abi_stable` refuses a library when a field is added, when a
//! parameter is renamed, or when this crate's name or major version changes. Everything that has
//! to grow travels inside the byte strings, as the messages of `tenon-plugin-protocol`.
//!
//! No call may unwind: each side catches its own panics and answers with a failure message.

// The `StableAbi` derive expands to impls inside a constant, and to undocumented accessors.
#![allow(non_local_definitions, missing_docs)]

pub use abi_stable;

use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RSlice, RVec};
use abi_stable::{StableAbi, declare_root_module_statics, package_version_strings};

/// The way from a plugin back into the host.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct HostLink {
    /// Names the host's call that the plugin is answering. Once that call has returned, the host
    /// answers the token with a failure.
    pub token: u64,
    /// Sends one request and returns the reply. Any thread may call it.
    pub call: extern "C" fn(token: u64, request: RSlice<'_, u8>) -> RVec<u8>,
}

/// The root module that a plugin's entry symbol leads to.
#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = PluginModuleRef)))]
#[sabi(missing_field(panic))]
pub struct PluginModule {
    /// Answers one request from the host. Several threads may call it at once, and it may be
    /// entered again while it waits for the host.
    #[sabi(last_prefix_field)]
    pub call: extern "C" fn(host: HostLink, request: RSlice<'_, u8>) -> RVec<u8>,
}

impl RootModule for PluginModuleRef {
    declare_root_module_statics! {PluginModuleRef}
    const BASE_NAME: &'static str = "tenon_plugin";
    const NAME: &'static str = "tenon_plugin";
    const VERSION_STRINGS: VersionStrings = package_version_strings!();
}
