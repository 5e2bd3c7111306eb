//! The jar with its manifest, and the application that runs it.

use tenon_conversion::Value;

use crate::draft::Draft;
use crate::model::{Jar, Part, Project, Table};
use crate::names::globs;

const JAVA: &[&str] = &["java"];
const MAIN_CLASS: &str = "Main-Class";

pub(crate) fn write(draft: &mut Draft) {
    let project = draft.project;
    write_application(draft);
    let Some(jar) = project.jar("jar") else {
        return;
    };
    draft.file.set_some(
        JAVA,
        "archive-name",
        Some(jar.base_name.as_str()).filter(|it| !it.is_empty() && *it != project.name),
    );
    let name = jar.file_name();
    let is_boots = project.has("org.springframework.boot");
    draft.file.set_some(
        &["java", "jar"],
        "file-name",
        Some(name).filter(|it| *it != project.jar_stem() + ".jar" && !is_boots),
    );
    draft
        .file
        .set(&["java", "jar"], "exclude", globs(&jar.exclude));
    // Gradle's manifest has no title and no version unless a script gives them.
    draft.file.set(JAVA, "manifest-defaults", false);
    for (name, value) in jar
        .manifest
        .iter()
        .filter(|(name, _)| *name != "Manifest-Version")
    {
        let value = match value {
            _ if name == MAIN_CLASS && main_class(project) == Some(value) => continue,
            _ if *value == project.version && value != "unspecified" => {
                Value::reference("project.version")
            }
            _ => draft.text(name, value),
        };
        draft.file.set(&["java", "manifest"], name, value);
    }
    for (entry, attributes) in &jar.sections {
        draft.table(&["java", "manifest-sections"], entry, attributes);
    }
    if jar.merges_manifests {
        draft.lose(
            "manifest",
            "the manifest lacks what the script merges into it",
            "Name that file as `manifest-file` in [java].",
        );
    }
    if jar.copies.iter().any(|copy| {
        !copy.include.is_empty()
            && copy
                .from
                .iter()
                .any(|it| it.source_set_of(&project.path).is_some())
    }) {
        draft.lose(
            "include",
            "the jar has all classes, without the script's `include`",
            "List the patterns under `include` in [java.jar].",
        );
    }
    for (classifier, task) in [("sources", "sourcesJar"), ("javadoc", "javadocJar")] {
        let mut jars = project.jars.iter().filter(|it| project.builds(&it.name));
        if jars.any(|it| it.classifier.as_deref() == Some(classifier)) {
            draft.file.add(&["tasks", "assemble"], "depends-on", task);
        }
    }
}

impl Jar {
    pub fn file_name(&self) -> String {
        self.file
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }
}

impl Project {
    /// What Tenon's names for the project's jars start with.
    pub fn jar_stem(&self) -> String {
        let name = self.jar("jar").map_or(&self.name, |jar| &jar.base_name);
        match self.version.as_str() {
            "" | "unspecified" => name.clone(),
            version => format!("{name}-{version}"),
        }
    }
}

fn main_class(project: &Project) -> Option<&String> {
    let of_jars = ["jar", "shadowJar"]
        .into_iter()
        .filter_map(|name| project.jar(name)?.manifest.get(MAIN_CLASS));
    let named = [
        &project.spring_boot.main_class,
        &project.application.main_class,
    ];
    named.into_iter().flatten().chain(of_jars).next()
}

fn write_application(draft: &mut Draft) {
    let project = draft.project;
    let (application, run) = (&project.application, &project.application.run);
    draft
        .file
        .set_some(JAVA, "main-class", main_class(project).map(String::as_str));
    // Gradle's `run` has the start script's options, and perhaps more.
    let jvm_args = if run.process.jvm_args.is_empty() {
        &application.jvm_args
    } else {
        &run.process.jvm_args
    };
    let jvm_args = draft.args(jvm_args);
    draft.file.set(JAVA, "jvm-args", jvm_args);
    draft.table(JAVA, "system-properties", &run.process.system_properties);
    let is_usual = |part: &Part| !matches!(part, Part::File(dir) if !dir.ends_with("src/dist") && draft.site.on_disk(dir).exists());
    if !project
        .distributed
        .iter()
        .flat_map(|copy| &copy.from)
        .all(is_usual)
    {
        draft.leave(
            "istribution",
            "the distribution lacks the files that the script adds",
            "Move them to src/dist, or pack them with a task of the type `zip`.",
        );
    }
    let has_moved = run.main_class.is_some() && run.process.dir != project.dir;
    if !run.args.is_empty() || run.process.env != Table::new() || has_moved {
        draft.leave(
            "run",
            "`run` lacks the script's arguments, variables and folder",
            "Set them under [tasks.run], which `tenon help run` describes.",
        );
    }
}
