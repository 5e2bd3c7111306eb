//! Properties, secrets and the host's settings.

use serde_json::json;
use tenon_testkit::TestProject;

#[test]
fn the_highest_source_wins_and_the_report_names_them_all() {
    let project = TestProject::with(
        "[workspace]\nmembers = ['app']\nproperty-files = ['extra.properties', 'absent']\n\
         [properties]\nx = 'root block'",
    );
    project
        .write("tenon.properties", "x=root file")
        .write("local.properties", "x=local")
        .write("extra.properties", "x=extra")
        .write("app/tenon.toml", "[properties]\nx = 'app block'")
        .write("app/tenon.properties", "# comment\nx=app file")
        .write(project.home().join("tenon.properties"), "x=home");

    let report = project.tenon("properties :app --json -Px=option");
    let report = &report.env("TENON_PROJECT_x", "env").succeeds().json()[0];

    assert_eq!(report["value"], "option");
    let overridden = report["overrides"].as_array().unwrap();
    let values: Vec<_> = overridden
        .iter()
        .map(|s| s["value"].as_str().unwrap())
        .collect();
    let expected = "env, home, app file, app block, extra, local, root file, root block";
    assert_eq!(values.join(", "), expected);
    assert_eq!(overridden[0]["origin"], "environment TENON_PROJECT_x");
    assert_eq!(overridden[2]["origin"], "app/tenon.properties:2");
}

#[test]
fn a_changed_property_reruns_the_task_that_uses_it() {
    let project = TestProject::with(
        r#"
        [properties]
        release.channel = "beta"

        [tasks.stamp]
        script = 'echo "$CHANNEL" > build/channel'
        env = { CHANNEL = "${properties.release.channel}" }
        outputs = ["build/channel"]
        "#,
    );
    project.succeeds("stamp");
    project
        .succeeds("stamp -Pother=1")
        .assert_up_to_date(":stamp");
    project
        .succeeds("stamp -Prelease.channel=a=b")
        .assert_executed(":stamp");
    assert_eq!(project.read("build/channel"), "a=b\n");
}

#[test]
fn an_extra_file_can_be_required_prefixed_and_secret() {
    let project = TestProject::with(
        "[project]\nproperty-files = [\
         { path = 'keystore.properties', prefix = 'signing.', required = true, secret = true }]",
    );
    project
        .rejects("properties")
        .assert_stderr("`keystore.properties` does not exist");

    project.write("keystore.properties", "alias=upload-key");
    let run = project.succeeds("properties");
    assert_eq!(
        run.stdout(),
        "signing.alias = ***  (keystore.properties:1)\n"
    );
}

#[test]
fn secrets_reach_the_task_and_nothing_else() {
    let project = TestProject::with(
        r#"
        [workspace]
        secret-properties = ["vault.*"]

        [tasks.sign]
        script = 'echo "using $A and $B"; echo "$A$B" | wc -c > build/size'
        env = { A = "${properties.storePassword}", B = "${properties.vault.pin}" }
        outputs = ["build/size"]
        cache = true

        [tasks.refuse]
        command = ["false", "${properties.storePassword}"]
        "#,
    );
    let run = |args: &str, password: &str| {
        let tenon = project
            .tenon(args)
            .args("--debug --profile -Pvault.pin=s3cr3t-pin");
        let run = tenon.env("TENON_PROJECT_storePassword", password).run();
        run.assert_no_output("s3cr3t");
        run
    };

    run("sign", "s3cr3t-one").assert_task_output(":sign", "using *** and ***");
    assert_eq!(project.read("build/size").trim(), "21");
    run("refuse", "s3cr3t-one").assert_status(1);
    run("properties --json", "s3cr3t-one").assert_stdout("storePassword");
    run("sign", "s3cr3t-two").assert_executed(":sign");

    for dir in [
        &project.path("build"),
        &project.path(".tenon"),
        project.home(),
    ] {
        for file in project.files(dir) {
            let bytes = project.read_bytes(dir.join(&file));
            assert!(
                !String::from_utf8_lossy(&bytes).contains("s3cr3t"),
                "{file}"
            );
        }
    }
}

#[test]
fn an_error_does_not_quote_a_secret() {
    let project = TestProject::with("[properties]\napi-token = \"s3cr3t-unclosed");
    let run = project.rejects("build");
    run.assert_stderr("tenon.toml:2:")
        .assert_no_output("s3cr3t");

    project
        .write("tenon.toml", "")
        .write("tenon.properties", r"password=s3cr3t\uZZ");
    let run = project.rejects("build");
    run.assert_stderr("tenon.properties:1:")
        .assert_no_output("s3cr3t");
}

#[test]
fn settings_layer_like_properties() {
    let project = TestProject::with("[settings]\njobs = 1");
    let jobs = |args: &str, variable: &str| {
        let tenon = project.tenon("properties --settings --json").args(args);
        tenon.env("TENON_JOBS", variable).succeeds().json()[0]["value"].clone()
    };
    assert_eq!(jobs("", ""), json!("1"));
    project.write(project.home().join("config.toml"), "jobs = 2");
    assert_eq!(jobs("", ""), json!("2"));
    assert_eq!(jobs("", "3"), json!("3"));
    assert_eq!(jobs("-j4", "3"), json!("4"));

    let run = project.tenon("build").env("TENON_JOBS", "many").rejects();
    run.assert_stderr("not `many`").assert_stderr("TENON_JOBS");
}

#[test]
fn a_project_cannot_choose_whom_the_user_trusts() {
    let project = TestProject::with("[settings]\nremote-trusted-servers = 'grpc://127.0.0.1:1'");

    project
        .rejects("build")
        .assert_stderr("a project cannot set `remote-trusted-servers`");
}
