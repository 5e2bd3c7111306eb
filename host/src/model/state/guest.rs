//! What the model remembers of a loaded plugin.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use parking_lot::{Mutex, ReentrantMutex, RwLock};
use rustc_hash::FxHashMap;
use tenon_plugin_protocol::{Answer, Argument, Callback, TypeKey, TypeSpec};

use crate::error::{Error, Result};
use crate::loader::Plugin;

/// A plugin whose code takes part in a task.
#[derive(Debug, PartialEq, Eq)]
pub struct Code {
    /// The plugin's ID.
    pub id: String,
    /// Its version.
    pub version: String,
    /// The BLAKE3 hash of the library, or of the host for a plugin that is linked in.
    pub hash: [u8; 32],
}

/// A provider closure's last argument and answer.
type Memo = ReentrantMutex<RefCell<Option<(Argument, Answer)>>>;

pub(in crate::model) struct Guest {
    pub plugin: Arc<Plugin>,
    pub types: RwLock<FxHashMap<TypeKey, Arc<TypeSpec>>>,
    code: OnceLock<Result<Arc<Code>>>,
    memos: Mutex<FxHashMap<Callback, Arc<Memo>>>,
}

/// A closure inside a plugin.
#[derive(Clone)]
pub(in crate::model) struct Closure {
    pub guest: Arc<Guest>,
    pub id: Callback,
}

impl Guest {
    pub fn new(plugin: Arc<Plugin>) -> Self {
        Guest {
            plugin,
            types: RwLock::default(),
            code: OnceLock::new(),
            memos: Mutex::default(),
        }
    }

    pub fn id(&self) -> &str {
        self.plugin.id()
    }

    pub fn closure(self: &Arc<Self>, id: Callback) -> Closure {
        Closure {
            guest: Arc::clone(self),
            id,
        }
    }

    pub fn code(&self) -> Result<Arc<Code>> {
        let code = self.code.get_or_init(|| {
            let version = self.plugin.descriptor().version.to_string();
            Ok(Arc::new(Code {
                id: self.id().to_owned(),
                version,
                hash: self.plugin.code_hash()?,
            }))
        });
        code.clone()
    }

    pub fn misanswered(&self) -> Error {
        Error::new(format!(
            "plugin `{}` gave an answer that does not fit the call",
            self.id()
        ))
    }

    /// Calls a provider's closure once for each argument, so that all tasks see one value.
    pub fn remembering(
        &self,
        id: Callback,
        argument: Argument,
        call: impl FnOnce(Argument) -> Result<Answer>,
    ) -> Result<Answer> {
        let memo = Arc::clone(self.memos.lock().entry(id).or_default());
        let memo = memo.lock();
        if let Some((known, answer)) = &*memo.borrow()
            && *known == argument
        {
            return Ok(answer.clone());
        }
        let answer = call(argument.clone())?;
        memo.replace(Some((argument, answer.clone())));
        Ok(answer)
    }
}
