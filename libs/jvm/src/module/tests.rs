//! Registers the tasks that compile and run a variant's tests.

use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use tenon_plugin_api::observe_volatile;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::tasks::skips_tests;
use tenon_plugin_jvm::{Compilation, CompilationName, Purpose, SourceKind, Usage};

use super::Module;
use super::compilations::with_generated;
use crate::settings::TestSettings;
use crate::tasks::{CleanResults, CompileJava, RunTests};

type Paths = Provider<Vec<PathBuf>>;

/// Tests that are ready to run.
#[derive(Clone, Debug)]
pub struct CompiledTests {
    pub(super) compilation: Compilation,
    /// What they need besides themselves and the code under test.
    pub(super) dependencies: Paths,
}

/// The ends of a compilation's keys in `[dependencies]`, each with what it is for.
const BUCKETS: [(&str, &str); 4] = [
    ("implementation", "Needed to compile and run"),
    ("compile-only", "Needed only to compile"),
    ("runtime-only", "Needed only to run"),
    ("annotation-processor", "Annotation processors for"),
];

/// Adds the keys of `[dependencies]` and the class paths of `what`: a suite or the fixtures.
pub(super) fn declare_dependencies(
    project: &Project,
    name: &CompilationName,
    what: &str,
) -> Result<()> {
    for (end, purpose) in BUCKETS {
        project.add_bucket(&name.bucket(end), &format!("{purpose} {what}."))?;
    }
    // Tests compile without what the project has for compiling only. Fixtures see only its API, as
    // another project would.
    let of_main: &[&str] = match name.is_tests() {
        true => &["api", "implementation"],
        false => &["api"],
    };
    let compile = ["api", "implementation", "compile-only"];
    let runtime = ["api", "implementation", "runtime-only"];
    for (kind, purpose, of_main, own) in [
        ("compile", Purpose::Compile, of_main, &compile[..]),
        ("runtime", Purpose::Runtime, &["runtime"], &runtime),
        ("processor", Purpose::Tool, &[], &["annotation-processor"]),
    ] {
        let description = format!("The {kind} class path of {what}.");
        let settings = name.class_path(purpose).declare(project, &description)?;
        let mut extends = Vec::from_iter(of_main.iter().map(|&it| it.to_owned()));
        extends.extend(own.iter().map(|end| name.bucket(end)));
        extends.dedup();
        settings.extends.add_all(extends)?;
        settings.usage.convention(purpose)?;
        settings.tests.convention(name.is_tests())?;
        settings.libraries_only.convention(!name.is_tests())?;
        settings.own_key.convention(false)?;
    }
    Ok(())
}

impl Module {
    /// Registers `test{Variant}` and the tasks that it needs, and makes `check` depend on it, unless
    /// the variant's tests are off. The class paths are without the project's own classes.
    pub fn tests(
        &self,
        compile_classpath: Paths,
        runtime_classpath: Paths,
    ) -> Result<Option<CompiledTests>> {
        if !self.variant.has_tests() {
            return Ok(None);
        }
        let (name, compiler) = (CompilationName::test(), |it: &str| {
            self.compiler(it, Usage::TestProcessor)
        });
        let tests = self.compile_tests(&name, compiler, compile_classpath, runtime_classpath)?;
        let compilation = &tests.compilation;
        self.test_classes(&compilation.classes().plus(compilation.resources()))?;
        let classpath = compilation.runtime_classpath();
        let settings = &self.settings.test;
        let test = self.run_tests(&name, "the unit tests", settings, &tests, classpath)?;
        let check = self.variant.project().group_task("check")?;
        check.depends_on(&test)?;
        Ok(Some(tests))
    }

    /// The variant's classes and resources, after those for later Java releases.
    pub(super) fn folders_under_test(&self) -> Result<Paths> {
        Ok((self.releases_under_test()?).plus(self.classes_and_resources()))
    }

    /// Registers the tasks that compile code against the main classes, and provides its artifacts.
    pub(super) fn compile_tests(
        &self,
        name: &CompilationName,
        compiler: impl FnOnce(&str) -> CompileJava,
        mut compile_classpath: Paths,
        mut dependencies: Paths,
    ) -> Result<CompiledTests> {
        if let Some(fixtures) = self.fixtures()?.filter(|_| name.is_tests()) {
            compile_classpath = fixtures.classes().plus(compile_classpath);
            dependencies = (fixtures.classes().plus(fixtures.resources())).plus(dependencies);
        }
        let (variant, artifacts) = (&self.variant, self.variant.artifacts());
        let (compilation, title) = (Compilation::of(variant, name.clone()), name.title());
        self.provide_roots(&compilation)?;
        self.merge_resources(&compilation, &format!("process{{Variant}}{title}Resources"))?;
        let compile_classpath = compilation.tested_classes().plus(compile_classpath);
        artifacts.provide(name.compile_classpath_artifact(), compile_classpath)?;
        let runtime_classpath = self.folders_under_test()?.plus(&dependencies);
        artifacts.provide(name.runtime_classpath_artifact(), runtime_classpath)?;

        let compiler = compiler(&compilation.folder_name());
        let compile = CompileJava {
            sources: with_generated(&compilation, &compilation.sources(SourceKind::JAVA)?).into(),
            own_classes: (compiler.own_classes.plus(compilation.early_classes())).into(),
            classpath: compilation.compile_classpath().into(),
            resources: self.for_processors(compilation.resources()).into(),
            ..compiler
        };
        let compile = variant.register(&format!("compile{{Variant}}{title}Java"), compile)?;
        artifacts.provide_from(name.classes_artifact(), &compile.classes)?;
        artifacts.provide(name.classes_artifact(), compilation.early_classes())?;
        Ok(CompiledTests {
            compilation,
            dependencies,
        })
    }

    /// Registers a task such as `test{Variant}`, which runs `what` with `classpath`, and the task that
    /// deletes its results.
    pub(super) fn run_tests(
        &self,
        name: &CompilationName,
        what: &str,
        settings: &TestSettings,
        tests: &CompiledTests,
        classpath: Paths,
    ) -> Result<TaskHandle<RunTests>> {
        let (variant, project) = (&self.variant, self.variant.project());
        let (kind, folder) = (name.source_set("main"), name.source_set(variant.name()));
        let [results, report] =
            ["test-results", "reports/tests"].map(|parent| self.build_path(parent).join(&folder));
        let classpath = tests.compilation.resources().plus(classpath);
        let defined = project.build()?.system_properties().clone();
        let is_skipped = settings.skip.get()? || skips_tests(project)?;
        let test = RunTests {
            command_line_properties: defined.into(),
            test_classes: tests.compilation.classes().into(),
            classpath: classpath.into(),
            jvm: self.jvm.clone(),
            results: results.clone().into(),
            report: report.clone().into(),
            ..with_settings(settings)
        };
        let test = variant.register(&format!("{kind}{{Variant}}"), test)?;
        test.group("verification")?
            .description(format!("Runs {what}."))?;
        test.debug_session.set(test.debug_jvm.map(debug_session))?;
        if is_skipped {
            test.enabled(false)?;
        }

        let clean_name = format!("jvm/clean{}", name.title());
        let folders = vec![results, report].into();
        let clean = variant.register(
            &format!("{clean_name}{{Variant}}"),
            CleanResults {
                folders,
                uses_cache: project.build()?.uses_cache().into(),
            },
        )?;
        clean.description(format!("Deletes the results of {what}."))?;
        if variant.build_type().is_some() {
            (project.group_task(&kind)?.group("verification")?)
                .description(format!("Runs {what} of every variant."))?
                .depends_on(&test)?;
            (project.group_task(&clean_name)?)
                .description(format!("Deletes the results of {what} of every variant."))?
                .depends_on(&clean)?;
        }
        Ok(test)
    }
}

fn with_settings(settings: &TestSettings) -> RunTests {
    RunTests {
        include: (&settings.include).into(),
        exclude: (&settings.exclude).into(),
        tags: (&settings.tags).into(),
        exclude_tags: (&settings.exclude_tags).into(),
        frameworks: (&settings.frameworks).into(),
        testng_suites: (&settings.testng_suites).into(),
        testng_listeners: (&settings.testng_listeners).into(),
        retries: (&settings.retries).into(),
        fork_every: (&settings.fork_every).into(),
        forks: (&settings.forks).into(),
        record_uses: (&settings.record_uses).into(),
        fail_fast: (&settings.fail_fast).into(),
        ignore_failures: (&settings.ignore_failures).into(),
        allow_no_tests: (&settings.allow_no_tests).into(),
        jvm_args: (&settings.jvm_args).into(),
        system_properties: (&settings.system_properties).into(),
        env: (&settings.env).into(),
        inherit_env: (&settings.inherit_env).into(),
        working_dir: (&settings.working_dir).into(),
        inputs: (&settings.inputs).into(),
        ..RunTests::default()
    }
}

/// Text that differs each time that tests are debugged, and is empty otherwise.
fn debug_session(is_debugged: bool) -> Result<String> {
    if !is_debugged {
        return Ok(String::new());
    }
    observe_volatile()?;
    Ok(SystemTime::now()
        .duration_since(UNIX_EPOCH)?
        .as_nanos()
        .to_string())
}
