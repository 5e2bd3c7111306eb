//! Provides each class path's artifacts. Its task is planned only if there is something to resolve.

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{API_JAR, JAR, LIBRARY_SOURCES, LOCAL_LIBRARIES, Purpose, Usage};

use crate::arrange::classified_jars;
use crate::declared::{local_entries, stands_for};
use crate::definition::{Definition, Definitions};
use crate::fixtures::Reached;
use crate::library_sources;
use crate::notation::Entry;
use crate::projects::MAVEN_RULED;
use crate::repositories::Access;
use crate::resolve::{self, Resolved};
use crate::rules::Resolution;
use crate::substitution::replaced;

type Paths = Provider<Vec<PathBuf>>;

/// The project's folder, if it declares more than plain projects. Collecting these tells that a class
/// path has nothing to resolve, at far less cost than describing every project on it.
const LIBRARY_USERS: Artifact<Dir, Multiple> = Artifact::new("library-users");

pub fn configure(
    project: &Project,
    definitions: &Definitions,
    access: &Provider<Access>,
) -> Result<()> {
    let doc = "The local jars and AARs that the project itself names for running.";
    project.add_artifact(LOCAL_LIBRARIES.define(doc))?;
    let doc = "The project's folder, if it declares any library.";
    project.add_artifact(LIBRARY_USERS.define(doc).allow_only([]))?;
    let doc = "The project's folder, if it follows Maven's rules.";
    project.add_artifact(MAVEN_RULED.define(doc).allow_only([]))?;
    let doc = "The libraries of the code and the tests, each with its source jar.";
    project.add_artifact(LIBRARY_SOURCES.define(doc).allow_only([]))?;
    let (definitions, access) = (definitions.clone(), access.clone());
    project.on_variants(move |variant| {
        let (project, declared) = (variant.project(), variant.project().dependencies()?);
        if !(declared.iter()).all(|each| Entry::is_plain_project(&each.notation)) {
            (variant.artifacts()).provide(LIBRARY_USERS, vec![project.dir().to_owned()])?;
        }
        if Resolution::of(project).is_maven()? {
            (variant.artifacts()).provide(MAVEN_RULED, vec![project.dir().to_owned()])?;
        }
        let mut for_code = Vec::new();
        for definition in definitions.all() {
            let resolved = resolve::register(variant, definition, &access)?;
            let libraries = provide(variant, definition, resolved)?;
            for_code.extend(library_sources::is_for_code(variant, definition).then_some(libraries));
        }
        library_sources::register(variant, &definitions, &access, for_code)
    })
}

/// Gives the libraries as they were resolved.
fn provide(
    variant: &Variant,
    definition: &Definition,
    resolved: Provider<Resolved>,
) -> Result<Paths> {
    let (artifacts, key) = (variant.artifacts(), definition.key);
    let needed = needs_resolving(variant, definition);
    let files = resolved.map(|resolved| Ok(resolved.files));
    let libraries = needed.flat_map(move |needed| {
        Ok(match needed {
            true => files.clone(),
            false => Provider::of(Vec::<PathBuf>::new()),
        })
    });
    if key == Usage::Runtime.class_path() {
        provide_local(variant, libraries.clone())?;
    }
    let with_jars = |jar, libraries: Paths| {
        let resolved = resolved.clone();
        let (variant, definition) = (variant.clone(), definition.clone());
        needed.flat_map(move |needed| {
            let jars = |scope| artifacts.collect(jar, scope).allow_absent();
            if !needed {
                return Ok(jars(definition.scope()).plus(&libraries));
            }
            let Reached { nodes, scope } = definition.reach(&variant)?;
            let parts = (jars(scope).and(&classified_jars(&variant, &nodes))).and(&libraries);
            Ok(
                resolved.zip(&parts, |resolved, ((jars, classified), libraries)| {
                    Ok(resolved.order.arrange(jars, classified, libraries))
                }),
            )
        })
    };
    let final_libraries = artifacts.get_all(key.libraries_artifact());
    let mut jar = JAR;
    if definition.purpose == Purpose::Compile {
        let libraries = if definition.libraries_only {
            &final_libraries
        } else {
            &libraries
        };
        artifacts.provide(
            key.whole_files_artifact(),
            with_jars(JAR, libraries.clone()),
        )?;
        jar = API_JAR;
    }
    let (listed, files) = match definition.libraries_only {
        true => (libraries.clone(), with_jars(jar, final_libraries)),
        false => (with_jars(jar, libraries.clone()), final_libraries),
    };
    artifacts.provide(key.libraries_artifact(), listed)?;
    artifacts.provide(key.files_artifact(), files)?;
    Ok(libraries)
}

/// Whether the class path has more than plain projects. By Maven's rules, those need scopes too.
fn needs_resolving(variant: &Variant, definition: &Definition) -> Provider<bool> {
    let graph = variant.dependency_graph(definition.scope());
    let users = (variant.artifacts()).collect(LIBRARY_USERS, definition.scope().with_own());
    let (definition, replaced) = (definition.clone(), replaced(variant));
    users.map(move |users| {
        if !definition.default_entries()?.is_empty() {
            return Ok(true);
        }
        // A library may have taken a project's place.
        let projects = if users.is_empty() && !definition.by_maven && replaced.get()?.is_empty() {
            Vec::new()
        } else {
            graph.get()?
        };
        let mut entries = projects.iter().flat_map(|node| &node.dependencies);
        Ok(entries.any(|each| definition.by_maven || !Entry::is_plain_project(&each.notation)))
    })
}

/// Going by way of the resolved libraries waits for any task that makes one of the files.
fn provide_local(variant: &Variant, libraries: Paths) -> Result<()> {
    let graph = variant.dependency_graph(Usage::Runtime.scope());
    let local = graph.flat_map(move |projects| {
        let entries: Vec<_> = projects.iter().take(1).flat_map(local_entries).collect();
        if entries.is_empty() {
            return Ok(Provider::of(Vec::<PathBuf>::new()));
        }
        Ok(libraries.map(move |mut files| {
            files.retain(|file| entries.iter().any(|entry| stands_for(entry, file)));
            Ok(files)
        }))
    });
    variant.artifacts().provide(LOCAL_LIBRARIES, local)
}
