//! `auto-register` and `component-register`, loaded as libraries. The JVM verifies what they write.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tenon_testkit::TestProject;

/// An application with the library `:lib`, and one of the plugins.
fn application(plugin: &str, block: &str) -> TestProject {
    let project = TestProject::with(&format!(
        "[workspace]\nmembers = ['lib']
        [plugins]\n{plugin} = '*'\njava = '*'
        [java]\nmain-class = 'app.Main'
        [dependencies]\nimplementation = [':lib']
        [{plugin}]\n{block}\n"
    ));
    crate::java::share_worker(&project);
    project.install_plugin(&format!("tenon-{plugin}"));
    project.write("lib/tenon.toml", "[plugins]\njava = '*'");
    project
}

fn source(project: &TestProject, class: &str, code: &str) {
    let (package, name) = class.split_once('.').unwrap();
    let folder = if package == "lib" { "lib" } else { "." };
    project.write(
        format!("{folder}/src/main/java/{package}/{name}.java"),
        format!("package {package};\n{code}"),
    );
}

/// What the application prints, with every class verified.
fn printed(project: &TestProject) -> String {
    let class_path = std::env::join_paths(project.artifacts("all-classes")).unwrap();
    let mut java = Command::new("java");
    let output = java
        .args(["-Xverify:all", "-cp"])
        .arg(class_path)
        .arg("app.Main")
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn part(project: &TestProject, class: &str) {
    let name = &class[4..];
    let body = format!(r#"public void add(StringBuilder to) {{ to.append("{name};"); }}"#);
    source(
        project,
        class,
        &format!("public class {name} implements lib.Part {{ {body} }}"),
    );
}

#[test]
fn auto_register_calls_the_implementations_of_every_module() {
    let project = application("auto-register", "interface = 'lib.Part'\nclass = 'app.All'");
    source(
        &project,
        "lib.Part",
        "public interface Part { void add(StringBuilder to); }",
    );
    source(
        &project,
        "app.Main",
        "public class Main { public static void main(String[] a) {
            var text = new StringBuilder(); new All().add(text); System.out.print(text); } }",
    );
    for class in ["app.All", "app.Own", "app.Gone", "lib.Shared"] {
        part(&project, class);
    }
    assert_eq!(printed(&project), "Gone;Own;Shared;");

    let classes: PathBuf = project.artifacts("classes").remove(0);
    let written = || {
        fs::metadata(classes.join("app/Main.class"))
            .unwrap()
            .modified()
            .unwrap()
    };
    let first = written();
    project.remove("src/main/java/app/Gone.java");
    part(&project, "lib.Added");
    assert_eq!(printed(&project), "Own;Added;Shared;");
    assert_eq!(
        project.files(&classes),
        ["app/All.class", "app/Main.class", "app/Own.class"]
    );
    assert_eq!(written(), first);

    project.edit("src/main/java/app/Own.java", "public class", "class");
    project.fails("jar").assert_stderr("app.Own is not public");
    project
        .append("tenon.toml", "exclude = ['app.Own']")
        .succeeds(":run")
        .assert_stdout("Added;Shared;")
        .assert_no_output("Own;");
    project
        .edit("tenon.toml", "lib.Part", "app.Part")
        .fails("jar")
        .assert_stderr("did you mean lib.Part?");
    project
        .edit("tenon.toml", "app.Part", "app/Part")
        .rejects("jar")
        .assert_stderr("not a class name");
}

/// Its method begins with a loop, so the first instruction is a jump's target.
const REGISTRY: &str = r#"public class Registry {
    public static String start(int n) throws Exception {
        while (n > 3) n--;
        String text;
        switch (n) { case 1: text = "one"; break; case 2: text = "two"; break; case 3: text = "three"; break; default: text = "?"; }
        switch (text) { case "three": text += "!"; break; case "far": return ""; default: }
        try { n /= n - 3; } catch (ArithmeticException e) { text += " caught"; } finally { text += " "; }
        return text + new java.util.TreeMap<>((java.util.Map<?, ?>) Registry.class.getField("parts").get(null));
    }
}"#;

fn components_application(registry: &str) -> TestProject {
    let project = application(
        "component-register",
        &format!(
            "class = '{registry}'\nmethod = 'start'\nfield = 'parts'
            components = [
                {{ name = 'a\"é', class = 'lib.Part' }},
                {{ name = 'kind', class = 'lib.Part', singleton = false }},
                {{ name = 'off', class = 'lib.Absent', enabled = false }},
            ]"
        ),
    );
    source(&project, registry, REGISTRY);
    source(
        &project,
        "lib.Part",
        r#"public class Part { public String toString() { return "instance"; } }"#,
    );
    let print =
        format!(r#"System.out.write({registry}.start(9).getBytes("UTF-8")); System.out.flush();"#);
    source(
        &project,
        "app.Main",
        &format!(
            "public class Main {{ public static void main(String[] a) throws Exception {{ {print} }} }}"
        ),
    );
    project
}

const REGISTERED: &str = "three! caught {a\"é=instance, kind=class lib.Part}";

#[test]
fn components_are_injected_and_the_block_alone_reruns_it() {
    let project = components_application("app.Registry");
    assert_eq!(printed(&project), REGISTERED);
    project
        .succeeds(":jar")
        .assert_up_to_date(":injectComponents");

    project.edit("tenon.toml", "singleton = false", "enabled = false");
    project
        .succeeds(":jar")
        .assert_up_to_date(":compileJava")
        .assert_executed(":injectComponents :jar");
    assert_eq!(printed(&project), "three! caught {a\"é=instance}");

    let part = |constructor: &str| {
        let members = r#"String by = "new"; public String toString() { return by; }
            public static Part getInstance() { Part it = new Part(); it.by = "shared"; return it; }"#;
        source(
            &project,
            "lib.Part",
            &format!("public class Part {{ {constructor} Part() {{}} {members} }}"),
        );
    };
    part("private");
    assert_eq!(printed(&project), "three! caught {a\"é=shared}");
    part("public");
    assert_eq!(printed(&project), "three! caught {a\"é=new}");
    project.edit(
        "tenon.toml",
        "'lib.Part' }",
        "'lib.Part', factory = 'getInstance' }",
    );
    assert_eq!(printed(&project), "three! caught {a\"é=shared}");

    project
        .edit("tenon.toml", "'start'", "'begin'")
        .fails(":jar")
        .assert_stderr("no method `begin`");
    project.edit(
        "tenon.toml",
        "'kind', class = 'lib.Part', enabled = false",
        "'a\"é', class = 'lib.Part'",
    );
    project
        .rejects(":jar")
        .assert_stderr("two components are named");
}

#[test]
fn a_class_in_a_librarys_jar_is_changed_on_request() {
    let project = components_application("lib.Registry");
    project.write("lib/src/main/resources/data.txt", "kept");
    project.succeeds(":lib:jar");
    project.write(
        "vendor/lib.jar",
        project.read_bytes("lib/build/libs/lib.jar"),
    );
    project.edit("tenon.toml", "[':lib']", "['vendor/lib.jar']");
    project.fails(":run").assert_stderr("set `scope = \"all\"`");

    project.append("tenon.toml", "scope = 'all'");
    assert_eq!(printed(&project), REGISTERED);
    let [own, changed] = &project.artifacts("all-classes")[..] else {
        panic!("each jar keeps its place");
    };
    assert_eq!(*own, project.artifact("jar"));
    assert_eq!(crate::java::entry_text(changed, "data.txt"), "kept");
    project
        .succeeds(":run")
        .assert_stdout("kind=class lib.Part");
}
