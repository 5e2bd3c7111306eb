//! Leaves out the test classes that no change can reach, and remembers what that takes.

use std::collections::BTreeSet;
use std::path::PathBuf;

use tenon_plugin_api::Key;
use tenon_plugin_api::prelude::*;

use super::RunTests;
use crate::testing::{Contents, Past, Plan, Results};

/// One run's use of the task's [`Past`].
pub struct Memory {
    file: PathBuf,
    pub past: Past,
    /// The workspace's classes and resources, and a hash of all else that tests depend on.
    /// Absent if the run can show nothing about whole classes.
    now: Option<(Contents, String)>,
    /// The outermost classes that need not run.
    pub left_out: BTreeSet<String>,
}

impl Memory {
    pub fn open(
        tests: &RunTests,
        task: &TaskContext,
        class_path: &[PathBuf],
        plan: &Plan,
    ) -> Result<Self> {
        let file = task.state_dir()?.join("past.json");
        let past = Past::read(&file);
        let now = match obstacle(tests)? {
            Some(because) => Err(because.to_owned()),
            None => Ok(look(tests, task, class_path, plan)?),
        };
        let mut left_out = BTreeSet::new();
        if tests.affected.get()? {
            let known = now.as_ref().map_err(String::clone);
            match known.and_then(|(contents, settings)| past.unaffected(settings, contents)) {
                Ok(classes) => {
                    let count = classes.len();
                    let noun = if count == 1 { "class" } else { "classes" };
                    task.println(format!(
                        "Left out {count} test {noun} that no change can reach."
                    ));
                    left_out = classes;
                }
                Err(because) => task.println(format!("Running every test class, since {because}.")),
            }
        }
        Ok(Memory {
            file,
            past,
            now: now.ok(),
            left_out,
        })
    }

    /// The folders in which the JVMs are to note lookups, if they are.
    pub fn folders(&self) -> Option<BTreeSet<&str>> {
        self.now.as_ref().map(|(contents, _)| contents.folders())
    }

    pub fn keep(mut self, results: &Results) -> Result<()> {
        self.past.add(results);
        if let Some((contents, settings)) = self.now {
            self.past
                .add_whole(results, self.left_out, settings, &contents);
        }
        Ok(self.past.write(&self.file)?)
    }
}

/// Why a run does not show which classes pass with which files.
fn obstacle(tests: &RunTests) -> Result<Option<&'static str>> {
    let options = [&tests.tests, &tests.tag, &tests.exclude_tag];
    let options = options.map(|option| option.get().is_ok_and(|it| !it.is_empty()));
    Ok(if options.contains(&true) {
        Some("other options choose the tests")
    } else if !tests.suite_files()?.is_empty() {
        Some("`testng-suites` chooses the tests")
    } else if !tests.record_uses.get()? {
        Some("`record-uses` is off")
    } else {
        None
    })
}

fn look(
    tests: &RunTests,
    task: &TaskContext,
    class_path: &[PathBuf],
    plan: &Plan,
) -> Result<(Contents, String)> {
    let root = tests.root_dir.get_optional()?;
    let root = root.as_deref().unwrap_or(task.project_dir());
    let (mut contents, with_mentions) = (Contents::default(), tests.affected.get()?);
    // An entry that is no jar, such as a native library, counts as a whole.
    let mut libraries = class_path.to_vec();
    libraries.retain(|it| !it.starts_with(root) || contents.add(it, with_mentions).is_err());
    let agents = tests.agents.get()?;
    let inputs = task.files(&tests.inputs)?.into_iter();
    let inputs = Vec::from_iter(inputs.filter(|it| !it.is_dir).map(|it| it.path));
    let values = format!(
        "{:?}",
        (
            (plan, class_path, &agents, &inputs),
            (tests.options()?, tests.env.get()?, tests.inherit_env.get()?),
            tests.working_dir.get_optional()?,
        )
    );
    let key = (Key::new("test-settings").with(values))
        .files(&libraries)
        .files(&inputs)
        .files(agents.iter().map(|agent| &agent.jar))
        .file(&tests.jvm.jdk.get()?);
    Ok((contents, task.digest(&key)?))
}
