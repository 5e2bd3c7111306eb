//! Code meets the platform's own classes: when it is compiled, and in unit tests.

use std::os::unix::fs::symlink;

use tenon_testkit::jvm::Apk;

use super::{application, archive, manifest, sdk, tenon};

const MAIN: &str = "src/main/java/Main.java";

#[test]
#[ignore = "needs an Android SDK and JUnit 4"]
fn code_is_compiled_against_the_platform_and_tested_against_a_mockable_one() {
    let project = application();
    project
        .edit("tenon.toml", "repositories.urls = []", "repositories.urls = ['file:///usr/share/maven-repo']")
        .edit("tenon.toml", "['libs/core']", "['libs/core', 'helper']")
        // The oldest tools that Tenon takes.
        .edit("tenon.toml", "compile-sdk = 17", "compile-sdk = 17\nbuild-tools = '34.0.0'")
        .append("tenon.toml", "\ntest-implementation = ['junit:junit:4.13.2', ':helper']\n[java]\nrelease = 17\n")
        .write("helper/tenon.toml", "plugins.'android.library' = '*'\nandroid = { namespace = 'a.b', compile-sdk = 17 }\ndependencies.implementation = [':']")
        .write("helper/src/main/java/Helper.java", "public class Helper { static Main start() { return new Main(); } }")
        .write(
            MAIN,
            "public class Main extends android.app.Activity {
                int count(java.util.concurrent.ConcurrentHashMap<String, String> map) throws Exception {
                    Runnable task = map::clear;
                    try (AutoCloseable last = () -> setTitle(\"a\" + task)) { return map.keySet().size(); }
                }
                void rewind(java.nio.ByteBuffer buffer) { buffer.flip(); }
            }",
        )
        .write(
            "src/test/java/MainTest.java",
            "public class MainTest {
                @org.junit.Test public void asks() { org.junit.Assert.assertNull(Helper.start().getIntent()); }
                @org.junit.Test public void extendsFinalClass() {
                    org.junit.Assert.assertEquals(0, android.os.Bundle.class.getModifiers() & java.lang.reflect.Modifier.FINAL);
                    org.junit.Assert.assertNotNull(android.graphics.Paint.Style.valueOf(\"FILL\").name() + java.util.List.of());
                }
            }",
        );
    tenon(&project, ":assembleDebug :testDebug --continue")
        .fails()
        .assert_output("Method getIntent in android.app.Activity not mocked")
        .assert_output("1 passed, 1 failed");
    let assert_links = || {
        Apk::in_folder(project.path("build/outputs/apk/debug"))
            .assert_code("Main", "keySet:()Ljava/util/Set;")
            .assert_code("Main", "flip:()Ljava/nio/Buffer;");
    };
    assert_links();

    // Java 8 has no modules, and so gets the platform in another way.
    project
        .edit(
            "tenon.toml",
            "release = 17",
            "release = 8\ntest-release = 17\n[android.unit-tests]\nreturn-default-values = true",
        )
        .append("helper/tenon.toml", "\njava.release = 8")
        .append("libs/core/tenon.toml", "java.release = 8");
    tenon(&project, ":assembleDebug :testDebug")
        .succeeds()
        .assert_output("2 passed");
    assert_links();

    project.write(
        "src/main/java/Late.java",
        "class Late { java.util.Optional<String> name; }",
    );
    tenon(&project, ":compileDebugJava")
        .fails()
        .assert_output("class Optional");

    project.write(
        "src/main/AndroidManifest.xml",
        manifest("<application android:label='a'\n\nandroid:bogus='1'/>"),
    );
    tenon(&project, ":linkDebugResources")
        .fails()
        .assert_output("src/main/AndroidManifest.xml:5: error: attribute android:bogus not found");
}

#[test]
#[ignore = "needs an Android SDK"]
fn a_platform_has_a_minor_version_and_extensions_that_libraries_may_need() {
    let project = application();
    let metadata = "minCompileSdk=36\nminCompileMinorSdk=1\nminCompileSdkExtension=18";
    let aar = archive(&[
        ("AndroidManifest.xml", b"<manifest package='a.b'/>"),
        (
            "META-INF/com/android/build/gradle/aar-metadata.properties",
            metadata.as_bytes(),
        ),
    ]);
    let properties = "sdk/platforms/android-36.1/source.properties";
    project
        .write("vendor/new.aar", aar)
        .write("local.properties", "sdk.dir=sdk")
        .write(properties, "AndroidVersion.ExtensionLevel=17")
        .edit("tenon.toml", "compile-sdk = 17", "compile-sdk = 36");
    symlink(sdk().join("build-tools"), project.path("sdk/build-tools")).unwrap();
    symlink(
        sdk().join("platforms/android-17/android.jar"),
        project.path(properties).with_file_name("android.jar"),
    )
    .unwrap();
    let link = || tenon(&project, ":linkDebugResources");
    link()
        .fails()
        .assert_stderr("needs a compile-sdk of 36.1 or more");
    project.edit("tenon.toml", "compile-sdk = 36", "compile-sdk = '36.1'");
    link()
        .fails()
        .assert_stderr("needs SDK extension 18 or later, and this project's platform has 17");
    project.edit(properties, "17", "20");
    link().succeeds();
    project
        .edit("tenon.toml", "'36.1'", "'36-ext19'")
        .remove("vendor/new.aar");
    link()
        .fails()
        .assert_stderr("sdkmanager \"platforms;android-36-ext19\"");
}
