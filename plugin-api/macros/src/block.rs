//! `derive(Extension)` and `derive(Task)`: structs whose fields are properties.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{DeriveInput, LitStr, Result};

use crate::fields::{self, Field};

pub fn extension(item: &DeriveInput) -> Result<TokenStream> {
    let ident = &item.ident;
    let fields = fields::of(item)?;
    let spec = spec(item, &fields)?;
    let idents: Vec<_> = fields.iter().map(|field| field.ident).collect();
    let slots = fields.iter().map(|field| {
        let key = &field.key;
        if is_flattened(field) {
            quote!(::core::clone::Clone::clone(&_slot))
        } else {
            quote!(api::child(&_slot, #key))
        }
    });
    Ok(quote!(const _: () = {
        use ::tenon_plugin_api::__private as api;
        impl ::tenon_plugin_api::Extension for #ident {
            fn spec() -> api::TypeSpec { #spec }
        }
        impl api::Member for #ident {
            fn schema() -> api::Type {
                api::Type::Block(<Self as ::tenon_plugin_api::Extension>::spec().fields)
            }
            fn bind(_slot: api::Slot) -> Self {
                Self { #(#idents: api::Member::bind(#slots),)* }
            }
        }
        impl ::core::clone::Clone for #ident {
            fn clone(&self) -> Self {
                Self { #(#idents: ::core::clone::Clone::clone(&self.#idents),)* }
            }
        }
    };))
}

pub fn task(item: &DeriveInput) -> Result<TokenStream> {
    let ident = &item.ident;
    let fields = fields::of(item)?;
    let spec = spec(item, &fields)?;
    let mut flags = Vec::new();
    for attribute in item
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("task"))
    {
        attribute.parse_nested_meta(|meta| {
            if !meta.path.is_ident("cacheable") && !meta.path.is_ident("incremental") {
                return Err(meta.error("expected `cacheable` or `incremental`"));
            }
            flags.push(meta.path);
            Ok(())
        })?;
    }
    let idents: Vec<_> = fields.iter().map(|field| field.ident).collect();
    let keys: Vec<_> = fields.iter().map(|field| &field.key).collect();
    Ok(quote!(const _: () = {
        use ::tenon_plugin_api::__private as api;
        impl ::tenon_plugin_api::Task for #ident {
            fn spec() -> api::TypeSpec {
                api::TypeSpec { #(#flags: true,)* ..#spec }
            }
            fn from_params(_param: &mut dyn FnMut(&str) -> api::Lazy) -> Self {
                Self { #(#idents: api::Param::from_lazy(_param(#keys)),)* }
            }
            fn into_params(self) -> ::std::vec::Vec<(&'static str, api::Lazy)> {
                ::std::vec![#((#keys, api::Param::into_lazy(self.#idents)),)*]
            }
        }
        impl ::core::default::Default for #ident {
            fn default() -> Self {
                <Self as ::tenon_plugin_api::Task>::from_params(&mut |_| api::Lazy::default())
            }
        }
        impl ::core::clone::Clone for #ident {
            fn clone(&self) -> Self {
                Self { #(#idents: ::core::clone::Clone::clone(&self.#idents),)* }
            }
        }
    };))
}

fn spec(item: &DeriveInput, fields: &[Field<'_>]) -> Result<TokenStream> {
    let name = item.ident.to_string();
    let doc = fields::doc(&item.attrs);
    let (flattened, own): (Vec<_>, Vec<_>) = fields.iter().partition(|field| is_flattened(field));
    let own = own
        .into_iter()
        .map(field_spec)
        .collect::<Result<Vec<_>>>()?;
    let flattened = flattened.iter().map(|field| field.ty);
    Ok(quote!(api::type_spec(
        #name,
        #doc,
        ::std::vec![#(#own),*].into_iter()
            #(.chain(<#flattened as ::tenon_plugin_api::Extension>::spec().fields))*
            .collect()
    )))
}

fn is_flattened(field: &Field<'_>) -> bool {
    fields::find(field.attributes, "flatten").is_some()
}

fn field_spec(field: &Field<'_>) -> Result<TokenStream> {
    let Field { ty, key, doc, .. } = field;
    let has = |name| fields::find(field.attributes, name);
    let mut settings = Vec::new();
    for flag in [
        "required",
        "sources",
        "option",
        "relocatable",
        "exclusive",
        "alternative",
        "filtered",
    ] {
        if has(flag).is_some() {
            let flag = format_ident!("{flag}");
            settings.push(quote!(#flag: true));
        }
    }
    for (attribute, role) in [
        ("internal", "Internal"),
        ("tool", "Tool"),
        ("destroys", "Destroys"),
    ] {
        if has(attribute).is_some() {
            let role = format_ident!("{role}");
            settings.push(quote!(role: api::Role::#role));
        }
    }
    if let Some(suffix) = has("suffix") {
        let separator = suffix.parse_args::<LitStr>()?;
        settings.push(quote!(suffix: ::core::option::Option::Some(#separator.into())));
    }
    if let Some(default) = &field.default {
        settings.push(quote!(default: ::core::option::Option::Some(
            <<#ty as api::Param>::Value as ::tenon_plugin_api::Data>::into_value(#default)
        )));
    }
    Ok(quote!(api::Field { #(#settings,)* ..api::member::<#ty>(#key, #doc) }))
}
