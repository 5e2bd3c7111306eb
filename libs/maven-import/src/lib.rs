//! Turns a Maven build into Tenon's project files, and lists what it could not carry over.
//!
//! The steps, of which none writes a file or starts a process:
//!
//! 1. `reactor` reads each module's effective POM (`pom`), with parents from `repositories`.
//! 2. `management` and `dependencies` give `[resolution]` and `[dependencies]`.
//! 3. `lifecycle` lists the goals that `mvn verify` would run, each with its settings. `plugins`
//!    translates those that it knows, and reports every other goal and setting.
//! 4. What all modules have in common moves to the root.
//!
//! [`MavenBuild`] then knows how to run Maven and where its results are, to compare the two tools.

#![forbid(unsafe_code)]

mod dependencies;
mod libraries;
mod lifecycle;
mod management;
mod plugins;
mod pom;
mod publishing;
mod reactor;
mod repositories;
mod results;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
pub use pom::Machine;
pub use results::{MavenBuild, MavenModule};
use tenon_conversion::{Conversion, Origin, PROJECT_FILE, ProjectFile, Report, share};
use tenon_maven_resolver::Client;

use crate::dependencies::Declared;
use crate::libraries::Surveyor;
use crate::lifecycle::JACOCO;
use crate::management::Boms;
use crate::pom::{Options, slashes};
use crate::reactor::{Module, Reactor};
use crate::repositories::Repositories;

/// Converts `pom.xml` in a folder, with its modules. Parents, BOMs and libraries that are not among
/// them come from the POMs' repositories and then from `central`, the address of Maven Central.
pub fn convert(
    root: &Path,
    machine: Machine,
    client: &Client,
    central: &str,
) -> Result<(Conversion, MavenBuild)> {
    let root = &(root.canonicalize()).with_context(|| format!("cannot read {}", root.display()))?;
    let mut report = Report::default();
    let options = Options::read(root, machine, &mut report)?;
    let mut repositories = Repositories::new(client, &options, central);
    let reactor = Reactor::read(&options, &mut repositories, &mut report)?;

    let mut boms = Boms::new(&reactor, &options, &mut repositories, &mut report);
    let managements = reactor.modules.iter().map(|module| boms.management(module));
    let managements = managements.collect::<Result<Vec<_>>>()?;
    let declared = Declared::of_all(&reactor, &managements, &mut report);
    for dependency in declared.published() {
        repositories.expect(dependency);
    }

    let mut surveyor = Surveyor::new(&repositories, &options)?;
    let build_wide = plugins::BuildWide::read(&reactor, &options, &mut report)?;
    let (mut members, mut files, mut build) = (Vec::new(), Vec::new(), MavenBuild::default());
    let mut merges_coverage = false;
    for (module, management) in reactor.modules.iter().zip(&managements) {
        let mut steps = lifecycle::steps(module, &mut report);
        build.add(module, &steps);
        merges_coverage |= steps.has(JACOCO, "report-aggregate");
        if !module.has_code() {
            plugins::note_without_code(module, steps, &mut report);
            continue;
        }
        note_build_folder(module, &mut report);
        let mut file = describe(module);
        declared.write(module, &mut file);
        management.write(&reactor, &mut file);
        publishing::write(module, &mut steps, &mut file, &mut report);
        let draft = plugins::Draft {
            module,
            model: &module.model,
            reactor: &reactor,
            management,
            libraries: &surveyor.survey(module, &declared, management)?,
            dependencies_of: &|wanted| repositories.dependencies_of(wanted),
            build_wide: &build_wide,
            file: &mut file,
            report: &mut report,
        };
        plugins::translate(draft, steps);
        members.push(module);
        files.push(file);
    }

    note_profiles(&reactor, &mut report);

    let has_root_code = members.first().is_some_and(|module| module.is_root());
    let shared = match has_root_code {
        true => ProjectFile::default(),
        false => share(&mut files),
    };
    for (module, file) in members.iter().zip(&mut files) {
        declared.write_order(module, file, &shared);
    }
    let dirs = members.iter().map(|module| module.dir.clone());
    let mut projects: Vec<_> = dirs.zip(files).collect();
    if !has_root_code {
        let mut file = ProjectFile::default();
        let name = reactor.modules.first().map(|root| root.id.module.name());
        file.set_some(&["project"], "name", name);
        file.set_for_members(shared);
        projects.insert(0, (PathBuf::new(), file));
    }
    if let [(_, root), members @ ..] = projects.as_mut_slice() {
        let folders = members.iter().map(|(dir, _)| slashes(dir));
        root.set(&["workspace"], "members", Vec::from_iter(folders));
        root.set_some(&["plugins"], "jacoco", merges_coverage.then_some("*"));
        root.set(&["repositories"], "urls", repositories.entries());
    }
    let written = String::from_iter(projects.iter().map(|(_, file)| file.to_string()));
    options.settings.note(&written, &mut report);
    Ok((Conversion { projects, report }, build))
}

fn describe(Module { id, model, .. }: &Module) -> ProjectFile {
    let mut file = ProjectFile::default();
    let one_line = |text: String| Vec::from_iter(text.split_whitespace()).join(" ");
    file.set(&["project"], "name", id.module.name());
    file.set(&["project"], "group", id.module.group());
    file.set(&["project"], "version", id.version.as_str());
    file.set_some(
        &["project"],
        "description",
        model.text_at("description").map(one_line),
    );
    file.set(&["plugins"], "java", "*");
    file
}

/// Of a published parent's profiles, only the active ones are of interest.
fn note_profiles(reactor: &Reactor, report: &mut Report) {
    let all = reactor.modules.iter().flat_map(|module| {
        let profiles = module.model.profiles.iter();
        profiles.map(move |(id, is_active)| (module, id, *is_active))
    });
    let active = Vec::from_iter(all.clone().filter(|each| each.2).map(|(_, id, _)| &id.text));
    for id in &active {
        report.mention("Profiles that were active, and now always count", id);
    }
    for (module, id, _) in all {
        if module.is_local(&id.origin) && !active.contains(&&id.text) {
            report.mention("Profiles that were not active, and are left out", &id.text);
        }
    }
}

/// Some Maven projects keep scripts or settings in the folder that Tenon takes for its outputs.
fn note_build_folder(module: &Module, report: &mut Report) {
    let (base, folder) = (module.model.base(), module.model.base().join("build"));
    let is_output =
        base.join(PROJECT_FILE).exists() || module.model.build_folder("directory") == folder;
    if !is_output
        && folder
            .read_dir()
            .is_ok_and(|mut entries| entries.next().is_some())
    {
        let file = slashes(&module.dir.join("build")).into();
        report.lose(
            &Origin { file, line: 0 },
            "Tenon writes its outputs into this folder, and `tenon clean` deletes it",
            "Move away what you want to keep, before the first build.",
        );
    }
}
