//! One run of [`CompileJava`]: its calls of javac, and whether it can compile less than all.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use tenon_plugin_api::Key;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{Finished, JavaCall};

use super::CompileJava;
use crate::argfile::path_arg;
use crate::incremental::{self, Folders, create};
use crate::javac::{Arguments, Offers, Processors, java_files, on_platform, path_options};
use crate::module_info::versioned_folder;

const HEAP_SETTING: &str = "`-Xmx` in `compiler-jvm-args` under [java]";
const LOMBOK_SETTINGS: &str = "lombok.config";

/// The files from which Lombok takes settings for these sources, or would if they existed.
fn lombok_settings(project: &Path, sources: &[PathBuf]) -> Vec<PathBuf> {
    let is_project = |folder: &&Path| folder.join("tenon.toml").exists();
    let workspace = project
        .ancestors()
        .filter(is_project)
        .last()
        .unwrap_or(project);
    let mut folders = Vec::from_iter(sources.iter().filter_map(|source| source.parent()));
    folders.dedup();
    let folders = BTreeSet::from_iter(folders.into_iter().flat_map(Path::ancestors));
    let files = folders
        .into_iter()
        .map(|folder| folder.join(LOMBOK_SETTINGS));
    // To name a place outside the workspace would keep other checkouts from using the cached result.
    files
        .filter(|file| file.starts_with(workspace) || file.exists())
        .collect()
}

/// What follows from the task's fields.
pub(super) struct JavacRun<'a> {
    fields: &'a CompileJava,
    task: &'a TaskContext,
    pub sources: Vec<PathBuf>,
    pub lombok_settings: Vec<PathBuf>,
    /// What the user adds to javac's arguments.
    own_args: Vec<String>,
    /// The same with the processors' options, which may name files too.
    pub own: Arguments,
    processor_options: Vec<String>,
    pub processors: Processors,
    /// Where the results belong.
    pub folders: Folders,
}

impl<'a> JavacRun<'a> {
    /// `offers` are those of the processor path, if they are known.
    pub fn new(
        fields: &'a CompileJava,
        task: &'a TaskContext,
        offers: Option<Offers>,
    ) -> Result<Self> {
        let for_jvm = |flag: String| format!("-J{}", flag.strip_prefix("-J").unwrap_or(&flag));
        let mut own_args = Vec::from_iter(fields.jvm_args.get()?.into_iter().map(for_jvm));
        own_args.extend(fields.compiler_args.get()?);
        let options = fields.processor_options.get()?.into_iter();
        let options = Vec::from_iter(options.map(|(name, value)| format!("-A{name}={value}")));
        let own = Arguments::read(&[&options[..], &own_args].concat(), task.project_dir());
        ensure!(
            !own.has(&["-d"]),
            "`-d` among the compiler's arguments would leave the project without classes. \
             Remove it, and copy them from the artifact `classes`."
        );
        let declared = fields.processor_path.get()?.roots();
        let to_search = match fields.class_path_processors.get()? {
            true => fields.whole_classpath()?,
            false => Vec::new(),
        };
        let offers = offers.map_or_else(|| Offers::read(&declared, &to_search), Ok)?;
        let (mut classes, generated) = (fields.classes.get()?, fields.generated_sources.get()?);
        if fields.versioned.get()? {
            classes.push(versioned_folder(fields.level.release.get()?));
        }
        let sources = java_files(task, &fields.sources)?;
        Ok(JavacRun {
            lombok_settings: match offers.has_lombok() {
                true => lombok_settings(task.project_dir(), &sources),
                false => Vec::new(),
            },
            sources,
            processors: Processors::new(declared, to_search, offers, &own),
            processor_options: options,
            folders: Folders { classes, generated },
            fields,
            task,
            own_args,
            own,
        })
    }

    /// Why plain javac must compile all sources each time, if it must. `links` are the files that
    /// `Class-Path` attributes name.
    pub fn obstacle(&self, links: &[PathBuf]) -> Result<Option<String>> {
        let jdk = self.fields.jvm.jdk()?.feature();
        let oldest = incremental::OLDEST_JDK;
        Ok(if jdk < oldest {
            Some(format!("compiling less takes JDK {oldest} or newer"))
        } else if let Some(argument) = Arguments::first_untraceable(&self.own_args) {
            Some(format!(
                "it is not known what the argument `{argument}` makes javac depend on"
            ))
        } else if self.own.need_a_process() {
            Some("the arguments name files from the project's folder".to_owned())
        } else if self.own.fail_on_bad_paths() && links.iter().any(|link| !link.exists()) {
            // Only its command line warns of those.
            Some("a jar's `Class-Path` names a missing file".to_owned())
        } else {
            self.processors.obstacle()
        })
    }

    /// The call of javac's command for all sources.
    pub fn plain_call(&self) -> Result<JavaCall> {
        let mut args = vec!["-d".to_owned(), path_arg(&self.folders.classes)?];
        if self.processors.are_on() {
            args.extend(["-s".into(), path_arg(&self.folders.generated)?]);
        }
        args.extend(self.options(&self.sources, &self.folders, None)?);
        let call = JavaCall::jdk("javac").args(args).args(&self.sources);
        let call = call
            .forked(self.own.need_a_process())
            .heap_setting(HEAP_SETTING);
        Ok(match self.processors.may_stay_loaded() {
            true => call.loader("plugins", self.processors.whole_path()),
            false => call,
        })
    }

    /// The call that also reports what each source uses. `others` has the project's other classes.
    pub fn traced_call(
        &self,
        sources: &[PathBuf],
        to: &Folders,
        others: Option<&Path>,
    ) -> Result<JavaCall> {
        let options = self.options(sources, to, others)?;
        let (flags, options): (Vec<_>, Vec<_>) =
            options.iter().partition(|it| it.starts_with("-J"));
        let offers = &self.processors.offers;
        let call = incremental::adapter()
            .jvm_args(flags.iter().filter_map(|flag| flag.strip_prefix("-J")))
            .heap_setting(HEAP_SETTING)
            .with_all("options", options)
            .with_all("sources", sources)
            .with("classes", &to.classes)
            .with("generated", &to.generated)
            .with_all("processors", offers.declarations())
            .with_all("plugins", offers.has_plugins().then_some("true"));
        if !offers.anything() {
            return Ok(call);
        }
        let mut tools = self.processors.whole_path();
        if offers.has_lombok() {
            // Lombok remembers its settings for seconds. This gives other settings another loader.
            let settings = Vec::from_iter(self.lombok_settings.iter().filter(|it| it.is_file()));
            let places = settings.iter().map(|it| it.as_os_str().as_encoded_bytes());
            let key = places
                .fold(Key::new(LOMBOK_SETTINGS), Key::with)
                .files(&settings);
            tools.push(self.task.tool_dir(&key, |_| Ok(()))?);
        }
        Ok(call.loader("tools", tools))
    }

    fn options(
        &self,
        sources: &[PathBuf],
        to: &Folders,
        others: Option<&Path>,
    ) -> Result<Vec<String>> {
        let fields = self.fields;
        let mut own_classes = fields.own_classes.get()?.roots();
        own_classes.splice(..0, others.map(Path::to_owned));
        let mut args = vec!["-g".to_owned(), "-encoding".into(), fields.encoding.get()?];
        let level = fields.level.for_javac(&fields.jvm.jdk()?, &self.own)?;
        args.extend(match fields.platform.get_optional()? {
            Some(platform) => on_platform(self.task, &platform, level, &self.own)?,
            None => level,
        });
        let libraries = fields.classpath.get()?.roots();
        args.extend(path_options(sources, own_classes, libraries, &to.classes)?);
        args.extend(self.processors.options()?);
        if self.processors.are_on() {
            args.extend_from_slice(&self.processor_options);
        }
        args.extend_from_slice(&self.own_args);
        Ok(args)
    }

    /// Makes a call that writes to `classes`, where processors find the resources meanwhile.
    pub fn output(&self, call: &JavaCall, classes: &Path) -> Result<Finished> {
        let mut lent = Vec::new();
        create(classes)?;
        let resources = self.task.files(&self.fields.resources)?;
        for file in resources.into_iter().filter(|_| self.processors.are_on()) {
            let copy = classes.join(&file.relative);
            if !file.is_dir && !copy.exists() {
                create(copy.parent().unwrap_or(classes))?;
                fs::copy(&file.path, &copy)
                    .with_context(|| format!("cannot write {}", copy.display()))?;
                lent.push((copy, file.path));
            }
        }
        let finished = self.fields.jvm.output(self.task, call);
        for (copy, original) in lent {
            // What a processor has rewritten is its result.
            if fs::read(&copy).ok() == fs::read(original).ok() {
                self.task.delete(copy)?;
            }
        }
        finished
    }
}
