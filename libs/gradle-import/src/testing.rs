//! `[java.test]` and `[java.test-suites]`, from the tasks of the type `Test`.

use tenon_conversion::{Template, Value};

use crate::buckets::class_path_name;
use crate::compilations::{Compilation, Role, suite_name};
use crate::draft::Draft;
use crate::model::Test;
use crate::names::camel;

pub(crate) fn write(draft: &mut Draft, compilations: &[Compilation]) {
    let project = draft.project;
    let mut suites = Vec::new();
    for test in &project.tests {
        if test.name == "test" {
            write_settings(draft, &["java", "test"], "test", test);
            continue;
        }
        let set = test.source_set(project);
        let role = compilations
            .iter()
            .find(|it| Some(it.set.name.as_str()) == set)
            .map(|it| &it.role);
        let suite = match role {
            Some(Role::Suite(name)) => Some(name.clone()),
            Some(Role::UnitTests) => suite_name(&test.name),
            _ => None,
        };
        let Some(suite) = suite.filter(|it| !suites.contains(it)) else {
            let what = format!("the tests of the task `{}` do not run", test.name);
            draft.lose(
                &test.name,
                what,
                "Declare a suite for them under [java.test-suites].",
            );
            continue;
        };
        let (block, task) = (["java", "test-suites", &suite], camel(&suite) + "Test");
        draft.flag(&block, "unit-test-classes", role == Some(&Role::UnitTests));
        draft.file.set_some(
            &block,
            "check",
            (!project.builds(&test.name)).then_some(false),
        );
        write_settings(draft, &block, &task, test);
        if task != test.name {
            draft.report.mention(
                "Tasks that have another name",
                format!("{} is {task}", test.name),
            );
        }
        suites.push(suite);
    }
}

pub(crate) fn write_settings(draft: &mut Draft, block: &[&str], task: &str, test: &Test) {
    let process = &test.process;
    draft
        .file
        .set(block, "frameworks", vec![test.framework.as_str()]);
    write_patterns(draft, block, test);
    draft.list(block, "tags", &test.tags);
    draft.list(block, "exclude-tags", &test.exclude_tags);
    let suite_files = draft.paths(&test.suite_files);
    draft.list(block, "testng-suites", &suite_files);
    draft.list(block, "testng-listeners", &test.listeners);
    for (key, number, usual) in [
        ("forks", test.forks, 1),
        ("fork-every", test.fork_every, 0),
        ("retries", test.retries, 0),
    ] {
        draft
            .file
            .set_some(block, key, (number > usual).then_some(number));
    }
    draft.flag(block, "fail-fast", test.fail_fast);
    draft.flag(block, "ignore-failures", test.ignore_failures);
    draft.flag(block, "skip", test.is_disabled);
    // Gradle's tests see all variables.
    draft.flag(block, "inherit-env", true);
    let has_moved = process.dir != draft.project.dir && process.dir.has_root();
    let dir = has_moved.then(|| draft.path(&process.dir));
    draft.file.set_some(block, "working-dir", dir);
    let (agents, plain): (Vec<_>, Vec<_>) = process
        .jvm_args
        .iter()
        .cloned()
        .partition(|arg| agent(draft, arg).is_some());
    let agents = Vec::from_iter(agents.iter().filter_map(|arg| agent(draft, arg)));
    let jvm_args = [agents, draft.args(&plain)].concat();
    draft.file.set(block, "jvm-args", jvm_args);
    draft.table(block, "system-properties", &process.system_properties);
    draft.table(block, "env", &process.env);
    draft.file.set_some(
        &["tasks", task],
        "timeout",
        (test.timeout > 0).then_some(test.timeout),
    );
    if test.logs_tests {
        let heading =
            "The console shows only failed tests, and the HTML report has the rest, in spite of";
        draft.report.mention(heading, "testLogging");
    }
    if !test.engines.is_empty() {
        let what = format!(
            "`{}` runs every engine on its class path, whatever the script says of {}",
            test.name,
            test.engines.join(", ")
        );
        draft.lose(
            "Engines",
            what,
            "Take the other engines off the class path, or `exclude` their classes.",
        );
    }
}

/// `-javaagent:` with the one library of a script's configuration, as Mockito's manual has it.
fn agent(draft: &Draft, arg: &str) -> Option<Value> {
    let jar = arg
        .strip_prefix("-javaagent:")?
        .rsplit(['/', '\\'])
        .next()?;
    let name = draft
        .project
        .configurations
        .iter()
        .find_map(|configuration| {
            let [only] = &configuration.dependencies[..] else {
                return None;
            };
            let is_alone = configuration.is_intransitive || only.is_intransitive;
            class_path_name(configuration).filter(|_| {
                is_alone && jar.starts_with(&format!("{}-", only.name)) && jar.ends_with(".jar")
            })
        })?;
    let mut template = Template::default();
    template.push_text("-javaagent:");
    template.push_reference(&format!("artifact.{name}-libraries|,"), "");
    Some(template.into())
}

fn write_patterns(draft: &mut Draft, block: &[&str], test: &Test) {
    let mut names = |patterns: &[String]| {
        let (methods, classes): (Vec<_>, Vec<_>) = patterns.iter().partition(|it| names_method(it));
        for pattern in methods {
            let what = format!("the filter `{pattern}` for single methods is left out");
            draft.lose(
                pattern,
                what,
                "Tag those methods, and use `tags` or `exclude-tags`.",
            );
        }
        Vec::from_iter(classes.into_iter().map(|it| class_pattern(it)))
    };
    let (included, excluded) = (names(&test.include_names), names(&test.exclude_names));
    if !included.is_empty() && !test.include.is_empty() {
        let what = format!(
            "`{}` runs what matches its `include` or its filter, not only what matches both",
            test.name
        );
        draft.lose(
            "includeTestsMatching",
            what,
            "Narrow `include` to the classes that should run.",
        );
    }
    draft
        .file
        .set(block, "include", [test.include.clone(), included].concat());
    draft
        .file
        .set(block, "exclude", [test.exclude.clone(), excluded].concat());
}

/// In `*Test.adds*`, a part in lower case follows one that names a class.
fn names_method(pattern: &str) -> bool {
    pattern.rsplit_once('.').is_some_and(|(class, last)| {
        class.contains(char::is_uppercase)
            && last.trim_start_matches('*').starts_with(char::is_lowercase)
    })
}

/// In Gradle's filters `*` is any text, dots too, and a pattern that starts in upper case is for simple names.
fn class_pattern(pattern: &str) -> String {
    let mut regex = String::from(if pattern.starts_with(char::is_uppercase) {
        "(.*/)?"
    } else {
        ""
    });
    for c in pattern.chars() {
        match c {
            '*' => regex.push_str(".*"),
            '.' => regex.push('/'),
            _ if c.is_alphanumeric() => regex.push(c),
            _ => regex.extend(['\\', c]),
        }
    }
    // `a.BTest.*` stands for the methods of a class, as `a.*` does for the classes of a package.
    let regex = regex
        .strip_suffix("/.*")
        .map_or(regex.clone(), |start| format!("{start}(/.*)?"));
    format!("%regex[{regex}\\.class]")
}
