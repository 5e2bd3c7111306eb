//! Class paths that a project file declares, and the places of projects on any class path.

use super::{consumer, libraries};

/// A project that makes its jars without a compiler.
fn member(name: &str, dependencies: &str) -> String {
    let jar = |artifact: &str, file: &str| {
        format!(
            "[artifacts.{artifact}]\nfile-name = '{file}.jar'
            [tasks.{artifact}]\ncommand = ['touch', '${{output}}']\ncreates = '{artifact}'\n"
        )
    };
    format!(
        "plugins.maven = '*'\n[dependencies]\n{dependencies}\n{}{}",
        jar("jar", name),
        jar("tests-jar", &format!("{name}-tests"))
    )
}

#[test]
fn a_class_path_has_defaults_until_the_project_names_its_own() {
    let project = consumer(
        "tool:1 base:1\ntool:2 base:1\nbase:1\nbase:2\napp:1",
        "implementation = ['g:app:1']
        [class-paths.tool]\ndefaults = ['g:tool:1']
        [class-paths.both]\nextends = ['tool', 'implementation']",
    );
    assert_eq!(libraries(&project, "tool-libraries"), "tool-1 base-1");
    assert_eq!(libraries(&project, "both-libraries"), "app-1 tool-1 base-1");
    assert_eq!(libraries(&project, "runtime-libraries"), "app-1");

    project.edit(
        "tenon.toml",
        "implementation = [",
        "tool = [{ constraint = 'g:base:2' }]\nimplementation = [",
    );
    assert_eq!(libraries(&project, "tool-libraries"), "tool-1 base-2");
    project.edit("tenon.toml", "{ constraint = 'g:base:2' }", "'g:tool:2'");
    assert_eq!(libraries(&project, "tool-libraries"), "tool-2 base-1");

    (project.succeeds("dependencies --class-path tool")).assert_stdout("tool\n\\--- g:tool:2\n");
    project.succeeds("lockDependencies");
    assert!(
        project
            .read("tenon.lock")
            .contains(r#"class-paths = ["both", "tool"]"#)
    );
    project.edit("tenon.toml", "g:tool:2", "g:tool:1");
    (project.fails("artifact tool-libraries")).assert_stderr("g:tool is locked at 2");
    project
        .succeeds("help maven")
        .assert_stdout("[class-paths.NAME]");
}

#[test]
fn mistakes_in_a_class_path_are_located() {
    for (block, expected) in [
        (
            "[class-paths.a]\nextends = ['b']\n[class-paths.b]\nextends = ['a']",
            "a > b > a",
        ),
        ("[class-paths.a]\nusage = 'link'", "link"),
        ("[class-paths.a]\ndefault = []", "`defaults`"),
        ("[class-paths.a]\ndefaults = [':']", "a default is a module"),
    ] {
        (consumer("", block).rejects("dependencies"))
            .assert_stderr(expected)
            .assert_stderr("tenon.toml:");
    }
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn a_class_path_holds_this_platforms_program_and_the_lock_keeps_other_platforms() {
    let project = consumer(
        "protoc:1",
        "protoc = ['g:protoc:1:{platform}@exe']\n[class-paths.protoc]",
    );
    project.write("repo/g/protoc/1/protoc-1-linux-x86_64.exe", "program");
    assert_eq!(
        libraries(&project, "protoc-libraries"),
        "protoc-1-linux-x86_64.exe"
    );

    project.succeeds("lockDependencies");
    project.edit("tenon.lock", "linux-x86_64", "osx-aarch_64");
    (project.fails("artifact protoc-libraries")).assert_stderr("has no locked checksum");
    project.succeeds("lockDependencies");
    let lock = project.read("tenon.lock");
    assert!(
        lock.contains("linux-x86_64.exe") && lock.contains("osx-aarch_64.exe"),
        "{lock}"
    );
}

#[test]
fn projects_stand_among_the_libraries_with_the_jar_that_is_asked_for() {
    let project = consumer(
        "first:1\nlast:1\nbelow:1\nextra:1",
        "runtime-only = ['g:first:1', ':a', 'g:last:1']\ntool = [{ project = ':a', classifier = 'tests' }]
        [class-paths.tool]\n[workspace]\nmembers = ['a', 'b']",
    );
    let optional = "{ project = ':b', optional = true }, { module = 'g:extra:1', optional = true }";
    project
        .write(
            "a/tenon.toml",
            member("a", &format!("api = ['g:below:1', {optional}]")),
        )
        .write("b/tenon.toml", member("b", ""));
    assert_eq!(
        libraries(&project, "runtime-files"),
        "first-1 a last-1 below-1"
    );
    assert_eq!(
        libraries(&project, "runtime-libraries"),
        "first-1 last-1 below-1"
    );
    assert_eq!(libraries(&project, "tool-libraries"), "a-tests below-1");
    assert_eq!(
        libraries(&project, "-p a runtime-files"),
        "below-1 b extra-1"
    );

    project.edit(
        "tenon.toml",
        "[class-paths.tool]",
        "[class-paths.tool]\nextends = ['runtme']",
    );
    (project.succeeds("artifact tool-libraries")).assert_stderr("did you mean `runtime`?");
    project.edit("tenon.toml", "'tests'", "'fixtures'");
    (project.rejects("artifact tool-libraries")).assert_stderr("no artifact `fixtures-jar`");
}

#[test]
fn a_default_entry_gives_way_to_a_version_that_the_project_names() {
    let project = consumer(
        "a:1\na:2",
        "api = [{ module = 'g:a:2', default = true }]\nruntime-only = ['g:a']\n\
         test-implementation = ['libs.a']",
    );
    project.write("gradle/libs.versions.toml", "[libraries]\na = 'g:a:1'");
    assert_eq!(libraries(&project, "runtime-libraries"), "a-2");
    assert_eq!(libraries(&project, "test-runtime-libraries"), "a-1");
}
