//! Generates the same build for each tool, runs the tools in turns, checks that their outputs agree,
//! and prints medians and ratios. docs/performance.md describes the builds.
//!
//! `tenon-bench [--keep DIR] [PART...]` runs those parts, or all of them.

mod android;
mod bench;
mod dense;
mod graph;
mod jvm;
mod measure;
mod resources;
mod tool;
mod variants;

use anyhow::{Context, Result, bail};

use bench::Bench;

type Part = fn(&Bench) -> Result<()>;
const PARTS: [(&str, Part); 11] = [
    ("graph", graph::against_ninja),
    ("scale", graph::tenfold),
    ("dense", dense::dense_against_chain),
    ("java", jvm::modules),
    ("large", jvm::large_module),
    ("lombok", jvm::lombok),
    ("kotlin", jvm::kotlin),
    ("tool", tool::warm_against_cold),
    ("resources", resources::edit_against_clean),
    ("variants", variants::many_against_few),
    ("android", android::warm_against_cold),
];

fn main() -> Result<()> {
    let (mut wanted, mut keep) = (Vec::new(), None);
    let mut args = std::env::args().skip(1);
    while let Some(arg) = args.next() {
        match PARTS.iter().find(|(name, _)| *name == arg) {
            Some(part) => wanted.push(*part),
            None if arg == "--keep" => keep = Some(args.next().context("`--keep` needs a folder")?),
            None => {
                let parts = PARTS.map(|(name, _)| name).join("] [");
                bail!("usage: tenon-bench [--keep DIR] [{parts}]")
            }
        }
    }
    let scratch = tempfile::tempdir()?;
    let bench = Bench::new(keep.as_deref().map_or(scratch.path(), AsRef::as_ref))?;
    println!("| Work | Tenon | Peer | Tenon / peer | Runs |\n| --- | --- | --- | --- | --- |");
    for (name, part) in if wanted.is_empty() {
        PARTS.to_vec()
    } else {
        wanted
    } {
        part(&bench).with_context(|| format!("in the part `{name}`"))?;
    }
    Ok(())
}
