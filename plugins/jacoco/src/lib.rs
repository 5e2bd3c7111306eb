//! The `jacoco` plugin.
//!
//! The agent's file is an output of each test task, so the build cache restores it with the results.

#![forbid(unsafe_code)]

mod tasks;

use std::collections::BTreeMap;
use std::fs::File;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::android::is_android;
use tenon_plugin_jvm::tasks::{RUN_TESTS, add_agent, skips_tests};
use tenon_plugin_jvm::{ClassPath, Compilation, CompilationName, Jvm, SourceKind};

use crate::tasks::{CheckCoverage, GatherCode, WriteCoverage, check_minimums};

const AGENT: ClassPath = ClassPath::new("jacoco-agent");
const TOOL: ClassPath = ClassPath::new("jacoco");
const DATA: Artifact<RegularFile, Multiple> = Artifact::new("jacoco/coverage-data");
const CODE: Artifact<Dir, Multiple> = Artifact::new("jacoco/covered-code");

/// How the tests' coverage is measured.
#[derive(Extension)]
struct Jacoco {
    /// The version of JaCoCo.
    #[default("0.8.16")]
    version: Property<String>,
    /// Globs of the class files to leave out of the reports, such as `**/generated/**`.
    exclude: Property<Vec<String>>,
    /// Classes that the agent must leave alone, such as `com.acme.Huge*`. They count as not covered.
    agent_exclude: Property<Vec<String>>,
    /// The share of lines that tests must cover for `check` to pass, such as 0.8.
    minimum: Property<f64>,
    /// The same for each of `instruction`, `branch`, `line`, `complexity`, `method` and `class`.
    minimum_of: Property<BTreeMap<String, f64>>,
    /// In the workspace's root: the build type whose variants the merged report covers.
    #[default("debug")]
    merged_build_type: Property<String>,
}

/// Measures which code the tests run, for each project and for the whole workspace.
#[plugin(id = "jacoco", pure)]
pub fn apply(project: &Project) -> Result<()> {
    project.apply_plugin("maven")?;
    let settings = project.extension::<Jacoco>("jacoco")?;
    project.add_artifact(DATA.define("What JaCoCo's agent wrote in each test task."))?;
    project.add_artifact(CODE.define("The classes and sources that coverage is about."))?;
    project.after_evaluate(move |project| {
        let (version, library) = (&settings.version, "org.jacoco:org.jacoco.report:{version}");
        TOOL.declare_tool(project, "Writes coverage reports.", library, version)?;
        let (minimums, has_code) = (
            minimums(&settings)?,
            !CompilationName::all(project)?.is_empty(),
        );
        let is_root = project.parent()?.is_none();
        ensure!(
            has_code || is_root,
            "`jacoco` needs the plugin `java`, `kotlin` or an Android plugin beside it, \
             except in the workspace's root"
        );
        if is_root {
            let report = merged_report(project, &settings)?;
            if !has_code && !minimums.is_empty() {
                let check = CheckCoverage::of(&report, minimums);
                return gate(project, &project.register("checkMergedCoverage", check)?);
            }
        }
        if !has_code {
            return Ok(());
        }
        let library = "org.jacoco:org.jacoco.agent:{version}:runtime";
        AGENT.declare_tool(project, "Notes which code the tests run.", library, version)?;
        let settings = settings.clone();
        project.on_variants(move |variant| match variant.has_tests() {
            true => {
                measure(variant, &settings).and_then(|()| report(variant, &settings, &minimums))
            }
            false => Ok(()),
        })
    })
}

fn minimums(settings: &Jacoco) -> Result<BTreeMap<String, f64>> {
    let mut all = settings.minimum_of.get()?;
    check_minimums(&all).map_err(|fault| settings.minimum_of.error(fault.to_string()))?;
    if let Some(lines) = settings.minimum.get_optional()? {
        if all.insert("line".into(), lines).is_some() {
            return Err(settings.minimum.error("`minimum-of` has `line` too"));
        }
        check_minimums(&all).map_err(|fault| settings.minimum.error(fault.to_string()))?;
    }
    Ok(all)
}

/// Adds the agent to each test task.
fn measure(variant: &Variant, settings: &Jacoco) -> Result<()> {
    let agent = AGENT.files(variant).map(|jars| match jars.as_slice() {
        [jar] => Ok(jar.clone()),
        _ => bail!("the class path `jacoco-agent` must hold one jar, not {jars:?}"),
    });
    let (artifacts, project) = (variant.artifacts(), variant.project());
    let (mut excluded, mut more) = (settings.agent_exclude.get()?, String::new());
    if excluded.iter().any(|it| it.contains([',', ':'])) {
        let advice = "give each pattern as an entry of its own, without `,` and `:`";
        return Err(settings.agent_exclude.error(advice));
    }
    if is_android(project)? {
        // Robolectric loads classes without saying where they come from.
        more += ",inclnolocationclasses=true";
        excluded.extend(["jdk.internal.*".into(), "sun.reflect.*".into()]);
    }
    if !excluded.is_empty() {
        more += &format!(",excludes={}", excluded.join(":"));
    }
    variant.each_task_of_type(RUN_TESTS, move |test| {
        let data = test.also_writes_file("jacoco-data")?;
        artifacts.append(DATA, &data)?;
        let path = data.map(|file| Ok(file.display().to_string()));
        // A task that finds no tests starts no JVM, and must still write all of its outputs.
        test.do_last(&path, |_, path: String| {
            let opened = File::options().append(true).create(true).open(path);
            Ok(opened.map(drop)?)
        })?;
        let more = more.clone();
        let options = path.map(move |path| Ok(format!("destfile={path}{more}")));
        add_agent(test, &agent, options)
    })
}

fn report(variant: &Variant, settings: &Jacoco, minimums: &BTreeMap<String, f64>) -> Result<()> {
    let (project, artifacts) = (variant.project(), variant.artifacts());
    let main = Compilation::main(variant);
    let mut sources = main.sources(SourceKind::JAVA)?;
    for (kind, _) in SourceKind::declared(project)? {
        sources = sources.plus(main.sources(kind)?);
    }
    let name = match project.path().trim_start_matches(':') {
        "" => project.name(),
        path => path,
    };
    let name = match variant.build_type() {
        Some(_) => format!("{name} ({})", variant.name()),
        None => name.to_owned(),
    };
    let sources = sources.plus(main.generated_sources());
    let gather = GatherCode {
        name: name.clone().into(),
        classes: main.classes().into(),
        exclude: (&settings.exclude).into(),
        sources: sources.plus(main.derived_sources()).into(),
        encoding: main.encoding().into(),
        ..GatherCode::default()
    };
    let gather = variant.register("gather{Variant}CoveredCode", gather)?;
    if is_android(project)? {
        gather.exclude.add("**/BuildConfig.class")?;
    }
    artifacts.append(CODE, &gather.folder)?;

    let folder = project.build_dir().join("reports/coverage");
    let report = WriteCoverage {
        jvm: Jvm::of(variant)?,
        tool: TOOL.files(variant).into(),
        name: name.into(),
        code: artifacts.get_all(CODE).into(),
        data: artifacts.get_all(DATA).into(),
        report: folder.join(variant.name()).into(),
    };
    let report = variant.register("coverage{Variant}", report)?;
    let description = "Runs the tests, and reports which code they cover.";
    report.group("verification")?.description(description)?;
    if variant.build_type().is_some() {
        project.group_task("coverage")?.depends_on(&report)?;
    }
    if minimums.is_empty() {
        return Ok(());
    }
    let check = CheckCoverage::of(&report, minimums.clone());
    gate(project, &variant.register("check{Variant}Coverage", check)?)
}

fn merged_report(project: &Project, settings: &Jacoco) -> Result<TaskHandle<WriteCoverage>> {
    let variants = Selector::all().build_type(settings.merged_build_type.get()?);
    let members = project.members().with_plugin("jacoco").variants(variants);
    let report = WriteCoverage {
        jvm: Jvm::of_project(project)?,
        tool: TOOL.files_in_all_variants(project).into(),
        name: project.name().into(),
        code: members.artifacts(CODE).into(),
        data: members.artifacts(DATA).into(),
        report: project.build_dir().join("reports/merged-coverage").into(),
    };
    let report = project.register("mergedCoverage", report)?;
    let description = "Reports which code the tests of all projects cover together.";
    report.group("verification")?.description(description)?;
    Ok(report)
}

/// Makes a minimum a part of `check`, unless the command line asks for a build without tests.
fn gate(project: &Project, check: &TaskHandle<CheckCoverage>) -> Result<()> {
    let description = "Fails if the tests cover less than the minimum.";
    check.group("verification")?.description(description)?;
    if skips_tests(project)? {
        return Ok(());
    }
    project.group_task("check")?.depends_on(check).map(drop)
}
