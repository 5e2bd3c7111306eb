//! Runs javac. It sees the declared sources and class paths and nothing else: no working folder on
//! the class path, no sources found by itself, and no processors unless they were asked for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tenon_os::Stamp;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{Finished, Jvm};
use walkdir::WalkDir;

use super::javac_run::JavacRun;
use crate::class_path::linked;
use crate::incremental::{Analysis, Earlier, Edits, Ending, Job, create, explain_whole};
use crate::javac::{Level, report};

/// Compiles Java sources, and runs their annotation processors.
#[derive(Task)]
#[task(cacheable, incremental)]
pub struct CompileJava {
    /// The sources. Files that do not end in `.java` are passed over.
    #[sources]
    pub sources: InputFiles,
    /// Folders that the project made before, and that count as part of the sources' module.
    pub own_classes: InputFiles,
    /// What else the sources are compiled against.
    #[relocatable]
    pub classpath: InputFiles,
    /// A jar whose `java.*` the sources see instead of the JDK's, such as `android.jar`.
    #[relocatable]
    pub platform: InputFile,
    /// Annotation processors and javac plugins, with all that they need.
    #[relocatable]
    pub processor_path: InputFiles,
    /// Whether the processors on the class path run too.
    #[default(false)]
    pub class_path_processors: Property<bool>,
    /// Folders of resources that processors find in the folder for the classes, as under Maven.
    pub resources: InputFiles,
    /// Options for the processors.
    pub processor_options: Property<BTreeMap<String, String>>,
    /// The version of Java.
    #[flatten]
    pub level: Level,
    /// Whether the classes go into `META-INF/versions/<release>` below their folder.
    #[default(false)]
    pub versioned: Property<bool>,
    /// The encoding of the sources.
    #[default("UTF-8")]
    pub encoding: Property<String>,
    /// More arguments for javac.
    pub compiler_args: Property<Vec<String>>,
    /// Options for the JVM that javac runs on.
    pub jvm_args: Property<Vec<String>>,
    /// The JVM that runs its tools.
    #[flatten]
    pub jvm: Jvm,
    /// The project's build folder.
    #[internal]
    pub build_dir: Property<PathBuf>,
    /// The folder for the classes.
    pub classes: OutputDir,
    /// The folder for the sources that processors generate.
    pub generated_sources: OutputDir,
    /// The folder for what each source uses. Without one, all are compiled each time.
    pub analysis: OutputDir,
}

impl Action for CompileJava {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (mut earlier, start) = (self.earlier(task)?, SystemTime::now());
        let run = self.javac_run(task, earlier.as_mut())?;
        if run.sources.is_empty() {
            return self.start_afresh(task);
        }
        if run.processors.are_missing() {
            task.warn(
                "the declared annotation processors have no effect, since none of their jars lists \
                 a processor or a javac plugin in META-INF/services",
            );
        }
        // The host remembers the links that earlier runs found, so only changed jars are read.
        let mut entries = [self.classpath.get()?.roots(), run.processors.path.clone()].concat();
        entries.retain(|entry| earlier.as_ref().is_none_or(|it| it.class_path.touch(entry)));
        let links = linked(&entries);
        let mut inputs = [self.named_inputs(&run)?, links.clone()].concat();
        let finished = self.compile(task, &run, earlier, &links);
        // An option may as well name a place for a processor to write. Outside the build folder, that
        // cannot be told from a user's edit, and so has the task run again.
        if let Some(build_dir) = self.build_dir.get_optional()? {
            inputs.retain(|path| !path.starts_with(&build_dir) || !is_written_after(path, start));
        }
        task.discover(inputs)?;
        finished?.map_or(Ok(()), |finished| {
            report(task, &finished.output);
            finished.check()
        })
    }

    fn as_command(&self, task: &TaskContext) -> Result<Option<Command>> {
        let run = JavacRun::new(self, task, None)?;
        let links = linked(&[self.classpath.get()?.roots(), run.processors.path.clone()].concat());
        // Another machine gets the declared inputs, and the output folders with nothing in them.
        let is_declared = (self.named_inputs(&run)?.iter().chain(&links)).all(|it| !it.exists());
        let is_declared = is_declared && task.files(&self.resources)?.is_empty();
        // What javac reads of a platform lies in the user's home.
        let is_declared = is_declared && self.platform.get_optional()?.is_none();
        if run.sources.is_empty() || !is_declared || self.versioned.get()? {
            return Ok(None);
        }
        self.jvm.command(task, &run.plain_call()?)
    }
}

impl CompileJava {
    /// The last run and what has changed since. If there is none to build on, the outputs are empty.
    fn earlier(&self, task: &TaskContext) -> Result<Option<Earlier>> {
        let class_paths = [&self.own_classes, &self.classpath];
        let Some(sources) = task.changes_rereading(&self.sources, &class_paths)? else {
            return Ok(None);
        };
        let Some(analysis) = self
            .analysis
            .get_optional()?
            .and_then(|it| Analysis::load(&it))
        else {
            return self.start_afresh(task).map(|()| None);
        };
        let mut class_path = Edits::Entries;
        if analysis.has_class_path(&self.whole_classpath()?) {
            let mut files = Vec::new();
            for input in class_paths {
                let Some(changes) = task.changes(input)? else {
                    return Ok(None);
                };
                files.extend(changes.into_iter().map(|(_, file)| file.path));
            }
            class_path = Edits::Files(files);
        }
        Ok(Some(Earlier {
            analysis,
            sources,
            class_path,
            obstacle: None,
        }))
    }

    /// Also tells the `earlier` run if its processors are gone. The host watches the declared ones.
    fn javac_run<'a>(
        &'a self,
        task: &'a TaskContext,
        earlier: Option<&mut Earlier>,
    ) -> Result<JavacRun<'a>> {
        let Some(earlier) = earlier else {
            return JavacRun::new(self, task, None);
        };
        let (old, edits) = (&earlier.analysis.offers, &earlier.class_path);
        if !self.class_path_processors.get()? || edits.are_none() {
            return JavacRun::new(self, task, Some(old.clone()));
        }
        let (run, declared) = (
            JavacRun::new(self, task, None)?,
            self.processor_path.get()?.roots(),
        );
        let mut searched = run.processors.path.iter().skip(declared.len());
        if !run.processors.offers.has_same_tools(old) || searched.any(|entry| edits.touch(entry)) {
            earlier.obstacle =
                Some("the class path changed, and processors run from it".to_owned());
        }
        Ok(run)
    }

    /// Gives the last call of javac, if one was needed.
    fn compile(
        &self,
        task: &TaskContext,
        run: &JavacRun<'_>,
        earlier: Option<Earlier>,
        links: &[PathBuf],
    ) -> Result<Option<Finished>> {
        let ending = match (run.obstacle(links)?, self.analysis.get_optional()?) {
            (Some(reason), _) => Ending::Declined(reason),
            (None, None) => Ending::Declined("the task has no `analysis` folder".to_owned()),
            (None, Some(analysis)) => Job {
                task,
                sources: &run.sources,
                class_path: self.whole_classpath()?,
                has_links: links.iter().any(|link| link.exists()),
                offers: &run.processors.offers,
                folders: &run.folders,
                analysis,
                javac: &|sources, to, others| {
                    // A file manager that is kept may remember a linked jar as missing.
                    let reopen = (!links.is_empty()).then_some("true");
                    let call = run
                        .traced_call(sources, to, others)?
                        .with_all("reopen", reopen);
                    run.output(&call, &to.classes)
                },
            }
            .run(earlier)?,
        };
        match ending {
            Ending::Done(finished) => Ok(finished),
            Ending::Declined(reason) => {
                explain_whole(task, run.sources.len(), &reason);
                self.start_afresh(task)?;
                let call = run.plain_call()?;
                run.output(&call, &run.folders.classes).map(Some)
            }
        }
    }

    /// What javac reads besides the task's inputs and the jars that those link to.
    fn named_inputs(&self, run: &JavacRun<'_>) -> Result<Vec<PathBuf>> {
        Ok([run.own.files(&self.outputs()?), run.lombok_settings.clone()].concat())
    }

    pub(super) fn whole_classpath(&self) -> Result<Vec<PathBuf>> {
        let (own, others) = (self.own_classes.get()?, self.classpath.get()?);
        Ok([own.roots(), others.roots()].concat())
    }

    fn outputs(&self) -> Result<Vec<PathBuf>> {
        let mut folders = vec![self.classes.get()?, self.generated_sources.get()?];
        folders.extend(self.analysis.get_optional()?);
        Ok(folders)
    }

    fn start_afresh(&self, task: &TaskContext) -> Result<()> {
        for folder in self.outputs()? {
            task.delete(&folder)?;
            create(&folder)?;
        }
        Ok(())
    }
}

fn is_written_after(root: &Path, time: SystemTime) -> bool {
    let entries = WalkDir::new(root).into_iter().flatten();
    let mut metadata = entries.filter_map(|entry| entry.metadata().ok());
    metadata.any(|it| Stamp::of(&it).is_written_after(time))
}
