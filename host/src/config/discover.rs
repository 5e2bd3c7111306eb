//! Finds the root of the workspace, and mounts it and the workspaces that it includes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use semver::Version;

use super::PROJECT_FILE;
use super::early::EarlyValues;
use super::layers::check_chain;
use super::members::{self, Listing, check_name};
use super::node::{Node, NodeValue, Table};
use super::parse::parse_toml;
use super::plugin_repositories::PluginRepository;
use super::plugins::requirement;
use super::properties::Properties;
use super::reader::{FileReader, beside};
use super::shared::share;
use super::workspace::{Member, Overrides, ProjectId, Root, Workspace, child_path};
use crate::error::{Error, Result};
use crate::source::SourceFile;

const WORKSPACE_KEYS: [&str; 9] = [
    "members",
    "exclude",
    "default-tasks",
    "plugin-dirs",
    "plugin-repositories",
    "requires",
    "includes",
    "property-files",
    "secret-properties",
];

/// A root file, and the folders that it lists.
struct Outline {
    dir: PathBuf,
    file: Arc<Table>,
    block: Table,
    includes: Vec<Include>,
    listing: Listing,
}

struct Include {
    name: String,
    dir: PathBuf,
    item: Node,
}

impl Workspace {
    /// Finds the workspace that `start_dir` is in. A folder with a project file that no enclosing
    /// workspace lists is a root of its own.
    pub fn discover(start_dir: &Path, overrides: &Overrides) -> Result<Workspace> {
        let start = start_dir.canonicalize();
        let start = start.map_err(|cause| Error::io("open the folder", start_dir, cause))?;
        if !start.is_dir() {
            return Err(Error::new(format!("{} is not a folder", start.display())));
        }
        let reader = FileReader::new(&overrides.ledger);
        let outline = find_root(&reader, &start, overrides)?;
        Workspace::new(outline, reader, &start, overrides)
    }

    /// A workspace whose root file is not on disk. It lies in the folder of the file's path.
    pub fn imagine(file: SourceFile, overrides: &Overrides) -> Result<Workspace> {
        let (file, reader) = (Arc::new(file), FileReader::new(&overrides.ledger));
        let dir = file.path.parent().unwrap_or(&file.path);
        let outline = Outline::new(&reader, dir, Arc::new(parse_toml(&file)?), overrides)?;
        let workspace = Workspace::new(outline, reader, dir, overrides)?;
        Ok(Workspace {
            is_imagined: true,
            ..workspace
        })
    }

    fn new(
        outline: Outline,
        reader: FileReader,
        start: &Path,
        overrides: &Overrides,
    ) -> Result<Self> {
        let mut workspace = Workspace {
            members: Vec::new(),
            roots: Vec::new(),
            current: ProjectId::ROOT,
            overrides: overrides.clone(),
            is_imagined: false,
            by_path: FxHashMap::default(),
            reader,
            has_no_secret: Vec::new(),
        };
        let name = folder_name(&outline.dir);
        workspace.mount(outline, ":", name, &mut Vec::new())?;

        let members = &workspace.members;
        let owner = |dir: &Path| workspace.projects().find(|&id| members[id].dir == dir);
        workspace.current = start.ancestors().find_map(owner).unwrap_or(ProjectId::ROOT);
        Ok(workspace)
    }

    /// Adds a workspace and returns its index. `chain` holds those that are being mounted.
    fn mount(
        &mut self,
        outline: Outline,
        path: &str,
        name: String,
        chain: &mut Vec<PathBuf>,
    ) -> Result<usize> {
        let (dir, block) = (&outline.dir, &outline.block);
        let plugin_dirs = match block.get("plugin-dirs") {
            Some(node) => (node.as_strings()?.iter())
                .map(|dir| beside(&node.span, dir))
                .collect(),
            None => vec![dir.join("plugins")],
        };
        block
            .get("default-tasks")
            .map(Node::as_strings)
            .transpose()?;
        let shared = share(
            &self.reader,
            dir,
            &outline.file,
            block,
            &name,
            &self.overrides,
        )?;
        let values = EarlyValues {
            reader: &self.reader,
            root_dir: dir,
            properties: &shared.root.properties,
            env: &self.overrides.env,
        };
        let repositories = block.items("plugin-repositories").iter();
        let repositories = repositories.map(|item| PluginRepository::new(item, &values));
        let index = self.roots.len();
        self.roots.push(Root {
            dir: dir.clone(),
            member: self.next_id(),
            default_tasks: block.items("default-tasks").to_vec(),
            plugin_dirs,
            plugin_repositories: repositories.collect::<Result<_>>()?,
            includes: Vec::new(),
            shared,
        });
        let root = self.add_member(path, name, dir.clone(), None, false);
        self.add_listed(root, &outline.listing)?;

        chain.push(dir.clone());
        for include in outline.includes {
            let included = self.mount_included(&include, path, chain)?;
            let inherited = self.roots[included].plugin_dirs.clone();
            let root = &mut self.roots[index];
            for dir in inherited {
                if !root.plugin_dirs.contains(&dir) {
                    root.plugin_dirs.push(dir);
                }
            }
            root.includes.push((include.name, included));
        }
        chain.pop();
        Ok(index)
    }

    fn mount_included(
        &mut self,
        Include { name, dir, item }: &Include,
        includer: &str,
        chain: &mut Vec<PathBuf>,
    ) -> Result<usize> {
        check_chain("workspaces", chain, dir).map_err(|error| error.at(&item.span))?;
        let mounted = self.roots.iter().position(|root| root.dir == *dir);
        let path = child_path(":", name);
        let is_taken = |path: &str| self.find(path).is_some_and(|m| self.members[m].dir != *dir);
        if is_taken(&child_path(includer, name)) || (mounted.is_none() && is_taken(&path)) {
            return Err(item
                .error(format!("there is a project `{path}` already"))
                .help(r#"give the workspace another name: { name = "...", dir = "..." }"#));
        }
        if let Some(index) = mounted {
            return Ok(index);
        }
        if self.members.iter().any(|member| member.dir == *dir) {
            return Err(item.error("a folder cannot be both a member and an included workspace"));
        }
        let file = self.reader.shared_toml(&dir.join(PROJECT_FILE))?;
        let missing = || item.error(format!("{} holds no {PROJECT_FILE}", dir.display()));
        let outline = Outline::new(
            &self.reader,
            dir,
            file.ok_or_else(missing)?,
            &self.overrides,
        )?;
        self.mount(outline, &path, name.clone(), chain)
    }

    fn add_listed(&mut self, root: ProjectId, listing: &Listing) -> Result<()> {
        let root_dir = self.members[root].dir.clone();
        let listed_dirs = listing.values().map(|listed| listed.dir.as_os_str());
        let listed_dirs: FxHashSet<_> = listed_dirs.collect();
        for (names, listed) in listing {
            let mut parent = root;
            for (depth, name) in names.iter().enumerate() {
                let path = child_path(&self.members[parent].path, name);
                parent = if let Some(known) = self.find(&path) {
                    known
                } else if depth + 1 == names.len() {
                    self.add_member(&path, name.clone(), listed.dir.clone(), Some(parent), false)
                } else {
                    let relative = names[..=depth].join("/");
                    let mut dir = root_dir.join(&relative);
                    if listed_dirs.contains(dir.as_os_str()) {
                        dir = root_dir.join(".tenon/projects").join(relative);
                    }
                    self.add_member(&path, name.clone(), dir, Some(parent), true)
                };
            }
        }
        // `clean` would delete such a member.
        for listed in listing.values() {
            let mut build_dirs = listed.dir.ancestors().filter(|dir| dir.ends_with("build"));
            let owner = |dir: &Path| self.members.iter().find(|other| other.build_dir == dir);
            if let Some(owner) = build_dirs.find_map(owner) {
                let (dir, owner) = (listed.dir.display(), &owner.path);
                let message = format!("the member {dir} is in the build folder of `{owner}`");
                return Err(Error::new(message)
                    .at(&listed.span)
                    .help("rename the folder, or list it in `exclude`"));
            }
        }
        Ok(())
    }

    fn add_member(
        &mut self,
        path: &str,
        name: String,
        dir: PathBuf,
        parent: Option<ProjectId>,
        implied: bool,
    ) -> ProjectId {
        let index = self.next_id();
        let path: Arc<str> = path.into();
        self.by_path.insert(Arc::clone(&path), index);
        if let Some(parent) = parent {
            self.members[parent].children.push(index);
        }
        self.has_no_secret.push(false.into());
        self.members.push(Member {
            path,
            name,
            build_dir: dir.join("build"),
            dir,
            workspace: self.roots.len() - 1,
            parent,
            children: Vec::new(),
            implied,
        });
        index
    }
}

fn find_root(reader: &FileReader, start: &Path, given: &Overrides) -> Result<Outline> {
    let mut nearest: Option<(&Path, Arc<Table>)> = None;
    for dir in start.ancestors() {
        let Some(file) = reader.shared_toml(&dir.join(PROJECT_FILE))? else {
            continue;
        };
        let project = nearest.as_ref().map(|(project, _)| *project);
        if file.get("workspace").is_none() {
            nearest.get_or_insert((dir, file));
            continue;
        }
        let outline = Outline::new(reader, dir, file, given)?;
        if project.is_none_or(|project| outline.has_project_in(project)) {
            return Ok(outline);
        }
    }
    let (dir, file) = nearest.ok_or_else(|| {
        let start = start.display();
        Error::new(format!("there is no {PROJECT_FILE} in {start} or above it"))
            .help("start a project with `tenon init`, or name its folder with `-p DIR`")
    })?;
    Outline::new(reader, dir, file, given)
}

impl Outline {
    fn new(reader: &FileReader, dir: &Path, file: Arc<Table>, given: &Overrides) -> Result<Self> {
        let block = file.table("workspace")?.cloned().unwrap_or_default();
        // The version comes first: a file for a later Tenon may well have keys that this one lacks.
        if let Some(node) = block.get("requires") {
            check_version(node)?;
        }
        block.reject_unknown(&WORKSPACE_KEYS)?;
        let includes = block.items("includes").iter().map(Include::new);
        let includes: Vec<_> = includes.collect::<Result<_>>()?;
        let included_dirs: Vec<_> = includes.iter().map(|include| &*include.dir).collect();
        let mut properties = Properties::default();
        if members::need_properties(&block) {
            let shared = share(reader, dir, &file, &block, &folder_name(dir), given)?;
            properties = shared.root.properties;
        }
        let values = EarlyValues {
            reader,
            root_dir: dir,
            properties: &properties,
            env: &given.env,
        };
        Ok(Outline {
            dir: dir.to_owned(),
            listing: members::list(&values, &block, &included_dirs)?,
            file,
            block,
            includes,
        })
    }

    /// Whether `dir` is the folder of a member, or of a project that a member's path implies.
    fn has_project_in(&self, dir: &Path) -> bool {
        let relative = dir.strip_prefix(&self.dir).unwrap_or(dir);
        let depth = relative.iter().count();
        self.listing.iter().any(|(names, listed)| {
            let implies = || {
                relative
                    .iter()
                    .eq(names[..depth].iter().map(String::as_str))
            };
            listed.dir == dir || (depth < names.len() && implies())
        })
    }
}

impl Include {
    fn new(item: &Node) -> Result<Self> {
        let (dir, name) = match &item.value {
            NodeValue::Table(options) => {
                options.reject_unknown(&["dir", "name"])?;
                let dir = options.get("dir");
                let dir = dir.ok_or_else(|| item.error("an included workspace needs a `dir`"))?;
                (dir, options.get("name").map(Node::as_str).transpose()?)
            }
            _ => (item, None),
        };
        let dir = beside(&item.span, dir.as_str()?);
        let name = name.map_or_else(|| folder_name(&dir), str::to_owned);
        check_name(&name, item)?;
        let unreadable = |cause| Error::io("include", &dir, cause).at(&item.span);
        Ok(Include {
            name,
            dir: dir.canonicalize().map_err(unreadable)?,
            item: item.clone(),
        })
    }
}

fn folder_name(dir: &Path) -> String {
    let name = dir.file_name().unwrap_or("root".as_ref());
    name.to_string_lossy().into_owned()
}

fn check_version(node: &Node) -> Result<()> {
    let wanted = requirement(node)?;
    let this = env!("CARGO_PKG_VERSION");
    if Version::parse(this).is_ok_and(|version| wanted.matches(&version)) {
        return Ok(());
    }
    let message = format!("this workspace requires Tenon {wanted}, and this is Tenon {this}");
    Err(node.error(message).help("install a version that matches"))
}
