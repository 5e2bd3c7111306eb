//! Jars, the distribution and the documentation.

use tenon_testkit::TestProject;

use super::{
    APPLICATION, PLUGIN, entries, entry_text, main_printing, output_of, project, resource,
    share_worker, workspace,
};

const MAIN: &str = "src/main/java/app/Main.java";
const SERVICE: &str = "META-INF/services/app.Service";

fn application_with_a_library(more: &str) -> TestProject {
    let app = format!("{APPLICATION}{more}\n[dependencies]\nimplementation = [':lib']\n");
    let project = workspace(&[("lib", ""), ("app", &app)]);
    project.write(
        "lib/src/main/java/lib/Lib.java",
        "package lib; public class Lib { public static String name = \"from lib\"; }",
    );
    project.write("lib/src/main/resources/note.txt", ", plain");
    project.write(
        format!("app/{MAIN}"),
        main_printing(&format!("lib.Lib.name + {}", resource("note.txt"))),
    );
    project
}

#[test]
fn the_fat_jar_joins_services_leaves_out_exclusions_and_refuses_duplicates() {
    let project = application_with_a_library("fat-jar.exclude = ['legal', '*.md']");
    project.write(format!("lib/src/main/resources/{SERVICE}"), "lib.One");
    project.write(format!("app/src/main/resources/{SERVICE}"), "app.Two");
    project.write("lib/src/main/resources/legal/terms.txt", "");
    project.write("lib/src/main/resources/README.md", "");
    project.succeeds(":app:fatJar");
    let jar = project.path("app/build/libs/app-all.jar");
    assert_eq!(output_of("java", &[&"-jar", &jar]), "from lib, plain\n");
    assert_eq!(entry_text(&jar, SERVICE), "app.Two\nlib.One");
    assert_eq!(
        entries(&jar),
        [
            "META-INF/MANIFEST.MF",
            SERVICE,
            "app/Main.class",
            "lib/Lib.class",
            "note.txt"
        ]
    );

    project.write(
        "lib/src/main/java/app/Main.java",
        "package app; class Main {}",
    );
    project
        .fails(":app:fatJar")
        .assert_stderr("duplicate classes")
        .assert_stderr("app/Main.class")
        .assert_stderr("lib.jar");
}

#[test]
fn a_transform_of_all_classes_is_what_runs_and_ships() {
    let project = application_with_a_library("");
    project.append(
        "app/tenon.toml",
        r#"
        [tasks.rewrite]
        transforms = "all-classes"
        command = ["sh", "-c", 'cd "$1"; shift; for jar; do jar xf "$jar"; done; printf ", rewritten" > note.txt', "sh", "${output}", "${input}"]
        "#,
    );
    let expected = "from lib, rewritten\n";
    project
        .succeeds("run :app:fatJar installDist")
        .assert_stdout(expected);
    assert_eq!(
        output_of(
            "java",
            &[&"-jar", &project.path("app/build/libs/app-all.jar")]
        ),
        expected
    );
    assert_eq!(
        output_of(project.path("app/build/install/app/bin/app"), &[]),
        expected
    );
}

#[test]
fn the_manifest_is_built_from_a_file_the_settings_and_transforms() {
    let project = project(
        r#"
        [java]
        main-class = "app.Main"
        manifest = { Implementation-Vendor = "Acme" }
        [tasks.stamp]
        transforms = "manifest"
        script = '{ cat "$IN"; echo "Implementation-Version: stamped"; } > "$OUT"'
        env = { IN = "${input}", OUT = "${output}" }
        "#,
    );
    project.write(
        "src/main/resources/META-INF/MANIFEST.MF",
        "\u{feff}Implementation-Title: Mine",
    );
    let getters = ["Title", "Vendor", "Version"]
        .map(|it| format!("Main.class.getPackage().getImplementation{it}()"));
    project.write(MAIN, main_printing(&getters.join(" + ' ' + ")));
    project.succeeds("run").assert_stdout("Mine Acme stamped");
}

#[test]
fn odd_paths_work_from_the_compiler_to_the_start_script() {
    let project = TestProject::named("-my \"app\" $HOME's 牌 #1");
    share_worker(&project);
    project.write("tenon.toml", format!("{PLUGIN}{APPLICATION}archive-name = \"it's 牌\"\nsystem-properties.motto = '$(id) `id` *'"));
    project.write(
        MAIN,
        main_printing("Über.NAME + System.getProperty(\"motto\") + java.util.List.of(args)"),
    );
    project.write(
        "src/main/java/app/Über.java",
        "package app; class Über { static String NAME = \"ü \"; }",
    );
    project.write("src/dist/README", "Read me");
    for worker in ["true", "false"] {
        let run = project.succeeds(format!(
            "clean run distZip --no-build-cache -Pjava.worker={worker}"
        ));
        run.assert_stdout("ü $(id) `id` *[]");
    }
    let script = project.path("build/install/it's 牌/bin/it's 牌");
    assert_eq!(
        output_of("env", &[&"LC_ALL=C", &script, &"a b", &"*"]),
        "ü $(id) `id` *[a b, *]\n"
    );
    assert_eq!(
        entries(&project.path("build/distributions/it's 牌.zip")),
        [
            "README",
            "bin/it's 牌",
            "lib/it's 牌.jar",
            "lib/launcher.jar"
        ]
        .map(|name| format!("it's 牌/{name}"))
    );
}

#[test]
fn a_class_path_longer_than_a_command_line_works() {
    let project = project(&format!(
        "{APPLICATION}[dependencies]\nimplementation = ['libs/*.jar']"
    ));
    let empty_zip = [b"PK\x05\x06".as_slice(), &[0; 18]].concat();
    for number in 0..700 {
        project.write(format!("libs/{number:0>200}.jar"), &empty_zip);
    }
    project.write(
        MAIN,
        main_printing(
            "\"long: \" + (System.getProperty(\"java.class.path\").length() > 128 << 10)",
        ),
    );
    project
        .succeeds("run installDist -Pjava.worker=false")
        .assert_stdout("long: true");
    assert!(
        output_of(project.path("build/install/project/bin/project"), &[]).starts_with("long: ")
    );
}

#[test]
fn a_library_has_sources_and_documentation_but_nothing_to_run() {
    let project = project("");
    project.write(
        "src/main/java/lib/Lib.java",
        "package lib;\n/** Shuffles cards. */\npublic class Lib {}",
    );
    project.succeeds("sourcesJar javadocJar");
    assert_eq!(
        entries(&project.path("build/libs/project-sources.jar")),
        ["lib/Lib.java"]
    );
    assert!(
        entry_text(
            &project.path("build/libs/project-javadoc.jar"),
            "lib/Lib.html"
        )
        .contains("Shuffles cards.")
    );
    project.rejects("run");
}

#[test]
fn run_passes_input_on_and_fails_with_the_application() {
    let project = project(APPLICATION);
    let source = main_printing("\"got \" + new String(System.in.readAllBytes())");
    project.write(MAIN, source.replace("\n}", "System.exit(3); }"));
    project
        .tenon("run")
        .stdin("a line")
        .fails()
        .assert_stdout("got a line")
        .assert_stderr("app.Main exited with status 3");
}
