//! One variant of a project with ten dynamically loaded plugins, among 500 variants and among 2.

use std::env::consts::DLL_SUFFIX;
use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::bench::{Bench, write};
use crate::measure::{row, run};

const PLUGINS: usize = 10;
const TASK: &str = "p9A0B0C0Debug";

pub fn many_against_few(bench: &Bench) -> Result<()> {
    let dirs = [bench.path("variants-many"), bench.path("variants-few")];
    for (dir, flavors) in dirs.iter().zip([[10, 5, 5], [1, 1, 1]]) {
        generate(bench, dir, flavors)?;
        run(bench.tenon(dir, &[TASK]))?;
        let text =
            std::fs::read_to_string(dir.join(format!("build/intermediates/text/{TASK}/text")))?;
        ensure!(
            text == format!("start\na0\n{}", "line\n".repeat(PLUGINS - 1)),
            "the plugins wrote {text:?}"
        );
    }
    row(
        "One variant of 500, nothing changed",
        "One of 2:",
        51,
        |_, side| Ok(bench.tenon(&dirs[side], &[TASK])),
    )
}

fn generate(bench: &Bench, dir: &Path, flavors: [usize; 3]) -> Result<()> {
    let mut library = std::fs::read(bench.library("tenon_bench_plugin"))?;
    let mut file = "[plugins]\n".to_owned();
    for plugin in 0..PLUGINS {
        writeln!(file, "p{plugin} = \"*\"")?;
        // Files with the same content would be loaded once.
        library.push(0);
        write(
            dir.join(format!("plugins/lib/p{plugin}{DLL_SUFFIX}")),
            &library,
        )?;
        write(
            dir.join(format!(
                "plugins/META-INF/tenon-plugins/p{plugin}.properties"
            )),
            format!(
                "id=p{plugin}\nversion=1.0.0\napi=^1\nimplementation=tenon_plugin_p{plugin}\nlibrary=lib/p{plugin}{DLL_SUFFIX}\n"
            ),
        )?;
    }
    file.push_str("[variants]\ndimensions = [\"a\", \"b\", \"c\"]\n");
    for (dimension, count) in ["a", "b", "c"].into_iter().zip(flavors) {
        for flavor in (0..count).map(|number| format!("{dimension}{number}")) {
            writeln!(
                file,
                "[variants.flavors.{flavor}]\ndimension = \"{dimension}\"\np0 = {{ line = \"{flavor}\" }}"
            )?;
        }
    }
    write(dir.join("start.txt"), "start\n")?;
    write(dir.join("tenon.toml"), file)
}
