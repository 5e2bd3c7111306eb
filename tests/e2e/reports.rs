//! The commands that describe a build, and those that start one.

use std::collections::BTreeSet;

use serde_json::json;
use tenon_testkit::TestProject;

use crate::recovery::shell;

fn banners() -> TestProject {
    TestProject::with(
        r#"
        [variants]
        dimensions = ["region"]
        flavors.cn.properties = { host = "example.cn", api-token = "s3cr3t" }

        [artifacts.banner]
        kind = "file"

        [tasks."make{Variant}Banner"]
        creates = "banner"
        script = 'echo "$HOST" | tee "$OUT"'
        env = { HOST = "${variant.properties.host}", OUT = "${output}" }

        [tasks."shout{Variant}"]
        transforms = "banner"
        script = 'tr a-z A-Z < "$IN" > "$OUT"'
        env = { IN = "${input}", OUT = "${output}" }

        [tasks."show{Variant}"]
        group = "display"
        description = "Shows the banner."
        command = ["cat", "${artifact.banner}"]
        finalized-by = ['tidy "<up>"']

        [tasks.'tidy "<up>"']
        "#,
    )
}

#[test]
fn tasks_are_listed_by_group() {
    let project = banners();
    project
        .succeeds("tasks")
        .assert_stdout("Display tasks\n  showCnDebug    Shows the banner.\n  showCnRelease  Shows")
        .assert_stdout("Other tasks\n  makeCnDebugBanner\n");
    project
        .succeeds("help showCD")
        .assert_stdout("Variant: cnDebug\n  Declared: tenon.toml:")
        .assert_stdout("--args ");
    project
        .rejects("tasks --group dsplay")
        .assert_stderr("did you mean `display`?");

    let shown = project.succeeds("tasks --group display --json").json();
    assert_eq!(shown[1]["path"], ":showCnRelease");
    assert_eq!(shown[1]["variant"], "cnRelease");
    assert_eq!(shown[1]["type"], "exec");
}

#[test]
fn a_task_with_a_commands_name_is_reached_by_its_path() {
    let project = TestProject::with("[tasks.tasks]\ncommand = ['echo']");

    assert!(project.succeeds("tasks").tasks().is_empty());
    let run = project.succeeds([":tasks", "--args", "-n 'a  b'", "--", "--info", "$HOME"]);
    run.assert_task_output(":tasks", "a  b --info $HOME");
}

#[test]
fn a_report_can_be_named_by_a_path_as_in_gradle() {
    let project = TestProject::with("workspace.members = ['app']\n[tasks.onlyRoot]");
    project.write("app/tenon.toml", "properties.x = 1\n[tasks.onlyApp]");

    project
        .succeeds(":app:tasks --all")
        .assert_stdout(":app:onlyApp")
        .assert_no_output("onlyRoot");
    project.succeeds(":tasks").assert_stdout("onlyRoot");
    let properties = project.succeeds("app:properties --json").json();
    assert_eq!(properties[0]["name"], "x");
    project.rejects(":app:tasks --al").assert_stderr("--al");
    project.rejects(":apq:tasks").assert_stderr("`app`");
}

#[test]
fn a_command_refuses_an_option_that_it_would_ignore() {
    let project = TestProject::new();
    for args in [
        "cache clear --dry-run",
        "plugin new a.b --dry-run",
        "init --dry-run",
        "init --json",
        "--continuous cache",
    ] {
        project.rejects(args).assert_stderr("does not take `--");
    }
    assert!(project.files(".").is_empty());
    for args in ["cache prune --help", "help cache prune"] {
        let help = project.succeeds(args);
        help.assert_stdout("--max-age").assert_no_output("--jobs");
    }
    project.succeeds("artifact --help").assert_stdout("--jobs");
}

#[test]
fn a_command_that_needs_no_project_can_be_sent_out_of_one() {
    let project = TestProject::with("");
    project.sibling("empty");
    for command in ["cache", "plugin list", "schema"] {
        project.succeeds(format!("-p ../empty {command}"));
        project
            .rejects(format!("-p ../absent {command}"))
            .assert_stderr("cannot open the folder");
    }
}

#[test]
fn variants_are_shown_with_their_settings() {
    let project = banners();
    project
        .succeeds("variants")
        .assert_stdout("  cnDebug (region cn, build type debug)\n")
        .assert_stdout("    properties.host = \"example.cn\"\n")
        .assert_no_output("s3cr3t");

    let release = &project.succeeds("variants --json").json()[1];
    assert_eq!(release["flavors"], json!({ "region": "cn" }));
    assert_eq!(release["settings"]["properties"]["host"], "example.cn");
}

#[test]
fn the_graph_shows_dependencies_and_each_artifacts_chain() {
    let project = banners();
    let expected = "\
:showCnDebug
├── :shoutCnDebug
│   └── :makeCnDebugBanner
└── :tidy \"<up>\" (finalizer)

Artifact banner of : (cnDebug)
  create     :makeCnDebugBanner
  transform  :shoutCnDebug
";
    assert_eq!(project.succeeds("graph showCnDebug").stdout(), expected);
    project
        .succeeds("graph showCnDebug --format dot")
        .assert_stdout(r#"n3 [label=":tidy \"<up>\""];"#)
        .assert_stdout("n2 -> n1;");
    project
        .succeeds("graph showCnDebug --format mermaid")
        .assert_stdout(r#"n3[":tidy #34;#60;up#62;#34;"]"#)
        .assert_stdout(r#"n3 -.->|"finalizes"| n2"#);
    let graph = project
        .succeeds("graph --artifacts --variant cnRelease --json")
        .json();
    assert_eq!(
        graph["artifacts"][0]["steps"][1]["tasks"],
        json!([":shoutCnRelease"])
    );
    assert!(!project.exists("build"));
}

#[test]
fn artifact_builds_the_final_value_and_prints_only_its_path() {
    let project = banners();

    let run = project.succeeds("artifact banner --variant cnDebug");

    assert_eq!(project.read(run.stdout().trim_end()), "EXAMPLE.CN\n");
    project
        .rejects("artifact banner")
        .assert_stderr("`--variant`");
    project
        .rejects("artifact :baner --variant cnDebug")
        .assert_stderr("did you mean `banner`?");
    project.edit("tenon.toml", "tr a-z", "exit 1; tr a-z");
    assert_eq!(
        project
            .fails("artifact banner --variant cnDebug --json")
            .stdout(),
        ""
    );
}

#[test]
fn the_manual_lists_the_keys_of_each_json_report() {
    let manual = include_str!("../../docs/command-line.md");
    let (_, table) = manual.split_once("### JSON").unwrap();
    let project = banners();
    for args in [
        "tasks",
        "projects",
        "variants",
        "properties -Px=1",
        "why build",
        "graph",
        "help base",
        "cache",
    ] {
        let start = format!("| `{}` |", args.split(' ').next().unwrap());
        let row = table.lines().find_map(|row| row.strip_prefix(&start));
        let listed: BTreeSet<_> = row.unwrap().split('`').skip(1).step_by(2).collect();
        let report = project.succeeds(format!("{args} --json")).json();
        let keys = report.get(0).unwrap_or(&report).as_object().unwrap().keys();
        assert_eq!(BTreeSet::from_iter(keys.map(String::as_str)), listed);
    }
}

#[test]
fn init_starts_a_project_that_builds_and_replaces_nothing() {
    let project = TestProject::new();
    project.write("new/.gitignore", "mine\n");

    project.succeeds("init -p new");

    project
        .succeeds("-p new -Paudience=you")
        .assert_task_output(":greet", "Hello, you!");
    assert_eq!(project.read("new/.gitignore"), "mine\n");
    project
        .rejects("init -p new")
        .assert_stderr("new/tenon.toml exists already");
}

#[test]
fn init_leaves_a_language_to_its_plugin() {
    let project = TestProject::new();
    project.rejects("init --plugin jav").assert_stderr("`java`");
    assert_eq!(project.files("."), [""; 0]);
    project.succeeds("init --plugin java");
    assert!(project.exists("src/main/java/app/Main.java"));
    project.succeeds("tasks").assert_stdout("  publish ");
    project
        .succeeds("graph jar")
        .assert_stdout("Artifact classes of : (main)");

    let converted = project.sibling("converted");
    let coordinates = "<groupId>g</groupId><artifactId>from-pom</artifactId><version>1</version>";
    converted.write("pom.xml", format!("<project>{coordinates}</project>"));
    converted.succeeds("init --offline");
    assert_eq!(
        converted.succeeds("projects --json").json()[0]["name"],
        "from-pom"
    );
}

#[test]
#[ignore = "needs bash"]
fn bash_completes_options_and_tasks() {
    let project = banners();
    let complete = |word: &str| {
        let script = r#"eval "$("$0" completions bash)"
            COMP_LINE="tenon $1" COMP_WORDS=("$0" "$1") COMP_CWORD=1
            COMP_POINT=${#COMP_LINE}
            _tenon_with_tasks "$0" "$1" tenon
            echo "${COMPREPLY[*]}""#;
        let output = shell(&project, "bash", script).arg(word).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    assert_eq!(complete("--rer"), "--rerun-tasks\n");
    assert_eq!(complete("showCnD"), "showCnDebug\n");
    assert_eq!(complete(":showCnR"), "showCnRelease\n");
}
