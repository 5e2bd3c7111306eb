//! Core library desugaring. D8 and R8 redirect calls of newer Java APIs to classes in `j$`, and L8
//! turns the library that has those into a dex file of its own.

use std::path::{Path, PathBuf};

use tenon_jvm::jar;
use tenon_plugin_api::Key;
use tenon_plugin_api::prelude::*;

use super::dexer::{Tools, in_order, option};
use crate::files;
use crate::parts::cached;

const CONFIG: &str = "META-INF/desugar/d8/desugar.json";

pub struct CoreLibrary {
    /// The file that says what is redirected.
    pub config: PathBuf,
    jars: Vec<PathBuf>,
}

impl CoreLibrary {
    /// The library in these jars, unless there are none.
    pub fn find(task: &TaskContext, jars: Vec<PathBuf>) -> Result<Option<Self>> {
        if jars.is_empty() {
            return Ok(None);
        }
        let name = "desugar.json";
        let folder = task.tool_dir(&Key::new(CONFIG).files(&jars), |folder| {
            for jar in &jars {
                if let Some(config) = jar::read_matching(jar, |name| name == CONFIG)?.remove(CONFIG) {
                    return files::write(&folder.join(name), config);
                }
            }
            bail!(
                "no library under `core-library-desugaring` has {CONFIG}; name com.android.tools:desugar_jdk_libs there"
            )
        })?;
        Ok(Some(Self {
            config: folder.join(name),
            jars,
        }))
    }

    /// The whole library as dex files.
    pub fn whole(&self, tools: &Tools<'_>) -> Result<Vec<Vec<u8>>> {
        self.dex(tools, None)
    }

    /// As much of the library as the dex files in the archive `program` use.
    pub fn used_by(&self, tools: &Tools<'_>, program: &Path) -> Result<Vec<Vec<u8>>> {
        let (task, scratch) = (tools.task, tools.task.scratch_dir()?);
        let (classes, rules) = (
            scratch.join("core-library.jar"),
            scratch.join("core-library.pro"),
        );
        task.part(&tools.key.clone().with("core classes"))?
            .files(&classes, || {
                let call = tools.compiler("L8")?.arg("--classfile").args(&self.jars);
                tools.run_quietly("L8", &call.args(option("--output", [&classes])))
            })?;
        // The program's other references are to the platform, or are missing on purpose.
        let quiet = [
            "--map-diagnostics:MissingDefinitionsDiagnostic",
            "error",
            "info",
        ];
        let call = (tools
            .call("tracereferences.TraceReferences")?
            .arg("--keep-rules")
            .args(quiet))
        .args(option("--lib", [tools.dexer.platform.get()?]))
        .args(option("--target", [&classes]))
        .args(option("--source", [program]))
        .args(option("--output", [&rules]));
        tools.run_quietly("R8's tracer", &call)?;
        let used = files::read_text(&rules)?;
        if used.trim().is_empty() {
            return Ok(Vec::new());
        }
        // A class that the platform mentions and lacks is nothing that a user could mend.
        files::write(&rules, used + "\n-ignorewarnings\n")?;
        self.dex(tools, Some(&rules))
    }

    fn dex(&self, tools: &Tools<'_>, rules: Option<&Path>) -> Result<Vec<Vec<u8>>> {
        let key = tools.key.clone().with("core library").files(rules);
        let dex = cached(tools.task, &key, || {
            let output = tools.task.scratch_dir()?.join("core-library.zip");
            let call = tools.compiler("L8")?.args(option("--pg-conf", rules));
            let call = call.args(option("--output", [&output])).args(&self.jars);
            tools.run_quietly("L8", &call)?;
            Ok(jar::read_matching(&output, |name| name.ends_with(".dex"))?)
        })?;
        Ok(in_order(dex).collect())
    }
}
