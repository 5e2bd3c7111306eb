//! Converted builds that are then run: what is in their jars, and which tests they run.

use std::path::Path;

use super::*;
use crate::java::{entries, entry_text, output_of, use_real_libraries};

const LAMP: &str = "package demo; public class Lamp {}";

/// The Java version of a class in a jar.
fn release_of(jar: &Path, name: &str) -> u8 {
    tenon_jar::read(jar).unwrap()[name][7] - 44
}

fn build(plugins: &[String], more: &str) -> String {
    format!(
        "<build>{more}<plugins>{}</plugins></build>",
        plugins.concat()
    )
}

#[test]
fn the_jars_have_mavens_entries_class_versions_and_manifest() {
    let project = maven_project();
    let rules = configured(
        "maven-jar-plugin",
        "<archive><manifestEntries><Automatic-Module-Name>demo.lamp</Automatic-Module-Name></manifestEntries></archive>",
    );
    publish(&project, "company", &build(&[rules], ""));
    let plugins = [
        goal(
            "maven-compiler-plugin",
            "compile",
            "<release>11</release><multiReleaseOutput>true</multiReleaseOutput>
            <compileSourceRoots><root>${project.basedir}/src/main/java11</root></compileSourceRoots>",
        ),
        goal("maven-jar-plugin", "jar", "<classifier>texts</classifier><includes><include>*.txt</include></includes>"),
        goal("build-helper-maven-plugin", "add-source", "<sources><source>more</source><source>target/made</source></sources>").replace("</executions>", "<execution><phase>package</phase><goals><goal>add-test-source</goal></goals>
            <configuration><sources>late</sources></configuration></execution></executions>"),
        goal("templating-maven-plugin", "filter-sources", ""),
        goal("moditect-maven-plugin", "add-module-info", "<module><moduleInfoSource>module demo {}</moduleInfoSource></module>"),
        goal(
            "maven-antrun-plugin",
            "run",
            "<target><copy todir='${project.build.outputDirectory}/doc'><fileset dir='notes' includes='*.md'/></copy></target>",
        ),
    ];
    let resources = "<resources>
        <resource><directory>src/main/resources</directory><filtering>true</filtering></resource>
        <resource><directory>${basedir}</directory><includes><include>TERMS.txt</include></includes></resource>
        <resource><directory>.</directory><targetPath>META-INF</targetPath><includes><include>NOTICE</include></includes></resource>
        </resources>";
    project
        .write("pom.xml", pom("demo", &format!(
            "{}<name>The lamp</name><properties><watts>40</watts><unused>x</unused></properties>{}
            <profiles><profile><activation><jdk>[9,)</jdk></activation><properties>
            <maven.compiler.source>1.8</maven.compiler.source><maven.compiler.target>1.8</maven.compiler.target>
            </properties></profile></profiles>",
            parent("company"),
            build(&plugins, resources)
        )))
        .write("src/main/java/demo/Lamp.java", LAMP)
        .write("src/main/java/demo/package-info.java", "package demo;")
        .write("src/main/java11/demo/Lamp.java", LAMP)
        // `source` and `target`, unlike `release`, compile against the whole JDK.
        .write("more/demo/Raw.java", "package demo; class Raw { sun.misc.Unsafe unsafe; }")
        .write("src/main/java-templates/demo/Watts.java", "package demo; class Watts { int all = ${watts}; }")
        .write("src/main/resources/about.properties", "${project.name} ${project.version} @watts@ ${other}")
        .write("late/Never.java", "does not compile")
        .write("src/main/resources/.gitignore", "");
    for file in ["TERMS.txt", "NOTICE", "notes/a.md", "notes/b.txt"] {
        project.write(file, "");
    }

    project.succeeds("init").assert_output("Nothing was found");
    assert!(!project.read("tenon.toml").contains("unused"));
    project.succeeds("build");
    let jar = project.path("build/libs/demo-1.jar");
    let mut all = entries(&jar);
    all.sort();
    let expected = "META-INF/MANIFEST.MF META-INF/NOTICE META-INF/maven/g/demo/pom.properties \
        META-INF/maven/g/demo/pom.xml META-INF/versions/11/demo/Lamp.class TERMS.txt about.properties \
        demo/Lamp.class demo/Raw.class demo/Watts.class demo/package-info.class doc/a.md module-info.class";
    assert_eq!(all.join(" "), expected);
    assert_eq!(release_of(&jar, "demo/Lamp.class"), 8);
    assert_eq!(release_of(&jar, "META-INF/versions/11/demo/Lamp.class"), 11);
    assert_eq!(
        entry_text(&jar, "about.properties"),
        "The lamp 1 40 ${other}"
    );
    let manifest = entry_text(&jar, "META-INF/MANIFEST.MF");
    assert!(
        manifest.contains("Automatic-Module-Name: demo.lamp")
            && !manifest.contains("Implementation"),
        "{manifest}"
    );
    let texts = entries(&project.path("build/libs/demo-1-texts.jar"));
    assert_eq!(
        Vec::from_iter(texts.iter().filter(|name| !name.starts_with("META-INF"))),
        ["TERMS.txt"]
    );
}

/// Publishes `g:twins:1`: a processor that gives each class `Lamp` a `LampTwin`, reading a
/// resource for a public one, and a javac plugin that needs the compiler's internals.
fn publish_tools(project: &TestProject) {
    publish(project, "twins", "");
    project
        .write("tool/Twins.java", r#"import java.util.Set; import javax.annotation.processing.*; import javax.lang.model.element.*;
            @SupportedAnnotationTypes("*") public class Twins extends AbstractProcessor {
                public javax.lang.model.SourceVersion getSupportedSourceVersion() { return javax.lang.model.SourceVersion.latest(); }
                public boolean process(Set<? extends TypeElement> all, RoundEnvironment round) {
                    for (Element each : round.getRootElements()) if (each.toString().equals("demo.Lamp"))
                        try (java.io.Writer out = processingEnv.getFiler().createSourceFile("demo.LampTwin").openWriter()) {
                            out.write("package demo; class LampTwin {}");
                            if (each.getModifiers().contains(Modifier.PUBLIC))
                                processingEnv.getFiler().getResource(javax.tools.StandardLocation.CLASS_OUTPUT, "", "twin.txt").openInputStream().close();
                        } catch (java.io.IOException cause) { throw new RuntimeException(cause); }
                    return false;
                } }"#)
        .write("tool/Peek.java", r#"public class Peek implements com.sun.source.util.Plugin {
                public String getName() { return "Peek"; }
                public void init(com.sun.source.util.JavacTask task, String... args) { ((com.sun.tools.javac.api.BasicJavacTask) task).getContext(); }
            }"#)
        .write("tool/out/META-INF/services/javax.annotation.processing.Processor", "Twins")
        .write("tool/out/META-INF/services/com.sun.source.util.Plugin", "Peek");
    let [out, twins, peek, jar] = [
        "tool/out",
        "tool/Twins.java",
        "tool/Peek.java",
        "repo/g/twins/1/twins-1.jar",
    ]
    .map(|path| project.path(path));
    let export = "--add-exports=jdk.compiler/com.sun.tools.javac.api=ALL-UNNAMED";
    output_of("javac", &[&export, &"-d", &out, &twins, &peek]);
    tenon_jar::write(&jar, &tenon_jar::read(&out).unwrap()).unwrap();
}

#[test]
fn processors_and_javac_plugins_run_where_maven_runs_them() {
    let project = maven_project();
    publish_tools(&project);
    stock(&project, "wrapper:1 twins:1");
    let named = configured(
        "maven-compiler-plugin",
        &format!(
            "<compilerArgs><arg>-Xplugin:Peek</arg></compilerArgs><annotationProcessorPaths><path>{}</path></annotationProcessorPaths>",
            names("twins:1")
        ),
    );
    let on_class_path = format!(
        "<dependencies>{}</dependencies>",
        dependency("wrapper:1", "<scope>provided</scope>")
    );
    let off = build(
        &[configured("maven-compiler-plugin", "<proc>none</proc>")],
        "",
    );
    project
        .write("pom.xml", pom("all", "<packaging>pom</packaging><modules><module>found</module><module>named</module><module>off</module></modules>"))
        .append(".mvn/jvm.config", "-Xmx1g --add-exports jdk.compiler/com.sun.tools.javac.api=ALL-UNNAMED\n")
        .write("found/pom.xml", pom("found", &on_class_path))
        .write("found/src/main/java/demo/Lamp.java", LAMP)
        .write("found/src/main/resources/twin.txt", "")
        .write("named/pom.xml", pom("named", &build(&[named], "")))
        .write("named/src/test/java/demo/Lamp.java", "package demo; class Lamp { LampTwin twin; }")
        .write("off/pom.xml", pom("off", &(on_class_path + &off)))
        .write("off/src/main/java/demo/Lamp.java", LAMP);
    project.succeeds("init");
    project
        .succeeds("build")
        .assert_executed(":named:compileTestJava");
    let has_twin = |name| {
        entries(&project.path(format!("{name}/build/libs/{name}-1.jar")))
            .contains(&"demo/LampTwin.class".to_owned())
    };
    assert!(has_twin("found") && !has_twin("off"));
    assert!(!project.exists("found/build/classes/java/main/twin.txt"));
}

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn the_tests_that_maven_runs_run_as_they_did() {
    let project = maven_project();
    use_real_libraries(&project);
    let test = |name: &str, base: &str, body: &str| {
        format!(
            "package demo; public class {name} extends {base} {{ @org.junit.Test public void runs() throws Exception {{ {body} }} }}"
        )
    };
    let plugins = [
        configured(
            "maven-surefire-plugin",
            "<reuseForks>false</reuseForks><excludes><exclude>**/todo/*.java</exclude></excludes>
            <systemPropertyVariables><data>${project.build.testOutputDirectory}/data.txt</data></systemPropertyVariables>",
        ),
        plugin("maven-failsafe-plugin", "<executions><execution><goals><goal>integration-test</goal><goal>verify</goal></goals></execution></executions>"),
    ];
    let uses_base = dependency("base:1", "<type>test-jar</type><scope>test</scope>");
    let alone = "assert System.getProperty(\"seen\") == null; System.setProperty(\"seen\", \"\");";
    let reads = "assert new java.io.File(System.getProperty(\"data\")).isFile(); new java.io.FileReader(\"target/test-classes/data.txt\");";
    project
        .write("pom.xml", pom("all", &format!(
            "<packaging>pom</packaging><modules><module>base</module><module>user</module></modules><dependencies>{JUNIT}</dependencies>
            <properties><maven.compiler.release>8</maven.compiler.release><maven.compiler.testRelease>17</maven.compiler.testRelease></properties>"
        )))
        .write("base/pom.xml", pom("base", &(parent("all") + &build(&[goal("maven-jar-plugin", "test-jar", "")], ""))))
        .write("base/src/main/java/demo/Lamp.java", LAMP)
        .write("base/src/test/java/demo/Contract.java", "package demo; public class Contract { record Pair() {} }")
        .write("base/src/test/java/demo/LampIT.java", test("LampIT", "Object", "assert false;"))
        .write("base/src/test/java/demo/WritesTest.java", test("WritesTest", "Object", "new java.io.FileWriter(\"target/log\");"))
        .write("user/pom.xml", pom("user", &format!("{}<dependencies>{uses_base}</dependencies>{}", parent("all"), build(&plugins, ""))))
        .write("user/src/test/resources/data.txt", "")
        .write("user/src/test/java/demo/OneTest.java", test("OneTest", "Contract", &format!("{alone} {reads}")))
        .write("user/src/test/java/demo/TestTwo.java", test("TestTwo", "Object", alone))
        .write("user/src/test/java/demo/ShopIT.java", test("ShopIT", "Object", ""))
        .write("user/src/test/java/demo/todo/DimTest.java", test("DimTest", "Object", "assert false;").replace("demo;", "demo.todo;"));
    project.succeeds("init").assert_output("Nothing was found");
    project.succeeds("build");
    assert_eq!(
        project.files("base/build/test-results"),
        ["test/TEST-demo.WritesTest.xml"]
    );
    assert_eq!(
        project.files("user/build/test-results"),
        [
            "integrationTest/TEST-demo.ShopIT.xml",
            "test/TEST-demo.OneTest.xml",
            "test/TEST-demo.TestTwo.xml"
        ]
    );
    assert_eq!(
        release_of(
            &project.path("base/build/libs/base-1.jar"),
            "demo/Lamp.class"
        ),
        8
    );
    assert_eq!(
        release_of(
            &project.path("base/build/libs/base-1-tests.jar"),
            "demo/Contract.class"
        ),
        17
    );
}
