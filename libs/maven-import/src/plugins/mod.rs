//! Translates the goals of well-known Maven plugins into settings of Tenon's plugins.
//!
//! Each translator takes its own goals out of the module's [`Steps`]. `others` reports the rest.

mod checkstyle;
mod compiler;
mod copies;
mod coverage;
mod filtering;
mod folders;
mod formatters;
mod generators;
mod git_properties;
mod jar;
mod javac_options;
mod kotlin;
mod moditect;
mod osgi;
mod others;
mod sbom;
mod shade;
mod spring_boot;
mod target_folder;
mod test_jvm;
mod tests;

use anyhow::Result;
pub(crate) use others::{note_idle, note_without_code, skip_property};
pub(crate) use shade::replaces_jar;
use tenon_conversion::{Origin, ProjectFile, Report};

use self::folders::{Folders, java_files};
use crate::libraries::Libraries;
use crate::lifecycle::{Step, Steps};
use crate::management::Management;
use crate::pom::{Dependency, Expanded, MAVEN_PLUGINS, Model, Options, config_file_words};
use crate::reactor::{Module, Reactor};

const JAVA: &[&str] = &["java"];

/// The options of Maven's own JVM that javac needs, since it ran in that JVM.
const COMPILER_JVM_OPTIONS: [&str; 4] = ["--add-exports", "--add-opens", "--add-modules", "-Xss"];

/// What is the same for all modules.
pub(crate) struct BuildWide {
    /// From `.mvn/jvm.config`.
    compiler_jvm_args: Vec<String>,
    /// Whether any module has a `package-info.java`.
    has_package_info: bool,
}

impl BuildWide {
    pub(crate) fn read(reactor: &Reactor, options: &Options, report: &mut Report) -> Result<Self> {
        let mut compiler_jvm_args = Vec::new();
        let words = config_file_words(&options.root, "jvm.config")?;
        let mut words = words.into_iter().map(|(word, _)| word);
        while let Some(word) = words.next() {
            if COMPILER_JVM_OPTIONS.contains(&word.as_str()) {
                compiler_jvm_args.extend(words.next().map(|value| format!("{word}={value}")));
            } else if COMPILER_JVM_OPTIONS
                .iter()
                .any(|option| word.starts_with(option))
            {
                compiler_jvm_args.push(word);
            }
        }
        if options.root.join(".mvn/extensions.xml").is_file() {
            report.mention(others::EXTENSIONS, ".mvn/extensions.xml");
        }
        let mut sources = (reactor.modules.iter().filter(|module| module.has_code()))
            .flat_map(|module| java_files(&module.model.build_folder("sourceDirectory")));
        Ok(Self {
            compiler_jvm_args,
            has_package_info: sources.any(|file| file.ends_with("package-info.java")),
        })
    }
}

/// A module whose project file is being written.
pub(crate) struct Draft<'a> {
    pub(crate) module: &'a Module<'a>,
    pub(crate) model: &'a Model<'a>,
    pub(crate) reactor: &'a Reactor<'a>,
    pub(crate) management: &'a Management,
    pub(crate) libraries: &'a Libraries,
    /// What the POM of a published module lists.
    pub(crate) dependencies_of: &'a dyn Fn(&Dependency) -> Option<Vec<Dependency>>,
    pub(crate) build_wide: &'a BuildWide,
    pub(crate) file: &'a mut ProjectFile,
    pub(crate) report: &'a mut Report,
}

impl Draft<'_> {
    /// The libraries that the POM adds to a plugin.
    fn added_libraries(&self, step: &Step) -> Vec<Dependency> {
        let listed = step.declaration.list("dependencies").iter();
        listed.map(|it| Dependency::read(it, self.model)).collect()
    }

    /// The version of the tool that a plugin runs: the one that the POM gives it, or else its own.
    fn tool_version(&self, step: &Step, module: &str) -> Option<String> {
        let among = |all: Vec<Dependency>| {
            let named = all.into_iter().filter(|it| it.module() == module);
            named.filter_map(|it| it.version).next()
        };
        among(self.added_libraries(step)).or_else(|| {
            let mut plugin = Dependency::read(&step.declaration, self.model);
            if plugin.group.is_empty() {
                MAVEN_PLUGINS.clone_into(&mut plugin.group);
            }
            among((self.dependencies_of)(&plugin)?)
        })
    }

    /// A value, unless it holds a property that only a plugin of Maven would set; that is a loss.
    fn known(&mut self, value: Expanded, origin: &Origin, used_in: &str) -> Option<Expanded> {
        let Some(name) = value.unknown() else {
            return Some(value);
        };
        self.report.lose(
            origin,
            format!("{used_in} is left out, because `${{{name}}}` has no value without Maven"),
            "Add it with a value of your own, such as \"${properties.NAME}\" or \"${env.NAME}\".",
        );
        None
    }
}

pub(crate) fn translate(mut draft: Draft, mut steps: Steps) {
    let (draft, steps) = (&mut draft, &mut steps);
    let mut folders = Folders::declared(draft);
    copies::translate(draft, steps, &mut folders);
    compiler::translate(draft, steps, &mut folders);
    filtering::translate(draft, steps, &mut folders);
    folders.write(draft);
    generators::translate(draft, steps);
    kotlin::translate(draft, steps, &folders);
    moditect::translate(draft, steps);
    let headers = osgi::translate(draft, steps);
    jar::translate(draft, steps, headers.as_ref());
    shade::translate(draft, steps);
    spring_boot::translate(draft, steps);
    sbom::translate(draft, steps);
    osgi::list_resources(draft, &folders);
    git_properties::translate(draft, steps);
    checkstyle::translate(draft, steps, &folders);
    formatters::translate(draft, steps, &folders);
    let agent = coverage::agent(steps);
    let test_tasks = tests::translate(draft, steps, &folders);
    coverage::translate(draft, steps, agent, &folders);
    target_folder::provide(draft, &folders, &test_tasks);
    others::translate(draft, steps);
}
