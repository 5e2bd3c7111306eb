//! The `spring-boot` plugin. Boot's own `spring-boot-loader-tools` finds the main class and lays out
//! the jar, so both are as that version's Maven and Gradle plugins have them.

#![forbid(unsafe_code)]

mod tasks;

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_plugin_api::VariantBuilder;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{
    ALL_CLASSES, ClassPath, Compilation, CompilationName, Jvm, MANIFEST, Usage, archive_stem,
};
use tenon_text::property_line;

use crate::tasks::{BootJar, BootTools, FindMainClass};

const TOOLS: ClassPath = ClassPath::new("spring-boot-tools");
const BOM: &str = "org.springframework.boot:spring-boot-dependencies";
const LOADER_TOOLS: &str = "org.springframework.boot:spring-boot-loader-tools:{version}";
const FIND_MAIN_CLASS: &str = "find{Variant}MainClass";

/// A Spring Boot project.
#[derive(Extension)]
struct SpringBoot {
    /// The version of Spring Boot.
    #[default("4.2.0")]
    version: Property<String>,
    /// Adds Boot's BOM, so that the libraries that it knows need no version.
    #[default(true)]
    bom: Property<bool>,
    /// Whether the project is an application. A library gets neither `run` nor an executable jar.
    #[default(true)]
    application: Property<bool>,
    /// The names of libraries to keep out of the executable jar, such as `lombok`.
    exclude: Property<Vec<String>>,
    /// Adds `META-INF/build-info.properties` to the resources.
    #[default(false)]
    build_info: Property<bool>,
    /// More entries for that file, each without the leading `build.`.
    build_properties: Property<BTreeMap<String, String>>,
}

/// Builds and runs a Spring Boot application, and packs it as an executable jar.
#[plugin(id = "spring-boot", pure)]
pub fn apply(project: &Project) -> Result<()> {
    project.apply_plugin("java")?;
    let settings = project.extension::<SpringBoot>("spring-boot")?;
    let is_application = settings.application.clone();
    project.with_plugin("sbom", move |project| {
        // Boot's Actuator looks for the bill there.
        let place = "META-INF/sbom/application.cdx.json";
        let embed = is_application.filter_map(|is: bool| Ok(is.then(|| place.to_owned())));
        project.setting::<String>("sbom.embed").convention(embed)?;
        project
            .setting::<bool>("sbom.application")
            .convention(&is_application)
    })?;
    let is_application = settings.application.clone();
    project.before_variants(move |variant| match is_application.get()? {
        true => offer_main_class(variant),
        false => Ok(()),
    })?;
    let own = settings.clone();
    project.after_evaluate(move |project| declare(project, &own))?;
    project.on_variants(move |variant| {
        for compilation in Compilation::all(variant)? {
            // Spring reads the names of parameters by reflection.
            compilation
                .javac()
                .property::<Vec<String>>("compiler-args")
                .add("-parameters")?;
        }
        if settings.build_info.get()? {
            build_info(variant, &settings)?;
        }
        match settings.application.get()? {
            true => application(variant, &settings),
            false => Ok(()),
        }
    })
}

fn declare(project: &Project, settings: &SpringBoot) -> Result<()> {
    if settings.bom.get()? {
        let bom = format!("{BOM}:{}", settings.version.get()?);
        for compilation in CompilationName::all(project)? {
            for bucket in ["api", "annotation-processor"] {
                compilation.add_default_platform(project, bucket, &bom)?;
            }
        }
    }
    if !settings.build_info.get()? && !settings.build_properties.get()?.is_empty() {
        return Err(settings
            .build_properties
            .error("this needs `build-info = true`"));
    }
    if !settings.application.get()? {
        return Ok(());
    }
    let work = "Finds the main class and packs the executable jar.";
    TOOLS.declare_tool(project, work, LOADER_TOOLS, &settings.version)
}

/// Gives `java` the class that is going to be found, before it decides whether there is one to run.
fn offer_main_class(variant: &VariantBuilder) -> Result<()> {
    let project = variant.project();
    let file = project
        .task(&variant.task_name(FIND_MAIN_CLASS))
        .property::<PathBuf>("name");
    let found = file.filter_map(|file| {
        Ok(Some(std::fs::read_to_string(file)?).filter(|name| !name.is_empty()))
    });
    let named = project.setting::<String>("java.main-class");
    variant
        .setting::<String>("java.main-class")
        .convention(named.or_else(found))
}

fn application(variant: &Variant, settings: &SpringBoot) -> Result<()> {
    let (project, artifacts) = (variant.project(), variant.artifacts());
    let tools = BootTools {
        jvm: Jvm::of(variant)?,
        tools: TOOLS.files(variant).into(),
    };
    let find = FindMainClass {
        boot: tools.clone(),
        classes: Compilation::main(variant).classes().into(),
        name: project
            .build_dir()
            .join("spring-boot")
            .join(variant.name())
            .join("main-class.txt")
            .into(),
    };
    variant.register(FIND_MAIN_CLASS, find)?;
    let jar = BootJar {
        boot: tools,
        class_path: artifacts.get_all(ALL_CLASSES).into(),
        libraries: artifacts.get_all(Usage::Runtime.libraries()).into(),
        manifest: artifacts.get(MANIFEST).into(),
        exclude: (&settings.exclude).into(),
        jar: project
            .build_dir()
            .join(format!("libs/{}-boot.jar", archive_stem(variant)?))
            .into(),
    };
    let jar = variant.register("bootJar{Variant}", jar)?;
    jar.group("build")?
        .description("Packs the application as an executable jar.")?;
    if variant.build_type().is_some() {
        project.group_task("bootJar")?.depends_on(&jar)?;
    }
    variant
        .group_task("assemble{Variant}")?
        .depends_on(&jar)
        .map(drop)
}

fn build_info(variant: &Variant, settings: &SpringBoot) -> Result<()> {
    let project = variant.project();
    let usual = [
        ("artifact", Some(project.name())),
        ("group", project.group()),
        ("name", Some(project.name())),
        ("version", project.version()),
    ];
    let usual = usual
        .into_iter()
        .filter_map(|(key, value)| Some((key.to_owned(), value?.to_owned())));
    let usual = BTreeMap::from_iter(usual);
    let text = settings.build_properties.map(move |own| {
        let entries = BTreeMap::from_iter(usual.clone().into_iter().chain(own));
        let line = |(key, value): (String, String)| property_line(&format!("build.{key}"), &value);
        Ok(String::from_iter(entries.into_iter().map(line)))
    });
    let path = "META-INF/build-info.properties";
    Compilation::main(variant).add_resource_text("bootBuildInfo{Variant}", path, text)
}
