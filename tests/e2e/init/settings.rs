//! Maven's `settings.xml`.

use super::*;
use crate::maven::remote::direct;
use crate::maven::server::{Server, answer};

#[test]
fn mirrors_logins_and_profiles_carry_over_without_their_secrets() {
    let project = maven_project();
    publish(&project, "company", "<packaging>pom</packaging>");
    stock(&project, "json:1");
    // This is `me:sesame`.
    let server = Server::start(&project.path("repo"), |asked| {
        answer("401 No").filter(|_| asked.authorization.as_deref() != Some("Basic bWU6c2VzYW1l"))
    });
    let properties = project.home().join("tenon.properties");
    project.edit(&properties, "maven.central", "unused");
    project.write(
        own_settings(&project),
        format!(
            "<settings><mirrors><mirror><id>acme</id><mirrorOf>*,!other</mirrorOf><url>{}</url></mirror></mirrors>
            <servers><server><id>acme</id><username>${{env.WHO}}</username><password>sesame</password></server></servers>
            <profiles><profile><id>mine</id><properties>
            <db.pw>hunter2</db.pw><maven.compiler.release>11</maven.compiler.release></properties></profile></profiles>
            <activeProfiles><activeProfile>mine</activeProfile><activeProfile>more</activeProfile></activeProfiles>
            <proxies><proxy><id>off</id></proxy></proxies></settings>",
            server.url
        ),
    );
    let content = format!(
        "{}<properties><db.pw>none</db.pw></properties>{}
        <repositories><repository><id>old</id><url>https://old.invalid/maven</url></repository></repositories>
        <distributionManagement><repository><id>acme</id><url>{}</url></repository></distributionManagement>
        <profiles><profile><id>more</id><dependencies>{}</dependencies></profile></profiles>",
        parent("company"),
        build(&[configured("maven-surefire-plugin", "<argLine>-Dpw=${db.pw}</argLine>")]),
        server.url,
        dependency("json:1", ""),
    );
    project.write("pom.xml", pom("shop", &content));

    let run = |args| direct(&project, args).env("WHO", "me").succeeds();
    run("init")
        .assert_stderr("settings.xml:2: the value of `acme.password` is not copied")
        .assert_stderr("settings.xml:4: the value of `db.pw` is not copied")
        .assert_stderr("proxies (set HTTPS_PROXY)")
        .assert_no_output("g:company:1 are missing")
        .assert_no_output("sesame");
    let file = project.read("tenon.toml");
    for line in [
        "release = 11",
        "-Dpw=${properties.db.pw}",
        "${env.MAVEN_PASSWORD}",
    ] {
        assert!(file.contains(line), "{line} is not in\n{file}");
    }
    for text in ["sesame", "hunter2", "old.invalid", "\"central\""] {
        assert!(!file.contains(text), "{text} is in\n{file}");
    }
    project.append(&properties, "acme.password = sesame\n");
    run("artifact runtime-libraries --refresh-dependencies").assert_stdout("json-1.jar");

    // The build's own settings hold no secrets, and Tenon's own mirror wins.
    project
        .edit(&properties, "unused", "maven.central")
        .remove("tenon.toml")
        .remove("build")
        .write("pom.xml", pom("shop", "<description>${motto}</description>"))
        .write(".mvn/maven.config", "-s ci.xml")
        .write(
            "ci.xml",
            "<settings><mirrors><mirror><id>m</id><mirrorOf>central</mirrorOf><url>https://m.invalid</url></mirror></mirrors>
            <profiles><profile><id>ci</id><activation><activeByDefault>true</activeByDefault></activation>
            <properties><motto>Light</motto></properties></profile></profiles></settings>",
        );
    project.succeeds("init").assert_output("Nothing was found");
    let file = project.read("tenon.toml");
    assert!(
        file.contains("description = \"Light\"") && !file.contains("invalid"),
        "{file}"
    );

    project
        .remove("tenon.toml")
        .write("ci.xml", "<settings>\n<mirrors>");
    project.fails("init").assert_stderr("ci.xml:2");
}
