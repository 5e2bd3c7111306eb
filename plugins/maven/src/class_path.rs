//! One class path of one variant as plain data, which is the input of the task that resolves it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{Level, Value};
use tenon_plugin_jvm::Purpose;
use tenon_plugin_jvm::android::is_android;

use crate::declared::local_inputs;
use crate::definition::Definition;
use crate::java;
use crate::notation::Entry;
use crate::projects::Projects;
use crate::rules::{self, Resolution};
use crate::substitution::VariantChanges;

#[derive(Data)]
pub struct ClassPath {
    pub variant: String,
    /// Such as `test-runtime`.
    pub usage: String,
    pub purpose: Purpose,
    pub tests: bool,
    pub is_locked: bool,
    /// The keys of `[dependencies]` that feed it.
    pub buckets: Vec<String>,
    pub projects: Projects,
    /// By Maven's rules: the projects that have a say in versions, but whose jars are not at hand.
    pub bystanders: Vec<String>,
    /// The default entries that the project does not replace, each with its bucket.
    pub defaults: Vec<(String, Value)>,
    pub android: bool,
    /// The Java release that its libraries must run on.
    pub java_release: Option<u32>,
    /// By Maven's rules: the JDK's version, on which a POM's profiles may depend.
    pub jdk_version: Option<String>,
    /// Each with its fallbacks after it.
    pub build_types: Vec<String>,
    pub flavors: Vec<(String, Vec<String>)>,
    pub force: Vec<String>,
    pub exclude: Vec<String>,
    pub changes: VariantChanges,
}

#[derive(Data)]
enum Flavors {
    One(String),
    Several(Vec<String>),
}

impl ClassPath {
    pub fn of(variant: &Variant, definition: &Definition) -> Result<Self> {
        let (project, block) = (variant.project(), Resolution::of(variant.project()));
        let (force, exclude) = (block.force.get()?, block.exclude.get()?);
        rules::forced(&force).map_err(|cause| block.force.error(format!("{cause:#}")))?;
        rules::exclusions(&exclude).map_err(|cause| block.exclude.error(format!("{cause:#}")))?;

        let mut projects = Projects::reached(variant, definition.reach_further(variant)?)?;
        let mut defaults = definition.default_entries()?;
        for own in std::mem::take(&mut projects.own.dependencies) {
            let entry = Entry::parse(&own.notation)?;
            defaults.retain(|(bucket, _)| *bucket != own.bucket || !entry.brings_files());
            // A file has no say in versions, and one for tests may not have been made yet.
            if definition.buckets.contains(&own.bucket) || !matches!(entry, Entry::Local(_)) {
                projects.own.dependencies.push(own);
            }
        }
        let mut bystanders = Vec::new();
        if definition.by_maven {
            let at_hand = definition.reach(variant)?.nodes;
            bystanders.extend(projects.others.iter().map(|node| node.path.clone()));
            bystanders.retain(|path| at_hand.iter().all(|node| node.path != *path));
        }

        // Tools run on the build's JVM, whatever the classes are for.
        let is_tool = definition.purpose == Purpose::Tool;
        let android = !is_tool && is_android(project)?;
        let java_release = match (is_tool, java::named_release(project, definition.tests)?) {
            (false, Some(release)) => Some(release),
            _ if android => None,
            _ => java::jdk_release(variant),
        };
        let build_type = variant
            .build_type()
            .map(|name| project.dsl().build_type(name));
        Ok(Self {
            variant: variant.name().to_owned(),
            usage: definition.key.name().to_owned(),
            purpose: definition.purpose,
            tests: definition.tests,
            is_locked: definition.is_locked,
            buckets: definition.buckets.clone(),
            projects,
            bystanders,
            defaults,
            android,
            java_release,
            jdk_version: definition
                .by_maven
                .then(|| java::jdk_version(variant))
                .flatten(),
            build_types: build_type
                .map(with_fallbacks)
                .transpose()?
                .unwrap_or_default(),
            flavors: flavors(variant)?,
            force,
            exclude,
            changes: match is_tool {
                true => VariantChanges::default(),
                false => VariantChanges::of(variant)?,
            },
        })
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
        self.projects.all().flat_map(local_inputs).collect()
    }
}

fn with_fallbacks(level: Level) -> Result<Vec<String>> {
    let own = vec![level.name().to_owned()];
    Ok([own, level.matching_fallbacks().get()?].concat())
}

fn flavors(variant: &Variant) -> Result<Vec<(String, Vec<String>)>> {
    let mut flavors = Vec::new();
    for (dimension, flavor) in variant.flavors() {
        let level = variant.project().dsl().flavor(flavor);
        flavors.push((dimension.clone(), with_fallbacks(level)?));
    }
    let strategies = variant.setting::<BTreeMap<String, Flavors>>("missing-dimension-strategy");
    for (dimension, choice) in strategies.get()? {
        flavors.push(match choice {
            Flavors::One(flavor) => (dimension, vec![flavor]),
            Flavors::Several(ordered) => (dimension, ordered),
        });
    }
    Ok(flavors)
}
