//! Finding and downloading JDKs. Each one here is a folder whose `java` is a script.

use std::process::Command;
use std::sync::{Arc, Mutex};

use tenon_testkit::TestProject;

use crate::incremental::write_program;
use crate::maven::remote::direct;
use crate::maven::server::Server;

/// A version that no machine has.
const PROJECT: &str = "[plugins]\njava = '*'\n[repositories]\nurls = []\n[java]\njdk = 99\n";

fn write_jdk(project: &TestProject, dir: &str) {
    write_program(project, format!("{dir}/bin/javac"), "");
    project.write(format!("{dir}/release"), "JAVA_VERSION=\"99.0.1\"");
}

#[test]
fn a_version_is_found_where_other_tools_install_it() {
    let project = TestProject::with(PROJECT);
    let find = || {
        let run = project
            .tenon("artifact jdk")
            .env("HOME", project.path("me"));
        run.env("SDKMAN_DIR", project.path("moved")).run()
    };
    find()
        .assert_stderr("JDK 99 is not installed")
        .assert_stderr("java.jdk.download=true");
    for dir in [
        "me/.sdkman/candidates/java/99-tem",
        "moved/candidates/java/99-tem",
        "me/.jdks/temurin-99",
        "me/.gradle/jdks/eclipse_adoptium-99-amd64-linux.2",
        "me/.gradle/jdks/eclipse_adoptium-99-amd64-linux/jdk-99.0.1+8",
        "me/Library/Java/JavaVirtualMachines/temurin-99/Contents/Home",
    ] {
        write_jdk(&project, dir);
        find().assert_status(0).assert_stdout(dir);
        project.remove(dir);
    }
}

#[test]
fn a_missing_version_is_downloaded_with_consent_and_verified() {
    let project = TestProject::with(PROJECT);
    write_jdk(&project, "site/jdk-99.0.1+8");
    let script = "tar -czf jdk.tar.gz jdk-99* && sha256sum jdk.tar.gz >jdk.txt";
    let packed = Command::new("sh")
        .args(["-c", script])
        .current_dir(project.path("site"))
        .status();
    assert!(packed.unwrap().success());
    let packages = Arc::new(Mutex::new("[]"));
    let listed = Arc::clone(&packages);
    let server = Server::start(&project.path("site"), move |asked| {
        let is_list = asked
            .path
            .starts_with("/packages?version=99&distribution=temurin&");
        let body = format!(r#"{{"result":{}}}"#, listed.lock().unwrap());
        is_list.then(|| format!("HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n{body}"))
    });
    let url = &server.url;
    let describe = |checksum: &str| {
        let package = format!(
            r#"{{"direct_download_uri":"{url}/jdk.tar.gz","checksum_type":"sha256",{checksum}}}"#
        );
        project.write("site/ids/new", format!(r#"{{"result":[{package}]}}"#));
    };
    let find = |more: &str| {
        direct(
            &project,
            &format!("artifact jdk -Pjava.jdk.disco-url={url} {more}"),
        )
        .run()
    };
    let consent = "-Pjava.jdk.download=true";

    find("").assert_stderr("JDK 99 is not installed");
    find(&format!("{consent} --offline")).assert_stderr("cannot be downloaded with --offline");
    assert!(server.take_log().is_empty());
    find(consent).assert_stderr("lists no JDK 99 of temurin");

    *packages.lock().unwrap() = r#"[{"id":"old","java_version":"99+36"},{"id":"new","java_version":"99.0.1+8"},
        {"id":"jre","java_version":"99.0.2","package_type":"jre"}]"#;
    describe(r#""checksum":"""#);
    find(consent).assert_stderr("has no SHA-256");
    describe(&format!(r#""checksum":"{}""#, "0".repeat(64)));
    find(consent).assert_stderr("its sha256 checksum is");
    let jdks = project.home().join("jdks");
    assert!(project.files(&jdks).iter().all(|it| it.ends_with(".lock")));

    describe(&format!(r#""checksum":"","checksum_uri":"{url}/jdk.txt""#));
    let run = find(consent);
    run.assert_status(0).assert_stderr("Downloading JDK 99");
    let home = std::path::Path::new(run.stdout().trim()).parent().unwrap();
    assert!(home.starts_with(&jdks), "{home:?}");
    assert!(
        Command::new(home.join("bin/javac"))
            .status()
            .unwrap()
            .success()
    );
    server.take_log();
    find("--offline")
        .assert_status(0)
        .assert_no_output("Downloading");
    assert!(server.take_log().is_empty());
}
