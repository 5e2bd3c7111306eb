//! A bundled plugin has no privileges: loaded as a library, it gives the same result.

use tenon_testkit::TestProject;

const PROJECT_FILE: &str = r#"
[plugins]
java = "*"

[java]
main-class = "Main"

[repositories]
urls = ["repo"]

[dependencies]
implementation = ["org.acme:parts:1.0"]

[tasks.note]
type = "write"
text = "from base"
to = "build/note.txt"
"#;

const POM: &str = "<project><groupId>org.acme</groupId><artifactId>parts</artifactId>\
                   <version>1.0</version><packaging>pom</packaging></project>";

fn sample(project: TestProject) -> TestProject {
    crate::java::share_worker(&project);
    project.write("tenon.toml", PROJECT_FILE);
    project.write("repo/org/acme/parts/1.0/parts-1.0.pom", POM);
    let main = "class Main { public static void main(String[] args) {} }";
    project.write("src/main/java/Main.java", main);
    project
}

/// Shadows every bundled plugin with its own library.
fn unbundle(project: &TestProject) {
    let bundled = || {
        let mut list = project.succeeds("plugin list --json").json();
        let plugins = list.as_array_mut().unwrap().drain(..);
        Vec::from_iter(plugins.filter(|plugin| plugin["origin"] == "bundled"))
    };
    for plugin in bundled() {
        let family = plugin["id"].as_str().unwrap().split('.').next().unwrap();
        project.install_plugin(&format!("tenon-{family}"));
    }
    for plugin in bundled() {
        assert!(plugin["shadowed-by"].is_string(), "no library for {plugin}");
    }
}

#[test]
fn base_java_and_maven_do_the_same_as_libraries() {
    let [linked, loaded] = [(); 2].map(|()| sample(TestProject::new()));
    unbundle(&loaded);

    let [one, other] = [&linked, &loaded].map(|it| it.succeeds("-j 1 note jar dependencies"));
    assert_eq!(one.task_paths(), other.task_paths());
    other.assert_executed(":note :compileJava :jar");
    other.assert_task_output(":dependencies", "org.acme:parts:1.0");
    assert_eq!(
        one.task_output(":dependencies"),
        other.task_output(":dependencies")
    );
    for file in ["build/note.txt", "build/libs/project.jar"] {
        assert!(
            linked.read_bytes(file) == loaded.read_bytes(file),
            "{file} differs"
        );
    }
    let copies = |project: &TestProject| project.home().join("loaded-plugins/copies");
    assert!(!copies(&linked).exists());
    assert_eq!(loaded.files(copies(&loaded)).len(), 3);
}
