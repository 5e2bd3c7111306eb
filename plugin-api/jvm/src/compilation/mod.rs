//! A variant's compilations, for plugins that read, generate or compile sources.

mod name;
mod resource;

use std::ops::Deref;
use std::path::PathBuf;

use tenon_plugin_api::prelude::*;

pub use self::name::CompilationName;
use crate::jdk::{feature_of, version_in};
use crate::sources::{Folder, SourceFolder, SourceKind, SourceSets};
use crate::{CLASSES, JDK, SUPPLIED_ABI};

type Paths = Provider<Vec<PathBuf>>;

/// Sources that are compiled together in one variant: the main ones, the unit tests, a test suite,
/// or the test fixtures.
///
/// Its artifacts are made in this order, so a task may read any of them and add to a later one:
/// roots, generated sources, derived sources, early classes, classes.
///
/// ```ignore
/// for compilation in Compilation::all(variant)? {
///     let task = Compile {
///         sources: compilation.sources(GROOVY)?.into(),
///         class_path: compilation.compile_classpath().into(),
///         ..Compile::default()
///     };
///     let name = format!("compile{{Variant}}{}Groovy", compilation.title());
///     compilation.add_classes_before_javac(&variant.register(&name, task)?.classes)?;
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Compilation {
    variant: Variant,
    name: CompilationName,
}

impl Deref for Compilation {
    type Target = CompilationName;

    fn deref(&self) -> &CompilationName {
        &self.name
    }
}

impl Compilation {
    /// Those of a variant, `main` first. Tests are left out where the variant has them turned off.
    pub fn all(variant: &Variant) -> Result<Vec<Self>> {
        let names = CompilationName::all(variant.project())?.into_iter();
        let on = names.filter(|name| variant.has_tests() || !name.is_tests());
        Ok(on.map(|name| Self::of(variant, name)).collect())
    }

    /// The variant's own code.
    pub fn main(variant: &Variant) -> Self {
        Self::of(variant, CompilationName::main())
    }

    /// The compilation of this name.
    pub fn of(variant: &Variant, name: CompilationName) -> Self {
        let variant = variant.clone();
        Self { variant, name }
    }

    /// Its variant.
    pub fn variant(&self) -> &Variant {
        &self.variant
    }

    /// A name for its folders in `build/`: `main`, `test`, `cnDebug`, `testCnDebug`.
    pub fn folder_name(&self) -> String {
        self.source_set(self.variant.name())
    }

    /// The names of its source sets, highest priority first.
    pub fn source_sets(&self) -> Vec<String> {
        let of_main = self.variant.source_sets().iter();
        of_main.map(|name| self.source_set(name)).collect()
    }

    /// The folders of its hand-written sources of one kind, highest priority first. They need not exist.
    pub fn roots(&self, kind: SourceKind) -> Paths {
        self.variant.artifacts().get_all(self.roots_artifact(kind))
    }

    /// The files in those folders, as far as `[java.source-sets]` takes them.
    pub fn sources(&self, kind: SourceKind) -> Result<Provider<Files>> {
        let (extensions, beside_java) = kind.files(self.variant.project())?;
        let (mut folders, mut roots) = (self.folders(kind, &extensions)?, self.roots(kind));
        let mut named = Vec::from_iter(folders.iter().map(|it| it.root.clone()));
        if beside_java {
            let mut java = self.folders(SourceKind::JAVA, &["java"])?;
            java.retain(|it| !named.contains(&it.root));
            named.extend(java.iter().map(|it| it.root.clone()));
            folders.extend(java.into_iter().filter_map(|it| it.beside(&extensions)));
            roots = roots.plus(self.roots(SourceKind::JAVA));
        }
        // The roots that plugins have appended come without a choice of files.
        let appended = roots.map(move |roots| {
            let appended = roots.into_iter().filter(|root| !named.contains(root));
            let folders = appended.map(|root| Folder::Whole(root).complete(&extensions));
            Ok(Files::from_iter(folders.map(|it| it.tree())))
        });
        let files = Files::from_iter(folders.iter().map(SourceFolder::tree));
        Ok(Provider::<Files>::of(files).plus(appended))
    }

    /// The folders of one kind that the project file names, or else the usual ones. Java templates
    /// are left out, since what is made of them is among the generated sources.
    pub fn folders<S: AsRef<str>>(
        &self,
        kind: SourceKind,
        extensions: &[S],
    ) -> Result<Vec<SourceFolder>> {
        let project = self.variant.project();
        let custom = project.setting::<SourceSets>("java.source-sets").get()?;
        let folders = kind.folders(project.dir(), &self.source_sets(), &custom);
        let folders = folders.into_iter().map(|it| it.complete(extensions));
        Ok(folders
            .filter(|it| kind != SourceKind::JAVA || !it.is_processed())
            .collect())
    }

    /// Folders of generated sources, in any language.
    pub fn generated_sources(&self) -> Paths {
        (self.variant.artifacts()).get_all(self.generated_sources_artifact())
    }

    /// Folders of sources that were made from its hand-written and generated ones.
    pub fn derived_sources(&self) -> Paths {
        (self.variant.artifacts()).get_all(self.derived_sources_artifact())
    }

    /// The folders of classes that were compiled before javac.
    pub fn early_classes(&self) -> Paths {
        (self.variant.artifacts()).get_all(self.early_classes_artifact())
    }

    /// All of its classes, after every transform.
    pub fn classes(&self) -> Paths {
        self.variant.artifacts().get_all(self.classes_artifact())
    }

    /// Its processed resources.
    pub fn resources(&self) -> Paths {
        self.variant.artifacts().get_all(self.resources_artifact())
    }

    /// What it is compiled against, which never includes classes of its own.
    pub fn compile_classpath(&self) -> Paths {
        (self.variant.artifacts()).get_all(self.compile_classpath_artifact())
    }

    /// What its classes and resources need to run, without themselves.
    pub fn runtime_classpath(&self) -> Paths {
        (self.variant.artifacts()).get_all(self.runtime_classpath_artifact())
    }

    /// The entries of its compile class path that are the project's main classes. `main` has none.
    pub fn tested_classes(&self) -> Paths {
        match self.is_main() {
            true => Paths::of(Vec::new()),
            false => self.variant.artifacts().get_all(CLASSES),
        }
    }

    /// The task that runs javac on it.
    pub fn javac(&self) -> TaskHandle {
        (self.variant).task(&format!("compile{{Variant}}{}Java", self.title()))
    }

    /// The version of Java that its classes are for, such as 17.
    pub fn java_level(&self) -> Provider<u32> {
        let (javac, project) = (self.javac(), self.variant.project().clone());
        let of_jdk = self.jdk().map(move |file| {
            let text = project.read_text(&file)?.unwrap_or_default();
            let feature = version_in(&text).and_then(feature_of);
            feature.with_context(|| format!("{} names no JAVA_VERSION", file.display()))
        });
        (javac.property::<u32>("release"))
            .or_else(javac.property::<u32>("target"))
            .or_else(javac.property::<u32>("source"))
            .or_else(of_jdk)
    }

    /// The `release` file in the folder of its JDK.
    pub fn jdk(&self) -> Provider<PathBuf> {
        self.variant.artifacts().get(JDK)
    }

    /// The encoding of its sources.
    pub fn encoding(&self) -> Provider<String> {
        self.javac().property("encoding").provider()
    }

    /// Has a task's folder of sources compiled with it.
    pub fn add_generated_sources(&self, folder: &OutputDir) -> Result<()> {
        (self.variant.artifacts()).append(self.generated_sources_artifact(), folder)
    }

    /// The same for a task that reads the [generated sources](Self::generated_sources) itself.
    pub fn add_derived_sources(&self, folder: &OutputDir) -> Result<()> {
        (self.variant.artifacts()).append(self.derived_sources_artifact(), folder)
    }

    /// Adds a task's folder to its resources.
    pub fn add_resources(&self, folder: &OutputDir) -> Result<()> {
        (self.variant.artifacts()).append(self.resources_artifact(), folder)
    }

    /// Adds a task's folder to its classes, and lets its Java sources use them.
    pub fn add_classes_before_javac(&self, folder: &OutputDir) -> Result<()> {
        (self.variant.artifacts()).append(self.early_classes_artifact(), folder)
    }

    /// Puts the files of these folders and jars into the `api-jar` as they are, in place of what
    /// Java's rules leave of the classes of the same names. Only `main` has such a jar: whoever
    /// uses another compilation sees its classes whole.
    pub fn supply_abi(&self, paths: impl IntoProvider<Vec<PathBuf>>) -> Result<()> {
        match self.is_main() {
            true => self.variant.artifacts().append_paths(SUPPLIED_ABI, paths),
            false => Ok(()),
        }
    }
}
