//! The root module through which the host calls a plugin. The crate's only `unsafe` is here.

use std::io::Write;

use anyhow::{Context, Result};
use tenon_plugin_abi::abi_stable::library::{
    __call_root_module_loader, CheckTypeLayout, LibHeader, RootModuleResult,
};
use tenon_plugin_abi::abi_stable::prefix_type::PrefixTypeTrait;
use tenon_plugin_abi::abi_stable::std_types::{RSlice, RVec};
use tenon_plugin_abi::{HostLink, PluginModule, PluginModuleRef};
use tenon_plugin_protocol::{Answer, Call, decode, encode};

use crate::boundary::{self, Link, Reported, guard};
use crate::project::Project;

/// A plugin as a host links it in. [`#[plugin]`](crate::plugin) makes one, which for the function
/// `apply` is named `LINKED_APPLY`.
#[derive(Clone, Copy)]
pub struct LinkedPlugin {
    /// The descriptor's text.
    pub descriptor: &'static str,
    /// What the entry symbol holds.
    pub header: &'static LibHeader,
}

#[doc(hidden)]
pub type ApplyFn = fn(&Project) -> Result<()>;

#[doc(hidden)]
pub trait Apply {
    const APPLY: ApplyFn;
}

#[doc(hidden)]
#[allow(unsafe_code)]
pub const fn header<P: Apply>() -> LibHeader {
    // SAFETY: `root_module` returns a `PluginModuleRef`, the type whose layout the header records.
    unsafe {
        LibHeader::from_constructor::<PluginModuleRef>(root_module::<P>, CheckTypeLayout::Yes)
    }
}

extern "C" fn root_module<P: Apply>() -> RootModuleResult {
    __call_root_module_loader(|| PluginModule { call: call::<P> }.leak_into_prefix())
}

extern "C" fn call<P: Apply>(host: HostLink, request: RSlice<'_, u8>) -> RVec<u8> {
    serve(host, &request, P::APPLY)
}

/// Not generic, so that the protocol's encoder is compiled here and not again in each plugin.
fn serve(host: HostLink, request: &[u8], apply: ApplyFn) -> RVec<u8> {
    let answer = Link(host).enter(|| guard(|| answer(request, apply)));
    // This library has a buffer of its own, and its text belongs to this call.
    let _ = std::io::stdout().flush();
    encode(&answer.unwrap_or_else(Answer::Failed)).into()
}

fn answer(request: &[u8], apply: ApplyFn) -> Result<Answer> {
    match decode(request).map_err(Reported)? {
        Call::Apply { project } => {
            boundary::forward_tracing();
            apply(&Project::fetch(project)?).map(|()| Answer::Done)
        }
        Call::Describe { ty } => Ok(Answer::Type((boundary::type_entry(ty)?.spec)())),
        Call::Invoke { callback, argument } => boundary::invoke(callback, argument),
        Call::Run { ty, task, params } => {
            boundary::type_entry(ty)?
                .run
                .context("this type has no action")?(task, params)
        }
        Call::AsProcess { ty, task, params } => {
            boundary::type_entry(ty)?
                .as_process
                .context("this type has no action")?(task, params)
        }
        Call::Release => boundary::release().map(|()| Answer::Done),
    }
}
