//! What D8, R8 and L8 have in common: one jar holds them, and they take the same options.

use std::path::{Path, PathBuf};

use tenon_jvm::jar::Entries;
use tenon_plugin_api::Key;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{Finished, JavaCall, Jvm};

use super::core_library::CoreLibrary;
use super::jvm::report;
use crate::files::{self, existing};
use crate::manifest::HAS_MULTIDEX;

/// What must be in the first dex file besides the classes that the manifest names.
const START_UP_RULES: &str = include_str!("../code/main-dex.pro");
/// How D8 and R8 say that one dex file is too little.
const TOO_MANY_METHODS: &str = "Cannot fit requested classes in a single dex file";

/// The classes to turn into dex, and the tool that does it.
#[derive(FieldGroup)]
pub struct Dexer {
    /// Folders and jars.
    #[relocatable]
    pub classes: InputFiles,
    pub min_sdk: Property<u32>,
    pub debuggable: Property<bool>,
    /// Whether there may be several dex files below API level 21.
    #[default(false)]
    pub multidex: Property<bool>,
    /// Rules for the classes in the first of them.
    pub main_dex_rules: InputFiles,
    /// The library of core library desugaring, and its configuration. None turns that off.
    #[relocatable]
    pub core_library: InputFiles,
    /// The jar of D8 and R8.
    #[relocatable]
    pub d8: InputFile,
    #[relocatable]
    pub platform: InputFile,
    #[flatten]
    pub jvm: Jvm,
}

/// A [`Dexer`] in one run of its task.
pub struct Tools<'a> {
    pub task: &'a TaskContext,
    pub dexer: &'a Dexer,
    pub min_sdk: u32,
    pub core_library: Option<CoreLibrary>,
    /// Stands for the tools and for the options that every call has.
    pub key: Key,
}

impl Dexer {
    pub fn tools<'a>(&'a self, task: &'a TaskContext) -> Result<Tools<'a>> {
        let (min_sdk, jars) = (self.min_sdk.get()?, self.core_library.get()?.roots());
        ensure!(
            jars.is_empty() || min_sdk >= HAS_MULTIDEX || self.multidex.get()?,
            "core library desugaring adds a dex file, so below API level {HAS_MULTIDEX} it needs \
             `multidex = true` in the variant's android block"
        );
        let key = Key::new("dex")
            .files([self.d8.get()?, self.platform.get()?])
            .files(&jars);
        let key = key.with(format!("{min_sdk} {}", self.debuggable.get()?));
        Ok(Tools {
            task,
            dexer: self,
            min_sdk,
            core_library: CoreLibrary::find(task, jars)?,
            key: Key::new("dex").with(task.digest(&key)?),
        })
    }
}

impl Tools<'_> {
    /// A call of a class in the tools' jar.
    pub fn call(&self, class: &str) -> Result<JavaCall> {
        let call = JavaCall::main(
            vec![self.dexer.d8.get()?],
            format!("com.android.tools.r8.{class}"),
        );
        Ok(call.thread_safe().chosen_by("`r8` under [android]"))
    }

    /// A call of `D8`, `R8` or `L8` with the common options.
    pub fn compiler(&self, tool: &str) -> Result<JavaCall> {
        self.with_options(self.call(tool)?)
    }

    /// Adds the common options to a call.
    pub fn with_options(&self, call: JavaCall) -> Result<JavaCall> {
        let mode = match self.dexer.debuggable.get()? {
            true => "--debug",
            false => "--release",
        };
        let call = call.args([mode, "--min-api", &self.min_sdk.to_string()]);
        let call = call.args(option("--lib", [self.dexer.platform.get()?]));
        let config = self.core_library.iter().map(|it| &it.config);
        Ok(call.args(option("--desugared-lib", config)))
    }

    /// Runs a call, shows what it said, and fails if it did.
    pub fn run(&self, tool: &str, call: &JavaCall) -> Result<()> {
        self.report(tool, self.dexer.jvm.output(self.task, call)?)
    }

    /// The same for a call whose notes concern nothing that the user wrote.
    pub fn run_quietly(&self, tool: &str, call: &JavaCall) -> Result<()> {
        let finished = self.dexer.jvm.output(self.task, call)?;
        match finished.success {
            true => Ok(()),
            false => self.report(tool, finished),
        }
    }

    pub fn report(&self, tool: &str, finished: Finished) -> Result<()> {
        let is_too_large = finished.output.contains(TOO_MANY_METHODS);
        let result = report(self.task, tool, finished);
        ensure!(
            !is_too_large,
            "the code needs more than one dex file; set `multidex = true` or `minify = true` in the \
             variant's android block, or a `min-sdk` of {HAS_MULTIDEX} or more"
        );
        result
    }

    /// The rule files that choose the classes of the first dex file, if Android loads only that one.
    pub fn main_dex_rules(&self) -> Result<Vec<PathBuf>> {
        if self.min_sdk >= HAS_MULTIDEX || !self.dexer.multidex.get()? {
            return Ok(Vec::new());
        }
        let mut rules = self.dexer.main_dex_rules.get()?.roots();
        if let Some(missing) = rules.iter().find(|it| !it.exists()) {
            bail!(
                "{} does not exist; check `multidex-keep-files`",
                missing.display()
            );
        }
        let own = self.task.scratch_dir()?.join("main-dex.pro");
        files::write(&own, START_UP_RULES)?;
        rules.push(own);
        Ok(rules)
    }

    pub fn class_roots(&self) -> Result<Vec<PathBuf>> {
        existing(&self.dexer.classes)
    }
}

/// An option with each of these paths.
pub fn option(name: &str, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<PathBuf> {
    let pairs = paths
        .into_iter()
        .map(|path| [name.into(), path.as_ref().to_owned()]);
    pairs.flatten().collect()
}

/// Writes dex files into a folder, under the names by which Android finds them in this order.
pub fn write_dex_files(folder: &Path, files: impl IntoIterator<Item = Vec<u8>>) -> Result<()> {
    (1..).zip(files).try_for_each(|(number, dex)| {
        let number = if number == 1 {
            String::new()
        } else {
            number.to_string()
        };
        files::write(&folder.join(format!("classes{number}.dex")), dex)
    })
}

/// The dex files among a tool's outputs, in order: `classes10.dex` comes after `classes2.dex`.
pub fn in_order(outputs: Entries) -> impl Iterator<Item = Vec<u8>> {
    let mut all = Vec::from_iter(outputs);
    all.sort_by_key(|(name, _)| name.len());
    all.into_iter().map(|(_, dex)| dex)
}
