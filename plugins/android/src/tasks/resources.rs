//! Compiles resources with aapt2, into layers that the link puts on top of each other.
//!
//! A folder of compiled resources holds one subfolder or zip for each layer, and the file [`ORDER`].

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use tenon_jvm::jar;
use tenon_plugin_api::prelude::*;

use super::existing;
use crate::files;
use crate::resources::folder::{self, ResourceFile, ResourceFolder};
use crate::resources::values;
use crate::store::{Key, Store};

/// Names the layers, one on each line, from the highest priority to the lowest.
const ORDER: &str = "layers.txt";
/// Few enough for any system's command line, and enough to be worth a process.
const FILES_PER_PROCESS: usize = 64;

/// The layers in a folder of compiled resources, from the highest priority to the lowest.
pub fn layers(compiled: &Path) -> Result<Vec<PathBuf>> {
    let order = compiled.join(ORDER);
    let names = if order.is_file() {
        files::read_text(&order)?
    } else {
        String::new()
    };
    Ok(names.lines().map(|name| compiled.join(name)).collect())
}

fn compile_command(aapt2: &Path, crunch: bool) -> Command {
    // `--legacy` makes warnings of what the first aapt allowed, as AGP does.
    Command::new(aapt2)
        .args(["compile", "--legacy"])
        .args((!crunch).then_some("--no-crunch"))
}

/// Writes the `res-values` setting as a file of resources.
#[derive(Task)]
pub struct GenerateResValues {
    pub values: Property<BTreeMap<String, String>>,
    pub output: OutputDir,
}

impl Action for GenerateResValues {
    fn run(&self, _: &TaskContext) -> Result<()> {
        let values = self.values.get()?;
        if values.is_empty() {
            return Ok(());
        }
        files::write(
            &self.output.get()?.join("values/res-values.xml"),
            values::render(&values)?,
        )
    }
}

/// Compiles the resource files of a project that have changed.
#[derive(Task)]
#[task(incremental, cacheable)]
pub struct CompileResources {
    /// The `res` folders, from the highest priority to the lowest.
    #[sources]
    pub folders: InputFiles,
    #[relocatable]
    pub aapt2: InputFile,
    /// Whether PNG files are made smaller.
    pub crunch: Property<bool>,
    /// aapt2 runs here, so that its messages and its outputs hold relative paths.
    #[internal]
    pub root: Property<PathBuf>,
    pub output: OutputDir,
}

impl Action for CompileResources {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (root, output) = (self.root.get()?, self.output.get()?);
        let changes = task.changes(&self.folders)?;
        let changed: Option<BTreeSet<_>> =
            changes.map(|it| it.into_iter().map(|(_, file)| file.path).collect());
        let mut names = Vec::new();
        let mut stale = Vec::new();
        for res in existing(&self.folders)? {
            let sources = folder::list(&res)?;
            if sources.is_empty() {
                continue;
            }
            // aapt2 would let the second of two definitions in one layer win silently.
            ResourceFolder::read(&res, &root)?;
            let name =
                Key::of([files::relative(&res, &root).as_os_str().as_encoded_bytes()]).short();
            let layer = output.join(&name);
            files::create_dir(&layer)?;
            delete_all_but(
                task,
                &layer,
                &sources.iter().map(ResourceFile::compiled_name).collect(),
            )?;
            let is_stale = |file: &ResourceFile| {
                changed.as_ref().is_none_or(|it| it.contains(&file.path))
                    || !layer.join(file.compiled_name()).exists()
            };
            let paths = sources.iter().filter(|file| is_stale(file));
            let paths: Vec<_> = paths
                .map(|file| Path::new(".").join(files::relative(&file.path, &root)))
                .collect();
            stale.extend(
                paths
                    .chunks(FILES_PER_PROCESS)
                    .map(|batch| (layer.clone(), batch.to_vec())),
            );
            names.push(name);
        }
        delete_all_but(task, &output, &names.iter().cloned().collect())?;

        let command = compile_command(&self.aapt2.get()?, self.crunch.get()?).dir(&root);
        task.parallel(&stale, |(layer, batch)| {
            task.run(&command.clone().arg("-o").arg(layer).args(batch))
        })?;
        let count: usize = stale.iter().map(|(_, batch)| batch.len()).sum();
        tenon_plugin_api::tracing::info!("resource files compiled: {count}");
        files::write(&output.join(ORDER), names.join("\n"))
    }
}

fn delete_all_but(task: &TaskContext, folder: &Path, kept: &BTreeSet<String>) -> Result<()> {
    let mut unwanted = files::list(folder)?
        .into_iter()
        .filter(|it| !kept.contains(&files::name(it)));
    unwanted.try_for_each(|path| task.delete(path))
}

/// Compiles the resources of AARs, each once for all variants and projects.
#[derive(Task)]
pub struct CompileAarResources {
    /// Their `res` folders, from the highest priority to the lowest.
    #[sources]
    pub folders: InputFiles,
    #[relocatable]
    pub aapt2: InputFile,
    pub crunch: Property<bool>,
    #[internal]
    pub store: Property<PathBuf>,
    pub output: OutputDir,
}

impl Action for CompileAarResources {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (aapt2, crunch, output) = (self.aapt2.get()?, self.crunch.get()?, self.output.get()?);
        let (store, tool) = (
            Store::new(self.store.get_optional()?),
            Key::of_file(&aapt2)?,
        );
        let folders: Vec<_> = existing(&self.folders)?.into_iter().enumerate().collect();
        let names = task.parallel(&folders, |(index, res)| {
            let name = format!("{index}.zip");
            let layer = output.join(&name);
            // aapt2 writes the path that it is given into its output, and names it when a link fails.
            let parent = res.ancestors().nth(2).unwrap_or(res);
            let shown = Path::new(".").join(files::relative(res, parent));
            let content = Key::of_entries(&jar::read(res)?);
            let key = Key::of([
                tool.as_ref(),
                content.as_ref(),
                shown.as_os_str().as_encoded_bytes(),
                &[crunch.into()],
            ]);
            let compiled = store.get("res", key, || {
                task.run(
                    &compile_command(&aapt2, crunch)
                        .dir(parent)
                        .arg("--dir")
                        .arg(&shown)
                        .arg("-o")
                        .arg(&layer),
                )?;
                Ok(jar::read(&layer)?)
            })?;
            files::write_stored(&layer, &compiled)?;
            Ok((!compiled.is_empty()).then_some(name))
        })?;
        files::write(
            &output.join(ORDER),
            names.into_iter().flatten().collect::<Vec<_>>().join("\n"),
        )
    }
}
