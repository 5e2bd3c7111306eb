//! A release for old devices: shrunk, desugared, in several dex files, signed and named.

use std::fs::File;

use tenon_testkit::jvm::{Apk, Archive, Jar};
use zip::{CompressionMethod, ZipArchive};

use super::{assert_holds, build_tool, current_application, manifest, output_of, tenon};

const BLOCKS: &str = r#"
    plugins.bundle-release = "*"
    [dependencies]
    implementation = ["rules.jar"]
    core-library-desugaring = ["com.android.tools:desugar_jdk_libs:2.1.5"]
    [variants.defaults.android]
    min-sdk = 19
    version-name = "1.2"
    multidex = true
    multidex-keep-files = ["first.pro"]
    [variants.build-types.release.android]
    minify = true
    shrink-resources = true
    apk-name = "cards-{version-name}-{build-type}.apk"
    signing = { store-file = "${env.NO_SUCH_STORE:-}", key-alias = "${env.NO_SUCH_ALIAS:-}" }
"#;
const APPLICATION: &str =
    "<application android:extractNativeLibs='false' android:useEmbeddedDex='true'>
    <activity android:name='.Main'/></application>";
const KEEP: &str = "<resources xmlns:tools='http://schemas.android.com/tools'
    tools:keep='@raw/by_name*' tools:discard='@raw/discarded'/>";
const MAIN: &str = "package org.acme.app; public class Main extends android.app.Activity {
    protected void onResume() {
        setContentView(R.layout.main);
        setTitle(java.time.Duration.ofDays(getTaskId()).toString());
        getResources().openRawResource(R.raw.discarded);
    }
}";

#[test]
#[ignore = "needs an Android SDK and real libraries"]
fn a_release_is_shrunk_desugared_aligned_and_signed_by_the_usual_file() {
    let project = current_application(BLOCKS);
    project.install_plugin("tenon-bundle-release");
    let mut rules = Jar::new();
    for (class, folder) in [
        ("Now", "com.android.tools/r8-from-8.0.0-upto-99.0.0"),
        ("Past", "com.android.tools/r8-upto-8.0.0"),
        ("Future", "com.android.tools/r8-from-99.0.0"),
        ("Any", "proguard"),
    ] {
        rules = rules.file(
            &format!("META-INF/{folder}/a.pro"),
            format!("-keep class {class}"),
        );
        project.write(
            format!("src/main/java/{class}.java"),
            format!("public class {class} {{}}"),
        );
    }
    project
        .write("rules.jar", rules.bytes())
        .write("first.pro", "-keep class Now")
        .write("src/main/AndroidManifest.xml", manifest(APPLICATION))
        .write("src/main/java/org/acme/app/Main.java", MAIN)
        .write("src/main/res/raw/keep.xml", KEEP)
        .write("src/main/res/values/v.xml", "<resources><string name='shown'>Shown</string><string name='idle'>Idle</string></resources>")
        .write("src/main/res/layout/main.xml", "<TextView xmlns:android='http://schemas.android.com/apk/res/android' android:text='@string/shown'/>")
        .write("src/main/jniLibs/arm64-v8a/liba.so", "a")
        .write("src/main/jniLibs/arm64-v8a/libb.so", "b")
        .write("keystore.properties", "storeFile=up.jks\nstorePassword=made-up-1\nkeyAlias=up\nkeyPassword=made-up-1");
    for name in ["by_name_1", "discarded", "unused"] {
        project.write(
            format!("src/main/res/raw/{name}.txt"),
            format!("the text of {name}"),
        );
    }
    let key = "-J-XX:TieredStopAtLevel=1 -genkeypair -keyalg RSA -alias up -dname CN=Acme -storepass made-up-1 -keystore";
    output_of("keytool", key, project.path("up.jks"));

    tenon(&project, "assembleRelease").succeeds().assert_stderr(
        "cards-1.2-release-unsigned.apk is not signed: the property `signing.storeFile` is not set",
    );
    project.append("tenon.toml", "[workspace]\nproperty-files = [{ path = 'keystore.properties', prefix = 'signing.', secret = true }]");
    tenon(&project, "releaseBundle")
        .succeeds()
        .assert_no_output("warning");
    let folder = "build/releases/release/project-1.2";
    assert_eq!(
        project.files(folder),
        [
            "cards-1.2-release.apk",
            "mapping.txt",
            "output-metadata.json",
            "project-release.aab"
        ]
    );

    let apk = Apk::in_folder(project.path(folder));
    assert_holds(
        &build_tool("apksigner", "verify --print-certs", apk.path()),
        &["CN=Acme"],
        &[],
    );
    build_tool("zipalign", "-c -p 4", apk.path());
    let mut zip = ZipArchive::new(File::open(apk.path()).unwrap()).unwrap();
    for (name, alignment) in [
        ("lib/arm64-v8a/liba.so", 16 << 10),
        ("lib/arm64-v8a/libb.so", 16 << 10),
        ("classes.dex", 4),
        ("resources.arsc", 4),
    ] {
        let entry = zip.by_name(name).unwrap();
        assert_eq!(
            (entry.compression(), entry.data_start() % alignment),
            (CompressionMethod::Stored, 0),
            "{name}"
        );
    }

    let resources = build_tool("aapt2", "dump resources", apk.path());
    assert_holds(
        &resources,
        &["Shown", "layout/main", "raw/by_name_1"],
        &["Idle", "raw/unused", "raw/discarded"],
    );
    apk.assert_has("res/raw/by_name_1.txt")
        .assert_lacks("res/raw/unused.txt res/raw/discarded.txt");
    Archive::open(project.path(folder).join("project-release.aab"))
        .assert_has("base/res/raw/by_name_1.txt base/dex/classes2.dex")
        .assert_lacks("base/res/raw/unused.txt");

    apk.assert_manifest(
        "application",
        "name",
        "androidx.multidex.MultiDexApplication",
    )
    .assert_code("org.acme.app.Main", "Lj$/time/Duration;.ofDays")
    .assert_class("j$.time.Duration")
    .assert_no_class("j$.util.stream.Collectors")
    .assert_class("Now");
    for class in ["Past", "Future", "Any"] {
        apk.assert_no_class(class);
    }

    project.edit("tenon.toml", "multidex = true", "");
    tenon(&project, "dexDebug")
        .fails()
        .assert_stderr("needs `multidex = true`");
}

/// A class with so many fields that two of them overflow a dex file.
fn wide_class(name: &str) -> String {
    let fields = String::from_iter((0..33_000).map(|number| format!("int f{number};")));
    format!("public class {name} {{ {fields} }}")
}

#[test]
#[ignore = "needs an Android SDK and real libraries"]
fn below_api_21_the_first_dex_file_has_what_start_up_needs() {
    let project = current_application(
        "[variants.defaults.android]\nmin-sdk = 19\nmultidex-keep-files = ['first.pro']\n",
    );
    project
        .write("first.pro", "-keep class Zone")
        .write("src/main/AndroidManifest.xml", manifest("<application android:name='z.App'/>"))
        .write("src/main/java/z/App.java", "package z; public class App extends android.app.Application { Object part = new Part(); } class Part {} class Late {}")
        .write("src/main/java/Zone.java", "class Zone {}")
        .write("src/main/java/A.java", wide_class("A"))
        .write("src/main/java/B.java", wide_class("B"));
    tenon(&project, "dexDebug")
        .fails()
        .assert_stderr("set `multidex = true` or `minify = true`");
    project.append("tenon.toml", "multidex = true");
    tenon(&project, "assembleDebug").succeeds();
    let apk = Apk::in_folder(project.path("build/outputs/apk/debug"));
    apk.assert_has("classes2.dex");
    project.write("first.dex", apk.bytes("classes.dex"));
    let first = build_tool("dexdump", "", &project.path("first.dex"));
    let defined = |class: &str| first.contains(&format!("Class descriptor  : 'L{class};'"));
    assert_eq!(
        ["z/App", "z/Part", "Zone", "z/Late"].map(defined),
        [true, true, true, false]
    );
}
