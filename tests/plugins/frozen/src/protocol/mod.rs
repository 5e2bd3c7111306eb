//! `tenon-plugin-protocol` as API 1.0 released it. **Never edit this folder:** it stands for the
//! plugins that have been compiled and cannot change.

#![allow(missing_docs, clippy::all)]

mod call;
mod expr;
mod os;
mod process;
mod request;
mod schema;
mod value;

pub use call::*;
pub use expr::*;
pub use os::OsText;
pub use process::*;
pub use request::*;
pub use schema::*;
pub use value::*;

/// Encodes a message.
pub fn encode<T: serde::Serialize>(message: &T) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(256);
    // Writing to memory cannot fail, and a cut message would fail to decode on the other side.
    let _ = rmp_serde::encode::write_named(&mut bytes, message);
    bytes
}

/// Decodes a message, ignoring fields that this version does not know.
pub fn decode<T: serde::de::DeserializeOwned>(bytes: &[u8]) -> Result<T, Failure> {
    rmp_serde::from_slice(bytes)
        .map_err(|error| Failure::new(format!("unreadable plugin message: {error}")))
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
