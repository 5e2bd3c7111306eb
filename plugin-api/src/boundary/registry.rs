//! What this library keeps for the host to refer to by number: closures, types and services.
//!
//! No lock here is held while plugin code runs, except a service's own while it starts.

use std::any::{Any, TypeId};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, anyhow};
use tenon_plugin_protocol::{Answer, Argument, Callback, TaskInfo, TypeKey, TypeSpec, Value};

use super::failure::{Reported, guard};

type Closure = Arc<dyn Fn(Argument) -> Result<Answer> + Send + Sync>;
type Service = Arc<Mutex<Option<Arc<dyn Any + Send + Sync>>>>;
pub(crate) type TaskCall = fn(TaskInfo, Vec<(String, Value)>) -> Result<Answer>;

#[derive(Clone, Copy)]
pub(crate) struct TypeEntry {
    pub id: TypeId,
    pub spec: fn() -> TypeSpec,
    pub run: Option<TaskCall>,
    pub as_process: Option<TaskCall>,
}

static CLOSURES: Mutex<Vec<Closure>> = Mutex::new(Vec::new());
static TYPES: Mutex<Vec<TypeEntry>> = Mutex::new(Vec::new());
static SERVICES: Mutex<Vec<(TypeId, Service)>> = Mutex::new(Vec::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn callback(
    closure: impl Fn(Argument) -> Result<Answer> + Send + Sync + 'static,
) -> Callback {
    keep(Arc::new(closure))
}

fn keep(closure: Closure) -> Callback {
    let mut closures = lock(&CLOSURES);
    closures.push(closure);
    Callback(closures.len() as u64 - 1)
}

pub(crate) fn invoke(callback: Callback, argument: Argument) -> Result<Answer> {
    let closure = lock(&CLOSURES).get(callback.0 as usize).cloned();
    closure.context("the host called a closure that is gone")?(argument)
}

pub(crate) fn type_key(entry: TypeEntry) -> TypeKey {
    let mut types = lock(&TYPES);
    let index = types
        .iter()
        .position(|known| known.id == entry.id)
        .unwrap_or_else(|| {
            types.push(entry);
            types.len() - 1
        });
    TypeKey(index as u64)
}

pub(crate) fn type_entry(key: TypeKey) -> Result<TypeEntry> {
    lock(&TYPES)
        .get(key.0 as usize)
        .copied()
        .context("the host named an unknown type")
}

pub(crate) fn service<S: Send + Sync + 'static>(
    start: impl FnOnce() -> Result<S>,
) -> Result<Arc<S>> {
    let cell = {
        let mut services = lock(&SERVICES);
        let known = services.iter().find(|(id, _)| *id == TypeId::of::<S>());
        known.map(|(_, cell)| Arc::clone(cell)).unwrap_or_else(|| {
            let cell = Service::default();
            services.push((TypeId::of::<S>(), Arc::clone(&cell)));
            cell
        })
    };
    let mut cell = lock(&cell);
    let service = match &*cell {
        Some(service) => Arc::clone(service),
        None => Arc::clone(cell.insert(Arc::new(start()?))),
    };
    service
        .downcast()
        .map_err(|_| anyhow!("a service has changed its type"))
}

/// Drops services, newest first, and then closures. Each goes alone: a second panic while the first
/// unwinds would end the process.
pub(crate) fn release() -> Result<()> {
    fn drop_guarded<T>(item: T) -> Option<Reported> {
        guard(move || {
            drop(item);
            Ok(())
        })
        .err()
        .map(Reported)
    }

    let services = std::mem::take(&mut *lock(&SERVICES));
    let closures = std::mem::take(&mut *lock(&CLOSURES));
    let mut failures: Vec<_> = services
        .into_iter()
        .rev()
        .filter_map(drop_guarded)
        .collect();
    failures.extend(closures.into_iter().filter_map(drop_guarded));
    failures
        .into_iter()
        .next()
        .map_or(Ok(()), |first| Err(first.into()))
}
