//! The settings of javac and javadoc.

use crate::compilations::{Compilation, Role};
use crate::draft::Draft;
use crate::model::Javac;
use crate::names::java_level;

const JAVA: &[&str] = &["java"];

pub(crate) fn write(draft: &mut Draft, compilations: &[Compilation]) {
    let project = draft.project;
    draft.file.set_some(
        JAVA,
        "jdk",
        project.toolchain.as_deref().and_then(java_level),
    );
    let [main, test, others @ ..] = compilations else {
        return;
    };
    let (of_main, of_tests) = (&main.set.javac, &test.set.javac);
    for (key, level) in levels(of_main) {
        draft.file.set(JAVA, key, level);
    }
    if levels(of_tests) != levels(of_main) {
        for (key, level) in levels(of_tests) {
            draft.file.set(JAVA, &format!("test-{key}"), level);
        }
    }
    let encoding = of_main.encoding.as_deref();
    draft.file.set_some(
        JAVA,
        "encoding",
        encoding.filter(|it| !it.replace('-', "").eq_ignore_ascii_case("utf8")),
    );
    // Tenon's plugin for Spring Boot adds this by itself.
    let is_needed =
        |arg: &&String| *arg != "-parameters" || !project.has("org.springframework.boot");
    let args =
        [of_main, of_tests].map(|it| Vec::from_iter(it.args.iter().filter(is_needed).cloned()));
    write_args(draft, "java", args);
    let jvm_args = draft.args(&of_main.jvm_args);
    draft.file.set(JAVA, "compiler-jvm-args", jvm_args);
    for other in others {
        let (own, like) = (
            &other.set.javac,
            if other.role == Role::Fixtures {
                of_main
            } else {
                of_tests
            },
        );
        if levels(own) != levels(like) || own.args != of_tests.args {
            let what = format!(
                "the source set `{}` loses its own options for javac",
                other.set.name
            );
            draft.lose(
                &other.set.name,
                what,
                "Add those that it needs to `test-compiler-args` in [java].",
            );
        }
    }
    let javadoc_args = draft.args(&project.javadoc.args);
    draft.file.set(JAVA, "javadoc-args", javadoc_args);
    if project.javadoc.chooses_sources {
        draft.leave(
            "javadoc",
            "the Javadoc covers all sources, without the script's patterns",
            "Leave out packages with `-exclude` in `javadoc-args` of [java].",
        );
    }
}

fn levels(javac: &Javac) -> Vec<(&'static str, u32)> {
    let keys = match &javac.release {
        Some(_) => vec![("release", &javac.release)],
        None if javac.source == javac.target => vec![("source", &javac.source)],
        None => vec![("source", &javac.source), ("target", &javac.target)],
    };
    keys.into_iter()
        .filter_map(|(key, version)| Some((key, java_level(version.as_deref()?)?)))
        .collect()
}

/// Writes a compiler's arguments once if the main code and the tests have the same.
pub(crate) fn write_args(draft: &mut Draft, block: &str, [main, test]: [Vec<String>; 2]) {
    let lists = match main == test {
        true => vec![("compiler-args", main)],
        false => vec![("main-compiler-args", main), ("test-compiler-args", test)],
    };
    for (key, args) in lists {
        let args = draft.args(&args);
        draft.file.set(&[block], key, args);
    }
}
