//! What the plugin asks `maven` for: its tools, and the Kotlin libraries that a project leaves unsaid.

use tenon_plugin_api::Value;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{ClassPath, CompilationName, DeclaredModule};

use crate::compiler_plugins::CompilerPlugins;
use crate::settings::Kotlin;
use crate::version::Version;

pub const GROUP: &str = "org.jetbrains.kotlin";
const KSP_GROUP: &str = "com.google.devtools.ksp";

/// The key that people bring from Gradle.
pub const KAPT: &str = "kapt";

pub const COMPILER: ClassPath = ClassPath::new("kotlin-compiler");
pub const COMPILER_PLUGINS: ClassPath = ClassPath::new("kotlin-compiler-plugins");
pub const KSP: ClassPath = ClassPath::new("kotlin-symbol-processing");

/// The version of the Build Tools API that the adapter is written for. It drives older compilers too.
const API: [u32; 3] = [2, 3, 20];
/// From this version on, the standard library has all that its `-jdk7` and `-jdk8` parts had.
const MERGED_STDLIB: &str = "1.8.0";

/// The class path of a compilation's symbol processors, whose name is also its key.
pub fn processors(compilation: &CompilationName) -> ClassPath {
    ClassPath::named(&compilation.prefixed("ksp"))
}

pub fn configure(project: &Project, kotlin: &Kotlin) -> Result<()> {
    project.add_bucket(KAPT, "Refused, with the advice to use `ksp`.")?;
    let (own, settings) = (project.clone(), kotlin.clone());
    project.finalize_dsl(move |_| add_libraries(&own, &settings))?;
    let kotlin = kotlin.clone();
    project.after_evaluate(move |project| declare_tools(project, &kotlin))
}

fn declare_tools(project: &Project, kotlin: &Kotlin) -> Result<()> {
    let setting = kotlin.version.provider();
    let compiler = COMPILER.declare(project, "Kotlin's compiler.")?;
    (compiler.defaults).convention(
        kotlin
            .version
            .map(move |_| Ok(compiler_modules(&Version::of(&setting)?))),
    )?;
    COMPILER_PLUGINS.declare(
        project,
        "Plugins for Kotlin's compiler, besides `plugins` under [kotlin].",
    )?;

    let ksp = KSP.declare(project, "KSP, which runs symbol processors.")?;
    ksp.defaults.convention(kotlin.ksp_version.map(|version| {
        let module = |part| format!("{KSP_GROUP}:symbol-processing-{part}:{version}");
        let parts = ["aa-embeddable", "common-deps", "api"];
        Ok(parts
            .map(|part| chosen_by("ksp-version", module(part)))
            .to_vec())
    }))?;
    for name in CompilationName::all(project)? {
        let purpose = format!("Symbol processors for the `{}` sources.", name.as_str());
        processors(&name).declare(project, &purpose)?;
    }
    Ok(())
}

fn compiler_modules(version: &Version) -> Vec<Value> {
    let mut modules = Vec::new();
    // These come first, since Kotlin 2.0's compiler has an old copy of the API.
    if !version.is_at_least(API) {
        let api = API.map(|number| number.to_string()).join(".");
        modules.extend(
            ["api", "compat"].map(|part| format!("{GROUP}:kotlin-build-tools-{part}:{api}")),
        );
    }
    modules.extend(
        ["build-tools-impl", "stdlib"].map(|name| format!("{GROUP}:kotlin-{name}:{version}")),
    );
    Vec::from_iter(modules.into_iter().map(|it| chosen_by("version", it)))
}

/// An entry of `[dependencies]`. If the module cannot be found, the error names the setting.
fn chosen_by(setting: &str, module: String) -> Value {
    entry(
        "module",
        module,
        &format!("`{setting}` under [kotlin] chooses it"),
    )
}

fn entry(role: &str, module: String, reason: &str) -> Value {
    Value::Map(vec![
        (role.into(), module.into()),
        ("reason".into(), reason.into()),
    ])
}

fn add_libraries(project: &Project, kotlin: &Kotlin) -> Result<()> {
    let (version, declared) = (Version::of(&kotlin.version)?, DeclaredModule::all(project)?);
    for module in CompilerPlugins::of(kotlin)?.modules {
        project.add_dependency(COMPILER_PLUGINS.name(), chosen_by("plugins", module))?;
    }
    let stdlib = format!("{GROUP}:kotlin-stdlib");
    let is_stdlib = |it: &DeclaredModule| {
        it.module == stdlib && ["api", "implementation", "provided"].contains(&it.key.as_str())
    };
    if kotlin.standard_library.get()? && !declared.iter().any(is_stdlib) {
        CompilationName::main().add_default_dependency(
            project,
            "api",
            &format!("{stdlib}:{version}"),
        )?;
    }
    // By Maven's rules a constraint would beat the project's BOMs, and could lower a version.
    if project.setting::<String>("resolution.rules").get()? == "maven" {
        return Ok(());
    }
    for part in ["jdk7", "jdk8"] {
        let reason = "older versions repeat classes of kotlin-stdlib";
        let module = format!("{stdlib}-{part}:{MERGED_STDLIB}");
        project.add_dependency("implementation", entry("constraint", module, reason))?;
    }
    for each in declared
        .iter()
        .filter(|it| it.module.starts_with(&format!("{GROUP}:")))
    {
        if !each.has_version {
            let module = format!("{}:{version}", each.module);
            project.add_dependency(
                &each.key,
                entry("constraint", module, "the version of Kotlin"),
            )?;
        }
        if each.module == format!("{GROUP}:kotlin-test")
            && let Some(framework) = test_framework(project, &each.key, &declared)?
        {
            let module = format!("{}-{framework}:{version}", each.module);
            project.add_dependency(&each.key, entry("module", module, "kotlin-test needs it"))?;
        }
    }
    Ok(())
}

/// The end of the name of the library that ties the `kotlin-test` under `key` to a test framework.
/// There is none if the project names one itself, or uses only the assertions outside its tests.
fn test_framework(
    project: &Project,
    key: &str,
    declared: &[DeclaredModule],
) -> Result<Option<&'static str>> {
    let compilations = CompilationName::all(project)?;
    let of_key = |key: &str| {
        let owners = compilations
            .iter()
            .filter(|name| format!("-{key}").contains(&format!("-{}", name.prefixed(""))));
        owners.max_by_key(|name| name.prefixed("").len())
    };
    let Some(tests) = of_key(key).filter(|name| name.is_tests()) else {
        return Ok(None);
    };
    let names = |start: &str| {
        let beside = |it: &&DeclaredModule| {
            of_key(&it.key).is_some_and(|name| name == tests || name.is_main())
        };
        declared
            .iter()
            .filter(beside)
            .any(|it| it.module.starts_with(start))
    };
    if names(&format!("{GROUP}:kotlin-test-junit")) || names(&format!("{GROUP}:kotlin-test-testng"))
    {
        return Ok(None);
    }
    let chosen = match *tests == CompilationName::test() {
        true => project
            .setting::<Vec<String>>("java.test.frameworks")
            .get()?,
        false => Vec::new(),
    };
    Ok(Some(match chosen.first().map(String::as_str) {
        Some("junit4") => "junit",
        Some("testng") => "testng",
        None if !names("org.junit.") && names("junit:junit") => "junit",
        None if !names("org.junit.") && names("org.testng:") => "testng",
        _ => "junit5",
    }))
}
