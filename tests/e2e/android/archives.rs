//! The manual's application, with libraries that are damaged or reach beyond their place.

use tenon_testkit::TestProject;

use super::{application, archive, tenon};

fn aar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let manifest = b"<manifest package='org.acme.odd'/>";
    archive(&[files, &[("AndroidManifest.xml", manifest)]].concat())
}

/// Changes what the archive's directory says its first file expands to.
fn with_stated_size(mut archive: Vec<u8>, size: u32) -> Vec<u8> {
    let record = archive.windows(4).position(|it| it == b"PK\x01\x02");
    archive[record.unwrap() + 24..][..4].copy_from_slice(&size.to_le_bytes());
    archive
}

#[track_caller]
fn assert_nothing_escaped(project: &TestProject) {
    let mut files = project.files(".");
    files.retain(|file| file.contains("escaped"));
    assert_eq!(files, [""; 0]);
}

#[test]
fn an_aar_is_unpacked_only_in_its_place_and_within_the_limit() {
    let project = application();
    let absolute = project.path("escaped.txt");
    let large = aar(&[("assets/large", b"0123456789")]);
    let metadata = "META-INF/com/android/build/gradle/aar-metadata.properties";
    for (aar, message) in [
        (
            aar(&[(metadata, b"minCompileSdk=18\r\n")]),
            "needs a compile-sdk of 18",
        ),
        (aar(&[("res/../../escaped.txt", b"")]), "points outside"),
        (aar(&[(absolute.to_str().unwrap(), b"")]), "points outside"),
        (
            with_stated_size(large.clone(), (2 << 30) + 1),
            "limit of 2 GiB",
        ),
        (with_stated_size(large.clone(), 1), "not of its stated size"),
        (large[..60].to_vec(), "cannot read"),
        (archive(&[("classes.jar", b"")]), "not an Android library"),
        (
            aar(&[("R.txt", b"int ../escaped a 1")]),
            "line 1 is not like",
        ),
    ] {
        project.write("vendor/odd.aar", aar);
        tenon(&project, ":unpackDebugAars")
            .fails()
            .assert_stderr("odd.aar")
            .assert_stderr(message);
        assert_nothing_escaped(&project);
    }
}

#[test]
#[ignore = "needs an Android SDK"]
fn neither_a_jar_nor_a_librarys_rules_write_anywhere_else() {
    let project = application();
    let printing = format!(
        "-printconfiguration {}",
        project.path("escaped.txt").display()
    );
    let included = project.path("more-rules");
    let rules = format!(
        "-verbose @{}\n-adaptresourcefilenames a#b {printing}",
        included.display()
    );
    project
        .write(&included, &printing)
        .write("vendor/odd.aar", aar(&[("proguard.txt", rules.as_bytes())]))
        .write(
            "vendor/odd.jar",
            archive(&[("META-INF/proguard/odd.pro", printing.as_bytes())]),
        );
    tenon(&project, ":minifyRelease")
        .succeeds()
        .assert_output("proguard.txt is ignored")
        .assert_output("odd.jar is ignored");

    // Without a library's rules, the application would fail only when it runs.
    project.append(
        "libs/core/tenon.toml",
        "variants.defaults.android.consumer-rule-files = ['typo.pro']",
    );
    tenon(&project, ":minifyRelease")
        .fails()
        .assert_stderr("typo.pro");

    let jar = archive(&[("../escaped.class", b"")]);
    project.write("vendor/odd.aar", aar(&[("libs/inner.jar", &jar)]));
    tenon(&project, ":assembleDebug")
        .fails()
        .assert_stderr("inner.jar has an entry that points outside");
    assert_nothing_escaped(&project);
}
