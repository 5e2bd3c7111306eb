//! A shared cache for any task, whether or not it is a process.
//!
//! The action cache wants an action, so each key is wrapped in one that is never executed. The
//! task's outputs are its outputs, named by their position, which lets the server see and retain
//! every blob that a result needs.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use tenon_cache::{Digest, Listing, Node, Root, path_under};

use crate::api;
use crate::blob::{BlobId, Blobs};
use crate::connection::{Connection, lock};
use crate::session::{Role, Session};
use crate::tree::{self, Spelling};
use crate::{Caller, Error, Server, Stats};

/// Changes with the way in which outputs are laid out in a result.
const FORMAT: &str = "tenon-task-outputs-1";

/// A server's action cache and content store.
pub struct RemoteCache {
    connection: Connection,
    may_store: AtomicBool,
    /// Keys whose content the server has, but has wrong, so that asking what it lacks is no use.
    damaged: Mutex<HashSet<Digest>>,
}

impl RemoteCache {
    /// Connects when first used. A `read_only` cache sends nothing but queries.
    pub fn new(server: Server, read_only: bool) -> Self {
        Self {
            connection: Connection::new(server),
            may_store: AtomicBool::new(!read_only),
            damaged: Mutex::default(),
        }
    }

    /// The server in use.
    pub fn server(&self) -> &Server {
        &self.connection.server
    }

    /// What it has done so far.
    pub fn stats(&self) -> Stats {
        *self.connection.stats()
    }

    /// Looks `key` up and, on a hit, calls `clear` and writes the outputs to `roots`.
    /// Unless it returns `Ok(true)`, the outputs may be partly written if `clear` was called.
    pub fn restore(
        &self,
        key: &Digest,
        roots: &[impl AsRef<Path>],
        clear: impl FnOnce() -> Result<(), tenon_cache::Error>,
        caller: Caller<'_>,
    ) -> Result<bool, Error> {
        let session = Session::open(&self.connection, caller, Role::Cache)?;
        let names = output_names(roots.len());
        let query = api::GetActionResultRequest {
            instance_name: session.instance(),
            action_digest: Some(add_action(&mut Blobs::default(), key, &names)),
        };
        let found = session.call(0, async |_| {
            session
                .ask::<api::ActionResult>(api::GET_ACTION_RESULT, query.clone())
                .await
        });
        let restored = match found {
            Ok(result) if result.exit_code != 0 => Err(Error::damaged("it records a failure")),
            Ok(result) => clear()
                .map_err(Error::from)
                .and_then(|()| session.download(&result, &names, roots, Spelling::Escaped)),
            Err(refusal @ Error::Denied(_)) => Err(self.connection.give_up(refusal)),
            Err(error) => Err(error),
        };
        match restored {
            Ok(()) => self.connection.stats().hits += 1,
            Err(Error::Cancelled | Error::Down(_)) => {}
            Err(_) => self.connection.stats().misses += 1,
        }
        if let Err(Error::Damaged(_)) = restored {
            lock(&self.damaged).insert(*key);
        }
        match restored {
            Err(Error::Evicted) => Ok(false),
            other => other.map(|()| true),
        }
    }

    /// Uploads `roots` as the result for `key`. After one [`Error::Denied`] the cache is read-only.
    pub fn store(&self, key: &Digest, roots: &[Root<'_>], caller: Caller<'_>) -> Result<(), Error> {
        if !self.may_store.load(Ordering::Relaxed) {
            return Ok(());
        }
        let session = Session::open(&self.connection, caller, Role::Cache)?;
        let stored = self.upload(&session, key, roots);
        match stored {
            Ok(()) => self.connection.stats().stored += 1,
            Err(Error::Denied(_)) => self.may_store.store(false, Ordering::Relaxed),
            Err(_) => {}
        }
        stored
    }

    fn upload(&self, session: &Session<'_>, key: &Digest, roots: &[Root<'_>]) -> Result<(), Error> {
        if !session.capabilities.accepts_results {
            return Err(Error::Denied(
                "the server takes no results from this client".to_owned(),
            ));
        }
        let names = output_names(roots.len());
        let mut blobs = Blobs::default();
        // The protocol asks for a result that is never empty.
        let about = api::ExecutedActionMetadata {
            worker: "tenon".into(),
        };
        let mut result = api::ActionResult {
            execution_metadata: Some(about),
            ..Default::default()
        };
        for (name, root) in names.iter().zip(roots) {
            let listing = add_files(&mut blobs, root)?;
            add_output(&mut result, &mut blobs, name.clone(), listing)?;
        }
        let update = api::UpdateActionResultRequest {
            instance_name: session.instance(),
            action_digest: Some(add_action(&mut blobs, key, &names)),
            action_result: Some(result),
        };
        // The content goes first, so that nobody finds a result without it.
        if lock(&self.damaged).remove(key) {
            session.upload(&blobs, blobs.0.keys().filter(|id| id.size > 0))?;
        } else {
            session.upload_missing(&blobs)?;
        }
        session.call(0, async |_| {
            session
                .ask::<api::ActionResult>(api::UPDATE_ACTION_RESULT, update.clone())
                .await
        })?;
        Ok(())
    }
}

/// Padded, so that they are in the sorted order that the protocol demands.
fn output_names(count: usize) -> Vec<String> {
    (0..count)
        .map(|index| format!("output-{index:06}"))
        .collect()
}

fn add_action(blobs: &mut Blobs, key: &Digest, names: &[String]) -> api::Digest {
    let command = api::Command {
        arguments: vec![FORMAT.to_owned(), key.to_string()],
        output_paths: names.to_vec(),
        ..Default::default()
    };
    let action = api::Action {
        command_digest: Some(blobs.add_message(&command)),
        input_root_digest: Some(blobs.add_message(&api::Directory::default())),
        ..Default::default()
    };
    blobs.add_message(&action)
}

fn add_files(blobs: &mut Blobs, root: &Root<'_>) -> Result<Listing<BlobId>, Error> {
    let mut listing = Vec::with_capacity(root.nodes.len());
    for (relative, node) in root.nodes {
        let node = match node {
            Node::Dir => Node::Dir,
            Node::Link { target } => Node::Link {
                target: target.clone(),
            },
            Node::File { digest, mode } => {
                let path = path_under(root.path, relative);
                let id = blobs.add_file(&path)?;
                // An edit before this point is caught here; the server refuses a later one.
                if Digest::of_file(&path).map_err(Error::io("read", &path))? != *digest {
                    return Err(tenon_cache::Error::Changed(path).into());
                }
                Node::File {
                    digest: id,
                    mode: mode & 0o777,
                }
            }
        };
        listing.push((relative.clone(), node));
    }
    Ok(listing)
}

fn add_output(
    result: &mut api::ActionResult,
    blobs: &mut Blobs,
    path: String,
    listing: Listing<BlobId>,
) -> Result<(), Error> {
    match listing
        .iter()
        .find(|(relative, _)| relative.as_os_str().is_empty())
    {
        None => {}
        Some((_, Node::File { digest, mode })) => {
            let (is_executable, node_properties) = tree::write_mode(*mode);
            let digest = Some(digest.to_api());
            let file = api::OutputFile {
                path,
                digest,
                is_executable,
                node_properties,
            };
            result.output_files.push(file);
        }
        Some((_, Node::Link { target })) => {
            let target = Spelling::Escaped.write(target)?;
            result
                .output_symlinks
                .push(api::OutputSymlink { path, target });
        }
        Some((_, Node::Dir)) => {
            let tree = tree::build(listing, Spelling::Escaped)?;
            // BuildBox takes a result for incomplete unless each directory is also there alone.
            for directory in tree.root.iter().chain(&tree.children) {
                blobs.add_message(directory);
            }
            let tree_digest = Some(blobs.add_message(&tree));
            let directory = api::OutputDirectory { path, tree_digest };
            result.output_directories.push(directory);
        }
    }
    Ok(())
}
