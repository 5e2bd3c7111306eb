//! Edges between tasks, declared and implied, and the conditions on a task.

use tenon_testkit::TestProject;

#[test]
fn an_input_that_is_another_tasks_output_makes_an_edge() {
    let project = TestProject::with(
        r#"
        [tasks.file]
        script = "echo one > build/one.txt"
        outputs = ["build/one.txt"]
        [tasks.folder]
        script = "echo two > build/gen/two.txt"
        outputs = ["build/gen/"]
        [tasks.other]
        script = "echo three > build/three.log"
        outputs = ["build/three.log"]
        [tasks.tool]
        script = "printf '#!/bin/sh\necho made\n' > build/tool && chmod +x build/tool"
        outputs = ["build/tool"]

        [tasks.exact]
        command = ["cat", "build/one.txt"]
        inputs = ["./build/../build/one.txt"]
        [tasks.inside]
        command = ["cat", "build/gen/two.txt"]
        inputs = ["build/gen/two.txt"]
        [tasks.glob]
        command = ["true"]
        inputs = ["build/*.txt"]
        [tasks.sources]
        command = ["true"]
        inputs = ["**/*.txt"]
        [tasks.program]
        command = ["build/tool"]
        "#,
    );
    project.succeeds("exact").assert_tasks(":file :exact");
    project.succeeds("inside").assert_tasks(":folder :inside");
    project.succeeds("glob").assert_tasks(":file :glob");
    project.succeeds("sources").assert_tasks(":sources");
    project
        .succeeds("program")
        .assert_task_output(":program", "made");
}

#[test]
fn an_implied_edge_crosses_projects_and_configures_only_the_one_read() {
    let project = TestProject::with("[workspace]\nmembers = ['app', 'lib', 'broken']");
    project.write(
        "lib/tenon.toml",
        "[tasks.make]\nscript = 'echo lib > build/out'\noutputs = ['build/out']",
    );
    project.write(
        "app/tenon.toml",
        "[tasks.use]\ncommand = ['cat', '../lib/build/out']\ninputs = ['../lib/build/out']",
    );
    project.write("broken/tenon.toml", "not toml");
    project
        .succeeds(":app:use")
        .assert_order(":lib:make :app:use");
}

#[test]
fn a_cycle_shows_its_path_and_each_reason() {
    let project = TestProject::with(
        "[tasks.a]\ndepends-on = ['b']\nscript = 'touch ran'\noutputs = ['build/a']\n\
         [tasks.b]\ndepends-on = ['c']\n\
         [tasks.c]\ncommand = ['true']\ninputs = ['build/a']",
    );
    let run = project.rejects("a");
    run.assert_stderr(":a -> :b -> :c -> :a")
        .assert_stderr("tenon.toml:2:15")
        .assert_stderr("an output of `:a`");
    assert!(!project.exists("ran"));
}

#[test]
fn should_run_after_orders_and_gives_way_in_a_cycle() {
    let project = TestProject::with(
        "[tasks.a]\nshould-run-after = ['b']\n[tasks.b]\n\
         [tasks.c]\nshould-run-after = ['d']\n[tasks.d]\ndepends-on = ['c']",
    );
    project.succeeds("a").assert_tasks(":a");
    project.succeeds("a b").assert_order(":b :a");
    project.succeeds("d").assert_order(":c :d");
}

#[test]
fn a_finalizer_runs_right_after_its_task() {
    let project = TestProject::with("[tasks.a]\nfinalized-by = ['tidy']\n[tasks.tidy]\n[tasks.b]");
    project.succeeds("-j1 a b").assert_order(":a :tidy :b");
}

#[test]
fn depends_on_takes_patterns_and_paths() {
    let project = TestProject::with(
        "[workspace]\nmembers = ['libs/*']\n\
         [tasks.lintAll]\ndepends-on = ['lint*', ':libs:*:pack']\n[tasks.lintA]\n[tasks.lintB]\n[tasks.other]\n\
         [tasks.typo]\ndepends-on = ['othre']",
    );
    project.write("libs/a/tenon.toml", "[tasks.pack]\ndepends-on = [':other']");
    project.write("libs/b/tenon.toml", "");
    project
        .succeeds("lintAll")
        .assert_tasks(":lintA :lintB :other :libs:a:pack :lintAll");
    project
        .rejects("typo")
        .assert_stderr("tenon.toml:9:15")
        .assert_stderr("did you mean `other`");
}

#[test]
fn clean_keeps_its_place_on_the_command_line() {
    let project = TestProject::with(
        "[tasks.make]\nscript = 'mkdir -p build && echo x > build/out'\n[tasks.build]\ndepends-on = ['make']",
    );
    project
        .succeeds("-j4 clean build")
        .assert_order(":clean :make");
    assert!(project.exists("build/out"));
    project
        .succeeds("-j4 build clean")
        .assert_order(":make :clean");
    assert!(!project.exists("build"));
}

#[test]
fn overlapping_outputs_are_refused_before_anything_runs() {
    let project = TestProject::with(
        "[tasks.a]\nscript = 'touch ran'\noutputs = ['build/out/']\n\
         [tasks.b]\nscript = 'touch ran'\noutputs = ['build/out/b.txt']\n\
         [tasks.c]\nscript = 'touch ran'\noutputs = ['../']",
    );
    project
        .rejects("a b")
        .assert_stderr("`:a` and `:b` overlap");
    project
        .rejects("c")
        .assert_stderr("holds the project itself");
    assert!(!project.exists("ran"));
}

#[test]
fn only_if_is_tested_when_the_tasks_turn_comes() {
    let project = TestProject::with(
        r#"
        [tasks.flag]
        command = ["echo", "${properties.key}"]
        only-if = "${properties.key}"
        [tasks.beta]
        command = ["true"]
        only-if = "${properties.channel} == beta"
        [tasks.unless]
        command = ["true"]
        only-if = "!${properties.key}"
        [tasks.touch]
        script = "touch marker"
        [tasks.after]
        command = ["true"]
        depends-on = ["touch"]
        only-if = { exists = "marker" }
        "#,
    );
    project
        .succeeds("flag beta unless after")
        .assert_skipped(":flag :beta")
        .assert_executed(":unless :after");
    project
        .succeeds("flag beta unless -Pkey=1 -Pchannel=beta")
        .assert_executed(":flag :beta")
        .assert_skipped(":unless");
    project
        .succeeds(["beta", "-Pchannel=x != y"])
        .assert_skipped(":beta");
}

#[test]
fn a_timeout_fails_the_task() {
    let project = TestProject::with("[tasks.slow]\ncommand = ['sleep', '600']\ntimeout = '100ms'");
    project.fails("slow").assert_failed(":slow");
    project
        .edit("tenon.toml", "100ms", "soon")
        .rejects("slow")
        .assert_stderr("tenon.toml:3:11");
}

#[test]
fn an_output_that_holds_the_project_stops_only_its_own_task() {
    let project = TestProject::with(
        "[tasks.spill]\ntype = 'sync'\nfrom = ['etc']\ninto = '.'\n\
         [tasks.read]\ncommand = ['cat', 'notes']\ninputs = ['notes']",
    );
    project
        .write("notes", "")
        .succeeds("read")
        .assert_tasks(":read");
    project
        .rejects("spill")
        .assert_stderr("holds the project itself");
}
