//! What editors need to know of a workspace. `tenon --json ide` prints it, so fields are only added.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use tenon_plugin_api::prelude::*;

/// One project in one of its variants.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Module {
    pub path: String,
    /// What editors call it, which is unique in the workspace and safe as a file name.
    pub name: String,
    pub dir: PathBuf,
    pub build_dir: PathBuf,
    pub variant: String,
    pub jdk: Option<Jdk>,
    pub android: Option<Android>,
    /// The path of the task that starts or installs it.
    pub run_task: Option<String>,
    /// `main` is first. A project that is not for the JVM has none.
    pub compilations: Vec<Compilation>,
}

#[derive(Serialize, Deserialize)]
pub struct Jdk {
    pub home: PathBuf,
    pub version: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Android {
    pub namespace: String,
    pub platform: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Compilation {
    pub name: String,
    pub test: bool,
    pub roots: Vec<Root>,
    /// In the order of the compile class path, followed by what only running needs.
    pub dependencies: Vec<Dependency>,
    /// The folders into which Tenon compiles the other languages, for an editor that knows only Java.
    pub early_classes: Vec<PathBuf>,
    pub java: Java,
    pub kotlin: Option<Kotlin>,
}

/// A folder of sources, which need not exist.
#[derive(Clone, Data, Serialize, Deserialize)]
pub struct Root {
    pub path: PathBuf,
    /// `java`, `resources`, a kind that a plugin has declared, or `sources` in any language.
    pub kind: String,
    pub generated: bool,
    pub include: Vec<String>,
    pub exclude: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Dependency {
    #[serde(flatten)]
    pub target: Target,
    pub scope: Scope,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Target {
    Project {
        project: String,
        compilation: String,
    },
    Library {
        file: PathBuf,
        /// `group:name:version`, if it comes from a repository.
        module: Option<String>,
        sources: Option<PathBuf>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scope {
    Compile,
    CompileOnly,
    RuntimeOnly,
}

#[derive(Clone, Data, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Java {
    pub source: u32,
    pub target: u32,
    pub release: Option<u32>,
    /// Whether it has a `module-info.java`.
    pub modular: bool,
    pub encoding: String,
    pub compiler_args: Vec<String>,
    pub processor_path: Vec<PathBuf>,
    pub class_path_processors: bool,
    pub processor_options: BTreeMap<String, String>,
    /// Where Tenon has the processors write, if there are any. It is among the roots.
    pub processor_output: Option<PathBuf>,
}

#[derive(Clone, Data, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Kotlin {
    pub version: String,
    pub module_name: String,
    pub compiler_args: Vec<String>,
    pub plugin_path: Vec<PathBuf>,
    /// Each as `plugin:ID:KEY=VALUE`.
    pub plugin_options: Vec<String>,
}

/// What a whole module needs of a library or of another module. Editors have one class path for the
/// main code and one for all tests.
pub struct Use {
    /// For another module, its main compilation.
    pub target: Target,
    pub in_main: Option<Scope>,
    pub compiles_tests: bool,
    /// Whether it needs the other module's fixtures or tests too.
    pub with_test_code: bool,
}

impl Root {
    pub const RESOURCES: &str = "resources";

    pub fn is_resources(&self) -> bool {
        self.kind == Self::RESOURCES
    }
}

impl Target {
    /// The same for all copies of a library. Each compilation may have an AAR unpacked for itself.
    fn identity(&self) -> Target {
        let mut identity = self.clone();
        if let Target::Library {
            file,
            module: Some(_),
            ..
        } = &mut identity
        {
            *file = file.file_name().unwrap_or_default().into();
        }
        identity
    }
}

impl Module {
    /// What it uses, each once, leaving out its own compilations.
    pub fn uses(&self) -> Vec<Use> {
        let mut all = Vec::<Use>::new();
        let mut positions = HashMap::new();
        for compilation in &self.compilations {
            for Dependency { target, scope } in &compilation.dependencies {
                let (mut target, mut is_test_code) = (target.clone(), false);
                if let Target::Project {
                    project,
                    compilation,
                } = &mut target
                {
                    if *project == self.path {
                        continue;
                    }
                    is_test_code = std::mem::replace(compilation, "main".into()) != "main";
                }
                let position = *positions.entry(target.identity()).or_insert_with(|| {
                    all.push(Use {
                        target,
                        in_main: None,
                        compiles_tests: false,
                        with_test_code: false,
                    });
                    all.len() - 1
                });
                let used = &mut all[position];
                used.with_test_code |= is_test_code;
                match compilation.test {
                    true => used.compiles_tests |= *scope != Scope::RuntimeOnly,
                    false => used.in_main = used.in_main.or(Some(*scope)),
                }
            }
        }
        all
    }

    /// Its folders of sources, each once, with whether it is for tests. A folder of resources that
    /// holds the whole project, as one does that adds a licence to the jar, is left out.
    pub fn roots(&self) -> Vec<(Root, bool)> {
        let mut all = Vec::<(Root, bool)>::new();
        for compilation in &self.compilations {
            for root in &compilation.roots {
                if root.is_resources() && self.dir.starts_with(&root.path) {
                    continue;
                }
                match all.iter_mut().find(|(known, _)| known.path == root.path) {
                    Some((known, _)) => (known.include, known.exclude) = Default::default(),
                    None => all.push((root.clone(), compilation.test)),
                }
            }
        }
        all
    }

    /// The settings of its compilation with the newest language. Editors have one level for a
    /// module, and a lower one would mark correct tests as wrong.
    pub fn java(&self) -> Option<&Java> {
        let all = self.compilations.iter().rev().map(|it| &it.java);
        all.max_by_key(|java| java.source)
    }

    /// Whether any compilation gives javac this argument.
    pub fn has_argument(&self, argument: &str) -> bool {
        let mut all = (self.compilations.iter()).flat_map(|it| &it.java.compiler_args);
        all.any(|it| it == argument)
    }
}

/// The name of the module at a project's path.
pub fn name_of<'a>(modules: &'a [Module], path: &'a str) -> &'a str {
    let found = modules.iter().find(|module| module.path == path);
    found.map_or(path, |module| &module.name)
}

/// A version of Java as editors write it.
pub fn level_name(level: u32) -> String {
    match level {
        ..=8 => format!("1.{level}"),
        _ => level.to_string(),
    }
}
