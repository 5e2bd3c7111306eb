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
        let id = plugin["id"].as_str().unwrap().trim_start_matches("tenon.");
        let family = id.split('.').next().unwrap();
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

#[test]
fn the_android_plugins_do_the_same_as_a_library() {
    let manifests = [false, true].map(|as_library| {
        let project = TestProject::with("[workspace]\nmembers = ['application', 'library']");
        for kind in ["application", "library"] {
            let blocks = format!(
                "[plugins]\n'android.{kind}' = '*'\n\
                 [android]\nnamespace = 'org.acme.{kind}'\ncompile-sdk = 34\n"
            );
            let manifest = "<manifest xmlns:android='http://schemas.android.com/apk/res/android'>\
                            <application><service android:name='.Work'/></application></manifest>";
            project.write(format!("{kind}/tenon.toml"), blocks);
            project.write(format!("{kind}/src/main/AndroidManifest.xml"), manifest);
        }
        project.append(
            "application/tenon.toml",
            "[dependencies]\nimplementation = [':library']",
        );
        if as_library {
            unbundle(&project);
        }
        project.read(project.artifact("manifest -p application --variant debug"))
    });
    assert!(manifests[0].contains("org.acme.library.Work"));
    assert_eq!(manifests[0], manifests[1]);
}
