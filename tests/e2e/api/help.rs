//! `tenon help`, which prints what plugins' own schemas say.

use tenon_testkit::{Run, TestProject};

use super::project_with;

/// Expects each of these on standard output, however it is spaced or wrapped.
#[track_caller]
fn assert_says(run: &Run, texts: &[&str]) {
    let page = Vec::from_iter(run.stdout().split_whitespace()).join(" ");
    for text in texts {
        assert!(page.contains(text), "expected {text:?}\n{run}");
    }
}

#[test]
fn a_plugins_page_has_its_blocks_types_defaults_docs_and_tasks() {
    let run = project_with("shop", super::extensions::MOST).succeeds("help fixture.shop");
    let expected = [
        "Plugin fixture.shop 2.1.0 Reads a shop's settings.",
        "[shop] Everything about a shop.",
        "name string, required What the sign says.",
        "port integer from 0 to 65535, default 8080",
        r#"theme "light" | "high-contrast", default "light""#,
        r#"tags list of string, default ["shop"]"#,
        "prices table of integer",
        "staff[].hours integer from 0 to 255, default 40 Hours in a week.",
        "[shop.address] Where it is. city string, required",
        "[shop.branches.NAME]",
        "showPort Prints the port.",
    ];
    assert_says(&run, &expected);
}

#[test]
fn help_works_while_the_block_is_wrong_and_by_the_blocks_name() {
    let run = project_with("shop", "[shop]\nprot = 1").succeeds("help shop");
    assert_says(&run, &["Plugin fixture.shop", "The port to listen on."]);
}

#[test]
fn a_plugin_need_not_be_applied_and_there_need_be_no_project() {
    let project = project_with("", "");
    assert_says(
        &project.succeeds("help fixture.shop"),
        &["[shop.address]", "not applied"],
    );

    let nowhere = TestProject::new();
    let expected = [
        "[java]",
        "main-class",
        "[variants.defaults.java]",
        "[dependencies]",
        "annotation-processor",
        "manifest file",
        "jar Packs the classes",
    ];
    assert_says(&nowhere.succeeds("help java"), &expected);
    let base = nowhere.succeeds("help base");
    assert_says(&base, &["[dependencies] uses Projects whose"]);
    assert_says(&nowhere.succeeds("help copy"), &["Task type copy", "into"]);
    assert!(nowhere.files(".").is_empty());
}

#[test]
fn a_members_plugin_is_found_from_the_root() {
    let project = project_with("", "workspace = { members = ['app'], plugin-dirs = [] }");
    let library = &project.files("plugins")[0];
    let entry = format!("plugins.'fixture.context' = {{ path = '../plugins/{library}' }}");
    project.write("app/tenon.toml", entry);
    assert_says(
        &project.succeeds("help fixture.context"),
        &["greet Prints its options."],
    );
    assert_says(&project.succeeds("help greet"), &["Task type greet"]);
}

#[test]
fn a_tasks_page_has_its_type_keys_and_options() {
    let task = "[tasks.sayHello]\ntype = 'greet'\ngroup = 'social'\ndescription = 'Is polite.'";
    let project = project_with("context", task);
    let expected = [
        "Task :sayHello Is polite.",
        "Type: greet, of plugin fixture.context",
        "Group: social",
        r#"--name string, default "world" Whom to greet."#,
        r#"word string, default "hello" The word to start with."#,
    ];
    for name in ["sayHello", ":sayHello", "sH"] {
        let run = project.succeeds(["help", name]);
        assert_says(&run, &expected);
        run.assert_no_output("--word").assert_tasks("");
    }
    let expected = [
        "Task type login",
        "phrase secret",
        "receipt output file",
        "Cacheable: yes",
    ];
    assert_says(&project.succeeds("help login"), &expected);
}

#[test]
fn a_page_is_also_json() {
    let pages = project_with("shop", "")
        .succeeds("help fixture.shop --json")
        .json();
    let section = &pages[0]["sections"][0];
    assert_eq!(section["heading"], "[shop]");
    assert_eq!(section["entries"][1]["name"], "port");
    assert_eq!(section["entries"][1]["default"], 8080);
    assert_eq!(section["entries"][0]["required"], true);
}

#[test]
fn help_covers_commands_and_suggests_a_near_topic() {
    let project = project_with("context", "");
    project.succeeds("help").assert_stdout("Usage: tenon");
    project
        .succeeds("help plugin new")
        .assert_stdout("Usage: tenon plugin new");
    for (typo, topic) in [
        ("fixture.shpo", "fixture.shop"),
        ("gret", "greet"),
        ("claen", "clean"),
    ] {
        let run = project.rejects(["help", typo]);
        run.assert_stderr(&format!("did you mean `{topic}`?"));
    }
}
