//! The projects of a build, and loading each one's files.
//!
//! An included workspace is mounted once, at `:<name>`, however many others include it. Its root
//! has no parent, so a bare task name never reaches into it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;

use super::PROJECT_FILE;
use super::catalog;
use super::early::EarlyValues;
use super::environment::Environment;
use super::layers::Layers;
use super::node::{Node, Table};
use super::plugin_repositories::PluginRepository;
use super::project::ProjectFile;
use super::properties::{Properties, Sources};
use super::reader::FileReader;
use super::secret_scan::may_bring_a_secret;
use super::stack::Source;
use crate::error::Result;
use crate::inputs::Ledger;
pub use crate::project_id::ProjectId;
use crate::reader::as_reader;

/// What reaches a build from outside its files.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// The `-P` options, in order.
    pub properties: Vec<(String, String)>,
    /// The absolute path of `$TENON_HOME`.
    pub user_home: PathBuf,
    /// The environment.
    pub env: Environment,
    /// Where all that is read of them is recorded.
    pub ledger: Arc<Ledger>,
}

/// A project, as far as it is known without reading its file.
#[derive(Clone, Debug)]
pub struct Member {
    /// `:` or the like of `:libs:core`. In an included workspace it starts with the mount point.
    pub path: Arc<str>,
    /// The last part of the path; for the main root, the name of its folder.
    pub name: String,
    /// Absolute. It may not exist if the project is `implied`.
    pub dir: PathBuf,
    /// Absolute.
    pub build_dir: PathBuf,
    /// Its index in [`Workspace::roots`].
    pub workspace: usize,
    /// Its parent; the root of each workspace has none.
    pub parent: Option<ProjectId>,
    /// Its children, in order of name.
    pub children: Vec<ProjectId>,
    /// Whether it exists only because a member lies below it. If so, and it has no file, it is
    /// empty: not even shared configuration applies to it.
    pub implied: bool,
}

/// The main workspace or an included one.
#[derive(Debug)]
pub struct Root {
    /// Absolute, with links resolved.
    pub dir: PathBuf,
    /// Its root project.
    pub member: ProjectId,
    /// The strings of `default-tasks`.
    pub default_tasks: Vec<Node>,
    /// Its `plugin-dirs`, then those of the workspaces that it includes. All are absolute.
    pub plugin_dirs: Vec<PathBuf>,
    /// Its `plugin-repositories`.
    pub plugin_repositories: Vec<PluginRepository>,
    /// The name that it gives each workspace that it includes, and that one's index.
    pub includes: Vec<(String, usize)>,
    pub(super) shared: Shared,
}

/// What a workspace's projects have in common, worked out once.
#[derive(Debug)]
pub(super) struct Shared {
    pub file: Arc<Table>,
    pub root: ProjectFile,
    pub member_layers: Layers,
    pub member_properties: Properties,
    pub sources: Sources,
    /// The sources that a member's own properties beat, and those that beat them.
    pub below: Vec<Source>,
    pub above: Vec<Source>,
}

/// Every project of a build.
#[derive(Debug)]
pub struct Workspace {
    /// Parents come before their children, and the main root is first.
    pub members: Vec<Member>,
    /// The main workspace, then those included.
    pub roots: Vec<Root>,
    /// The project that the command was started in.
    pub current: ProjectId,
    /// What was given from outside.
    pub overrides: Overrides,
    /// Whether its root file is not on disk, as under `tenon init`.
    pub is_imagined: bool,
    pub(super) by_path: FxHashMap<Arc<str>, ProjectId>,
    pub(super) reader: FileReader,
    /// For each member, whether it is among [`Workspace::members_without_secrets`].
    pub(super) has_no_secret: Vec<AtomicBool>,
}

impl Workspace {
    /// The main workspace's folder.
    pub fn root_dir(&self) -> &Path {
        &self.roots[0].dir
    }

    /// Every project, in order.
    pub fn projects(&self) -> impl Iterator<Item = ProjectId> + use<> {
        (0..self.members.len() as u32).map(ProjectId)
    }

    /// The project at a position that a plugin or a stored file gives, if there is one.
    pub fn project_numbered(&self, index: usize) -> Option<ProjectId> {
        (index < self.members.len()).then_some(ProjectId(index as u32))
    }

    /// The ID that the next member will have.
    pub(super) fn next_id(&self) -> ProjectId {
        ProjectId(self.members.len() as u32)
    }

    /// The workspace that a project belongs to.
    pub fn root_of(&self, member: ProjectId) -> &Root {
        &self.roots[self.members[member].workspace]
    }

    /// A project and all below it, each parent before its children.
    pub fn with_descendants(&self, top: ProjectId) -> Vec<ProjectId> {
        let (mut found, mut pending) = (Vec::new(), vec![top]);
        while let Some(project) = pending.pop() {
            found.push(project);
            pending.extend(self.members[project].children.iter().rev());
        }
        found
    }

    /// The project with this [`Member::path`].
    pub fn find(&self, path: &str) -> Option<ProjectId> {
        self.by_path.get(path).copied()
    }

    /// The project that an absolute path such as `:libs:core` means in the files of project `from`,
    /// where `:` is the root of that project's own workspace.
    pub fn resolve(&self, from: ProjectId, path: &str) -> Option<ProjectId> {
        let own = self.root_of(from);
        let path = path.strip_prefix(':')?;
        let (first, after_first) = path.split_once(':').unwrap_or((path, ""));
        let (root, rest) = match own.includes.iter().find(|(name, _)| name == first) {
            Some((_, included)) => (&self.roots[*included], after_first),
            None => (own, path),
        };
        if rest.is_empty() {
            return Some(root.member);
        }
        self.find(&child_path(&self.members[root.member].path, rest))
    }

    /// Reads a project's files. Any thread may call this; a member's result is not kept.
    pub fn load_project(&self, index: ProjectId) -> Result<ProjectFile> {
        as_reader(crate::reader::Reader::Project(index), || {
            self.read_project(index)
        })
    }

    fn read_project(&self, index: ProjectId) -> Result<ProjectFile> {
        let member = &self.members[index];
        let root = self.root_of(index);
        let (shared, reader) = (&root.shared, &self.reader);
        if index == root.member {
            return Ok(shared.root.clone());
        }
        let file = reader.toml(member.dir.join(PROJECT_FILE))?;
        let mut layers = match file {
            None if member.implied => Layers::default(),
            _ => shared.member_layers.clone(),
        };
        let inherited = layers.list.len();
        let first = file.as_ref().and_then(|file| file.iter().next());
        let has_hint = first.is_some_and(|it| may_bring_a_secret(&it.key_span.file().text));
        if let Some(file) = file {
            layers.add_own(reader, file, false)?;
        }
        let own_layers = &layers.list[inherited..];
        let own = shared.sources.of_project(reader, &member.dir, own_layers)?;
        if !has_hint && own.is_empty() {
            self.note_no_secret(index);
        }
        let properties = if own.is_empty() {
            shared.member_properties.clone()
        } else {
            Properties::new(shared.below.iter().chain(&own).chain(&shared.above))?
        };
        let values = EarlyValues {
            reader,
            root_dir: &root.dir,
            properties: &properties,
            env: &self.overrides.env,
        };
        ProjectFile::new(&member.name, layers.list, &values)
    }

    /// A version in a catalog of the project's workspace, or else the error that says why there is
    /// none. The outer error is for a catalog that cannot be read.
    pub fn catalog_version(
        &self,
        project: ProjectId,
        catalog: &str,
        alias: &str,
    ) -> Result<Result<String>> {
        catalog::version(&self.reader, &self.root_of(project).dir, catalog, alias)
    }
}

pub(super) fn child_path(parent: &str, name: &str) -> String {
    format!("{}:{name}", parent.trim_end_matches(':'))
}
