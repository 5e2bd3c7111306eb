//! `.project`, `.classpath` and `.settings/`, for Eclipse and for the Java server of VS Code.
//!
//! Eclipse runs no annotation processors here. It reads what they wrote when Tenon compiled.

use std::collections::HashSet;
use std::path::Path;

use crate::assemble::unique;
use crate::files::Texts;
use crate::launch::{Launch, Launcher, argument_line};
use crate::model::{Java, Module, Root, Scope, Target, Use, level_name, name_of};
use crate::xml::{Element, element};

pub const RECORD: &str = ".settings/tenon.json";
pub const CLASS_PATH: &str = ".classpath";
const JRE: &str = "org.eclipse.jdt.launching.JRE_CONTAINER/org.eclipse.jdt.internal.debug.ui.launcher.StandardVMType";

/// A folder of sources, with its path in Eclipse's project.
struct Source {
    root: Root,
    is_test: bool,
    path: String,
    /// It lies outside the project's folder, so the project has a link to it.
    is_linked: bool,
}

pub fn files(module: &Module, modules: &[Module], launcher: &Launcher) -> Texts {
    let mut files = Texts::default();
    let Some(java) = module.java() else {
        return files;
    };
    let sources = sources(module);
    files.add_xml(".project", project(module, &sources));
    files.add_xml(CLASS_PATH, class_path(module, java, &sources, modules));
    files.add_prefs(
        ".settings/org.eclipse.jdt.core.prefs",
        compiler(module, java),
    );
    let encoding = ("encoding/<project>".to_owned(), java.encoding.clone());
    files.add_prefs(".settings/org.eclipse.core.resources.prefs", vec![encoding]);
    for launch in (launcher.launches.iter()).filter(|it| it.project == module.path) {
        let path = format!(".settings/{}.launch", launch.name);
        files.add_xml(path, external_tool(launcher, launch));
    }
    files
}

fn sources(module: &Module) -> Vec<Source> {
    let mut links = HashSet::new();
    let source = |(root, is_test): (Root, bool)| {
        let inside = below(&module.dir, &root.path);
        let name = root.path.file_name().unwrap_or_default().to_string_lossy();
        Source {
            is_linked: inside.is_none(),
            path: inside.unwrap_or_else(|| unique(&format!("linked-{name}"), &mut links)),
            root,
            is_test,
        }
    };
    module.roots().into_iter().map(source).collect()
}

/// A path from `dir`, if it lies there.
fn below(dir: &Path, path: &Path) -> Option<String> {
    path.strip_prefix(dir).ok().map(slashed)
}

fn slashed(path: &Path) -> String {
    (path.to_string_lossy()).replace(std::path::MAIN_SEPARATOR, "/")
}

fn project(module: &Module, sources: &[Source]) -> Element {
    let link = |source: &Source| {
        element("link").children([
            element("name").text(&source.path),
            element("type").text("2"),
            element("location").text(slashed(&source.root.path)),
        ])
    };
    let builder = element("buildCommand")
        .child(element("name").text("org.eclipse.jdt.core.javabuilder"))
        .child(element("arguments"));
    element("projectDescription").children([
        element("name").text(&module.name),
        element("comment").text("Written by `tenon ide`."),
        element("projects"),
        element("buildSpec").child(builder),
        element("natures").child(element("nature").text("org.eclipse.jdt.core.javanature")),
        element("linkedResources").children(sources.iter().filter(|it| it.is_linked).map(link)),
    ])
}

fn entry(kind: &str, path: impl ToString) -> Element {
    element("classpathentry")
        .with("kind", kind)
        .with("path", path)
}

/// The attributes that are on.
fn flags<const N: usize>(flags: [(&str, bool); N]) -> Element {
    let on = flags.into_iter().filter(|(_, is_on)| *is_on);
    element("attributes").children(on.map(|(name, _)| attribute(name, "true")))
}

fn attribute(name: &str, value: &str) -> Element {
    element("attribute").with("name", name).with("value", value)
}

fn access(kind: &str) -> Element {
    let rule = element("accessrule").with("kind", kind);
    element("accessrules").child(rule.with("pattern", "**"))
}

fn class_path(module: &Module, java: &Java, sources: &[Source], modules: &[Module]) -> Element {
    let build_dir = below(&module.dir, &module.build_dir).unwrap_or_else(|| "build".to_owned());
    let output = |name| format!("{build_dir}/ide/eclipse/{name}");
    let main = module.compilations.first();
    let is_modular = java.source > 8 && main.is_some_and(|it| it.java.modular);

    let source = |source: &Source| {
        let Source { root, is_test, .. } = source;
        // Eclipse refuses a folder of sources that has another one, or its own output, inside.
        let others = sources.iter().map(|it| &it.root.path);
        let inner = (others.chain([&module.build_dir])).filter_map(|it| below(&root.path, it));
        let mut excluded = Vec::from_iter(inner.filter(|it| !it.is_empty()).map(|it| it + "/"));
        excluded.extend(root.exclude.iter().filter(|it| is_plain(it)).cloned());
        excluded.extend(root.is_resources().then(|| "**/*.java".to_owned()));
        excluded.extend((java.source <= 8).then(|| "module-info.java".to_owned()));
        let included = Some(&root.include).filter(|all| all.iter().all(|it| is_plain(it)));
        let joined = |all: &Vec<String>| (!all.is_empty()).then(|| all.join("|"));
        entry("src", &source.path)
            .with("output", output(if *is_test { "test" } else { "main" }))
            .with_some("including", included.and_then(joined))
            .with_some("excluding", joined(&excluded))
            .child(flags([
                ("optional", true),
                ("test", *is_test),
                ("ignore_optional_problems", root.generated),
            ]))
    };
    let early_classes = module.compilations.iter().flat_map(|compilation| {
        compilation.early_classes.iter().map(|folder| {
            entry("lib", location(module, folder))
                .with("exported", "true")
                .child(flags([("optional", true), ("test", compilation.test)]))
        })
    });
    let uses = module.uses();
    let dependencies = (uses.iter()).map(|it| dependency(module, it, is_modular, modules));
    element("classpath")
        .children(sources.iter().map(source))
        .child(jre(module, java, is_modular))
        .children(early_classes)
        .children(dependencies)
        .child(entry("output", output("main")))
}

/// Whether Eclipse reads a glob as Tenon does.
fn is_plain(glob: &str) -> bool {
    !glob.contains(['{', '[', '|', '\\'])
}

/// A path inside the project is written from there, so that Eclipse sees the file change.
fn location(module: &Module, path: &Path) -> String {
    below(&module.dir, path).unwrap_or_else(|| slashed(path))
}

fn jre(module: &Module, java: &Java, is_modular: bool) -> Element {
    let mut exports = Vec::new();
    for compilation in &module.compilations {
        let mut arguments = compilation.java.compiler_args.iter().map(String::as_str);
        while let Some(argument) = arguments.next() {
            let export = match argument {
                "--add-exports" => arguments.next(),
                _ => argument.strip_prefix("--add-exports="),
            };
            exports.extend(export.filter(|it| !exports.contains(it)));
        }
    }
    let exported = (!exports.is_empty()).then(|| attribute("add-exports", &exports.join(":")));
    // Without `release`, the code sees all of the JDK that compiles it.
    let of_jdk = module.jdk.as_ref().map_or(java.target, |jdk| jdk.version);
    let version = level_name(java.release.unwrap_or(of_jdk));
    entry("con", format!("{JRE}/JavaSE-{version}"))
        .child(flags([("module", is_modular || exported.is_some())]).children(exported))
        .child(access("accessible"))
}

fn dependency(module: &Module, used: &Use, is_modular: bool, modules: &[Module]) -> Element {
    let compiles_main = matches!(used.in_main, Some(Scope::Compile | Scope::CompileOnly));
    let mut attributes = flags([
        ("test", !compiles_main),
        ("module", is_modular && compiles_main),
    ]);
    let entry = match &used.target {
        Target::Project { project, .. } => {
            let hides_tests = (!used.with_test_code).to_string();
            attributes = attributes.child(attribute("without_test_code", &hides_tests));
            entry("src", format!("/{}", name_of(modules, project)))
                .with("combineaccessrules", "false")
        }
        Target::Library { file, sources, .. } => {
            // A missing entry would keep Eclipse from compiling anything.
            let is_made = file.starts_with(&module.build_dir);
            attributes = attributes.children(is_made.then(|| attribute("optional", "true")));
            entry("lib", location(module, file))
                .with_some("sourcepath", sources.as_deref().map(slashed))
        }
    };
    // Eclipse has no scope for running alone.
    let only_runs = !compiles_main && !used.compiles_tests;
    (entry.child(attributes)).children(only_runs.then(|| access("nonaccessible")))
}

fn compiler(module: &Module, java: &Java) -> Vec<(String, String)> {
    let switch = |is_on| if is_on { "enabled" } else { "disabled" };
    let (source, target) = (
        level_name(java.source),
        level_name(java.target.max(java.source)),
    );
    let names = match module.has_argument("-parameters") {
        true => "generate",
        false => "do not generate",
    };
    let previews = switch(module.has_argument("--enable-preview"));
    let values = [
        // `tenon clean` deletes Eclipse's classes too.
        ("builder.recreateModifiedClassFileInOutputFolder", "enabled"),
        // One project's tests may use another that uses its main code.
        ("circularClasspath", "warning"),
        ("compiler.codegen.methodParameters", names),
        ("compiler.codegen.targetPlatform", &target),
        ("compiler.compliance", &target),
        // javac accepts a jar with packages of the JDK, as Android's platform is.
        ("compiler.ignoreUnnamedModuleForSplitPackage", "enabled"),
        ("compiler.problem.enablePreviewFeatures", previews),
        ("compiler.problem.forbiddenReference", "error"),
        ("compiler.release", switch(java.release.is_some())),
        ("compiler.source", &source),
    ];
    let entry = |(key, value): (&str, &str)| (format!("org.eclipse.jdt.core.{key}"), value.into());
    values.map(entry).into()
}

fn external_tool(launcher: &Launcher, launch: &Launch) -> Element {
    let program = match launcher.wrapper {
        Some(name) => slashed(&launcher.dir.join(name)),
        None => "${system_path:tenon}".to_owned(),
    };
    let values = [
        ("LAUNCH_CONFIGURATION_BUILD_SCOPE", "${none}".to_owned()),
        ("LOCATION", program),
        (
            "TOOL_ARGUMENTS",
            argument_line(std::slice::from_ref(&launch.task)),
        ),
        ("WORKING_DIRECTORY", slashed(&launcher.dir)),
    ];
    let value = |(key, value)| {
        let key = format!("org.eclipse.ui.externaltools.ATTR_{key}");
        (element("stringAttribute").with("key", key)).with("value", value)
    };
    element("launchConfiguration")
        .with(
            "type",
            "org.eclipse.ui.externaltools.ProgramLaunchConfigurationType",
        )
        .children(values.map(value))
}
