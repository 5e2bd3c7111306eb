//! The task that runs Kotlin's compiler.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tenon_plugin_api::Key;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::argfile::{class_path, path_arg};
use tenon_plugin_jvm::{Finished, JavaCall};

use crate::compiler_plugins::CompilerPlugins;
use crate::module::{Module, existing, report};
use crate::snapshots::Snapshots;
use crate::version::Version;

const ADAPTER: [(&str, &str); 9] = [
    ("Compile", include_str!("../java/compile/Compile.java")),
    ("Abi", include_str!("../java/compile/Abi.java")),
    ("Arguments", include_str!("../java/compile/Arguments.java")),
    (
        "CompilerPlugins",
        include_str!("../java/compile/CompilerPlugins.java"),
    ),
    (
        "InlinedCode",
        include_str!("../java/compile/InlinedCode.java"),
    ),
    ("JavaEdits", include_str!("../java/compile/JavaEdits.java")),
    ("Messages", include_str!("../java/compile/Messages.java")),
    ("Metadata", include_str!("../java/compile/Metadata.java")),
    ("SourceMap", include_str!("../java/compile/SourceMap.java")),
];

/// Older compilers miss an edit to an anonymous object in an inline function, so they keep no state.
const INCREMENTAL: [u32; 3] = [2, 2, 0];

/// The compiler's arguments that the task sets, and what a user does instead.
const RESERVED: [(&str, &str); 5] = [
    ("-d", "copy the classes from the artifact `classes`"),
    ("-classpath", "name libraries in [dependencies]"),
    ("-cp", "name libraries in [dependencies]"),
    ("-module-name", "set `module-name` under [kotlin]"),
    (
        "-Xplugin",
        "name plugins in `plugins` under [kotlin], or under `kotlin-compiler-plugins` in [dependencies]",
    ),
];

/// What a plugin throws when it was built for another version of the compiler.
const MISFITS: [&str; 7] = [
    "java.lang.AbstractMethodError",
    "java.lang.ClassCastException",
    "java.lang.IncompatibleClassChangeError",
    "java.lang.NoClassDefFoundError",
    "java.lang.NoSuchFieldError",
    "java.lang.NoSuchMethodError",
    "is incompatible with the current version of the compiler",
];

/// Compiles Kotlin sources, and only those that an edit concerns.
#[derive(Task)]
#[task(cacheable, incremental)]
pub struct CompileKotlin {
    /// What to compile.
    #[flatten]
    pub module: Module,
    /// The module's Java sources, which Kotlin may use. javac compiles them afterwards.
    pub java_sources: InputFiles,
    /// The version of Java whose API the sources see, instead of the JDK's.
    pub release: Property<u32>,
    /// A jar on the class path whose `java.*` the sources see instead of the JDK's.
    #[relocatable]
    pub platform: InputFile,
    /// Whether the classes have the names of parameters, for Java's reflection.
    #[default(false)]
    pub java_parameters: Property<bool>,
    /// The compiler.
    #[relocatable]
    pub compiler: InputFiles,
    /// The compiler plugins, with all that they need.
    #[relocatable]
    pub plugin_path: InputFiles,
    /// The compiler plugins as the project names them, and their options.
    pub plugins: Property<CompilerPlugins>,
    /// The folder of the workspace.
    #[internal]
    pub workspace: Property<PathBuf>,
    /// The folder for the classes.
    pub classes: OutputDir,
    /// The folder for the classes without the code that no other compilation can see.
    pub abi: OutputDir,
}

impl Action for CompileKotlin {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let module = &self.module;
        let sources = module.begin(task, &self.java_sources)?;
        let (classes, abi) = (self.classes.get()?, self.abi.get()?);
        if sources.kotlin.is_empty() {
            for folder in [classes, abi] {
                task.delete(&folder)?;
                std::fs::create_dir_all(folder)?;
            }
            return Ok(());
        }
        let (arguments, libraries) = (self.arguments()?, existing(&module.classpath)?);
        let compiler = task.digest(&Key::new("kotlinc").files(self.compiler.get()?.roots()))?;
        let (snapshots, dir) = match Version::of(&module.version)?.is_at_least(INCREMENTAL) {
            true => (
                self.snapshots(task, &compiler, &libraries)?,
                task.state_dir()?,
            ),
            false => (Vec::new(), task.scratch_dir()?.join("state")),
        };
        let setup = Key::new("compile").with(format!("{compiler} {arguments:?} {ADAPTER:?}"));
        let state = module.open_state(
            task,
            dir,
            setup.files(self.plugin_path.get()?.roots()),
            &sources,
        )?;

        let call = self
            .with_plugins(state.describe(self.call()?))?
            .args(arguments)
            .args(list_argument(
                "-Xfriend-paths",
                &existing(&module.friends)?,
            )?)
            .args(["-classpath", &class_path(&libraries)?])
            .with_all("source", sources.all())
            .with_all("library", &libraries)
            .with_all("snapshot", snapshots)
            .with("classes", classes)
            .with("abi", abi);
        let finished = module.jvm.output(task, &call)?;
        report(task, &finished);
        match finished.text("result").as_deref() {
            Some("COMPILATION_SUCCESS") if finished.success => state.seal()?,
            Some("COMPILATION_ERROR") => state.seal_if_unchanged()?,
            _ => {}
        }
        self.explain(&finished)?;
        finished.check()?;
        let compiled = BTreeSet::from_iter(finished.texts("compiled")).len();
        task.explain(format_args!(
            "compiled {compiled} of {} Kotlin sources",
            sources.kotlin.len()
        ));
        Ok(())
    }
}

impl CompileKotlin {
    fn call(&self) -> Result<JavaCall> {
        let call = self.module.call(&self.compiler, &ADAPTER)?;
        Ok(call
            .named("Kotlin's compiler")
            .chosen_by("`version` under [kotlin]"))
    }

    fn snapshots(
        &self,
        task: &TaskContext,
        compiler: &str,
        libraries: &[PathBuf],
    ) -> Result<Vec<PathBuf>> {
        let snapshots = Snapshots {
            task,
            jvm: &self.module.jvm,
            call: self.call()?,
            compiler,
            workspace: &self.workspace.get()?,
        };
        snapshots.of(libraries)
    }

    /// All but the class path, whose changes the compiler follows by itself.
    fn arguments(&self) -> Result<Vec<String>> {
        let module = &self.module;
        for (name, instead) in RESERVED {
            ensure!(
                module.argument(name)?.is_none(),
                "Tenon sets `{name}` for Kotlin's compiler; remove it from the arguments, and {instead}"
            );
        }
        let mut arguments = ["-no-stdlib", "-no-reflect", "-module-name"]
            .map(String::from)
            .to_vec();
        arguments.push(module.module_name.get()?);
        let has_jdk = self.platform.get_optional()?.is_none();
        arguments.extend((!has_jdk).then(|| "-no-jdk".to_owned()));
        if module.argument("-jvm-target")?.is_none() && module.argument("-Xjdk-release")?.is_none()
        {
            let (target, jdk) = (module.jvm_target()?, module.jvm.jdk()?.feature());
            let release = self.release.get_optional()?;
            if has_jdk && release.is_some_and(|release| (8..jdk).contains(&release)) {
                arguments.push(format!("-Xjdk-release={target}"));
            }
            arguments.extend(["-jvm-target".to_owned(), target]);
        }
        arguments.extend(
            self.java_parameters
                .get()?
                .then(|| "-java-parameters".to_owned()),
        );
        arguments.extend(list_argument("-Xplugin", &self.plugin_path.get()?.roots())?);
        for option in self.plugins.get()?.options {
            arguments.extend(["-P".to_owned(), option.argument()]);
        }
        arguments.extend(module.compiler_args.get()?);
        Ok(arguments)
    }

    /// Lets the adapter check that each plugin is one, and that each option has its plugin.
    fn with_plugins(&self, call: JavaCall) -> Result<JavaCall> {
        let (plugins, jars) = (self.plugins.get()?, self.plugin_path.get()?.roots());
        let is_named = |jar: &&PathBuf| {
            let mut names = plugins.modules.iter().filter_map(|it| it.split_once(':'));
            names.any(|(_, name)| jar.ends_with(format!("{}.jar", name.replace(':', "-"))))
        };
        Ok(call
            .with_all("named-plugin", jars.iter().filter(is_named))
            .with_all("plugin-id", plugins.options.iter().map(|option| &option.id))
            .loader("plugins", jars))
    }

    /// Fails with what to change, if the fault lies in the settings and not in the sources.
    fn explain(&self, finished: &Finished) -> Result<()> {
        let version = self.module.version.get()?;
        let listed = |name| finished.texts(name).join("`, `");
        ensure!(
            listed("unknown-argument").is_empty(),
            "Kotlin {version} does not know the argument `{}`; correct `compiler-args` under [kotlin]",
            listed("unknown-argument")
        );
        if let Some(problem) = finished.text("wrong-argument") {
            bail!(
                "Kotlin {version} refuses an argument: {problem}. Correct `compiler-args` under [kotlin], or `release` under [java]."
            );
        }
        if let Some(jar) = finished.text("no-plugin") {
            bail!("{jar} is no plugin for Kotlin's compiler; correct `plugins` under [kotlin]");
        }
        if let Some(id) = finished.text("unknown-plugin-id") {
            let known = Some(listed("plugin-id")).filter(|ids| !ids.is_empty());
            let known = known
                .map(|ids| format!(", or use one of `{ids}`"))
                .unwrap_or_default();
            bail!(
                "`plugin-options` under [kotlin] is for `{id}`, which is none of the compiler plugins; add it to `plugins`{known}"
            );
        }
        let plugins = self.plugin_path.get()?.roots();
        let unlocated = finished.findings.iter().filter(|it| it.line == 0);
        let mut said = unlocated
            .flat_map(|it| [&it.message, &it.detail])
            .chain([&finished.output]);
        let is_misfit = said.any(|text| MISFITS.iter().any(|sign| text.contains(sign)));
        ensure!(
            finished.success || plugins.is_empty() || !is_misfit,
            "a compiler plugin does not fit Kotlin {version}. The plugins are in {}. Under [kotlin], \
             name a version of it that was made for {version}, or change `version`.",
            Vec::from_iter(plugins.iter().map(|jar| file_name(jar))).join(", ")
        );
        Ok(())
    }
}

/// An argument whose value is a list of paths, unless that is empty.
fn list_argument(name: &str, paths: &[PathBuf]) -> Result<Option<String>> {
    let texts = paths
        .iter()
        .map(|path| path_arg(path))
        .collect::<Result<Vec<_>>>()?;
    if let Some(path) = texts.iter().find(|path| path.contains(',')) {
        bail!(
            "Kotlin's compiler cannot take {path} for `{name}`; move it to a path without a comma"
        );
    }
    Ok((!texts.is_empty()).then(|| format!("{name}={}", texts.join(","))))
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}
