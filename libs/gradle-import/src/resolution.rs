//! `[resolution]`, and the BOMs of Spring's dependency management.

use std::collections::{BTreeMap, BTreeSet};

use tenon_conversion::{Origin, Value};

use crate::draft::Draft;
use crate::model::Configuration;

const BLOCK: &[&str] = &["resolution"];
pub(crate) const BOOT_BOM: &str = "org.springframework.boot:spring-boot-dependencies:";

pub(crate) fn write(draft: &mut Draft) {
    let project = draft.project;
    let is_class_path = |it: &&Configuration| {
        ["ompileClasspath", "untimeClasspath"]
            .iter()
            .any(|end| it.name.ends_with(end))
            && !it.is_scripted
    };
    let class_paths = Vec::from_iter(project.configurations.iter().filter(is_class_path));
    write_exclusions(draft, &class_paths);
    write_versions(draft, &class_paths);
    write_boms(draft);
    write_stand_ins(draft);
    if project.has_metadata_rules {
        let what = "the rules that change the metadata of libraries do not run";
        draft.lose(
            "components",
            what,
            "Get their effect with `exclude`, `force` and further entries under [dependencies].",
        );
    }
    let files = [
        (
            project.dir.join("gradle.lockfile"),
            "the versions that Gradle has locked",
        ),
        (
            draft.build.dir.join("gradle/verification-metadata.xml"),
            "the checksums that Gradle verifies",
        ),
    ];
    for (file, what) in files
        .iter()
        .filter(|(file, _)| draft.site.on_disk(file).is_file())
    {
        let origin = Origin {
            file: draft.site.name(file).into(),
            line: 0,
        };
        let remedy = "`tenon lockDependencies` locks versions and checksums anew.";
        draft
            .report
            .lose(&origin, format!("{what} are not read"), remedy);
    }
}

/// Tenon excludes a module below one entry, or from all class paths.
fn write_exclusions<'a>(draft: &mut Draft<'a>, class_paths: &[&'a Configuration]) {
    let project = draft.project;
    let of = |it: &&'a Configuration| {
        BTreeSet::from_iter(
            project
                .hierarchy([it.name.as_str()])
                .into_iter()
                .flat_map(|it| &it.exclude),
        )
    };
    let sets = Vec::from_iter(class_paths.iter().map(of));
    let usual = Vec::from_iter(class_paths.iter().zip(&sets).filter(|(it, _)| {
        project.android.is_some()
            || ["compileClasspath", "runtimeClasspath"].contains(&it.name.as_str())
    }));
    for pattern in BTreeSet::from_iter(sets.iter().flatten()) {
        if usual.iter().all(|(_, set)| set.contains(pattern)) {
            draft.file.add(BLOCK, "exclude", pattern.as_str());
        } else {
            let what = format!("{pattern} is no longer excluded from only some class paths");
            draft.lose("exclude", what, "Give `exclude` to the entries that bring it, or list it under `exclude` in [resolution].");
        }
    }
}

fn write_versions(draft: &mut Draft, class_paths: &[&Configuration]) {
    let project = draft.project;
    let rules = &project.rules;
    // Tenon's plugin gives Kotlin's libraries their version.
    let is_kotlins = |module: &str, version: &str| {
        module.starts_with("org.jetbrains.kotlin:")
            && project
                .kotlin
                .as_ref()
                .is_some_and(|it| it.version == version)
    };
    let mut versions = BTreeMap::new();
    let by_rules = rules
        .versions
        .iter()
        .map(|(module, version)| (module.as_str(), version.as_str()));
    let forced = class_paths
        .iter()
        .flat_map(|it| &it.force)
        .filter_map(|it| it.rsplit_once(':'));
    for (module, version) in by_rules
        .filter(|(module, version)| !is_kotlins(module, version))
        .chain(forced)
    {
        versions.entry(module).or_insert(version);
    }
    for (module, version) in versions {
        draft
            .file
            .add(BLOCK, "force", format!("{module}:{version}"));
        if rules.versions.contains_key(module) {
            draft.report.mention(
                "Versions that a rule chose, and that are now forced",
                module,
            );
        }
    }
    if let Some(first) = rules.unresolved.first() {
        let what = format!(
            "Gradle could not resolve {first}, so the effect of the build's rules on versions may be missing"
        );
        draft.lose(
            "dependencies",
            what,
            "Convert again when Gradle can resolve the class paths.",
        );
    }
    for (module, other) in &rules.replacements {
        let what = format!("{module} is no longer replaced by {other}");
        let word = module.rsplit(':').next().unwrap_or(module);
        draft.lose(
            word,
            what,
            "List it under `exclude` in [resolution], and add the other under [dependencies].",
        );
    }
}

/// Dependency management reaches every configuration, and a platform only those that extend its own.
fn write_boms(draft: &mut Draft) {
    let project = draft.project;
    let is_from_plugin =
        |bom: &&String| bom.starts_with(BOOT_BOM) && project.has("org.springframework.boot");
    let needs_own = |key: &&str| key.ends_with("annotation-processor") || key.ends_with("ksp");
    let keys = draft
        .file
        .keys(&["dependencies"])
        .filter(needs_own)
        .chain(["api"]);
    for key in Vec::from_iter(keys.map(str::to_owned)) {
        for bom in project.boms.iter().filter(|bom| !is_from_plugin(bom)) {
            draft.file.add(
                &["dependencies"],
                &key,
                Value::Table(vec![("platform", bom.as_str().into())]),
            );
        }
    }
}

fn write_stand_ins(draft: &mut Draft) {
    let (build, project) = (draft.build, draft.project);
    for (module, stand_in) in &project.rules.stand_ins {
        let is_included = build.includes.iter().any(|it| it.name == stand_in.build);
        let path = match is_included {
            true => format!(
                ":{}{}",
                stand_in.build,
                stand_in.project.trim_end_matches(':')
            ),
            false => stand_in.project.clone(),
        };
        draft.file.set(&["resolution", "substitute"], module, path);
    }
}
