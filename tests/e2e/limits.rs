//! The limits that docs/project-file.md states. Going past one is refused before anything runs.

use std::fmt::Write;

use tenon_testkit::TestProject;

#[test]
fn a_file_may_have_64_mebibytes() {
    let project = TestProject::with("");
    for name in ["tenon.properties", "tenon.toml"] {
        let file = std::fs::File::create(project.path(name)).unwrap();
        file.set_len((64 << 20) + 1).unwrap();
        project
            .rejects("build")
            .assert_stderr(&format!("{name}: it is larger than the limit of 64 MiB"));
    }
}

#[test]
fn values_may_be_nested_64_levels_deep() {
    let nested = |levels: usize| format!("properties{} = 1", ".a".repeat(levels - 1));
    TestProject::with(&nested(64)).succeeds("build");
    for text in [nested(65), format!("a = {}", "[".repeat(10_000))] {
        TestProject::with(&text)
            .rejects("build")
            .assert_stderr("limit of 64 levels");
    }
}

#[test]
fn includes_may_go_64_levels_deep() {
    let files = TestProject::with("include = '1.toml'");
    let workspaces = files.sibling("w0");
    for level in 0..64 {
        let next = level + 1;
        files.write(format!("{level}.toml"), format!("include = '{next}.toml'"));
        let includes = format!("workspace.includes = ['../w{next}']");
        workspaces.write(format!("../w{level}/tenon.toml"), includes);
    }
    files.write("64.toml", "").succeeds("build");
    files.write("64.toml", "include = '65.toml'");
    workspaces.write("../w64/tenon.toml", "");
    for project in [files, workspaces] {
        project.rejects("build").assert_stderr("limit of 64 levels");
    }
}

#[test]
fn a_project_may_have_100_000_variants() {
    let mut text = "[variants]\ndimensions = ['a', 'b', 'c']\n".to_owned();
    for (dimension, flavors) in [("a", 37), ("b", 37), ("c", 37)] {
        for n in 0..flavors {
            writeln!(text, "flavors.{dimension}{n}.dimension = '{dimension}'").unwrap();
        }
    }
    TestProject::with(&text)
        .rejects("clean")
        .assert_stderr("more than 100000 variants");
}

#[test]
fn a_value_may_be_100_references_away() {
    let chain = |length: usize| {
        let mut text = "tasks.'t{Variant}'.command = ['echo', '${variant.properties.p1}']\n\
                        [variants.defaults.properties]\n"
            .to_owned();
        for n in 1..length {
            writeln!(text, "p{n} = '${{variant.properties.p{}}}'", n + 1).unwrap();
        }
        TestProject::with(&format!("{text}p{length} = 'end'"))
    };
    chain(100)
        .succeeds("tDebug")
        .assert_task_output(":tDebug", "end");
    chain(101)
        .rejects("tDebug")
        .assert_stderr("more than 100 references away");
}

#[test]
fn a_chain_of_100_000_tasks_needs_no_deep_stack() {
    let mut text = "[tasks.t0]\ncommand = ['touch', 'reached']\n".to_owned();
    for n in 1..100_000 {
        writeln!(text, "[tasks.t{n}]\ndepends-on = ['t{}']", n - 1).unwrap();
    }
    let project = TestProject::with(&text);
    project.succeeds("t99999 --quiet");
    assert!(project.exists("reached"));
}
