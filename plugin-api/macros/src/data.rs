//! `derive(Data)`: records and choices that a property can hold.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataEnum, DeriveInput, Error, Fields, Result};

use crate::fields::{self, Field};

pub fn expand(item: &DeriveInput) -> Result<TokenStream> {
    let ident = &item.ident;
    let [schema, into_value, from_value] = match &item.data {
        Data::Enum(data) => choice(data)?,
        _ => record(&fields::of(item)?),
    };
    Ok(quote!(const _: () = {
        use ::core::option::Option::{None, Some};
        use ::core::result::Result::{Err, Ok};
        use ::tenon_plugin_api::__private as api;
        impl api::Data for #ident {
            fn schema() -> api::Type { #schema }
            fn into_value(self) -> api::Value { #into_value }
            fn from_value(value: api::Value) -> ::tenon_plugin_api::Result<Self> { #from_value }
        }
    };))
}

fn record(fields: &[Field<'_>]) -> [TokenStream; 3] {
    let idents: Vec<_> = fields.iter().map(|field| field.ident).collect();
    let keys: Vec<_> = fields.iter().map(|field| &field.key).collect();
    let docs = fields.iter().map(|field| &field.doc);
    let types: Vec<_> = fields.iter().map(|field| field.ty).collect();
    let defaults = fields.iter().map(|field| match &field.default {
        Some(default) => quote!(Some(#default)),
        None => quote!(None),
    });
    let defaults: Vec<_> = defaults.collect();
    [
        quote!(api::Type::Record(
            ::std::vec![#(api::entry::<#types>(#keys, #docs, #defaults)),*]
        )),
        quote!(api::record(
            ::std::vec![#((#keys, api::Entry::into_entry(self.#idents))),*]
        )),
        quote! {
            let mut entries = api::entries(value)?;
            Ok(Self { #(#idents: api::take::<#types>(&mut entries, #keys, #defaults)?,)* })
        },
    ]
}

fn choice(data: &DataEnum) -> Result<[TokenStream; 3]> {
    let (mut words, mut names, mut wrappers, mut types) = (vec![], vec![], vec![], vec![]);
    for variant in &data.variants {
        match &variant.fields {
            Fields::Unit => {
                words.push(&variant.ident);
                names.push(fields::key(&variant.ident, &variant.attrs)?);
            }
            Fields::Unnamed(inner) if inner.unnamed.len() == 1 => {
                wrappers.push(&variant.ident);
                types.push(&inner.unnamed[0].ty);
            }
            _ => {
                return Err(Error::new_spanned(
                    variant,
                    "expected no field, or one unnamed field",
                ));
            }
        }
    }
    Ok([
        quote!(api::one_of(&[#(#names),*], ::std::vec![#(<#types as api::Data>::schema()),*])),
        quote!(match self {
            #(Self::#words => api::Value::from(#names),)*
            #(Self::#wrappers(inner) => api::Data::into_value(inner),)*
        }),
        quote! {
            #(if value.as_str() == Some(#names) { return Ok(Self::#words); })*
            #(if let Ok(inner) = <#types as api::Data>::from_value(value.clone()) {
                return Ok(Self::#wrappers(inner));
            })*
            Err(api::no_choice(&value, &[#(#names),*]))
        },
    ])
}
