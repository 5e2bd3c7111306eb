//! Uses a checkpoint to leave most of a large build unconfigured.
//!
//! That is sound only if the plan follows from things that the host can see: the command line, the
//! files that it read, the variables that were asked for, and plugins that say they are pure. Any other
//! build gets no checkpoint.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use rustc_hash::FxHashSet;
use tenon_cache::Digest;
use tenon_plugin_protocol::Role;
use walkdir::WalkDir;

use super::build::{locked, run_plan, state_dir};
use super::invocation::Invocation;
use super::request::plan_named;
use crate::error::{Error, Result};
use crate::events::Event;
use crate::execute::{Checkpoint, Sightings, Summary, Verdict};
use crate::model::Build;
use crate::plan::{Planned, plan_only};

/// Below this many tasks, planning takes no time worth saving.
const WORTHWHILE: usize = 64;
/// As deep as a plugin folder's sidecars lie.
const PLUGIN_DEPTH: usize = 3;

/// The file for this command's checkpoint, unless its options ask for the whole plan.
pub(super) fn checkpoint_file(invocation: &Invocation) -> Option<PathBuf> {
    let Invocation {
        options,
        settings,
        workspace,
        tasks,
        ..
    } = invocation;
    let wants_plan = options.dry_run
        || options.rerun_tasks
        || options.continuous
        || options.profile
        || settings.sandbox;
    if wants_plan || tasks.iter().any(|task| !task.options.is_empty()) {
        return None;
    }
    let overrides = &workspace.overrides;
    let mut key = format!(
        "{:?}",
        (
            (
                tasks,
                &options.excluded,
                &options.plugin_dirs,
                &overrides.properties,
                &overrides.user_home
            ),
            (
                workspace.root_dir(),
                workspace.current,
                settings.jobs,
                settings.offline
            ),
            (
                overrides
                    .env
                    .starting_with("TENON_PROJECT_")
                    .collect::<Vec<_>>(),
                std::env::var_os("PATH"),
                std::env::current_exe().ok()?
            ),
        )
    );
    for member in &workspace.members {
        let _ = write!(
            key,
            "\0{}\0{}\0{}",
            member.path,
            member.dir.display(),
            member.implied
        );
    }
    Some(
        state_dir(invocation)
            .join("checkpoints")
            .join(Digest::of(key.as_bytes()).to_string()),
    )
}

/// Builds the named tasks, with the help of the checkpoint in `file`, and leaves one there.
pub(super) fn execute(invocation: &Invocation, build: &Arc<Build>, file: &Path) -> Result<Summary> {
    locked(invocation, |options, interrupt| {
        let stored = std::fs::read(file).unwrap_or_default();
        let checkpoint = Checkpoint::parse(&stored)
            .filter(|checkpoint| has_same_variables(invocation, checkpoint.note));
        if let Some((checkpoint, verdict)) = checkpoint
            .as_ref()
            .and_then(|one| Some((one, one.verdict(&options.root_dir)?)))
        {
            tracing::debug!("a checkpoint vouches for {} tasks", verdict.unchanged.len());
            invocation.events.send(Event::Unchanged(&verdict.unchanged));
            if verdict.doubtful.is_empty() {
                return Ok(Summary::default());
            }
            let summary = run_plan(invocation, build, options, interrupt, || {
                plan_doubtful(build, &verdict)
            })?;
            summary
                .evidence
                .iter()
                .for_each(|evidence| checkpoint.save(file, Some(&verdict), evidence));
            return Ok(summary);
        }

        let (mut note, mut fresh) = (Vec::new(), None);
        let summary = run_plan(invocation, build, options, interrupt, || {
            let mut planned = plan_named(invocation, build)?;
            if let Some(origins) = is_repeatable(build, &planned)
                .then(|| origins(invocation, build))
                .flatten()
            {
                note = variables(invocation, &invocation.workspace.overrides.env.asked());
                let tasks = planned
                    .tasks
                    .iter()
                    .map(|task| (task.project, task.has_action()));
                fresh = Some(Checkpoint::new(&planned.plan, tasks, origins, &[]));
                planned.plan.wants_evidence = true;
            }
            Ok(planned)
        })?;
        if let Some((mut checkpoint, evidence)) = fresh.zip(summary.evidence.as_ref()) {
            checkpoint.note = &note;
            checkpoint.save(file, None, evidence);
        }
        Ok(summary)
    })
}

fn plan_doubtful(build: &Arc<Build>, verdict: &Verdict<'_>) -> Result<Planned> {
    let stale =
        || Error::new("a checkpoint names a task that is gone").help("delete `.tenon/checkpoints`");
    let mut projects: Vec<_> = verdict
        .doubtful
        .iter()
        .map(|(project, _)| *project)
        .collect();
    projects.sort_unstable();
    projects.dedup();
    if projects
        .last()
        .is_some_and(|&last| last >= build.workspace.members.len())
    {
        return Err(stale());
    }
    build.configure_all(&projects)?;
    let find = |(project, path): &(usize, &str)| {
        build
            .find_task(*project, path.rsplit(':').next().unwrap_or(path))?
            .ok_or_else(stale)
    };
    let tasks = verdict
        .doubtful
        .iter()
        .map(find)
        .collect::<Result<Vec<_>>>()?;
    let mut planned = plan_only(build, &tasks)?;
    planned.plan.wants_evidence = true;
    Ok(planned)
}

/// Whether the same files give the same plan, in which any tasks can run without those before them.
fn is_repeatable(build: &Build, Planned { plan, tasks, .. }: &Planned) -> bool {
    let destroys = |spec: Arc<tenon_plugin_protocol::TypeSpec>| {
        spec.fields.iter().any(|field| field.role == Role::Destroys)
    };
    tasks.len() >= WORTHWHILE
        && build.is_pure()
        && plan.tasks.iter().all(|task| task.finalized_by.is_empty())
        && !tasks.iter().any(|task| task.spec().is_some_and(destroys))
}

/// The stored sightings of all that the plan was made from, unless some of it changed meanwhile.
fn origins(invocation: &Invocation, build: &Build) -> Option<Vec<u8>> {
    let plugins = build.loader().watched_paths();
    let in_plugin_dirs = plugins
        .iter()
        .flat_map(|path| {
            WalkDir::new(path)
                .follow_links(true)
                .min_depth(1)
                .max_depth(PLUGIN_DEPTH)
        })
        .flatten();
    let mut paths: FxHashSet<_> = in_plugin_dirs.map(walkdir::DirEntry::into_path).collect();
    paths.extend(
        plugins
            .into_iter()
            .chain(invocation.workspace.files_read())
            .chain([std::env::current_exe().ok()?]),
    );
    let started = SystemTime::now().checked_sub(invocation.started.elapsed())?;
    let mut sightings = Sightings::default();
    let mut paths: Vec<_> = paths.into_iter().collect();
    paths.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    paths
        .iter()
        .for_each(|path| sightings.vouch_for(path, started));
    sightings.finish(invocation.workspace.root_dir())
}

/// A hash of these variables' values, followed by their names.
fn variables(invocation: &Invocation, names: &[String]) -> Vec<u8> {
    let values: Vec<_> = names
        .iter()
        .map(|name| invocation.workspace.overrides.env.get(name))
        .collect();
    let digest = Digest::of(format!("{:?}", (invocation.workspace.root_dir(), values)).as_bytes());
    [digest.as_bytes(), names.join("\0").as_bytes()].concat()
}

fn has_same_variables(invocation: &Invocation, note: &[u8]) -> bool {
    let names = note
        .get(size_of::<Digest>()..)
        .and_then(|names| str::from_utf8(names).ok());
    names.is_some_and(|names| {
        variables(
            invocation,
            &names.split('\0').map(str::to_owned).collect::<Vec<_>>(),
        ) == note
    })
}
