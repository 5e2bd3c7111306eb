//! What becomes of the editors' files as the user and the build change things.

use super::{assert_has, workspace};

const PREFS: &str = "app/.settings/org.eclipse.jdt.core.prefs";

#[test]
fn the_users_settings_and_files_survive() {
    let project = workspace();
    project
        .write("lib/.classpath", "<classpath/>")
        .write(".idea/workspace.xml", "mine");
    (project.succeeds("ide"))
        .assert_output("lib/.classpath is left as it is, because Tenon did not write it");
    (project.succeeds("ide")).assert_stdout("The editors' files are up to date.");

    let own_jar = "<classpathentry kind=\"lib\" path=\"a &amp; b.jar\" />";
    project
        .edit(
            "app/.classpath",
            "</classpath>",
            &format!("<!-- mine -->{own_jar}</classpath>"),
        )
        .edit("app/.classpath", "JavaSE-11", "MyJdk")
        .edit(
            "app/.project",
            "</natures>",
            "<nature>mine</nature></natures>",
        )
        .edit(
            ".idea/misc.xml",
            "project-jdk-name=\"",
            "project-jdk-name=\"temurin-",
        )
        .edit(
            ".idea/misc.xml",
            "</project>",
            "<component name=\"Mine\"/></project>",
        )
        .edit(".idea/compiler.xml", "</project>", "")
        .append(PREFS, "# mine\nformatter.lineSplit=99\n")
        .edit("lib/tenon.toml", "g:a:1", "g:b:1")
        .edit(
            "app/tenon.toml",
            "[java]\n",
            "[java]\ncompiler-args = ['-parameters']\n",
        )
        .remove(".tenon");
    let broken = project.read(".idea/compiler.xml");
    (project.succeeds("ide"))
        .assert_output("compiler.xml is left as it is, because Tenon cannot merge it");
    assert_has(
        &project,
        "app/.classpath",
        &[own_jar, "<!-- mine -->", "MyJdk", "b-1.jar"],
    );
    let class_path = project.read("app/.classpath");
    assert!(!class_path.contains("a-1.jar") && !class_path.contains("JavaSE"));
    assert_has(
        &project,
        "app/.project",
        &["<nature>mine</nature>", "javanature"],
    );
    assert_has(&project, ".idea/misc.xml", &["temurin-", "name=\"Mine\""]);
    assert_has(
        &project,
        PREFS,
        &[
            "# mine\nformatter.lineSplit=99\n",
            "methodParameters=generate",
        ],
    );
    assert_eq!(project.files(".idea/libraries"), ["Tenon__g_b_1.xml"]);
    assert_eq!(project.read(".idea/compiler.xml"), broken);
    assert_eq!(project.read("lib/.classpath"), "<classpath/>");
    assert_eq!(project.read(".idea/workspace.xml"), "mine");

    // The model wins where it changes the very value that the user did.
    project
        .edit("tenon.toml", "release = 11", "release = 17")
        .succeeds("ide");
    assert_has(&project, "app/.classpath", &["JavaSE-17", own_jar]);
}

#[test]
fn a_build_that_changes_the_model_refreshes_the_files() {
    const CHANGE: &str = "has changed since `tenon";
    let project = workspace();
    let catalog = "gradle/libs.versions.toml";
    project
        .write(catalog, "[libraries]\nb = 'g:b:1'\n")
        .write("app/src/main/java/Main.java", "class Main {}")
        .append("app/tenon.toml", "compile-only = ['libs.b']\n")
        .edit("tenon.toml", "'lib']", "'lib', 'more/*']")
        .write("more/one/tenon.toml", "");
    project.succeeds(":app:classes");
    assert!(!project.exists(".idea"));
    project.succeeds("ide");
    project.succeeds(":app:classes");
    project.write("app/src/main/java/Main.java", "class Main { int a; }");
    for args in ["--info :app:classes", "--info :app:classes", "--info clean"] {
        project.succeeds(args).assert_no_output(CHANGE);
    }
    assert!(!project.exists("app/build"));

    project.edit(catalog, "g:b:1", "g:b:2");
    (project.succeeds("--info :app:classes"))
        .assert_output(CHANGE)
        .assert_stderr("Refreshed");
    assert_has(&project, "app/.classpath", &["b-2.jar"]);

    // So does one that fails, and one that has a new member. What was deleted stays away.
    project
        .write("app/src/main/java/Main.java", "class Main {")
        .write("more/two/tenon.toml", "")
        .remove(".idea")
        .fails(":app:classes");
    assert!(project.exists("more/two/.classpath") && !project.exists(".idea"));

    // A refresh that fails says so once, and fails no build.
    project.edit("lib/tenon.toml", "g:a:1", "g:absent:1");
    (project.succeeds(":more:one:classes")).assert_output("failed to follow it");
    (project.succeeds(":more:one:classes")).assert_no_output("failed to follow it");

    // It ends with the last of the files.
    for folder in ["app", "lib", "more/one", "more/two"] {
        project.remove(format!("{folder}/.classpath"));
    }
    project
        .edit("lib/tenon.toml", "g:absent:1", "g:a:1")
        .succeeds(":more:one:classes");
    project.edit("lib/tenon.toml", "g:a:1", "g:c:1");
    (project.succeeds("--info :more:one:classes")).assert_no_output(CHANGE);
    assert!(!project.exists("app/.classpath"));
}
