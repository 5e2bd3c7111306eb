//! `tenon init` for Kotlin.

use tenon_testkit::TestProject;

use super::prepared;

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn a_new_project_runs_and_passes_its_test() {
    let project = prepared(TestProject::new());
    project
        .succeeds("init --plugin kotlin")
        .assert_output("Next: tenon run");
    project
        .succeeds("test run")
        .assert_executed(":test")
        .assert_stdout("Hello, world!");
}

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn a_pom_with_kotlins_plugin_is_converted() {
    let project = prepared(TestProject::new());
    let pom = r#"<project><groupId>g</groupId><artifactId>shop</artifactId><version>1</version>
        <properties><maven.compiler.release>17</maven.compiler.release><kotlin.compiler.jvmTarget>17</kotlin.compiler.jvmTarget>
        <exec.mainClass>MainKt</exec.mainClass></properties>
        <dependencies><dependency><groupId>org.jetbrains.kotlin</groupId><artifactId>kotlin-stdlib</artifactId><version>2.3.20</version></dependency></dependencies>
        <build><plugins><plugin><groupId>org.jetbrains.kotlin</groupId><artifactId>kotlin-maven-plugin</artifactId><version>2.3.20</version>
          <configuration><compilerPlugins><plugin>all-open</plugin></compilerPlugins><languageVersion>2.2</languageVersion>
            <pluginOptions><option>all-open:annotation=Open</option></pluginOptions></configuration>
          <executions>
            <execution><id>compile</id><goals><goal>compile</goal></goals><configuration><args><arg>-Xjsr305=strict</arg></args>
              <sourceDirs><dir>${project.basedir}/code</dir><dir>src/main/java</dir></sourceDirs></configuration></execution>
            <execution><id>tests</id><goals><goal>test-compile</goal></goals></execution>
          </executions></plugin></plugins></build></project>"#;
    project
        .write("pom.xml", pom)
        .write(
            "src/main/java/Child.java",
            "public class Child extends Parent {}",
        )
        .write(
            "code/Main.kt",
            "annotation class Open\n@Open class Parent\nfun main() = println(Child() is Parent)",
        );
    crate::init::own_settings(&project);
    project.succeeds("init").assert_no_output("pom.xml:");
    let written = project.read("tenon.toml");
    for line in [
        r#"version = "2.3.20""#,
        r#"kotlin = ["code"]"#,
        r#"main-compiler-args = ["-language-version=2.2", "-Xjsr305=strict"]"#,
        r#"test-compiler-args = ["-language-version=2.2"]"#,
    ] {
        assert!(written.contains(line), "{written}");
    }
    project.succeeds("run").assert_stdout("true");

    let lossy = pom
        .replace("<goal>test-compile</goal>", "<goal>kapt</goal>")
        .replace("<plugin>all-open</plugin>", "<plugin>odd</plugin>")
        .replace(
            "<languageVersion>2.2</languageVersion>",
            "<script>x</script>",
        );
    project.write("pom.xml", lossy).remove("tenon.toml");
    project
        .run("init")
        .assert_output("kapt does not run")
        .assert_output("the compiler plugin `odd` is not applied")
        .assert_output("<script> of kotlin-maven-plugin is not converted");
}
