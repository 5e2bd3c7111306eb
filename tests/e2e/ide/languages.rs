//! What Kotlin and Android projects add to the model.

use serde_json::json;
use tenon_testkit::TestProject;

use super::{assert_has, compilation, find};
use crate::android::{archive, sample};
use crate::java::{entries, output_of, use_real_libraries};

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn a_kotlin_module_has_the_compilers_settings() {
    let project = TestProject::with(
        "plugins.kotlin = '*'\njava.release = 11\n[kotlin]\nplugins = ['spring']\n\
         module-name = 'cards'\ncompiler-args = ['-opt-in=a.B', '-Xjsr305=strict']\n",
    );
    use_real_libraries(&project);
    project.write("src/main/kotlin/Broken.kt", "class {");
    (project.succeeds("ide --no-compile")).assert_absent(":compileKotlin");
    let module = &project.files(".idea/modules")[0];
    assert_has(
        &project,
        &format!(".idea/modules/{module}"),
        &[
            "<facet type=\"kotlin-language\"",
            "value=\"-opt-in=a.B -Xjsr305=strict\"",
            "<stringArg name=\"moduleName\" arg=\"cards\" />",
            "<stringArg name=\"jvmTarget\" arg=\"11\" />",
            "<stringArg name=\"languageVersion\" arg=\"2.3\" />",
            "kotlin-allopen-compiler-plugin-embeddable-2.3.20.jar</arg>",
            "<arg>plugin:org.jetbrains.kotlin.allopen:preset=spring</arg>",
            "src/test/kotlin\" isTestSource=\"true\"",
            "Tenon: org.jetbrains.kotlin:kotlin-stdlib:2.3.20",
        ],
    );
    assert_has(&project, ".idea/kotlinc.xml", &["value=\"2.3.20\""]);
    let for_java = "kind=\"lib\" path=\"build/classes/kotlin/main\"";
    assert_has(&project, ".classpath", &[for_java]);
}

#[test]
#[ignore = "needs an Android SDK"]
fn an_android_module_has_the_platform_r_and_the_classes_of_aars() {
    let project = sample::sample();
    let classes = archive(&[("v/notes.txt", b"")]);
    let manifest = b"<manifest package='v'/>";
    let aar = archive(&[("AndroidManifest.xml", manifest), ("classes.jar", &classes)]);
    project
        .write("app/vendor.aar", aar)
        .edit(
            "app/tenon.toml",
            "\nimplementation = [",
            "\nimplementation = ['vendor.aar', ",
        )
        .write("libs/core/src/main/java/Broken.java", "class {");
    let run = project.succeeds("--json ide --variant expRelease");
    assert!(!run.stderr().contains("Java"), "{}", run.stderr());

    let model = run.json();
    let (app, core) = (
        find(&model, "path", ":app"),
        find(&model, "path", ":libs:core"),
    );
    assert_eq!(app["run-task"], ":app:installExpRelease");
    assert_eq!(
        [&core["variant"], &core["run-task"]],
        [&json!("release"), &json!(null)]
    );
    let dependencies = &compilation(&model, ":app", "main")["dependencies"];
    find(
        dependencies,
        "file",
        app["android"]["platform"].as_str().unwrap(),
    );
    find(dependencies, "project", ":libs:cards-exp");
    let jars = (dependencies.as_array().unwrap().iter()).filter_map(|it| it["file"].as_str());
    let names = Vec::from_iter(jars.flat_map(|jar| entries(jar.as_ref())));
    for name in [
        "android/app/Activity.class",
        "com/example/cards/app/R.class",
        "v/notes.txt",
    ] {
        assert!(names.iter().any(|it| it == name), "no jar has {name}");
    }

    // Eclipse's compiler needs each class of `R` to have one constant for itself, as javac's classes do.
    let mut files = (dependencies.as_array().unwrap().iter()).filter_map(|it| it["file"].as_str());
    let jar = files.find(|it| it.ends_with("R.jar")).unwrap();
    for class in ["com/example/cards/app/R", "com/example/cards/app/R$id"] {
        let shown = output_of("javap", &[&"-v", &"-cp", &jar, &class]);
        let is_own = |line: &&str| line.contains("= Class") && line.ends_with(class);
        assert_eq!(shown.lines().filter(is_own).count(), 1, "{shown}");
    }
}
