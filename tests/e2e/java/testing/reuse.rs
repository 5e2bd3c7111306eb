//! The compile and test task types, as other plugins and project files use them or get in their way.

use super::{JUNIT4, cases, tested_with, write_classes, write_tests};

const AGENT: &str = r#"
    public class Agent {
        public static void premain(String log) throws Exception {
            try (var out = new java.io.FileWriter(log, true)) {
                out.write("one " + System.getProperty("user.language") + ";");
            }
        }
    }"#;

#[test]
#[ignore = "needs Debian's junit4"]
fn an_agent_joins_every_test_task_and_its_file_is_cached_with_each() {
    let blocks = r#"
        [java.test]
        system-properties = { "user.language" = "en" }
        [java.test-suites.smoke]
        unit-test-classes = true
        system-properties = { "user.language" = "de" }
        fork-every = 1
        [tasks.logs]
        command = ["cat", "${artifact.agent-logs}"]
    "#;
    let project = tested_with(&[JUNIT4], blocks);
    let plugins = "[plugins]\n'recipes.test-agent' = '*'\n'recipes.turkish-tests' = '*'";
    project.install_plugin("tenon-recipes");
    project
        .edit("tenon.toml", "[plugins]", plugins)
        .write("src/agent/java/Agent.java", AGENT)
        .write(
            "src/agent/resources/META-INF/MANIFEST.MF",
            "Premain-Class: Agent\n",
        );
    let class = |name: &str| {
        format!("package p;\n\npublic class {name} {{ @org.junit.Test public void works() {{}} }}")
    };
    write_tests(&project, &class("SumTest"));

    let (tests, logs) = (":test :smokeTest :turkishTest", "one en;one de;one tr;");
    project
        .succeeds("logs")
        .assert_executed(tests)
        .assert_task_output(":logs", logs);
    project
        .succeeds("clean logs")
        .assert_from_cache(tests)
        .assert_task_output(":logs", logs);
    // The agent appends, so this also shows that the old file is gone before a run.
    project.edit("src/agent/java/Agent.java", "one", "two");
    let run = project.succeeds("test");
    run.assert_executed(":test");
    assert_eq!(
        project.read("build/intermediates/agent-logs/test/agent-logs"),
        "two en;"
    );

    let agent = "{ jar = 'build/agent.jar', options = 'run.log' }";
    let main = crate::java::main_printing("1");
    (project.write("src/main/java/app/Main.java", main))
        .edit("tenon.toml", "[java.test]", "[java]\nmain-class = 'app.Main'\n[tasks.run]\ndepends-on = ['packAgent']\nagents = [AGENT]\n[java.test]")
        .edit("tenon.toml", "AGENT", agent)
        .succeeds("run");
    assert!(project.read("run.log").starts_with("two "));

    write_classes(&project, "more", &class("MoreTest"));
    project.append(
        "tenon.toml",
        r#"
        [tasks.compileMore]
        type = "compile-java"
        sources = ["more"]
        classpath = ["${artifact.test-compile-libraries}"]
        [tasks.both]
        type = "test"
        test-classes = ["build/classes/java/test", "build/classes/tasks/compileMore"]
        classpath = ["${artifact.test-runtime-libraries}"]
        "#,
    );
    project
        .succeeds("both")
        .assert_executed(":compileMore :both");
    let classes = cases(&project, "build/test-results/both")
        .into_iter()
        .map(|case| case.class);
    assert_eq!(Vec::from_iter(classes), ["p.MoreTest", "p.SumTest"]);
}

#[test]
#[ignore = "needs Debian's junit4"]
fn the_html_report_gives_way_to_a_task_that_owns_its_folder() {
    let own = "[tasks.audit]\nscript = 'echo > build/reports/audit'\noutputs = ['build/reports/']";
    let project = tested_with(&[JUNIT4], own);
    write_tests(
        &project,
        "package p;\n\npublic class SumTest { @org.junit.Test public void works() {} }",
    );
    for _ in 0..2 {
        project
            .succeeds("audit test")
            .assert_stderr("task `:test` writes no `report`");
        assert_eq!(project.files("build/reports"), ["audit"]);
        assert_eq!(cases(&project, "build/test-results/test").len(), 1);
    }
    project.append("tenon.toml", "[tasks.test]\nreport = 'build/html'");
    project.succeeds("audit test").assert_no_output("warning");
    assert!(project.exists("build/html/index.html"));
}
