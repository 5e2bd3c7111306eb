//! What a project file can say without a plugin's help: optional members, variants that are off, list
//! properties as dependencies, catalog versions, and patterns for tasks.

use tenon_testkit::TestProject;

#[test]
fn a_member_may_have_a_condition_and_properties_in_its_folder() {
    let project = TestProject::with(
        r#"
        [workspace]
        members = [
            "libs/*",
            { path = ":libs:extra", only-if = "${properties.extra}" },
            { path = ":kit", dir = "${properties.kit}", only-if = ["${properties.kit}", "!${env.NO_KIT}"] },
            { path = ":local", only-if = { exists = "local/on" } },
        ]
        [subprojects.tasks.where]
        command = ["echo", "${project.dir}"]
        "#,
    );
    for dir in ["libs/core", "libs/extra", "../elsewhere", "local"] {
        project.write(format!("{dir}/tenon.toml"), "");
    }
    project.succeeds("where").assert_tasks(":libs:core:where");
    project
        .succeeds("where -Pextra=yes")
        .assert_executed(":libs:extra:where");
    project
        .write("local/on", "")
        .write("local.properties", "kit=../elsewhere");
    (project.succeeds("where").assert_executed(":local:where"))
        .assert_task_output(":kit:where", "elsewhere");
    (project.tenon("where").env("NO_KIT", "1").succeeds()).assert_absent(":kit:where");
    project
        .rejects("where -Pkit=gone")
        .assert_stderr("gone is missing");
    project.edit("tenon.toml", "env.NO_KIT", "project.name");
    project
        .rejects("where")
        .assert_stderr("cannot be used in `members`");
}

#[test]
fn variants_are_turned_off_by_level_or_by_name() {
    let project = TestProject::with(
        r#"
        [variants]
        dimensions = ["tier"]
        flavors.free = {}
        flavors.paid = {}
        flavors.old.enabled = "${properties.old:-false}"
        build-types.staging = { init-with = "debug" }
        build-types.debug.enabled = false
        paidDebug.enabled = true
        "free*ing".enabled = false

        [tasks."show{Variant}"]
        command = ["true"]
        "#,
    );
    let enabled = |more: &str| {
        let listing = project.succeeds(&*format!("tasks --all {more}"));
        let names = listing
            .stdout()
            .split_whitespace()
            .filter_map(|it| it.strip_prefix(":show"));
        let mut names = Vec::from_iter(names);
        names.sort();
        names.join(" ")
    };
    assert_eq!(enabled(""), "FreeRelease PaidDebug PaidRelease PaidStaging");
    assert!(enabled("-Pold=true").contains("OldRelease OldStaging"));
    project
        .rejects("tasks -Pold=maybe")
        .assert_stderr("tenon.toml:6");
    project.edit("tenon.toml", "paidDebug", "paidDebgu");
    project
        .rejects("tasks")
        .assert_stderr("did you mean `paidDebug`?");
}

#[test]
fn list_properties_and_catalog_versions_reach_dependencies_and_tasks() {
    let project = TestProject::with(
        r#"
        [project]
        version = "${libs.versions.own}"
        [plugins]
        maven = "*"
        [repositories]
        urls = ["repo"]
        [properties]
        usual = ["g:a:1", "g:b:1"]
        none = []
        [dependencies]
        api = "${properties.none}"
        implementation = ["${properties.usual}", "g:c:${libs.versions.the.c}"]
        [tasks.show]
        command = ["basename", "-a", "${artifact.runtime-libraries}", "v${project.version}", "${libs.versions.no:-none}"]
        "#,
    );
    crate::maven::stock(&project, "a:1\nb:1\nc:1\nc:2");
    project
        .rejects("show")
        .assert_stderr("neither gradle/libs.versions.toml nor");
    let catalog = "gradle/libs.versions.toml";
    project.write(
        catalog,
        "[versions]\nown = '3.1'\nthe-c = { strictly = '[1,3)', prefer = '1' }",
    );
    project
        .succeeds("show")
        .assert_stdout("a-1.jar\nb-1.jar\nc-1.jar\nv3.1\nnone");
    project
        .edit(catalog, "prefer = '1'", "prefer = '2'")
        .succeeds("show")
        .assert_stdout("c-2.jar");
    project
        .edit(catalog, "the-c", "the-cc")
        .rejects("show")
        .assert_stderr("did you mean `the-cc`?");
}

#[test]
fn a_pattern_configures_each_task_that_matches_below_its_own_block() {
    let project = TestProject::with(
        r#"
        [variants]
        [tasks.lintOwn]
        script = "echo $LEVEL $MORE"
        env.LEVEL = "own"
        [tasks."lint*"]
        env = { LEVEL = "shared", MORE = "more" }
        depends-on = "lintSetup"
        [tasks.lintSetup]
        script = "true"
        [tasks."lint{Variant}"]
        script = "echo $LEVEL"
        [tasks.lint]
        depends-on = ["lintOwn", "lintDebug", "lintRelease"]
        [tasks."*Release"]
        enabled = false
        [tasks."cle?n"]
        finalized-by = "lintSetup"
        "#,
    );
    let run = project.succeeds("lint");
    run.assert_task_output(":lintOwn", "own more")
        .assert_task_output(":lintDebug", "shared");
    run.assert_skipped(":lintRelease")
        .assert_order(":lintSetup :lintDebug")
        .assert_no_output("warning");
    project.succeeds("clean").assert_executed(":lintSetup");

    project.edit("tenon.toml", "*Release", "*Relaese");
    project
        .succeeds("lint")
        .assert_output("no task matches `*Relaese`");
    project
        .edit("tenon.toml", "env = {", "evn = {")
        .rejects("lint")
        .assert_stderr("did you mean `env`?");
    project.edit("tenon.toml", "evn = {", "type = 'exec'\nenv = {");
    project
        .rejects("lint")
        .assert_stderr("a pattern cannot have `type`");
}
