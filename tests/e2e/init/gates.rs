//! Maven's plugins for coverage, style and formatting. What passed under Maven must still pass.

use super::*;
use crate::java::use_real_libraries;

fn with_library(plugin: String, id: &str) -> String {
    let [group, name, version] = id.split(':').collect::<Vec<_>>().try_into().unwrap();
    let library = format!(
        "<dependencies><dependency><groupId>{group}</groupId><artifactId>{name}</artifactId>\
         <version>{version}</version></dependency></dependencies></plugin>"
    );
    plugin.replace("</plugin>", &library)
}

fn checkstyle(settings: &str, version: &str) -> String {
    let plugin = goal("maven-checkstyle-plugin", "check", settings);
    with_library(
        plugin,
        &format!("com.puppycrawl.tools:checkstyle:{version}"),
    )
}

fn jacoco(settings: &str) -> String {
    let check = goal("jacoco-maven-plugin", "check", settings);
    let agent = "<execution><goals><goal>prepare-agent</goal></goals></execution></executions>";
    versioned(check.replace("</executions>", agent), "0.8.16")
}

const HALF: &str = "<rules><rule><limits><limit><counter>METHOD</counter><minimum>50%</minimum></limit></limits></rule></rules>";
/// Google's command line would sort these imports, and split the string.
const LAMP: &str = r#"import java.util.Set;
import java.util.List;

class Lamp {
  Set<List<String>> parts;

  String name() {
    return "a lamp with a name that is so very long that it does not fit on any line that the formatter allows";
  }

  void idle() {}
}
"#;

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn the_gates_pass_what_maven_passed_and_stop_what_it_stopped() {
    let project = maven_project();
    use_real_libraries(&project);
    let plugins = [
        jacoco(HALF),
        checkstyle(
            "<configLocation>rules.xml</configLocation><violationSeverity>warning</violationSeverity>
            <propertyExpansion>banned=DRAFT</propertyExpansion>",
            "12.3.1",
        ),
        goal(
            "spotless-maven-plugin",
            "check",
            "<java><googleJavaFormat><version>1.28.0</version></googleJavaFormat><removeUnusedImports/>
            <excludes><exclude>src/test/java/**/*Test.java</exclude></excludes></java><pom><sortPom/></pom>",
        ),
    ];
    let content = format!("<dependencies>{JUNIT}</dependencies>{}", build(&plugins));
    project
        .write("pom.xml", pom("lamp", &content))
        .write(
            "rules.xml",
            r#"<!DOCTYPE module PUBLIC "-//Checkstyle//DTD Checkstyle Configuration 1.3//EN" "https://checkstyle.org/dtds/configuration_1_3.dtd">
            <module name="Checker"><property name="severity" value="warning"/>
            <module name="RegexpSingleline"><property name="format" value="${banned}"/></module></module>"#,
        )
        .write("src/main/java/Lamp.java", LAMP)
        .write(
            "src/test/java/LampTest.java",
            "public class LampTest { @org.junit.Test public void DRAFT() { new Lamp().name(); } }",
        );
    (project.succeeds("init"))
        .assert_output("Nothing was found")
        .assert_output("spotless (no <pom>)");
    (project.succeeds("check")).assert_executed(":checkCoverage :checkstyle :formatCheck");

    let more = "void idle() {}\n  void DRAFT(){}\n  void late() {}";
    project.edit("src/main/java/Lamp.java", "void idle() {}", more);
    (project.fails("check --continue"))
        .assert_stderr("method coverage is 40.0% (2 of 5), below the minimum of 50%")
        .assert_stderr("Checkstyle found 1 warning")
        .assert_stderr("1 file is not formatted");
}

#[test]
fn a_gate_that_might_judge_otherwise_is_left_open_and_named() {
    let project = maven_project();
    let convert = |plugins: &[String]| {
        project.write("pom.xml", pom("lamp", &build(plugins)));
        let run = project.succeeds("init");
        let said = Vec::from_iter(run.stderr().split_whitespace()).join(" ");
        let file = project.read("tenon.toml");
        project.succeeds("--dry-run check");
        project.remove("tenon.toml");
        format!("{said}\n{file}")
    };
    let check = |plugins: &[String], present: &[&str], absent: &str| {
        let all = convert(plugins);
        assert!(
            present.iter().all(|it| all.contains(it)) && !all.contains(absent),
            "{all}"
        );
    };

    // Maven checks nothing in a module without tests, or where the agent never starts.
    check(&[jacoco(HALF)], &["jacoco = "], "minimum");
    project.write("src/test/java/LampTest.java", "");
    let own_line = configured("maven-surefire-plugin", "<argLine>-Xmx1g</argLine>");
    check(
        &[jacoco(HALF), own_line],
        &["no longer run: jacoco"],
        "jacoco = ",
    );
    let lenient = format!("{HALF}<haltOnFailure>false</haltOnFailure>");
    check(&[jacoco(&lenient)], &["jacoco (no warnings"], "minimum");
    let by_class = HALF.replace("<rule>", "<rule><element>CLASS</element>");
    check(
        &[jacoco(&by_class)],
        &["only shares of a whole module"],
        "minimum",
    );
    let narrow = format!("{HALF}<includes><include>a/*</include></includes>");
    check(&[jacoco(&narrow)], &["because of <includes>"], "minimum-of");
    let spared = jacoco("").replace(
        "<executions>",
        "<configuration><excludes><exclude>a/Big*</exclude></excludes></configuration><executions>",
    );
    check(
        &[spared],
        &["agent-exclude = [\"a/Big*\"]\nexclude = [\"a/Big*\"]"],
        "minimum",
    );

    for (settings, version, why) in [
        ("", "8.29", "8.29 is older than 9.0"),
        (
            "<checkstyleRules><module/></checkstyleRules>",
            "9.3",
            "its rules stand in the POM",
        ),
        ("<includes>**/*</includes>", "9.3", "it checks other files"),
        (
            "<configLocation>gone.xml</configLocation>",
            "9.3",
            "gone.xml is no file here",
        ),
        (
            "<propertiesLocation>a</propertiesLocation>",
            "9.3",
            "<propertiesLocation> has no",
        ),
    ] {
        check(&[checkstyle(settings, version)], &[why], "[checkstyle]");
    }
    let some = checkstyle("<maxAllowedViolations>3</maxAllowedViolations>", "9.3");
    check(
        &[some],
        &["sun_checks.xml", "ignore-failures = true", "now all do"],
        "max-warnings",
    );

    // The formatter's version is the one that the plugin's own POM names.
    let library = "<dependencies><dependency><groupId>com.google.googlejavaformat</groupId>\
        <artifactId>google-java-format</artifactId><version>1.22.0</version></dependency></dependencies>";
    publish(&project, "fmt-maven-plugin", library);
    let fmt = |name| {
        let plugin = versioned(goal("fmt-maven-plugin", name, ""), "1");
        plugin.replace("<plugin>", "<plugin><groupId>g</groupId>")
    };
    check(
        &[fmt("check")],
        &["reflow-strings = false\nversion = \"1.22.0\""],
        "check = false",
    );
    check(
        &[fmt("format")],
        &["check = false", "fmt:format (`tenon format`)"],
        "sort-imports",
    );
    let spotless = |java| {
        [goal(
            "spotless-maven-plugin",
            "check",
            &format!("<java>{java}</java>"),
        )]
    };
    check(
        &spotless("<palantirJavaFormat/>"),
        &["\"palantir\"", "check = false", "unknown version"],
        "sort-imports",
    );
    let tabs = "<googleJavaFormat><version>1.22.0</version></googleJavaFormat><indent/>";
    check(
        &spotless(tabs),
        &["check = false", "because of <indent>"],
        "java = \"google",
    );
    check(
        &spotless("<eclipse/>"),
        &["no longer run: spotless"],
        "format = ",
    );
}
