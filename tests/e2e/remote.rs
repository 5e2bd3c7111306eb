//! A shared cache and a build farm, against a real server on loopback.

use std::time::Duration;

use tenon_test_farm::{Code, Farm, Fault, Relay};
use tenon_testkit::TestProject;

const UPPER: &str = r#"
    [tasks.upper]
    script = 'tr a-z A-Z < in.txt > "$OUT/upper.txt"; echo "made it"'
    env = { OUT = "${project.build-dir}/out" }
    inputs = ["in.txt"]
    outputs = ["build/out/"]
    cache = true
"#;

fn checkout(blocks: &str) -> TestProject {
    let project = TestProject::with(blocks);
    project.write("in.txt", "text");
    project
}

#[test]
#[ignore = "needs BuildBox"]
fn another_user_takes_results_from_the_cache_and_keeps_them() {
    let farm = Farm::start();
    let args = format!("upper --remote-cache {}", farm.url());
    let reader = checkout(&format!("[settings]\nremote-upload = false\n{UPPER}"));
    reader
        .succeeds(args.as_str())
        .assert_executed(":upper")
        .assert_stdout("0 found, 1 missed, 0 stored");
    checkout(UPPER)
        .succeeds(args.as_str())
        .assert_executed(":upper")
        .assert_stdout("1 missed, 1 stored");

    let second = checkout(UPPER);
    let run = second.succeeds(format!("{args} --profile"));
    let page = second.read("build/reports/profile/profile.html");
    assert!(page.contains("Remote cache: 1 found, 0 missed") && page.contains("downloaded"));
    run.assert_from_cache(":upper")
        .assert_task_output(":upper", "made it")
        .assert_stdout("1 found")
        .assert_stdout("downloaded");
    assert_eq!(second.read("build/out/upper.txt"), "TEXT");
    second.succeeds("clean upper").assert_from_cache(":upper");
}

#[test]
#[ignore = "needs BuildBox"]
fn a_cache_that_dies_or_stalls_costs_one_warning() {
    let mut farm = Farm::start();
    let gate = "[tasks.gate]\nscript = 'touch waiting; while [ ! -e open ]; do sleep 0.02; done'\ndepends-on = ['first']";
    let later = |name| {
        format!(
            "{}must-run-after = ['gate']\n",
            UPPER
                .replace("upper]", name)
                .replace("/out", &format!("/{}", &name[..1]))
        )
    };
    let project = checkout(
        &[
            UPPER.replace("upper]", "first]"),
            later("a]"),
            later("b]"),
            gate.to_owned(),
        ]
        .concat(),
    );
    let mut build = project
        .tenon(format!("gate a b --remote-cache {}", farm.url()))
        .spawn();
    build.wait_for_file(project.path("waiting"));
    farm.kill();
    project.write("open", "");
    let run = build.wait();
    run.assert_status(0).assert_executed(":first :a :b");
    assert_eq!(
        [run.stdout(), run.stderr()]
            .concat()
            .matches("the remote cache")
            .count(),
        1
    );

    let farm = Farm::start();
    let relay = Relay::to(&farm);
    relay.inject(|_| Some(Fault::Delay(Duration::from_secs(600))));
    let project = checkout(&format!("[settings]\nremote-timeout = '200ms'\n{UPPER}"));
    project
        .succeeds(format!("upper --remote-cache {}", relay.url()))
        .assert_executed(":upper")
        .assert_output("the remote cache");
}

#[test]
#[ignore = "needs BuildBox"]
fn credentials_go_only_to_a_server_that_the_user_named() {
    let farm = Farm::start();
    let relay = Relay::to(&farm);
    let project = checkout(&format!(
        "[settings]\nremote-cache = '{}'\n{UPPER}",
        relay.url()
    ));
    project.write(
        project.home().join("config.toml"),
        "[settings.remote-headers]\nauthorization = 'Bearer sesame'",
    );
    let authorized = || {
        relay
            .seen()
            .iter()
            .filter(|call| call.headers.contains_key("authorization"))
            .count()
    };

    project
        .succeeds("upper")
        .assert_output("your credentials are not sent");
    assert!(!relay.seen().is_empty() && authorized() == 0);
    project
        .write("in.txt", "more")
        .succeeds(format!("upper --debug --remote-cache {}", relay.url()))
        .assert_no_output("sesame");
    assert!(authorized() > 0);
}

#[test]
#[ignore = "needs BuildBox"]
fn a_build_with_nothing_to_fetch_contacts_no_server() {
    let farm = Farm::start();
    let relay = Relay::to(&farm);
    let project = checkout(UPPER);
    let servers = format!("--remote-cache {0} --remote-executor {0}", relay.url());
    project
        .succeeds(format!("upper --offline {servers}"))
        .assert_executed(":upper");
    project
        .succeeds(format!("upper {servers}"))
        .assert_up_to_date(":upper");
    assert!(relay.seen().is_empty());
}

#[test]
#[ignore = "needs BuildBox"]
fn a_cacheable_process_runs_on_the_farm_and_others_run_here() {
    let farm = Farm::start();
    std::fs::write(farm.shared().join("name"), "the farm").unwrap();
    let project = TestProject::named("it's $HOME");
    project
        .write("tenon.toml", "[workspace]\nmembers = ['app']")
        .write("data/in.txt", "text");
    project.write(
        "app/tenon.toml",
        r#"
        [tasks.far]
        script = 'cd /; cat /farm/name "$IN" > "$OUT"; printf %s "$WORD" >> "$OUT"; echo "read $IN" >&2'
        env = { IN = "${project.root-dir}/data/in.txt", OUT = "${project.build-dir}/far.txt", WORD = "'; $(id) \"" }
        inputs = ["../data"]
        outputs = ["build/far.txt"]
        cache = true
        [tasks.near]
        script = 'test ! -e /farm/name && touch build/near.txt'
        outputs = ["build/near.txt"]
        [tasks.undeclared]
        command = ["cp", "tenon.toml", "build/copy"]
        outputs = ["build/copy"]
        cache = true
        "#,
    );
    let run = project.succeeds(["far", "near", "--remote-executor", &farm.url()]);
    run.assert_executed(":app:far :app:near")
        .assert_stdout("1 task executed");
    run.assert_task_output(
        ":app:far",
        &format!("read {}", project.path("data/in.txt").display()),
    );
    assert_eq!(project.read("app/build/far.txt"), "the farmtext'; $(id) \"");

    let run = project.fails(["undeclared", "--remote-executor", &farm.url()]);
    run.assert_task_output(":app:undeclared", "No such file")
        .assert_stderr("`cp` exited with status 1");
}

#[test]
#[ignore = "needs BuildBox"]
fn the_farm_has_a_job_limit_of_its_own() {
    let farm = Farm::start();
    let task = |own, other| {
        format!(
            "[tasks.{own}]\nscript = 'touch /farm/{own}; while [ ! -e /farm/{other} ]; do sleep 0.02; done; touch build/{own}'\n\
             outputs = ['build/{own}']\ncache = true\ntimeout = '60s'\n"
        )
    };
    TestProject::with(&(task("a", "b") + &task("b", "a"))).succeeds([
        "-j1",
        "a",
        "b",
        "--remote-executor",
        &farm.url(),
    ]);
}

#[test]
#[ignore = "needs BuildBox"]
fn a_failing_farm_fails_the_task_unless_the_user_allows_a_local_run() {
    let farm = Farm::start();
    let relay = Relay::to(&farm);
    relay.fail("Execute", usize::MAX, Fault::Refuse(Code::Internal));
    let project = checkout(UPPER);
    let args = format!("upper --remote-executor {}", relay.url());
    project
        .fails(args.as_str())
        .assert_stderr("remote-fallback = true");
    project
        .tenon(args.as_str())
        .env("TENON_REMOTE_FALLBACK", "true")
        .succeeds()
        .assert_output("run here instead");
    assert_eq!(project.read("build/out/upper.txt"), "TEXT");
}

#[test]
#[ignore = "needs BuildBox"]
fn ctrl_c_and_a_killed_farm_end_a_remote_task() {
    let mut farm = Farm::start();
    let project = TestProject::with(
        "[tasks.slow]\nscript = 'touch /farm/$N; sleep 600'\nenv = { N = '${properties.n}' }\noutputs = ['build/x']\ncache = true",
    );
    let start = |farm: &Farm, name: &str| {
        let mut build = project
            .tenon(format!("slow -Pn={name} --remote-executor {}", farm.url()))
            .spawn();
        build.wait_for_file(farm.shared().join(name));
        build
    };
    start(&farm, "one").interrupt().assert_status(130);
    let build = start(&farm, "two");
    farm.kill();
    build
        .wait()
        .assert_status(1)
        .assert_stderr("the remote executor");
}

#[test]
#[ignore = "needs BuildBox"]
fn javac_runs_on_the_farm_and_reports_local_paths() {
    let farm = Farm::start();
    let project = crate::java::project("");
    project.write("src/main/java/a/A.java", "package a; class A {}");
    project
        .succeeds(["compileJava", "--remote-executor", &farm.url()])
        .assert_stdout("1 task executed");
    assert!(project.exists("build/classes/java/main/a/A.class"));

    project.write(
        "src/main/java/a/A.java",
        "package a; class A { Missing field; }",
    );
    let run = project.fails(["compileJava", "--remote-executor", &farm.url()]);
    run.assert_task_output(
        ":compileJava",
        &format!(
            "{}:1: error",
            project.path("src/main/java/a/A.java").display()
        ),
    );
}

#[test]
fn a_url_that_is_not_grpc_is_rejected() {
    checkout(UPPER)
        .rejects("upper --remote-cache ftp://127.0.0.1:1")
        .assert_stderr("grpc://");
}

#[test]
#[ignore = "needs BuildBox"]
fn a_second_checkout_builds_the_sample_from_the_cache_alone() {
    let farm = Farm::start();
    let args = format!(":app:jarCnDebug --remote-cache {}", farm.url());
    let (first, second) = (crate::sample::sample(), crate::sample::sample());
    first.succeeds(args.as_str());
    let run = second.succeeds(args.as_str());
    run.assert_from_cache(":libs:core:compileJava :app:compileCnDebugJava");
    let executed = run.tasks_with(tenon_testkit::Outcome::Executed);
    assert!(
        executed.iter().all(|task| !task.contains("compile")),
        "{executed:?}"
    );
    let jar = |project: &TestProject| {
        project.read_bytes(project.artifact("jar -p app --variant cnDebug"))
    };
    assert_eq!(jar(&first), jar(&second));
}
