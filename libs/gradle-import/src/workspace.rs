//! Makes a workspace of one build: its members, the builds that it includes, and what they share.

use std::path::PathBuf;

use tenon_conversion::{ProjectFile, Report, Value, share_any_order, share_by_plugin};

use crate::catalogs::Catalogs;
use crate::draft::{Draft, Site};
use crate::model::{Build, Project};
use crate::names::{relative, slashes};
use crate::{convert_project, plugins, repositories};

/// No project has two of these, so what is shared for one never meets what is shared for another.
const LANGUAGE_PLUGINS: [&str; 3] = ["java", "android.application", "android.library"];

/// The files of the root and of each project that needs one, by their folders.
pub(crate) fn convert(
    site: &Site,
    build: &Build,
    report: &mut Report,
) -> Vec<(PathBuf, ProjectFile)> {
    let catalogs = Catalogs::read(site, build, report);
    let (mut projects, mut files, mut addresses) = (Vec::new(), Vec::new(), Vec::new());
    for project in &build.projects {
        let file = ProjectFile::default();
        let mut draft = Draft {
            site,
            build,
            project,
            catalogs: &catalogs,
            file,
            report,
        };
        convert_project(&mut draft);
        if project.path == ":" || !draft.file.is_empty() {
            addresses.push(
                project
                    .language_plugin()
                    .map(|_| repositories::entries(&mut draft)),
            );
            projects.push(project);
            files.push(draft.file);
        }
    }
    plugins::report_for_settings(site, build, report);
    let common = repositories::write_own(&projects, &mut files, addresses);
    let [root, ..] = projects[..] else {
        return Vec::new();
    };

    let has_root_code = root.language_plugin().is_some();
    let sharing = &mut files[usize::from(!has_root_code)..];
    let mut shared = share_any_order(sharing);
    share_by_plugin(sharing, &LANGUAGE_PLUGINS, &mut shared);
    if let Some(file) = files.first_mut() {
        match has_root_code {
            true => file.set_for_all(shared),
            false => file.set_for_members(shared),
        }
        if file.get(&["project"], "name").is_none() {
            file.set_first(&["project"], "name", root.name.as_str());
        }
        let members = projects.iter().skip(1).map(|it| member(build, it));
        file.set(&["workspace"], "members", Vec::from_iter(members));
        file.set(&["workspace"], "includes", includes(site, build));
        file.set(&["workspace"], "default-tasks", build.default_tasks.clone());
        file.set(&["repositories"], "urls", common);
    }
    projects
        .iter()
        .map(|it| site.below_root(&it.dir))
        .zip(files)
        .collect()
}

/// A folder alone, if that gives the project Gradle's path.
fn member(build: &Build, project: &Project) -> Value {
    let dir = slashes(&relative(&build.dir, &project.dir));
    let is_glob = dir.contains(['*', '?', '[', '{']);
    match project.path == format!(":{}", dir.replace('/', ":")) && !is_glob {
        true => dir.into(),
        false => Value::Table(vec![
            ("path", project.path.as_str().into()),
            ("dir", dir.into()),
        ]),
    }
}

fn includes(site: &Site, build: &Build) -> Vec<Value> {
    // A build may include itself or the top one, which a workspace may not.
    let is_wanted = |other: &Build| other.dir != build.dir && !other.is_build_logic();
    let included = build.includes.iter().filter(|include| {
        (site.model.included.iter()).any(|other| other.dir == include.dir && is_wanted(other))
    });
    let entries = included.map(|include| {
        let dir = slashes(&relative(&build.dir, &include.dir)).into();
        match include.dir.ends_with(&include.name) {
            true => dir,
            false => Value::Table(vec![("name", include.name.as_str().into()), ("dir", dir)]),
        }
    });
    entries.collect()
}
