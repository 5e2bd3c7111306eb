//! Registers a variant's tasks, and wires them to its compilations.

use std::path::PathBuf;

use tenon_plugin_api::Scope;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{Compilation, Jvm, SourceKind};

use crate::KOTLIN;
use crate::compile::CompileKotlin;
use crate::compiler_plugins::{CompilerPlugins, NO_KAPT};
use crate::ksp::ProcessSymbols;
use crate::libraries::{COMPILER, COMPILER_PLUGINS, KAPT, KSP, processors};
use crate::module::Module;
use crate::settings::{BLOCK, Kotlin, KotlinVariant};

type Paths = Provider<Vec<PathBuf>>;

pub fn register(variant: &Variant, kotlin: &Kotlin) -> Result<()> {
    ensure!(!has_entries(variant, KAPT)?, NO_KAPT);
    let mut main = None;
    for compilation in Compilation::all(variant)? {
        let wiring = Wiring {
            variant,
            kotlin,
            levels: variant.block(BLOCK),
            compilation: &compilation,
            main: main.as_ref(),
        };
        let processed_classes = wiring.process_symbols()?;
        let task = wiring.compile(processed_classes)?;
        main.get_or_insert(task);
    }
    Ok(())
}

fn has_entries(variant: &Variant, key: &str) -> Result<bool> {
    let users = variant.dependency_graph(Scope::direct([key])).get()?;
    Ok(users.iter().any(|it| !it.dependencies.is_empty()))
}

struct Wiring<'a> {
    variant: &'a Variant,
    kotlin: &'a Kotlin,
    levels: KotlinVariant,
    compilation: &'a Compilation,
    /// The task of the main compilation, for the others.
    main: Option<&'a TaskHandle<CompileKotlin>>,
}

impl Wiring<'_> {
    /// Registers `ksp{Variant}Kotlin` if there are processors, and gives the classes that they make.
    fn process_symbols(&self) -> Result<Paths> {
        let (variant, compilation) = (self.variant, self.compilation);
        let processors = processors(compilation);
        if !has_entries(variant, processors.name())? {
            return Ok(Paths::of(Vec::new()));
        }
        let folder = self.build_path("generated/ksp");
        let options = (self.kotlin.ksp_options).zip(&self.levels.ksp_options, |mut all, own| {
            all.extend(own);
            Ok(all)
        });
        let task = ProcessSymbols {
            module: self.module()?,
            java_sources: compilation.sources(SourceKind::JAVA)?.into(),
            ksp: KSP.files(variant).into(),
            processors: processors.files(variant).into(),
            options: options.into(),
            kotlin: folder.join("kotlin").into(),
            java: folder.join("java").into(),
            resources: folder.join("resources").into(),
            classes: folder.join("classes").into(),
        };
        let task = variant.register(&self.task_name("ksp"), task)?;
        task.description("Runs the symbol processors.")?;
        let (artifacts, classes) = (variant.artifacts(), task.classes.to_list());
        let sources = task.kotlin.to_list().plus(task.java.to_list());
        artifacts.append_paths(compilation.derived_sources_artifact(), sources)?;
        artifacts.append_paths(compilation.resources_artifact(), task.resources.to_list())?;
        artifacts.append_paths(compilation.early_classes_artifact(), &classes)?;
        Ok(classes)
    }

    fn compile(&self, processed_classes: Paths) -> Result<TaskHandle<CompileKotlin>> {
        let (variant, compilation) = (self.variant, self.compilation);
        let (module, javac) = (self.module()?, compilation.javac());
        let javac_args = javac.property::<Vec<String>>("compiler-args");
        let task = CompileKotlin {
            module: Module {
                generated_sources: module
                    .generated_sources
                    .plus(compilation.derived_sources())
                    .into(),
                classpath: module.classpath.plus(processed_classes).into(),
                ..module
            },
            java_sources: compilation.sources(SourceKind::JAVA)?.into(),
            release: javac.property::<u32>("release").provider().into(),
            platform: javac.property::<PathBuf>("platform").provider().into(),
            java_parameters: javac_args
                .map(|args| Ok(args.iter().any(|it| it == "-parameters")))
                .into(),
            compiler: COMPILER.files(variant).into(),
            plugin_path: COMPILER_PLUGINS.files(variant).into(),
            plugins: CompilerPlugins::of(self.kotlin)?.into(),
            workspace: variant.project().root_dir().into(),
            classes: self.build_path("classes/kotlin").into(),
            abi: self.build_path("abi/kotlin").into(),
        };
        let task = variant.register(&self.task_name("compile"), task)?;
        task.group("build")?
            .description(match compilation.is_main() {
                true => "Compiles the Kotlin sources.".to_owned(),
                false => format!("Compiles the Kotlin sources of `{}`.", compilation.as_str()),
            })?;
        (variant.artifacts())
            .append_paths(compilation.early_classes_artifact(), task.classes.to_list())?;
        compilation.supply_abi(task.abi.to_list())?;
        Ok(task)
    }

    fn module(&self) -> Result<Module> {
        let (kotlin, compilation, project) =
            (self.kotlin, self.compilation, self.variant.project());
        let (own_args, suffix) = match compilation.is_main() {
            true => (&kotlin.main_compiler_args, String::new()),
            false => (
                &kotlin.test_compiler_args,
                format!("_{}", compilation.source_set("main")),
            ),
        };
        let name = kotlin.module_name.or_else(project.name());
        Ok(Module {
            sources: compilation.sources(KOTLIN)?.into(),
            generated_sources: compilation.generated_sources().into(),
            classpath: self.with_main_abi(compilation.compile_classpath()).into(),
            friends: self.with_main_abi(compilation.tested_classes()).into(),
            module_name: name.map(move |name| Ok(name + &suffix)).into(),
            java_level: compilation.java_level().into(),
            version: (&kotlin.version).into(),
            compiler_args: kotlin
                .compiler_args
                .plus(own_args)
                .plus(&self.levels.compiler_args)
                .into(),
            jvm: Jvm::of(self.variant)?,
            heap_mib: (&kotlin.heap_mib).into(),
            jvm_args: (&kotlin.jvm_args).into(),
        })
    }

    /// Puts the ABI of the main Kotlin classes in their place, so that an edit to a body there leaves
    /// the tests' tasks up to date.
    fn with_main_abi(&self, entries: Paths) -> Paths {
        let Some(main) = self.main else {
            return entries;
        };
        entries.zip(&main.classes.and(&main.abi), |entries, (classes, abi)| {
            let seen = |entry: PathBuf| if entry == classes { abi.clone() } else { entry };
            Ok(entries.into_iter().map(seen).collect())
        })
    }

    fn task_name(&self, verb: &str) -> String {
        format!("{verb}{{Variant}}{}Kotlin", self.compilation.title())
    }

    /// The compilation's own folder in one of the build folder's.
    fn build_path(&self, parent: &str) -> PathBuf {
        let build_dir = self.variant.project().build_dir();
        build_dir.join(parent).join(self.compilation.folder_name())
    }
}
