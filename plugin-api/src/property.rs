//! Providers that can be set: the fields of extensions and tasks.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tenon_plugin_protocol::{
    Answer, Argument, Assignment, Callback, Expr, Field, Owner, Request, Role, Slot, Type,
};

use crate::boundary::{callback, tell, unexpected};
use crate::data::Data;
use crate::files::Files;
use crate::provider::{IntoProvider, Lazy, Provider};

/// What a task's property means to the host. Use the aliases, such as [`InputFile`].
pub mod role {
    use tenon_plugin_protocol::Role;

    /// One of the roles in this module.
    pub trait PropertyRole: 'static {
        #[doc(hidden)]
        const ROLE: Role;
    }

    macro_rules! roles {
        ($($(#[$doc:meta])* $name:ident = $role:ident,)*) => {$(
            $(#[$doc])*
            #[derive(Debug)]
            pub enum $name {}

            impl PropertyRole for $name {
                const ROLE: Role = Role::$role;
            }
        )*};
    }

    roles! {
        /// A value.
        Plain = Value,
        /// A file that is read.
        ReadsFile = InputFile,
        /// A folder that is read.
        ReadsDir = InputDir,
        /// Files and folders that are read.
        ReadsFiles = InputFiles,
        /// A file that is written.
        WritesFile = OutputFile,
        /// A folder that is written.
        WritesDir = OutputDir,
        /// Files and folders that are written.
        WritesPaths = OutputPaths,
    }
}

/// A file that a task reads. If it is set, it must exist.
pub type InputFile = Property<PathBuf, role::ReadsFile>;
/// A folder that a task reads. If it is set, it must exist.
pub type InputDir = Property<PathBuf, role::ReadsDir>;
/// Files and folders that a task reads. They need not exist.
pub type InputFiles = Property<Files, role::ReadsFiles>;
/// A file that a task writes. The host makes its parent folder.
pub type OutputFile = Property<PathBuf, role::WritesFile>;
/// A folder that a task writes. The host makes it, and inside `build/` empties it before a full run.
pub type OutputDir = Property<PathBuf, role::WritesDir>;
/// Files and folders that a task writes. A final slash marks a folder.
pub type OutputPaths = Property<Vec<PathBuf>, role::WritesPaths>;

/// A [`Provider`] that can be set until its owner is locked.
///
/// Its value is the one set, else its convention, else its default. A list or map without any of
/// them is empty. To fill a task's field, use `.into()` on a value, a provider or a reference to
/// another property.
#[derive(Debug)]
pub struct Property<T, R = role::Plain> {
    provider: Provider<T>,
    role: PhantomData<fn() -> R>,
}

impl<T, R> Property<T, R> {
    pub(crate) fn new(lazy: impl Into<Lazy>) -> Self {
        Property {
            provider: Provider::new(lazy),
            role: PhantomData,
        }
    }

    /// The property at a dotted path below `owner`.
    pub(crate) fn at(owner: Owner, path: &str) -> Self {
        Property::new(Expr::Slot(Slot {
            owner,
            path: path.split('.').map(str::to_owned).collect(),
        }))
    }

    pub(crate) fn address(&self) -> Result<Slot> {
        let unbound = "this property belongs to no extension or registered task";
        self.provider.slot().cloned().context(unbound)
    }

    /// This property as a provider, which follows later changes to it.
    pub fn provider(&self) -> Provider<T> {
        self.provider.clone()
    }

    /// Gives it a value, in place of any that it had.
    pub fn set(&self, value: impl IntoProvider<T>) -> Result<()> {
        self.assign(Assignment::Set, value.into_provider())
    }

    /// Gives it the value to use unless a project file or a plugin sets one.
    pub fn convention(&self, value: impl IntoProvider<T>) -> Result<()> {
        self.assign(Assignment::Convention, value.into_provider())
    }

    fn assign<U>(&self, how: Assignment, value: Provider<U>) -> Result<()> {
        tell(Request::Assign {
            slot: self.address()?,
            how,
            value: value.lazy.expr,
        })
    }
}

impl<T: Data, R> Property<Vec<T>, R> {
    /// Adds an element after whatever value the list ends up with. A missing one is left out.
    pub fn add(&self, element: impl IntoProvider<T>) -> Result<()> {
        self.add_all(element.into_provider().to_list())
    }

    /// Adds elements after whatever value the list ends up with.
    pub fn add_all(&self, elements: impl IntoProvider<Vec<T>>) -> Result<()> {
        self.assign(Assignment::Add, elements.into_provider())
    }
}

impl<R> Property<Files, R> {
    /// Adds files after whatever value the property ends up with.
    pub fn add(&self, files: impl IntoProvider<Files>) -> Result<()> {
        self.assign(Assignment::Add, files.into_provider())
    }
}

impl<T: Data, R> Property<BTreeMap<String, T>, R> {
    /// Adds an entry on top of whatever value the map ends up with. A missing one is left out.
    pub fn put(&self, key: impl Into<String>, value: impl IntoProvider<T>) -> Result<()> {
        let key = key.into();
        self.put_all(
            value
                .into_provider()
                .map(move |value| Ok(BTreeMap::from([(key.clone(), value)]))),
        )
    }

    /// Adds entries on top of whatever value the map ends up with.
    pub fn put_all(&self, entries: impl IntoProvider<BTreeMap<String, T>>) -> Result<()> {
        self.assign(Assignment::Add, entries.into_provider())
    }
}

impl<T, R> Deref for Property<T, R> {
    type Target = Provider<T>;

    fn deref(&self) -> &Provider<T> {
        &self.provider
    }
}

impl<T, R> Clone for Property<T, R> {
    fn clone(&self) -> Self {
        Property::new(self.provider.lazy.clone())
    }
}

/// An unset field of a task.
impl<T, R> Default for Property<T, R> {
    fn default() -> Self {
        Property::new(Lazy::default())
    }
}

impl<T, R> IntoProvider<T> for Property<T, R> {
    fn into_provider(self) -> Provider<T> {
        self.provider
    }
}

impl<T, R> IntoProvider<T> for &Property<T, R> {
    fn into_provider(self) -> Provider<T> {
        self.provider()
    }
}

impl<R> IntoProvider<Files> for &Property<PathBuf, R> {
    fn into_provider(self) -> Provider<Files> {
        self.provider().into_provider()
    }
}

impl<R> IntoProvider<Files> for &Property<Vec<PathBuf>, R> {
    fn into_provider(self) -> Provider<Files> {
        self.provider().into_provider()
    }
}

macro_rules! fields_from {
    ($([$($generics:tt)*] $from:ty => $to:ty;)*) => {$(
        impl<R, $($generics)*> From<$from> for Property<$to, R> {
            fn from(value: $from) -> Self {
                Property::new(IntoProvider::<$to>::into_provider(value).lazy)
            }
        }
    )*};
}

fields_from! {
    [T: Data] T => T;
    [T] Provider<T> => T;
    [T] &Provider<T> => T;
    [T, S] &Property<T, S> => T;
    [] &str => String;
    [] &str => PathBuf;
    [] &Path => PathBuf;
    [] PathBuf => Files;
    [] Vec<PathBuf> => Files;
    [] Provider<PathBuf> => Files;
    [] &Provider<PathBuf> => Files;
    [] Provider<Vec<PathBuf>> => Files;
    [] &Provider<Vec<PathBuf>> => Files;
    [S] &Property<PathBuf, S> => Files;
    [S] &Property<Vec<PathBuf>, S> => Files;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a field of an extension or a task",
    note = "use `Property<{Self}>` for a value",
    note = "for files that a task reads or writes, use `InputFile`, `InputDir`, `InputFiles`, `OutputFile` or `OutputDir`"
)]
#[doc(hidden)]
pub trait Member: Clone + Send + Sync + 'static {
    const ROLE: Role = Role::Value;
    fn schema() -> Type;
    fn bind(slot: Slot) -> Self;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a property",
    note = "use `Property<{Self}>` for a value",
    note = "for files that a task reads or writes, use `InputFile`, `InputDir`, `InputFiles`, `OutputFile` or `OutputDir`"
)]
#[doc(hidden)]
pub trait Param: Member {
    type Value: Data;
    fn from_lazy(lazy: Lazy) -> Self;
    fn into_lazy(self) -> Lazy;
}

impl<T: Data, R: role::PropertyRole> Member for Property<T, R> {
    const ROLE: Role = R::ROLE;

    fn schema() -> Type {
        T::schema()
    }

    fn bind(slot: Slot) -> Self {
        Property::new(Expr::Slot(slot))
    }
}

impl<T: Data, R: role::PropertyRole> Param for Property<T, R> {
    type Value = T;

    fn from_lazy(lazy: Lazy) -> Self {
        Property::new(lazy)
    }

    fn into_lazy(self) -> Lazy {
        self.provider.lazy
    }
}

impl<T: Data> Member for Provider<T> {
    fn schema() -> Type {
        T::schema()
    }

    fn bind(slot: Slot) -> Self {
        Provider::new(Expr::Slot(slot))
    }
}

impl<T: Data> Param for Provider<T> {
    type Value = T;

    fn from_lazy(lazy: Lazy) -> Self {
        Provider::new(lazy)
    }

    fn into_lazy(self) -> Lazy {
        self.lazy
    }
}

#[diagnostic::on_unimplemented(
    message = "this default is a string, but the field holds `{Self}`",
    label = "write a value of type `{Self}` here",
    note = "a number or a boolean has no quotes: `#[default(80)]`, `#[default(0.5)]`, `#[default(true)]`",
    note = "a list has brackets, and a choice is its enum's variant: `#[default([\"a\"])]`, `#[default(Theme::Dark)]`"
)]
#[doc(hidden)]
pub trait FromText {
    fn from_text(text: &'static str) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T> FromText for T
where
    &'static str: Into<T>,
{
    fn from_text(text: &'static str) -> T {
        text.into()
    }
}

#[doc(hidden)]
pub fn member<M: Member>(key: &str, doc: &str) -> Field {
    field(key, doc, M::schema(), M::ROLE)
}

fn field(key: &str, doc: &str, ty: Type, role: Role) -> Field {
    Field {
        name: key.to_owned(),
        doc: doc.to_owned(),
        ty,
        role,
        ..Field::default()
    }
}

#[doc(hidden)]
pub fn checker<P: Param>(check: fn(&P::Value) -> Result<()>) -> Option<Callback> {
    Some(callback(move |argument| {
        let Argument::Value(value) = argument else {
            return Err(unexpected(argument));
        };
        let fault = check(&P::Value::from_value(value)?).err();
        Ok(Answer::Value(fault.map(|it| format!("{it:#}").into())))
    }))
}

#[doc(hidden)]
pub fn child(slot: &Slot, key: &str) -> Slot {
    let mut slot = slot.clone();
    slot.path.push(key.to_owned());
    slot
}
