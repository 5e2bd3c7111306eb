//! Which library answers a request, and what a user is told when none does.

use tenon_testkit::{TestProject, plugin_library};

use super::support::*;

#[test]
fn a_library_is_found_under_any_name_and_only_when_asked_for() {
    let project = TestProject::with("[tasks.nothing]");
    project.write("plugins/my plugin", library(PROBES));
    project.write("plugins/README.md", "Our plugins");
    watching_loads(&project, "nothing").succeeds();
    assert!(!project.exists("loaded"));

    require(&project, "test.greeter", "'^1.1'");
    let run = watching_loads(&project, "greet").succeeds();
    run.assert_task_output(":greet", FROM_PROBES)
        .assert_no_output("README");
    assert!(project.exists("loaded"));
}

#[test]
fn the_first_place_with_a_match_wins_and_there_the_highest_version() {
    let project = applying("test.greeter", "'*'");
    project.write("given/a.so", patched(RIVAL, "the rival", "the given"));
    project.write(
        project.home().join("plugins/a.so"),
        patched(RIVAL, "the rival", "your home"),
    );
    let greets = |args, text| {
        project.succeeds(args).assert_task_output(":greet", text);
    };
    greets("greet --plugin-dir given", FROM_PROBES);

    require(&project, "test.greeter", "'2'");
    greets("greet --plugin-dir given", "hello from the given");
    greets("greet", "hello from your home");

    require(&project, "test.greeter", "'*'");
    project.write("plugins/rival.so", library(RIVAL));
    greets("greet", FROM_RIVAL);
    require(&project, "test.greeter", "'<2'");
    greets("greet", FROM_PROBES);
}

#[test]
fn projects_of_one_build_use_different_versions() {
    let project = applying("test.greeter", "'1'");
    project.install_plugin(RIVAL);
    project.append("tenon.toml", "[workspace]\nmembers = ['new']");
    project.write("new/tenon.toml", "[plugins]\ntest.greeter = '2'");
    let run = project.succeeds("greet");
    run.assert_task_output(":greet", FROM_PROBES);
    run.assert_task_output(":new:greet", FROM_RIVAL);
}

#[test]
fn a_plugin_applies_the_one_in_its_own_library() {
    let project = TestProject::new();
    project
        .write("vendor/probes.so", library(PROBES))
        .install_plugin(RIVAL);
    require(&project, "test.host", "{ path = 'vendor/probes.so' }");
    project
        .succeeds("greet")
        .assert_task_output(":greet", FROM_PROBES);
}

#[test]
fn a_sidecar_describes_a_library_beside_it() {
    let project = TestProject::new();
    require(&project, "org.acme.hello", "'^7'");
    project.write(
        "plugins/lib/bare.so",
        patched(PROBES, ".tenon_plugins", ".tenon_nothing"),
    );
    let sidecar = "plugins/META-INF/tenon-plugins/org.acme.hello.properties";
    let text = "\u{feff}# Saved on Windows\r\nid = org.acme.hello\r\nversion = 7.1.0\r\napi = 1\r\n\
                library = lib/bare.so\r\nimplementation = tenon_plugin_test__greeter\r\nmood = good";
    project.write(sidecar, text);
    project
        .succeeds("greet")
        .assert_task_output(":greet", FROM_PROBES);

    for (old, new, says) in [
        (
            "tenon_plugin_test__greeter",
            "nowhere",
            "does not export `nowhere`",
        ),
        (
            "tenon_plugin_test__greeter",
            "malloc",
            "does not have Tenon's plugin interface",
        ),
        ("lib/bare.so", "gone.so", "gone.so: there is no such file"),
        ("7.1.0", "seven", "`version=seven`"),
    ] {
        project.write(sidecar, text.replace(old, new));
        project.rejects("greet").assert_stderr(says);
    }
}

#[test]
fn an_unknown_id_lists_the_places_and_a_near_match() {
    let project = applying("test.greter", "'*'");
    let run = project.rejects("greet --plugin-dir given");
    run.assert_stderr("unknown plugin `test.greter`")
        .assert_stderr("tenon.toml:2:1")
        .assert_stderr("did you mean `test.greeter`?")
        .assert_stderr("plugins")
        .assert_stderr("given")
        .assert_stderr("tenon-home/plugins")
        .assert_stderr("`base`")
        .assert_tasks("");

    require(&project, "../greeter", "'*'");
    project.rejects("greet").assert_stderr("is not a plugin ID");
}

#[test]
fn a_version_mismatch_gives_what_was_asked_and_found() {
    let project = applying("test.greeter", "'^1.3'");
    let run = watching_loads(&project, "greet").rejects();
    run.assert_stderr("matches `^1.3`")
        .assert_stderr("found 1.2.0 in");
    require(
        &project,
        "test.greeter",
        "{ path = 'plugins/probes.so', version = '2' }",
    );
    watching_loads(&project, "greet")
        .rejects()
        .assert_stderr("found 1.2.0 in");
    assert!(!project.exists("loaded"));
}

#[test]
fn one_version_in_two_different_libraries_is_refused() {
    let project = applying("test.greeter", "'*'");
    project.write("plugins/again.so", library(PROBES));
    project.succeeds("greet");
    project.write(
        "plugins/again.so",
        patched(PROBES, "the probes", "the others"),
    );
    project
        .rejects("greet")
        .assert_stderr("again.so")
        .assert_stderr("probes.so");
}

#[test]
fn a_bad_library_is_named_and_never_loaded() {
    let whole = library(PROBES);
    let mut foreign = whole.clone();
    // ELF's number for the machine; 22 is IBM's S/390.
    foreign[18..20].copy_from_slice(&22_u16.to_le_bytes());
    let project = applying("test.greeter", "'*'");
    for (bytes, says) in [
        (whole[..whole.len() / 2].to_vec(), "truncated"),
        (whole[..whole.len() - 1].to_vec(), "truncated"),
        (Vec::new(), "not a library"),
        (
            b"version https://git-lfs.github.com/spec/v1\n".to_vec(),
            "not a library",
        ),
        (foreign, "another platform"),
        (
            patched(PROBES, ".tenon_plugins", ".tenon_nothing"),
            "no plugin descriptor",
        ),
    ] {
        project.write("plugins/probes.so", bytes);
        let run = watching_loads(&project, "greet").rejects();
        run.assert_stderr("probes.so").assert_stderr(says);
    }
    assert!(!project.exists("loaded"));

    // It does not stand in the way of a build that does not need it.
    project.install_plugin(RIVAL);
    let run = project.succeeds("greet");
    run.assert_task_output(":greet", FROM_RIVAL)
        .assert_output("probes.so");
}

#[test]
fn a_pinned_library_must_have_its_checksum() {
    let sum = std::process::Command::new("sha256sum")
        .arg(plugin_library(RIVAL))
        .output();
    let pin = format!(
        "sha256:{}",
        String::from_utf8_lossy(&sum.unwrap().stdout[..64])
    );
    let project = TestProject::new();
    require(
        &project,
        "test.greeter",
        &format!("{{ checksum = '{pin}' }}"),
    );
    project.write("plugins/a.so", library(RIVAL));
    project.succeeds("greet");

    project.write("plugins/a.so", library(PROBES));
    let run = watching_loads(&project, "greet").rejects();
    run.assert_stderr("pinned checksum").assert_stderr(&pin);
    assert!(!project.exists("loaded"));

    require(&project, "test.greeter", "{ checksum = 'md5:00' }");
    project.rejects("greet").assert_stderr("is not a checksum");
}
