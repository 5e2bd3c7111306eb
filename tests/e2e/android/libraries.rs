//! A library's way from its sources, through a Maven repository, into a signed application.

use std::fs;
use std::os::unix::fs::symlink;

use tenon_testkit::{Tenon, TestProject};

use super::{
    application, archive, assert_holds, build_tool, entry, entry_names, manifest, output_of, sdk,
    tenon, utf16,
};
use crate::incremental::write_program;

const PASSWORD: &str = "correct-horse";

#[test]
#[ignore = "needs an Android SDK and JUnit 4"]
fn a_published_library_ends_up_in_a_signed_and_installed_application() {
    let library = TestProject::named("widget");
    crate::java::share_worker(&library);
    publish_library(&library);
    let app = library.sibling("app");
    write_application(&app);
    build_application(&app);
    install_application(&app);
}

#[test]
#[ignore = "needs an Android SDK"]
fn a_library_project_settles_its_own_overrides_as_its_aar_does() {
    let project = application();
    project
        .write("libs/core/src/main/jniLibs/x86/liba.so", "main")
        .write("libs/core/src/debug/jniLibs/x86/liba.so", "debug")
        .write("libs/core/src/debug/jniLibs/x86/libb.so", "debug")
        .write("libs/core/src/debug/assets/x86/libb.so", "debug")
        .append(
            "libs/core/tenon.toml",
            r#"variants.defaults.android.res-values = { by = "setting" }
            [tasks."add{Variant}Res"]
            appends = "generated-res"
            script = 'mkdir "$OUT/values"; echo "$XML" > "$OUT/values/v.xml"'
            env = { OUT = "${output}", XML = "<resources><string name='by'>task</string></resources>" }"#,
        );
    for (name, artifact) in [("Assets", "assets"), ("Native", "jni-libs")] {
        let task = format!(
            r#"
            [tasks."add{{Variant}}{name}"]
            appends = "{artifact}"
            script = 'mkdir "$OUT/x86"; printf added > "$OUT/x86/libb.so"'
            env = {{ OUT = "${{output}}" }}"#
        );
        project.append("libs/core/tenon.toml", &task);
    }
    tenon(&project, "assembleDebug").succeeds();

    let apk = project.path("build/outputs/apk/debug/project-debug.apk");
    let aar = project.path("libs/core/build/outputs/aar/core-debug.aar");
    for (archive, native) in [(&apk, "lib"), (&aar, "jni")] {
        assert_eq!(entry(archive, &format!("{native}/x86/liba.so")), "debug");
        assert_eq!(entry(archive, &format!("{native}/x86/libb.so")), "added");
        assert_eq!(entry(archive, "assets/x86/libb.so"), "added");
    }
    for resources in [
        build_tool("aapt2", "dump resources", &apk),
        entry(&aar, "res/*"),
    ] {
        assert_holds(&resources, &["task"], &["setting"]);
    }
}

fn values(content: &str) -> String {
    format!("<resources>{content}</resources>")
}

/// Writes two jars of one name that the library needs to run, and two files that it must not pack.
fn write_local_libraries(project: &TestProject) {
    project.write("Old.java", "package vendor; public class Old {}");
    output_of(
        "javac",
        "-J-XX:TieredStopAtLevel=1 --release 11",
        project.path("Old.java"),
    );
    let aar = archive(&[("AndroidManifest.xml", b"<manifest package='vendor'/>")]);
    project
        .write(
            "libs/old.jar",
            archive(&[("vendor/Old.class", &project.read_bytes("Old.class"))]),
        )
        .write("data/old.jar", archive(&[("old.txt", b"data")]))
        .write("stubs.jar", archive(&[]))
        .write("inner.aar", aar);
}

fn publish_library(project: &TestProject) {
    write_local_libraries(project);
    project
        .write(
            "tenon.toml",
            r#"
            plugins = { "android.library" = "*" }
            project = { group = "org.acme", version = "1.0" }
            android = { namespace = "org.acme.widget", compile-sdk = 17 }
            variants.defaults.android.consumer-rule-files = ["keep.pro"]
            repositories.urls = ["file:///usr/share/maven-repo"]
            publish = { url = "../repo", variants = ["release"] }
            [dependencies]
            implementation = ["libs/*.jar", "inner.aar"]
            runtime-only = [{ file = "data/old.jar" }]
            compile-only = ["stubs.jar"]
            test-implementation = ["junit:junit:4.13.2"]
            "#,
        )
        .write("keep.pro", utf16("-keep class org.acme.widget.Reflected\n-printseeds seeds.txt"))
        .write("src/main/res/layout/w.xml", utf16("<?xml version='1.0' encoding='utf-8'?><View/>"))
        .write("src/main/AndroidManifest.xml", manifest("<permission android:name='${applicationId}.WIDGET'/>"))
        .write("src/main/res/values/v.xml", values("<string name='mode'>plain</string><string name='tone'>soft</string>"))
        .write("src/release/res/values/v.xml", values("<string name='mode'>shipped</string>"))
        .write("src/main/assets/shared.txt", "of the library")
        .write("src/main/assets/widget.db", "rows ".repeat(100))
        .write("src/main/jniLibs/x86/libw.so", "x86")
        .write("src/main/jniLibs/arm64-v8a/libw.so", "arm ".repeat(100))
        .write("src/main/resources/widget.txt", "kept")
        .write("src/main/resources/docs/notes.txt", "dropped")
        .write("src/main/java/org/acme/widget/Reflected.java", "package org.acme.widget; class Reflected {}")
        .write("src/main/java/org/acme/widget/Unused.java", "package org.acme.widget; class Unused {}")
        .write(
            "src/main/java/org/acme/widget/Widget.java",
            "package org.acme.widget; public interface Widget { default int label() { return R.string.mode; } }",
        )
        .write(
            "src/test/java/WidgetTest.java",
            r#"public class WidgetTest {
                @org.junit.Test public void seesR() { System.out.println("label " + new org.acme.widget.Widget() {}.label()); }
                @org.junit.Test(expected = RuntimeException.class) public void seesStubs() { new android.os.Bundle().size(); }
            }"#,
        );
    tenon(project, "testRelease assembleRelease publish")
        .succeeds()
        .assert_executed(":testRelease")
        .assert_output("inner.aar is left out")
        .assert_no_output("old.jar is a local file");
    let report = project.read("build/test-results/testRelease/TEST-WidgetTest.xml");
    assert_holds(&report, &["tests=\"2\"", "failures=\"0\""], &[]);

    let aar = project.path("build/outputs/aar/widget-release.aar");
    assert_holds(
        &entry_names(&aar),
        &[
            "classes.jar",
            "proguard.txt",
            "jni/x86/libw.so",
            "assets/widget.db",
            "libs/old.jar",
            "libs/_old.jar",
        ],
        &["stubs", "inner", "junit"],
    );
    assert_holds(&entry(&aar, "res/*"), &["shipped", "soft"], &["plain"]);
    assert_holds(&entry(&aar, "R.txt"), &["int string mode 0x0"], &[]);
    assert!(
        project.read_bytes(&aar)
            == project.read_bytes("../repo/org/acme/widget/1.0/widget-1.0.aar")
    );
}

fn write_application(project: &TestProject) {
    let file = r#"
        plugins = { "android.application" = "*" }
        android = { namespace = "org.acme.app", compile-sdk = 17 }
        repositories.urls = ["../repo", "SDK/extras/m2repository"]
        [dependencies]
        implementation = ["org.acme:widget:1.0"]
        debug-implementation = ["com.wix:detox:20.51.4@aar"]
        [variants.defaults.android]
        min-sdk = 24
        abis = ["arm64-v8a"]
        res-values = { motto = "<b>it's</b> \"@x\" & more", "integer/limit" = "5" }
        packaging = { excludes = ["docs/**"], no-compress = [".db"] }
        [variants.build-types.release.android]
        min-sdk = 19
        minify = true
        rule-files = ["app.pro"]
        [tasks."add{Variant}Asset"]
        appends = "assets"
        script = 'echo made > "$OUT/made.txt"'
        env = { OUT = "${output}" }
        "#;
    project
        .write("tenon.toml", file.replace("SDK", sdk().to_str().unwrap()))
        .write("app.pro", "-keep class org.acme.app.Main { *; }")
        .write("src/main/AndroidManifest.xml", manifest("<application/>"))
        .write(
            "src/main/res/values/v.xml",
            values("<string name='tone'>loud</string>"),
        )
        .write("src/main/assets/shared.txt", "of the application")
        .write(
            "src/main/java/org/acme/app/Main.java",
            "package org.acme.app; public class Main implements org.acme.widget.Widget {
                Object old = new vendor.Old();
                record Pair(int a, int b) {}
                Object pair() { return new Pair(label(), R.integer.limit); }
            }",
        );
    let key = format!(
        "-J-XX:TieredStopAtLevel=1 -genkeypair -keyalg RSA -alias up -dname CN=Acme -storepass {PASSWORD} -keystore"
    );
    output_of("keytool", &key, project.path("upload.p12"));
    fs::rename(project.path("upload.p12"), project.path("-my $clé.p12")).unwrap();
    project.write(
        "tenon.properties",
        utf16("signing.store-file = -my $clé.p12\nsigning.key-alias = up"),
    );
}

fn with_key(project: &TestProject, args: &str, password: &str) -> Tenon {
    tenon(project, args).env("ANDROID_SIGNING_STORE_PASSWORD", password)
}

fn build_application(project: &TestProject) {
    let wrong = with_key(project, "assemble --continue", "battery-staple").fails();
    wrong
        .assert_output("check the key's alias and passwords")
        .assert_no_output("battery-staple")
        .assert_no_output("\tat ");
    wrong
        .assert_output("`-printseeds seeds.txt` in")
        .assert_executed(":packageDebug");
    with_key(project, "assembleRelease bundleRelease --debug", PASSWORD)
        .succeeds()
        .assert_no_output(PASSWORD);
    for file in project.files(".tenon") {
        assert!(
            !String::from_utf8_lossy(&project.read_bytes(format!(".tenon/{file}")))
                .contains(PASSWORD),
            "{file}"
        );
    }

    let debug = project.path("build/outputs/apk/debug/app-debug.apk");
    let resources = [
        "\"shipped\"",
        "\"loud\"",
        "\"Detox\"",
        "\"<b>it's</b> \"@x\" & more\"",
    ];
    assert_holds(
        &build_tool("aapt2", "dump resources", &debug),
        &resources,
        &["soft"],
    );
    assert_holds(
        &build_tool("aapt2", "dump permissions", &debug),
        &["org.acme.app.WIDGET"],
        &[],
    );
    let classes = [
        "Lcom/wix/detox/R$string;",
        "Lcom/wix/detox/Detox;",
        "Lcom/genymotion/api/",
        "widget/Unused;",
        "Class descriptor  : 'Lvendor/Old;'",
        // D8 generates this base class once for the whole application.
        "Class descriptor  : 'Ljava/lang/Record;'",
    ];
    assert_holds(&build_tool("dexdump", "", &debug), &classes, &[]);
    assert_holds(
        &entry_names(&debug),
        &["widget.txt", "old.txt", "assets/made.txt"],
        &["lib/x86", "docs/"],
    );
    assert_eq!(entry(&debug, "assets/shared.txt"), "of the application");
    let alignment = build_tool("zipalign", "-c -v -p 4", &debug);
    assert_holds(
        &alignment,
        &["lib/arm64-v8a/libw.so (OK)", "assets/widget.db (OK)"],
        &[],
    );

    let release = project.path("build/outputs/apk/release/app-release.apk");
    assert_holds(
        &build_tool("apksigner", "verify -v --print-certs", &release),
        &["CN=Acme", "(JAR signing): true"],
        &[],
    );
    assert_holds(
        &build_tool("dexdump", "", &release),
        &["app/Main;", "widget/Reflected;"],
        &["Unused", "detox"],
    );
    assert_eq!(entry(&release, "widget.txt"), "kept");
    let bundle = project.path("build/outputs/bundle/release/app-release.aab");
    assert_holds(
        &output_of("jarsigner", "-J-XX:TieredStopAtLevel=1 -verify", &bundle),
        &["jar verified"],
        &[],
    );
    assert_holds(
        &entry_names(&bundle),
        &[
            "base/lib/arm64-v8a/libw.so",
            "base/root/widget.txt",
            "base/assets/made.txt",
        ],
        &[],
    );
}

/// No device is at hand, so a script that notes its arguments stands in for adb.
fn install_application(project: &TestProject) {
    let adb = "sdk/platform-tools/adb";
    let script = "echo \"$*\" >> adb.log\necho package:org.acme.app";
    write_program(project, adb, script);
    project
        .write("local.properties", "sdk.dir=sdk")
        .remove("tenon.properties");
    for part in ["build-tools", "platforms"] {
        symlink(sdk().join(part), project.path("sdk").join(part)).unwrap();
    }
    tenon(project, "installDebug --device one uninstallDebug").succeeds();
    let apk = project.path("build/outputs/apk/debug/app-debug.apk");
    let calls = format!(
        "shell pm list packages org.acme.app\nuninstall org.acme.app\n-s one install -r {}\n",
        apk.display()
    );
    assert_eq!(project.read("adb.log"), calls);

    tenon(project, "installRelease")
        .fails()
        .assert_output("app-release-unsigned.apk cannot be installed");
    assert_eq!(
        project.files("build/outputs/apk/release"),
        ["app-release-unsigned.apk", "output-metadata.json"]
    );
}
