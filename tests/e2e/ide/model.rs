//! What `tenon --json ide` says, and when the command is Tenon's.

use serde_json::{Value, json};
use tenon_testkit::TestProject;

use super::{assert_has, compilation, find, workspace};

/// Each as `name=scope`.
fn dependencies(compilation: &Value) -> String {
    let word = |it: &Value| {
        let text = |key: &str| it[key].as_str();
        let of_project = || {
            format!(
                "{}/{}",
                text("project").unwrap(),
                text("compilation").unwrap()
            )
        };
        let name = text("module").map_or_else(of_project, String::from);
        format!("{name}={}", text("scope").unwrap())
    };
    Vec::from_iter(
        compilation["dependencies"]
            .as_array()
            .unwrap()
            .iter()
            .map(word),
    )
    .join(" ")
}

#[test]
fn the_model_comes_from_artifacts_and_needs_no_compiler() {
    let project = workspace();
    project
        .write("lib/src/main/java/Broken.java", "class Broken {")
        .edit("lib/tenon.toml", "[dep", "java.test-fixtures = true\n[dep")
        .append("lib/tenon.toml", "implementation = ['g:e:1']\n")
        .append(
            "app/tenon.toml",
            "compile-only = ['g:b:1']\nruntime-only = ['g:c:1']\n\
             test-implementation = ['g:d:1', { project = ':lib', test-fixtures = true }]\n\
             [source-kinds.groovy]\nextensions = ['groovy']\n\
             [java.source-sets.main]\njava = [{ root = 'code', exclude = ['old/**'] }, '../shared']\n\
             [tasks.'stubs{Variant}']\ncommand = ['touch', '${output}/Stub.java']\n\
             appends = 'generated-sources'\n",
        )
        .edit(
            "app/tenon.toml",
            "[java]\n",
            "[java]\ntest-release = 17\ncompiler-args = ['-parameters', '-Akey=${env.API_TOKEN}']\n",
        );
    let run = (project
        .tenon("--json ide")
        .env("API_TOKEN", "hunter2hunter2"))
    .succeeds();
    assert!(!run.stderr().contains("compileJava"), "{}", run.stderr());
    assert!(!project.exists(".idea") && !project.exists("app/.classpath"));

    let model = run.json();
    let (main, test) = (
        compilation(&model, ":app", "main"),
        compilation(&model, ":app", "test"),
    );
    assert_eq!(
        dependencies(main),
        "g:b:1=compile-only :lib/main=compile g:a:1=compile g:c:1=runtime-only g:e:1=runtime-only"
    );
    for part in [
        ":app/main=compile",
        ":lib/test-fixtures=compile",
        "g:d:1=compile",
    ] {
        assert!(dependencies(test).contains(part), "{}", dependencies(test));
    }
    let sources = |module| &find(&main["dependencies"], "module", module)["sources"];
    assert_eq!(
        sources("g:a:1"),
        &json!(project.path("repo/g/a/1/a-1-sources.jar"))
    );
    assert_eq!(sources("g:b:1"), &Value::Null);
    assert_eq!(
        find(&main["roots"], "kind", "groovy")["path"],
        json!(project.path("app/src/main/groovy"))
    );
    let generated = find(&main["roots"], "kind", "sources")["path"]
        .as_str()
        .unwrap();
    assert!(project.exists(format!("{generated}/Stub.java")));
    assert_eq!(
        [&main["java"]["release"], &test["java"]["release"]],
        [11, 17]
    );
    assert_eq!(
        main["java"]["compiler-args"],
        json!(["-parameters", "-Akey=***"])
    );
    let home = find(&model, "path", ":app")["jdk"]["home"]
        .as_str()
        .unwrap();
    assert!(project.exists(format!("{home}/bin/javac")));

    // From any folder, it is about the whole workspace.
    (project
        .tenon("ide")
        .in_dir("lib")
        .env("API_TOKEN", "hunter2hunter2"))
    .succeeds();
    assert_has(
        &project,
        ".idea/modules/app.iml",
        &[
            "LANGUAGE_LEVEL=\"JDK_17\"",
            "<output url=\"file://$MODULE_DIR$/../../app/build/ide/idea/main\" />",
            "app/src/test/java\" isTestSource=\"true\" />",
            "app/src/main/resources\" type=\"java-resource\" />",
            "isTestSource=\"false\" generated=\"true\" />",
            "<content url=\"file://$MODULE_DIR$/../../shared\">",
            "module-name=\"lib\" production-on-test=\"\" />",
            "name=\"Tenon: g:b:1\" level=\"project\" scope=\"PROVIDED\"",
            "name=\"Tenon: g:c:1\" level=\"project\" scope=\"RUNTIME\"",
            "name=\"Tenon: g:d:1\" level=\"project\" scope=\"TEST\"",
        ],
    );
    let jar = "<root url=\"jar://$PROJECT_DIR$/repo/g/a/1/a-1-sources.jar!/\" />";
    assert_has(&project, ".idea/libraries/Tenon__g_a_1.xml", &[jar]);
    assert_has(
        &project,
        ".idea/compiler.xml",
        &["options=\"-parameters -Akey=***\""],
    );
    assert_has(
        &project,
        ".idea/runConfigurations/tenon_run_app.xml",
        &["\"tenon :app:run\""],
    );
    assert_has(
        &project,
        "app/.settings/tenon run app.launch",
        &["value=\":app:run\""],
    );
    assert_has(&project, ".vscode/tasks.json", &["\":app:run\""]);
    assert_has(&project, "app/.project", &["<name>linked-shared</name>"]);
    assert_has(
        &project,
        "app/.classpath",
        &["excluding=\"old/**\"", "path=\"linked-shared\""],
    );
}

#[test]
fn a_project_shows_the_variant_that_its_user_compiles_against() {
    let project = workspace();
    project.append("lib/tenon.toml", "[variants]\n").append(
        "app/tenon.toml",
        "[variants.build-types.staging]\nmatching-fallbacks = ['release']\n",
    );
    let variants = |args| {
        let model = project.succeeds(args).json();
        [":app", ":lib"].map(|path| find(&model, "path", path)["variant"].clone())
    };
    assert_eq!(variants("--json ide"), ["debug", "debug"]);
    assert_eq!(
        variants("--json ide --variant staging"),
        ["staging", "release"]
    );
    (project.rejects("ide --variant stagin")).assert_stderr(
        "no project has the variant `stagin`; choose from debug, main, release, staging",
    );

    // A refresh keeps the choice.
    project.succeeds("ide --variant staging");
    project
        .edit("app/tenon.toml", "':lib'", "':lib', 'g:b:1'")
        .succeeds(":lib:assemble");
    assert_has(&project, "app/.classpath", &["src/staging/java", "b-1.jar"]);
}

#[test]
fn a_compiler_that_fails_is_only_a_warning() {
    let project = workspace();
    project
        .write("lib/src/main/java/Broken.java", "class Broken {")
        .write("app/src/main/java/Main.java", "class Main {}")
        .append("app/tenon.toml", "annotation-processor = [':lib']\n");
    project
        .succeeds("ide --no-compile")
        .assert_absent(":lib:compileJava");
    (project.remove(".idea").succeeds("ide"))
        .assert_failed(":lib:compileJava")
        .assert_output("warning: task `:lib:compileJava` failed")
        .assert_executed(":ide");
    let jar = "<entry name=\"$PROJECT_DIR$/lib/build/libs/lib.jar\" />";
    assert_has(&project, ".idea/compiler.xml", &[jar]);
    assert_has(
        &project,
        "app/.classpath",
        &["build/generated/processors/main"],
    );
    // A task that is asked for must still succeed.
    project.fails("ide :lib:compileJava");

    // Files without a library would be worse than the old ones.
    project.edit("lib/tenon.toml", "g:a:1", "g:absent:1");
    project.fails("ide").assert_stderr("g:absent:1");
    assert_has(&project, "app/.classpath", &["a-1.jar"]);
}

#[test]
fn a_projects_own_task_keeps_the_name() {
    let project = TestProject::with("workspace.members = ['a']\n");
    project.write("a/tenon.toml", "[tasks.ide]\ncommand = ['echo', 'own']\n");
    project.succeeds("ide").assert_tasks(":a:ide");
    assert!(!project.exists(".idea"));
    project.succeeds("tenon/ide");
    assert!(project.exists(".idea/modules.xml"));
    (TestProject::new().succeeds("help ide"))
        .assert_stdout("`tenon ide` applies it")
        .assert_stdout("--variant");
}
