//! maven-shade-plugin, which becomes the fat jar.

use super::folders::globs;
use super::jar::note_unpublished;
use super::{Draft, JAVA, jar};
use crate::lifecycle::{SHADE, Step, Steps};
use crate::pom::Node;

const BLOCK: &[&str] = &["java", "fat-jar"];
const MERGE: &[&str] = &["java", "fat-jar", "merge"];
const RELOCATE: &[&str] = &["java", "fat-jar", "relocate"];
const HARMLESS: &str = "shadedClassifierName dependencyReducedPomLocation \
    generateUniqueDependencyReducedPom keepDependenciesWithProvidedScope promoteTransitiveDependencies \
    useDependencyReducedPomInJar createSourcesJar shadeSourcesContent outputTimestamp";
/// The transformers whose work the fat jar does unasked.
const BUILT_IN: [&str; 5] = [
    "ServicesResourceTransformer",
    "ApacheLicenseResourceTransformer",
    "ApacheNoticeResourceTransformer",
    "Log4j2PluginCacheFileTransformer",
    "SisuIndexResourceTransformer",
];

/// Whether the shaded jar takes the place of the module's own.
pub(crate) fn replaces_jar(step: &Step) -> bool {
    let is_renamed = ["outputFile", "finalName"].map(|setting| step.text(setting, "").is_some());
    !step.is_on("shadedArtifactAttached", "") && !is_renamed.contains(&true)
}

pub(super) fn translate(draft: &mut Draft, steps: &mut Steps) {
    let mut all = steps
        .take(SHADE, "shade")
        .into_iter()
        .filter(|it| !it.is_on("skip", ""));
    let Some(step) = all.next() else {
        return;
    };
    for further in all {
        let what = format!(
            "the execution `{}` of {SHADE} makes a second fat jar, which is left out",
            further.id
        );
        draft.report.lose(
            &further.origin,
            what,
            "Give it a project of its own that depends on this one.",
        );
    }
    if replaces_jar(&step) {
        draft.file.set(BLOCK, "replaces-jar", true);
    } else {
        draft
            .file
            .add(&["tasks", "assemble"], "depends-on", "fatJar");
        let classifier = step.text("shadedClassifierName", "");
        if classifier.as_deref() != Some("all") || !step.is_on("shadedArtifactAttached", "") {
            let what = "the shaded jar gets another name, which ends in `-all.jar`";
            let remedy = "Set `jar` in [tasks.fatJar] if scripts expect the old one.";
            draft.report.lose(&step.origin, what, remedy);
        }
        if step.is_on("shadedArtifactAttached", "") {
            note_unpublished(draft, &step, "shaded jar");
        }
    }
    if step.flag("createDependencyReducedPom", "") != Some(false) && replaces_jar(&step) {
        let heading = "Published POMs that still name the libraries inside their jars";
        draft.report.mention(heading, draft.module.id.module.name());
    }
    let heading = "Fat jars that also leave out a library's module-info below META-INF/versions";
    draft.report.mention(heading, draft.module.id.module.name());
    // Where Tenon would refuse two classes of one name, Maven warns and keeps the first.
    draft.file.set(MERGE, "**/*.class", "first");
    for relocation in step.children("relocations") {
        if relocate(draft, relocation).is_none() {
            let remedy = "Name the packages in [java.fat-jar.relocate].";
            draft.report.lose(
                &relocation.origin,
                "a relocation by pattern is left out",
                remedy,
            );
        }
    }
    step.children("filters")
        .iter()
        .for_each(|each| filter(draft, each));
    step.children("transformers")
        .iter()
        .for_each(|each| transformer(draft, each));
    if !step.children("artifactSet").is_empty() {
        draft.report.lose(
            step.origin_of("artifactSet"),
            "the fat jar holds all libraries, not only those of <artifactSet>",
            "Leave the others' packages out with `exclude` in [java.fat-jar].",
        );
    }
    step.finish(HARMLESS, "java.fat-jar", draft.report);
}

/// `None` if it takes more than names of packages and classes to say.
fn relocate(draft: &mut Draft, relocation: &Node) -> Option<()> {
    let model = draft.model;
    let plain = |pattern: &str| {
        let name = pattern.trim_end_matches(['*', '.', '/']).replace('/', ".");
        let fits = |c: char| c.is_alphanumeric() || "._$-".contains(c);
        (!name.is_empty() && name.chars().all(fits)).then_some(name)
    };
    let listed = |list| -> Option<Vec<_>> {
        let patterns = relocation.find(list).map(|it| model.items(it));
        patterns.iter().flatten().map(|it| plain(it)).collect()
    };
    if model.text_in(relocation, "rawString").as_deref() == Some("true") {
        return None;
    }
    let from = plain(&model.text_in(relocation, "pattern")?)?;
    let to = model.text_in(relocation, "shadedPattern");
    let to = plain(&to.unwrap_or_else(|| format!("hidden.{from}")))?;
    let (mut moving, staying) = (listed("includes")?, listed("excludes")?);
    moving.extend(moving.is_empty().then(|| from.clone()));
    for name in moving {
        draft.file.set(
            RELOCATE,
            &name,
            format!("{to}{}", name.strip_prefix(&from)?),
        );
    }
    for name in staying {
        draft.file.set(RELOCATE, &name, name.as_str());
    }
    Some(())
}

fn filter(draft: &mut Draft, filter: &Node) {
    let mut excluded = filter.list("excludes").iter();
    let is_for_all = filter
        .text_at("artifact")
        .is_some_and(|it| it.starts_with('*'));
    if is_for_all && excluded.any(|it| it.text == "META-INF/MANIFEST.MF") {
        let what = "the fat jar has a manifest of its own, although all are excluded here";
        let remedy = "Nothing is needed, unless a later step refuses a manifest.";
        draft.report.lose(&filter.origin, what, remedy);
    }
    let artifact = draft.model.text_in(filter, "artifact").unwrap_or_default();
    if !artifact.chars().all(|c| "*:".contains(c)) || !filter.list("includes").is_empty() {
        let what = format!("the filter for {artifact} is left out of the fat jar");
        return draft.report.lose(
            &filter.origin,
            what,
            "Name what is unwanted as `exclude` in [java.fat-jar].",
        );
    }
    let patterns = filter.find("excludes").map(|it| draft.model.items(it));
    let is_dropped_anyway = |glob: &String| {
        let name = glob.strip_prefix("META-INF/").unwrap_or_default();
        ["MANIFEST.MF", "*.MF", "*.SF", "*.DSA", "*.RSA", "*.EC"].contains(&name)
    };
    for glob in globs(&patterns.unwrap_or_default(), &filter.origin, draft.report) {
        if !is_dropped_anyway(&glob) {
            draft.file.add(BLOCK, "exclude", glob);
        }
    }
}

fn transformer(draft: &mut Draft, transformer: &Node) {
    let class = transformer.attribute("implementation").unwrap_or_default();
    let (name, model) = (class.rsplit('.').next().unwrap_or(class), draft.model);
    match (name, model.text_in(transformer, "resource")) {
        ("AppendingTransformer", Some(resource)) => draft.file.set(MERGE, &resource, "append"),
        ("PropertiesMergingResourceTransformer", Some(resource)) => {
            draft.file.set(MERGE, &resource, "properties")
        }
        ("DontIncludeResourceTransformer", Some(end)) if !end.contains('/') => {
            draft.file.add(BLOCK, "exclude", format!("**/*{end}"));
        }
        ("ManifestResourceTransformer", _) => {
            let main_class = model.text_in(transformer, "mainClass");
            draft.file.set_some(
                JAVA,
                "main-class",
                main_class.filter(|it| !it.contains("${")),
            );
            for (name, value) in jar::entries(draft, transformer.list("manifestEntries")) {
                draft.file.set(jar::MANIFEST, &name, value);
            }
        }
        _ if BUILT_IN.contains(&name) => {}
        _ => draft.report.lose(
            &transformer.origin,
            format!("the fat jar is made without {name}"),
            "See whether `merge` or `exclude` in [java.fat-jar] does its work.",
        ),
    }
}
