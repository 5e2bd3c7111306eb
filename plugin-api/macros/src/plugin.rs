//! `#[plugin]`: the embedded descriptor and the entry symbol that it names.

use std::env;
use std::fmt::Write;

use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Error, ItemFn, LitStr, Result, Token, parenthesized};

use crate::fields;

pub fn expand(arguments: TokenStream, function: &ItemFn) -> Result<TokenStream> {
    let (mut id, mut version, mut api, mut converts) = (None, None, None, None);
    let (mut block, mut recognizes, mut command) = (None, None, None);
    let (mut is_pure, mut requires) = (false, Vec::new());
    let parser = syn::meta::parser(|meta| {
        if meta.path.is_ident("pure") {
            is_pure = true;
            return Ok(());
        }
        if meta.path.is_ident("requires") {
            let list;
            parenthesized!(list in meta.input);
            requires.extend(list.parse_terminated(requirement, Token![,])?);
            return Ok(());
        }
        let target = match meta.path.get_ident().map(ToString::to_string).as_deref() {
            Some("id") => &mut id,
            Some("version") => &mut version,
            Some("api") => &mut api,
            Some("converts") => &mut converts,
            Some("recognizes") => &mut recognizes,
            Some("block") => &mut block,
            Some("command") => &mut command,
            _ => {
                return Err(meta.error(
                    "expected `id`, `version`, `api`, `converts`, `recognizes`, `block`, `command`, `requires` or `pure`",
                ));
            }
        };
        *target = Some(meta.value()?.parse::<LitStr>()?);
        Ok(())
    });
    parser.parse2(arguments)?;
    let id = id.ok_or_else(|| Error::new(Span::call_site(), "expected `id = \"...\"`"))?;
    let symbol = entry_symbol(&id)?;

    let package = |name| env::var(name).unwrap_or_default();
    let doc = fields::doc(&function.attrs);
    let description = match doc.split("\n\n").next() {
        None | Some("") => package("CARGO_PKG_DESCRIPTION"),
        Some(summary) => summary.replace('\n', " "),
    };
    let this_api = concat!("^", env!("CARGO_PKG_VERSION"));
    let mut descriptor = String::new();
    for (key, value) in [
        ("id", id.value()),
        (
            "version",
            version.map_or_else(|| package("CARGO_PKG_VERSION"), |text| text.value()),
        ),
        (
            "api",
            api.map_or_else(|| this_api.to_owned(), |text| text.value()),
        ),
        ("implementation", symbol.clone()),
        ("description", description),
        ("pure", if is_pure { "true" } else { "" }.to_owned()),
        (
            "converts",
            converts.map(|text| text.value()).unwrap_or_default(),
        ),
        (
            "recognizes",
            recognizes.map(|text| text.value()).unwrap_or_default(),
        ),
        ("requires", requires.join("; ")),
        (
            "command",
            command.map(|text| text.value()).unwrap_or_default(),
        ),
        ("block", block.map(|text| text.value()).unwrap_or_default()),
    ] {
        if !value.is_empty() {
            let _ = writeln!(descriptor, "{key}={}", escape(&value));
        }
    }
    let embedded = Literal::byte_string(format!("{descriptor}\0").as_bytes());
    let length = descriptor.len() + 1;

    let apply = &function.sig.ident;
    let linked = format_ident!("LINKED_{}", apply.unraw().to_string().to_uppercase());
    Ok(quote! {
        #function

        #[doc(hidden)]
        pub static #linked: ::tenon_plugin_api::__private::LinkedPlugin = {
            use ::tenon_plugin_api::__private as api;
            struct ThisPlugin;
            impl api::Apply for ThisPlugin {
                const APPLY: api::ApplyFn = #apply;
            }
            #[used]
            #[unsafe(link_section = ".tenon_plugins")]
            static DESCRIPTOR: [u8; #length] = *#embedded;
            #[unsafe(export_name = #symbol)]
            static HEADER: api::LibHeader = api::header::<ThisPlugin>();
            api::LinkedPlugin { descriptor: #descriptor, header: &HEADER }
        };
    })
}

/// Reads `"ID" = "VERSIONS"`, and gives it as a descriptor has it.
fn requirement(input: ParseStream<'_>) -> Result<String> {
    let id: LitStr = input.parse()?;
    entry_symbol(&id)?;
    input.parse::<Token![=]>()?;
    let versions: LitStr = input.parse()?;
    let text = versions.value();
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || " *^~<>=.,+-".contains(c);
    if text.trim().is_empty() || !text.chars().all(is_allowed) {
        let message = "expected a version requirement, such as \"1.2\" or \"*\"";
        return Err(Error::new_spanned(versions, message));
    }
    Ok(format!("{} {text}", id.value()))
}

/// A symbol that no other ID maps to.
fn entry_symbol(id: &LitStr) -> Result<String> {
    let text = id.value();
    let allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    let is_part = |part: &str| {
        part.starts_with(|c: char| c.is_ascii_alphanumeric()) && part.chars().all(allowed)
    };
    // The host's rule. It would refuse the whole library.
    if text.len() > 200 || !text.split('.').all(is_part) {
        let rule = "a plugin ID is up to 200 letters, digits, `-` and `_`, in parts that dots \
                    separate and that start with a letter or digit";
        return Err(Error::new_spanned(id, rule));
    }
    let mangled = text
        .replace('_', "_u")
        .replace('-', "_h")
        .replace('.', "__");
    Ok(format!("tenon_plugin_{mangled}"))
}

/// Writes a value in the properties format, in ASCII.
fn escape(value: &str) -> String {
    let mut escaped = String::new();
    for unit in value.encode_utf16() {
        match u8::try_from(unit) {
            Ok(b'\\') => escaped.push_str("\\\\"),
            Ok(byte @ b' '..=b'~') => escaped.push(char::from(byte)),
            _ => drop(write!(escaped, "\\u{unit:04x}")),
        }
    }
    escaped
}
