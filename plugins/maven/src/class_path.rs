//! One class path of one variant as plain data, and the request to the resolver that it makes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tenon_jvm_keys::Usage;
use tenon_maven_resolver::{
    self as resolver, Consumer, Declared, Dependency, Environment, Graph, Lock, Request, Resolver,
};
use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{ProjectNode, Value};

use crate::declared::{declarations, local_inputs};
use crate::notation::{Catalogs, Entry};
use crate::repositories::is_android;
use crate::substitution::{StandIns, stand_ins, substitutions};

const LOCK_FILE: &str = "tenon.lock";

/// Where tests have the first module, they get the same version of the second, as they do in Maven.
const JUNIT_COMPANIONS: [(&str, &str); 2] = [
    (
        "org.junit.jupiter:junit-jupiter-api",
        "org.junit.jupiter:junit-jupiter-engine",
    ),
    (
        "org.junit.platform:junit-platform-engine",
        "org.junit.platform:junit-platform-launcher",
    ),
];

/// Rules for all of a project's class paths.
#[derive(Extension)]
pub struct Resolution {
    /// Versions that beat every request, as `group:name:version` or a catalog's alias.
    force: Property<Vec<String>>,
    /// Modules to leave out everywhere, as `group:name`, `group:*` or `*:name`.
    exclude: Property<Vec<String>>,
    /// The path of the project to use in place of a `group:name`.
    pub substitute: Property<StandIns>,
    /// How long a server's list of versions, or its latest snapshot, is trusted.
    #[default("24h")]
    pub max_age: Property<String>,
}

#[derive(Data)]
pub struct ClassPath {
    pub variant: String,
    /// Such as `test-runtime`.
    pub usage: String,
    /// The asking project, then those that it reaches.
    projects: Vec<ProjectNode>,
    android: bool,
    java_release: Option<u32>,
    /// Each with its fallbacks after it.
    build_types: Vec<String>,
    flavors: Vec<(String, Vec<String>)>,
    force: Vec<String>,
    exclude: Vec<String>,
    pub stand_ins: StandIns,
}

#[derive(Data)]
enum Flavors {
    One(String),
    Several(Vec<String>),
}

pub fn usage_name(usage: Usage) -> &'static str {
    usage.libraries().name().trim_end_matches("-libraries")
}

pub fn lock_file(project_dir: &Path) -> PathBuf {
    project_dir.join(LOCK_FILE)
}

pub fn read_lock(project_dir: &Path) -> Result<Option<Lock>> {
    let file = lock_file(project_dir);
    Ok(file.exists().then(|| Lock::read(&file)).transpose()?)
}

/// The Java release that a project's classes are made for, if it names one.
pub fn java_release(project: &Project) -> Result<Option<u32>> {
    project.setting("java.release").get_optional()
}

/// Whether any of the projects declares something other than a project.
pub fn has_libraries(projects: &[ProjectNode]) -> bool {
    projects
        .iter()
        .flat_map(|node| &node.dependencies)
        .any(|each| each.project.is_none())
}

impl ClassPath {
    pub fn of(variant: &Variant, usage: Usage, rules: &Resolution) -> Result<Self> {
        let (project, dsl) = (variant.project(), variant.project().dsl());
        let with_fallbacks = |level: tenon_plugin_api::Level| -> Result<Vec<String>> {
            Ok([
                vec![level.name().to_owned()],
                level.matching_fallbacks().get()?,
            ]
            .concat())
        };
        let mut flavors = Vec::new();
        for (dimension, flavor) in variant.flavors() {
            flavors.push((dimension.clone(), with_fallbacks(dsl.flavor(flavor))?));
        }
        let strategies = variant.setting::<BTreeMap<String, Flavors>>("missing-dimension-strategy");
        for (dimension, choice) in strategies.get()? {
            flavors.push(match choice {
                Flavors::One(flavor) => (dimension, vec![flavor]),
                Flavors::Several(ordered) => (dimension, ordered),
            });
        }
        // Processors run in the compiler, whatever the classes are for.
        let is_tool = matches!(usage, Usage::Processor | Usage::TestProcessor);
        let build_types = variant
            .build_type()
            .map(|name| with_fallbacks(dsl.build_type(name)));
        let class_path = Self {
            variant: variant.name().to_owned(),
            usage: usage_name(usage).to_owned(),
            projects: variant.dependency_graph(usage.scope()).get()?,
            android: !is_tool && is_android(project)?,
            java_release: java_release(project)?.filter(|_| !is_tool),
            build_types: build_types.transpose()?.unwrap_or_default(),
            flavors,
            force: rules.force.get()?,
            exclude: rules.exclude.get()?,
            stand_ins: stand_ins(project, &rules.substitute)?,
        };
        class_path
            .forced()
            .map_err(|cause| rules.force.error(format!("{cause:#}")))?;
        class_path
            .exclusions()
            .map_err(|cause| rules.exclude.error(format!("{cause:#}")))?;
        Ok(class_path)
    }

    /// Unique in its project: `runtime`, or `cnDebug-runtime`.
    pub fn name(&self) -> String {
        if self.build_types.is_empty() {
            self.usage.clone()
        } else {
            format!("{}-{}", self.variant, self.usage)
        }
    }

    /// The local files and folders that it takes jars from.
    pub fn local_inputs(&self) -> Vec<PathBuf> {
        self.projects.iter().flat_map(local_inputs).collect()
    }

    pub fn resolve(
        &self,
        resolver: &Resolver,
        catalogs: &mut Catalogs,
        lock: Option<&Lock>,
    ) -> Result<Graph> {
        let mut request = self.request(catalogs, lock)?;
        let mut graph = resolver.resolve(&request)?;
        if self.usage != usage_name(Usage::TestRuntime) {
            return Ok(graph);
        }
        for (present, needed) in JUNIT_COMPANIONS {
            let version = |module: &str| {
                let found = graph
                    .modules()
                    .into_iter()
                    .find(|id| id.module.to_string() == module);
                found.map(|id| id.version.clone())
            };
            if let (Some(version), None) = (version(present), version(needed)) {
                let mut companion: Dependency = format!("{needed}:{version}").parse()?;
                companion.reason = Some(format!("tests that use {present} cannot run without it"));
                request.declared.push(companion.into());
                graph = resolver.resolve(&request)?;
            }
        }
        Ok(graph)
    }

    fn request(&self, catalogs: &mut Catalogs, lock: Option<&Lock>) -> Result<Request> {
        let (own, others) = self
            .projects
            .split_first()
            .context("the host named no project")?;
        let substitutions = substitutions(others, &self.stand_ins);
        let mut declared = declarations(own, &substitutions, catalogs)?;
        for entry in self.forced()? {
            if let Entry::Modules(modules) = entry {
                declared.extend(
                    modules
                        .expand(&own.root_dir, catalogs)?
                        .into_iter()
                        .map(Declared::from),
                );
            }
        }
        let mut projects = BTreeMap::new();
        for node in others {
            projects.insert(
                node.path.clone(),
                declarations(node, &substitutions, catalogs)?,
            );
        }
        Ok(Request {
            root: own.path.clone(),
            declared,
            projects,
            consumer: self.consumer(),
            exclusions: self.exclusions()?,
            substitutions,
            locked: lock
                .map(|lock| lock.versions(&self.name()))
                .unwrap_or_default(),
        })
    }

    fn consumer(&self) -> Consumer {
        Consumer {
            usage: if self.usage.ends_with("compile") {
                resolver::Usage::Compile
            } else {
                resolver::Usage::Runtime
            },
            environment: if self.android {
                Environment::Android
            } else {
                Environment::Jvm
            },
            java_release: self.java_release,
            build_types: self.build_types.clone(),
            flavors: self.flavors.clone(),
        }
    }

    fn forced(&self) -> Result<Vec<Entry>> {
        let entry = |text: &String| {
            ensure!(
                text.matches(':').count() != 1,
                "`{text}` needs the version to force"
            );
            Entry::parse(&Value::Map(vec![
                ("constraint".into(), text.as_str().into()),
                ("force".into(), Value::Bool(true)),
            ]))
        };
        self.force.iter().map(entry).collect()
    }

    fn exclusions(&self) -> Result<Vec<resolver::Exclusion>> {
        self.exclude
            .iter()
            .map(|pattern| Ok(pattern.parse()?))
            .collect()
    }
}
