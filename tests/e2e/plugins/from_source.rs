//! Plugins that Tenon builds once for each user: from git, and from published sources.

use std::process::Command;

use tenon_testkit::{Run, TestProject};

use super::support::*;

const LOCK: &str = "tenon-plugins.lock";

fn git(project: &TestProject, words: &str) -> String {
    let mut command = Command::new("git");
    command.args(["-c", "user.name=Test", "-c", "user.email=test@example.com"]);
    let output = command
        .args(words.split(' '))
        .current_dir(project.path("../origin"));
    let output = output.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

/// Runs a build with neither cargo nor git.
fn without_tools(project: &TestProject) -> Run {
    let run = project.tenon("speak").env("PATH", "/nonexistent");
    run.env_remove("CARGO").run()
}

#[test]
fn a_tag_is_locked_to_its_commit_until_the_lock_is_updated() {
    let project = TestProject::new();
    write_crate(&project, "../origin/logic", "tagged", "first");
    for words in ["init -q", "add .", "commit -qm One", "tag v1"] {
        git(&project, words);
    }
    require(&project, "test.tagged", "{ git = '../origin' }");
    project
        .rejects("speak")
        .assert_stderr("either `tag` or `rev`");
    require(&project, "test.tagged", "{ git = '../origin', tag = 'v2' }");
    project.rejects("speak").assert_stderr("refs/tags/v2");
    require(
        &project,
        "test.tagged",
        "{ git = '../origin', tag = 'v1', subdir = 'logic' }",
    );
    let speak = || with_cargo(&project, "speak").succeeds();
    speak()
        .assert_stdout("first")
        .assert_output("Compiling scratch-tagged");
    assert!(
        project
            .read(LOCK)
            .contains(&git(&project, "rev-parse HEAD"))
    );
    without_tools(&project)
        .assert_status(0)
        .assert_stdout("first");

    project.write("../origin/logic/src/word.txt", "second");
    git(&project, "commit -qam Two");
    git(&project, "tag -f v1");
    project.remove(project.home().join("fetched-plugins"));
    speak().assert_stdout("first");
    (with_cargo(&project, "plugin update").succeeds()).assert_stdout("Updated test.tagged");
    without_tools(&project).assert_stdout("second");
}

#[test]
fn published_sources_are_built_where_no_library_fits() {
    let project = TestProject::with(
        "[workspace]\nplugin-repositories = 'repo'\n[plugins]\n'test.shipped' = '0.3'",
    );
    // A member of a cargo workspace, which needs one other member and not the third.
    write_crate(&project, "logic/plugin", "shipped", "from the sources");
    write_lock(&project, "logic");
    let package = |name: &str| format!("[package]\nname = '{name}'\nedition = '2024'");
    project
        .remove("logic/plugin/Cargo.lock")
        .write(
            "logic/Cargo.toml",
            "[workspace]\nresolver = '3'\nmembers = ['plugin', 'used', 'private']",
        )
        .append(
            "logic/plugin/Cargo.toml",
            "shipped-used = { path = '../used' }",
        )
        .write("logic/plugin/.env", "PASSWORD=1");
    for name in ["used", "private"] {
        project.write(
            format!("logic/{name}/Cargo.toml"),
            package(&format!("shipped-{name}")),
        );
        project.write(format!("logic/{name}/src/lib.rs"), "");
    }
    let elsewhere = format!("{}-unknown-linux-musl", std::env::consts::ARCH);
    let publish = format!(
        "plugin publish logic/plugin --url repo --cargo-profile dev --platform {elsewhere}"
    );
    (with_cargo(&project, &*publish).succeeds()).assert_output("names the absolute path");
    project.remove("logic");

    let files = project.files("repo");
    let named = |end: &str| {
        format!(
            "repo/{}",
            files.iter().find(|it| it.ends_with(end)).unwrap()
        )
    };
    assert!(memchr::memmem::find(&project.read_bytes(named(".so")), b".symtab").is_none());
    let listing = Command::new("tar")
        .arg("-tzf")
        .arg(project.path(named(".tar.gz")))
        .output();
    let listing = String::from_utf8(listing.unwrap().stdout).unwrap();
    assert!(listing.contains("used/src/lib.rs"), "{listing}");
    assert!(
        !listing.contains("private") && !listing.contains(".env"),
        "{listing}"
    );

    (without_tools(&project)
        .assert_status(2)
        .assert_stderr("cargo was not found"))
    .assert_stderr(&elsewhere);
    with_cargo(&project, "speak")
        .succeeds()
        .assert_stdout("from the sources");
    assert!(project.read(LOCK).contains("crate = \"sha256:"));
    without_tools(project.remove("repo")).assert_status(0);
}

/// These crates hold a descriptor and no more, so that they compile at once. Its version is refused
/// before any code would run, and tells which sources were compiled.
#[test]
fn crates_that_look_alike_share_the_users_target_folder_and_are_not_confused() {
    let project = TestProject::new();
    for (dir, version) in [("one", "1.0.0"), ("two", "2.0.0"), ("twin", "2.0.0")] {
        let text = format!("id=test.alike\\nversion={version}\\napi=*\\nimplementation=x\\0");
        let manifest = "[package]\nname = 'alike'\nedition = '2024'\n[lib]\ncrate-type = ['cdylib']\n\
                        [dependencies]\nsdk = { path = 'sdk' }\n[workspace]\nexclude = ['sdk']";
        let source = "#[used]\n#[unsafe(link_section = \".tenon_plugins\")]\nstatic TEXT: [u8; 51] = sdk::TEXT;";
        project
            .write(format!("{dir}/Cargo.toml"), manifest)
            .write(format!("{dir}/src/lib.rs"), source)
            .write(
                format!("{dir}/sdk/Cargo.toml"),
                "[package]\nname = 'sdk'\nedition = '2024'",
            )
            .write(
                format!("{dir}/sdk/src/lib.rs"),
                format!("pub const TEXT: [u8; 51] = *b\"{text}\";"),
            );
    }
    let build = |options: &str| {
        require(
            &project,
            "test.alike",
            &format!("{{ version = '9', {options} }}"),
        );
        project
            .tenon("build")
            .env_remove("CARGO_TARGET_DIR")
            .rejects()
    };
    build("path = 'one'").assert_stderr("found 1.0.0");
    build("path = 'two'")
        .assert_stderr("found 2.0.0")
        .assert_output("Compiling sdk");
    build("path = 'twin'")
        .assert_output("Compiling alike")
        .assert_no_output("Compiling sdk");
    let shared = project.home().join("plugin-builds");
    assert!(
        shared.join("debug").is_dir()
            && !shared.join("release").exists()
            && !project.exists("one/target")
    );
    build("path = 'one', profile = 'release'").assert_stderr("found 1.0.0");
    assert!(shared.join("release").is_dir());
}
