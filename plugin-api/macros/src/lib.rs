//! The macros of `tenon-plugin-api`, which re-exports and documents them.

#![forbid(unsafe_code)]
#![allow(
    missing_docs,
    reason = "the docs stand at the re-exports, where examples can run"
)]

mod block;
mod data;
mod fields;
mod plugin;

use proc_macro::TokenStream;
use syn::{DeriveInput, Error, ItemFn, parse_macro_input};

#[proc_macro_attribute]
pub fn plugin(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let function = parse_macro_input!(item as ItemFn);
    plugin::expand(arguments.into(), &function)
        .unwrap_or_else(Error::into_compile_error)
        .into()
}

#[proc_macro_derive(Extension, attributes(flatten, default, required, rename, suffix))]
pub fn extension(item: TokenStream) -> TokenStream {
    let item = parse_macro_input!(item as DeriveInput);
    block::extension(&item)
        .unwrap_or_else(Error::into_compile_error)
        .into()
}

#[proc_macro_derive(
    Task,
    attributes(
        task,
        default,
        required,
        rename,
        internal,
        tool,
        destroys,
        sources,
        alternative,
        filtered,
        option,
        relocatable,
        exclusive
    )
)]
pub fn task(item: TokenStream) -> TokenStream {
    let item = parse_macro_input!(item as DeriveInput);
    block::task(&item)
        .unwrap_or_else(Error::into_compile_error)
        .into()
}

#[proc_macro_derive(Data, attributes(default, rename))]
pub fn data(item: TokenStream) -> TokenStream {
    let item = parse_macro_input!(item as DeriveInput);
    data::expand(&item)
        .unwrap_or_else(Error::into_compile_error)
        .into()
}
