//! The tasks of scripts and unknown plugins. Those that are only data are converted: `Exec`,
//! `JavaExec`, and tasks that group others. All others are reported.

use std::collections::BTreeMap;

use tenon_conversion::{Origin, Value};

use crate::buckets::class_path_name;
use crate::draft::Draft;
use crate::model::{Author, Command, Part, Project, Task};
use crate::names::kebab;

/// The tasks that every project has under both tools.
const LIFECYCLE: [&str; 4] = ["assemble", "check", "build", "clean"];
/// Those of a Java project.
const OF_JAVA: [&str; 7] = [
    "compileJava",
    "classes",
    "testClasses",
    "test",
    "jar",
    "javadoc",
    "installDist",
];
/// Names that Tenon's plugins give to tasks of their own.
const TAKEN: [&str; 9] = [
    "run",
    "fatJar",
    "testJar",
    "sourcesJar",
    "format",
    "checkstyle",
    "coverage",
    "sbom",
    "publish",
];

pub(crate) fn write(draft: &mut Draft) {
    let project = draft.project;
    let mut of_plugins: BTreeMap<_, Vec<&Task>> = BTreeMap::new();
    for task in &project.tasks {
        match &task.author {
            _ if is_converted(project, task, 0) => convert(draft, task),
            Some(Author {
                plugin: Some(class),
                ..
            }) => of_plugins.entry(class).or_default().push(task),
            Some(_) if !task.has_code && has_counterpart(project, task) => {}
            Some(author) => {
                let (origin, what) = (
                    origin(draft, task, author),
                    format!("the task `{}`", task.name),
                );
                report(draft, task.is_in_build, &origin, &what, remedy(task));
            }
            None => {
                let (origin, what) = (
                    draft.origin(&task.name),
                    format!("the code that a script adds to `{}`", task.name),
                );
                let remedy = "Put it into a task of its own, and tie the two with `depends-on` or `finalized-by`.";
                report(draft, task.is_in_build, &origin, &what, remedy);
            }
        }
    }
    for (class, tasks) in of_plugins {
        let names = Vec::from_iter(tasks.iter().map(|task| task.name.as_str())).join(", ");
        let is_in_build = tasks.iter().any(|task| task.is_in_build);
        let remedy =
            "Declare those that you use under [tasks], or port the plugin: see `tenon plugin new`.";
        report(
            draft,
            is_in_build,
            &draft.origin("plugin"),
            &format!("the tasks that {class} adds: {names}"),
            remedy,
        );
    }
}

fn report(draft: &mut Draft, is_in_build: bool, origin: &Origin, what: &str, remedy: &str) {
    match is_in_build {
        true => draft
            .report
            .lose(origin, format!("`build` no longer runs {what}"), remedy),
        false => draft.report.leave(origin, what, remedy),
    }
}

/// The stack has the whole path of a Groovy script, and only the name of a Kotlin script.
fn origin(draft: &Draft, task: &Task, author: &Author) -> Origin {
    let line = author.line;
    match author.script.as_deref() {
        Some(script) if script.starts_with(&draft.site.model.top.dir) => Origin {
            file: draft.site.name(script).into(),
            line,
        },
        Some(script)
            if draft
                .build
                .projects
                .iter()
                .all(|it| it.script.file_name() != script.file_name()) =>
        {
            Origin {
                file: script
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into(),
                line,
            }
        }
        _ => draft.origin(&task.name),
    }
}

/// Whether the settings of a plugin now do its work, or another part of the converter reports it.
fn has_counterpart(project: &Project, task: &Task) -> bool {
    let classifier = project
        .jar(&task.name)
        .and_then(|jar| jar.classifier.as_deref());
    let is_test = project.tests.iter().any(|test| test.name == task.name);
    project.language_plugin() == Some("java")
        && (is_test || classifier.is_some_and(|it| ["sources", "javadoc", "tests"].contains(&it)))
}

fn remedy(task: &Task) -> &'static str {
    match task.kind.as_str() {
        _ if task.has_code => {
            "Write its code as a `script` under [tasks], or as a plugin: see `tenon plugin new`."
        }
        "Copy" => "Declare it under [tasks] with `type = \"copy\"`.",
        "Sync" => "Declare it under [tasks] with `type = \"sync\"`.",
        "Zip" => "Declare it under [tasks] with `type = \"zip\"`.",
        "Delete" => {
            "Declare it under [tasks] with `type = \"delete\"`, or add to `paths` in [tasks.clean]."
        }
        "WriteProperties" => "Declare it under [tasks] with `type = \"write\"`.",
        "Jar" => "Declare the jar under [java.jars]. `tenon fatJar` makes one with all libraries.",
        "Exec" => "Declare it under [tasks] with a `command`.",
        "JavaExec" => "Declare it under [tasks] with `type = \"java-exec\"`.",
        "JacocoReport" => {
            "Use `tenon coverage`, or `mergedCoverage` with the plugin `jacoco` in the root."
        }
        "DefaultTask" => {
            "Declare it under [tasks] with `depends-on`, once the tasks that it groups are there."
        }
        _ => {
            "Run its tool under [tasks] with a `command` or `type = \"java-exec\"`, or write a plugin: see `tenon plugin new`."
        }
    }
}

/// Whether Tenon has a task of this name without being told.
fn is_standard(project: &Project, name: &str) -> bool {
    LIFECYCLE.contains(&name)
        || (OF_JAVA.contains(&name) && project.language_plugin() == Some("java"))
}

/// The name in a path, if the task is this project's.
fn own_name<'a>(project: &Project, path: &'a str) -> Option<&'a str> {
    let (owner, name) = path.rsplit_once(':')?;
    (owner == project.path.trim_end_matches(':')).then_some(name)
}

/// A task is converted only with all of its edges. `depth` ends a cycle among them.
fn is_converted(project: &Project, task: &Task, depth: usize) -> bool {
    const MAX_DEPTH: usize = 4;
    let is_scripted = task.author.as_ref().is_some_and(|it| it.script.is_some());
    let is_name_free = !TAKEN.contains(&task.name.as_str())
        && !is_standard(project, &task.name)
        && !task.name.contains(['{', '*']);
    if !is_scripted || !is_name_free || task.has_code || task.has_condition || depth > MAX_DEPTH {
        return false;
    }
    let foreign = |name: &str| {
        project
            .tasks
            .iter()
            .find(|it| it.name == name && it.author.is_some())
    };
    let is_kept = |path: &String| {
        own_name(project, path).is_some_and(|name| match foreign(name) {
            Some(other) => is_converted(project, other, depth + 1),
            None => is_standard(project, name),
        })
    };
    // The class path of a `JavaExec` brings the edges to whatever makes it.
    let is_implied = |path: &String| {
        task.kind == "JavaExec"
            && own_name(project, path).is_none_or(|name| {
                foreign(name).is_none()
                    && (name.starts_with("compile") || name.starts_with("process"))
            })
    };
    // What a compiler needs is generated code, which an edge alone does not hand over.
    let may_ask = |path: &String| {
        own_name(project, path).is_some_and(|name| {
            foreign(name).is_some()
                || (is_standard(project, name)
                    && !["compileJava", "classes", "jar"].contains(&name))
        })
    };
    let has_work = match (task.kind.as_str(), &task.command) {
        ("DefaultTask", _) => !task.depends_on.is_empty(),
        ("Exec", Some(command)) => command.program.is_some(),
        ("JavaExec", Some(command)) => {
            command.main_class.is_some() && class_path(project, command).is_some()
        }
        _ => false,
    };
    has_work
        && task
            .depends_on
            .iter()
            .all(|it| is_kept(it) || is_implied(it))
        && task.needed_by.iter().chain(&task.finalizes).all(may_ask)
}

/// The artifacts that stand for a `JavaExec`'s class path, if each part has one.
fn class_path(project: &Project, command: &Command) -> Option<Vec<String>> {
    project.language_plugin().filter(|it| *it == "java")?;
    let prefix = |set: &str| {
        [("main", ""), ("test", "test-")]
            .into_iter()
            .find(|it| it.0 == set)
            .map(|it| it.1)
    };
    let artifacts = command.class_path.iter().map(|part| match part {
        Part::Configuration(name)
            if ["runtimeClasspath", "testRuntimeClasspath"].contains(&name.as_str()) =>
        {
            Some(vec![kebab(name).replace("classpath", "files")])
        }
        Part::Configuration(name) => {
            let own = project
                .configuration(name)
                .filter(|it| !it.dependencies.is_empty())?;
            Some(vec![class_path_name(own)? + "-libraries"])
        }
        _ => {
            let prefix = prefix(part.source_set_of(&project.path)?)?;
            Some(vec![
                format!("{prefix}classes"),
                format!("{prefix}resources"),
            ])
        }
    });
    Some(artifacts.collect::<Option<Vec<_>>>()?.concat()).filter(|all| !all.is_empty())
}

fn convert(draft: &mut Draft, task: &Task) {
    let project = draft.project;
    let block = ["tasks", task.name.as_str()];
    draft.file.set_some(&block, "group", task.group.as_deref());
    draft
        .file
        .set_some(&block, "description", task.description.as_deref());
    if let Some(command) = &task.command {
        write_command(draft, &block, command);
    }
    let is_there = |name: &&str| {
        is_standard(project, name)
            || project
                .tasks
                .iter()
                .any(|it| it.name == *name && it.author.is_some())
    };
    let names =
        |paths| Vec::from_iter(<[String]>::iter(paths).filter_map(|path| own_name(project, path)));
    let mut needed = names(&task.depends_on);
    needed.retain(|name| is_there(name) && *name != "compileJava");
    draft.file.set(&block, "depends-on", needed);
    for (key, paths) in [
        ("depends-on", &task.needed_by),
        ("finalized-by", &task.finalizes),
    ] {
        for name in names(paths)
            .into_iter()
            .filter(|name| is_standard(project, name))
        {
            draft.file.add(&["tasks", name], key, task.name.as_str());
        }
    }
    draft.report.mention(
        "Scripted tasks that were converted, without their inputs and outputs",
        &task.name,
    );
}

fn write_command(draft: &mut Draft, block: &[&str], command: &Command) {
    let (project, process) = (draft.project, &command.process);
    if let Some(artifacts) = class_path(project, command) {
        let references = artifacts
            .iter()
            .map(|name| Value::reference(&format!("artifact.{name}")));
        draft.file.set(block, "type", "java-exec");
        draft
            .file
            .set(block, "class-path", Vec::from_iter(references));
        draft
            .file
            .set_some(block, "main-class", command.main_class.as_deref());
        let properties = process
            .system_properties
            .iter()
            .map(|(name, value)| format!("-D{name}={value}"));
        let jvm_args = draft.args(&Vec::from_iter(
            process.jvm_args.iter().cloned().chain(properties),
        ));
        draft.file.set(block, "jvm-args", jvm_args);
        let args = draft.args(&command.args);
        draft.file.set(block, "args", args);
        draft.file.set(block, "fork", true);
    } else {
        let words = draft.args(&Vec::from_iter(
            command.program.iter().chain(&command.args).cloned(),
        ));
        draft.file.set(block, "command", words);
    }
    let dir = (process.dir != project.dir).then(|| draft.path(&process.dir));
    draft.file.set_some(block, "dir", dir);
    draft.table(block, "env", &process.env);
}
