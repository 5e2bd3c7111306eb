//! What a variant's artifacts and compile tasks say. Nothing here waits for a compiler, so all of it
//! is known while the code is broken.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{Scope, Value};
use tenon_plugin_jvm::{
    API_JAR, Compilation, CompilationName, JAR, JDK, LIBRARY_SOURCES, LITTER, Purpose, SourceKind,
    TEST_FIXTURES_JAR, TESTS_JAR,
};

use crate::model::{Java, Kotlin, Root};

type Paths = Provider<Vec<PathBuf>>;

#[derive(Data)]
pub struct ProjectFacts {
    pub path: String,
    pub name: String,
    pub dir: PathBuf,
    pub build_dir: PathBuf,
    pub variant: String,
    /// The JDK's `release` file.
    pub jdk: Option<PathBuf>,
    pub android_namespace: Option<String>,
    pub run_task: Option<String>,
    /// The file that lists the libraries with their source jars. It is absent if there are none.
    pub libraries: Option<PathBuf>,
    pub compilations: Vec<CompilationFacts>,
}

#[derive(Data)]
pub struct CompilationFacts {
    pub name: String,
    pub roots: Vec<Root>,
    pub compile_classpath: Vec<PathBuf>,
    pub runtime_classpath: Vec<PathBuf>,
    /// The jars and folders that stand for it on other class paths.
    pub outputs: Vec<PathBuf>,
    pub early_classes: Vec<PathBuf>,
    pub java: Java,
    pub kotlin: Option<Kotlin>,
}

/// Builds a provider of a struct from a provider for each of its keys. A missing one is left out.
#[derive(Default)]
struct Record(Vec<(&'static str, Provider<Value>)>);

impl Record {
    fn with<T: Data>(mut self, key: &'static str, value: impl IntoProvider<T>) -> Self {
        self.0.push((key, value.into_provider().untyped()));
        self
    }

    /// Takes the fields of these names from a task.
    fn with_fields(self, task: &TaskHandle, keys: &[&'static str]) -> Self {
        (keys.iter()).fold(self, |all, key| all.with::<Value>(key, field(task, key)))
    }

    fn build<T: Data>(self) -> Provider<T> {
        let (keys, values): (Vec<_>, Vec<_>) = self.0.into_iter().unzip();
        Provider::list(values.iter().map(Provider::to_list)).map(move |values| {
            let entry = |(key, mut value): (&&str, Vec<_>)| Some(((*key).into(), value.pop()?));
            let entries = keys.iter().zip(values).filter_map(entry);
            T::from_value(Value::Map(entries.collect()))
        })
    }
}

fn field<T: Data>(task: &TaskHandle, key: &str) -> Provider<T> {
    task.property::<T>(key).provider().unbuilt()
}

/// The folders and files that a task's input names.
fn field_paths(task: &TaskHandle, key: &str) -> Paths {
    field::<Files>(task, key).map(|files| Ok(files.roots()))
}

pub fn of_project(variant: &Variant) -> Result<Provider<ProjectFacts>> {
    let project = variant.project();
    let mut record = Record::default()
        .with::<String>("path", project.path())
        .with::<String>("name", project.name())
        .with::<PathBuf>("dir", project.dir())
        .with::<PathBuf>("build-dir", project.build_dir())
        .with::<String>("variant", variant.name());
    let all = Compilation::all(variant)?;
    if !all.is_empty() {
        let all = all.iter().map(of_compilation).collect::<Result<Vec<_>>>()?;
        let namespace = project.setting::<String>("android.namespace");
        let artifacts = variant.artifacts();
        record = record
            .with::<PathBuf>("jdk", artifacts.get(JDK).unbuilt())
            .with::<String>("android-namespace", namespace.allow_absent().unbuilt())
            .with::<String>("run-task", run_task(variant)?)
            .with::<PathBuf>("libraries", artifacts.get(LIBRARY_SOURCES))
            .with::<Vec<CompilationFacts>>("compilations", Provider::list(all));
    }
    Ok(record.build())
}

fn run_task(variant: &Variant) -> Result<Provider<String>> {
    let project = variant.project();
    let main_class = (variant.setting::<String>("java.main-class"))
        .or_else(project.setting::<String>("java.main-class"));
    // A main class that cannot be read yet is one that a task finds.
    let has_main_class = || !matches!(main_class.allow_absent().get_optional(), Ok(None));
    let name = match project.has_plugin("android.application")? {
        true => "install{Variant}",
        false if project.has_plugin("java")? && has_main_class() => "run{Variant}",
        false => return Ok(Provider::missing()),
    };
    let parent = project.path().trim_end_matches(':');
    Ok(Provider::of(format!(
        "{parent}:{}",
        variant.task_name(name)
    )))
}

fn of_compilation(compilation: &Compilation) -> Result<Provider<CompilationFacts>> {
    let record = Record::default()
        .with::<String>("name", compilation.as_str())
        .with::<Vec<Root>>("roots", roots(compilation)?)
        .with::<Java>("java", java(compilation)?)
        .with::<Kotlin>("kotlin", kotlin(compilation)?);
    let paths = [
        ("compile-classpath", compilation.compile_classpath()),
        ("runtime-classpath", compilation.runtime_classpath()),
        ("outputs", outputs(compilation)),
        ("early-classes", compilation.early_classes()),
    ];
    let add =
        |all: Record, (key, paths): (_, Paths)| all.with::<Vec<PathBuf>>(key, paths.unbuilt());
    Ok(paths.into_iter().fold(record, add).build())
}

fn outputs(compilation: &Compilation) -> Paths {
    let jars: &[_] = match &**compilation {
        name if name.is_main() => &[API_JAR, JAR],
        name if *name == CompilationName::fixtures() => &[TEST_FIXTURES_JAR],
        name if *name == CompilationName::test() => &[TESTS_JAR],
        _ => &[],
    };
    let artifacts = compilation.variant().artifacts();
    let if_any = |&jar| artifacts.collect(jar, Scope::project()).allow_absent();
    let folders = compilation.classes().plus(compilation.resources());
    (jars.iter().map(if_any)).fold(folders, |all, jar| all.plus(jar))
}

/// Each kind of hand-written sources, with the extensions of its files.
fn kinds(project: &Project) -> Result<Vec<(SourceKind, Vec<String>)>> {
    let mut kinds = vec![(SourceKind::JAVA, vec!["java".to_owned()])];
    for (kind, settings) in SourceKind::declared(project)? {
        kinds.push((kind, settings.extensions.get()?));
    }
    kinds.push((SourceKind::RESOURCES, Vec::new()));
    Ok(kinds)
}

fn roots(compilation: &Compilation) -> Result<Provider<Vec<Root>>> {
    let mut all = Provider::<Vec<Root>>::of(Vec::new());
    for (kind, extensions) in kinds(compilation.variant().project())? {
        let folders = compilation.folders(kind, &extensions)?;
        let root = move |path: PathBuf| {
            let mut root = whole(path, kind.name(), false);
            // Several choices of one folder's files are no single list of patterns.
            if let [only] = Vec::from_iter(folders.iter().filter(|it| it.root == root.path))[..] {
                root.include = only.include.clone();
                root.exclude =
                    Vec::from_iter(only.exclude.iter().filter(|it| *it != LITTER).cloned());
            }
            root
        };
        let paths = compilation.roots(kind).unbuilt();
        all = all.plus(paths.map(move |paths| Ok(Vec::from_iter(paths.into_iter().map(&root)))));
    }
    let generated = |paths: Paths, kind: &'static str, skipped: usize| {
        paths.unbuilt().map(move |paths| {
            let paths = paths.into_iter().skip(skipped);
            Ok(Vec::from_iter(paths.map(|path| whole(path, kind, true))))
        })
    };
    let sources = (compilation.generated_sources())
        .plus(compilation.derived_sources())
        .plus(processor_output(compilation).to_list());
    // The first folder of resources is the copy of the hand-written ones.
    Ok((all.plus(generated(sources, "sources", 0))).plus(generated(
        compilation.resources(),
        Root::RESOURCES,
        1,
    )))
}

fn whole(path: PathBuf, kind: &str, generated: bool) -> Root {
    Root {
        path,
        kind: kind.to_owned(),
        generated,
        include: Vec::new(),
        exclude: Vec::new(),
    }
}

/// The folder that annotation processors write to, which is missing if there are none.
fn processor_output(compilation: &Compilation) -> Provider<PathBuf> {
    let javac = compilation.javac();
    // A value that cannot be read yet comes from a task, such as one that resolves processors.
    let has_none = || -> Result<bool> {
        let arguments = javac.property::<Vec<String>>("compiler-args").get()?;
        Ok(javac.property::<Files>("processor-path").get()?.is_empty()
            && !javac.property::<bool>("class-path-processors").get()?
            && !arguments.iter().any(|it| it.starts_with("-processor")))
    };
    match has_none().unwrap_or(false) {
        true => Provider::missing(),
        false => javac.property("generated-sources").provider(),
    }
}

fn java(compilation: &Compilation) -> Result<Provider<Java>> {
    let (project, mut is_modular) = (compilation.variant().project(), false);
    for folder in compilation.folders(SourceKind::JAVA, &["java"])? {
        is_modular |= project.is_file(folder.root.join("module-info.java"))?;
    }
    let (javac, level) = (compilation.javac(), compilation.java_level().unbuilt());
    let source = (field::<u32>(&javac, "release"))
        .or_else(field::<u32>(&javac, "source"))
        .or_else(&level);
    let same_keys = [
        "release",
        "encoding",
        "compiler-args",
        "class-path-processors",
        "processor-options",
    ];
    Ok(Record::default()
        .with::<bool>("modular", is_modular)
        .with::<u32>("source", source)
        .with::<u32>("target", level)
        .with_fields(&javac, &same_keys)
        .with::<Vec<PathBuf>>("processor-path", field_paths(&javac, "processor-path"))
        .with::<PathBuf>("processor-output", processor_output(compilation).unbuilt())
        .build())
}

/// The task of the bundled `kotlin` plugin. Another plugin of that name has other settings.
fn kotlinc(compilation: &Compilation) -> Result<Option<TaskHandle>> {
    let variant = compilation.variant();
    let block = variant
        .project()
        .setting::<BTreeMap<String, Value>>("kotlin");
    let is_bundled = block.allow_absent().get_optional()?;
    let name = format!("compile{{Variant}}{}Kotlin", compilation.title());
    Ok((is_bundled.filter(|it| it.contains_key("ksp-version"))).map(|_| variant.task(&name)))
}

fn kotlin(compilation: &Compilation) -> Result<Provider<Kotlin>> {
    let Some(task) = kotlinc(compilation)? else {
        return Ok(Provider::missing());
    };
    let options = field::<Value>(&task, "plugins").map(|plugins| {
        let all = plugins.get("options").cloned();
        let all = all.map(Vec::<BTreeMap<String, String>>::from_value);
        let word = |it: BTreeMap<String, String>| {
            let (id, key, value) = (it.get("id")?, it.get("key")?, it.get("value")?);
            Some(format!("plugin:{id}:{key}={value}"))
        };
        Ok(Vec::from_iter(
            all.transpose()?.into_iter().flatten().filter_map(word),
        ))
    });
    Ok(Record::default()
        .with_fields(&task, &["version", "module-name", "compiler-args"])
        .with::<Vec<PathBuf>>("plugin-path", field_paths(&task, "plugin-path"))
        .with::<Vec<String>>("plugin-options", options)
        .build())
}

/// What the editor needs Tenon to make: generated sources, and such parts of the class paths as `R`
/// and the classes of AARs. `with_compilers`, also what cannot be had without compiling.
pub fn to_make(variant: &Variant, with_compilers: bool) -> Result<Paths> {
    let compilations = Compilation::all(variant)?;
    let mut all = Paths::of(Vec::new());
    let classes = (compilations.iter()).fold(all.clone(), |all, it| all.plus(it.classes()));
    for compilation in &compilations {
        let class_path = compilation.class_path(Purpose::Compile);
        let of_projects =
            (classes.plus(class_path.files(variant))).plus(class_path.whole_files(variant));
        let processors = Scope::direct([compilation.bucket("annotation-processor")])
            .then(Purpose::Tool.passed_on().iter().copied());
        let own_processors = variant.artifacts().collect(JAR, processors).allow_absent();
        let processor_path = compilation.class_path(Purpose::Tool).files(variant);
        all = (all.plus(compilation.generated_sources()))
            .plus(
                compilation
                    .compile_classpath()
                    .without_waiting_for(&of_projects),
            )
            .plus(processor_path.without_waiting_for(&own_processors));
        for (kind, _) in kinds(variant.project())? {
            all = all.plus(compilation.roots(kind));
        }
        if let Some(task) = kotlinc(compilation)? {
            all = all.plus(
                task.property::<Files>("plugin-path")
                    .map(|it| Ok(it.roots())),
            );
        }
        if with_compilers {
            all = (all.plus(compilation.derived_sources()))
                .plus(compilation.early_classes())
                .plus(processor_output(compilation).to_list());
        }
    }
    Ok(all)
}
