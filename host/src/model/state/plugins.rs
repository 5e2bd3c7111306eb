//! The plugins that take part in the build, and what the model remembers of each.

use std::cell::RefCell;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use parking_lot::{Mutex, ReentrantMutex, RwLock};
use rustc_hash::FxHashMap;
use tenon_plugin_protocol::{Answer, Argument, Callback, Failure, TypeKey, TypeSpec};

use crate::config::Workspace;
use crate::error::{Error, Result};
use crate::inputs::Ledger;
use crate::loader::{Loader, Plugin};
use crate::reader::{Reader, as_reader, current_reader};

pub(in crate::model) struct ActivePlugins {
    /// One for each workspace.
    loaders: Vec<Loader>,
    active: RwLock<Vec<Arc<ActivePlugin>>>,
    /// The host's errors that plugins have been given as failures, and may fail with in turn.
    errors: Mutex<Vec<Error>>,
}

impl ActivePlugins {
    /// `loader` is that of the main workspace.
    pub fn new(workspace: &Workspace, loader: Loader) -> Self {
        let included = workspace.roots[1..].iter();
        let mut loaders: Vec<_> = included.map(|root| loader.for_workspace(root)).collect();
        loaders.insert(0, loader.fetching_for(&workspace.roots[0]));
        ActivePlugins {
            loaders,
            active: RwLock::default(),
            errors: Mutex::default(),
        }
    }

    /// The loader of the workspace with this index.
    pub fn loader(&self, workspace: usize) -> &Loader {
        &self.loaders[workspace]
    }

    /// The one record of a plugin, however many projects apply it.
    pub fn activate(&self, loaded: Arc<Plugin>, ledger: &Ledger) -> Arc<ActivePlugin> {
        let find = |all: &[Arc<ActivePlugin>]| {
            let is_it = |known: &&Arc<ActivePlugin>| Arc::ptr_eq(&known.loaded, &loaded);
            all.iter().find(is_it).cloned()
        };
        if let Some(known) = find(&self.active.read()) {
            return known;
        }
        let mut all = self.active.write();
        find(&all).unwrap_or_else(|| {
            if !loaded.descriptor().is_pure {
                ledger.mark_volatile(|| format!("plugin `{}` is not `pure`", loaded.id()));
            }
            let plugin = Arc::new(ActivePlugin::new(Arc::clone(&loaded)));
            all.push(Arc::clone(&plugin));
            plugin
        })
    }

    pub fn all(&self) -> Vec<Arc<ActivePlugin>> {
        self.active.read().clone()
    }

    /// An error as a plugin gets it: the message, and a number that leads back to the rest.
    pub fn failure_for(&self, error: Error) -> Failure {
        let mut failure = Failure::new(error.message());
        let mut errors = self.errors.lock();
        failure.origin = Some(errors.len() as u64);
        errors.push(error);
        failure
    }

    /// The host's error that a plugin's failure started as, if it did.
    pub fn origin_of(&self, failure: &Failure) -> Option<Error> {
        self.errors.lock().get(failure.origin? as usize).cloned()
    }
}

/// A plugin whose code takes part in a task.
#[derive(Debug, PartialEq, Eq)]
pub struct PluginCode {
    /// The plugin's ID.
    pub id: String,
    /// Its version.
    pub version: String,
    /// The BLAKE3 hash of the library, or of the host for a plugin that is linked in.
    pub hash: [u8; 32],
}

/// A provider closure's last argument and answer, and the reader for whom it was called.
type Memo = ReentrantMutex<RefCell<Option<(Argument, Answer, Reader)>>>;

/// A plugin that some project has applied.
pub(in crate::model) struct ActivePlugin {
    pub loaded: Arc<Plugin>,
    pub types: RwLock<FxHashMap<TypeKey, Arc<TypeSpec>>>,
    code: OnceLock<Result<Arc<PluginCode>>>,
    memos: Mutex<FxHashMap<Callback, Arc<Memo>>>,
}

// It may be used under a lock, since calling it takes the model. See `Locked`.
impl RefUnwindSafe for ActivePlugin {}

/// A closure inside a plugin.
#[derive(Clone)]
pub(in crate::model) struct Closure {
    pub plugin: Arc<ActivePlugin>,
    pub id: Callback,
}

impl ActivePlugin {
    fn new(loaded: Arc<Plugin>) -> Self {
        ActivePlugin {
            loaded,
            types: RwLock::default(),
            code: OnceLock::new(),
            memos: Mutex::default(),
        }
    }

    pub fn id(&self) -> &str {
        self.loaded.id()
    }

    pub fn closure(self: &Arc<Self>, id: Callback) -> Closure {
        Closure {
            plugin: Arc::clone(self),
            id,
        }
    }

    pub fn code(&self) -> Result<Arc<PluginCode>> {
        let code = self.code.get_or_init(|| {
            let version = self.loaded.descriptor().version.to_string();
            Ok(Arc::new(PluginCode {
                id: self.id().to_owned(),
                version,
                hash: self.loaded.code_hash()?,
            }))
        });
        code.clone()
    }

    pub fn unfit_answer(&self) -> Error {
        Error::new(format!(
            "plugin `{}` gave an answer that does not fit the call",
            self.id()
        ))
    }

    /// Calls a provider's closure once for each argument, so that all tasks see one value.
    pub fn call_once(
        &self,
        id: Callback,
        argument: Argument,
        ledger: &Ledger,
        call: impl FnOnce(Argument) -> Result<Answer>,
    ) -> Result<Answer> {
        let memo = Arc::clone(self.memos.lock().entry(id).or_default());
        let memo = memo.lock();
        if let Some((known, answer, reader)) = &*memo.borrow()
            && *known == argument
        {
            ledger.use_work_of(*reader);
            return Ok(answer.clone());
        }
        let reader = current_reader().unwrap_or(Reader::Workspace);
        let answer = as_reader(reader, || call(argument.clone()))?;
        memo.replace(Some((argument, answer.clone(), reader)));
        Ok(answer)
    }
}
