//! Publishing libraries, fetching them by ID, and the lock file.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tenon_testkit::TestProject;

use super::support::*;
use crate::maven::remote::direct;
use crate::maven::server::{Server, answer};

const LOCK: &str = "tenon-plugins.lock";

/// Publishes the rival to the folder `../repo`, as another version.
fn publish_rival(project: &TestProject, version: &str) {
    let library = patched(RIVAL, "version=2.0.0", &format!("version={version}"));
    project.write("../rival.so", library);
    project.succeeds("plugin publish ../rival.so --url ../repo");
}

/// The path of the one library of a version in `../repo`.
fn published(project: &TestProject, folder: &str) -> String {
    let files = project.files("../repo").into_iter();
    let mut libraries = files.filter(|it| it.contains(folder) && it.ends_with(".so"));
    format!("../repo/{}", libraries.next().unwrap())
}

#[test]
fn a_published_plugin_is_fetched_once_locked_and_moved_only_by_update() {
    let project = TestProject::new();
    let is_down = Arc::new(AtomicBool::new(false));
    let seen_down = Arc::clone(&is_down);
    let server = Server::start(&project.path("../repo"), move |asked| {
        let is_allowed = asked.authorization.as_deref() == Some("Bearer open-sesame");
        answer("401 No").filter(|_| !is_allowed || seen_down.load(Ordering::SeqCst))
    });
    let file = format!(
        "[workspace]\nplugin-repositories = [{{ url = '{}', token = '${{env.PASS}}' }}]\n\
         [plugins]\n'test.greeter' = '2'\n",
        server.url
    );
    project
        .write("tenon.toml", &file)
        .write("rival.so", library(RIVAL));
    let run = |args: &str| direct(&project, args).env("PASS", "open-sesame");
    let publish = format!("plugin publish rival.so --url {}", server.url);

    (run(&publish).env("TENON_PUBLISH_TOKEN", "wrong").rejects()).assert_stderr("credentials");
    run(&publish)
        .succeeds()
        .assert_stdout("Published test.greeter 2.0.0 for ");
    run(&publish).succeeds().assert_stdout("published already");
    run("greet --offline")
        .rejects()
        .assert_stderr("run without --offline");
    server.take_log();
    for command in ["plugin list", "projects", "properties"] {
        run(command).succeeds();
    }
    assert!(server.take_log().is_empty() && !project.exists(LOCK));

    (run("greet --debug").succeeds().assert_stdout(FROM_RIVAL)).assert_no_output("open-sesame");
    let lock = project.read(LOCK);
    assert!(
        lock.contains("version = \"2.0.0\"") && lock.contains(&server.url),
        "{lock}"
    );
    assert!(
        lock.contains("sha256:") && !lock.contains("open-sesame"),
        "{lock}"
    );

    publish_rival(&project, "2.1.0");
    publish_rival(&project, "3.0.0");
    is_down.store(true, Ordering::SeqCst);
    server.take_log();
    project.succeeds("greet");
    project
        .write("../other/tenon.toml", &file)
        .write("../other/tenon-plugins.lock", &lock);
    project
        .succeeds("-p ../other --offline greet")
        .assert_stdout(FROM_RIVAL);
    assert!(server.take_log().is_empty());
    run("plugin update").rejects();
    assert_eq!(project.read(LOCK), lock);

    is_down.store(false, Ordering::SeqCst);
    run("plugin update test.greter")
        .rejects()
        .assert_stderr("did you mean `test.greeter`?");
    assert_eq!(project.read(LOCK), lock);
    run("plugin update test.greeter")
        .succeeds()
        .assert_stdout("to 2.1.0");
    run("plugin update").succeeds().assert_stdout("up to date");
    assert!(!project.read(LOCK).contains("2.0.0"));
    project.edit("tenon.toml", "'2'", "'4'");
    run("greet")
        .rejects()
        .assert_stderr("found 2.0.0, 2.1.0, 3.0.0");
    project.edit("tenon.toml", "'test.greeter' = '4'", "");
    run("plugin update")
        .succeeds()
        .assert_stdout("Removed test.greeter");
}

/// A project that asks for these plugins, beside a repository to which `probes` is published.
fn consumer(plugins: &str, probes: &[u8]) -> TestProject {
    let file = format!("[workspace]\nplugin-repositories = '../repo'\n[plugins]\n{plugins}\n");
    let project = TestProject::with(&file);
    project.write("../probes.so", probes);
    project.succeeds("plugin publish ../probes.so --url ../repo");
    project
}

#[test]
fn a_library_that_does_not_match_the_lock_is_never_loaded() {
    let project = consumer("'test.greeter' = '1'", &library(PROBES));
    watching_loads(&project, "plugin update")
        .succeeds()
        .assert_stdout("Locked test.greeter at 1.2.0");
    let (lock, file) = (project.read(LOCK), published(&project, "greeter"));

    let forged = patched(PROBES, FROM_PROBES, "hello from the forger");
    project.write("../forged.so", &forged);
    (project.rejects("plugin publish ../forged.so --url ../repo"))
        .assert_stderr("with another library");
    project.write(&file, &forged);
    for ending in ["md5", "sha1", "sha256", "sha512"] {
        project.remove(format!("{file}.{ending}"));
    }
    let kept = project.home().join("fetched-plugins/libraries");
    for name in project.files(&kept) {
        project.write(kept.join(name), &forged);
    }
    (watching_loads(&project, "greet").rejects()).assert_stderr("does not have the checksum in");
    (watching_loads(&project, "plugin update").rejects()).assert_stderr("have been replaced");
    assert!(!project.exists("loaded"));
    assert_eq!(project.read(LOCK), lock);

    project.write(&file, library(PROBES));
    project.succeeds("greet").assert_stdout(FROM_PROBES);
    project.succeeds("plugin install ../forged.so");
    project
        .succeeds("greet")
        .assert_output("instead of the locked plugin");
    project.succeeds("plugin remove test.greeter");

    for (text, complaint) in [
        (
            lock.replace("version = 1\n", "version = 2\n"),
            "upgrade Tenon",
        ),
        (lock.replace("sha256:", "sha256:../"), "is not a checksum"),
        (format!("<<<<<<< ours\n{lock}"), "restore it"),
    ] {
        project
            .write(LOCK, &text)
            .rejects("greet")
            .assert_stderr(complaint);
        assert_eq!(project.read(LOCK), text);
    }
}

#[test]
fn a_plugin_brings_what_it_requires_in_a_version_that_suits_it() {
    let without_greeter = patched(PROBES, "id=test.greeter", "id=test.retired");
    let project = consumer("'test.needy' = '*'", &without_greeter);
    (project
        .rejects("need")
        .assert_stderr("unknown plugin `test.greeter`"))
    .assert_stderr("`test.needy` requires `test.greeter` >=2.1, <3");
    for version in ["2.0.0", "2.4.0", "3.0.0"] {
        publish_rival(&project, version);
    }
    project.succeeds("need greet").assert_stdout(FROM_RIVAL);
    let lock = project.read(LOCK);
    assert!(
        lock.contains("2.4.0") && !lock.contains("test.chatty"),
        "{lock}"
    );
    project.remove(LOCK).succeeds("plugin update");
    assert_eq!(project.read(LOCK), lock);

    project.append("tenon.toml", "'test.greeter' = '=2.0.0'");
    (project.rejects("need"))
        .assert_stderr("needs `test.greeter` >=2.1, <3, but the project has 2.0.0");
    project.write(
        "tenon.toml",
        "[workspace]\nplugin-repositories = '../repo'\n[plugins]\n'test.future' = '*'",
    );
    project.rejects("tasks").assert_stderr("upgrade Tenon");
}

#[test]
fn another_machine_adds_its_platform_to_a_version() {
    let project = TestProject::with(
        "[workspace]\nplugin-repositories = '../repo'\n[plugins]\n'test.greeter' = '2'",
    );
    let mut foreign = library(RIVAL);
    // The ELF header's processor: x86-64 and Arm trade places.
    foreign[18] ^= 0x3e ^ 0xb7;
    let other = if foreign[18] == 0xb7 {
        "aarch64"
    } else {
        "x86_64"
    };
    project.write("foreign.so", foreign);
    let publish = "plugin publish foreign.so --url ../repo";
    (project.rejects(&*format!("{publish} --platform {other}-apple-darwin")))
        .assert_stderr("cannot run on");
    project.succeeds(publish);
    (project.rejects("greet"))
        .assert_stderr(&format!("it has libraries for `{other}-unknown-linux-gnu`"));
    assert!(!project.exists(LOCK));

    publish_rival(&project, "2.0.0");
    project.succeeds("greet").assert_stdout(FROM_RIVAL);
    assert_eq!(
        project.read(LOCK).matches("-linux-gnu = \"sha256:").count(),
        2
    );
}
