//! JUnit 4 and 5, from Debian's Maven repository.

use tenon_testkit::TestProject;

use super::project;

const JUNIT4: &str = "'junit:junit:4.13.2'";
const JUPITER: &str =
    "'org.junit.jupiter:junit-jupiter-engine:debian', 'org.junit.jupiter:junit-jupiter-api:debian'";
const TEST: &str = "src/test/java/p/SumTest.java";

fn tested_with(libraries: &str, blocks: &str) -> TestProject {
    let project = project(&format!(
        "[repositories]\nurls = ['file:///usr/share/maven-repo']\n\
         [dependencies]\ntest-implementation = [{libraries}]\n{blocks}"
    ));
    project.write(
        "src/main/java/p/Sum.java",
        "package p; class Sum { static int of(int a, int b) { return a + b; } }",
    );
    project
}

#[test]
#[ignore = "needs Debian's junit4"]
fn junit4_reports_failures_and_takes_filters() {
    let project = tested_with(JUNIT4, "[java.test]\nsystem-properties = { two = '2' }");
    project.write(
        TEST,
        r#"package p; import org.junit.*; import static org.junit.Assert.*;
        public class SumTest {
            @Test public void adds() { assertEquals((int) Integer.getInteger("two"), Sum.of(1, 1)); }
            @Test public void miscounts() { System.out.println("<careful>"); assertEquals(5, Sum.of(2, 2)); }
            @Ignore @Test public void later() {}
        }"#,
    );
    project
        .fails("check")
        .assert_task_output(":test", "p.SumTest > miscounts FAILED")
        .assert_task_output(":test", "expected:<5> but was:<4>")
        .assert_task_output(":test", "SumTest.java:4")
        .assert_no_output("at org.junit")
        .assert_stderr("3 tests: 1 passed, 1 failed, 1 skipped");
    let xml = project.read("build/test-results/test/TEST-p.SumTest.xml");
    assert!(
        xml.contains("failures=\"1\"") && xml.contains("&lt;careful&gt;"),
        "{xml}"
    );

    project
        .succeeds("test --tests SumTest.add*")
        .assert_stdout("1 test: 1 passed");
    project
        .succeeds("test --tests SumTest.add*")
        .assert_up_to_date(":test");
    project
        .fails("test --tests Nothing")
        .assert_stderr("no test matches `Nothing`");
    project.edit(TEST, "assertEquals(5, Sum.of(2, 2))", "System.exit(0)");
    project
        .fails("test")
        .assert_stderr("in the middle of")
        .assert_stderr("miscounts");
}

#[test]
#[ignore = "needs Debian's junit4 and junit5"]
fn junit5_runs_each_variants_tests_beside_junit4() {
    let project = tested_with(&format!("{JUPITER}, {JUNIT4}"), "[variants]");
    project.write(
        "src/test/java/p/OldTest.java",
        "package p; public class OldTest { @org.junit.Test public void stillRuns() {} }",
    );
    project.write(
        TEST,
        r#"package p; import org.junit.jupiter.api.*;
        class SumTest {
            @Test void adds() { Assertions.assertEquals(2, Sum.of(1, 1)); }
            @Nested class Data { @Test void isThere() { Assertions.assertNotNull(getClass().getResource("/data")); } }
        }"#,
    );
    project.write("src/testDebug/resources/data", "");
    let without_launcher = "resolution.exclude = ['*:junit-platform-launcher']\n";
    let project_file = project.read("tenon.toml");
    project.write("tenon.toml", format!("{without_launcher}{project_file}"));
    project
        .fails("testDebug")
        .assert_stderr("junit-platform-launcher");
    project.write("tenon.toml", project_file);
    project
        .fails("test --continue")
        .assert_task_output(":testDebug", "3 tests: 3 passed")
        .assert_task_output(":testRelease", "isThere() FAILED");
}

#[test]
fn a_project_without_tests_needs_no_junit() {
    let project = project("");
    project
        .succeeds("build")
        .assert_no_source(":compileTestJava :test");
    project.write(TEST, "package p; class SumTest {}");
    project.fails("build").assert_stderr("no JUnit to run them");
}
