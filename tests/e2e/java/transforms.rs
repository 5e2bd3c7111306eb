//! Class transforms, through the examples that the manual quotes. The JVM verifies what they write.

use std::fs;
use std::path::Path;

use tenon_testkit::jvm::{Apk, Archive, Jar};
use tenon_testkit::{Run, TestProject};

use super::{APPLICATION, main_printing, project, use_real_libraries};

/// How many classes each folder or jar gave to a transform, in a run with `--info`.
fn transformed(run: &Run) -> String {
    let text = [run.stdout(), run.stderr()].concat();
    let notes = text.lines().filter_map(|line| {
        let (count, root) =
            (line.split_once("transforming ")?.1).split_once(" of the classes in ")?;
        Some(format!("{}={count}", root.rsplit('/').next()?))
    });
    let mut notes = Vec::from_iter(notes);
    notes.sort();
    notes.join(" ")
}

fn server_library() -> Jar {
    let source =
        "public class Server { public static String url() { return \"https://@HOST@/\"; } }";
    Jar::new()
        .java("lib.Server", source)
        .java("lib.Other", "class Other {}")
}

#[test]
fn a_rust_transform_redoes_only_what_changed_and_libraries_come_from_the_cache() {
    let project = project(&format!(
        "'recipes.replace-host' = '*'\n{APPLICATION}archive-name = 'app'\n\
         [dependencies]\nimplementation = ['server.jar', 'plain.jar']"
    ));
    let signed = server_library().file("META-INF/ACME.SF", "");
    project
        .install_plugin("tenon-java-recipes")
        .write("server.jar", signed.file("data.txt", "kept").bytes())
        .write(
            "plain.jar",
            Jar::new().java("Plain", "class Plain {}").bytes(),
        )
        .write(
            "src/main/java/app/Main.java",
            main_printing("lib.Server.url() + Own.text()"),
        )
        .write(
            "src/main/java/app/Own.java",
            "package app; class Own { static String text() { return \"@HOST@\"; } }",
        );
    let run = project.succeeds("run --info");
    run.assert_stdout("https://localhost/localhost");
    assert_eq!(transformed(&run), "app.jar=2 plain.jar=1 server.jar=2");
    let [_, server, plain] = &project.artifacts("all-classes")[..] else {
        panic!("each jar keeps its place");
    };
    assert_eq!(*plain, project.path("plain.jar"));
    assert!(server.ends_with("server.jar"));
    Archive::open(server)
        .assert_has("data.txt")
        .assert_lacks("META-INF/ACME.SF");

    project.edit(
        "src/main/java/app/Main.java",
        "Own.text()",
        "Own.text() + 1",
    );
    let run = project.succeeds("run --info");
    run.assert_stdout("https://localhost/localhost1");
    assert_eq!(transformed(&run), "app.jar=1");

    let run = project.succeeds("run -Phost=acme.example --info");
    run.assert_stdout("https://acme.example/acme.example1");
    assert_eq!(transformed(&run), "app.jar=2 plain.jar=1 server.jar=2");

    project.remove("build");
    let run = project.succeeds("run --info");
    run.assert_stdout("https://localhost/localhost1");
    assert_eq!(transformed(&run), "app.jar=2");

    let file = project.read("tenon.toml");
    project.append("tenon.toml", "\n[tasks.replaceHost]\npackages = ['lib']");
    (project.succeeds("run")).assert_stdout("https://localhost/@HOST@1");
    project.write("tenon.toml", file);

    project.write("plain.jar", Jar::new().file("Torn.class", "torn").bytes());
    (project.fails("run").assert_stderr("plain.jar")).assert_stderr("in the class Torn");
}

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn an_asm_visitor_adds_branches_to_the_changed_classes_of_a_project() {
    let project = project(&format!(
        "'recipes.trace' = '*'\n{APPLICATION}system-properties.trace = 'true'\n"
    ));
    use_real_libraries(&project);
    // The two branches meet as a `Base`, which only the class files tell.
    let main = main_printing("(args.length == 0 ? new One() : new Two()).name()");
    project
        .install_plugin("tenon-java-recipes")
        .write("src/main/java/app/Main.java", main)
        .write(
            "src/main/java/app/Base.java",
            "package app; class Base { public String name() { return \"base\"; } }\n\
             class One extends Base {} class Two extends Base {}",
        )
        .write(
            "src/main/java/gone/Gone.java",
            "package gone; class Gone {}",
        );
    let run = project.succeeds("run --info");
    run.assert_stdout("main: main\nmain: name\nbase\n");
    assert_eq!(transformed(&run), "main=5");
    let classes = project.artifact("classes");
    assert_eq!(
        project.read_bytes(classes.join("app/One.class")),
        project.read_bytes("build/classes/java/main/app/One.class")
    );

    project.edit("src/main/java/app/Base.java", "\"base\"", "\"edited\"");
    let run = project.succeeds("run --info");
    run.assert_stdout("main: main\nmain: name\nedited\n");
    assert_eq!(transformed(&run), "main=1");

    project.remove("src/main/java/gone").succeeds("jar");
    assert!(!classes.join("gone").exists());

    project.edit(
        "tenon.toml",
        "[java]",
        "[tasks.traceClasses]\nvisitor = 'a.Trace'\n[java]",
    );
    (project.fails("jar")).assert_output("declares no class a.Trace");
}

#[test]
#[ignore = "needs the Android SDK and TENON_TEST_LIBRARIES"]
fn both_kinds_of_transform_reach_an_apk() {
    let project = TestProject::with(
        "plugins = { 'android.application' = '*', 'recipes.trace' = '*', 'recipes.replace-host' = '*' }\n\
         android = { namespace = 'org.acme.app', compile-sdk = 17 }\n\
         dependencies.implementation = ['server.jar']",
    );
    super::share_worker(&project);
    use_real_libraries(&project);
    project
        .install_plugin("tenon-java-recipes")
        .write("server.jar", server_library().bytes())
        .write(
            "src/main/AndroidManifest.xml",
            "<manifest><application/></manifest>",
        )
        .write(
            "src/main/java/org/acme/app/Main.java",
            "package org.acme.app; public class Main extends android.app.Activity {\n\
             public Object pick(boolean first) { return first ? this : getApplication(); } }",
        );
    let repository = std::env::var("TENON_TEST_LIBRARIES").unwrap();
    project.append(
        "tenon.toml",
        &format!("\nrepositories.urls = ['file://{repository}']"),
    );
    (project.tenon("assembleDebug"))
        .env("ANDROID_USER_HOME", project.home().join("no-studio"))
        .succeeds();
    Apk::in_folder(project.path("build/outputs/apk/debug"))
        .assert_code("org.acme.app.Main", "debug: pick")
        .assert_code("lib.Server", "https://localhost/");
}

#[test]
fn the_manual_quotes_the_examples() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let files = fs::read_dir(root.join("examples/java-model/src")).unwrap();
    let sources = Vec::from_iter(files.map(|it| fs::read_to_string(it.unwrap().path()).unwrap()));
    let page = fs::read_to_string(root.join("docs/extending-java.md")).unwrap();
    let blocks = Vec::from_iter(page.split("```rust\n").skip(1));
    assert!(!blocks.is_empty());
    for block in blocks {
        let (code, _) = block.split_once("```").unwrap();
        assert!(
            sources.iter().any(|it| it.contains(code)),
            "no example has:\n{code}"
        );
    }
}
