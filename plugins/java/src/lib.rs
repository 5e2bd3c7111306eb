//! The `java` plugin.
//!
//! Configuration only looks for the JDK, and starts no JVM. Tasks meet only through artifacts, so whatever
//! another plugin does to one of them reaches the jar, `run`, the tests and the distribution alike.

#![forbid(unsafe_code)]

mod dist_archives;
mod distribution;
mod idle;
mod init;
mod javadoc;
mod manifest;
mod module_path;
mod osgi;
mod outputs;
mod run;
mod settings;
mod start_script;
mod variant;

use tenon_jvm::module::Suite;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{JAR, MANIFEST, OUTPUTS, TESTS_JAR};

use crate::settings::{BLOCK, Java, JavaVariant};
use crate::variant::JavaModule;

/// Compiles, tests, packs and runs Java.
#[plugin(id = "java", recognizes = "Ant: build.xml", pure)]
pub fn apply(project: &Project) -> Result<()> {
    let java = project.extension::<Java>(BLOCK)?;
    project.add_variant_block::<JavaVariant>(BLOCK)?;
    tenon_jvm::module::declare(project)?;
    project.add_artifact(
        MANIFEST
            .define("The jar's manifest.")
            .file_name("MANIFEST.MF"),
    )?;
    project.add_artifact(JAR.define("The project's classes and resources as a jar."))?;
    project.add_artifact(TESTS_JAR.define("The tests' classes and resources as a jar."))?;
    project.add_artifact(OUTPUTS.define("A folder with the jar and its ID and version."))?;
    tenon_jvm::module::declare_compilations(project, &java.jvm, Some(&java.test_suites))?;
    tenon_jvm::sources::check(project, &java.jvm)?;
    tenon_jvm::task_types::add(project, &java.jvm)?;
    let settings = java.clone();
    project.after_evaluate(move |project| {
        settings.osgi.declare(project)?;
        for suite in Suite::all(&settings.test_suites)? {
            suite.declare(project)?;
        }
        variant::declare_further_jars(project, &settings)?;
        tenon_jvm::sources::check_releases(project, &settings.releases)?;
        idle::warn_of_settings(project, &settings)
    })?;
    tenon_jvm::unhandled::warn_of_unhandled(project, &java.jvm, &[])?;
    init::register(project)?;
    project.on_variants(move |variant| JavaModule::new(variant, &java)?.register())
}
