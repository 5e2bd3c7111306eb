//! Whole graphs: those that Gradle was run on, and random ones against a simple model.

use std::collections::BTreeSet;
use std::fmt::Write;

use serde_json::Value;
use tenon_testkit::{Outcome, Run, TestProject};

fn ran(run: &Run) -> BTreeSet<String> {
    let paths = [Outcome::Executed, Outcome::Failed]
        .map(|outcome| run.tasks_with(outcome))
        .concat();
    paths.iter().map(|path| path[1..].to_owned()).collect()
}

fn strings(list: &Value) -> Vec<&str> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| item.as_str().unwrap())
        .collect()
}

#[test]
fn thirty_graphs_run_the_tasks_that_gradle_ran() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("gradle-4.4.1-graphs.json")).unwrap();
    assert_eq!(cases.len(), 30);
    for case in cases {
        let mut file = String::new();
        for (name, task) in case["tasks"].as_object().unwrap() {
            writeln!(
                file,
                "[tasks.{name}]\ncommand = ['{}']",
                task["fails"] != true
            )
            .unwrap();
            for (key, value) in task
                .as_object()
                .unwrap()
                .iter()
                .filter(|(key, _)| *key != "fails")
            {
                writeln!(file, "{key} = {value}").unwrap();
            }
        }
        let project = TestProject::with(&file);
        for jobs in ["-j1", "-j4"] {
            let run = project.run(format!("{jobs} {}", strings(&case["args"]).join(" ")).as_str());
            let expected: BTreeSet<_> = strings(&case["expect"]["ran"])
                .into_iter()
                .map(str::to_owned)
                .collect();
            assert_eq!(
                ran(&run),
                expected,
                "seed {} with {jobs}\n{file}",
                case["seed"]
            );
            run.assert_status(if case["expect"]["succeeds"] == true {
                0
            } else {
                1
            });
        }
    }
}

/// Edges lead to lower numbers and finalizers to higher ones, so there is no cycle.
#[derive(Clone)]
struct Task {
    depends_on: Vec<usize>,
    must_run_after: Vec<usize>,
    should_run_after: Vec<usize>,
    finalized_by: Vec<usize>,
    disabled: bool,
    fails: bool,
}

fn random_graph(random: &mut fastrand::Rng) -> Vec<Task> {
    let count = random.usize(4..14);
    let task = |index| {
        let mut some = |range: std::ops::Range<usize>, percent| {
            range
                .filter(|_| random.u8(..100) < percent)
                .collect::<Vec<_>>()
        };
        Task {
            depends_on: some(0..index, 25),
            must_run_after: some(0..index, 12),
            should_run_after: some(0..count, 8),
            finalized_by: some(index + 1..count, 8),
            disabled: random.u8(..100) < 10,
            fails: random.u8(..100) < 12,
        }
    };
    (0..count).map(task).collect()
}

/// The tasks whose actions run under `--continue`: wanted, and with no failure below them.
fn model(graph: &[Task], named: &[usize], excluded: usize) -> BTreeSet<String> {
    let mut can_start = Vec::new();
    for task in graph {
        let succeeds = |&other: &usize| {
            other == excluded
                || (can_start[other] && (graph[other].disabled || !graph[other].fails))
        };
        can_start.push(task.depends_on.iter().all(succeeds));
    }
    let (mut wanted, mut pending) = (BTreeSet::new(), named.to_vec());
    while let Some(index) = pending.pop() {
        if index != excluded && wanted.insert(index) {
            pending.extend(&graph[index].depends_on);
            pending.extend(
                graph[index]
                    .finalized_by
                    .iter()
                    .filter(|_| can_start[index]),
            );
        }
    }
    wanted
        .into_iter()
        .filter(|&index| can_start[index] && !graph[index].disabled)
        .map(|index| format!("t{index}"))
        .collect()
}

/// A finalizer's dependency that another task is ordered after has to run before it is known whether
/// a failure will keep that finalizer from being due. This gives such tasks and all that they bring.
fn may_run_early(graph: &[Task], named: &[usize], excluded: usize) -> BTreeSet<String> {
    let without_failures: Vec<_> = graph
        .iter()
        .map(|task| Task {
            fails: false,
            disabled: false,
            ..task.clone()
        })
        .collect();
    let planned = model(&without_failures, named, excluded);
    let is_followed = |index: &usize| {
        let follows = |task: &Task| {
            task.must_run_after.contains(index) || task.should_run_after.contains(index)
        };
        planned.contains(&format!("t{index}"))
            && (graph.iter().any(follows) || !graph[*index].finalized_by.is_empty())
    };
    model(
        graph,
        &(0..graph.len()).filter(is_followed).collect::<Vec<_>>(),
        excluded,
    )
}

#[test]
fn random_graphs_agree_with_a_simple_model() {
    let seeds = std::env::var("TENON_TEST_SEEDS").map_or(60, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let random = &mut fastrand::Rng::with_seed(seed);
        let graph = random_graph(random);
        let mut file = String::new();
        for (index, task) in graph.iter().enumerate() {
            writeln!(
                file,
                "[tasks.t{index}]\ncommand = ['{}']\nenabled = {}",
                !task.fails, !task.disabled
            )
            .unwrap();
            let keys = [
                "depends-on",
                "must-run-after",
                "should-run-after",
                "finalized-by",
            ];
            for (key, others) in keys.iter().zip([
                &task.depends_on,
                &task.must_run_after,
                &task.should_run_after,
                &task.finalized_by,
            ]) {
                writeln!(
                    file,
                    "{key} = {:?}",
                    others
                        .iter()
                        .map(|other| format!("t{other}"))
                        .collect::<Vec<_>>()
                )
                .unwrap();
            }
        }
        let [first, second, excluded] = [(); 3].map(|()| random.usize(..graph.len()));
        let args = format!(
            "--continue -j{} t{first} t{second} -x t{excluded}",
            1 + seed % 4
        );
        let run = TestProject::with(&file).run(args.as_str());

        let story = format!(
            "seed {seed}: tenon {args}\n{file}\n{}{}",
            run.stdout(),
            run.stderr()
        );
        let (ran, expected) = (ran(&run), model(&graph, &[first, second], excluded));
        assert!(ran.is_superset(&expected), "expected {expected:?}; {story}");
        let early = may_run_early(&graph, &[first, second], excluded);
        assert!(
            ran.difference(&expected).all(|task| early.contains(task)),
            "expected {expected:?}; {story}"
        );
        let position = |index: usize| {
            run.task_paths()
                .iter()
                .position(|path| *path == format!(":t{index}"))
        };
        for (index, task) in graph.iter().enumerate() {
            let before = task
                .depends_on
                .iter()
                .chain(&task.must_run_after)
                .map(|&other| (other, index));
            for (earlier, later) in
                before.chain(task.finalized_by.iter().map(|&other| (index, other)))
            {
                let in_order = position(earlier)
                    .zip(position(later))
                    .is_none_or(|(earlier, later)| earlier < later);
                assert!(in_order, "t{earlier} must come before t{later}; {story}");
            }
        }
    }
}

#[test]
fn a_chain_of_a_hundred_thousand_tasks_needs_no_deep_stack() {
    let mut file = "[tasks.t0]\n".to_owned();
    for index in 1..100_000 {
        writeln!(file, "[tasks.t{index}]\ndepends-on=['t{}']", index - 1).unwrap();
    }
    let run = TestProject::with(&file).succeeds("t99999");
    assert_eq!(run.tasks().len(), 100_000);
}
