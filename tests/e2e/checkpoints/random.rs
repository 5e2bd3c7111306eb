//! After any series of edits and kills, a build with a checkpoint does what one without does.
//!
//! Two copies of a random workspace get the same edits, and one loses its checkpoints before each
//! build. The variables of `random_builds` set the number of seeds and rounds.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::time::Duration;

use fastrand::Rng;
use tenon_testkit::{Outcome, Run, TestProject};

use super::{await_tick, covered, padding};
use crate::random_builds::{contents, setting};

const MEMBERS: usize = 6;
const TASKS: usize = 3;
const COMMANDS: [&str; 4] = [
    "t2 :*-pad*",
    "note --ending=! t2 :*-pad*",
    ":p1:clean t2 note :*-pad* -x :p0:t1",
    "t2 :p2:t0 --rerun :*-pad* :p3:sweep",
];

#[derive(Clone, Default)]
struct Task {
    /// From the member's folder.
    output: String,
    /// Earlier tasks whose outputs it reads.
    reads: Vec<(usize, usize)>,
    reads_shared: bool,
    more_keys: String,
}

struct World {
    /// Whether builds can run in stages: with two jobs, and with nothing that depends on their order.
    has_stages: bool,
    random: Rng,
    /// The first keeps its checkpoints.
    copies: [TestProject; 2],
    tasks: Vec<Vec<Task>>,
    comments: [usize; MEMBERS],
    story: Vec<String>,
}

impl World {
    fn new(seed: u64, has_stages: bool) -> Self {
        let root = format!("[workspace]\nmembers = ['p*']\n{}", padding("root"));
        let mut world = World {
            has_stages,
            random: Rng::with_seed(seed),
            copies: [(); 2].map(|()| TestProject::with(&root)),
            tasks: vec![vec![Task::default(); TASKS]; MEMBERS],
            comments: [0; MEMBERS],
            story: vec![format!("seed {seed}")],
        };
        for copy in &world.copies {
            copy.install_plugin("tenon-fixture-plugins");
            copy.write("ask", "cat answer")
                .write("answer", "")
                .write("observed/file", "");
        }
        for member in 0..MEMBERS {
            for task in 0..TASKS {
                world.redefine(member, task);
                world.write(&format!("p{member}/src/{task}"), "first");
            }
        }
        world
    }

    fn write(&mut self, path: &str, text: &str) {
        if fs::read_to_string(self.copies[0].path(path))
            .ok()
            .as_deref()
            != Some(text)
        {
            self.story.push(format!("write {path}:\n{text}"));
            self.copies
                .iter()
                .for_each(|copy| _ = copy.write(path, text));
        }
    }

    /// Every edge leads to a task with a lower number, so there is no cycle.
    fn redefine(&mut self, member: usize, task: usize) {
        let random = &mut self.random;
        let number = member * TASKS + task;
        let earlier = |random: &mut Rng| {
            let other = random.usize(..number.max(1));
            (number > 0).then_some((other / TASKS, other % TASKS))
        };
        let edge = |key: &str, to: Option<(usize, usize)>| {
            to.map_or(String::new(), |(member, task)| {
                format!("{key} = [':p{member}:t{task}']")
            })
        };
        let more_keys = match random.u8(..if self.has_stages { 4 } else { 12 }) {
            0 | 1 => edge("depends-on", earlier(random)),
            2 => edge("must-run-after", earlier(random)),
            _ if self.has_stages => String::new(),
            3 => format!("finalized-by = [':p{}:report']", random.usize(..MEMBERS)),
            4 => "finalized-by = ['ping']".to_owned(),
            5 => "finalized-by = ['sweep']".to_owned(),
            6 => "depends-on = ['note']".to_owned(),
            _ => String::new(),
        };
        // Only their paths link those that read this folder to the first member's tasks that write it.
        let output = match member == 0 && task < 2 && random.bool() {
            true => format!("../shared/{task}-{}", random.u8(..2)),
            false => format!("build/{task}-{}", random.u8(..2)),
        };
        let own = task
            .checked_sub(1)
            .filter(|_| random.bool())
            .map(|task| (member, task));
        let other = earlier(random).filter(|_| random.u8(..3) == 0);
        let is_findable = |(member, task): &(usize, usize)| *member > 0 || *task >= 2;
        self.tasks[member][task] = Task {
            output,
            reads: own.into_iter().chain(other.filter(is_findable)).collect(),
            reads_shared: member > 0 && !self.has_stages && random.u8(..8) == 0,
            more_keys,
        };
    }

    fn project_file(&self, member: usize) -> String {
        let mut text = format!(
            "# {0}\n[project]\nversion = '{1}'\n[plugins]\n'fixture.reading' = '*'\n\
             [tasks.all]\ndepends-on = ['t2', ':p0:t0']\n\
             [tasks.ping]\ncommand = ['true']\n\
             [tasks.sweep]\ntype = 'delete'\npaths = ['junk']\n\
             [tasks.report]\ntype = 'write'\ntext = '{1}'\nto = 'build/report'\n",
            self.comments[member],
            self.comments[member] / 2
        );
        for (index, task) in self.tasks[member].iter().enumerate() {
            let output_of =
                |&(at, task): &(usize, usize)| format!("../p{at}/{}", self.tasks[at][task].output);
            let mut inputs = Vec::from_iter(task.reads.iter().map(output_of));
            inputs.push(format!("src/{index}"));
            inputs.extend(task.reads_shared.then(|| "../shared/*".to_owned()));
            let (
                files,
                Task {
                    output, more_keys, ..
                },
            ) = (inputs.join(" "), task);
            text += &format!(
                "[tasks.t{index}]\nscript = 'cat {files} 2>&1 | cksum > {output}'\n\
                 inputs = {inputs:?}\noutputs = ['{output}']\n{more_keys}\n"
            );
        }
        text
    }

    fn change(&mut self) {
        let (member, task) = (self.random.usize(..MEMBERS), self.random.usize(..TASKS));
        let other = format!(":p{}", self.random.usize(..MEMBERS));
        let word = ["one", "loud", "stale", &other][self.random.usize(..4)];
        match self.random.u8(..if self.has_stages { 24 } else { 12 }) {
            0..3 | 12..18 => self.write(&format!("p{member}/src/{task}"), word),
            18.. => {
                let path = format!("p{}/src/{task}", member / 3);
                self.story.push(format!("save {path} as it is"));
                (self.copies.iter()).for_each(|copy| _ = copy.write(&path, copy.read(&path)));
            }
            3..7 => self.redefine(member, task),
            7 | 8 => self.comments[member] += 1,
            9 => self.write(&format!("p{member}/note.txt"), word),
            10 => self.write("answer", word),
            _ => {
                let path = format!("p{member}/{}", self.tasks[member][task].output);
                self.copies
                    .iter()
                    .for_each(|copy| _ = fs::remove_file(copy.path(&path)));
                self.story.push(format!("remove {path}"));
            }
        }
    }

    fn save(&mut self) {
        for member in 0..MEMBERS {
            self.write(&format!("p{member}/tenon.toml"), &self.project_file(member));
        }
    }

    fn args(&self, command: &str) -> String {
        let jobs = if self.has_stages {
            "-j2"
        } else {
            "--continue -j1"
        };
        format!("{command} --info {jobs}")
    }

    /// Builds both copies, and gives the first one's build. After a kill only the results must agree.
    fn compare(&mut self, command: &str, was_killed: bool) -> Run {
        self.story.push(format!("build {command}"));
        let _ = fs::remove_dir_all(self.copies[1].path(".tenon/checkpoints"));
        let args = self.args(command);
        let [quick, whole] = self.copies.each_ref().map(|copy| copy.run(args.as_str()));
        let story = format!("\n{}\n{}", self.story.join("\n"), quick.stderr());
        assert_eq!(quick.code(), whole.code(), "{story}");

        let outcomes = |run: &Run| -> BTreeMap<String, Option<Outcome>> {
            let paths = run.task_paths().into_iter();
            assert_eq!(
                paths.len(),
                BTreeSet::from_iter(paths.clone()).len(),
                "{story}"
            );
            paths
                .map(|path| (path.to_owned(), run.outcome(path)))
                .collect()
        };
        let warnings = |run: &Run| -> BTreeSet<String> {
            let lines = run
                .stderr()
                .lines()
                .filter(|line| line.contains("note is stale"));
            lines.map(String::from).collect()
        };
        if !was_killed {
            assert_eq!(outcomes(&quick), outcomes(&whole), "{story}");
            assert_eq!(warnings(&quick), warnings(&whole), "{story}");
        }
        for member in 0..MEMBERS {
            let [found, expected] = self.copies.each_ref().map(|copy| {
                let of = |dir: &str| contents(&copy.path(dir)).into_iter().skip(1);
                Vec::from_iter(of(&format!("p{member}/build")).chain(of("shared")))
            });
            assert_eq!(found, expected, "in p{member} after{story}");
        }
        quick
    }

    fn kill_a_build(&mut self, command: &str) {
        let build = self.copies[0].tenon(self.args(command)).spawn();
        std::thread::sleep(Duration::from_millis(self.random.u64(..120)));
        build.kill();
        self.story.push("kill a build".to_owned());
    }
}

/// Plays each seed with one of the commands, and counts the builds that `are_of_interest`.
fn play(commands: &[&str], has_stages: bool, are_of_interest: fn(&Run) -> bool) -> usize {
    let (first, mut count) = (setting("TENON_TEST_FIRST_SEED", 0), 0);
    for seed in first..first + setting("TENON_TEST_SEEDS", commands.len() as u64) {
        let mut world = World::new(seed, has_stages);
        let command = commands[seed as usize % commands.len()];
        for _ in 0..setting("TENON_TEST_ROUNDS", 12) {
            world.save();
            let is_killed = world.random.u8(..5) == 0;
            if is_killed {
                world.kill_a_build(command);
            }
            count += usize::from(are_of_interest(&world.compare(command, is_killed)));
            await_tick();
            count += usize::from(are_of_interest(&world.compare(command, false)));
            (0..world.random.usize(1..3)).for_each(|_| world.change());
        }
    }
    count
}

#[test]
fn builds_with_and_without_a_checkpoint_agree() {
    let is_partial =
        |run: &Run| run.stderr().contains("tenon.toml has changed since") && covered(run) > 0;
    let count = play(&COMMANDS, false, is_partial);
    assert!(
        count > 0,
        "no checkpoint outlived an edit to a project file"
    );
}

#[test]
fn builds_in_stages_agree_with_whole_ones() {
    let commands = ["all :*-pad*", "t2 t1 :*-pad*", "all :p1:t0 --rerun :*-pad*"];
    let count = play(&commands, true, |run| {
        run.stderr().contains("after a stage")
    });
    assert!(count > 0, "no build had stages");
}
