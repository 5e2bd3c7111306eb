//! `tenon wrapper`, and the script that it writes. The release here is a script that reports how it was
//! run; `.ci/checks/install.sh` tries a real one.

use std::process::{Command, Output, Stdio};

use tenon_testkit::TestProject;

use crate::incremental::write_program;
use crate::maven::remote::direct;
use crate::maven::server::Server;

const SETTINGS: &str = "tenon-wrapper.properties";

fn tenonw(project: &TestProject, args: &[&str]) -> Command {
    let mut command = Command::new("sh");
    command
        .arg(project.path("tenonw"))
        .args(args)
        .current_dir(project.path(".."));
    command
        .env("TENON_HOME", project.home())
        .env("no_proxy", "*")
        .env("url", "mine");
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[track_caller]
fn assert_refused(project: &TestProject, complaint: &str) {
    let output = tenonw(project, &[]).output().unwrap();
    assert_eq!(
        (output.status.code(), output.stdout.len()),
        (Some(2), 0),
        "{output:?}"
    );
    assert!(
        String::from_utf8_lossy(&output.stderr).contains(complaint),
        "{output:?}"
    );
}

#[test]
#[ignore = "needs curl and flock"]
fn the_script_fetches_its_release_once_verifies_it_and_passes_everything_on() {
    let project = TestProject::named("a $project's folder");
    project.write("tenon.toml", "[workspace]\nrequires = '7'");
    write_program(
        &project,
        "../tenon-7/bin/tenon",
        "printf '[%s]' \"$@\" \"$url\"; exit 7",
    );
    let platform = format!("{}-unknown-linux-gnu", std::env::consts::ARCH);
    let archive = format!("../releases/7.0.0/tenon-{platform}.tar.gz");
    let sum = "ab".repeat(32);
    project.write(
        "../releases/7.0.0/tenon-aarch64-apple-darwin.tar.gz.sha256",
        &sum,
    );
    let mut tar = Command::new("tar");
    let packed = tar
        .args(["-czf", &archive, "-C", "..", "tenon-7"])
        .current_dir(project.dir());
    assert!(packed.status().unwrap().success());
    let server = Server::start(&project.path("../releases"), |_| None);

    let write = format!(
        "wrapper --url {}/{{version}}/tenon-{{platform}}.tar.gz",
        server.url
    );
    direct(&project, &write)
        .rejects()
        .assert_stderr("no release archive at");
    assert!(!project.exists("tenonw"));
    direct(&project, &format!("{write} --tenon-version 7.0.0")).succeeds();
    let settings = project.read(SETTINGS);
    assert!(
        settings.contains(&format!("sha256.aarch64-apple-darwin={sum}\n")),
        "{settings}"
    );
    direct(&project, "wrapper --tenon-version=7.0.0").succeeds();
    assert_eq!(project.read(SETTINGS), settings);
    assert!(project.read("tenonw.bat").starts_with("@echo off\r\n"));

    let good = project.read_bytes(&archive);
    project.write(&archive, [&good[..], b"\0"].concat());
    assert_refused(&project, "has the checksum");
    project
        .write(&archive, good)
        .write(SETTINGS, settings.replace(&platform, "other"));
    assert_refused(&project, "only for: aarch64-apple-darwin other");

    project.write(SETTINGS, settings.replace('\n', "\r\n"));
    server.take_log();
    let args = ["two words", "", "*", "$HOME", "'\"", "-x\n"];
    let both = [(); 2].map(|()| tenonw(&project, &args).spawn().unwrap());
    let outputs = both.map(|child| child.wait_with_output().unwrap());
    let later = tenonw(&project, &args).output().unwrap();
    assert!(later.stderr.is_empty(), "{later:?}");
    for Output { status, stdout, .. } in outputs.into_iter().chain([later]) {
        assert_eq!(
            String::from_utf8(stdout).unwrap(),
            "[two words][][*][$HOME]['\"][-x\n][mine]"
        );
        assert_eq!(status.code(), Some(7));
    }
    assert_eq!(server.take_log().len(), 1);
    assert!(
        !(project.files(project.home().join("releases")).iter())
            .any(|it| it.contains("unfinished"))
    );
}

#[test]
fn a_task_named_wrapper_keeps_its_name() {
    let project = TestProject::with("[tasks.wrapper]\ncommand = ['echo', 'my own']");
    project
        .succeeds("wrapper")
        .assert_task_output(":wrapper", "my own");
    project
        .succeeds("wrapper --help")
        .assert_stdout("--tenon-version");
    project
        .rejects("tenon/wrapper")
        .assert_stderr("pass `--url`");
    (project.rejects("tenon/wrapper --url https://acme.example/{os}"))
        .assert_stderr("cannot hold '{'");
    let checksum = format!("--checksum x86_64-apple-darwin={}", "0".repeat(64));
    project.succeeds(&*format!(
        "--offline tenon/wrapper --url https://acme.example/{{platform}} {checksum}"
    ));
    assert!(
        project
            .read(SETTINGS)
            .contains("sha256.x86_64-apple-darwin=000")
    );
}
