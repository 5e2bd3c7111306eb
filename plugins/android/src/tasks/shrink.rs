//! Shrinks, optimizes and dexes a whole application with R8.

use std::path::{Path, PathBuf};

use tenon_jvm::jar::{self, Entries};
use tenon_plugin_api::Key;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::JavaCall;

use super::dexer::{Dexer, Tools, in_order, option, write_dex_files};
use crate::code::rules::{self, Version};
use crate::code::unit::{self, Unit};
use crate::files::{self, existing};
use crate::packaging::aar;
use crate::packaging::archive::is_dex;

/// Minifies classes with R8, and perhaps resources.
#[derive(Task)]
#[task(cacheable)]
pub struct Shrink {
    #[flatten]
    pub dexer: Dexer,
    /// A zip, in which R8 keeps `META-INF/services` in step with the classes' new names.
    pub java_resources: InputFile,
    /// The project's own rule files, which may include others.
    pub rule_files: InputFiles,
    /// The rules that aapt2 wrote.
    pub resource_rules: InputFile,
    /// The rule files of libraries.
    pub consumer_rules: InputFiles,
    /// Folders and jars that may hold rules in `META-INF`.
    #[relocatable]
    pub rule_carriers: InputFiles,
    /// Linked resources in the format of app bundles, if those are shrunk too.
    pub resources: InputFile,
    pub kept_resources: OutputFile,
    /// Says which resources were kept, and why.
    pub resource_report: OutputFile,
    pub dex: OutputDir,
    pub kept_java_resources: OutputFile,
    pub mapping: OutputFile,
}

impl Action for Shrink {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (tools, scratch) = (self.dexer.tools(task)?, task.scratch_dir()?);
        let (output, about) = (scratch.join("output.zip"), About::of(&tools)?);
        let mut call = (self.r8(&tools, &about)?.args(option("--output", [&output])))
            .args(option("--pg-map-output", [self.mapping.get()?]))
            .args(option(
                "--pg-conf",
                self.all_rules(task, &scratch, &about.version)?,
            ))
            .args(option("--main-dex-rules", tools.main_dex_rules()?));
        let roots = tools.class_roots()?;
        let units = Unit::read_all(task, &roots, &roots)?;
        // R8 would report a duplicate class by the names of the copies made here.
        unit::homes(&units)?;
        for (index, unit) in units.iter().enumerate() {
            let jar = scratch.join(format!("{index}-{}.jar", files::name(&unit.root)));
            unit.write_jar(&jar)?;
            call = call.arg(jar);
        }
        let mut finished = self
            .dexer
            .jvm
            .output(task, &call.arg(self.java_resources.get()?))?;
        finished.output = rules::without_notes_about(&files::text(&scratch)?, &finished.output);
        tools.report("R8", finished)?;

        let (dex, kept): (Entries, Entries) =
            (jar::read(&output)?.into_iter()).partition(|(name, _)| is_dex(name));
        let core_library = tools
            .core_library
            .as_ref()
            .map(|it| it.used_by(&tools, &output));
        let all = in_order(dex).chain(core_library.transpose()?.unwrap_or_default());
        write_dex_files(&self.dex.get()?, all)?;
        files::write_stored(&self.kept_java_resources.get()?, &kept)
    }
}

/// What R8 says of itself.
struct About {
    version: Version,
    help: String,
}

impl About {
    fn of(tools: &Tools<'_>) -> Result<Self> {
        let ask = |question: &str| {
            let key = Key::new(question).file(tools.dexer.d8.get()?);
            let answer = tools.task.part(&key)?.bytes(|| {
                let finished = tools
                    .dexer
                    .jvm
                    .output(tools.task, &tools.call("R8")?.arg(question))?;
                finished.check().with_context(|| finished.output.clone())?;
                Ok(finished.output.into_bytes())
            });
            answer.map(|it| files::decode(&it))
        };
        // Such as `R8 8.10.9-dev (build ...)`.
        let version = Version::parse(ask("--version")?.split(' ').nth(1).unwrap_or_default());
        Ok(Self {
            version,
            help: ask("--help")?,
        })
    }
}

impl Shrink {
    /// The call of R8, which also shrinks the resources if the task has those.
    fn r8(&self, tools: &Tools<'_>, about: &About) -> Result<JavaCall> {
        const OPTION: &str = "--android-resources";
        let Some(resources) = self.resources.get_optional()? else {
            return tools.compiler("R8");
        };
        ensure!(
            about.help.contains(OPTION),
            "this R8 cannot shrink resources. Install newer build tools with: sdkmanager \"build-tools;36.0.0\", \
             or choose a version of R8 with `r8` under [android]"
        );
        let report = self.resource_report.get()?;
        files::write(&report, "")?;
        let source = include_str!("../../java/ShrinkResources.java");
        let call = JavaCall::adapter(
            vec![self.dexer.d8.get()?],
            "tenon.android.ShrinkResources",
            source,
        );
        let call = call
            .named("R8")
            .chosen_by("`r8` under [android]")
            .with("report", report);
        tools.with_options(
            call.arg(OPTION)
                .args([resources, self.kept_resources.get()?]),
        )
    }

    fn all_rules(&self, task: &TaskContext, scratch: &Path, r8: &Version) -> Result<Vec<PathBuf>> {
        let mut rule_files = self.rule_files.get()?.roots();
        for file in &rule_files {
            let bytes = files::read(file).context("check `rule-files`")?;
            ensure!(
                !bytes.contains(&0),
                "R8 cannot read {}, which is in UTF-16 or is not text; save it as UTF-8",
                file.display()
            );
        }
        task.discover(rules::files_read_by(&rule_files))?;

        let mut of_libraries = Vec::new();
        for file in self.consumer_rules.get()?.roots() {
            // An AAR's rules are for the shrinkers that its jar has no special ones for.
            if file.ends_with(aar::RULES)
                && !rules::targeted(&file.with_file_name(aar::CLASSES), r8)?.is_empty()
            {
                continue;
            }
            let text =
                files::read_text(&file).context("check the library's `consumer-rule-files`")?;
            of_libraries.push((text, file));
        }
        for root in existing(&self.rule_carriers)? {
            of_libraries.extend(
                rules::embedded(&root, r8)?
                    .into_iter()
                    .map(|text| (text, root.clone())),
            );
        }
        for (index, (text, origin)) in of_libraries.iter().enumerate() {
            let (kept, dropped) = rules::confine(text);
            for line in dropped {
                task.warn(format!(
                    "`{line}` in {} is ignored: a library's rules may not name files",
                    origin.display()
                ));
            }
            let copy = scratch.join(format!("rules-{index}/{}.pro", files::name(origin)));
            files::write(&copy, kept)?;
            rule_files.push(copy);
        }
        let default = scratch.join("default.pro");
        files::write(&default, rules::DEFAULT)?;
        rule_files.extend([default, self.resource_rules.get()?]);
        Ok(rule_files)
    }
}
