//! The repositories that the POMs name, and the parents and BOMs that come from them.
//!
//! Maven asks each module's own repositories. Tenon's members share the root's, so they are joined.
//! A mirror in `settings.xml` takes the place of those that it stands for.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use anyhow::Result;
use tenon_conversion::{Report, Value};
use tenon_maven_resolver::{Client, Error, Repository, pom};

use crate::pom::{Dependency, Model, Node, Options, slashes};

const CENTRAL: &str = "central";
const CENTRAL_HOSTS: [&str; 2] = ["repo.maven.apache.org/", "repo1.maven.org/"];

pub(crate) struct Repositories<'a> {
    pub(crate) client: &'a Client<'a>,
    options: &'a Options,
    /// The address of Maven Central, or of its mirror.
    central: &'a str,
    listed: Vec<Listed>,
    /// The addresses as they were written. An inherited `${project.basedir}` is meant to be the
    /// folder of the POM that has it, so each counts once.
    seen: HashSet<String>,
    has_own_central: bool,
    needs_snapshots: bool,
    lineages: HashMap<String, Option<Rc<[Node]>>>,
}

struct Listed {
    repository: Repository,
    /// As the project file has it.
    entry: Value,
    has_releases: bool,
}

impl<'a> Repositories<'a> {
    pub(crate) fn new(client: &'a Client<'a>, options: &'a Options, central: &'a str) -> Self {
        Self {
            client,
            options,
            central,
            listed: Vec::new(),
            seen: HashSet::new(),
            has_own_central: false,
            needs_snapshots: false,
            lineages: HashMap::new(),
        }
    }

    pub(crate) fn add_from(&mut self, model: &Model, report: &mut Report) {
        let settings = &self.options.settings;
        let is_overridden = |element: &Node| {
            let mut stronger = settings.repositories.iter();
            stronger.any(|other| other.text_at("id") == element.text_at("id"))
        };
        let own = model.pom.list("repositories").iter();
        for element in (settings.repositories.iter()).chain(own.filter(|it| !is_overridden(it))) {
            let written = element.text_at("url").unwrap_or_default();
            let (id, address) = (element.text_at("id"), model.text(written));
            if !is_central(&address) && self.seen.insert(written.to_owned()) {
                let mirror = settings.mirror(id.unwrap_or_default(), &address);
                let has_releases = element.text_at("releases/enabled") != Some("false");
                let is_added = self.add(mirror.unwrap_or(element), has_releases, model, report);
                self.has_own_central |= is_added && id == Some(CENTRAL);
            }
        }
        // A mirror that Tenon itself has been given wins.
        if !self.has_own_central
            && is_central(self.central)
            && let Some(mirror) = settings.mirror(CENTRAL, self.central)
            && !is_central(&model.text_in(mirror, "url").unwrap_or_default())
        {
            self.has_own_central = self.add(mirror, true, model, report);
        }
    }

    /// Lists a `<repository>` or a `<mirror>`, and says whether its address is usable.
    fn add(
        &mut self,
        element: &Node,
        has_releases: bool,
        model: &Model,
        report: &mut Report,
    ) -> bool {
        let (root, id) = (
            &self.options.root,
            element.text_at("id").unwrap_or_default(),
        );
        let url = model.expand(element.text_at("url").unwrap_or_default());
        let address = url.text();
        let parsed = match url.unknown() {
            Some(name) => Err(format!("`${{{name}}}` has no value")),
            None if address.is_empty() => Err("it has no address".to_owned()),
            None => Repository::parse(&address, root).map_err(|cause| cause.to_string()),
        };
        let mut repository = match parsed {
            Ok(repository) => repository,
            Err(problem) => {
                let what = format!("a repository is left out: {problem}");
                report.lose(&element.origin, what, "Add it to `urls` in [repositories].");
                return false;
            }
        };
        let is_same = |other: &&mut Listed| other.repository.to_string() == repository.to_string();
        if let Some(known) = self.listed.iter_mut().find(is_same) {
            known.has_releases |= has_releases;
            return true;
        }
        if element.name == "mirror" {
            report.mention(
                "Mirrors from settings.xml that are now in [repositories]",
                id,
            );
        }
        let path = address.strip_prefix("file:").map(|it| model.absolute(it));
        let inside = path.as_ref().and_then(|path| path.strip_prefix(root).ok());
        let url = inside.map_or(url.into(), |path| format!("./{}", slashes(path)).into());
        let mut entry = vec![("url", url)];
        match (self.options.login(id), self.options.settings.server(id)) {
            _ if path.is_some() => {}
            (Some(login), _) => {
                repository.credentials = login.credentials;
                entry.extend(login.entries);
            }
            (None, Some(server)) => report.lose(
                &server.origin,
                format!("the repository {id} is asked without this login, which has no name and password"),
                "If it needs one, set `token` for it under `urls` in [repositories].",
            ),
            (None, None) => {}
        }
        self.listed.push(Listed {
            repository,
            entry: Value::with_options(entry),
            has_releases,
        });
        true
    }

    /// Notes a published module that the build needs. Repositories that hold only snapshots, which
    /// many parents name, are left out unless the build needs one.
    pub(crate) fn expect(&mut self, dependency: &Dependency) {
        let version = dependency.version.as_deref().unwrap_or_default();
        self.needs_snapshots |= version.ends_with("-SNAPSHOT");
    }

    fn in_use(&self) -> impl Iterator<Item = &Listed> {
        let all = self.listed.iter();
        all.filter(|each| each.has_releases || self.needs_snapshots)
    }

    /// In the order in which they are asked.
    pub(crate) fn all(&self) -> Result<Vec<Repository>> {
        let mut all = Vec::from_iter(self.in_use().map(|each| each.repository.clone()));
        if !self.has_own_central {
            all.push(Repository::parse(self.central, &self.options.root)?);
        }
        Ok(all)
    }

    /// The value of `urls`. It is empty if Maven Central, the default, is all.
    pub(crate) fn entries(&self) -> Vec<Value> {
        let mut entries = Vec::from_iter(self.in_use().map(|each| each.entry.clone()));
        if !entries.is_empty() && !self.has_own_central {
            entries.push(CENTRAL.into());
        }
        entries
    }

    /// A published POM and its ancestors. One that cannot be had is reported, and gives `None`.
    pub(crate) fn lineage(
        &mut self,
        wanted: &Dependency,
        report: &mut Report,
    ) -> Result<Option<Rc<[Node]>>> {
        let id = wanted.coordinates();
        if let Some(known) = self.lineages.get(&id) {
            return Ok(known.clone());
        }
        self.expect(wanted);
        let lineage = match self.fetch(wanted, self.all()?) {
            Ok(poms) => Some(poms),
            Err(cancelled @ Error::Cancelled) => return Err(cancelled.into()),
            Err(cause) => {
                report.lose(
                    &wanted.origin,
                    format!("the versions and settings of {id} are missing"),
                    format!(
                        "Make it reachable, delete the project files, and convert again: {cause}"
                    ),
                );
                None
            }
        };
        self.lineages.insert(id, lineage.clone());
        Ok(lineage)
    }

    fn fetch(&self, wanted: &Dependency, from: Vec<Repository>) -> Result<Rc<[Node]>, Error> {
        let version = wanted.version.as_deref().unwrap_or_default();
        let poms = pom::lineage(self.client, from, [&wanted.group, &wanted.name, version])?;
        let nodes = poms.iter().map(|it| Node::read(it, &file_name(it).into()));
        Ok(nodes.collect())
    }

    /// What a published module such as one of Maven's plugins depends on, if that can be found out.
    pub(crate) fn dependencies_of(&self, wanted: &Dependency) -> Option<Vec<Dependency>> {
        wanted.version.as_ref()?;
        let model = Model::new(
            &self.fetch(wanted, self.all().ok()?).ok()?,
            None,
            self.options,
        );
        let lists = ["dependencies", "dependencyManagement/dependencies"];
        Some(lists.map(|path| Dependency::list(path, &model)).concat())
    }
}

fn is_central(address: &str) -> bool {
    (CENTRAL_HOSTS.iter()).any(|host| address.contains(&format!("//{host}")))
}

/// The name that a published POM has in a repository.
fn file_name(pom: &pom::Element) -> String {
    let text = |of: &pom::Element, name| {
        let child = of.children.iter().find(|child| child.name == name);
        child.map(|child| child.text.clone())
    };
    let parent = pom.children.iter().find(|child| child.name == "parent");
    let version = text(pom, "version").or_else(|| text(parent?, "version"));
    let [name, version] = [text(pom, "artifactId"), version].map(Option::unwrap_or_default);
    format!("{name}-{version}.pom")
}
