//! Maven's plugins that become Tenon's everyday plugins, the fat jar, and a release.

use super::*;
use crate::java::{entries, output_of, use_real_libraries};

fn real(id: &str) -> String {
    let [group, name, version] = id.split(':').collect::<Vec<_>>().try_into().unwrap();
    format!(
        "<dependency><groupId>{group}</groupId><artifactId>{name}</artifactId><version>{version}</version></dependency>"
    )
}

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn generated_sources_are_compiled_and_shaded() {
    let project = maven_project();
    use_real_libraries(&project);
    let plugins = [
        versioned(goal("antlr4-maven-plugin", "antlr4", "<visitor>true</visitor>"), "4.13.2"),
        goal(
            "protobuf-maven-plugin",
            "compile",
            "<protocArtifact>com.google.protobuf:protoc:4.36.2:exe:${os.detected.classifier}</protocArtifact>
            <protoSourceRoot>${basedir}/api</protoSourceRoot>",
        ),
        goal(
            "maven-shade-plugin",
            "shade",
            "<relocations><relocation><pattern>org.antlr</pattern><shadedPattern>own.antlr</shadedPattern></relocation></relocations>
            <filters><filter><artifact>*:*</artifact><excludes><exclude>google/**</exclude></excludes></filter></filters>
            <transformers><transformer implementation='org.apache.maven.plugins.shade.resource.ManifestResourceTransformer'>
            <mainClass>Main</mainClass></transformer></transformers>",
        ),
        goal(
            "cyclonedx-maven-plugin",
            "makeBom",
            "<outputFormat>json</outputFormat><outputDirectory>${project.build.outputDirectory}/META-INF</outputDirectory>",
        ),
    ];
    let libraries = [
        "org.antlr:antlr4-runtime:4.13.2",
        "com.google.protobuf:protobuf-java:4.36.2",
    ];
    let content = format!(
        "<dependencies>{}</dependencies>{}",
        libraries.map(real).concat(),
        build(&plugins)
    );
    project
        .write("pom.xml", pom("sum", &content))
        .write("api/total.proto", "syntax = 'proto3'; message Amount { int32 cents = 1; }")
        .write("src/main/antlr4/imports/Digits.g4", "lexer grammar Digits; N: [0-9]+;")
        .write("src/main/antlr4/calc/Words.g4", "lexer grammar Words; import Digits; PLUS: '+';")
        .write("src/main/antlr4/calc/Sum.g4", "parser grammar Sum; options { tokenVocab = Words; } sum: N (PLUS N)*;")
        .write(
            "src/main/java/Main.java",
            r#"import org.antlr.v4.runtime.*;
            public class Main extends calc.SumBaseVisitor<Void> { public static void main(String[] args) {
                calc.Sum parser = new calc.Sum(new CommonTokenStream(new calc.Words(CharStreams.fromString("1+2+3"))));
                int count = Total.Amount.newBuilder().setCents(parser.sum().N().size()).build().getCents();
                System.out.print(count + " " + Parser.class.getName());
            } }"#,
        );
    project.succeeds("init").assert_output("Nothing was found");
    project.succeeds("assemble");
    let jar = project.path("build/libs/sum-1.jar");
    assert_eq!(
        output_of("java", &[&"-jar", &jar]),
        "3 own.antlr.v4.runtime.Parser"
    );
    let names = entries(&jar);
    assert!(names.contains(&"META-INF/bom.json".to_owned()));
    assert!(!names.iter().any(|name| name.starts_with("google/")));
}

#[test]
fn spring_boot_and_a_release_profile_become_blocks() {
    let project = maven_project();
    stock(&project, "lombok:1\nserver:1");
    let boot = [versioned(
        goal(
            "spring-boot-maven-plugin",
            "repackage",
            "<excludes><exclude><artifactId>lombok</artifactId></exclude></excludes>",
        ),
        "3.5.16",
    )
    .replace("</goals>", "<goal>build-info</goal></goals>")];
    let release = [
        goal("maven-gpg-plugin", "sign", ""),
        plugin(
            "maven-javadoc-plugin",
            "<configuration><doclint>none</doclint></configuration><executions><execution><goals><goal>jar</goal></goals></execution></executions>",
        ),
        configured(
            "central-publishing-maven-plugin",
            "<autoPublish>true</autoPublish>",
        ),
    ];
    let content = format!(
        "<name>Shop</name><dependencies>{}\n{}</dependencies>{}
        <licenses><license><name>MIT</name><url>https://shop.example/licence</url></license></licenses>
        <profiles><profile><id>release</id>{}</profile></profiles>",
        dependency("lombok:1", ""),
        dependency("server:1", "<scope>provided</scope>"),
        build(&boot),
        build(&release),
    );
    project.write("pom.xml", pom("shop", &content));
    (project.succeeds("init"))
        .assert_stderr("pom.xml:3: the executable jar lacks server")
        .assert_stderr("CENTRAL_USERNAME, CENTRAL_PASSWORD");
    let file = project.read("tenon.toml");
    for line in [
        "[spring-boot]\nversion = \"3.5.16\"\nbom = false\nexclude = [\"lombok\"]\nbuild-info = true",
        "[spring-boot.build-properties]\nname = \"Shop\"",
        "url = \"central\"",
        "signing-key = \"${env.MAVEN_GPG_KEY:-}\"",
        "central-release = true\njavadoc = true",
        "javadoc-args = [\"-Xdoclint:none\"]",
        "licenses = [\"MIT <https://shop.example/licence>\"]",
    ] {
        assert!(file.contains(line), "{line} is not in\n{file}");
    }

    // Whoever has none of the secrets can still install the library.
    project.edit(
        "tenon.toml",
        "bom = false",
        "bom = false\napplication = false",
    );
    let install = project
        .tenon("publishToMavenLocal")
        .env("HOME", project.path("me"));
    install.succeeds().assert_stderr("nothing is signed");
    assert!(project.exists("me/.m2/repository/g/shop/1/shop-1-javadoc.jar"));
}

#[test]
fn what_a_fat_jar_does_otherwise_than_shade_is_named() {
    let project = maven_project();
    let filter = "<filters><filter><artifact>*:*</artifact>\
        <excludes><exclude>META-INF/MANIFEST.MF</exclude></excludes></filter></filters>";
    let shade = build(&[goal("maven-shade-plugin", "shade", filter)]);
    (project
        .write("pom.xml", pom("all", &shade))
        .succeeds("init"))
    .assert_stderr("pom.xml:2: the fat jar has a manifest of its own")
    .assert_stderr("module-info below META-INF/versions: all");
}
