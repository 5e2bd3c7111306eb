//! `.idea/`, for IntelliJ IDEA and for Kotlin's language server. Each project is one module.

mod module;
mod paths;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use self::paths::Macros;
use crate::assemble::unique;
use crate::files::Texts;
use crate::launch::{Launch, Launcher, argument_line};
use crate::model::{Module, Target, Use, level_name};
use crate::xml::{Element, element};

pub const RECORD: &str = ".idea/tenon.json";

/// The name of each library of the project.
type Libraries = HashMap<Target, String>;

pub fn files(root: &Path, all: &[Module], launcher: &Launcher) -> Texts {
    // The root shows the files that belong to no project.
    let is_shown = |it: &&Module| !it.compilations.is_empty() || it.path == ":";
    let modules = Vec::from_iter(all.iter().filter(is_shown));
    let (mut files, macros) = (Texts::default(), Macros::of_project(root));
    let libraries = add_libraries(&mut files, &modules, &macros);
    let jdk = modules.iter().find_map(|it| Some(it.jdk.as_ref()?.version));

    let mut listed = Vec::new();
    for module in &modules {
        let path = format!(".idea/modules/{}.iml", module.name);
        let context = module::Context {
            macros: &Macros::of_module(root),
            modules: all,
            libraries: &libraries,
            project_jdk: jdk,
        };
        files.add_xml(&path, module::describe(module, &context));
        let entry = element("module").with("fileurl", format!("file://$PROJECT_DIR$/{path}"));
        listed.push(entry.with("filepath", format!("$PROJECT_DIR$/{path}")));
    }
    let manager = component("ProjectModuleManager").child(element("modules").children(listed));
    files.add_xml(".idea/modules.xml", project([manager]));
    files.add_xml(".idea/misc.xml", project([root_manager(&modules, jdk)]));
    files.add_xml(".idea/compiler.xml", project(compiler(&modules, &macros)));

    let encoding = |module: &&Module| {
        let file = element("file").with("url", macros.url(&module.dir));
        Some(file.with("charset", &module.java()?.encoding))
    };
    let encodings = component("Encoding").children(modules.iter().filter_map(encoding));
    files.add_xml(".idea/encodings.xml", project([encodings]));
    let mut compilations = modules.iter().flat_map(|it| &it.compilations);
    if let Some(kotlin) = compilations.find_map(|it| it.kotlin.as_ref()) {
        let version =
            component("KotlinJpsPluginSettings").child(option("version", &kotlin.version));
        files.add_xml(".idea/kotlinc.xml", project([version]));
    }
    let mut taken = HashSet::new();
    for launch in &launcher.launches {
        let name = file_name(&launch.name, &mut taken);
        let path = format!(".idea/runConfigurations/{name}.xml");
        files.add_xml(path, shell_command(launcher, launch));
    }
    files
}

fn project(components: impl IntoIterator<Item = Element>) -> Element {
    element("project").with("version", 4).children(components)
}

fn component(name: &str) -> Element {
    element("component").with("name", name)
}

fn option(name: &str, value: impl ToString) -> Element {
    element("option").with("name", name).with("value", value)
}

/// The name of the file in which IntelliJ keeps something of this name.
fn file_name(name: &str, taken: &mut HashSet<String>) -> String {
    unique(&name.replace(|c: char| !c.is_alphanumeric(), "_"), taken).replace('-', "_")
}

fn language_level(module: &Module) -> Option<String> {
    let level = level_name(module.java()?.source).replace('.', "_");
    Some(match module.has_argument("--enable-preview") {
        true => format!("JDK_{level}_PREVIEW"),
        false => format!("JDK_{level}"),
    })
}

fn add_libraries(files: &mut Texts, modules: &[&Module], macros: &Macros) -> Libraries {
    let (mut libraries, mut names, mut file_names) = <(Libraries, _, _)>::default();
    for Use { target, .. } in modules.iter().flat_map(|it| it.uses()) {
        let Target::Library {
            file,
            module,
            sources,
        } = &target
        else {
            continue;
        };
        if libraries.contains_key(&target) {
            continue;
        }
        let of_file = file.file_name().unwrap_or_default().to_string_lossy();
        let name = unique(module.as_deref().unwrap_or(&of_file), &mut names);
        let name = format!("Tenon: {name}");
        let root = |path: &Path| element("root").with("url", macros.root_url(path));
        let library = element("library").with("name", &name).children([
            element("CLASSES").child(root(file)),
            element("JAVADOC"),
            element("SOURCES").children(sources.as_deref().map(root)),
        ]);
        let path = format!(".idea/libraries/{}.xml", file_name(&name, &mut file_names));
        files.add_xml(path, component("libraryTable").child(library));
        libraries.insert(target, name);
    }
    libraries
}

/// IntelliJ names a JDK that it finds by its version, and offers to download one that it lacks.
fn root_manager(modules: &[&Module], jdk: Option<u32>) -> Element {
    let level = modules.iter().find_map(|it| language_level(it));
    component("ProjectRootManager")
        .with("version", 2)
        .with_some("languageLevel", level)
        .with_some("project-jdk-name", jdk.map(level_name))
        .with_some("project-jdk-type", jdk.map(|_| "JavaSDK"))
        .child(element("output").with("url", "file://$PROJECT_DIR$/build/ide/idea"))
}

/// IntelliJ indexes what the processors wrote for Tenon, and runs them anew when it compiles.
fn compiler(modules: &[&Module], macros: &Macros) -> [Element; 2] {
    let (mut excluded, mut profiles) = (Vec::new(), Vec::new());
    let (mut targets, mut arguments) = (Vec::new(), Vec::new());
    for module in modules {
        let Some(java) = module.java() else { continue };
        let named = || element("module").with("name", &module.name);
        targets.push(named().with("target", level_name(java.target)));
        if !java.compiler_args.is_empty() {
            arguments.push(named().with("options", argument_line(&java.compiler_args)));
        }
        let all = Vec::from_iter(module.compilations.iter().map(|it| &it.java));
        let outputs = Vec::from_iter(all.iter().filter_map(|it| it.processor_output.as_ref()));
        if outputs.is_empty() {
            continue;
        }
        excluded.extend(outputs.iter().map(|folder| {
            let directory = element("directory").with("url", macros.url(folder));
            directory.with("includeSubdirectories", true)
        }));
        let mut seen = HashSet::new();
        let jars = all.iter().flat_map(|it| &it.processor_path);
        let entry = |jar: &Path| element("entry").with("name", macros.path(jar));
        let path = element("processorPath")
            .with("useClasspath", java.class_path_processors)
            .children(jars.filter(|it| seen.insert(*it)).map(|it| entry(it)));
        let options = java.processor_options.iter();
        let profile = element("profile")
            .with("name", format!("Tenon: {}", module.name))
            .with("enabled", true)
            .children(options.map(|(name, value)| option(name, value)));
        profiles.push(profile.children([path, named()]));
    }
    let overrides = element("option").with("name", "ADDITIONAL_OPTIONS_OVERRIDE");
    [
        component("CompilerConfiguration").children([
            element("excludeFromCompile").children(excluded),
            element("annotationProcessing").children(profiles),
            element("bytecodeTargetLevel").children(targets),
        ]),
        component("JavacSettings").child(overrides.children(arguments)),
    ]
}

fn shell_command(launcher: &Launcher, launch: &Launch) -> Element {
    let task = shlex::try_quote(&launch.task).unwrap_or_default();
    let configuration = element("configuration")
        .with("default", false)
        .with("name", &launch.name)
        .with("type", "ShConfigurationType")
        .children([
            option("SCRIPT_TEXT", format!("{} {task}", launcher.program())),
            option("SCRIPT_WORKING_DIRECTORY", "$PROJECT_DIR$"),
            option("EXECUTE_IN_TERMINAL", true),
            option("EXECUTE_SCRIPT_FILE", false),
            element("method").with("v", 2),
        ]);
    component("ProjectRunConfigurationManager").child(configuration)
}
