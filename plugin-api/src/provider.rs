//! Lazy values.

use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use anyhow::{Error, Result};
use tenon_plugin_protocol::{
    Answer, Argument, Callback, Expr, Failure, Reply, Request, Slot, Value,
};

use crate::boundary::{Reported, callback, request, unexpected};
use crate::data::Data;
use crate::files::Files;

/// A provider without its type.
#[derive(Clone, Debug)]
pub struct Lazy {
    pub(crate) expr: Expr,
    /// The property that a running task's constant came from.
    pub(crate) origin: Option<Box<Slot>>,
}

impl Default for Lazy {
    fn default() -> Self {
        Lazy::from(Expr::Missing)
    }
}

impl From<Expr> for Lazy {
    fn from(expr: Expr) -> Self {
        Lazy { expr, origin: None }
    }
}

/// A value that is worked out when it is needed, and may be missing.
///
/// A provider knows which tasks make its value. A task that takes it as a parameter depends on
/// them, so the closure of a [`map`](Self::map) may read a file that such a task writes. Each closure
/// runs at most once for each use in a build.
#[derive(Debug)]
pub struct Provider<T> {
    pub(crate) lazy: Lazy,
    value: PhantomData<fn() -> T>,
}

impl<T> Clone for Provider<T> {
    fn clone(&self) -> Self {
        Provider::new(self.lazy.clone())
    }
}

impl<T> Provider<T> {
    pub(crate) fn new(lazy: impl Into<Lazy>) -> Self {
        Provider {
            lazy: lazy.into(),
            value: PhantomData,
        }
    }

    pub(crate) fn expr(&self) -> Expr {
        self.lazy.expr.clone()
    }

    pub(crate) fn slot(&self) -> Option<&Slot> {
        self.lazy.slot()
    }

    /// An error about this value. If a project file set it, the host shows the line.
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.lazy.error(message.into())
    }

    /// Stays flat, so that a list may be built up in a loop of any length.
    fn followed_by(&self, more: Self) -> Self {
        let mut parts = match self.expr() {
            Expr::Concat(parts) => parts,
            single => vec![single],
        };
        parts.push(more.lazy.expr);
        Provider::new(Expr::Concat(parts))
    }
}

/// A closure that takes a value. The outer error is for a value that it cannot read as its type.
type OnValue = Box<dyn Fn(Value) -> Result<Result<Answer>> + Send + Sync>;

/// The work of a [`Provider`] that does not depend on its type, and so is compiled only once.
impl Lazy {
    fn slot(&self) -> Option<&Slot> {
        let mut expr = &self.expr;
        while let Expr::AllowAbsent(inner) = expr {
            expr = inner;
        }
        match expr {
            Expr::Slot(slot) => Some(slot),
            _ => self.origin.as_deref(),
        }
    }

    fn value(&self) -> Result<Option<Value>> {
        match &self.expr {
            Expr::Missing => Ok(None),
            Expr::Const(value) => Ok(Some(value.clone())),
            expr => match request(Request::Evaluate { expr: expr.clone() })? {
                Reply::Value(value) => Ok(value),
                other => Err(unexpected(other)),
            },
        }
    }

    fn on_value(&self, closure: OnValue) -> Callback {
        let source = self.slot().cloned();
        callback(move |argument| match argument {
            Argument::Value(value) => {
                closure(value).map_err(|error| error_at(source.as_ref(), format!("{error:#}")))?
            }
            other => Err(unexpected(other)),
        })
    }

    fn error(&self, message: String) -> Error {
        error_at(self.slot(), message)
    }

    fn absence(&self) -> Error {
        self.error(format!("{} has no value", self.name()))
    }

    fn misfit(&self, cause: &Error) -> Error {
        self.error(format!("{}: {cause:#}", self.name()))
    }

    fn name(&self) -> String {
        self.slot().map_or_else(
            || "a provider".to_owned(),
            |slot| format!("`{}`", slot.path.join(".")),
        )
    }
}

fn error_at(slot: Option<&Slot>, message: String) -> Error {
    Reported(Failure {
        slot: slot.cloned().map(Box::new),
        ..Failure::new(message)
    })
    .into()
}

impl<T: Data> Provider<T> {
    /// A provider of a known value.
    pub fn of(value: impl IntoProvider<T>) -> Self {
        value.into_provider()
    }

    /// A provider without a value.
    pub fn missing() -> Self {
        Provider::new(Expr::Missing)
    }

    /// A value that is computed only if a task needs it, and then anew in each build.
    pub fn from_fn(compute: impl Fn() -> Result<T> + Send + Sync + 'static) -> Self {
        Provider::new(Expr::Compute(callback(move |_| {
            Ok(Answer::Value(Some(compute()?.into_value())))
        })))
    }

    /// The value. It is an error if there is none, or if the task that makes it has not run yet.
    pub fn get(&self) -> Result<T> {
        self.get_optional()?.ok_or_else(|| self.lazy.absence())
    }

    /// The value, if there is one.
    pub fn get_optional(&self) -> Result<Option<T>> {
        let value = self.lazy.value()?.map(T::from_value).transpose();
        value.map_err(|error| self.lazy.misfit(&error))
    }

    /// A provider of what `transform` makes of the value. It is missing if this one is.
    pub fn map<U: Data>(
        &self,
        transform: impl Fn(T) -> Result<U> + Send + Sync + 'static,
    ) -> Provider<U> {
        self.filter_map(move |value| transform(value).map(Some))
    }

    /// As [`map`](Self::map), where the result may be missing.
    pub fn filter_map<U: Data>(
        &self,
        transform: impl Fn(T) -> Result<Option<U>> + Send + Sync + 'static,
    ) -> Provider<U> {
        let closure =
            self.on_value(move |value| Ok(Answer::Value(transform(value)?.map(U::into_value))));
        Provider::new(Expr::Map(Box::new(self.expr()), closure))
    }

    /// The provider that `choose` picks for the value, with that provider's task dependencies.
    pub fn flat_map<U: Data>(
        &self,
        choose: impl Fn(T) -> Result<Provider<U>> + Send + Sync + 'static,
    ) -> Provider<U> {
        let closure = self.on_value(move |value| Ok(Answer::Expr(choose(value)?.lazy.expr)));
        Provider::new(Expr::FlatMap(Box::new(self.expr()), closure))
    }

    /// A provider of what `combine` makes of both values. It is missing if either one is.
    pub fn zip<U: Data, V: Data>(
        &self,
        other: &Provider<U>,
        combine: impl Fn(T, U) -> Result<V> + Send + Sync + 'static,
    ) -> Provider<V> {
        self.and(other)
            .map(move |(first, second)| combine(first, second))
    }

    /// Both values as a pair. It is missing if either one is.
    pub fn and<U: Data>(&self, other: &Provider<U>) -> Provider<(T, U)> {
        Provider::new(Expr::Tuple(vec![self.expr(), other.expr()]))
    }

    /// This value, or `fallback` if it is missing.
    #[must_use]
    pub fn or_else(&self, fallback: impl IntoProvider<T>) -> Self {
        let fallback = fallback.into_provider().lazy.expr;
        Provider::new(Expr::OrElse(Box::new(self.expr()), Box::new(fallback)))
    }

    /// The same value, for a provider that names something which a project may well lack.
    ///
    /// The host warns when a plugin reads a block that no plugin has added, follows a bucket that no
    /// project has, or collects an artifact that no project has, since the name is probably
    /// misspelled. This says that it is not. The value is missing or empty either way.
    ///
    /// ```
    /// # use tenon_plugin_api::prelude::*;
    /// fn release(project: &Project) -> Provider<i64> {
    ///     project.setting("java.release").allow_absent().or_else(17)
    /// }
    /// ```
    #[must_use]
    pub fn allow_absent(&self) -> Self {
        Provider::new(Expr::AllowAbsent(Box::new(self.expr())))
    }

    /// The same value with no task dependencies: where things will be, whether or not they are there.
    ///
    /// It is for a task that describes a build, in a `#[path_only]` field, and is worked out when
    /// that task's turn comes. A part whose closure fails for want of a task's output is missing.
    #[must_use]
    pub fn unbuilt(&self) -> Self {
        Provider::new(Expr::Unbuilt(Box::new(self.expr()), None))
    }

    /// As [`unbuilt`](Self::unbuilt), dropping only the tasks that `other` comes from.
    #[must_use]
    pub fn without_waiting_for<U>(&self, other: &Provider<U>) -> Self {
        let other = Some(Box::new(other.expr()));
        Provider::new(Expr::Unbuilt(Box::new(self.expr()), other))
    }

    /// A list of this one value, which is empty if the value is missing.
    pub fn to_list(&self) -> Provider<Vec<T>> {
        Provider::new(Expr::Concat(vec![Expr::Tuple(vec![self.expr()])]))
    }

    /// The same value without its Rust type.
    pub fn untyped(&self) -> Provider<Value> {
        Provider::new(self.lazy.clone())
    }

    fn on_value(&self, closure: impl Fn(T) -> Result<Answer> + Send + Sync + 'static) -> Callback {
        self.lazy
            .on_value(Box::new(move |value| T::from_value(value).map(&closure)))
    }
}

impl<T: Data> Provider<Vec<T>> {
    /// A list of these providers' values. It is missing if any of them is.
    pub fn list(items: impl IntoIterator<Item = Provider<T>>) -> Self {
        Provider::new(Expr::Tuple(
            items.into_iter().map(|item| item.lazy.expr).collect(),
        ))
    }

    /// This list followed by another. A missing list counts as empty.
    #[must_use]
    pub fn plus(&self, more: impl IntoProvider<Vec<T>>) -> Self {
        self.followed_by(more.into_provider())
    }
}

impl Provider<Files> {
    /// These files followed by others. Missing ones are left out.
    #[must_use]
    pub fn plus(&self, more: impl IntoProvider<Files>) -> Self {
        self.followed_by(more.into_provider())
    }
}

impl Provider<PathBuf> {
    /// A path inside this folder, with the same task dependencies.
    #[must_use]
    pub fn join(&self, child: impl Into<PathBuf>) -> Self {
        let child = child.into();
        self.map(move |folder| Ok(folder.join(&child)))
    }
}

impl Provider<String> {
    /// An environment variable of the build.
    pub fn env(name: impl Into<String>) -> Self {
        Provider::new(Expr::Env(name.into()))
    }
}

/// A value, a provider or a property: whatever can be given where a `T` is wanted.
pub trait IntoProvider<T> {
    /// The provider of it.
    fn into_provider(self) -> Provider<T>;
}

impl<T: Data> IntoProvider<T> for T {
    fn into_provider(self) -> Provider<T> {
        Provider::new(Expr::Const(self.into_value()))
    }
}

impl<T> IntoProvider<T> for Provider<T> {
    fn into_provider(self) -> Provider<T> {
        self
    }
}

impl<T> IntoProvider<T> for &Provider<T> {
    fn into_provider(self) -> Provider<T> {
        self.clone()
    }
}

macro_rules! conversions {
    ($($from:ty => $to:ty: |$value:ident| $expr:expr;)*) => {$(
        impl IntoProvider<$to> for $from {
            fn into_provider(self) -> Provider<$to> {
                let $value = self;
                Provider::new($expr)
            }
        }
    )*};
}

conversions! {
    &str => String: |text| Expr::Const(text.into());
    &str => Value: |text| Expr::Const(text.into());
    &str => PathBuf: |text| Expr::Const(Value::Path(text.into()));
    &Path => PathBuf: |path| Expr::Const(Value::Path(path.into()));
    PathBuf => Files: |path| Expr::Const(vec![path].into_value());
    Vec<PathBuf> => Files: |paths| Expr::Const(paths.into_value());
    Provider<PathBuf> => Files: |path| Expr::Concat(vec![path.lazy.expr]);
    &Provider<PathBuf> => Files: |path| Expr::Concat(vec![path.expr()]);
    Provider<Vec<PathBuf>> => Files: |paths| paths.lazy.expr;
    &Provider<Vec<PathBuf>> => Files: |paths| paths.expr();
}
