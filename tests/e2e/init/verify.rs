//! `tenon init --verify`, with the real Maven.

use super::*;
use crate::java::use_real_libraries;

/// A row of the table, without the padding.
#[track_caller]
pub(super) fn assert_rows(output: &str, rows: &[&str]) {
    let lines = output
        .lines()
        .map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
    let lines: Vec<_> = lines.collect();
    for row in rows {
        assert!(
            lines.iter().any(|line| line == row),
            "expected `{row}` in\n{output}"
        );
    }
}

#[test]
#[ignore = "needs Maven and TENON_TEST_LIBRARIES"]
fn a_converted_build_equals_mavens_until_it_is_changed() {
    let project = maven_project();
    use_real_libraries(&project);
    // The real Maven needs the real home.
    project.remove(".mvn");
    let version = |name: &str, version: &str| {
        plugin(
            &format!("maven-{name}-plugin"),
            &format!("<version>{version}</version>"),
        )
    };
    let pinned = [
        ("clean", "3.2.0"),
        ("resources", "3.3.1"),
        ("compiler", "3.13.0"),
        ("surefire", "3.2.5"),
        ("jar", "3.4.1"),
    ];
    let jar = configured(
        "maven-jar-plugin",
        "<archive><manifest><addDefaultImplementationEntries>true</addDefaultImplementationEntries>
        <addDefaultSpecificationEntries>true</addDefaultSpecificationEntries></manifest></archive>",
    );
    project
        .write(".mvn/maven.config", format!("-Dmaven.repo.local={}", std::env::var("TENON_TEST_LIBRARIES").unwrap()))
        .write("pom.xml", pom("all", &format!(
            "<packaging>pom</packaging><modules><module>core</module><module>app</module></modules>
            <properties><maven.compiler.release>11</maven.compiler.release><color>red</color></properties>
            <build><pluginManagement><plugins>{}</plugins></pluginManagement></build>",
            pinned.map(|(name, number)| version(name, number)).concat()
        )))
        .write("core/pom.xml", pom("core", &format!(
            "{}<build><finalName>kernel</finalName><plugins>{jar}</plugins><resources><resource><directory>data</directory>
            <filtering>true</filtering></resource></resources></build>",
            parent("all")
        )))
        .write("core/data/about.txt", "${project.version} ${color}")
        .write("core/src/main/java/Core.java", "public class Core {}")
        .write("app/pom.xml", pom("app", &format!("{}<dependencies>{JUNIT}{}</dependencies>", parent("all"), dependency("core:1", ""))))
        .write("app/src/test/java/AppTest.java", "import org.junit.*; public class AppTest {
            @Test public void runs() { new Core(); } @Ignore @Test public void later() {} @Test public void breaks() { Assert.fail(); } }");
    let verify = || {
        let command = project
            .tenon("--offline init --verify")
            .env_remove("MAVEN_HOME");
        command.env("MAVEN_OPTS", "-XX:TieredStopAtLevel=1")
    };

    let run = verify().succeeds();
    let said = run
        .stderr()
        .find("clean package`, which runs the POMs' plugins")
        .unwrap();
    assert!(said < run.stderr().find("`:app:test` failed").unwrap());
    assert!(
        run.stderr().find("Maven is building").unwrap() < run.stderr().find("kernel.jar").unwrap()
    );
    assert_rows(
        run.stderr(),
        &[
            "kernel.jar 5 entries 5 entries same",
            "test class path 3 files 3 files same",
            "tests 1 passed, 1 skipped, 1 failed 1 passed, 1 skipped, 1 failed same",
            "The two builds have the same class paths, tests and jars.",
        ],
    );

    // A later call compares what the project files say by then.
    project
        .edit("tenon.toml", "release = 11", "release = 17")
        .edit("tenon.toml", "\"**/*Test\", ", "")
        .edit("core/tenon.toml", "color = \"red\"", "color = \"blue\"")
        .edit("core/tenon.toml", "Specification-Title", "Title")
        .edit("core/tenon.toml", "\"1.0\"", "\"2.0\"")
        .edit("app/tenon.toml", "api = ", "runtime-only = ")
        .remove("app/build");
    let run = verify().fails();
    run.assert_stderr("the two builds differ in 3 rows");
    assert_rows(
        run.stderr(),
        &[
            "compile class path 1 file 0 files DIFFERENT",
            "only Maven: :core",
            "only Maven: AppTest.runs",
            "only Maven: Specification-Title in the manifest",
            "only Tenon: Title in the manifest",
            "Specification-Version is `1.0` under Maven, and `2.0` under Tenon",
            "Core.class is for Java 11 under Maven, and for Java 17 under Tenon",
            "about.txt has another content",
        ],
    );
}

#[test]
fn verify_needs_maven_and_a_build_to_compare_with() {
    let project = maven_project();
    for command in ["init --verify", "init --verify --plugin java"] {
        project
            .rejects(command)
            .assert_stderr("no build here that a plugin can compare");
    }
    project.write("pom.xml", pom("demo", ""));
    let without_maven = project
        .tenon("init --verify")
        .env("PATH", project.path("none"));
    without_maven
        .env_remove("MAVEN_HOME")
        .fails()
        .assert_stderr("`--verify` needs Maven");
    assert!(!project.exists("tenon.toml") && !project.exists(".gitignore"));
}
