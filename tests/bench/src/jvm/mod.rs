//! Java and Kotlin builds after each kind of edit, for Tenon, Gradle and Maven.
//!
//! `TENON_TEST_GRADLE` names Gradle's program, with Maven's `mvn` beside it.

mod java;
mod kotlin;
mod shape;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use self::java::MAVEN_GOALS;
use self::shape::{CLASSES, Edits, Shape};
use crate::bench::{Bench, libraries, libraries_url, path_in, remove_named};
use crate::measure::{resident, row, run};

const ROUNDS: usize = 7;
/// Maven compiles a whole module after any edit, so it varies little and takes long.
const MAVEN_ROUNDS: usize = 1;
/// Builds before the first that is timed. Both JVMs need them to compile their own code.
const WARM_UPS: usize = 10;

pub fn modules(bench: &Bench) -> Result<()> {
    Contest::hold(bench, Shape::Modules, "20 modules")
}

pub fn large_module(bench: &Bench) -> Result<()> {
    Contest::hold(bench, Shape::Large, "1,000 classes")
}

pub fn lombok(bench: &Bench) -> Result<()> {
    Contest::hold(bench, Shape::Lombok, "1,000 classes with Lombok")
}

pub fn kotlin(bench: &Bench) -> Result<()> {
    Contest::hold(bench, Shape::Kotlin, "300 Kotlin files")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tool {
    Tenon,
    Gradle,
    Maven,
}

#[derive(Clone, Copy)]
enum Change {
    Nothing,
    Body,
    Method,
    Signature,
    File,
    Clean,
    CleanAndStop,
    BodyAndStop,
}

impl Change {
    /// Its title, and how often it is timed.
    fn row(self) -> (&'static str, usize) {
        match self {
            Change::Nothing => ("nothing changed", ROUNDS),
            Change::Body => ("a method body edited", ROUNDS),
            Change::Method => ("a public method added", ROUNDS),
            Change::Signature => ("a signature edited", ROUNDS),
            Change::File => ("a file added", ROUNDS),
            Change::Clean => ("clean", 3),
            Change::CleanAndStop => ("clean, no JVM running", 1),
            Change::BodyAndStop => ("a method body edited, no JVM running", 1),
        }
    }
}

struct Contest<'a> {
    bench: &'a Bench,
    shape: Shape,
    title: &'a str,
    gradle: PathBuf,
    libraries: PathBuf,
    /// Tenon, and then its peers.
    tools: &'a [Tool],
    /// What has been done to each tool's copy of the sources.
    edits: [Edits; 3],
}

impl<'a> Contest<'a> {
    fn hold(bench: &'a Bench, shape: Shape, title: &'a str) -> Result<()> {
        let mut contest = Contest {
            bench,
            shape,
            title,
            gradle: path_in("TENON_TEST_GRADLE")?,
            libraries: libraries()?,
            tools: match shape {
                Shape::Kotlin => &[Tool::Tenon, Tool::Gradle],
                _ => &[Tool::Tenon, Tool::Gradle, Tool::Maven],
            },
            edits: Default::default(),
        };
        for &tool in contest.tools {
            shape.generate(&contest.dir(tool), &libraries_url()?)?;
        }
        let result = contest.rows();
        result
            .and(contest.stop(Tool::Tenon))
            .and(contest.stop(Tool::Gradle))
    }

    fn rows(&mut self) -> Result<()> {
        let edits: &[Change] = match self.shape {
            Shape::Kotlin => &[Change::Body, Change::Signature],
            _ => &[Change::Body, Change::Method, Change::File],
        };
        for &tool in self.tools {
            let warm_ups = [Change::Clean; 2].iter().chain(edits[..2].iter().cycle());
            for &change in warm_ups.take(if tool == Tool::Maven { 1 } else { WARM_UPS }) {
                run(self.after(change, tool)?)?;
            }
        }
        for change in [&[Change::Nothing], edits, &[Change::Clean]].concat() {
            self.row(change)?;
        }
        let [worker, daemon] =
            ["tenon-home", "gradle-home"].map(|it| resident(&self.bench.path(it)));
        let (title, worker, daemon) = (self.title, worker? / 1024, daemon? / 1024);
        println!("| {title}, the processes that stay | {worker} MB | Gradle {daemon} MB | | |");
        match self.shape {
            Shape::Modules => self.row(Change::CleanAndStop)?,
            Shape::Kotlin => self.row(Change::BodyAndStop)?,
            Shape::Large | Shape::Lombok => {}
        }

        let mut outcomes = Vec::new();
        for &tool in self.tools {
            // Tenon has had the most edits, since it took turns with each of the others.
            let (before, last) = (self.edits[tool as usize], self.edits[Tool::Tenon as usize]);
            self.shape.edit(&self.dir(tool), before, last)?;
            run(self.after(Change::Nothing, tool)?)?;
            outcomes.push(self.outcome(tool, last)?);
        }
        ensure!(
            outcomes.iter().all(|it| *it == outcomes[0]),
            "the tools' jars disagree"
        );
        Ok(())
    }

    fn row(&mut self, change: Change) -> Result<()> {
        let (what, rounds) = change.row();
        let work = format!("{}, {what}", self.title);
        for &peer in &self.tools[1..] {
            let rounds = if peer == Tool::Maven {
                MAVEN_ROUNDS
            } else {
                rounds
            };
            let turn = |_, side: usize| self.after(change, [Tool::Tenon, peer][side]);
            row(&work, &format!("{peer:?}"), rounds, turn)?;
        }
        Ok(())
    }

    fn dir(&self, tool: Tool) -> PathBuf {
        self.bench
            .path(&format!("java-{}-{tool:?}", self.shape as usize))
    }

    /// Makes a change to a tool's sources, and gives the command that builds the jars.
    fn after(&mut self, change: Change, tool: Tool) -> Result<Command> {
        let (dir, before) = (self.dir(tool), self.edits[tool as usize]);
        let mut edits = before;
        match change {
            Change::Nothing => {}
            Change::Body | Change::BodyAndStop => edits.bodies += 1,
            Change::Method => edits.methods += 1,
            Change::Signature => edits.signatures += 1,
            Change::File => edits.files += 1,
            Change::Clean | Change::CleanAndStop => remove_named(&dir, &["build", "target"])?,
        }
        if let Change::BodyAndStop | Change::CleanAndStop = change {
            self.stop(tool)?;
        }
        self.shape.edit(&dir, before, edits)?;
        self.edits[tool as usize] = edits;
        let jobs = self.bench.jobs;
        let args = match tool {
            Tool::Tenon => "jar".to_owned(),
            Tool::Gradle => {
                format!("--offline --configuration-cache --parallel --max-workers={jobs} jar")
            }
            Tool::Maven => format!(
                "--offline --quiet --threads {jobs} {}",
                MAVEN_GOALS.join(" ")
            ),
        };
        Ok(self.command(tool, &Vec::from_iter(args.split(' '))))
    }

    fn command(&self, tool: Tool, args: &[&str]) -> Command {
        let mut command;
        match tool {
            Tool::Tenon => return self.bench.tenon(&self.dir(tool), args),
            Tool::Gradle => {
                command = Command::new(&self.gradle);
                // The second is where Kotlin's daemon works.
                for variable in ["GRADLE_USER_HOME", "XDG_DATA_HOME"] {
                    command.env(variable, self.bench.path("gradle-home"));
                }
                command.env("GRADLE_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
                // The default heap is too small for the large module with Lombok. These are Tenon's.
                command.args([
                    "-Dorg.gradle.jvmargs=-Xmx1g",
                    "-Pkotlin.daemon.jvmargs=-Xmx1536m",
                ]);
            }
            Tool::Maven => {
                command = Command::new(self.gradle.with_file_name("mvn"));
                command.env("MAVEN_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
                command.arg(format!("-Dmaven.repo.local={}", self.libraries.display()));
            }
        }
        command.current_dir(self.dir(tool)).args(args);
        command
    }

    /// Each tool has a user home of its own, so this stops only what the benchmark started.
    fn stop(&self, tool: Tool) -> Result<()> {
        match tool {
            Tool::Tenon => run(self.command(tool, &[":m0:stopWorkers"])).map(drop),
            Tool::Gradle => run(self.command(tool, &["--stop"])).map(drop),
            Tool::Maven => Ok(()),
        }
    }

    /// The classes in the jars, and what the last of them computes from all those below it.
    fn outcome(&self, tool: Tool, edits: Edits) -> Result<(Vec<String>, String)> {
        let folder = if tool == Tool::Maven {
            "target"
        } else {
            "build/libs"
        };
        let jar = |module| {
            self.dir(tool)
                .join(format!("m{module}/{folder}/m{module}.jar"))
        };
        let mut jars = Vec::from_iter((0..self.shape.modules()).map(jar));
        let mut classes = Vec::new();
        for jar in &jars {
            classes.extend(classes_in(jar)?);
        }
        classes.sort();
        let count = classes.iter().filter(|name| !name.contains('$')).count();
        let packages = self.shape.packages();
        ensure!(
            count == packages * CLASSES + edits.files,
            "{tool:?} made {count} classes"
        );
        jars.extend(
            (self.shape == Shape::Kotlin).then(|| kotlin::standard_library(&self.libraries)),
        );
        let mut java = Command::new("java");
        java.arg("-cp").arg(std::env::join_paths(jars)?);
        java.arg(format!("m{}.C{}", packages - 1, CLASSES - 1));
        Ok((classes, run(java)?.1))
    }
}

fn classes_in(jar: &Path) -> Result<Vec<String>> {
    let archive = zip::ZipArchive::new(File::open(jar)?)?;
    let classes = archive.file_names().filter(|name| name.ends_with(".class"));
    Ok(classes.map(str::to_owned).collect())
}
