//! Plugins that add to what is built: Spring Boot, Shadow, bnd, protobuf and CycloneDX.

use crate::draft::Draft;
use crate::model::{Bundle, Jar, Relocation};
use crate::names::globs;
use crate::resolution::BOOT_BOM;

/// What Shadow leaves out by itself, as Tenon does.
const SHADOWS_EXCLUDES: [&str; 6] = [
    "META-INF/INDEX.LIST",
    "META-INF/*.SF",
    "META-INF/*.DSA",
    "META-INF/*.RSA",
    "META-INF/versions/**/module-info.class",
    "module-info.class",
];

/// Shadow's transformers whose work Tenon does unasked.
const IMPLIED_TRANSFORMERS: [&str; 5] = [
    "ServiceFileTransformer",
    "GroovyExtensionModuleTransformer",
    "Log4j2PluginsCacheFileTransformer",
    "ApacheLicenseResourceTransformer",
    "ApacheNoticeResourceTransformer",
];

pub(crate) fn write(draft: &mut Draft) {
    let project = draft.project;
    if let Some(plugin) = project.plugin("org.springframework.boot") {
        write_spring_boot(draft, plugin.version());
    }
    if let Some(jar) = project.jar("shadowJar") {
        write_shadow(draft, jar);
    }
    if let Some(bundle) = &project.bundle {
        write_bundle(draft, bundle);
    }
    if project.has("com.google.protobuf") {
        write_protobuf(draft);
    }
    if project.has("org.cyclonedx.bom") {
        let (sbom, block) = (&project.sbom, ["sbom"]);
        draft.file.set(&["plugins"], "sbom", "*");
        draft.file.set_some(
            &block,
            "version",
            Some(sbom.schema.as_str()).filter(|it| ["1.4", "1.5", "1.6"].contains(it)),
        );
        let is_application = sbom
            .kind
            .as_ref()
            .is_some_and(|it| it.eq_ignore_ascii_case("application"));
        draft.flag(&block, "application", is_application);
    }
}

fn write_spring_boot(draft: &mut Draft, version: Option<&str>) {
    const BLOCK: &[&str] = &["spring-boot"];
    let project = draft.project;
    let boot = &project.spring_boot;
    draft.file.set(&["plugins"], "spring-boot", "*");
    draft.file.set_some(BLOCK, "version", version);
    let has_bom = project.boms.iter().any(|bom| bom.starts_with(BOOT_BOM));
    draft
        .file
        .set_some(BLOCK, "bom", (!has_bom).then_some(false));
    let is_library = project.jar("bootJar").is_none_or(|jar| jar.is_disabled);
    draft
        .file
        .set_some(BLOCK, "application", is_library.then_some(false));
    let for_development = project.hierarchy(["developmentOnly", "testAndDevelopmentOnly"]);
    for dependency in for_development.iter().flat_map(|it| &it.dependencies) {
        if dependency.group != "org.springframework.boot" && !dependency.name.is_empty() {
            draft.file.add(BLOCK, "exclude", dependency.name.as_str());
        }
    }
    draft.flag(BLOCK, "build-info", boot.has_build_info);
    draft.table(BLOCK, "build-properties", &boot.build_properties);
    if boot.has_custom_layers {
        draft.lose(
            "layered",
            "the executable jar has Boot's usual layers",
            "Adapt what unpacks the layers.",
        );
    }
}

fn write_shadow(draft: &mut Draft, jar: &Jar) {
    const BLOCK: &[&str] = &["java", "fat-jar"];
    let project = draft.project;
    let shadow = &project.shadow;
    match jar.classifier {
        Some(_) if !project.builds(&jar.name) => {}
        Some(_) => draft
            .file
            .add(&["tasks", "assemble"], "depends-on", "fatJar"),
        None => draft.file.set(BLOCK, "replaces-jar", true),
    }
    draft.report.mention(
        "Tasks that have another name",
        if jar.classifier.is_some() {
            "shadowJar is fatJar"
        } else {
            "shadowJar is jar"
        },
    );
    let excludes = Vec::from_iter(
        jar.exclude
            .iter()
            .filter(|it| !SHADOWS_EXCLUDES.contains(&it.as_str()))
            .cloned(),
    );
    draft.file.set(BLOCK, "exclude", globs(&excludes));
    for relocation in &shadow.relocations {
        write_relocation(draft, relocation);
    }
    for transformer in shadow
        .transformers
        .iter()
        .filter(|it| !IMPLIED_TRANSFORMERS.contains(&it.name.as_str()))
    {
        match (transformer.name.as_str(), &transformer.resource) {
            ("AppendingTransformer", Some(path)) => {
                draft
                    .file
                    .set(&["java", "fat-jar", "merge"], path, "append")
            }
            (name, _) => draft.lose(
                "shadowJar",
                format!("Shadow's {name} does not run"),
                "Say how its files are joined under `merge` in [java.fat-jar].",
            ),
        }
    }
    let remedy = "Leave out what you do not need with `exclude` in [java.fat-jar].";
    if shadow.is_minimized {
        draft.lose("minimize", "the fat jar is not minimized", remedy);
    }
    if shadow.chooses_libraries
        || shadow
            .configurations
            .iter()
            .any(|it| it != "runtimeClasspath")
    {
        draft.lose(
            "shadowJar",
            "the fat jar has all libraries of the runtime class path",
            remedy,
        );
    }
}

fn write_relocation(
    draft: &mut Draft,
    Relocation {
        from,
        to,
        include,
        exclude,
    }: &Relocation,
) {
    const BLOCK: &[&str] = &["java", "fat-jar", "relocate"];
    // Shadow spells `a.b.*` as `a/b/*` and `a/b`.
    let package = |pattern: &String| pattern.trim_end_matches(['*', '/', '.']).replace('/', ".");
    let from = package(from);
    let moved = if include.is_empty() {
        vec![from.clone()]
    } else {
        include.iter().map(package).collect()
    };
    let moved = moved
        .into_iter()
        .map(|name| (name.replacen(&from, &package(to), 1), name));
    for (new, old) in moved.chain(exclude.iter().map(|it| (package(it), package(it)))) {
        if old.contains(['*', '%', '?']) || !old.starts_with(&from) || from.is_empty() {
            let what = format!("the pattern `{old}` in the relocation of `{from}` is left out");
            draft.lose(
                "relocate",
                what,
                "Name each package or class under [java.fat-jar.relocate].",
            );
        } else {
            draft.file.set(BLOCK, &old, new);
        }
    }
}

fn write_bundle(draft: &mut Draft, bundle: &Bundle) {
    const BLOCK: &[&str] = &["java", "osgi"];
    draft.file.set(BLOCK, "style", "bnd");
    let file = bundle
        .file
        .as_ref()
        .filter(|it| draft.site.on_disk(it).is_file());
    let file = file.map(|it| draft.path(it));
    draft.file.set_some(BLOCK, "file", file);
    let text = bundle.instructions.replace("\\\n", "");
    for line in text
        .lines()
        .map(str::trim)
        .filter(|line| !line.starts_with('#'))
    {
        if let Some((name, value)) = line.split_once(['=', ':']) {
            let value = draft.text(name, value.trim());
            draft
                .file
                .set(&["java", "osgi", "instructions"], name.trim(), value);
        }
    }
}

fn write_protobuf(draft: &mut Draft) {
    const BLOCK: &[&str] = &["protobuf"];
    let protobuf = &draft.project.protobuf;
    fn version(artifact: &Option<String>) -> Option<&str> {
        artifact.as_deref()?.split([':', '@']).nth(2)
    }
    draft.file.set(&["plugins"], "protobuf", "*");
    draft
        .file
        .set_some(BLOCK, "version", version(&protobuf.protoc));
    // Under Gradle the project names them.
    draft.file.set(BLOCK, "add-libraries", false);
    for generator in &protobuf.generators {
        match generator.name.as_str() {
            "java" => draft.flag(
                BLOCK,
                "lite",
                generator.options.iter().any(|it| it == "lite"),
            ),
            "grpc" => {
                draft.file.set(BLOCK, "grpc", true);
                draft
                    .file
                    .set_some(BLOCK, "grpc-version", version(&generator.artifact));
            }
            name => draft.lose(
                "protobuf",
                format!("protoc generates no code for `{name}`"),
                "Give protoc the options for it in `args` of [protobuf].",
            ),
        }
    }
}
