//! Registers `lint{Variant}` and `updateLintBaseline{Variant}`.

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{MANIFEST, SourceKind, Usage};

use super::target::Target;
use super::{merge, tools};
use crate::keys::{GENERATED_RES, LIBRARY_LINT_CHECKS};
use crate::packaging::aar;
use crate::tasks::lint::{Analysis, RunLint, UpdateBaseline};

pub fn register(target: &Target) -> Result<()> {
    let (variant, project, settings) = (
        &target.variant,
        target.variant.project(),
        &target.android.lint,
    );
    let analysis = analysis(target)?;
    let report = |extension: &str| {
        let name = format!("reports/lint/{}/lint-results.{extension}", variant.name());
        target.module.build_path(name).into()
    };
    let lint = RunLint {
        analysis: analysis.clone(),
        baseline: settings.baseline.to_list().into(),
        abort_on_error: settings.abort_on_error.or_else(true).into(),
        xml: report("xml"),
        html: report("html"),
        sarif: report("sarif"),
    };
    let lint = variant.register("android/lint{Variant}", lint)?;
    lint.group("verification")?
        .description("Runs Android's lint on the variant.")?;
    let update = UpdateBaseline {
        analysis,
        baseline: (&settings.baseline).into(),
    };
    let update = variant.register("android/updateLintBaseline{Variant}", update)?;
    update.description("Writes the variant's findings into lint's baseline.")?;
    lint.must_run_after(&update)?;

    if target.is_first {
        let (all, baseline) = (
            project.group_task("android/lint")?,
            project.group_task("android/updateLintBaseline")?,
        );
        all.group("verification")?
            .description("Runs Android's lint on the first variant.")?
            .depends_on(&lint)?;
        baseline
            .group("verification")?
            .description("Accepts what lint finds in the first variant.")?
            .depends_on(&update)?;
        if settings
            .check
            .get_optional()?
            .unwrap_or_else(|| settings.is_configured())
        {
            project.group_task("check")?.depends_on(&lint)?;
        }
    }
    Ok(())
}

fn analysis(target: &Target) -> Result<Analysis> {
    let Target {
        variant,
        artifacts,
        settings,
        sdk,
        ..
    } = target;
    let (project, main, lint) = (variant.project(), &target.module.main, &target.android.lint);
    let mut sources = main.sources(SourceKind::JAVA)?;
    for (kind, declared) in SourceKind::declared(project)? {
        if declared.beside_java.get()? {
            sources = sources.plus(main.sources(kind)?);
        }
    }
    let of_libraries = [Usage::Compile, Usage::Runtime]
        .map(|usage| target.of_libraries(usage, LIBRARY_LINT_CHECKS, aar::LINT_CHECKS));
    let checks = of_libraries
        .iter()
        .fold(tools::LINT_CHECKS.files(variant), |all, more| {
            all.plus(more)
        });
    // Lint looks for this file by itself.
    let usual_configs: Vec<PathBuf> = [project.dir(), project.root_dir()]
        .map(|dir| dir.join("lint.xml"))
        .into();
    Ok(Analysis {
        lint: tools::LINT.files(variant).into(),
        checks: checks.into(),
        sources: sources.into(),
        generated_sources: main.generated_sources().plus(main.derived_sources()).into(),
        classes: main.classes().into(),
        class_path: main.compile_classpath().into(),
        aars: target.aars.parts(Usage::Compile, "").into(),
        manifests: target.sources(aar::MANIFEST).into(),
        merged_manifest: artifacts.get(MANIFEST).into(),
        res: target.sources(aar::RES).into(),
        generated_res: merge::highest_first(target, GENERATED_RES).into(),
        rule_files: settings
            .rule_files
            .plus(&settings.consumer_rule_files)
            .into(),
        is_library: project.has_plugin("android.library")?.into(),
        java_level: main.java_level().into(),
        desugars_core_library: tools::desugars_core_library(variant).into(),
        sdk: (&sdk.root).into(),
        platform: (&sdk.platform).into(),
        config: (&lint.config).into(),
        usual_configs: usual_configs.into(),
        enable: (&lint.enable).into(),
        disable: (&lint.disable).into(),
        errors: (&lint.errors).into(),
        warnings: (&lint.warnings).into(),
        warnings_as_errors: lint.warnings_as_errors.or_else(false).into(),
        heap_mib: (&lint.heap_mib).into(),
        jvm: target.jvm(),
    })
}
