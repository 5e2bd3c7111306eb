//! Every type of property that an extension can have, and the errors for each.

use super::{notes, project_with};

const LEAST: &str = "[shop]\nname = 'Corner'\naddress.city = 'Leeds'\n";

pub(super) const MOST: &str = r#"
[shop]
name = "Corner"
port = 9000
open = true
theme = "high-contrast"
logo = "img/../logo.png"
tags = ["tea", "cake"]
prices = { tea = 3, cake = 4 }
address = { city = "Leeds", level = -1 }

[[shop.staff]]
id = "c1"

[[shop.staff]]
id = "c2"
hours = 20
desk = "front"

[shop.branches.north]
city = "York"

[shop.branches.east]
city = "Ely"
level = 2
"#;

#[test]
fn each_type_reaches_the_plugin_as_it_was_written() {
    let project = project_with("shop", MOST);
    let logo = format!("logo Some({:?})", project.path("logo.png"));
    let expected = [
        "name Corner",
        "port 9000",
        "open true",
        "theme HighContrast",
        &logo,
        r#"tags ["tea", "cake"]"#,
        r#"prices {"cake": 4, "tea": 3}"#,
        "address Leeds -1",
        "north York 0",
        "east Ely 2",
        "clerk c1 40 None",
        r#"clerk c2 20 Some("front")"#,
    ];
    assert_eq!(notes(&project.succeeds("describe")), expected);
}

#[test]
fn what_is_left_out_has_its_default_or_is_empty() {
    let run = project_with("shop", LEAST).succeeds("describe");
    let expected = [
        "name Corner",
        "port 8080",
        "open false",
        "theme Light",
        "logo None",
        r#"tags ["shop"]"#,
        "prices {}",
        "address Leeds 0",
    ];
    assert_eq!(notes(&run), expected);
}

#[test]
fn a_reference_becomes_its_propertys_type() {
    let blocks = "port = '${properties.port}'\nopen = '${env.OPEN}'\ntheme = '${properties.theme}'";
    let project = project_with("shop", &format!("{LEAST}{blocks}"));
    let describe = |args| project.tenon("describe").args(args).env("OPEN", "true");

    let run = describe("-Pport=81 -Ptheme=high-contrast").succeeds();
    assert_eq!(
        notes(&run)[1..4],
        ["port 81", "open true", "theme HighContrast"]
    );
    describe("-Pport=many -Ptheme=light")
        .rejects()
        .assert_stderr("expected an integer, found \"many\"")
        .assert_stderr("tenon.toml:5:8");
}

#[test]
fn a_second_plugin_adds_to_lists_maps_and_containers_whichever_is_first() {
    let blocks = "[shop]\naddress.city = 'Leeds'\ntags = ['tea']\nprices.tea = 3";
    for plugins in ["shop franchise", "franchise shop"] {
        project_with(plugins, blocks)
            .succeeds("describe")
            .assert_stdout("@ name Franchise")
            .assert_stdout(r#"@ tags ["tea", "chain"]"#)
            .assert_stdout(r#"@ prices {"bag": 1, "tea": 3}"#)
            .assert_stdout("@ depot Hull 0");
    }
}

/// A line for `[shop]`, the column of its fault, and what Tenon says of it.
pub(super) const MISTAKES: [(&str, u32, &str); 15] = [
    ("prot = 1", 1, "did you mean `port`?"),
    ("port = '80'", 8, "expected an integer, found a string"),
    ("port = 70000", 8, "from 0 to 65535, found 70000"),
    ("open = 'yes'", 8, "expected a boolean, found a string"),
    ("theme = 'ligt'", 9, "did you mean `light`?"),
    ("logo = 1", 8, "expected a path, found an integer"),
    ("tags = 'tea'", 8, "expected a list, found a string"),
    (
        "tags = ['tea', 2]",
        16,
        "expected a string, found an integer",
    ),
    ("prices = { tea = true }", 18, "expected an integer"),
    ("address.citi = 'Hull'", 9, "did you mean `city`?"),
    ("staff = [{ hours = 1 }]", 10, "needs the key `id`"),
    (
        "staff = [{ id = 'c', huors = 1 }]",
        22,
        "did you mean `hours`?",
    ),
    ("branches = ['north']", 12, "expected a table, found a list"),
    ("branches.north = { city = 1 }", 27, "expected a string"),
    ("[shpo]", 2, "did you mean `shop`?"),
];

#[test]
fn a_wrong_key_or_value_is_shown_in_its_line_and_nothing_runs() {
    let project = project_with("shop", LEAST);
    let good = project.read("tenon.toml");
    for (line, column, message) in MISTAKES {
        project.write("tenon.toml", format!("{good}{line}\n"));
        project
            .rejects("build")
            .assert_stderr(&format!("tenon.toml:5:{column}"))
            .assert_stderr(line)
            .assert_stderr(message)
            .assert_tasks("");
    }
}

#[test]
fn a_required_value_is_asked_for_at_any_depth() {
    let branch = format!("{LEAST}[shop.branches.north]\nlevel = 1");
    for (blocks, place, key) in [
        ("", "shop", "name"),
        ("[shop]\nname = 'Corner'", "shop.address", "city"),
        (&branch, "shop.branches.north", "city"),
    ] {
        project_with("shop", blocks)
            .rejects("build")
            .assert_stderr(&format!("plugin `fixture.shop` needs `{place}.{key}`"))
            .assert_stderr(&format!("set `{key}` in `[{place}]`"))
            .assert_stderr("tenon.toml:");
    }
}

#[test]
fn a_plugins_own_check_points_at_the_value() {
    project_with("shop", &format!("{LEAST}port = 80"))
        .rejects("showPort")
        .assert_stderr("this port is reserved")
        .assert_stderr("tenon.toml:5:8");
}

#[test]
fn a_block_applies_the_workspaces_plugin_that_names_it_but_not_the_users() {
    let project = project_with("", "[shop]\nprot = 1");
    project
        .rejects("build")
        .assert_stderr("unknown block `shop`");

    let sidecar = "plugins/META-INF/tenon-plugins/fixture.shop.properties";
    let text = format!(
        "id=fixture.shop\nversion=2.1.0\napi=1\nimplementation=tenon_plugin_fixture__shop\n\
         library={}\nblock=shop",
        project.files("plugins")[0]
    );
    project.write(sidecar, text);
    project
        .rejects("build")
        .assert_stderr("did you mean `port`?");

    std::fs::rename(project.path("plugins"), project.home().join("plugins")).unwrap();
    project
        .rejects("build")
        .assert_stderr("unknown block `shop`");
}
