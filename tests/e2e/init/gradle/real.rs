//! With the real Gradle 9, which also compiles the init script and so checks its types.

use std::env;
use std::path::Path;

use super::*;
use crate::init::verify::assert_rows;
use crate::java::use_real_libraries;

#[test]
#[ignore = "needs Gradle 9 and the libraries of .ci/libraries"]
fn a_converted_build_equals_gradles() {
    let project = gradle_project("shop");
    use_real_libraries(&project);
    // Both tools take the property from the user's home.
    project.append(
        project.home().join("tenon.properties"),
        "paymentToken = tok-0123456789\n",
    );
    let libraries = env::var("TENON_TEST_LIBRARIES").unwrap();
    let gradle = Path::new(&env::var("TENON_TEST_GRADLE").unwrap())
        .canonicalize()
        .unwrap();
    let run = (project.tenon("--offline init --verify"))
        .env("GRADLE_HOME", gradle.ancestors().nth(2).unwrap())
        .env("GRADLE_USER_HOME", project.home().join("gradle"))
        .env("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1")
        .env("TENON_TEST_LIBRARIES", &libraries)
        .succeeds();

    assert_shops_report(&run);
    assert_files(
        &project,
        &include_str!("expected/shop.txt").replace("/libraries", &libraries),
    );
    run.assert_output("Smoke \"kit\"")
        .assert_output("The two builds have the same class paths, tests and jars.");
    assert_rows(
        run.stderr(),
        &[
            "runtime class path 3 files 3 files same",
            "tests 1 passed 1 passed same",
            "tests 2 passed 2 passed same",
            "core-1.0.jar 3 entries 3 entries same",
        ],
    );
    project
        .succeeds(":app:run :core:publish")
        .assert_output("Welcome \"kit\"");
    assert!(
        project
            .read("out/org/acme/core/1.0/core-1.0.pom")
            .contains("<name>MIT</name>")
    );
}
