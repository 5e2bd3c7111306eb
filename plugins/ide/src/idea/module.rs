//! A module's `.iml` file.

use std::path::PathBuf;

use super::paths::Macros;
use super::{Libraries, component, language_level, option};
use crate::launch::argument_line;
use crate::model::{Kotlin, Module, Root, Scope, Target, Use, level_name, name_of};
use crate::xml::{Element, element};

pub struct Context<'a> {
    pub macros: &'a Macros,
    pub modules: &'a [Module],
    pub libraries: &'a Libraries,
    pub project_jdk: Option<u32>,
}

pub fn describe(module: &Module, context: &Context<'_>) -> Element {
    let output = |tag, name| {
        let folder = module.build_dir.join("ide/idea").join(name);
        element(tag).with("url", context.macros.url(&folder))
    };
    let own_jdk = module.jdk.as_ref().map(|jdk| jdk.version);
    let jdk = match own_jdk.filter(|it| Some(*it) != context.project_jdk) {
        Some(version) => order_entry("jdk")
            .with("jdkName", level_name(version))
            .with("jdkType", "JavaSDK"),
        None => order_entry("inheritedJdk"),
    };
    let roots = component("NewModuleRootManager")
        .with_some("LANGUAGE_LEVEL", language_level(module))
        .children([output("output", "main"), output("output-test", "test")])
        .child(element("exclude-output"))
        .children(contents(module, context.macros))
        .children([jdk, order_entry("sourceFolder").with("forTests", false)])
        .children(module.uses().iter().flat_map(|it| dependency(it, context)));
    let main = module.compilations.first();
    let facet =
        main.and_then(|it| Some(facet(it.kotlin.as_ref()?, it.java.target, context.macros)));
    element("module")
        .with("type", "JAVA_MODULE")
        .with("version", 4)
        .children([component("FacetManager").children(facet), roots])
}

fn order_entry(kind: &str) -> Element {
    element("orderEntry").with("type", kind)
}

/// The project's folder, and each folder of sources that lies outside it.
fn contents(module: &Module, macros: &Macros) -> Vec<Element> {
    let folder = |(root, is_test): &(Root, bool)| {
        let folder = element("sourceFolder").with("url", macros.url(&root.path));
        let folder = match (root.is_resources(), is_test) {
            (true, true) => folder.with("type", "java-test-resource"),
            (true, false) => folder.with("type", "java-resource"),
            (false, _) => folder.with("isTestSource", is_test),
        };
        folder.with_some("generated", root.generated.then_some(true))
    };
    let content = |dir: &PathBuf| element("content").with("url", macros.url(dir));
    let (inside, outside): (Vec<_>, Vec<_>) =
        (module.roots().into_iter()).partition(|(root, _)| root.path.starts_with(&module.dir));
    let state = (module.path == ":").then(|| module.dir.join(".tenon"));
    let excluded = state.iter().chain([&module.build_dir]);
    let own = content(&module.dir)
        .children(inside.iter().map(folder))
        .children(excluded.map(|it| element("excludeFolder").with("url", macros.url(it))));
    let others = outside
        .iter()
        .map(|it| content(&it.0.path).child(folder(it)));
    [own].into_iter().chain(others).collect()
}

/// A module lists all that it reaches, so no entry is exported.
fn dependency(used: &Use, context: &Context<'_>) -> Vec<Element> {
    let scopes: &[_] = match used.in_main {
        Some(Scope::Compile) => &[None],
        Some(Scope::CompileOnly) => &[Some("PROVIDED")],
        Some(Scope::RuntimeOnly) if used.compiles_tests => &[Some("RUNTIME"), Some("TEST")],
        Some(Scope::RuntimeOnly) => &[Some("RUNTIME")],
        None => &[Some("TEST")],
    };
    let entry = match &used.target {
        Target::Project { project, .. } => order_entry("module")
            .with("module-name", name_of(context.modules, project))
            .with_some("production-on-test", used.with_test_code.then_some("")),
        library => order_entry("library")
            .with_some("name", context.libraries.get(library))
            .with("level", "project"),
    };
    let scoped = |scope: &Option<&str>| entry.clone().with_some("scope", *scope);
    scopes.iter().map(scoped).collect()
}

fn facet(kotlin: &Kotlin, java_target: u32, macros: &Macros) -> Element {
    let target = level_name(java_target.max(8));
    let language = Vec::from_iter(kotlin.version.split('.').take(2)).join(".");
    let string = |name, value: &str| element("stringArg").with("name", name).with("arg", value);
    let array = |name, values: Vec<String>| {
        let values = values.iter().map(|it| element("arg").text(it));
        (element("arrayArg").with("name", name)).child(element("args").children(values))
    };
    let plugins = kotlin.plugin_path.iter().map(|jar| macros.path(jar));
    let arguments = element("compilerArguments").children([
        element("stringArguments").children([
            string("moduleName", &kotlin.module_name),
            string("jvmTarget", &target),
            string("apiVersion", &language),
            string("languageVersion", &language),
        ]),
        element("arrayArguments").children([
            array("pluginClasspaths", plugins.collect()),
            array("pluginOptions", kotlin.plugin_options.clone()),
        ]),
    ]);
    let additional = option("additionalArguments", argument_line(&kotlin.compiler_args));
    let configuration = element("configuration")
        .with("version", 5)
        .with("platform", format!("JVM {target}"))
        .with("allPlatforms", format!("JVM [{target}]"))
        .with("useProjectSettings", false)
        .children([element("compilerSettings").child(additional), arguments]);
    element("facet")
        .with("type", "kotlin-language")
        .with("name", "Kotlin")
        .child(configuration)
}
