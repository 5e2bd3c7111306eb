//! Projects that are each a chain of shell tasks, linked as a tree, for Tenon and for Ninja.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::bench::{Bench, parent, remove_named, write};
use crate::measure::{row, run};

const PROJECTS: usize = 1000;
const CHAIN: usize = 10;
const LAST_TASK: &str = "t9";

pub fn against_ninja(bench: &Bench) -> Result<()> {
    let dirs = [bench.path("graph-tenon"), bench.path("graph-ninja")];
    dirs.iter().try_for_each(|dir| generate(dir, PROJECTS))?;
    let build = |side: usize| {
        let mut ninja = Command::new("ninja");
        ninja.current_dir(&dirs[1]).arg(format!("-j{}", bench.jobs));
        Ok(if side == 0 {
            bench.tenon(&dirs[0], &[LAST_TASK])
        } else {
            ninja
        })
    };
    row("Graph, clean", "Ninja", 3, |_, side| {
        remove_named(&dirs[side], &["build", ".tenon", ".ninja_log"])?;
        build(side)
    })?;
    let work = "Graph, nothing changed, first build after a clean one";
    row(work, "Ninja", 1, |_, side| build(side))?;
    let work = "Graph, nothing changed, checkpoint discarded";
    row(work, "Ninja", 11, |_, side| {
        remove_named(&dirs[side], &["checkpoints"])?;
        build(side)
    })?;
    row("Graph, nothing changed", "Ninja", 21, |_, side| build(side))?;
    row(
        "Graph, one leaf source edited",
        "Ninja",
        21,
        |round, side| {
            write(
                dirs[side].join(format!("p{}/src/0.txt", PROJECTS - 1)),
                format!("edit {round}\n"),
            )?;
            build(side)
        },
    )?;
    for (which, project) in [("a leaf's", PROJECTS - 1), ("the first member's", 0)] {
        let work = format!("Graph, {which} project file edited");
        row(&work, "Ninja", 11, |round, side| {
            let file = dirs[side].join(format!("p{project}/tenon.toml"));
            append(&file, &format!("[tasks.extra{round}]\ndepends-on = []\n"))?;
            build(side)
        })?;
    }

    let finalizer = "finalized-by = ['done']\n[tasks.done]\ncommand = ['true']\n[tasks.t1]";
    let first = dirs[0].join("p0/tenon.toml");
    let plain = fs::read_to_string(&first)?;
    write(first.clone(), plain.replace("[tasks.t1]", finalizer))?;
    run(build(0)?)?;
    row(
        "Graph, nothing changed, with a finalizer",
        "Ninja",
        21,
        |_, side| build(side),
    )?;
    write(first, plain)?;

    apply_git_version(bench, &dirs[0])?;
    let versioned = || bench.tenon(&dirs[0], &[":readGitCommit", LAST_TASK]);
    run(versioned())?;
    row(
        "Graph, nothing changed, with `git-version`",
        "Ninja",
        21,
        |_, side| {
            if side == 0 {
                Ok(versioned())
            } else {
                build(side)
            }
        },
    )?;

    for file in (0..PROJECTS)
        .flat_map(|project| (0..CHAIN).map(move |task| format!("p{project}/build/{task}.out")))
    {
        ensure!(
            fs::read(dirs[0].join(&file))? == fs::read(dirs[1].join(&file))?,
            "the tools disagree on {file}"
        );
    }
    Ok(())
}

fn append(file: &Path, text: &str) -> Result<()> {
    write(file.to_owned(), fs::read_to_string(file)? + text)
}

fn apply_git_version(bench: &Bench, dir: &Path) -> Result<()> {
    let library = bench.library("tenon_git_version");
    // It stamps a manifest, which `java` provides.
    let entry = format!(
        "[plugins]\njava = '*'\ngit-version = {{ path = {library:?} }}\n[repositories]\nurls = []\n"
    );
    append(&dir.join("tenon.toml"), &entry)?;
    let commit =
        "-c user.name=Bench -c user.email=bench@example.com commit -q --allow-empty -m Start";
    for words in ["init -q", commit] {
        let mut git = Command::new("git");
        git.current_dir(dir).args(words.split(' '));
        run(git)?;
    }
    Ok(())
}

pub fn tenfold(bench: &Bench) -> Result<()> {
    let dirs = [bench.path("scale-large"), bench.path("scale-small")];
    for (dir, projects) in dirs.iter().zip([10 * PROJECTS, PROJECTS]) {
        generate(dir, projects)?;
        run(bench.tenon(dir, &[LAST_TASK]))?;
        let (_, output) = run(bench.tenon(dir, &[LAST_TASK]))?;
        ensure!(
            output.matches("UP-TO-DATE").count() == projects * CHAIN,
            "not every task is up to date"
        );
    }
    row(
        "Graph at ten times the size, nothing changed",
        "Tenon, 1x",
        7,
        |_, side| Ok(bench.tenon(&dirs[side], &[LAST_TASK])),
    )
}

/// Each task joins its source and the output before it, which for the first is the parent's last.
fn generate(dir: &Path, projects: usize) -> Result<()> {
    let mut ninja = "rule cat\n  command = cat $in > $out\n".to_owned();
    for project in 0..projects {
        let mut file = String::new();
        for task in 0..CHAIN {
            let (source, output) = (format!("src/{task}.txt"), format!("build/{task}.out"));
            write(
                dir.join(format!("p{project}/{source}")),
                format!("{project}.{task}\n"),
            )?;
            let before = match task.checked_sub(1) {
                Some(task) => Some((project, task)),
                None => parent(project).map(|parent| (parent, CHAIN - 1)),
            };
            let from_root = before
                .map(|(project, task)| format!("p{project}/build/{task}.out"))
                .unwrap_or_default();
            writeln!(
                ninja,
                "build p{project}/{output}: cat p{project}/{source} {from_root}"
            )?;

            let from_project = before.map(|(other, task)| {
                if other == project {
                    format!("build/{task}.out")
                } else {
                    format!("../{from_root}")
                }
            });
            let inputs: Vec<_> = [source].into_iter().chain(from_project).collect();
            let script = format!("cat {} > {output}", inputs.join(" "));
            writeln!(
                file,
                "[tasks.t{task}]\nscript = {script:?}\ninputs = {inputs:?}\noutputs = [{output:?}]\n"
            )?;
        }
        write(dir.join(format!("p{project}/tenon.toml")), file)?;
    }
    write(dir.join("tenon.toml"), "[workspace]\nmembers = [\"p*\"]\n")?;
    write(dir.join("build.ninja"), ninja)
}
