//! Reads the modules of a Maven build, each with its parents, whether on disk or published.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use tenon_conversion::{Origin, Report};
use tenon_maven_resolver::{Coordinates, Selector, pom};

use crate::pom::{Dependency, Model, Node, Options, slashes, tags};
use crate::repositories::Repositories;

/// The longest chain of parents on disk.
const MAX_ANCESTRY: usize = 50;
const POM: &str = "pom.xml";

/// All the modules of a build, the root first.
pub(crate) struct Reactor<'a> {
    pub(crate) modules: Vec<Module<'a>>,
}

pub(crate) struct Module<'a> {
    /// Relative to the root.
    pub(crate) dir: PathBuf,
    pub(crate) id: Coordinates,
    pub(crate) model: Model<'a>,
    /// The nearest ancestor that comes from a repository.
    pub(crate) published_parent: Option<Dependency>,
    /// The files of the POM and of its ancestors on disk, as origins name them.
    local_files: Vec<Arc<str>>,
}

impl Module<'_> {
    pub(crate) fn is_root(&self) -> bool {
        self.dir.as_os_str().is_empty()
    }

    pub(crate) fn packaging(&self) -> String {
        self.model.text("${project.packaging}")
    }

    pub(crate) fn has_code(&self) -> bool {
        self.packaging() != "pom"
    }

    /// Whether something was written in the build's own files, and not in a published parent.
    pub(crate) fn is_local(&self, origin: &Origin) -> bool {
        self.local_files.contains(&origin.file)
    }
}

impl<'a> Reactor<'a> {
    pub(crate) fn read(
        options: &'a Options,
        repositories: &mut Repositories,
        report: &mut Report,
    ) -> Result<Self> {
        let root = &options.root;
        let mut modules: Vec<Module> = Vec::new();
        let mut pending = vec![root.join(POM)];
        while let Some(file) = pending.pop() {
            let folder = file.parent().unwrap_or(root);
            if modules.iter().any(|module| module.model.base() == folder) {
                continue;
            }
            let module = read_module(&file, options, &modules, repositories, report)?;
            for entry in module.model.pom.list("modules").iter().rev() {
                let name = module.model.text(&entry.text);
                let file = pom_in(&folder.join(&name)).canonicalize();
                let file = file.with_context(|| {
                    format!(
                        "{}: cannot read the POM of the module `{name}`",
                        entry.origin
                    )
                })?;
                if !file.starts_with(root) {
                    let what = format!("the module {name} is outside this folder");
                    let remedy = "Run `tenon init` in a folder with a POM that holds all modules, \
                        or convert this one by itself and list it under `includes` in [workspace].";
                    report.lose(&entry.origin, what, remedy);
                } else if file.parent() == Some(folder) && !file.ends_with(POM) {
                    let what = format!("the module {name} shares its folder with another");
                    report.lose(&entry.origin, what, "Move it to a folder of its own.");
                } else {
                    pending.push(file);
                }
            }
            modules.push(module);
        }
        Ok(Self { modules })
    }

    /// The module of this build that a dependency means. Another version of it is a published one.
    pub(crate) fn find(&self, wanted: &Dependency) -> Option<&Module<'a>> {
        self.modules.iter().find(|Module { id, .. }| {
            let fits = |version: &String| {
                version
                    .parse()
                    .is_ok_and(|range: Selector| range.accepts(&id.version))
            };
            (id.module.group(), id.module.name()) == (&wanted.group, &wanted.name)
                && wanted.version.as_ref().is_none_or(fits)
        })
    }
}

fn read_module<'a>(
    file: &Path,
    options: &'a Options,
    known: &[Module],
    repositories: &mut Repositories,
    report: &mut Report,
) -> Result<Module<'a>> {
    let base = file.parent().unwrap_or(&options.root);
    let mut lineage = local_lineage(file, &options.root, known)?;
    let local_files = Vec::from_iter(lineage.iter().map(|pom| pom.origin.file.clone()));
    let mut model = Model::new(&lineage, Some(base), options);
    let parent = lineage.last().and_then(|top| top.find("parent"));
    let mut published_parent = parent.map(|parent| Dependency::read(parent, &model));
    if let Some(parent) = &published_parent {
        repositories.add_from(&model, report);
        match repositories.lineage(parent, report)? {
            Some(ancestors) => {
                lineage.extend_from_slice(&ancestors);
                model = Model::new(&lineage, Some(base), options);
            }
            None => published_parent = None,
        }
    }
    repositories.add_from(&model, report);
    let [group, name, version] = ["groupId", "artifactId", "version"].map(|part| {
        let value = model.property(&format!("project.{part}"));
        value.map(|value| value.text()).unwrap_or_default()
    });
    let id = Coordinates::new(&group, &name, &version)
        .map_err(|cause| anyhow!("{}: {cause}", model.pom.origin))?;
    Ok(Module {
        dir: base.strip_prefix(&options.root).unwrap_or(base).to_owned(),
        id,
        model,
        published_parent,
        local_files,
    })
}

fn pom_in(path: &Path) -> PathBuf {
    match path.is_file() {
        true => path.to_owned(),
        false => path.join(POM),
    }
}

fn read_pom(file: &Path, root: &Path) -> Result<Node> {
    let shown = file
        .strip_prefix(root)
        .map_or_else(|_| file.display().to_string(), slashes);
    let pom = Node::read(&*pom::read(file, &shown)?, &shown.into());
    tags::check(&pom)?;
    Ok(pom)
}

/// A POM and its ancestors, as far as `<relativePath>` or the modules read so far lead to them.
fn local_lineage(file: &Path, root: &Path, known: &[Module]) -> Result<Vec<Node>> {
    let (mut lineage, mut file) = (vec![read_pom(file, root)?], file.to_owned());
    while let Some(parent) = lineage.last().and_then(|child| child.find("parent")) {
        if lineage.len() > MAX_ANCESTRY {
            bail!("{}: the parents form a cycle", parent.origin);
        }
        let relative = parent.find("relativePath").map_or("..", |path| &path.text);
        let beside = Some(file.with_file_name(relative)).filter(|_| !relative.is_empty());
        let is_named =
            |module: &&Module| Some(module.id.module.name()) == parent.text_at("artifactId");
        let in_build = known
            .iter()
            .filter(is_named)
            .map(|module| module.model.base().to_owned());
        let candidates = beside.into_iter().chain(in_build);
        let mut found = None;
        for candidate in candidates.filter_map(|path| pom_in(&path).canonicalize().ok()) {
            let pom = read_pom(&candidate, root)?;
            if is_parent(&pom, parent) {
                found = Some((pom, candidate));
                break;
            }
        }
        let Some((pom, candidate)) = found else { break };
        lineage.push(pom);
        file = candidate;
    }
    Ok(lineage)
}

/// Whether a POM is the one that a `<parent>` names. A version with a reference or a range may be.
fn is_parent(pom: &Node, parent: &Node) -> bool {
    let agree = |part| {
        let own = pom
            .text_at(part)
            .or_else(|| pom.find("parent")?.text_at(part));
        let is_plain = |text: &&str| !text.contains(['$', '[', '(']);
        let both = own
            .filter(is_plain)
            .zip(parent.text_at(part).filter(is_plain));
        both.is_none_or(|(own, wanted)| own == wanted)
    };
    pom.text_at("artifactId") == parent.text_at("artifactId")
        && agree("groupId")
        && agree("version")
}
