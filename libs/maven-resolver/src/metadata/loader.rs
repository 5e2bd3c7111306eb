//! Finds components, their versions and their files in a list of repositories.
//!
//! The first repository that has a component's POM supplies all of its files. A repository that
//! fails, rather than lacks a file, stops the search: going on would make the result depend on
//! which servers happen to be up.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::effective_pom::{self, EffectivePom, MAX_ANCESTRY, PomDependency};
use super::{
    Component, Descriptor, Home, Machine, Variant, VariantFile, gradle_module, pom_variants,
};
use crate::memo::Memo;
use crate::repository::{Freshness, INDEX_FILE, ModuleIndex};
use crate::xml::{self, Element};
use crate::{Client, Coordinates, Error, ModuleId, Repository, Result, Selector, Version};

#[derive(Clone)]
pub(super) struct FoundPom {
    root: Arc<Element>,
    pub(super) home: Home,
    pub(super) address: String,
    has_module_file: bool,
}

pub(crate) struct Loader<'a> {
    pub(crate) client: &'a Client<'a>,
    repositories: Vec<Arc<Repository>>,
    /// Decides which profiles are active. Without one, Gradle's rule does.
    pub(crate) machine: Option<Arc<Machine>>,
    pub(super) descriptors: Memo<Coordinates, Arc<Descriptor>>,
    components: Memo<Coordinates, Arc<Component>>,
    poms: Memo<Coordinates, FoundPom>,
    boms: Memo<Coordinates, Arc<[PomDependency]>>,
    versions: Memo<(ModuleId, bool), Arc<BTreeSet<Version>>>,
}

impl<'a> Loader<'a> {
    pub(crate) fn new(client: &'a Client<'a>, repositories: Vec<Repository>) -> Self {
        Self {
            client,
            repositories: repositories.into_iter().map(Arc::new).collect(),
            machine: None,
            descriptors: Memo::new(),
            components: Memo::new(),
            poms: Memo::new(),
            boms: Memo::new(),
            versions: Memo::new(),
        }
    }

    pub(crate) fn component(&self, id: &Coordinates) -> Result<Arc<Component>> {
        self.components.get(id, || {
            let found = self.pom(id)?;
            let (home, named) = (found.home.clone(), &found.home.folder_of);
            let module_path = home.path_of(&named.file_name(None, "module"))?;
            // Mirrors sometimes hold the POM without the module file that it points to.
            let variants = if found.has_module_file
                && let Some(variants) = self.client.read(
                    &home.repository,
                    &module_path,
                    home.freshness(false),
                    gradle_module::parse,
                )? {
                variants
            } else {
                if found.has_module_file
                    && self.client.cannot_ask_for(&home.repository, &module_path)
                {
                    self.client.warn(&format!(
                        "the module file of {id} was never downloaded, so its POM stands in, which \
                         may give other files; run without --offline"
                    ));
                }
                self.pom_variants(id, &found)?
            };
            Ok(Arc::new(Component {
                id: id.clone(),
                home,
                variants,
            }))
        })
    }

    fn pom_variants(&self, id: &Coordinates, found: &FoundPom) -> Result<Vec<Variant>> {
        let (named, locate) = (&found.home.folder_of, |cause| {
            Error::at(&found.address, cause)
        });
        let (pom, management) = self.effective(found, &[id])?;
        let moved = pom_variants::relocation(named, &pom).map_err(locate)?;
        let own = moved.as_ref().filter(|target| target.module == id.module);
        let Some(version) = own.and_then(|target| target.version.required()?.exact()) else {
            return pom_variants::derive(named, &pom, &management).map_err(locate);
        };
        // A graph has one version of a module, so this move cannot be followed. As in Gradle, the
        // component gets its successor's dependencies and no file.
        let successor = id.module.at(version);
        self.client.warn(&format!(
            "{id} has moved to version {version} and has no jar; to get one, force that version"
        ));
        let (pom, management) = self.effective(&self.pom(&successor)?, &[&successor])?;
        let mut variants = pom_variants::derive(&successor, &pom, &management).map_err(locate)?;
        variants
            .iter_mut()
            .for_each(|variant| variant.files.clear());
        Ok(variants)
    }

    /// The highest version in any repository that passes a test. `wanted` words the test.
    pub(crate) fn highest(
        &self,
        module: &ModuleId,
        wanted: &str,
        accepts: impl Fn(&Version) -> bool,
    ) -> Result<Version> {
        let listed = self.listed(module, wanted, &accepts)?;
        let highest = listed.iter().rfind(|version| accepts(version)).cloned();
        highest.ok_or_else(|| Error::Unresolvable(format!("{module} has no version {wanted}")))
    }

    /// The versions in all repositories, of which at least one passes the test.
    pub(crate) fn listed(
        &self,
        module: &ModuleId,
        wanted: &str,
        accepts: impl Fn(&Version) -> bool,
    ) -> Result<Arc<BTreeSet<Version>>> {
        let mut listed: Arc<BTreeSet<Version>> = Arc::default();
        for insist in [false, true] {
            listed = self
                .versions
                .get(&(module.clone(), insist), || self.list(module, insist))?;
            if listed.iter().any(&accepts) {
                return Ok(listed);
            }
        }
        let newest: Vec<_> = listed.iter().rev().take(8).map(Version::as_str).collect();
        let mut what = format!("a version of {module} that matches {wanted}");
        if !newest.is_empty() {
            what += &format!(" (the highest are {})", newest.join(", "));
        }
        let path = format!("{}/{INDEX_FILE}", module.folder());
        let tried = self
            .holders(module)
            .map(|each| self.client.describe_miss(each, &path));
        Err(Error::NotFound {
            what,
            tried: tried.collect(),
        })
    }

    /// The versions of a module in all repositories, as last listed.
    pub(crate) fn known_versions(&self, module: &ModuleId) -> Result<Arc<BTreeSet<Version>>> {
        self.versions
            .get(&(module.clone(), false), || self.list(module, false))
    }

    /// The local path of one of a component's files; `None` only if the file is optional.
    pub(crate) fn file(
        &self,
        component: &Component,
        file: &VariantFile,
    ) -> Result<Option<PathBuf>> {
        let home = &component.home;
        let paths = file
            .candidates
            .iter()
            .map(|name| home.path_of(name))
            .collect::<Result<Vec<_>>>()?;
        for insist in [false, true] {
            for path in &paths {
                if let Some(found) =
                    self.client
                        .fetch(&home.repository, path, home.freshness(insist))?
                {
                    return Ok(Some(found));
                }
            }
            if file.optional {
                return Ok(None);
            }
        }
        Err(Error::NotFound {
            what: format!("{} of {}", file.candidates.join(" or "), component.id),
            tried: paths
                .iter()
                .map(|path| self.client.describe_miss(&home.repository, path))
                .collect(),
        })
    }

    fn holders(&self, module: &ModuleId) -> impl Iterator<Item = &Arc<Repository>> {
        self.repositories
            .iter()
            .filter(|repository| repository.may_hold(module.group()))
    }

    fn list(&self, module: &ModuleId, insist: bool) -> Result<Arc<BTreeSet<Version>>> {
        let freshness = if insist {
            Freshness::Current
        } else {
            Freshness::Changing
        };
        let mut versions = BTreeSet::new();
        for repository in self.holders(module) {
            versions
                .extend(ModuleIndex::fetch(self.client, repository, module, freshness)?.versions);
        }
        Ok(Arc::new(versions))
    }

    pub(super) fn pom(&self, id: &Coordinates) -> Result<FoundPom> {
        self.poms.get(id, || {
            let mut tried = Vec::new();
            // A remembered absence saves requests, but must not be why a build fails.
            for insist in [false, true] {
                tried.clear();
                for repository in self.holders(&id.module) {
                    let home = Home::of(self.client, repository, id, insist)?;
                    let path = home.path_of(&home.folder_of.file_name(None, "pom"))?;
                    let freshness = home.freshness(insist);
                    let parse = |bytes: &[u8], address: &str| {
                        Ok(FoundPom {
                            root: effective_pom::parse(bytes, address)?,
                            home,
                            address: address.to_owned(),
                            has_module_file: gradle_module::is_announced(&xml::decode(bytes)),
                        })
                    };
                    match self.client.read(repository, &path, freshness, parse)? {
                        Some(found) if self.lacks_its_jar(&found)? => {
                            tried.push(format!("{} (without its jar)", found.address));
                        }
                        Some(found) => return Ok(found),
                        None => tried.push(self.client.describe_miss(repository, &path)),
                    }
                }
            }
            Err(Error::NotFound {
                what: id.to_string(),
                tried,
            })
        })
    }

    /// Maven keeps the POMs of versions that lost a conflict, and never fetches their jars.
    fn lacks_its_jar(&self, found: &FoundPom) -> Result<bool> {
        let (home, packaging) = (
            &found.home,
            found.root.text_at("packaging").unwrap_or("jar"),
        );
        let has_moved = found
            .root
            .find("distributionManagement/relocation")
            .is_some();
        if !home.repository.is_maven_local || packaging == "pom" || has_moved {
            return Ok(false);
        }
        for extension in ["jar", packaging] {
            if let Ok(path) = home.path_of(&home.folder_of.file_name(None, extension))
                && (self
                    .client
                    .fetch(&home.repository, &path, Freshness::Current)?)
                .is_some()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A POM with its ancestors and all of its dependency management. `importers` ends with the POM.
    pub(super) fn effective(
        &self,
        found: &FoundPom,
        importers: &[&Coordinates],
    ) -> Result<(EffectivePom, Vec<PomDependency>)> {
        let pom = EffectivePom::on(self.machine.clone(), self.with_ancestors(found)?);
        let management = effective_pom::follow_imports(pom.declared_management(), |reference| {
            self.bom(reference, importers)
                .map_err(|cause| needed_by(cause, "imported by", found))
        })?;
        Ok((pom, management))
    }

    /// All that an imported POM manages.
    pub(crate) fn bom(
        &self,
        reference: &PomDependency,
        importers: &[&Coordinates],
    ) -> Result<Arc<[PomDependency]>> {
        self.managed_by(&self.referenced(reference)?, importers)
    }

    pub(crate) fn managed_by(
        &self,
        id: &Coordinates,
        importers: &[&Coordinates],
    ) -> Result<Arc<[PomDependency]>> {
        if importers.contains(&id) || importers.len() > MAX_ANCESTRY {
            return Err(endless("imports"));
        }
        self.boms.get(id, || {
            let importers = [importers, &[id]].concat();
            Ok(self.effective(&self.pom(id)?, &importers)?.1.into())
        })
    }

    /// The POM that a `<parent>` names, and its own ancestors.
    pub(crate) fn lineage(&self, parent: &PomDependency) -> Result<Vec<Arc<Element>>> {
        self.with_ancestors(&self.pom(&self.referenced(parent)?)?)
    }

    pub(super) fn with_ancestors(&self, found: &FoundPom) -> Result<Vec<Arc<Element>>> {
        let mut lineage = vec![found.root.clone()];
        while let Some(child) = lineage.last()
            && let Some(parent) = child.find("parent")
        {
            if lineage.len() > MAX_ANCESTRY {
                return Err(Error::at(&found.address, endless("parents")));
            }
            let reference = EffectivePom::new(vec![child.clone()]).read_dependency(parent);
            let parent = self.referenced(&reference).and_then(|id| self.pom(&id));
            lineage.push(
                parent
                    .map_err(|cause| needed_by(cause, "a parent of", found))?
                    .root,
            );
        }
        Ok(lineage)
    }

    /// The component that a `<parent>` or an import stands for.
    fn referenced(&self, reference: &PomDependency) -> Result<Coordinates> {
        let module = ModuleId::new(&reference.group, &reference.name)?;
        self.matching(
            &module,
            &reference.version.as_deref().unwrap_or("").parse()?,
        )
    }

    /// The highest version that a selector allows.
    pub(crate) fn matching(&self, module: &ModuleId, selector: &Selector) -> Result<Coordinates> {
        Ok(module.at(&match selector.exact() {
            Some(version) => version.clone(),
            None => self.highest(module, &selector.to_string(), |each| selector.accepts(each))?,
        }))
    }
}

fn endless(what: &str) -> Error {
    Error::Unresolvable(format!(
        "its {what} form a cycle, or a chain of more than {MAX_ANCESTRY}"
    ))
}

fn needed_by(cause: Error, relation: &str, pom: &FoundPom) -> Error {
    match cause {
        Error::NotFound { what, tried } => Error::NotFound {
            what: format!("{what}, {relation} {}", pom.home.folder_of),
            tried,
        },
        Error::Unresolvable(problem) => Error::at(&pom.address, problem),
        other => other,
    }
}
