//! Checkstyle on one file, through the example plugin of 40 lines, in the warm JVM and in a new one.

use anyhow::{Result, ensure};

use crate::bench::{Bench, libraries_url, write};
use crate::measure::{row, run};

const RULES: &str = r#"<!DOCTYPE module PUBLIC "-//Checkstyle//DTD Checkstyle Configuration 1.3//EN" "https://checkstyle.org/dtds/configuration_1_3.dtd">
<module name="Checker"><module name="TreeWalker"><module name="NeedBraces"/></module></module>
"#;

pub fn warm_against_cold(bench: &Bench) -> Result<()> {
    let dir = bench.path("tool");
    let (library, url) = (bench.library("tenon_example_tools"), libraries_url()?);
    write(
        dir.join("tenon.toml"),
        format!(
            "[plugins]\n'example.style' = {{ path = {library:?} }}\n[repositories]\nurls = ['{url}']\n"
        ),
    )?;
    write(dir.join("style.xml"), RULES)?;
    let check = |body: &str, side: usize| {
        let source = format!("class Sum {{ int of(int a) {{ {body} }} }}\n");
        write(dir.join("src/main/java/Sum.java"), source)?;
        let worker = ["-Pjava.worker=true", "-Pjava.worker=false"][side];
        Ok(bench.tenon(&dir, &["style", worker]))
    };
    let edit = |round, side| check(&format!("return a + {round}{side};"), side);
    let rows = || {
        (100..103).try_for_each(|round| run(edit(round, 0)?).map(drop))?;
        row("Checkstyle on one file", "A new JVM", 7, edit)?;
        let faulty = run(check("if (a > 0) return a; return 0;", 0)?);
        let is_found = faulty.is_err_and(|error| error.to_string().contains("NeedBraces"));
        ensure!(is_found, "Checkstyle finds nothing");
        Ok(())
    };
    rows().and(run(bench.tenon(&dir, &["stopWorkers"])).map(drop))
}
