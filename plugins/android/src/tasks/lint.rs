//! Runs Android's lint, which learns of the project from a file that describes it.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use tenon_android_manifest::xml::{Element, Name, escape};
use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{Diagnostic, FileEntry};
use tenon_plugin_jvm::{JavaCall, Jvm};

use super::dexer::option;
use super::jvm::report;
use crate::files::{self, existing};

/// What lint looks at, and what it looks for.
#[derive(FieldGroup)]
pub struct Analysis {
    /// Lint's own jars.
    pub lint: InputFiles,
    /// The jars of further checks.
    pub checks: InputFiles,
    pub sources: InputFiles,
    pub generated_sources: InputFiles,
    pub classes: InputFiles,
    pub class_path: InputFiles,
    /// The folders of unpacked AARs.
    pub aars: InputFiles,
    pub manifests: InputFiles,
    pub merged_manifest: InputFile,
    pub res: InputFiles,
    pub generated_res: InputFiles,
    pub rule_files: InputFiles,
    pub is_library: Property<bool>,
    pub java_level: Property<u32>,
    pub desugars_core_library: Property<bool>,
    #[path_only]
    pub sdk: Property<PathBuf>,
    pub platform: InputFile,
    pub config: InputFile,
    /// The settings files that lint reads if they exist.
    pub usual_configs: InputFiles,
    pub enable: Property<Vec<String>>,
    pub disable: Property<Vec<String>>,
    pub errors: Property<Vec<String>>,
    pub warnings: Property<Vec<String>>,
    pub warnings_as_errors: Property<bool>,
    #[internal]
    pub heap_mib: Property<u32>,
    #[flatten]
    pub jvm: Jvm,
}

/// Checks a variant with lint.
#[derive(Task)]
pub struct RunLint {
    #[flatten]
    pub analysis: Analysis,
    /// At most one file.
    pub baseline: InputFiles,
    pub abort_on_error: Property<bool>,
    pub xml: OutputFile,
    pub html: OutputFile,
    pub sarif: OutputFile,
}

impl Action for RunLint {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (xml, html, baseline) = (
            self.xml.get()?,
            self.html.get()?,
            self.baseline.get()?.roots(),
        );
        // Lint would write it, and so accept whatever it finds.
        if let Some(missing) = baseline.iter().find(|it| !it.is_file()) {
            bail!(
                "the baseline {} does not exist; `tenon updateLintBaseline` writes it",
                missing.display()
            );
        }
        let mut options = option("--baseline", baseline);
        for (name, report) in [
            ("--xml", &xml),
            ("--html", &html),
            ("--sarif", &self.sarif.get()?),
        ] {
            options.extend(option(name, [report]));
        }
        self.analysis.run(task, options)?;

        let mut errors = 0;
        for issue in &files::read_xml(&xml, Path::new(""))?.root.children {
            errors += usize::from(show(task, issue));
        }
        let html = files::relative(&html, task.project_dir()).display();
        ensure!(
            errors == 0 || !self.abort_on_error.get()?,
            "lint found {errors} error{}; {html} explains. To accept what it finds today, name a `baseline` under \
             [android.lint], and run `tenon updateLintBaseline`",
            if errors == 1 { "" } else { "s" }
        );
        Ok(())
    }
}

/// Shows an issue of lint's report, and tells whether it is an error.
fn show(task: &TaskContext, issue: &Element) -> bool {
    let text = |element: &Element, name| {
        element
            .value(&Name::plain(name))
            .unwrap_or_default()
            .to_owned()
    };
    let message = format!("{} [{}]", text(issue, "message"), text(issue, "id"));
    let (mut diagnostic, is_error) = match text(issue, "severity").as_str() {
        "Fatal" | "Error" => (Diagnostic::error(message), true),
        "Warning" => (Diagnostic::warning(message), false),
        _ => {
            task.println(message);
            return false;
        }
    };
    if let Some(place) = issue.child("location") {
        let number = |name| text(place, name).parse().unwrap_or(0);
        diagnostic = diagnostic.at(
            task.project_dir().join(text(place, "file")),
            number("line"),
            number("column"),
        );
    }
    let code = [text(issue, "errorLine1"), text(issue, "errorLine2")].join("\n");
    task.diagnostic(diagnostic.detail(code.trim_end()));
    is_error
}

/// Writes what lint finds into its baseline. That is a source, so the task has no outputs.
#[derive(Task)]
pub struct UpdateBaseline {
    #[flatten]
    pub analysis: Analysis,
    #[internal]
    pub baseline: Property<PathBuf>,
}

impl Action for UpdateBaseline {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let baseline = self.baseline.get_optional()?;
        let baseline = baseline.context(
            "lint has no baseline; set `baseline = \"lint-baseline.xml\"` under [android.lint]",
        )?;
        // The old file stays until there is a whole new one.
        let scratch = task.scratch_dir()?;
        let draft = scratch.join("baseline.xml");
        let options = [
            option("--write-reference-baseline", [&draft]),
            option("--xml", [scratch.join("report.xml")]),
        ];
        self.analysis.run(task, options.concat())?;
        let count = files::read_xml(&draft, &scratch)?.root.children.len();
        files::write(&baseline, files::read(&draft)?)?;
        task.println(format!(
            "Findings in {}: {count}",
            files::relative(&baseline, task.project_dir()).display()
        ));
        Ok(())
    }
}

impl Analysis {
    fn run(&self, task: &TaskContext, options: Vec<PathBuf>) -> Result<()> {
        let description = task.scratch_dir()?.join("project.xml");
        files::write(&description, self.describe(task)?)?;
        // Lint keeps global state and threads, so it gets a process of its own.
        let mut call = JavaCall::main(self.lint.get()?.roots(), "com.android.tools.lint.Main")
            .named("lint")
            .chosen_by("`version` under [android.lint]")
            .heap(self.heap_mib.get()?, "`heap-mib` under [android.lint]")
            .jvm_args(["-Djava.awt.headless=true"])
            .forked(true)
            .args(["--offline", "--quiet"])
            .args(self.warnings_as_errors.get()?.then_some("-Werror"))
            .args(option("--project", [description]))
            .args(option("--config", self.config.get_optional()?))
            .args(options);
        for (name, issues) in [
            ("--enable", &self.enable),
            ("--disable", &self.disable),
            ("--error", &self.errors),
            ("--warning", &self.warnings),
        ] {
            let issues = issues.get()?;
            if !issues.is_empty() {
                call = call.args([name, &issues.join(",")]);
            }
        }
        let mut finished = self.jvm.output(task, &call)?;
        let is_news = |line: &&str| !line.starts_with("Wrote ") && !line.trim().is_empty();
        finished.output = finished
            .output
            .split_inclusive('\n')
            .filter(is_news)
            .collect();
        report(task, "lint", finished)
    }

    fn describe(&self, task: &TaskContext) -> Result<String> {
        let quoted = |path: &Path| files::text(path).map(|it| format!("\"{}\"", escape(&it)));
        let platform = self.platform.get()?;
        let mut xml = format!(
            "<project>\n<root dir={}/>\n<sdk dir={}/>\n<cache dir={}/>\n\
             <module name=\"main\" android=\"true\" library=\"{}\" compile-sdk-version={} javaLanguage=\"{}\" desugar=\"{}\">\n",
            quoted(task.project_dir())?,
            quoted(&self.sdk.get()?)?,
            quoted(&task.state_dir()?)?,
            self.is_library.get()?,
            quoted(files::name(platform.parent().unwrap_or(&platform)).as_ref())?,
            self.java_level.get()?,
            if self.desugars_core_library.get()? {
                "full"
            } else {
                "default"
            },
        );
        let each_file = |input: &InputFiles| -> Result<Vec<PathBuf>> {
            let is_wanted =
                |it: &FileEntry| !it.is_dir && !files::is_litter(&files::name(&it.path));
            Ok(task
                .files(input)?
                .into_iter()
                .filter(is_wanted)
                .map(|it| it.path)
                .collect())
        };
        let mut class_path = existing(&self.class_path)?;
        class_path.retain(|it| *it != platform);
        for (start, paths) in [
            ("manifest file", existing(&self.manifests)?),
            ("merged-manifest file", vec![self.merged_manifest.get()?]),
            ("src file", each_file(&self.sources)?),
            (
                "src generated=\"true\" file",
                each_file(&self.generated_sources)?,
            ),
            ("resource file", each_file(&self.res)?),
            (
                "resource generated=\"true\" file",
                each_file(&self.generated_res)?,
            ),
            ("proguard file", existing(&self.rule_files)?),
            ("classes dir", existing(&self.classes)?),
            ("classpath file", class_path),
            (
                "lint-checks jar",
                BTreeSet::from_iter(existing(&self.checks)?)
                    .into_iter()
                    .collect(),
            ),
        ] {
            for path in paths {
                writeln!(xml, "<{start}={}/>", quoted(&path)?)?;
            }
        }
        for folder in existing(&self.aars)? {
            writeln!(xml, "<aar file={0} extracted={0}/>", quoted(&folder)?)?;
        }
        Ok(xml + "</module>\n</project>\n")
    }
}
