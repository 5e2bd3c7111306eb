//! Makes the model of the projects' facts: tells whose each entry of a class path is, and names
//! the modules.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{LibrarySources, SourcesJar};

use crate::facts::{CompilationFacts, ProjectFacts};
use crate::model::{Android, Compilation, Dependency, Jdk, Module, Scope, Target};

/// The project and the compilation that a jar or a folder stands for.
struct Owners<'a> {
    by_output: HashMap<&'a Path, (&'a str, &'a str)>,
    by_build_dir: HashMap<&'a Path, &'a str>,
}

/// A project's libraries, by their files.
type Libraries = BTreeMap<PathBuf, SourcesJar>;

pub fn model(projects: Vec<ProjectFacts>) -> Result<Vec<Module>> {
    let mut owners = Owners {
        by_output: HashMap::new(),
        by_build_dir: HashMap::new(),
    };
    for project in &projects {
        for compilation in &project.compilations {
            let owner = (project.path.as_str(), compilation.name.as_str());
            let outputs = compilation.outputs.iter();
            (owners.by_output).extend(outputs.map(|path| (path.as_path(), owner)));
            (owners.by_build_dir).insert(&project.build_dir, &project.path);
        }
    }
    let each = projects.iter().zip(names(&projects));
    each.map(|(project, name)| module(project, name, &owners))
        .collect()
}

/// A project's own name if no other has it, and else the parts of its path.
fn names(projects: &[ProjectFacts]) -> Vec<String> {
    let mut counts = HashMap::<String, usize>::new();
    for project in projects {
        *counts.entry(project.name.to_lowercase()).or_default() += 1;
    }
    let mut taken = HashSet::new();
    let name = |project: &ProjectFacts| {
        let is_shared = counts[&project.name.to_lowercase()] > 1 && project.path != ":";
        let name = match is_shared {
            true => project.path.trim_matches(':').replace(':', "."),
            false => project.name.clone(),
        };
        let is_plain = |c: char| c.is_alphanumeric() || matches!(c, '.' | '-' | '_');
        unique(&name.replace(|c| !is_plain(c), "_"), &mut taken)
    };
    projects.iter().map(name).collect()
}

/// `name`, with a number if it is among those `taken`. Some file systems ignore case.
pub fn unique(name: &str, taken: &mut HashSet<String>) -> String {
    let mut candidate = name.to_owned();
    for number in 2.. {
        if taken.insert(candidate.to_lowercase()) {
            break;
        }
        candidate = format!("{name}-{number}");
    }
    candidate
}

fn module(project: &ProjectFacts, name: String, owners: &Owners<'_>) -> Result<Module> {
    let listed = project.libraries.as_deref().filter(|file| file.is_file());
    let listed = listed.map(LibrarySources::read).transpose()?;
    let listed = listed.into_iter().flat_map(|it| it.libraries);
    let libraries = Libraries::from_iter(listed.map(|it| (it.file.clone(), it)));
    let compilation = |facts: &CompilationFacts| Compilation {
        name: facts.name.clone(),
        test: facts.name != "main",
        roots: facts.roots.clone(),
        dependencies: dependencies(project, facts, owners, &libraries),
        early_classes: facts.early_classes.clone(),
        java: facts.java.clone(),
        kotlin: facts.kotlin.clone(),
    };
    let jdk = (project.jdk.as_deref()).map(tenon_plugin_jvm::Jdk::of_release_file);
    let mut entries = (project.compilations.iter()).flat_map(|it| &it.compile_classpath);
    let platform = entries.find(|entry| entry.ends_with("android.jar"));
    Ok(Module {
        path: project.path.clone(),
        name,
        dir: project.dir.clone(),
        build_dir: project.build_dir.clone(),
        variant: project.variant.clone(),
        jdk: jdk.transpose()?.map(|jdk| Jdk {
            home: jdk.home().to_owned(),
            version: jdk.feature(),
        }),
        android: (project.android_namespace.clone()).map(|namespace| Android {
            namespace,
            platform: platform.cloned(),
        }),
        run_task: project.run_task.clone(),
        compilations: project.compilations.iter().map(compilation).collect(),
    })
}

fn dependencies(
    project: &ProjectFacts,
    facts: &CompilationFacts,
    owners: &Owners<'_>,
    libraries: &Libraries,
) -> Vec<Dependency> {
    let target = |entry: &PathBuf| {
        let is_listed = libraries.contains_key(entry);
        let owner = owners.of(entry, &project.path).filter(|_| !is_listed);
        owner.unwrap_or_else(|| library(entry, libraries))
    };
    // Such a folder of the project's own holds its classes for a newer JVM.
    let is_other_release = |entry: &&PathBuf| {
        entry.starts_with(&project.build_dir)
            && entry.extension().is_none()
            && !owners.by_output.contains_key(entry.as_path())
            && !facts.compile_classpath.contains(entry)
    };
    let compile = Vec::from_iter(facts.compile_classpath.iter().map(target));
    let runtime = (facts.runtime_classpath.iter()).filter(|it| !is_other_release(it));
    let runtime = Vec::from_iter(runtime.map(target));

    let (running, mut seen) = (HashSet::<_>::from_iter(&runtime), HashSet::new());
    let scoped = compile.iter().map(|it| match running.contains(it) {
        true => (it, Scope::Compile),
        false => (it, Scope::CompileOnly),
    });
    let all = scoped.chain(runtime.iter().map(|it| (it, Scope::RuntimeOnly)));
    let dependency = |(target, scope): (&Target, _)| Dependency {
        target: target.clone(),
        scope,
    };
    all.filter(|(it, _)| seen.insert(*it))
        .map(dependency)
        .collect()
}

impl Owners<'_> {
    /// What lies in another project's build folder is that project's, even if it is of another variant.
    fn of(&self, entry: &Path, asking: &str) -> Option<Target> {
        let nearest = || entry.ancestors().find_map(|it| self.by_build_dir.get(it));
        let other = || Some((*nearest().filter(|path| **path != asking)?, "main"));
        let (project, compilation) = self.by_output.get(entry).copied().or_else(other)?;
        Some(Target::Project {
            project: project.to_owned(),
            compilation: compilation.to_owned(),
        })
    }
}

fn library(entry: &Path, libraries: &Libraries) -> Target {
    // An AAR's classes are unpacked into a folder that has its name.
    let folder = entry.parent().and_then(Path::file_name);
    let is_unpacked = |it: &&SourcesJar| it.file.file_name() == folder;
    let listed = (libraries.get(entry)).or_else(|| libraries.values().find(is_unpacked));
    Target::Library {
        file: entry.to_owned(),
        module: listed.and_then(|it| it.module.clone()),
        sources: listed.and_then(|it| it.sources.clone()),
    }
}
