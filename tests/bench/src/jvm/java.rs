//! A module of Java sources as a build for Tenon, for Gradle and for Maven.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;

use super::shape::{Edits, METHODS};
use crate::bench::{parent, write};

const LOMBOK: [&str; 3] = ["org.projectlombok", "lombok", "1.18.48"];
/// Maven's goals, by version, since it runs offline.
pub const MAVEN_GOALS: [&str; 2] = [
    "org.apache.maven.plugins:maven-compiler-plugin:3.13.0:compile",
    "org.apache.maven.plugins:maven-jar-plugin:3.4.1:jar",
];

pub fn write_build_files(dir: &Path, module: usize, has_lombok: bool, url: &str) -> Result<()> {
    let (mut tenon, mut gradle, mut maven) = (String::new(), String::new(), String::new());
    let dependency = |[group, name, version]: [&str; 3], scope: &str| {
        format!(
            "<dependency><groupId>{group}</groupId><artifactId>{name}</artifactId>\
             <version>{version}</version><scope>{scope}</scope></dependency>"
        )
    };
    if let Some(parent) = parent(module) {
        tenon = format!("api = [':m{parent}']");
        gradle = format!("api project(':m{parent}')");
        maven = dependency(["bench", &format!("m{parent}"), "1"], "compile");
    }
    if has_lombok {
        let lombok = LOMBOK.join(":");
        tenon = format!("compile-only = ['{lombok}']\nannotation-processor = ['{lombok}']");
        gradle = format!("compileOnly '{lombok}'; annotationProcessor '{lombok}'");
        maven = dependency(LOMBOK, "provided");
    }
    write(
        dir.join("tenon.toml"),
        format!(
            "[plugins]\njava = '*'\n[repositories]\nurls = ['{url}']\n[dependencies]\n{tenon}\n"
        ),
    )?;
    write(
        dir.join("build.gradle"),
        format!(
            "plugins {{ id 'java-library' }}\nrepositories {{ maven {{ url = '{url}' }} }}\n\
             dependencies {{ {gradle} }}\n"
        ),
    )?;
    let dependencies = format!("<dependencies>{maven}</dependencies>");
    write(
        dir.join("pom.xml"),
        pom(&format!("m{module}"), &dependencies),
    )
}

/// `below` is the call of another class's `value`.
pub fn source(
    package: usize,
    class: usize,
    below: &str,
    edits: Edits,
    has_lombok: bool,
) -> Result<String> {
    let (annotation, fields) = match has_lombok {
        true => (
            "@lombok.Data\n",
            "    private int size;\n    private String name;\n",
        ),
        false => ("", ""),
    };
    let mut source = format!(
        "package m{package};\n\nimport java.util.*;\n\n{annotation}public class C{class} {{\n{fields}\
         \x20   public static long value() {{ return 31 * {below} + new C{class}().m0(3).size() + {}; }}\n\
         \x20   public static void main(String[] args) {{ System.out.println(value()); }}\n",
        edits.bodies
    );
    for method in 0..METHODS + edits.methods {
        writeln!(
            source,
            "    public List<String> m{method}(int count) {{\n        List<String> words = new ArrayList<>();\n\
             \x20       for (int i = 0; i < count; i++) words.add(Integer.toString(i * {method}));\n        return words;\n    }}"
        )?;
    }
    Ok(source + "}\n")
}

pub fn pom(name: &str, content: &str) -> String {
    format!(
        "<project><modelVersion>4.0.0</modelVersion>\
         <groupId>bench</groupId><artifactId>{name}</artifactId><version>1</version>\
         <properties><project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>\
         <maven.compiler.source>17</maven.compiler.source><maven.compiler.target>17</maven.compiler.target></properties>\
         <build><finalName>{name}</finalName></build>{content}</project>\n"
    )
}
