//! The effective POM: what Maven itself builds from, with the origin of each part kept.
//!
//! As in Maven, each POM takes in its active profiles, then a child inherits from its parent, and
//! only then are `${...}` references filled in.

mod dependency;
mod expand;
mod inherit;
mod node;
mod options;
mod profiles;
mod settings;
pub(crate) mod tags;

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

pub(crate) use dependency::Dependency;
pub(crate) use expand::Expanded;
pub(crate) use inherit::{MAVEN_PLUGINS, merge_plugin, plugin_key};
pub(crate) use node::Node;
pub use options::Machine;
pub(crate) use options::{Options, config_file_words};

/// One module's effective POM.
pub(crate) struct Model<'a> {
    /// Its references are not filled in, since some of them become Tenon's own.
    pub(crate) pom: Node,
    /// The module's folder. A published POM has none.
    base: Option<PathBuf>,
    pub(crate) options: &'a Options,
    /// The parent's effective POM, for `${project.parent.url}` and the like.
    parent: Option<Node>,
    properties: HashMap<String, String>,
    /// The ID of each profile, with whether it is active.
    pub(crate) profiles: Vec<(Node, bool)>,
    /// The plugins of the profiles that are not.
    pub(crate) idle_plugins: Vec<Node>,
}

/// Where a path from a POM leads. Each holds a relative path with `/`, which may be empty.
#[derive(Debug, PartialEq)]
pub(crate) enum Place {
    /// Outside of Maven's output; from the module's folder.
    Source(String),
    /// Among the classes that go into the jar.
    Classes(String),
    /// Among the tests' classes.
    TestClasses(String),
    /// Elsewhere in Maven's output folder.
    Output(String),
}

impl<'a> Model<'a> {
    /// `lineage` is a POM and then its ancestors, as they were written.
    pub(crate) fn new(lineage: &[Node], base: Option<&Path>, options: &'a Options) -> Self {
        let (mut pom, mut parent, mut all_profiles) = (inherit::super_pom(), None, Vec::new());
        let mut idle_plugins = Vec::new();
        for written in lineage.iter().rev() {
            let active = profiles::active(written, base, options);
            for profile in written.list("profiles") {
                let is_active = active.iter().any(|each| std::ptr::eq(*each, profile));
                all_profiles.extend(profile.find("id").map(|id| (id.clone(), is_active)));
                if !is_active {
                    idle_plugins.extend_from_slice(profile.list("build/plugins"));
                }
            }
            let child = inherit::inherit(inherit::with_profiles(written, &active), &pom);
            parent = Some(std::mem::replace(&mut pom, child));
        }
        Self {
            parent,
            profiles: all_profiles,
            idle_plugins,
            ..Self::alone(pom, base, options)
        }
    }

    /// A POM without its parents and profiles.
    fn alone(pom: Node, base: Option<&Path>, options: &'a Options) -> Self {
        let pair = |property: &Node| (property.name.clone(), property.text.clone());
        Self {
            properties: pom.list("properties").iter().map(pair).collect(),
            pom,
            base: base.map(Path::to_owned),
            options,
            parent: None,
            profiles: Vec::new(),
            idle_plugins: Vec::new(),
        }
    }

    pub(crate) fn base(&self) -> &Path {
        self.base.as_deref().unwrap_or(Path::new(""))
    }

    /// A text with its references filled in.
    pub(crate) fn text(&self, written: &str) -> String {
        self.expand(written).text()
    }

    /// The text at a path below an element, unless it is absent or empty.
    pub(crate) fn text_in(&self, element: &Node, path: &str) -> Option<String> {
        let text = self.text(element.text_at(path)?);
        (!text.is_empty()).then_some(text)
    }

    /// The same, from the POM's root.
    pub(crate) fn text_at(&self, path: &str) -> Option<String> {
        self.text_in(&self.pom, path)
    }

    /// The value of a property, or of an expression such as `project.name`, if it has one.
    pub(crate) fn property(&self, name: &str) -> Option<Expanded> {
        let is_known = self.lookup(name).is_some();
        is_known.then(|| self.expand(&format!("${{{name}}}")))
    }

    /// The items of a list, which Maven takes as child elements or as one text with commas.
    pub(crate) fn items(&self, list: &Node) -> Vec<String> {
        let items: Vec<_> = match list.children.as_slice() {
            [] => split_list(&self.text(&list.text), ','),
            children => children.iter().map(|item| self.text(&item.text)).collect(),
        };
        items.into_iter().filter(|item| !item.is_empty()).collect()
    }

    /// The full path of one of the folders in `<build>`, such as `outputDirectory`.
    pub(crate) fn build_folder(&self, name: &str) -> PathBuf {
        self.absolute(&self.text_at(&format!("build/{name}")).unwrap_or_default())
    }

    pub(crate) fn absolute(&self, path: &str) -> PathBuf {
        let mut clean = PathBuf::new();
        for part in self.base().join(path.replace('\\', "/")).components() {
            match part {
                Component::ParentDir => drop(clean.pop()),
                other => clean.push(other),
            }
        }
        clean
    }

    /// Where a path leads whose references have been filled in.
    pub(crate) fn place(&self, path: &str) -> Place {
        let path = self.absolute(path);
        let below = |name| path.strip_prefix(self.build_folder(name)).ok().map(slashes);
        (below("outputDirectory").map(Place::Classes))
            .or_else(|| below("testOutputDirectory").map(Place::TestClasses))
            .or_else(|| below("directory").map(Place::Output))
            .unwrap_or_else(|| Place::Source(self.relative(&path)))
    }

    /// A path as a project file should have it: from the module's folder, unless the two have only
    /// the file system's root in common.
    fn relative(&self, path: &Path) -> String {
        let mut bases = self.base().ancestors().filter(|dir| dir.parent().is_some());
        let mut up = PathBuf::new();
        let relative = bases.find_map(|base| {
            let found = path.strip_prefix(base).ok().map(|rest| up.join(rest));
            up.push("..");
            found
        });
        match relative.map(|path| slashes(&path)) {
            Some(path) if path.is_empty() => ".".to_owned(),
            Some(path) => path,
            None => path.to_string_lossy().into_owned(),
        }
    }
}

/// A relative path with `/` between its names.
pub(crate) fn slashes(path: &Path) -> String {
    Vec::from_iter(path.iter().map(|name| name.to_string_lossy())).join("/")
}

/// The parts between separators, trimmed, without the empty ones.
pub(crate) fn split_list(text: &str, separator: char) -> Vec<String> {
    let parts = text.split(separator).map(str::trim);
    parts
        .filter(|part| !part.is_empty())
        .map(str::to_owned)
        .collect()
}

/// The numbers that a version starts with: 3, 0 and 0 for `3.0.0-M7`.
pub(crate) fn version_numbers(version: &str) -> Vec<u32> {
    let parts = version.trim().split(['.', '-', '_', '+']);
    parts.map_while(|part| part.parse().ok()).collect()
}
