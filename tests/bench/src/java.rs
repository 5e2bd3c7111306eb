//! Java modules linked as a tree, for Tenon and for Gradle.

use std::fmt::Write;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::bench::{Bench, parent, remove_named, write};
use crate::measure::{resident, row, run};

const MODULES: usize = 20;
const CLASSES: usize = 50;
const METHODS: usize = 10;

pub fn against_gradle(bench: &Bench) -> Result<()> {
    let dirs = [bench.path("java-tenon"), bench.path("java-gradle")];
    dirs.iter().try_for_each(|dir| generate(dir))?;
    let tool = |side: usize, args: &[&str]| {
        let mut gradle = Command::new("gradle");
        gradle
            .current_dir(&dirs[1])
            .env("GRADLE_USER_HOME", bench.path("gradle-home"))
            .args(args);
        if side == 0 {
            bench.tenon(&dirs[0], args)
        } else {
            gradle
        }
    };
    let build = |side| {
        tool(
            side,
            [&["jar"][..], &["--offline", "--parallel", "jar"]][side],
        )
    };
    // Each has a user home of its own, so this stops only what the benchmark started.
    let stop = |side| run(tool(side, [&[":m0:stopWorkers"], &["--stop"]][side])).map(drop);
    let clean = |side: usize| remove_named(&dirs[side], &["build"]).map(|()| build(side));

    let rows = || {
        row("Java, clean, no JVM running", "Gradle", 3, |_, side| {
            stop(side).and_then(|()| clean(side))
        })?;
        for side in [0, 1].repeat(3) {
            run(clean(side)?)?;
        }
        row("Java, clean", "Gradle", 5, |_, side| clean(side))?;
        let work = "Java, nothing changed, checkpoint discarded";
        row(work, "Gradle", 9, |_, side| {
            remove_named(&dirs[side], &["checkpoints"]).map(|()| build(side))
        })?;
        row("Java, nothing changed", "Gradle", 9, |_, side| {
            Ok(build(side))
        })?;
        row(
            "Java, a method body edited in the root module",
            "Gradle",
            9,
            |round, side| write_class(&dirs[side], 0, 0, round + 1).map(|()| build(side)),
        )?;
        let [worker, daemon] =
            ["tenon-home", "gradle-home"].map(|home| resident(&bench.path(home)));
        println!(
            "| Java, the JVM that stays | {} MB | Gradle {} MB | | |",
            worker? / 1024,
            daemon? / 1024
        );
        ensure!(
            outcome(&dirs[0])? == outcome(&dirs[1])?,
            "the tools' jars disagree"
        );
        Ok(())
    };
    rows().and(stop(0)).and(stop(1))
}

/// The classes in the jars, and what the last of them computes from all those below it.
fn outcome(dir: &Path) -> Result<(Vec<String>, String)> {
    let jars: Vec<PathBuf> = (0..MODULES)
        .map(|module| dir.join(format!("m{module}/build/libs/m{module}.jar")))
        .collect();
    let mut classes = Vec::new();
    for jar in &jars {
        let archive = zip::ZipArchive::new(File::open(jar)?)?;
        classes.extend(
            archive
                .file_names()
                .filter(|name| name.ends_with(".class"))
                .map(str::to_owned),
        );
    }
    classes.sort();
    ensure!(
        classes.len() == MODULES * CLASSES,
        "{} has {} classes",
        dir.display(),
        classes.len()
    );
    let mut java = Command::new("java");
    java.arg("-cp")
        .arg(std::env::join_paths(jars)?)
        .arg(format!("m{}.C{}", MODULES - 1, CLASSES - 1));
    Ok((classes, run(java)?.1))
}

fn generate(dir: &Path) -> Result<()> {
    for module in 0..MODULES {
        let needs = parent(module).map(|parent| format!(":m{parent}"));
        let tenon = needs
            .as_ref()
            .map(|path| format!("[dependencies]\napi = [\"{path}\"]\n"))
            .unwrap_or_default();
        write(
            dir.join(format!("m{module}/tenon.toml")),
            format!("[plugins]\njava = \"*\"\n[repositories]\nurls = []\n{tenon}"),
        )?;
        let gradle = needs
            .map(|path| format!("dependencies {{ api project('{path}') }}\n"))
            .unwrap_or_default();
        write(
            dir.join(format!("m{module}/build.gradle")),
            format!("apply plugin: 'java-library'\n{gradle}"),
        )?;
        (0..CLASSES).try_for_each(|class| write_class(dir, module, class, 0))?;
    }
    write(dir.join("tenon.toml"), "[workspace]\nmembers = [\"m*\"]\n")?;
    write(
        dir.join("settings.gradle"),
        (0..MODULES)
            .map(|module| format!("include 'm{module}'\n"))
            .collect::<String>(),
    )
}

/// A class calls the one before it, and a module's first calls its parent's last.
fn write_class(dir: &Path, module: usize, class: usize, edit: usize) -> Result<()> {
    let below = match (class.checked_sub(1), parent(module)) {
        (Some(class), _) => format!("C{class}.value()"),
        (None, Some(parent)) => format!("m{parent}.C{}.value()", CLASSES - 1),
        (None, None) => "1".to_owned(),
    };
    let mut source = format!(
        "package m{module};\n\nimport java.util.*;\n\npublic class C{class} {{\n\
         \x20   public static long value() {{ return 31 * {below} + new C{class}().m0(3).size() + {edit}; }}\n\
         \x20   public static void main(String[] args) {{ System.out.println(value()); }}\n"
    );
    for method in 0..METHODS {
        writeln!(
            source,
            "    public List<String> m{method}(int count) {{\n        List<String> words = new ArrayList<>();\n\
             \x20       for (int i = 0; i < count; i++) words.add(Integer.toString(i * {method}));\n        return words;\n    }}"
        )?;
    }
    write(
        dir.join(format!("m{module}/src/main/java/m{module}/C{class}.java")),
        source + "}\n",
    )
}
