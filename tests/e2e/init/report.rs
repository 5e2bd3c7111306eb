//! What `tenon init` says it could not carry over.

use super::*;

#[test]
fn losses_come_first_with_their_lines_also_those_of_a_published_parent() {
    let project = maven_project();
    let inherited = [
        goal("spring-boot-maven-plugin", "repackage", ""),
        goal("maven-enforcer-plugin", "enforce", ""),
        goal("maven-gpg-plugin", "sign", ""),
    ];
    publish(
        &project,
        "company",
        &format!(
            "<build><plugins>\n{}</plugins></build>",
            inherited.join("\n")
        ),
    );
    let lines = [
        parent("company"),
        "<packaging>war</packaging><dependencies>".to_owned(),
        dependency("vague", ""),
        dependency("odd:${unknown}", ""),
        "</dependencies><dependencyManagement><dependencies>".to_owned(),
        dependency("gone:1", "<type>pom</type><scope>import</scope>"),
        "</dependencies></dependencyManagement><build><plugins>".to_owned(),
        goal("javacc-maven-plugin", "javacc", ""),
        goal("maven-assembly-plugin", "single", "<archive><manifest><mainClass>app.Shop</mainClass></manifest></archive>"),
        goal("strange-maven-plugin", "conjure", ""),
        goal("maven-antrun-plugin", "run", "<target><echo>hi</echo><delete dir='x'/></target>"),
        configured("maven-surefire-plugin", "<trimStackTrace>false</trimStackTrace><jvm>/opt/java</jvm>"),
        configured("maven-jar-plugin", "<archive><manifestEntries><When>${maven.build.timestamp}</When></manifestEntries></archive>"),
        goal("exec-maven-plugin", "exec", "<skip>true</skip>"),
        "</plugins><resources><resource><directory>conf</directory><filtering>true</filtering></resource></resources></build>".to_owned(),
    ];
    project
        .write("pom.xml", pom("site", &lines.join("\n")))
        .write(
            "conf/about.txt",
            "name=${project.name}\ncommit=${git.commit.id}\n",
        )
        .write("build/release.sh", "");

    let run = project.succeeds("init");
    let (losses, harmless) = run.stderr().split_once("Without effect on them:").unwrap();
    let mut found = Vec::from_iter(
        losses
            .lines()
            .filter(|line| line.starts_with("  ") && !line.starts_with("   ")),
    );
    found.sort_unstable();
    let expected = [
        "build: Tenon writes its outputs into this folder",
        "company-1.pom:3: spring-boot-maven-plugin: the jar is a plain one",
        "conf/about.txt:2: a value in [java.resource-filter.values] is left out, because `${git.commit.id}`",
        "pom.xml:10: maven-assembly-plugin: its archives are not made",
        "pom.xml:11: strange-maven-plugin: its goal `conjure` does not run",
        "pom.xml:12: the Ant task <delete>",
        "pom.xml:13: <jvm> of maven-surefire-plugin is not converted",
        "pom.xml:14: the manifest's When is left out",
        "pom.xml:3: the module is built as a plain jar, not as `war`",
        "pom.xml:4: the dependency g:vague is left out: it has no version",
        "pom.xml:5: the dependency g:odd is left out",
        "pom.xml:7: the versions and settings of g:gone:1 are missing",
        "pom.xml:9: javacc-maven-plugin: its sources are not generated",
    ];
    assert_eq!(found.len(), expected.len(), "{losses}");
    for (line, start) in found.iter().zip(expected) {
        assert!(
            line.trim_start().starts_with(start),
            "expected {start} in\n{losses}"
        );
    }
    assert!(
        losses.contains("\n      `tenon fatJar` gives a jar"),
        "{losses}"
    );
    for line in [
        "no longer run: enforcer\n",
        "no longer run: gpg\n",
        "a main class: app.Shop\n",
    ] {
        assert!(harmless.contains(line), "{harmless}");
    }
    // Whatever was lost, the result is a project file that Tenon takes.
    project.succeeds("tasks");
}

#[test]
fn a_misspelled_element_is_refused_and_attached_jars_that_stay_behind_are_named() {
    let project = maven_project();
    project.write(
        "pom.xml",
        pom(
            "shop",
            &format!(
                "<dependencies>\n{}</dependencies>",
                dependency("a:1", "<scop>test</scop>")
            ),
        ),
    );
    (project.fails("init").assert_stderr("pom.xml:"))
        .assert_stderr("no <scop> in <dependency>; did you mean <scope>?");
    assert!(!project.exists("tenon.toml"));

    let attached = "<shadedArtifactAttached>true</shadedArtifactAttached>";
    let plugins = build(&[
        goal("maven-jar-plugin", "test-jar", ""),
        goal("maven-shade-plugin", "shade", attached),
    ]);
    let target = "<distributionManagement><repository><id>r</id><url>file:///srv/maven</url></repository></distributionManagement>";
    project.write("pom.xml", pom("shop", &(plugins + target)));
    (project
        .succeeds("init")
        .assert_stderr("the shaded jar gets another name"))
    .assert_stderr("`tenon publish` leaves out the shaded jar")
    .assert_stderr("`tenon publish` leaves out the `tests` jar");
    project.append(
        "tenon.toml",
        "\n[tasks.fatJar]\njar = 'build/libs/shop-cli.jar'\n",
    );
    project.succeeds("fatJar --dry-run");
}
