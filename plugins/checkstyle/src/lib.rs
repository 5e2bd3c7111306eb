//! The `checkstyle` plugin. One task checks the sources of all variants, so a finding shows once.

#![forbid(unsafe_code)]

mod task;

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{ClassPath, CompilationName, Jvm, SourceKind};

use crate::task::RunCheckstyle;

const TOOL: ClassPath = ClassPath::new("checkstyle");
const USUAL_CONFIG: &str = "config/checkstyle/checkstyle.xml";

/// How Checkstyle checks the Java sources.
#[derive(Extension)]
struct Checkstyle {
    /// The version of Checkstyle. The default is 12.3.1, or 10.26.1 on a JDK before 17.
    version: Property<String>,
    /// The rules. The default is `config/checkstyle/checkstyle.xml` in the project, or else in the workspace.
    config: Property<PathBuf>,
    /// Rules on Checkstyle's class path instead, such as `google_checks.xml` or `sun_checks.xml`.
    config_resource: Property<String>,
    /// The suppressions. The default is `suppressions.xml` beside the rules, if there is one.
    suppressions: Property<PathBuf>,
    /// Values for the placeholders in the rules.
    properties: Property<BTreeMap<String, String>>,
    /// Globs of the files to leave out, below their source folder.
    exclude: Property<Vec<String>>,
    /// Whether the sources of tests are checked too.
    #[default(true)]
    tests: Property<bool>,
    /// How many warnings there may be. By default, any number.
    max_warnings: Property<u32>,
    /// Makes every finding a warning, which fails nothing.
    #[default(false)]
    ignore_failures: Property<bool>,
}

/// Checks Java sources with Checkstyle, as a part of `check`.
#[plugin(id = "checkstyle", pure)]
pub fn apply(project: &Project) -> Result<()> {
    let settings = project.extension::<Checkstyle>("checkstyle")?;
    project.after_evaluate(move |project| register(project, &settings))
}

fn register(project: &Project, settings: &Checkstyle) -> Result<()> {
    let mut compilations = CompilationName::needed_by(project, "checkstyle")?;
    if !settings.tests.get()? {
        compilations.retain(CompilationName::is_main);
    }
    let configs = match settings.config.get_optional()? {
        Some(_) if settings.config_resource.get_optional()?.is_some() => {
            let advice = "set either this or `config`";
            return Err(settings.config_resource.error(advice));
        }
        Some(file) => vec![file],
        None => vec![
            project.dir().join(USUAL_CONFIG),
            project.root_dir().join(USUAL_CONFIG),
        ],
    };

    let jvm = Jvm::of_project(project)?;
    TOOL.declare_tool(
        project,
        "Checkstyle, with any checks of your own.",
        "com.puppycrawl.tools:checkstyle:{version}",
        (settings.version).or_else(jvm.version_for(17, "12.3.1", "10.26.1")),
    )?;

    let reports = project.build_dir().join("reports/checkstyle");
    let sources = SourceKind::JAVA.sources_in_all_variants(project, &compilations)?;
    let task = RunCheckstyle {
        jvm,
        tool: TOOL.files_in_all_variants(project).into(),
        sources: sources.into(),
        exclude: (&settings.exclude).into(),
        encoding: project.setting("java.encoding"),
        configs: configs.into(),
        config_resource: (&settings.config_resource).into(),
        suppressions: (&settings.suppressions).into(),
        properties: (&settings.properties).into(),
        max_warnings: (&settings.max_warnings).into(),
        ignore_failures: (&settings.ignore_failures).into(),
        workspace: project.root_dir().into(),
        xml: reports.join("checkstyle.xml").into(),
        sarif: reports.join("checkstyle.sarif").into(),
    };
    let task = project.register("checkstyle", task)?;
    task.group("verification")?
        .description("Checks the Java sources with Checkstyle.")?;
    project.group_task("check")?.depends_on(&task).map(drop)
}
