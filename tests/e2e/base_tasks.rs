//! The base plugin's task types and lifecycle tasks.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::process::Command;
use std::time::SystemTime;

use tenon_testkit::TestProject;

fn mode(project: &TestProject, path: &str) -> u32 {
    fs::metadata(project.path(path)).unwrap().mode() & 0o777
}

fn set_mode(project: &TestProject, path: &str, mode: u32) {
    fs::set_permissions(project.path(path), fs::Permissions::from_mode(mode)).unwrap();
}

/// A project whose task `t` has these keys.
fn task(keys: &str) -> TestProject {
    TestProject::with(&format!(
        "[properties]\nwho = 'a b; $(x)'\n[tasks.t]\n{keys}\n"
    ))
}

#[test]
fn a_command_gets_its_arguments_as_they_are() {
    let project = task(r#"command = ["printf", "<%s>", "${properties.who}", "*"]"#);
    project
        .succeeds(["t", "--args", "one 'two words'"])
        .assert_task_output(":t", "<a b; $(x)><*><one><two words>");
}

#[test]
fn a_script_gets_values_through_its_environment_and_arguments() {
    let project = task(
        r#"script = 'printf "<%s>" "${WHO}" "${PWD##*/}" "$@"'
        env = { WHO = "${properties.who}" }
        dir = "sub"
        args = ["x y"]"#,
    );
    project.fails("t").assert_stderr("not a folder");
    project.write("sub/file", "");
    project
        .succeeds("t")
        .assert_task_output(":t", "<a b; $(x)><sub><x y>");
}

#[test]
fn exec_needs_exactly_one_of_command_and_script() {
    task("command = ['true']\nscript = 'true'")
        .rejects("t")
        .assert_stderr("tenon.toml:")
        .assert_stderr("`script`");
    task("type = 'exec'")
        .rejects("t")
        .assert_stderr("`command`");
    task("command = []")
        .rejects("t")
        .assert_stderr("`command` is empty");
    TestProject::with("[tasks.clean]\nscript = 'true'")
        .rejects("clean")
        .assert_stderr("in a task of its own");
    task("script = 'true'\ninputs = ['tpyo', '*.none']")
        .succeeds("t")
        .assert_output("`tpyo` does not exist")
        .assert_no_output("none");
    task("script = 'exit 3'")
        .fails("t")
        .assert_stderr("status 3");
}

#[test]
fn exec_tracks_its_inputs_and_its_shell_and_is_cached_on_request() {
    let project = task(
        "script = 'cp in build/out'\nshell = './shell'\ninputs = ['in']\noutputs = ['build/out']",
    );
    project
        .write("in", "1")
        .write("shell", "#!/bin/sh\nexec sh \"$@\"\n");
    set_mode(&project, "shell", 0o755);
    project.succeeds("t").assert_executed(":t");
    project.succeeds("t").assert_up_to_date(":t");
    project
        .append("shell", "# another version\n")
        .succeeds("t")
        .assert_executed(":t");
    project.write("in", "2").succeeds("t").assert_executed(":t");
    project.succeeds("clean t").assert_executed(":t");

    project
        .append("tenon.toml", "cache = true")
        .succeeds("clean t");
    project.succeeds("clean t").assert_from_cache(":t");
    assert_eq!(project.read("build/out"), "2");
}

#[test]
fn only_an_interactive_task_reads_the_users_input() {
    let project = task("command = ['tr', 'a-z', 'A-Z']");
    project
        .tenon("t")
        .stdin("typed\n")
        .succeeds()
        .assert_no_output("TYPED")
        .assert_no_output("typed");
    project.append("tenon.toml", "interactive = true");
    project
        .tenon("t")
        .stdin("typed\n")
        .succeeds()
        .assert_stdout("TYPED")
        .assert_task_output(":t", "TYPED")
        .assert_no_output("typed");

    let run = project.edit("tenon.toml", "'tr'", "'false'").fails("t");
    run.assert_tasks(":t").assert_stderr("task `:t` failed");
}

#[test]
fn copy_filters_renames_expands_and_keeps_modes() {
    let project = task(
        r#"type = "copy"
        from = ["assets", "NOTICE"]
        into = "build/stage"
        include = ["**/*.in", "bin/", "NOTICE"]
        exclude = ["drafts"]
        rename = { "*.in" = "*", NOTICE = "doc/NOTICE.txt" }
        expand = { who = "${properties.who}" }"#,
    );
    project
        .write("assets/etc/app.conf.in", "user=${who} $${kept}")
        .write("assets/bin/start", "#!/bin/sh")
        .write("assets/drafts/old.in", "")
        .write("assets/notes.md", "")
        .write("NOTICE", b"\0${binary}");
    set_mode(&project, "assets/bin/start", 0o750);
    project.succeeds("t");
    assert_eq!(
        project.files("build/stage"),
        ["bin/start", "doc/NOTICE.txt", "etc/app.conf"]
    );
    assert_eq!(
        project.read("build/stage/etc/app.conf"),
        "user=a b; $(x) ${kept}"
    );
    assert_eq!(project.read("build/stage/doc/NOTICE.txt"), "\0${binary}");
    assert_eq!(mode(&project, "build/stage/bin/start"), 0o750);

    project
        .write("assets/notes.md", "not included")
        .write("assets/drafts/new.in", "excluded");
    project.succeeds("t").assert_up_to_date(":t");
    project.succeeds("t -Pwho=me").assert_executed(":t");
    assert_eq!(project.read("build/stage/etc/app.conf"), "user=me ${kept}");
    project.append("assets/etc/app.conf.in", "\n${typo}");
    project
        .fails("t")
        .assert_stderr("app.conf.in:2: `${typo}` has no value");
}

#[test]
fn a_bad_filter_is_refused_before_anything_runs() {
    let project = task(
        "type = 'copy'\nfrom = ['a']\ninto = 'build/a'\nexclude = ['a[b']\ndepends-on = ['first']
        [tasks.first]\nscript = 'touch ran'",
    );
    project
        .rejects("t")
        .assert_stderr("`a[b` is not a valid glob")
        .assert_stderr("tenon.toml:7:");
    assert!(!project.exists("ran"));
}

#[test]
fn a_filtered_copy_waits_for_the_tasks_that_make_its_sources() {
    let project = task(
        "type = 'copy'\nfrom = ['build/one.txt', 'build/many']\ninto = 'build/out'\ninclude = ['*.txt']
        [tasks.one]\ntype = 'write'\ntext = ''\nto = 'build/one.txt'
        [tasks.many]\nscript = 'touch build/many/a.txt build/many/a.log'\noutputs = ['build/many/']",
    );
    project.succeeds("t");
    assert_eq!(project.files("build/out"), ["a.txt", "one.txt"]);
}

#[test]
fn copy_touches_only_what_changed() {
    let project = task("type = 'copy'\nfrom = ['a', 'b']\ninto = 'build/out'");
    for file in ["a/same", "a/edited", "a/deep/er/gone", "a/moved", "b/swap"] {
        project.write(file, file);
    }
    set_mode(&project, "a/edited", 0o444);
    project.succeeds("t");
    let written = || {
        fs::metadata(project.path("build/out/same"))
            .unwrap()
            .modified()
            .unwrap()
    };
    let first = written();

    project
        .remove("a/edited")
        .write("a/edited", "new")
        .remove("a/deep");
    project
        .remove("b/swap")
        .write("b/swap/inner", "")
        .succeeds("t");
    assert_eq!(
        project.files("build/out"),
        ["edited", "moved", "same", "swap/inner"]
    );
    assert_eq!(project.read("build/out/edited"), "new");
    assert!(!project.exists("build/out/deep"));
    assert_eq!(written(), first);

    fs::create_dir(project.path("a/empty")).unwrap();
    project
        .remove("a/moved")
        .write("b/moved", "from b")
        .succeeds("t");
    assert_eq!(project.read("build/out/moved"), "from b");
    assert!(project.exists("build/out/empty"));

    project
        .remove("a")
        .remove("b")
        .succeeds("t")
        .assert_no_source(":t");
    assert!(!project.exists("build/out/same"));
}

#[test]
fn copy_spares_other_files_and_sync_removes_them() {
    let project = task("type = 'copy'\nfrom = ['site']\ninto = 'public'");
    project
        .write("site/index", "")
        .write("site/old/page", "")
        .write("public/mine", "");
    project.succeeds("t");
    project
        .write("public/old/later", "")
        .remove("site/old")
        .succeeds("t");
    project.succeeds("t --rerun-tasks");
    assert_eq!(project.files("public"), ["index", "mine", "old/later"]);

    project.edit("tenon.toml", "'copy'", "'sync'").succeeds("t");
    assert_eq!(project.files("public"), ["index"]);
    project
        .write("public/stray", "")
        .succeeds("t")
        .assert_executed(":t");
    assert_eq!(project.files("public"), ["index"]);
}

#[test]
fn a_copy_into_the_project_itself_always_runs_and_removes_nothing() {
    let project = task("type = 'copy'\nfrom = ['hooks']\ninto = '.'\ncache = true");
    project.write("hooks/a", "1").write("hooks/b", "2");
    project.succeeds("t");
    project.write("a", "edited").remove("hooks/b");
    project.succeeds("t").assert_executed(":t");
    assert_eq!(project.read("a") + &project.read("b"), "12");

    project.remove("hooks").succeeds("t").assert_no_source(":t");
    assert!(project.exists("a") && project.exists("tenon.toml"));
}

#[test]
fn copy_and_sync_refuse_to_lose_a_file() {
    let project = task("type = 'copy'\nfrom = ['a', 'b']\ninto = 'build/out'");
    project.write("a/x", "1").write("b/x", "2");
    project
        .fails("t")
        .assert_stderr("a/x and ")
        .assert_stderr("b/x both need the place `x`");
    project
        .remove("b/x")
        .write("b/x/y", "")
        .fails("t")
        .assert_stderr("both need the place `x`");

    for (keys, complaint) in [
        (
            "type = 'copy'\nfrom = ['a/x']\ninto = 'a'",
            "would be overwritten",
        ),
        (
            "type = 'copy'\nfrom = ['a']\ninto = 'out'\nrename = { x = '../a/x' }",
            "not a file inside",
        ),
        (
            "type = 'sync'\nfrom = ['a/x']\ninto = 'a'",
            "would be deleted",
        ),
        (
            "type = 'sync'\nfrom = ['a']\ninto = '.'",
            "holds the project itself",
        ),
    ] {
        let project = task(keys);
        project
            .write("a/x", "kept")
            .run("t")
            .assert_stderr(complaint);
        assert_eq!(project.read("a/x"), "kept");
    }
}

#[test]
fn copy_replaces_a_link_rather_than_what_it_leads_to() {
    let project = task("type = 'copy'\nfrom = ['a']\ninto = 'out'");
    project
        .write("a/x", "new")
        .write("precious", "kept")
        .write("out/other", "");
    symlink("../precious", project.path("out/x")).unwrap();
    project.succeeds("t");
    assert_eq!(project.read("out/x") + &project.read("precious"), "newkept");
}

#[test]
fn delete_takes_paths_and_globs_and_never_the_project() {
    let project = task("type = 'delete'\npaths = ['tmp', 'missing', 'logs/**/*.log']");
    project
        .write("tmp/a/b", "")
        .write("logs/x/a.log", "")
        .write("logs/keep.txt", "");
    symlink("../logs", project.path("tmp/link")).unwrap();
    project.succeeds("t").assert_executed(":t");
    assert!(!project.exists("tmp"));
    assert_eq!(project.files("logs"), ["keep.txt"]);

    project
        .edit("tenon.toml", "'tmp'", "'.'")
        .fails("t")
        .assert_stderr("refusing to delete");
    assert!(project.exists("tenon.toml"));
}

#[test]
fn a_zip_is_the_same_wherever_and_whenever_it_is_made() {
    let pack = |names: [&str; 2], plain_mode| {
        let project = task(
            "type = 'zip'\nfrom = ['dist']\nto = 'build/a.zip'\nprefix = 'app-1'\nexpand = { v = '1' }",
        );
        for name in names {
            project.write(name, "v${v}");
        }
        if plain_mode == 0o600 {
            let file = fs::File::open(project.path("dist/é.txt")).unwrap();
            file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
        }
        set_mode(&project, "dist/é.txt", plain_mode);
        set_mode(&project, "dist/bin/run", plain_mode | 0o100);
        project.succeeds("t");
        project
    };
    let first = pack(["dist/é.txt", "dist/bin/run"], 0o664);
    let second = pack(["dist/bin/run", "dist/é.txt"], 0o600);
    let bytes = first.read_bytes("build/a.zip");
    assert_eq!(bytes, second.read_bytes("build/a.zip"));

    let mut unpack = Command::new("jar");
    unpack
        .args(["-xf", "build/a.zip"])
        .env("LC_ALL", "C.UTF-8")
        .current_dir(first.dir());
    assert!(unpack.status().unwrap().success());
    assert_eq!(first.files("app-1"), ["bin/run", "é.txt"]);
    assert_eq!(first.read("app-1/bin/run"), "v1");

    set_mode(&first, "dist/bin/run", 0o644);
    first.succeeds("t").assert_executed(":t");
    assert_ne!(bytes, first.read_bytes("build/a.zip"));
}

#[test]
fn write_follows_its_text() {
    let project =
        task("type = 'write'\ntext = 'hi ${properties.who}'\nto = 'build/a/hi'\nexecutable = true");
    project.succeeds("t");
    project.succeeds("t").assert_up_to_date(":t");
    project.succeeds("t -Pwho=you").assert_executed(":t");
    assert_eq!(project.read("build/a/hi"), "hi you");
    assert_ne!(mode(&project, "build/a/hi") & 0o100, 0);
    task("type = 'write'\ntext = ''")
        .rejects("t")
        .assert_stderr("`to`");
}

#[test]
fn build_assembles_and_checks_and_clean_deletes() {
    let project = task(
        "type = 'write'\ntext = ''\nto = 'build/made'
        [tasks.assemble]\ndepends-on = ['t']
        [tasks.clean]\npaths = ['*.log']",
    );
    project.write("build/stale", "").write("a.log", "");
    project
        .succeeds("clean build")
        .assert_order(":clean :t :assemble :build")
        .assert_order(":check :build");
    assert_eq!(project.files("build"), ["made"]);
    assert!(!project.exists("a.log"));
}

#[test]
fn a_project_without_a_language_uses_another() {
    let project =
        TestProject::with("[workspace]\nmembers = ['lib']\n[dependencies]\nuses = [':lib']");
    project.write("lib/tenon.toml", "").succeeds(":build");
    project
        .edit("tenon.toml", "uses", "usse")
        .rejects(":build")
        .assert_stderr("uses");
}
