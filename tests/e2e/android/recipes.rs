//! The plugins that `docs/android-recipes.md` names, on real applications.

use std::fs;
use std::panic::catch_unwind;

use tenon_testkit::TestProject;
use tenon_testkit::jvm::{Aar, Apk, Archive, Jar};

use super::{assert_holds, manifest, output_of, tenon};

/// A workspace with these members, whose root has these recipes.
fn workspace(members: &[&str], recipes: &str) -> TestProject {
    let project = TestProject::with(&format!(
        "workspace.members = {members:?}\n{}\n\
         repositories.urls = ['repo', 'file:///usr/share/maven-repo']",
        plugins("base", recipes)
    ));
    crate::java::share_worker(&project);
    for package in [
        "tenon-recipes",
        "tenon-android-recipes",
        "tenon-java-recipes",
    ] {
        project.install_plugin(package);
    }
    project
}

fn plugins(id: &str, recipes: &str) -> String {
    let entries = recipes
        .split_whitespace()
        .map(|name| format!(", 'recipes.{name}' = '*'"));
    format!("plugins = {{ '{id}' = '*'{} }}", String::from_iter(entries))
}

/// Writes an Android project of a `kind`, whose namespace ends in its folder's name.
fn add(project: &TestProject, dir: &str, kind: &str, recipes: &str, blocks: &str) {
    let plugins = plugins(&format!("android.{kind}"), recipes);
    let android = format!("android.namespace = 'org.acme.{dir}'\nandroid.compile-sdk = 17");
    project
        .write(
            format!("{dir}/tenon.toml"),
            format!("{plugins}\n{android}\n{blocks}"),
        )
        .write(
            format!("{dir}/src/main/AndroidManifest.xml"),
            manifest("<application/>"),
        );
}

#[test]
#[ignore = "needs an Android SDK"]
fn the_recipes_shape_one_application_together() {
    let project = workspace(&["app"], "");
    let recipes = "staging generated-asset copied-assets trimmed-assets config-fields sql-sources \
        prebuilt-symbols generated-symbols device-symbols debug-permission crash-reports class-scopes \
        no-previews bundle-size apk-archive parallel-apks variant-id variant-placeholder \
        flavor-versions selected-variants";
    let blocks = "
        android.crashes.host = 'crash.acme.example'
        dependencies.implementation = ['org.acme:widget:1.0']
        [variants]
        dimensions = ['edition']
        defaults.android = { min-sdk = 14, version-code = 3, version-name = '3.0' }
        flavors = { demo.android.crashes.labels = ['trial'], full = {} }
        build-types.debug.android.crashes.share = 0.25";
    add(&project, "app", "application", recipes, blocks);
    Aar::new("org.acme.widget")
        .classes(Jar::new().java("org.acme.widget.Dial", "public class Dial {}"))
        .manifest("<uses-permission android:name='android.permission.VIBRATE'/>")
        .file("assets/dial.json", "{\n  \"ticks\": 12\n}\n")
        .publish(&project, "repo", "org.acme:widget:1.0");
    project
        .write(
            "app/src/main/AndroidManifest.xml",
            manifest("<application android:label='${label}'/>"),
        )
        .write(
            "app/src/main/java/Home.java",
            "class Home {} class HomePreview { class Inner {} }",
        )
        .write("app/src/demo/sql/trial.sql", "")
        .write("app/vendor/sql/vendor.sql", "")
        .write("app/manual/index.html", "help")
        .write("app/manual/notes.txt", "private")
        .write("app/src/main/jniLibs/arm64-v8a/libown.so", "own")
        .write("app/src/main/jniLibs/x86/libown.so", "own")
        .write("app/symbols/arm64-v8a/libbought.so.sym", "bought");
    output_of("git", "init -q -b topic", project.dir());

    let tasks = "assembleDemoDebug printDemoDebugBundleSize listDemoDebugSql listDemoDebugClasses \
        describeDemoDebugCrashes describeFullReleaseCrashes";
    let run = tenon(&project, tasks).succeeds();
    run.assert_no_output("warning")
        .assert_task_output(
            ":app:describeDemoDebugCrashes",
            "25% to crash.acme.example as trial demoDebug",
        )
        .assert_task_output(
            ":app:describeFullReleaseCrashes",
            "100% to crash.acme.example as fullRelease",
        );
    assert_holds(
        run.task_output(":app:listDemoDebugSql"),
        &["trial.sql", "vendor.sql", "vacuum.sql"],
        &[],
    );
    let classes = run.task_output(":app:listDemoDebugClasses");
    assert_holds(
        classes,
        &["own Home.class", "all Home.class", "all R.jar"],
        &["own R.jar"],
    );

    let name = "acme-app-demo-debug.apk";
    check_apk(&Apk::open(
        project.path("app/build/outputs/apk/demo/debug").join(name),
    ));
    assert_eq!(
        project.files("app/build/archive/demoDebug"),
        [format!("9000-{name}")]
    );

    let bundle =
        Archive::open(project.path("app/build/outputs/bundle/demoDebug/app-demo-debug.aab"));
    let size = fs::metadata(bundle.path()).unwrap().len();
    run.assert_task_output(":app:printDemoDebugBundleSize", &format!("{size} bytes"));
    let symbols = bundle.entries().into_iter().filter_map(|name| {
        name.strip_prefix("BUNDLE-METADATA/com.android.tools.build.debugsymbols/")
    });
    assert_eq!(
        Vec::from_iter(symbols),
        ["arm64-v8a/libbought.so.sym", "arm64-v8a/libown.so.dbg"]
    );

    tenon(&project, "--dry-run build")
        .succeeds()
        .assert_skipped(
            ":app:packageFullStaging :app:convertFullReleaseResources :app:testFullRelease",
        )
        .assert_absent(":app:minifyFullDebug :app:testDemoRelease :app:addFullReleasePermission");
    let full = tenon(&project, "artifact manifest --variant fullRelease");
    let full = full.in_dir("app").succeeds();
    let full = project.read(project.path("app").join(full.stdout().trim()));
    assert_holds(
        &full,
        &[
            "versionCode=\"3\"",
            "minSdkVersion=\"14\"",
            "Acme fullRelease",
        ],
        &[],
    );
}

fn check_apk(apk: &Apk) {
    assert_eq!(apk.text("assets/edition.txt"), "demoDebug");
    assert_eq!(apk.text("assets/dial.json"), r#"{"ticks": 12}"#);
    apk.assert_has("assets/index.html")
        .assert_lacks("assets/notes.txt")
        .assert_manifest("manifest", "package", "org.acme.demoDebug")
        .assert_manifest("manifest", "versionCode", "9000")
        .assert_manifest("manifest", "versionName", "preview")
        .assert_manifest("uses-sdk", "minSdkVersion", "16")
        .assert_manifest("application", "label", "Acme demoDebug")
        .assert_manifest("uses-permission", "name", "android.permission.INTERNET")
        .assert_manifest("uses-permission", "name", "android.permission.VIBRATE")
        .assert_class("Home")
        .assert_class("org.acme.widget.Dial")
        .assert_no_class("HomePreview")
        .assert_no_class("HomePreview$Inner")
        .assert_code("org.acme.app.BuildConfig", "\"topic\"")
        .assert_code("org.acme.app.BuildConfig", "0.25");
    assert!(catch_unwind(|| apk.assert_manifest("application", "name", "Acme demoDebug")).is_err());
    assert!(catch_unwind(|| apk.assert_code("Home", "topic")).is_err());
    assert!(catch_unwind(|| apk.assert_no_class("Home")).is_err());
}

#[test]
#[ignore = "needs an Android SDK and JUnit 4"]
fn the_recipes_reach_across_projects() {
    let project = workspace(&["bare", "inspector", "shop"], "all-apks");
    let rules = "variants.defaults.android.multidex-keep-files = ['rules.pro']";
    add(
        &project,
        "bare",
        "application",
        "bare-manifest rule-check",
        rules,
    );
    add(
        &project,
        "inspector",
        "library",
        "",
        "java.test-fixtures = true",
    );
    let dependencies = "[dependencies]
        implementation = [':inspector', 'org.acme:log:1.0']
        test-implementation = ['junit:junit:4.13.2', { project = ':inspector', test-fixtures = true }]";
    add(
        &project,
        "shop",
        "application",
        "quiet-release",
        dependencies,
    );
    for (class, name) in [("Loud", "log"), ("Quiet", "log-nop")] {
        let jar = Jar::new().java(class, &format!("public class {class} {{}}"));
        jar.publish(&project, "repo", &format!("org.acme:{name}:1.0"));
    }
    project
        .write("bare/rules.pro", "-keep class Probe\n-keep class **\n")
        .write("inspector/src/main/java/Probe.java", "public class Probe {}")
        .write("inspector/src/testFixtures/java/FakeProbe.java", "public class FakeProbe extends Probe {}")
        .write(
            "shop/src/test/java/ShopTest.java",
            "public class ShopTest { @org.junit.Test public void works() { new FakeProbe(); new Loud(); } }",
        );

    tenon(&project, "listApks").succeeds().assert_absent(
        ":shop:packageDebug :inspector:packageReleaseAar :bare:processReleaseManifest",
    );
    assert_eq!(
        project.read("build/apks.txt"),
        "org.acme.bare bare-release-unsigned.apk\norg.acme.shop shop-release-unsigned.apk\n"
    );
    Apk::in_folder(project.path("bare/build/outputs/apk/release")).assert_manifest(
        "uses-sdk",
        "minSdkVersion",
        "15",
    );
    Apk::in_folder(project.path("shop/build/outputs/apk/release"))
        .assert_class("Quiet")
        .assert_no_class("Loud")
        .assert_no_class("Probe");

    tenon(&project, ":shop:testDebug checkDebugRules")
        .succeeds()
        .assert_task_output(":shop:testDebug", "1 passed")
        .assert_stderr("rules.pro:2");
}
