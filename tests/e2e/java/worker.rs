//! The JVM that stays warm between builds. These tests each have a worker of their own.

use tenon_testkit::TestProject;

use super::{PLUGIN, main_printing};

const MAIN: &str = "src/main/java/app/Main.java";

/// The process ID that the project's one worker wrote down.
fn worker_id(project: &TestProject) -> String {
    let workers = project.home().join("jvm-workers");
    let ids: Vec<_> = project
        .files(&workers)
        .into_iter()
        .filter(|file| file.ends_with("/pid"))
        .collect();
    assert_eq!(ids.len(), 1, "{ids:?}");
    project.read(workers.join(&ids[0]))
}

#[test]
fn the_worker_can_be_turned_off_is_kept_between_builds_and_stops_on_request() {
    let project = TestProject::with(PLUGIN);
    project
        .write(MAIN, main_printing("1"))
        .succeeds("jar -Pjava.worker=false");
    project.succeeds("jar").assert_up_to_date(":compileJava");
    assert!(!project.exists(project.home().join("jvm-workers")));

    project.write(MAIN, main_printing("2")).succeeds("jar");
    let first = worker_id(&project);
    project
        .write(MAIN, main_printing("3"))
        .succeeds("jar")
        .assert_executed(":compileJava");
    assert_eq!(worker_id(&project), first);

    project
        .succeeds("stopWorkers")
        .assert_stdout("Stopped 1 worker.");
    project
        .succeeds("stopWorkers")
        .assert_stdout("No worker is running.");
}

#[test]
#[ignore = "needs bubblewrap"]
fn a_sandboxed_build_compiles_and_starts_no_worker() {
    let project = TestProject::with(PLUGIN);
    project
        .write(MAIN, main_printing("1"))
        .succeeds("build --sandbox");
    assert!(project.exists("build/classes/java/main/app/Main.class"));
    assert!(!project.exists(project.home().join("jvm-workers")));
}
