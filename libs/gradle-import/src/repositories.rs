//! `[repositories]`, and the address and credentials of any repository.

use std::path::{Path, PathBuf};

use tenon_conversion::{ProjectFile, Value};

use crate::draft::Draft;
use crate::model::{Project, Repository};
use crate::names::{relative, slashes};
use crate::secrets;

/// Tenon's names for well-known addresses.
const NAMED: [(&str, &str); 4] = [
    ("repo.maven.apache.org/maven2", "central"),
    ("repo1.maven.org/maven2", "central"),
    ("dl.google.com/dl/android/maven2", "google"),
    ("maven.google.com", "google"),
];

/// A repository as a project file names it.
#[derive(Clone, PartialEq)]
pub(crate) struct Entry {
    address: Address,
    options: Vec<(&'static str, Value)>,
}

#[derive(Clone, PartialEq)]
enum Address {
    Url(Value),
    /// Spelled from the folder of the project that names it.
    Folder(PathBuf),
}

impl Entry {
    /// Its `url`, and its other keys.
    pub fn keys(&self, project: &Project) -> Vec<(&'static str, Value)> {
        let url = match &self.address {
            Address::Url(url) => url.clone(),
            // Without `./`, a folder could be taken for a name such as `central`.
            Address::Folder(dir) => match slashes(&relative(&project.dir, dir)) {
                outside if outside.starts_with('.') => outside.into(),
                inside => format!("./{inside}").into(),
            },
        };
        [("url", url)]
            .into_iter()
            .chain(self.options.clone())
            .collect()
    }
}

/// The repositories that a project's libraries come from.
pub(crate) fn entries(draft: &mut Draft) -> Vec<Entry> {
    let (build, project) = (draft.build, draft.project);
    let has_own = !project.repositories.is_empty() && !build.overrides_repositories;
    let mut entries = Vec::new();
    for repository in if has_own {
        &project.repositories
    } else {
        &build.repositories
    } {
        let entry = entry(draft, repository);
        entries.extend(entry.filter(|entry| !entries.contains(entry)));
    }
    entries
}

pub(crate) fn entry(draft: &mut Draft, repository: &Repository) -> Option<Entry> {
    let name = &repository.name;
    let url = repository.url.as_deref().filter(|_| repository.is_maven);
    let Some((scheme, rest)) = url
        .and_then(|url| url.split_once(':'))
        .filter(|(scheme, _)| ["https", "http", "file"].contains(scheme))
    else {
        let (word, remedy) = match repository.flat_dirs.is_empty() {
            true => (
                "repositories",
                "Tenon reads Maven repositories in folders and over HTTP. Name such a one under [repositories].",
            ),
            false => (
                "flatDir",
                "Name each of its jars by its path under [dependencies].",
            ),
        };
        draft.lose(word, format!("the repository `{name}` is left out"), remedy);
        return None;
    };
    let rest = rest.trim_end_matches('/');
    let place = rest.trim_start_matches('/');
    let host = place.split('/').next().unwrap_or_default();
    let login = host.rfind('@').filter(|_| scheme != "file");
    let place = login.map_or(place, |at| &place[at + 1..]);
    let address = match NAMED.iter().find(|(known, _)| *known == place) {
        _ if repository.is_maven_local => Address::Url("maven-local".into()),
        Some((_, name)) => Address::Url((*name).into()),
        None if scheme == "file" => folder(draft, place),
        None => Address::Url(draft.text(&format!("{name}Url"), &format!("{scheme}://{place}"))),
    };
    let mut options = Vec::new();
    if repository.credentials.is_some() || login.is_some() {
        // Gradle looks for these properties too.
        let named = |part| format!("properties.{}{part}", secrets::plain_name(name));
        let known = draft
            .site
            .secrets
            .references_in(repository.secret().unwrap_or_default());
        let secret = |part| {
            known
                .first()
                .map_or_else(|| named(part), |(_, it)| (*it).to_owned())
        };
        let references = match repository
            .credentials
            .as_ref()
            .is_none_or(|it| it.is_password)
        {
            true => vec![
                ("username", named("Username")),
                ("password", secret("Password")),
            ],
            false => vec![("token", secret("Token"))],
        };
        for (key, reference) in references {
            draft.report.mention(secrets::HEADING, &reference);
            options.push((key, Value::reference(&reference)));
        }
    }
    if repository.has_other_filter {
        let heading = "Repositories that are now asked for every group";
        draft.report.mention(heading, name);
    } else if !repository.groups.is_empty() {
        let mut groups = repository.groups.clone();
        groups.sort();
        groups.dedup();
        options.push(("groups", groups.into()));
    }
    Some(Entry { address, options })
}

/// The folder in a `file:` URL. One that is far from the build keeps its whole path.
fn folder(draft: &Draft, place: &str) -> Address {
    let decoded = percent_encoding::percent_decode_str(place).decode_utf8_lossy();
    let has_drive = decoded
        .split('/')
        .next()
        .is_some_and(|first| first.ends_with(':'));
    let path = if has_drive {
        decoded.into_owned()
    } else {
        format!("/{decoded}")
    };
    let top = &draft.site.model.top.dir;
    match Path::new(&path).starts_with(
        top.parent()
            .filter(|it| it.parent().is_some())
            .unwrap_or(top),
    ) {
        true => Address::Folder(path.into()),
        false => Address::Url(path.into()),
    }
}

/// Gives the list for the root, which a member follows unless it has one of its own, and writes those.
/// `lists` has none for a project without code.
pub(crate) fn write_own(
    projects: &[&Project],
    files: &mut [ProjectFile],
    lists: Vec<Option<Vec<Entry>>>,
) -> Vec<Value> {
    let spell = |list: &[Entry], project| {
        Vec::from_iter(list.iter().map(|it| Value::with_options(it.keys(project))))
    };
    let count = |list: &&Vec<Entry>| lists.iter().flatten().filter(|other| other == list).count();
    let of_root = lists.first().and_then(Option::as_ref);
    let (Some(common), Some(root)) = (
        of_root.or(lists.iter().flatten().rev().max_by_key(count)),
        projects.first(),
    ) else {
        return Vec::new();
    };
    for ((project, file), list) in projects.iter().zip(files).zip(&lists) {
        if let Some(own) = list.as_ref().filter(|own| *own != common) {
            file.set(&["repositories"], "urls", spell(own, project));
        }
    }
    spell(common, root)
}
