//! What a build prints, and the profile that it saves.

use std::process::Stdio;

use tenon_testkit::TestProject;

fn project() -> TestProject {
    TestProject::with(
        r#"
        [tasks.make]
        script = "echo made > build/made"
        outputs = ["build/made"]

        [tasks.say]
        script = "printf 'no line end'"
        depends-on = ["make"]

        [tasks.break]
        script = "echo oops; exit 3"
        "#,
    )
}

#[test]
fn the_plain_console_has_a_line_for_each_task() {
    let project = project();
    project.succeeds("make");

    let run = project.succeeds("say");

    let (lines, time) = run.stdout().rsplit_once(" in ").unwrap();
    assert_eq!(
        lines,
        "> Task :make UP-TO-DATE\n> Task :say\nno line end\nBUILD SUCCESSFUL"
    );
    assert!(time.ends_with("s\n"), "{time}");
    assert_eq!(run.stderr(), "");
}

#[test]
fn quiet_leaves_the_tasks_output_and_errors() {
    let project = project();
    assert_eq!(project.succeeds("-q say").stdout(), "no line end");

    let run = project.fails("-q break");
    assert_eq!(run.stdout(), "oops\n");
    run.assert_stderr("error: task `:break` failed");
}

#[test]
fn a_line_appears_while_the_build_goes_on() {
    let project = project();
    project.append(
        "tenon.toml",
        "[tasks.wait]\nscript = 'until [ -e go ]; do sleep 0.02; done'\ndepends-on = ['make']",
    );
    let mut build = project.tenon("wait").spawn();

    build.wait_for_output("> Task :make", 1);
    project.write("go", "");
    build.wait().assert_status(0);
}

#[test]
fn the_output_of_parallel_tasks_stays_apart() {
    // Each prints its second line only after the other has printed its first.
    let task = |me: &str, other: &str| {
        let wait = format!("until [ -e {other} ]; do sleep 0.02; done");
        format!("[tasks.{me}]\nscript = 'echo {me}1; touch {me}; {wait}; echo {me}2 >&2'\n")
    };
    let project = TestProject::with(&(task("a", "b") + &task("b", "a")));

    let run = project.succeeds("-j2 a b");

    assert_eq!(
        [run.task_output(":a"), run.task_output(":b")],
        ["a1\na2", "b1\nb2"]
    );
}

#[test]
fn a_closed_pipe_does_not_stop_the_build() {
    let project = project();
    for args in ["say", "tasks", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = project.tenon(args).into_command();
        let ended = command
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert!(
            ended.status.success() && ended.stderr.is_empty(),
            "{ended:?}"
        );
    }
    assert!(project.exists("build/made"));
}

#[test]
fn the_rich_console_shows_running_tasks_and_respects_no_color() {
    let project =
        TestProject::with("[tasks.wait]\nscript = 'until [ -e go ]; do sleep 0.02; done'");
    let mut build = project.tenon("wait --console=rich").spawn();
    build.wait_for_output("> :wait", 1);
    project.write("go", "");

    let run = build.wait();
    let (_, last_frame) = run.stdout().rsplit_once("\x1b[J").unwrap();
    assert!(
        last_frame.starts_with("\x1b[1m\x1b[32mBUILD SUCCESSFUL"),
        "{last_frame:?}"
    );
    assert!(
        last_frame.ends_with("1 task: 1 executed\n"),
        "{last_frame:?}"
    );

    let colourless = project.tenon("wait --console=rich").env("NO_COLOR", "1");
    colourless.succeeds().assert_no_output("\x1b[0m");
}

#[test]
fn logs_go_to_standard_error_and_name_their_task() {
    let project = project();
    let run = project.succeeds("make --info");
    run.assert_stderr(":make is not up to date: there is no record of an earlier run");
    assert_eq!(run.task_output(":make"), "");

    let with_log = |value| project.tenon("say").env("TENON_LOG", value);
    with_log("tenon_host=debug")
        .succeeds()
        .assert_stderr("info: [:say] running ");
    with_log("tenon_host=loud")
        .rejects()
        .assert_stderr("cannot read TENON_LOG");
}

#[test]
fn wrong_usage_is_refused_before_anything_runs() {
    let project = project();
    let cases = [
        ("--contnue make", "--continue"),
        ("make --contnue", "--continue"),
        ("make -j0", "from 1 to 4096"),
        ("make --console=loud", "auto, plain, rich"),
        ("make --project-prop==1", "the property has no name"),
        ("make --json", "`--json` is for reports"),
        ("make -p nowhere", "cannot open the folder nowhere"),
        ("varients", "`tenon variants` is a command"),
        ("make tasks", "`tenon tasks` is a command"),
        ("-- make", "must follow a task's name"),
    ];
    for (args, message) in cases {
        project.rejects(args).assert_stderr(message);
    }
    assert!(!project.exists("build"));
    TestProject::new()
        .rejects("build")
        .assert_stderr("tenon init");
}

#[test]
fn the_version_has_gradles_spelling_and_cargos() {
    for option in ["--version", "-v", "-V"] {
        let run = TestProject::new().succeeds(option);
        assert_eq!(
            run.stdout(),
            concat!("tenon ", env!("CARGO_PKG_VERSION"), "\n")
        );
    }
}

#[test]
fn the_profile_has_the_critical_path_and_keeps_text_as_text() {
    let project = project();
    let script = "script = '''echo '<script>alert(1)</script>'; sleep 0.05; exit 1'''";
    project.append(
        "tenon.toml",
        &format!("[tasks.'a&b']\n{script}\ndepends-on = ['make']"),
    );

    project
        .fails("--profile a&b")
        .assert_stderr("build/reports/profile/profile.html");

    let page = project.read("build/reports/profile/profile.html");
    assert!(!page.contains("<script") && !page.contains("a&b"));
    assert!(page.contains("&lt;script&gt;alert(1)"));
    assert!(page.contains("there is no record of an earlier run"));
    let chain = page
        .split("<ol")
        .nth(1)
        .unwrap()
        .split("</ol>")
        .next()
        .unwrap();
    assert!(chain.find(":make").unwrap() < chain.find(":a&amp;b").unwrap());

    let trace = project.read("build/reports/profile/trace.json");
    let trace: serde_json::Value = serde_json::from_str(&trace).unwrap();
    let slices = trace["traceEvents"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|e| e["ph"] == "X");
    let names: Vec<_> = slices.map(|slice| &slice["name"]).collect();
    assert_eq!(
        names,
        ["Initialize", "Configure", "Execute", ":make", ":a&b"]
    );
}
