//! `tenon ide`: the files that editors open with no plugin of ours.
//!
//! 1. `variants` picks one variant of each project.
//! 2. `facts` reads its artifacts, without waiting for any compiler.
//! 3. `assemble` makes the `model` of them, which `--json` prints.
//! 4. `idea`, `eclipse` and `vscode` word the model as files, and `files` writes those, keeping
//!    what the user has changed in them.

#![forbid(unsafe_code)]

mod assemble;
mod eclipse;
mod facts;
mod files;
mod idea;
mod launch;
mod merge;
mod model;
mod variants;
mod vscode;
#[doc(hidden)]
pub mod xml;

use std::fs;
use std::path::{Path, PathBuf};

use tenon_plugin_api::prelude::*;

use crate::facts::ProjectFacts;
use crate::files::Writer;
use crate::launch::Launcher;
use crate::model::Module;

const TASK: &str = "tenon/ide";

/// Writes the files of IntelliJ IDEA, Eclipse and VS Code for the whole workspace.
#[derive(Task)]
struct Ide {
    /// The variant to show. The default is each project's first.
    #[option]
    variant: Property<String>,
    /// Leaves what only a compiler makes, such as the sources of annotation processors, to the next build.
    #[option]
    #[default(false)]
    no_compile: Property<bool>,
    /// Prints the model, and writes no editor's files.
    #[option]
    #[default(false)]
    json: Property<bool>,
    /// Only brings the files that exist up to date, as a build does when the model has changed.
    #[option]
    #[default(false)]
    refresh: Property<bool>,
    /// What the projects' artifacts say.
    #[path_only]
    projects: Property<Vec<ProjectFacts>>,
    /// The folder of the workspace.
    #[path_only]
    workspace: Property<PathBuf>,
    /// The model, as JSON.
    model: OutputFile,
}

impl Action for Ide {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let file = self.model.get()?;
        let json = serde_json::to_string_pretty(&assemble::model(self.projects.get()?)?)?;
        fs::write(&file, json).with_context(|| format!("cannot write {}", file.display()))?;
        // Compiler arguments may hold a secret, and people commit editors' files.
        task.mask_secrets(&file)?;
        let json = fs::read_to_string(&file)?;
        if self.json.get()? {
            task.println(json);
            return Ok(());
        }

        let (modules, root) = (
            serde_json::from_str::<Vec<_>>(&json)?,
            self.workspace.get()?,
        );
        let mut writer = Writer::new(task, &root, self.refresh.get()?);
        if !write_all(&mut writer, &root, &modules)? {
            return task.refresh_with(Vec::<String>::new());
        }
        writer.report();
        let words = [format!(":{TASK}"), "--refresh".to_owned()];
        let variant = self.variant.get_optional()?;
        task.refresh_with((words.into_iter()).chain(variant.map(|it| format!("--variant={it}"))))
    }
}

/// Tells whether any editor's files are in use. A refresh does not bring back those that were deleted.
fn write_all(writer: &mut Writer<'_>, root: &Path, modules: &[Module]) -> Result<bool> {
    let launcher = Launcher::of(root, modules);
    let has_idea = writer.wants(root, idea::RECORD);
    if has_idea {
        writer.write(root, idea::RECORD, idea::files(root, modules, &launcher))?;
    }
    let is_open = |it: &Module| writer.wants(&it.dir, eclipse::CLASS_PATH);
    let has_eclipse = modules.iter().any(is_open);
    for module in modules.iter().filter(|_| has_eclipse) {
        let files = eclipse::files(module, modules, &launcher);
        writer.write(&module.dir, eclipse::RECORD, files)?;
    }
    if writer.wants(root, vscode::RECORD) {
        writer.write(root, vscode::RECORD, vscode::files(root, &launcher))?;
    }
    Ok(has_idea || has_eclipse)
}

/// Writes the files of IntelliJ IDEA, Eclipse and VS Code.
#[plugin(id = "tenon.ide", command = "tenon/ide", pure)]
pub fn apply(project: &Project) -> Result<()> {
    let task = Ide {
        workspace: project.root_dir().into(),
        model: project.build_dir().join("ide/model.json").into(),
        ..Ide::default()
    };
    let task = project.register(TASK, task)?;
    task.group("ide")?
        .description("Writes the files of IntelliJ IDEA, Eclipse and VS Code.")?
        .up_to_date_when(|_| Ok(false))?;

    let (wanted, own) = (task.variant.to_list(), project.clone());
    let chosen = wanted.map(move |mut wanted| variants::choose(&own, wanted.pop().as_deref()));
    let own = project.clone();
    task.projects.set(chosen.flat_map(move |chosen| {
        let all = variants::find(&own, &chosen)?;
        let facts = all.iter().map(facts::of_project);
        Ok(Provider::list(facts.collect::<Result<Vec<_>>>()?))
    }))?;

    let skips_compilers = (task.no_compile).zip(&task.refresh, |a, b| Ok(a || b));
    let (options, own) = (chosen.and(&skips_compilers), project.clone());
    task.attempts(options.flat_map(move |(chosen, skips_compilers)| {
        let all = variants::find(&own, &chosen)?;
        let made = all.iter().map(|it| facts::to_make(it, !skips_compilers));
        Ok(Provider::list(made.collect::<Result<Vec<_>>>()?))
    }))?;
    Ok(())
}
