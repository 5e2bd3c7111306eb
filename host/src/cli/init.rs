//! `tenon init`: starts a project. It never replaces a file.
//!
//! The host knows no language, so it writes only a bare project file. Anything more is the work of
//! a plugin's task `initProject`, which runs in a project that applies just that plugin.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use super::invocation::{Exit, Invocation, Session};
use crate::config::{PROJECT_FILE, ProjectId, Workspace};
use crate::driver::{Goal, TaskArg, TaskOption};
use crate::error::{Error, Result};
use crate::report::words;
use crate::source::SourceFile;
use crate::suggest::quoted;

const INIT_TASK: &str = "initProject";
const VERIFY_OPTION: &str = "verify";
const IGNORED: &str = ".tenon/\nbuild/\n!**/src/**/build/\nlocal.properties\n";
const WORKSPACE: &str = r#"[workspace]
# members = ["app", "libs/*"]
default-tasks = ["build"]
"#;
const EXAMPLE: &str = r#"[properties]
audience = "world"

[tasks.greet]
description = "Writes a greeting. Try `tenon greet -Paudience=you`."
script = 'echo "Hello, $AUDIENCE!" | tee build/greeting.txt'
env = { AUDIENCE = "${properties.audience}" }
outputs = ["build/greeting.txt"]

[tasks.assemble]
depends-on = ["greet"]
"#;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Let this plugin start the project [default: the one that converts a file found here]
    #[arg(long, value_name = "ID")]
    plugin: Option<String>,
    /// Also run the build that is converted, and compare it with Tenon's; works after an earlier init
    #[arg(long)]
    verify: bool,
}

pub(super) fn run(session: &Session, args: &Args) -> Result<Exit> {
    let dir = &session.start_dir;
    let made = fs::create_dir_all(dir).and_then(|()| dir.canonicalize());
    let dir = made.map_err(|cause| Error::io("create", dir, cause))?;
    let file = dir.join(PROJECT_FILE);
    if file.symlink_metadata().is_ok() && !args.verify {
        return Err(Error::new(format!("{} exists already", file.display()))
            .help("start the project in another folder with `tenon init -p DIR`"));
    }
    let open = |text: String| {
        let path = dir.join("(tenon init)");
        let workspace = Workspace::imagine(SourceFile { path, text }, &session.overrides)?;
        session.open_in(workspace, Vec::new())
    };
    let builds = Builds::find(&open(String::new())?)?;
    let plugin = match &args.plugin {
        Some(id) => Some(id.clone()),
        None => builds.converter()?,
    };
    let plugins = plugin
        .as_ref()
        .map(|id| format!("[plugins]\n{id:?} = \"*\"\n"));
    for note in builds.notes(plugin.as_deref()) {
        session.console.print(&format!("Note: {note}.\n"))?;
    }
    let delegated = match &plugins {
        Some(block) => delegate(&open(block.clone())?, args.verify)?,
        None => None,
    };
    if delegated.is_none() && args.verify {
        let message = "there is no build here that a plugin can compare with Tenon's";
        return Err(Error::new(message).help("run `tenon init` without `--verify`"));
    }
    // A comparison can fail after the project's files were written.
    let has_failed = delegated.is_some_and(|exit| exit != Exit::Success);
    if !has_failed || file.exists() {
        ignore_outputs(session, &dir)?;
    }
    if delegated.is_none() {
        let rest = plugins.as_deref().unwrap_or(EXAMPLE);
        create(&file, &format!("{WORKSPACE}\n{rest}"))?;
        let next = "`tenon build` builds it, and `tenon tasks` lists its tasks.";
        let file = words::path(&file);
        session.console.print(&format!("Wrote {file}\n{next}\n"))?;
    }
    Ok(delegated.unwrap_or(Exit::Success))
}

/// Other tools' builds in the folder, as the plugins' descriptors tell them.
struct Builds {
    /// The plugins that convert one of its files, by their IDs.
    converters: BTreeMap<String, Converter>,
    /// A sentence about a build that no plugin converts.
    foreign: Option<String>,
}

struct Converter {
    /// The first of its files that is here.
    file: String,
    /// It converts only if it is named, because a file that it marks with `!` is here too.
    gives_way: bool,
}

impl Builds {
    fn find(invocation: &Invocation) -> Result<Self> {
        let is_here = |file: &&str| invocation.workspace.root_dir().join(file).is_file();
        invocation.inspect(|build| {
            let places = build.loader().list();
            let offers = places.iter().flat_map(|(_, place)| &place.offers);
            let plugins: Vec<_> = offers.map(|offer| &offer.descriptor).collect();
            let converters = plugins.iter().filter_map(|plugin| {
                let files = plugin.converts.as_deref()?.split(',').map(str::trim);
                let mut rivals = files.clone().filter_map(|file| file.strip_prefix('!'));
                let converter = Converter {
                    file: files.clone().find(is_here)?.to_owned(),
                    gives_way: rivals.any(|file| is_here(&file)),
                };
                Some((plugin.id.to_string(), converter))
            });
            let converters: BTreeMap<_, _> = converters.collect();
            let foreign = plugins.iter().find_map(|plugin| {
                let (tool, files) = plugin.recognizes.as_ref()?.split_once(':')?;
                let files: Vec<_> = files.split(',').map(str::trim).filter(is_here).collect();
                let is_converted = converters
                    .values()
                    .any(|it| files.contains(&it.file.as_str()));
                let file = files.first().filter(|_| !is_converted)?;
                Some(format!(
                    "the {tool} build in {file} is not converted, because no plugin can do that"
                ))
            });
            Ok(Self {
                converters,
                foreign,
            })
        })
    }

    /// A sentence about each build that stays as it is when this plugin starts the project.
    fn notes(&self, plugin: Option<&str>) -> Vec<String> {
        let others = self
            .converters
            .iter()
            .filter(|(id, _)| Some(id.as_str()) != plugin);
        let others = others.map(|(id, Converter { file, .. })| {
            format!("{file} is here too, and `tenon init --plugin {id}` would convert that")
        });
        others.chain(self.foreign.clone()).collect()
    }

    /// The plugin that should start the project, when the user has named none.
    fn converter(&self) -> Result<Option<String>> {
        let eager = self.converters.iter().filter(|(_, it)| !it.gives_way);
        let eager = Vec::from_iter(eager.map(|(id, _)| id.clone()));
        match (eager.as_slice(), &self.foreign) {
            ([], None) => Ok(None),
            ([], Some(foreign)) => Err(Error::new(foreign.clone())
                .note("nothing was written")
                .help(
                    "`tenon init --plugin ID` starts a project file for you to fill in, and \
                 `tenon plugin list` shows the IDs",
                )),
            ([only], _) => Ok(Some(only.clone())),
            (several, _) => {
                let message = format!(
                    "several plugins can convert this project: {}",
                    quoted(several)
                );
                Err(Error::new(message).help("choose one with `--plugin ID`"))
            }
        }
    }
}

/// Runs `initProject`, if the plugin has that task and the task takes the options that were given.
fn delegate(invocation: &Invocation, verify: bool) -> Result<Option<Exit>> {
    let takes_verify = invocation.inspect(|model| {
        let task = model.find_task(ProjectId::ROOT, INIT_TASK)?;
        Ok(task.map(|task| {
            let spec = task.spec();
            let mut fields = spec.iter().flat_map(|spec| &spec.fields);
            fields.any(|field| field.option && field.name == VERIFY_OPTION)
        }))
    })?;
    if takes_verify.is_none_or(|takes_verify| verify && !takes_verify) {
        return Ok(None);
    }
    let mut task = TaskArg::named(format!(":{INIT_TASK}"));
    task.options.extend(verify.then(|| TaskOption {
        name: VERIFY_OPTION.to_owned(),
        value: None,
        detached: false,
    }));
    let mut request = invocation.request();
    request.key.goal = Goal::Tasks(vec![task]);
    Ok(Some(super::run::build(invocation, &request)?.0))
}

/// Writes a `.gitignore`, or says what the user's own one lacks.
fn ignore_outputs(session: &Session, dir: &Path) -> Result<()> {
    let file = dir.join(".gitignore");
    if file.symlink_metadata().is_err() {
        return create(&file, IGNORED);
    }
    let is_lacking =
        file.is_file() && fs::read_to_string(&file).is_ok_and(|text| !text.contains(".tenon"));
    if is_lacking {
        session
            .console
            .print("Add .tenon/ and build/ to your .gitignore.\n")?;
    }
    Ok(())
}

fn create(path: &Path, text: &str) -> Result<()> {
    let written = File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes()));
    written.map_err(|cause| Error::io("create", path, cause))
}
