//! One module of Kotlin sources as a build for Tenon and for Gradle.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::shape::{Edits, METHODS};
use crate::bench::write;

const VERSION: &str = "2.3.20";

pub fn standard_library(libraries: &Path) -> PathBuf {
    libraries.join(format!(
        "org/jetbrains/kotlin/kotlin-stdlib/{VERSION}/kotlin-stdlib-{VERSION}.jar"
    ))
}

pub fn write_build_files(dir: &Path, url: &str) -> Result<()> {
    write(
        dir.join("tenon.toml"),
        format!(
            "[plugins]\nkotlin = '*'\n[kotlin]\nversion = '{VERSION}'\n[repositories]\nurls = ['{url}']\n"
        ),
    )?;
    write(
        dir.join("build.gradle"),
        format!(
            "plugins {{ id 'org.jetbrains.kotlin.jvm' version '{VERSION}' }}\n\
             repositories {{ maven {{ url = '{url}' }} }}\n"
        ),
    )
}

/// `below` is the call of another class's `value`, whose parameter an edit of a signature changes.
pub fn source(package: usize, class: usize, below: &str, edits: Edits) -> Result<String> {
    let parameter = ["Int", "Long"][edits.signatures % 2];
    let mut source = format!(
        "package m{package}\n\nclass C{class} {{\n    companion object {{\n\
         \x20       fun value(extra: {parameter} = 0): Long = 31L * {below} + C{class}().m0(3).size + extra + {}\n\
         \x20       @JvmStatic fun main(args: Array<String>) = println(value())\n    }}\n",
        edits.bodies
    );
    for method in 0..METHODS {
        writeln!(
            source,
            "    fun m{method}(count: Int): List<String> = (0 until count).map {{ \"${{it * {method}}}\" }}"
        )?;
    }
    Ok(source + "}\n")
}
