//! maven-jar-plugin: the manifest, what the jar holds, the test jar and further jars.

use std::path::PathBuf;

use tenon_conversion::Value;
use tenon_jar::manifest::MULTI_RELEASE;

use super::folders::globs;
use super::osgi::{Headers, INSTRUCTIONS};
use super::{Draft, JAVA};
use crate::lifecycle::{JAR, Step, Steps};
use crate::pom::{Node, Place, version_numbers};

const MAIN_JAR: &[&str] = &["java", "jar"];
pub(super) const MANIFEST: &[&str] = &["java", "manifest"];
const HARMLESS: &str = "skip skipIfEmpty forceCreation outputTimestamp detectMultiReleaseJar \
    addDefaultExcludes archive/forced archive/compress archive/recompressAddedZips archive/index \
    archive/addMavenDescriptor archive/manifest/addDefaultEntries archive/manifest/mainClass \
    archive/manifest/addBuildEnvironmentEntries archive/manifest/classpathPrefix \
    archive/manifest/classpathLayoutType archive/manifest/useUniqueVersions \
    archive/manifestSections finalName outputDirectory";

pub(super) fn translate(draft: &mut Draft, steps: &mut Steps, headers: Option<&Headers>) {
    let model = draft.model;
    let (mut further, mut plain): (Vec<_>, Vec<_>) = steps
        .take(JAR, "jar")
        .into_iter()
        .partition(|step| step.text("classifier", "").is_some());
    further.extend(steps.take(JAR, "test-jar"));
    let main = plain.pop();

    draft.file.set(JAVA, "manifest-defaults", false);
    let has_descriptor = main
        .as_ref()
        .and_then(|step| step.flag("archive/addMavenDescriptor", ""));
    draft.file.set_some(
        MAIN_JAR,
        "maven-descriptor",
        (has_descriptor != Some(false)).then_some(true),
    );
    let name = main
        .as_ref()
        .and_then(|step| step.node("finalName"))
        .or(model.pom.find("build/finalName"));
    if let Some(name) = name.filter(|name| {
        model.text(&name.text) != model.text("${project.artifactId}-${project.version}")
    }) {
        let file_name = draft.known(
            model.expand(&format!("{}.jar", name.text)),
            &name.origin,
            "the jar's name",
        );
        draft.file.set_some(
            MAIN_JAR,
            "file-name",
            file_name.filter(|name| !name.text().contains('/')),
        );
    }
    if let Some(step) = &main {
        draft.file.set_some(
            JAVA,
            "main-class",
            step.text("archive/manifest/mainClass", ""),
        );
        for (name, value) in attributes(draft, step) {
            draft.file.set(MANIFEST, &name, value);
        }
        write_sections(draft, step);
        write_manifest_file(draft, step, headers);
        write_content(draft, step, MAIN_JAR);
    }
    for step in further.iter().filter(|step| !step.is_on("skip", "")) {
        write_further_jar(draft, step, headers);
    }
    if !steps.take("maven-source-plugin", "jar").is_empty()
        | !steps.take("maven-source-plugin", "jar-no-fork").is_empty()
    {
        draft
            .file
            .add(&["tasks", "assemble"], "depends-on", "sourcesJar");
    }
    for step in steps.take("maven-remote-resources-plugin", "process") {
        if !step.is_on("skip", "remoteresources.skip") {
            remote_resources(draft, &step);
        }
    }
}

/// The file that a jar's manifest starts from.
pub(super) fn manifest_file(step: &Step) -> Option<PathBuf> {
    let usual = step
        .model
        .build_folder("outputDirectory")
        .join("META-INF/MANIFEST.MF");
    let named = step
        .text("archive/manifestFile", "")
        .map(|path| step.model.absolute(&path));
    named.or(step.is_on("useDefaultManifestFile", "").then_some(usual))
}

fn has_headers(step: &Step, headers: Option<&Headers>) -> bool {
    matches!(headers, Some(Headers::File(file)) if manifest_file(step).as_ref() == Some(file))
}

fn write_manifest_file(draft: &mut Draft, step: &Step, headers: Option<&Headers>) {
    let Some(file) = manifest_file(step).filter(|_| !has_headers(step, headers)) else {
        return;
    };
    match draft.model.place(&file.to_string_lossy()) {
        Place::Source(path) => draft.file.set(JAVA, "manifest-file", path),
        // That is one of the resources, which Tenon starts from by itself.
        Place::Classes(path) if path == "META-INF/MANIFEST.MF" => {}
        _ => draft.report.lose(
            step.origin_of("archive/manifestFile"),
            "the manifest lacks what a plugin writes into this file",
            "Add the attributes to [java.manifest].",
        ),
    }
}

/// Of two with one name, the later counts.
fn attributes(draft: &mut Draft, step: &Step) -> Vec<(String, Value)> {
    let model = draft.model;
    let mut all = Vec::new();
    let mut add = |name: &str, expression: &str| {
        all.extend(
            model
                .property(expression)
                .map(|value| (name.to_owned(), value.into())),
        );
    };
    if step.is_on("archive/manifest/addDefaultImplementationEntries", "") {
        add("Implementation-Title", "project.name");
        add("Implementation-Version", "project.version");
        add("Implementation-Vendor", "project.organization.name");
        if !step.is_at_least(&[3, 1, 2]) {
            add("Implementation-Vendor-Id", "project.groupId");
        }
        if step.is_at_least(&[3]) && !step.is_at_least(&[3, 1, 2]) {
            add("Implementation-URL", "project.url");
        }
    }
    if step.is_on("archive/manifest/addDefaultSpecificationEntries", "") {
        add("Specification-Title", "project.name");
        add("Specification-Vendor", "project.organization.name");
        let numbers = version_numbers(draft.module.id.version.as_str());
        let [major, minor] = [0, 1].map(|at| numbers.get(at).copied().unwrap_or(0));
        all.push((
            "Specification-Version".to_owned(),
            format!("{major}.{minor}").into(),
        ));
    }
    all.extend(
        step.text("archive/manifest/packageName", "")
            .map(|name| ("Package".to_owned(), name.into())),
    );
    let is_pinned = step.declaration.find("version").is_some();
    if is_pinned
        && step.is_at_least(&[3, 5])
        && step.flag("archive/manifest/addDefaultEntries", "") != Some(false)
    {
        let level = draft
            .file
            .get(JAVA, "release")
            .or(draft.file.get(JAVA, "target"));
        all.extend(level.map(|level| ("Java-Version".to_owned(), level.to_string().into())));
    }
    if step.is_on("archive/manifest/addClasspath", "") {
        draft.report.lose(
            step.origin_of("archive/manifest/addClasspath"),
            "the manifest has no Class-Path",
            "`tenon installDist` gives the jar with its libraries and a start script.",
        );
    }
    all.extend(entries(draft, step.children("archive/manifestEntries")));
    all
}

pub(super) fn entries(draft: &mut Draft, written: &[Node]) -> Vec<(String, Value)> {
    let mut all = Vec::new();
    for entry in written {
        let value = draft
            .model
            .expand(&entry.text)
            .map_text(|text| text.replace(['\n', '\r'], " "));
        let value = draft.known(
            value,
            &entry.origin,
            &format!("the manifest's {}", entry.name),
        );
        all.extend(value.map(|value| (entry.name.clone(), value.into())));
    }
    all
}

fn write_sections(draft: &mut Draft, step: &Step) {
    for section in step.children("archive/manifestSections") {
        let Some(name) = draft.model.text_in(section, "name") else {
            continue;
        };
        for (key, value) in entries(draft, section.list("manifestEntries")) {
            draft
                .file
                .set(&["java", "manifest-sections", &name], &key, value);
        }
    }
}

fn write_content(draft: &mut Draft, step: &Step, block: &[&str]) {
    for (key, setting) in [("include", "includes"), ("exclude", "excludes")] {
        let patterns = globs(&step.list(setting), step.origin_of(setting), draft.report);
        draft.file.set(block, key, patterns);
    }
    step.finish(HARMLESS, &block.join("."), draft.report);
}

/// Maven deploys every jar that is attached to a module.
pub(super) fn note_unpublished(draft: &mut Draft, step: &Step, jar: &str) {
    if draft.file.get(&["publish"], "url").is_some() {
        let what = format!("`tenon publish` leaves out the {jar}");
        let remedy = "If others use it, give it a project of its own, or make it test fixtures.";
        draft.report.leave(&step.origin, what, remedy);
    }
}

fn write_further_jar(draft: &mut Draft, step: &Step, headers: Option<&Headers>) {
    let classifier = step
        .text("classifier", "")
        .unwrap_or_else(|| "tests".to_owned());
    let is_plain = classifier.starts_with(|c: char| c.is_ascii_alphabetic())
        && classifier
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '-');
    let mut block = match step.goal.as_str() {
        "test-jar" if classifier == "tests" => vec!["java", "test-jar"],
        "jar"
            if is_plain
                && !["sources", "javadoc", "test", "tests", "fat", "api", "all"]
                    .contains(&&*classifier) =>
        {
            vec!["java", "jars", &classifier]
        }
        _ => {
            let what = format!("the jar with the classifier `{classifier}` is not made");
            return draft.report.lose(
                &step.origin,
                what,
                "Declare it in [java.jars], or as a task of the type `zip`.",
            );
        }
    };
    note_unpublished(draft, step, &format!("`{classifier}` jar"));
    if step.goal == "test-jar" {
        draft.file.set(&block, "assemble", true);
    }
    let mut own = attributes(draft, step);
    let last = |name: &str| {
        own.iter()
            .rfind(|(each, _)| each == name)
            .map(|(_, value)| value.clone())
    };
    let inherits = (headers.is_none() || has_headers(step, headers))
        && draft.file.keys(MANIFEST).all(|name| last(name).is_some());
    if inherits {
        let is_inherited = |name: &&str| draft.file.get(MANIFEST, name) == last(name).as_ref();
        let inherited = Vec::from_iter(draft.file.keys(MANIFEST).filter(is_inherited));
        own.retain(|(name, _)| !inherited.contains(&name.as_str()));
        // Moditect sets this in the main jar alone.
        let is_asked_for = draft
            .file
            .get(MANIFEST, MULTI_RELEASE)
            .or(draft.file.get(INSTRUCTIONS, MULTI_RELEASE));
        if is_asked_for.is_none()
            && draft
                .file
                .get(&["java", "module-info"], "release")
                .is_some()
        {
            own.insert(0, (MULTI_RELEASE.to_owned(), "".into()));
        }
    } else {
        draft.file.set(&block, "inherit-manifest", false);
    }
    own.extend(
        step.text("archive/manifest/mainClass", "")
            .map(|name| ("Main-Class".to_owned(), name.into())),
    );
    write_content(draft, step, &block);
    if draft.file.keys(&block).next().is_none() {
        draft.file.set(&block, "include", vec!["**"]);
    }
    block.push("manifest");
    for (name, value) in own {
        draft.file.set(&block, &name, value);
    }
}

/// Apache's parent has this plugin write three files from templates. A project that is released
/// there keeps two of them at its root as well.
fn remote_resources(draft: &mut Draft, step: &Step) {
    let model = draft.model;
    let bundles = step.list("resourceBundles");
    let (apache, other): (Vec<_>, Vec<_>) = bundles
        .iter()
        .partition(|id| id.contains(":apache-jar-resource-bundle:"));
    let mut missing = Vec::from_iter(other.iter().map(|id| format!("the files of {id}")));
    for name in ["LICENSE", "NOTICE", "DEPENDENCIES"]
        .iter()
        .filter(|_| !apache.is_empty())
    {
        let path = format!("META-INF/{name}");
        if model.absolute("src/main/resources").join(&path).is_file() {
            continue;
        }
        let folders = model
            .base()
            .ancestors()
            .take_while(|dir| dir.starts_with(&model.options.root));
        let mut files = folders.flat_map(|dir| [dir.join(name), dir.join(format!("{name}.txt"))]);
        match files
            .find(|file| file.is_file())
            .map(|file| model.place(&file.to_string_lossy()))
        {
            Some(Place::Source(from)) => {
                let entry = Value::Table(vec![("path", path.into()), ("from", from.into())]);
                draft.file.add(MAIN_JAR, "files", entry);
            }
            _ => missing.push(path),
        }
    }
    if !missing.is_empty() {
        let what = format!(
            "the jar lacks {}, from {}",
            missing.join(" and "),
            step.plugin
        );
        draft.report.lose(
            &step.origin,
            what,
            "Copy that from Maven's jar into src/main/resources.",
        );
    }
}
