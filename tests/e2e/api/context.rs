//! What a running task gets from its context, and from the command line.

use tenon_testkit::TestProject;

use super::{notes, project_with};

fn project() -> TestProject {
    let tasks = "
        [tasks]
        talk = { type = 'talk' }
        lint = { type = 'lint', file = 'notes.txt' }
        scratch = { type = 'scratch' }
        otherScratch = { type = 'scratch' }
        squares = { type = 'squares', timeout = 120 }
        count1 = { type = 'count' }
        count2 = { type = 'count' }
        count3 = { type = 'count' }
        login = { type = 'login', phrase = '${env.PHRASE}', receipt = 'build/receipt' }
        greet = { type = 'greet', name = 'file' }
    ";
    project_with("context", tasks)
}

#[test]
fn all_that_a_task_prints_is_its_output_in_order() {
    let run = project().succeeds("talk greet");
    assert_eq!(run.task_output(":talk"), "one two three\nfour\nfive");
    run.assert_no_output("dealing").assert_no_output("halfway");
}

#[test]
fn log_events_name_their_task_and_follow_the_log_level() {
    let project = project();
    project
        .succeeds("talk --info")
        .assert_stderr("info: [:talk] dealing cards=3\n")
        .assert_no_output("shuffling");
    project
        .succeeds("talk --debug")
        .assert_stderr("tenon_fixture_plugins::context: [:talk] shuffling\n");

    let with_log = |filter| project.tenon("talk").env("TENON_LOG", filter).succeeds();
    with_log("tenon_fixture_plugins=debug").assert_stderr("[:talk] shuffling");
    with_log("another_plugin=debug").assert_no_output("dealing");
}

#[test]
fn a_warning_shows_its_task_and_its_place() {
    project()
        .write("notes.txt", "first\nthe teh end\n")
        .succeeds("lint")
        .assert_executed(":lint")
        .assert_stderr("the rules are old")
        .assert_stderr("a stray word")
        .assert_stderr("notes.txt:2:5");
}

#[test]
fn a_scratch_folder_is_the_tasks_own_starts_empty_and_goes() {
    let project = project();
    for _ in 0..2 {
        let run = project.succeeds("scratch otherScratch");
        let [one, other] = [":scratch", ":otherScratch"].map(|task| {
            let (entries, dir) = run.task_output(task).split_once('\n').unwrap();
            assert!(entries == "0" && !project.exists(dir), "{run}");
            dir
        });
        assert_ne!(one, other);
    }
}

#[test]
fn parallel_work_uses_the_job_limit_and_no_more() {
    let project = project();
    for jobs in [1, 3] {
        let run = project.succeeds(format!("-j {jobs} --info squares --together {jobs}"));
        let expected = format!("[1, 4, 9, 16, 25, 36, 49, 64] by {jobs}");
        assert_eq!(run.task_output(":squares"), expected);
        assert_eq!(run.stderr().matches("[:squares] item").count(), 8, "{run}");
    }
}

#[test]
fn a_failed_work_item_fails_the_task_and_stops_the_rest() {
    project()
        .fails("-j 1 --info squares --bad 3")
        .assert_stderr("item 3 is bad")
        .assert_stderr("item 2")
        .assert_no_output("item 4");
}

#[test]
fn a_long_loop_learns_that_its_time_is_up() {
    project()
        .edit("tenon.toml", "timeout = 120", "timeout = '50ms'")
        .fails("-j 1 squares --together 2")
        .assert_failed(":squares")
        .assert_stderr("50ms");
}

#[test]
fn a_service_starts_once_is_shared_and_stops_with_the_build() {
    let run = project().succeeds("-j 3 count1 count2 count3");
    assert_eq!(notes(&run), ["counter starts", "counter stops at 3"]);
}

#[test]
fn a_secret_is_tracked_but_never_shown_or_stored() {
    let project = project();
    let login = |phrase| {
        project
            .tenon("login --debug --profile")
            .env("PHRASE", phrase)
            .succeeds()
    };
    login("open-sesame")
        .assert_task_output(":login", "sent ***")
        .assert_stderr("got ***")
        .assert_no_output("open-sesame")
        .assert_no_output("emases-nepo");
    assert_eq!(project.read("build/receipt"), "11");
    for dir in [project.dir(), project.home()] {
        for file in project
            .files(dir)
            .iter()
            .filter(|file| !file.contains("plugin"))
        {
            let bytes = project.read_bytes(dir.join(file));
            assert!(
                !String::from_utf8_lossy(&bytes).contains("open-sesame"),
                "{file}"
            );
        }
    }
    login("open-sesame").assert_up_to_date(":login");
    login("another-phrase").assert_executed(":login");
}

#[test]
fn options_beat_the_project_file_and_have_their_fields_types() {
    let project = project();
    project
        .succeeds("greet")
        .assert_task_output(":greet", "hello file x1 loud=false []");
    project
        .succeeds("greet --name you --times=2 --also a --also b --loud talk")
        .assert_task_output(":greet", r#"hello you x2 loud=true ["a", "b"]"#)
        .assert_executed(":talk");
    for (args, message) in [
        ("greet --times 300", "from 0 to 255"),
        ("greet --name", "`--name` needs a value"),
        ("greet --nmae you", "did you mean `--name`?"),
        ("greet --word hi", "has an option `--word`"),
    ] {
        project.rejects(args).assert_stderr(message);
    }
}
