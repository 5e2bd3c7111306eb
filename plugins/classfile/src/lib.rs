//! JVM class files for Tenon's plugins: plain library code that knows nothing of the build.
//!
//! - [`abi()`] reduces a class to what its users compile against.
//! - [`ClassRoot`] reads the classes of a folder or a jar, and [`Hierarchy`] relates them.
//! - [`composite()`] generates a class that forwards an interface to its implementations.
//! - [`inject`] makes a method start by filling a map.
//!
//! Class names are in the JVM's internal form, `com/example/Outer$Inner`. Messages show them dotted.
#![forbid(unsafe_code)]

mod abi;
mod assemble;
mod class;
mod composite;
mod error;
mod hierarchy;
mod outline;
mod prologue;
mod registrations;
mod root;

pub use abi::abi;
pub use composite::composite;
pub use error::{Error, Result};
pub use hierarchy::{ClassInfo, Hierarchy};
pub use outline::{Outline, outline};
pub use registrations::{Component, Injection, inject};
pub use root::{ClassRoot, MAX_ENTRY_BYTES};

/// Turns `com.example.Main` into `com/example/Main`, and refuses what is not a class name.
pub fn internal_name(dotted: &str) -> Result<String> {
    if dotted.split('.').all(is_identifier) {
        Ok(dotted.replace('.', "/"))
    } else {
        Err(Error::Unsuitable(format!(
            "`{dotted}` is not a class name; write one like `com.example.Outer$Inner`"
        )))
    }
}

/// Turns `com/example/Main` into `com.example.Main`.
pub fn dotted_name(internal: &str) -> String {
    internal.replace('/', ".")
}

fn is_identifier(name: &str) -> bool {
    let allowed = |c: char| !c.is_ascii() || c.is_alphanumeric() || c == '_' || c == '$';
    name.chars()
        .next()
        .is_some_and(|first| !first.is_ascii_digit())
        && name.chars().all(allowed)
}
