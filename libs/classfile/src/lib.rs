//! JVM class files for Tenon's plugins: plain library code that knows nothing of the build,
//! and reads no file.
//!
//! - [`abi()`] reduces a class to what its users compile against.
//! - [`Declarations`] tells which part of that has changed.
//! - [`ClassFile`] reads and changes one class.
//! - [`Hierarchy`] relates the classes of a class path.
//! - [`composite()`] generates a class that forwards an interface to its implementations.
//! - [`ModuleInfo`] writes a module descriptor.
//! - [`Relocation`] moves packages to other names.
//! - [`mockable`] makes a platform's stubs fit for tests.
//! - [`inject`] makes a method start by filling a map.
//!
//! Class names are in the JVM's internal form, `com/example/Outer$Inner`. Messages show them dotted.
#![forbid(unsafe_code)]

mod abi;
mod assemble;
mod class;
mod composite;
mod depth;
mod editor;
mod error;
mod hierarchy;
mod mentions;
mod module;
mod names;
mod prologue;
mod registrations;
mod relocate;
mod services;
mod stubs;

pub use abi::{Declarations, Members, Supertypes, abi, abi_among, methods_of_jdk_type};
pub use class::flags;
pub use composite::composite;
pub use editor::{ClassFile, Declared};
pub use error::{Error, Result};
pub use hierarchy::{ClassInfo, Hierarchy};
pub use mentions::mentioned_names;
pub use module::{ModuleInfo, Requires, module_names};
pub use names::{dotted_name, internal_name, is_class_entry};
pub use registrations::{Component, Injection, inject};
pub use relocate::Relocation;
pub use services::loaded_services;
pub use stubs::{Unmocked, declare_class, declare_method, mockable};
