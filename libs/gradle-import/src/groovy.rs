//! Groovy sources. Tenon has no plugin for them, so a `java-exec` task runs Groovy's compiler.

use tenon_conversion::Value;

use crate::compilations::{Compilation, Role};
use crate::draft::Draft;
use crate::names::{capitalized, java_level};

/// Compiles the folders that follow the first argument into that one. Groovy's command line takes no folders.
const COMPILE: &str = "def settings = new org.codehaus.groovy.control.CompilerConfiguration(targetDirectory: new File(args[0])); \
    def unit = new org.codehaus.groovy.control.CompilationUnit(settings); \
    args.tail().collect { new File(it) }.findAll { it.exists() }*.traverse(nameFilter: ~/.*[.]groovy/) { unit.addSource(it) }; \
    unit.compile()";

pub(crate) fn write(draft: &mut Draft, compilations: &[Compilation]) {
    for compilation in compilations {
        let Some(folders) = compilation.set.folders.get("groovy") else {
            continue;
        };
        draft
            .file
            .set(&["source-kinds", "groovy"], "extensions", vec!["groovy"]);
        if !folders
            .dirs
            .iter()
            .any(|dir| draft.site.on_disk(dir).is_dir())
        {
            continue;
        }
        let name = compilation.name();
        let title = if compilation.role == Role::Main {
            String::new()
        } else {
            capitalized(&name)
        };
        let task = format!("compile{title}Groovy");
        let block = ["tasks", &task];
        let artifact = |name| Value::reference(&format!("artifact.{}", compilation.prefixed(name)));
        // As under Gradle, Groovy sees the Java of its own source set.
        let class_path = vec![
            artifact("compile-classpath"),
            format!("build/classes/java/{name}").into(),
        ];
        draft.file.set(&block, "type", "java-exec");
        draft.file.set(&block, "class-path", class_path);
        draft.file.set(&block, "main-class", "groovy.ui.GroovyMain");
        let javac = &compilation.set.javac;
        let level = javac
            .release
            .as_ref()
            .or(javac.target.as_ref())
            .and_then(|it| java_level(it));
        let level = level.map(|it| {
            format!(
                "-Dgroovy.target.bytecode={}{it}",
                if it <= 8 { "1." } else { "" }
            )
        });
        draft.file.set(&block, "jvm-args", Vec::from_iter(level));
        draft.file.set(
            &block,
            "args",
            vec![
                "-e".into(),
                COMPILE.into(),
                Value::reference("output"),
                artifact("groovy-roots"),
            ],
        );
        draft.file.set(&block, "fork", true);
        draft
            .file
            .set(&block, "appends", compilation.prefixed("classes"));
        let heading = "Groovy, but no Java in its folders, is compiled by the tasks";
        draft.report.mention(heading, task);
    }
}
