//! `tenon init` beside another tool's build.

mod builds;
mod gates;
mod gradle;
mod model;
mod plugins;
mod report;
mod settings;
mod verify;

use std::path::PathBuf;

use tenon_testkit::TestProject;

use crate::java::share_worker;
use crate::maven::stock;

const PARENT: &str =
    "<groupId>org.acme</groupId><artifactId>shop</artifactId><version>1.0</version>";

/// A folder whose `repo` stands in for Maven Central.
fn maven_project() -> TestProject {
    let project = TestProject::new();
    share_worker(&project);
    let central = format!("maven.central = {}\n", project.path("repo").display());
    project.append(project.home().join("tenon.properties"), &central);
    own_settings(&project);
    project
}

/// Keeps the machine's `settings.xml` out of a conversion. Gives the path of the one that counts.
pub fn own_settings(project: &TestProject) -> PathBuf {
    let home = format!("\"-Duser.home={}\"\n", project.home().display());
    project.write(".mvn/jvm.config", home);
    project.home().join(".m2/settings.xml")
}

/// The POM of `g:name:1`.
fn pom(name: &str, content: &str) -> String {
    format!(
        "<project><modelVersion>4.0.0</modelVersion>{}\n{content}</project>",
        names(&format!("{name}:1"))
    )
}

/// The elements for `name` or `name:version` in the group `g`.
fn names(id: &str) -> String {
    let (name, version) = id.split_once(':').unwrap_or((id, ""));
    format!("<groupId>g</groupId><artifactId>{name}</artifactId><version>{version}</version>")
}

fn parent(name: &str) -> String {
    format!("<parent>{}</parent>", names(&format!("{name}:1")))
}

fn dependency(id: &str, more: &str) -> String {
    format!("<dependency>{}{more}</dependency>", names(id))
}

fn plugin(name: &str, content: &str) -> String {
    format!("<plugin><artifactId>{name}</artifactId>{content}</plugin>")
}

/// A plugin with one execution of a goal.
fn goal(name: &str, goal: &str, settings: &str) -> String {
    plugin(
        name,
        &format!(
            "<executions><execution><id>{goal}-it</id><goals><goal>{goal}</goal></goals>\
         <configuration>{settings}</configuration></execution></executions>"
        ),
    )
}

fn configured(name: &str, settings: &str) -> String {
    plugin(name, &format!("<configuration>{settings}</configuration>"))
}

fn build(plugins: &[String]) -> String {
    format!("<build><plugins>{}</plugins></build>", plugins.concat())
}

fn versioned(plugin: String, version: &str) -> String {
    plugin.replacen(
        "</artifactId>",
        &format!("</artifactId><version>{version}</version>"),
        1,
    )
}

/// Puts the POM of `g:name:1` into the repository.
fn publish(project: &TestProject, name: &str, content: &str) {
    project.write(format!("repo/g/{name}/1/{name}-1.pom"), pom(name, content));
}

const JUNIT: &str = "<dependency><groupId>junit</groupId><artifactId>junit</artifactId>\
    <version>4.13.2</version><scope>test</scope></dependency>";

#[test]
fn a_multi_module_build_is_converted_and_runs() {
    let project = TestProject::new();
    share_worker(&project);
    own_settings(&project);
    stock(&project, "json:1");
    project.write(
        "pom.xml",
        format!(
            "<project>{PARENT}<packaging>pom</packaging><modules><module>core</module><module>app</module></modules>
            <properties><maven.compiler.release>11</maven.compiler.release></properties>
            <repositories><repository><id>central</id><url>file://${{project.basedir}}/repo</url></repository></repositories>
            <dependencyManagement><dependencies><dependency><groupId>g</groupId><artifactId>json</artifactId><version>1</version></dependency></dependencies></dependencyManagement>
            <distributionManagement><repository><url>file:../out</url></repository></distributionManagement>
            <licenses><license><name>MIT</name></license></licenses><url>https://shop.example</url>
            <build><plugins><plugin><artifactId>jacoco-maven-plugin</artifactId></plugin></plugins></build></project>"
        ),
    );
    project.write(
        "core/pom.xml",
        format!(
            "<project><parent>{PARENT}</parent><artifactId>shop-core</artifactId>
            <dependencies><dependency><groupId>g</groupId><artifactId>json</artifactId></dependency></dependencies>
            <build><sourceDirectory>code</sourceDirectory><resources><resource><directory>data</directory><includes><include>*.txt</include></includes></resource></resources></build></project>"
        ),
    );
    project.write(
        "app/pom.xml",
        format!(
            "<project><parent>{PARENT}</parent><artifactId>app</artifactId>
            <dependencies><dependency><groupId>org.acme</groupId><artifactId>shop-core</artifactId><version>${{project.version}}</version></dependency></dependencies>
            <build><plugins><plugin><artifactId>maven-jar-plugin</artifactId><configuration><archive><manifest><mainClass>App</mainClass></manifest></archive></configuration></plugin>
            <plugin><artifactId>maven-compiler-plugin</artifactId><configuration><parameters>true</parameters><encoding>ISO-8859-1</encoding></configuration></plugin></plugins></build></project>"
        ),
    );
    project.write("core/data/open.txt", "").write(
        "core/code/Core.java",
        "public class Core { public static boolean open() { return Core.class.getResource(\"/open.txt\") != null; } }",
    );
    project.write(
        "app/src/main/java/App.java",
        "public class App { public static void main(String[] a) { System.out.println(\"open: \" + Core.open()); } }",
    );

    project
        .succeeds("init -Pmaven.central=nowhere")
        .assert_output("Plugins that `mvn verify` does not run: jacoco");
    assert!(
        project.read("tenon.toml").contains("urls = [\"./repo\"]"),
        "{}",
        project.read("tenon.toml")
    );
    project
        .succeeds("-Pmaven.central=nowhere :app:run publish")
        .assert_stdout("open: true");
    let pom = project.read("out/org/acme/shop-core/1.0/shop-core-1.0.pom");
    assert!(
        pom.contains("<name>MIT</name>") && pom.contains("<artifactId>json</artifactId>"),
        "{pom}"
    );
}

#[test]
fn no_file_is_replaced_and_a_broken_pom_leaves_nothing_behind() {
    let project = TestProject::new();
    project.write("pom.xml", "<project>\n<modules>");
    let broken = project.run("init -Pmaven.central=nowhere");
    assert_ne!(broken.code(), Some(0));
    broken.assert_stderr("pom.xml:2");

    project.write(
        "pom.xml",
        format!("<project>{PARENT}<modules><module>a</module></modules></project>"),
    );
    project
        .fails("init -Pmaven.central=nowhere")
        .assert_stderr("pom.xml:1: cannot read the POM of the module `a`");
    project.write(
        "a/pom.xml",
        format!("<project><parent>{PARENT}</parent><artifactId>a</artifactId></project>"),
    );
    project.write("a/tenon.toml", "# mine");
    project
        .run("init -Pmaven.central=nowhere")
        .assert_stderr("a/tenon.toml exists already");
    assert!(!project.exists("tenon.toml"));
    assert_eq!(project.read("a/tenon.toml"), "# mine");
}

#[test]
fn an_ant_build_is_not_converted_and_init_says_so() {
    const SAID: &str = "the Ant build in build.xml is not converted";
    let project = maven_project();
    project.write("build.xml", "");
    project.rejects("init").assert_stderr(SAID);
    assert!(!project.exists("tenon.toml") && !project.exists(".gitignore"));

    project.succeeds("init --plugin java").assert_stdout(SAID);
    project
        .remove("tenon.toml")
        .write("pom.xml", pom("both", ""));
    project.succeeds("init").assert_stdout(SAID);
    assert!(project.read("tenon.toml").contains("name = \"both\""));
}
