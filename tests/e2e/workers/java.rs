//! Main classes and adapters in the JVM that all plugins share. Each test has a JVM of its own.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use tenon_testkit::{Run, TestProject};

use super::word_after;

pub(super) const TOOL: &str = include_str!("Tool.java");
const CLASSES: &str = "build/classes/java/main";
const AWKWARD: &str = "@a \"b\" \\ $c #é";
/// The same as `--args` takes it.
const QUOTED: &str = "'@a \"b\" \\ $c #é'";

const PROBE: &str = r#"
import java.nio.file.*;
import tenon.worker.*;

class Probe implements Adapter {
    int calls;

    public void run(Call call) throws Exception {
        Class<?> tool = call.loader("extra", null, Call.Keep.valueOf(call.args().get(0))).loadClass("Tool");
        var main = tool.getMethod("main", String[].class);
        main.setAccessible(true);
        main.invoke(null, (Object) call.args().stream().skip(1).toArray(String[]::new));
        Files.writeString(call.path("state").resolve("note"), "kept");
        System.out.println("adapter call " + ++calls);
        call.reply("data", call.bytes("bytes"));
        call.report(call.args().contains("fail"), Path.of("a.txt"), 2, 3, "found\nthis", "a detail");
    }
}"#;

/// A project that compiles `Tool`, with tasks that run it. Only the compiled worker is shared.
pub(super) fn with_tool(tasks: &str) -> TestProject {
    let project = super::project(&format!("plugins.java = '*'\n{tasks}"));
    let tools = Path::new(env!("CARGO_TARGET_TMPDIR")).join("tools");
    fs::create_dir_all(&tools).unwrap();
    symlink(tools, project.home().join("tools")).unwrap();
    project.write("src/main/java/Tool.java", TOOL.replace("VERSION", "one"));
    project
}

fn task(name: &str, keys: &str) -> String {
    format!("[tasks.{name}]\ntype = 'call-java'\nclass-path = ['${{artifact.classes}}']\n{keys}\n")
}

fn options<'a>(args: &[&'a str]) -> Vec<&'a str> {
    Vec::from_iter(args.iter().flat_map(|arg| ["--args", arg]))
}

pub(super) fn call(project: &TestProject, task: &str, args: &[&str]) -> Run {
    project.tenon(task).args(&options(args)[..]).run()
}

#[test]
fn a_main_class_does_what_it_would_in_a_process_and_changes_no_later_call() {
    let main = "main-class = 'Tool'";
    let project = with_tool(&[task("tool", main), task("beside", main)].concat());
    let first = call(&project, "tool", &[QUOTED, "late"]);
    let id = word_after(&first, "pid ");
    let alone = call(
        &project,
        "-Pjava.worker=false tool",
        &[QUOTED, "late", "hook"],
    );
    for run in [&first, &alone] {
        run.assert_status(0).assert_stdout("clean true word a=b");
        run.assert_stdout(&format!("argument <{AWKWARD}>"));
        run.assert_stdout("late thread ran");
    }
    assert_ne!(word_after(&alone, "pid "), id);

    call(&project, "tool", &["disturb"]).assert_status(0);
    (call(&project, "tool", &[]))
        .assert_stdout(&format!("one pid {id} call 3"))
        .assert_stdout("clean true");
    for (how, message) in [
        ("system-exit", "Tool failed with status 3"),
        ("runtime-exit", "Tool failed with status 4"),
        ("thread-exit", "Tool failed with status 5"),
        ("throw", "java.lang.IllegalStateException: broken"),
    ] {
        (call(&project, "tool", &[how, "unreached"]).assert_status(1))
            .assert_output(&format!("pid {id} "))
            .assert_output(message)
            .assert_no_output("unreached");
    }
    call(&project, "tool", &["hook"]).assert_stdout("hook ran");

    // One call changes the JVM's defaults while another is running.
    let [ready, changed] = ["ready", "changed"].map(|it| project.path(it).display().to_string());
    let both = (project.tenon("-j2 beside"))
        .args(&options(&["write", &ready, "await", &changed])[..])
        .args("tool")
        .args(&options(&["await", &ready, "disturb", "write", &changed])[..]);
    both.succeeds().assert_task_output(":beside", "clean true");

    project.write("src/main/java/Tool.java", TOOL.replace("VERSION", "two"));
    call(&project, "tool", &[]).assert_stdout(&format!("two pid {id} call 1"));
}

#[test]
fn an_adapter_keeps_its_state_reports_findings_and_also_runs_as_a_process() {
    let project = with_tool(&task("probe", "source = 'Probe.java'"));
    project.write("Probe.java", PROBE);
    let probe = |args: &[&str]| call(&project, "probe", args);
    let check = |run: &Run| {
        run.assert_status(0)
            .assert_output("a.txt:2:3: warning: found")
            .assert_output("a detail")
            .assert_stdout("adapter call 1")
            .assert_stdout("word a=b")
            .assert_stdout("data [0, 255, 10]");
    };
    check(&probe(&["EXCLUSIVE"]));
    assert_eq!(project.read("build/.task-state/probe/note"), "kept");
    probe(&["EXCLUSIVE"]).assert_stdout(" call 2\nclean true word a=b\nadapter call 2");
    probe(&["NEVER"]).assert_stdout(" call 1\nclean true word a=b\nadapter call 3");
    (probe(&["SHARED", "fail"]).assert_status(1))
        .assert_output("a.txt:2:3: error: found")
        .assert_stderr("Probe failed");
    let alone = call(&project, "-Pjava.worker=false --info probe", &["SHARED"]);
    check(alone.assert_no_output("compiling the adapter"));

    (probe(&["SHARED", "crash"]).assert_status(1))
        .assert_stderr("the JVM that ran Probe was ended by signal 9");
    project.edit("Probe.java", "int calls;", "missing.Type calls;");
    (probe(&["SHARED"]).assert_status(1))
        .assert_stderr("does not compile against that tool's class path. Check `class-path`.")
        .assert_stderr("package missing does not exist");
}

#[test]
#[ignore = "needs bubblewrap"]
fn an_adapter_runs_in_the_sandbox() {
    let project = with_tool(&task("probe", "source = 'Probe.java'"));
    project.write("Probe.java", PROBE);
    call(&project, "--sandbox probe", &["SHARED"]).assert_stdout("data [0, 255, 10]");
    assert_eq!(project.read("build/.task-state/probe/note"), "kept");
    assert!(!project.exists(project.home().join("workers")));
}

#[test]
fn each_common_failure_says_what_to_change() {
    let copied = "[tasks.copied]\ntype = 'call-java'\nclass-path = ['copy']\nmain-class = 'Tool'\n";
    let tasks = [
        task("small", "main-class = 'Tool'\nheap = 32"),
        task("absent", "main-class = 'a.Absent'"),
        task("helper", "main-class = 'Helper'"),
    ];
    let project = with_tool(&(tasks.concat() + copied));
    (call(&project, "small", &["grow"]).assert_status(1))
        .assert_stderr("Tool ran out of memory. Give it more with `heap`.");
    (project.fails("helper")).assert_output("Main method not found in class Helper");

    let mut class = project.read_bytes(format!("{CLASSES}/Tool.class"));
    for flag in ["-Pjava.worker=true", "-Pjava.worker=false"] {
        (project.fails(["absent", flag])).assert_stderr("there is no class a.Absent to run");
        project.write("copy/Tool.class", &class);
        (project.fails(["copied", "--args", "helper", flag])).assert_stderr(
            "Tool needs the class Helper, which is not on its class path. Check `class-path`",
        );
        let version = std::mem::replace(&mut class[7], 44 + 99);
        project.write("copy/Tool.class", &class);
        (project.fails(["copied", flag])).assert_stderr("Tool needs JDK 99 or newer");
        class[7] = version;
    }
}
