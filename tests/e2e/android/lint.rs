//! Android's own lint, with the checks that a real library brings.

use super::{assert_holds, current_application, tenon};

const MAIN: &str = "src/main/java/org/acme/app/Main.java";

#[test]
#[ignore = "needs an Android SDK and real libraries"]
fn lint_fails_on_errors_that_its_baseline_does_not_have() {
    let project = current_application(
        "variants.defaults.android = { min-sdk = 21, target-sdk = 36 }
        dependencies.implementation = ['com.jakewharton.timber:timber:5.0.1']\n",
    );
    project.write(
        MAIN,
        "package org.acme.app;
        public class Main {
            void show(android.view.View view) {
                view.setElevation(1);
                view.setTooltipText(null);
                android.util.Log.d(\"a\", \"b\");
            }
        }",
    );
    tenon(&project, "check --dry-run")
        .succeeds()
        .assert_absent(":lintDebug");
    tenon(&project, "lockDependencies").succeeds();
    assert_holds(&project.read("tenon.lock"), &["timber"], &["tools.lint"]);
    tenon(&project, "lintDebug")
        .fails()
        .assert_output("Main.java:5:22")
        .assert_output("requires API level 26 (current min is 21)")
        .assert_output("[LogNotTimber]")
        .assert_output("lint found 1 error;");
    assert!(project.exists("build/reports/lint/debug/lint-results.html"));

    project.remove("tenon.lock").append(
        "tenon.toml",
        "android.lint = { baseline = 'baseline.xml', errors = ['LogNotTimber'] }",
    );
    tenon(&project, "lint")
        .fails()
        .assert_stderr("`tenon updateLintBaseline` writes it");
    tenon(&project, "updateLintBaseline").succeeds();
    assert_holds(
        &project.read("baseline.xml"),
        &["id=\"NewApi\"", &format!("file=\"{MAIN}\"")],
        &[],
    );
    project.edit(
        MAIN,
        "view.setElevation(1)",
        "android.util.Log.w(\"a\", \"new\")",
    );
    tenon(&project, "check --continue")
        .fails()
        .assert_absent(":lintRelease")
        .assert_no_output("requires API level")
        .assert_output("lint found 1 error;");
}
