//! Test fixtures: made, used by the project's own tests and by other projects, and published.

use tenon_testkit::TestProject;

use super::{entries, workspace};
use crate::maven::peers::run_peer;
use crate::maven::stock;

fn names(project: &TestProject, artifact: &str) -> String {
    let paths = project.artifacts(artifact);
    let names = paths
        .iter()
        .map(|it| it.file_stem().unwrap().to_str().unwrap());
    Vec::from_iter(names).join(" ")
}

#[test]
fn fixtures_reach_the_tests_that_ask_for_them_with_what_they_need() {
    let project = workspace(&[
        (
            "core",
            "[java]\ntest-fixtures = true\ntest-suites.smoke = {}\n[dependencies]\n\
             test-fixtures-api = [':clock', 'g:shown:1']\n\
             test-fixtures-implementation = ['g:hidden:1', { project = ':clock', test-fixtures = true }]\n\
             test-fixtures-compile-only = ['g:tool:1']\n\
             test-implementation = [{ project = ':core', test-fixtures = true }]",
        ),
        ("clock", "[java]\ntest-fixtures = true"),
        (
            "app",
            "[dependencies]\nimplementation = [':core']\n\
             test-implementation = [{ project = ':core', test-fixtures = true }]",
        ),
    ]);
    stock(&project, "shown:1\nhidden:1\ntool:1");
    project
        .append("tenon.toml", "[repositories]\nurls = ['repo']\n")
        .write("core/src/main/java/core/Card.java", "package core; public class Card {}")
        .write("clock/src/main/java/clock/Clock.java", "package clock; public class Clock {}")
        .write(
            "core/src/testFixtures/java/core/Cards.java",
            "package core; public class Cards { public static Card ace; public static clock.Clock clock; }",
        )
        .write("core/src/testFixtures/resources/deck.txt", "");
    let user = "class User { Object[] all = { core.Cards.ace, core.Cards.clock.toString() }; }";
    for folder in ["core/src/test", "core/src/smokeTest", "app/src/test"] {
        project.write(format!("{folder}/java/User.java"), user);
    }
    project
        .succeeds("compileTestJava compileSmokeTestJava")
        .assert_no_output("warning");
    assert_eq!(
        entries(&project.path("core/build/libs/core-test-fixtures.jar")),
        ["core/Cards.class", "deck.txt"]
    );
    assert_eq!(names(&project, ":app:runtime-files"), "core");
    assert_eq!(
        names(&project, ":app:test-compile-files"),
        "core-test-fixtures core clock shown-1"
    );
    assert_eq!(
        names(&project, ":app:test-runtime-files"),
        "core-test-fixtures core clock-test-fixtures clock shown-1 hidden-1"
    );
    let own = names(&project, ":core:test-runtime-classpath");
    assert!(
        own.contains("testFixtures testFixtures") && own.contains("hidden-1"),
        "{own}"
    );
    project
        .succeeds(":app:dependencies --class-path test-compile")
        .assert_stdout("project :core (test fixtures)");

    project.write("clock/tenon.toml", "plugins.java = '*'");
    project
        .rejects(":core:compileTestFixturesJava")
        .assert_output("project :clock has no test fixtures; set `test-fixtures = true`");
}

#[test]
#[ignore = "needs the Android SDK"]
fn an_android_librarys_fixtures_serve_an_applications_unit_tests() {
    let project = TestProject::with(
        "workspace.members = ['lib']\nplugins.'android.application' = '*'\n\
         android = { namespace = 'org.acme.app', compile-sdk = 17 }\n\
         dependencies.test-implementation = [{ project = ':lib', test-fixtures = true }]",
    );
    super::share_worker(&project);
    project
        .write(
            "src/main/AndroidManifest.xml",
            "<manifest><application/></manifest>",
        )
        .write(
            "lib/tenon.toml",
            "plugins.'android.library' = '*'\njava.test-fixtures = true\n\
             android = { namespace = 'org.acme.lib', compile-sdk = 17 }",
        )
        .write(
            "lib/src/main/java/lib/Card.java",
            "package lib; public class Card {}",
        )
        .write(
            "lib/src/testFixturesDebug/java/lib/Cards.java",
            "package lib; public class Cards { public static Card ace; android.view.View view; }",
        )
        .write(
            "src/test/java/User.java",
            "class User { lib.Card card = lib.Cards.ace; }",
        );
    project
        .succeeds(":compileDebugTestJava")
        .assert_executed(":lib:testFixturesDebugJar :compileDebugTestJava");
}

#[test]
#[ignore = "needs Gradle 9"]
fn gradle_and_tenon_use_each_others_published_fixtures() {
    let ours = super::project(
        "[project]\nname = 'ours'\ngroup = 'org.acme'\nversion = '1'\n[java]\ntest-fixtures = true\n\
         [repositories]\nurls = ['repo']\n[publish]\nurl = 'repo'\n[dependencies]\n\
         test-fixtures-api = ['g:shown:1']\ntest-fixtures-implementation = ['g:hidden:1']",
    );
    stock(&ours, "shown:1\nhidden:1");
    ours.write("src/testFixtures/java/Ours.java", "public class Ours {}")
        .succeeds("publish");

    let url = format!("file://{}", ours.path("repo").display());
    let theirs = ours.sibling("theirs");
    theirs
        .write("settings.gradle", "rootProject.name = 'theirs'")
        .write("src/testFixtures/java/Theirs.java", "public class Theirs extends Ours {}")
        .write(
            "build.gradle",
            format!(
                "plugins {{ id 'java-library'; id 'java-test-fixtures'; id 'maven-publish' }}
                group = 'org.acme'; version = '1'
                repositories {{ maven {{ url = '{url}' }} }}
                dependencies {{ testFixturesApi testFixtures('org.acme:ours:1') }}
                publishing {{
                    repositories {{ maven {{ url = '{url}' }} }}
                    publications {{ all(MavenPublication) {{ from components.java }} }}
                }}
                for (name in ['testFixturesCompileClasspath', 'testFixturesRuntimeClasspath'])
                    println configurations[name]*.name.findAll {{ it ==~ /(ours|shown|hidden).*/ }}.sort()"
            ),
        );
    let printed = run_peer(
        "gradle",
        theirs.dir(),
        "--offline --no-daemon -q -g home publish",
    );
    assert!(
        printed.contains(
            "[ours-1-test-fixtures.jar, ours-1.jar, shown-1.jar]\n\
             [hidden-1.jar, ours-1-test-fixtures.jar, ours-1.jar, shown-1.jar]"
        ),
        "{printed}"
    );

    let user = ours.sibling("user");
    user.write(
        "tenon.toml",
        format!(
            "plugins.java = '*'\nrepositories.urls = ['{url}']\n\
             dependencies.test-implementation = [{{ module = 'org.acme:theirs:1', test-fixtures = true }}]"
        ),
    )
    .write("src/test/java/User.java", "class User { Ours ours = new Theirs(); }")
    .succeeds("compileTestJava");
    assert_eq!(
        names(&user, "test-runtime-files"),
        "theirs-1-test-fixtures theirs-1 ours-1-test-fixtures ours-1 shown-1 hidden-1"
    );
    (user.succeeds("dependencies --class-path test-compile"))
        .assert_output("org.acme:theirs:1 (test-fixtures)\n     +--- org.acme:theirs:1");
}
