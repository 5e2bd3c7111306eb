//! The `java` plugin.
//!
//! Configuration only looks for the JDK, and starts no JVM. Tasks meet only through artifacts, so whatever
//! another plugin does to one of them reaches the jar, `run`, the tests and the distribution alike.

#![forbid(unsafe_code)]

mod distribution;
mod init;
mod javadoc;
mod manifest;
mod outputs;
mod run;
mod settings;
mod variant;

use tenon_jvm_keys::{JAR, MANIFEST, OUTPUTS};
use tenon_plugin_api::prelude::*;

use crate::settings::{BLOCK, Java, JavaVariant};
use crate::variant::JavaModule;

/// Compiles, tests, packs and runs Java.
#[plugin(id = "java", pure)]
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
    project.add_artifact(OUTPUTS.define("A folder with the jar and its ID and version."))?;
    tenon_jvm::sources::warn_of_unknown(project, &java.jvm.source_sets)?;
    init::register(project)?;
    project.on_variants(move |variant| JavaModule::new(variant, &java)?.register())
}
