//! The `jacoco` plugin, with the real agent and reports.

use super::project;

const SIGN: &str = "package lib;
public class Sign {
    public static int of(int n) {
        if (n < 0)
            return -1;
        return 1;
    }
    private Sign() {}
}";

fn test_of(expression: &str) -> String {
    format!("public class OneTest {{ @org.junit.Test public void runs() {{ {expression}; }} }}")
}

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES and ANDROID_HOME"]
fn coverage_is_reported_for_each_project_and_merged_for_the_workspace() {
    let project = project(
        "jacoco",
        "plugins.jacoco = '*'
        jacoco.minimum = 1
        workspace.members = ['lib', 'phone']
        [subprojects]
        plugins.jacoco = '*'
        dependencies.test-implementation = ['junit:junit:4.13.2']",
    );
    project
        .write(
            "lib/tenon.toml",
            "plugins.java = '*'
            java = { release = 8, source-sets.main.java = ['code'] }
            jacoco = { exclude = ['**/Made*'], minimum = 0.75, minimum-of.branch = 0.5 }",
        )
        .write("lib/code/elsewhere/Sign.java", SIGN)
        .write("lib/code/Made.java", "class Made {}")
        .write("lib/src/test/java/OneTest.java", test_of("lib.Sign.of(1)"))
        .write(
            "phone/tenon.toml",
            "plugins.'android.library' = '*'
            android = { namespace = 'phone', compile-sdk = 17 }
            dependencies.implementation = [':lib']",
        )
        .write("phone/src/main/AndroidManifest.xml", "<manifest/>")
        .write(
            "phone/src/main/java/phone/Dial.java",
            "package phone; public class Dial {\npublic int turn() { return lib.Sign.of(-1); }\nvoid idle() {} }",
        )
        .write("phone/src/test/java/OneTest.java", test_of("new phone.Dial().turn()"));

    let lines = |missed: u32, covered: u32| {
        format!("<counter type=\"LINE\" missed=\"{missed}\" covered=\"{covered}\"/>")
    };
    let total_of = |report: &str| {
        let xml = project.read(format!("{report}/jacoco.xml"));
        let last = &xml[xml.rfind("<counter type=\"LINE\"").unwrap()..];
        last[..=last.find('>').unwrap()].to_owned()
    };
    let report = "lib/build/reports/coverage/main";
    (project.fails(":lib:check"))
        .assert_stderr("line coverage is 66.6% (2 of 3), below the minimum of 75%")
        .assert_no_output("branch coverage");
    assert_eq!(total_of(report), lines(1, 2));
    assert!(project.exists(format!("{report}/index.html")));
    assert!(
        project
            .read(format!("{report}/lib/Sign.java.html"))
            .contains("class=\"nc\" id=\"L5\"")
    );

    // The tests' data comes back from the cache, for a report that was never made before.
    project.edit(
        "lib/tenon.toml",
        "exclude = ['**/Made*'], minimum = 0.75",
        "minimum = 0.5",
    );
    project
        .succeeds(":lib:clean :lib:check")
        .assert_from_cache(":lib:test")
        .assert_executed(":lib:coverage");
    assert_eq!(total_of(report), lines(2, 2));

    // So do both for a checkout in another place, although the agent's option holds a whole path.
    let moved = project.sibling("moved");
    moved.copy_dir(project.dir(), ".");
    (moved.succeeds(":lib:clean :lib:check")).assert_from_cache(":lib:test :lib:coverage");

    project.succeeds(":phone:coverageDebug");
    assert_eq!(total_of("phone/build/reports/coverage/debug"), lines(1, 2));
    // The Android project's test runs the library's other line.
    (project.fails(":check"))
        .assert_up_to_date(":lib:test :phone:testDebug")
        .assert_absent(":phone:testRelease")
        .assert_stderr("line coverage is 71.4% (5 of 7), below the minimum of 100%");
    assert_eq!(total_of("build/reports/merged-coverage"), lines(2, 5));
    let merged = project.read("build/reports/merged-coverage/jacoco.xml");
    assert!(
        merged.contains("<group name=\"lib\">")
            && merged.contains("<group name=\"phone (debug)\">")
    );

    project.edit(
        "lib/tenon.toml",
        "jacoco = {",
        "jacoco = { agent-exclude = ['lib.S*'],",
    );
    (project.fails(":lib:check")).assert_stderr("line coverage is 0.0% (0 of 4)");
    project.edit("lib/tenon.toml", "agent-exclude = ['lib.S*'],", "");
    project.succeeds(":lib:check");

    // What earlier tests covered does not linger.
    project.remove("lib/src/test");
    project
        .fails(":lib:check")
        .assert_stderr("line coverage is 0.0% (0 of 4)");
    project.succeeds(":lib:check -DskipTests");
    project.edit("lib/tenon.toml", "minimum = 0.5", "minimum = 50");
    project
        .run(":lib:check")
        .assert_stderr("50 is not a share between 0 and 1");
}
