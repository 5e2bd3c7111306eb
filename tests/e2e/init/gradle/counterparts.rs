//! Gradle's plugins that have a counterpart, from recordings.

use super::*;

#[test]
fn the_everyday_plugins_become_tenons() {
    let (project, run) = converted("everyday", "everyday");
    assert_files(&project, include_str!("expected/everyday.txt"));
    run.assert_output("tool/build.gradle:15: the fat jar is not minimized")
        .assert_output("a coverage rule for the counter `class` is left out")
        .assert_output("Spotless's step `no todo` does not run")
        .assert_output("api/build.gradle:8: the plugin `pmd`")
        .assert_output("properties.releasesUsername")
        .assert_no_output("open-sesame");
    // Tenon takes every key of the files.
    project.succeeds("--offline tasks --all");
}

#[test]
fn an_android_build_keeps_its_variants() {
    let (project, run) = converted("android", "android");
    assert_files(&project, include_str!("expected/android.txt"));
    run.assert_output(
        "app/build.gradle:6: `android.buildFeatures.renderScript` has no counterpart",
    )
    .assert_output("the field BUILT of BuildConfig is left out")
    .assert_output("Set the property `API_TOKEN`")
    .assert_output("variants that the script turns off are built: cnStaging")
    .assert_no_output("sesame");
}
