//! Dexes an application with D8, one library at a time.
//!
//! Each unit's dex is cached under a key of all that D8 looks at for it. So an edit
//! dexes one unit again, and the result equals that of a clean build.

use std::collections::BTreeSet;
use std::path::PathBuf;

use tenon_jvm::jar::{self, Entries};
use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{Key, tracing};

use super::dexer::{Dexer, Tools, in_order, option, write_dex_files};
use crate::code::unit::{self, Unit};
use crate::files;
use crate::manifest::HAS_MULTIDEX;
use crate::parts::cached;

/// From this API level, D8 leaves default methods alone and needs no class path.
const HAS_DEFAULT_METHODS: u32 = 24;
const DEX: &str = "dex.zip";
/// The classes that D8 generates once for a whole application, such as the base class of records.
const GLOBALS: &str = "globals.zip";

/// Turns classes into dex files with D8.
#[derive(Task)]
#[task(cacheable)]
pub struct Dex {
    #[flatten]
    pub dexer: Dexer,
    /// The jars among the classes that are not built here, and so seldom change.
    #[relocatable]
    pub external: InputFiles,
    pub output: OutputDir,
}

/// One unit as dex that D8 can merge.
struct Dexed {
    digest: String,
    is_external: bool,
    archives: Entries,
}

impl Action for Dex {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let tools = self.dexer.tools(task)?;
        let units = Unit::read_all(task, &tools.class_roots()?, &self.external.get()?.roots())?;
        let homes = unit::homes(&units)?;
        let reached = if tools.min_sdk < HAS_DEFAULT_METHODS {
            unit::reachable(&units, &homes)
        } else {
            vec![Default::default(); units.len()]
        };
        let work: Vec<_> = units.iter().zip(reached).collect();
        let dexed = task.parallel(&work, |(unit, reached)| {
            let seen: Vec<_> = reached.iter().map(|&it| &units[it]).collect();
            let key = tools.key.clone().with(&unit.content);
            let key = seen.iter().fold(key, |key, it| key.with(&it.signatures));
            Ok(Dexed {
                digest: task.digest(&key)?,
                is_external: unit.is_external(),
                archives: cached(task, &key, || dex(&tools, unit, &seen))?,
            })
        })?;

        // While developing, external libraries get dex files of their own, which an edit leaves alone.
        let apart = self.dexer.debuggable.get()? && tools.min_sdk >= HAS_MULTIDEX;
        let (external, rest): (Vec<_>, Vec<_>) =
            dexed.iter().partition(|it| apart && it.is_external);
        let groups: Vec<_> = [rest, external]
            .into_iter()
            .filter(|group| !group.is_empty())
            .collect();
        let rules = tools.main_dex_rules()?;
        let merged = task.parallel(&groups, |group| {
            let key = Key::new("merged").files(&rules);
            let key = group.iter().fold(key, |key, it| key.with(&it.digest));
            cached(task, &key, || merge(&tools, group, &rules))
        })?;
        let core_library = tools.core_library.as_ref().map(|it| it.whole(&tools));
        let all = merged.into_iter().flat_map(in_order);
        write_dex_files(
            &self.output.get()?,
            all.chain(core_library.transpose()?.unwrap_or_default()),
        )
    }
}

fn dex(tools: &Tools<'_>, unit: &Unit, class_path: &[&Unit]) -> Result<Entries> {
    tracing::info!("dexing {}", unit.root.display());
    let scratch = tempfile::tempdir_in(tools.task.scratch_dir()?)?;
    // D8 names this file in its messages.
    let input = scratch
        .path()
        .join(files::name(&unit.root))
        .with_added_extension("jar");
    let output = scratch.path().join("output");
    unit.write_jar(&input)?;
    files::create_dir(&output)?;
    let class_path = BTreeSet::from_iter(class_path.iter().map(|it| &it.root));
    let call = (tools.compiler("D8")?.arg("--intermediate").arg(input))
        .args(option("--output", [output.join(DEX)]))
        .args(option("--globals-output", [output.join(GLOBALS)]))
        .args(option("--classpath", class_path));
    (tools.run("D8", &call)).with_context(|| format!("cannot dex {}", unit.root.display()))?;
    Ok(jar::read(&output)?)
}

fn merge(tools: &Tools<'_>, group: &[&Dexed], main_dex_rules: &[PathBuf]) -> Result<Entries> {
    let scratch = tempfile::tempdir_in(tools.task.scratch_dir()?)?;
    let output = scratch.path().join("output");
    files::create_dir(&output)?;
    let mut call = (tools.compiler("D8")?.args(option("--output", [&output])))
        .args(option("--main-dex-rules", main_dex_rules));
    for (index, dexed) in group.iter().enumerate() {
        for (name, content) in &dexed.archives {
            let path = scratch.path().join(format!("{index}-{name}"));
            files::write(&path, content)?;
            call = call
                .args((name == GLOBALS).then_some("--globals"))
                .arg(path);
        }
    }
    tools.run("D8", &call)?;
    Ok(jar::read(&output)?)
}
