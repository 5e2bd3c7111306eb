//! Finds the entry of a version catalog that a dependency was made from.
//!
//! Gradle's model has only the coordinates, so they are looked up in the files that Tenon will read.

use std::fs;

use tenon_conversion::{Origin, Report};
use tenon_maven_resolver::{Catalog, Dependency as Listed, Selector};

use crate::draft::Site;
use crate::model::{Build, Dependency};

/// Each library and bundle by its reference. Bundles come first, and among them the longest.
pub(crate) struct Catalogs(Vec<(String, Vec<Listed>)>);

impl Catalogs {
    pub fn read(site: &Site, build: &Build, report: &mut Report) -> Self {
        let folder = build.dir.join("gradle");
        let files = fs::read_dir(site.on_disk(&folder))
            .into_iter()
            .flatten()
            .flatten();
        let mut entries = Vec::new();
        for file in files {
            let name = file.file_name().to_string_lossy().into_owned();
            let Some(stem) = name
                .strip_suffix(".versions.toml")
                .filter(|it| !it.contains('.'))
            else {
                continue;
            };
            match Catalog::read(&file.path()) {
                Ok(catalog) => entries.extend(catalog.aliases().filter_map(|alias| {
                    Some((format!("{stem}.{alias}"), catalog.get(alias)?.to_vec()))
                })),
                Err(cause) => report.leave(
                    &Origin {
                        file: site.name(&folder.join(&name)).into(),
                        line: 0,
                    },
                    "Tenon cannot read this catalog, so its entries are spelled out",
                    cause.to_string(),
                ),
            }
        }
        entries.sort_by(|(a, one), (b, other)| other.len().cmp(&one.len()).then(a.cmp(b)));
        Self(entries)
    }

    /// The reference to a library.
    pub fn library(&self, dependency: &Dependency) -> Option<&str> {
        let mut libraries = self
            .0
            .iter()
            .filter(|(name, _)| !name.contains(".bundles."));
        let found = libraries
            .find(|(_, listed)| matches!(&listed[..], [only] if is_same(only, dependency)));
        found.map(|(name, _)| name.as_str())
    }

    /// The reference to a bundle with which some dependencies start, and its length.
    pub fn bundle(&self, dependencies: &[Dependency]) -> Option<(&str, usize)> {
        let found = self.0.iter().find(|(_, listed)| {
            (2..=dependencies.len()).contains(&listed.len())
                && (listed.iter().zip(dependencies))
                    .all(|(one, it)| is_same(one, it) && it.is_plain())
        });
        found.map(|(name, listed)| (name.as_str(), listed.len()))
    }
}

fn is_same(listed: &Listed, dependency: &Dependency) -> bool {
    let (wanted, version) = (&listed.version, &dependency.version);
    let spell = |selector: &Option<Selector>| selector.as_ref().map(Selector::to_string);
    (listed.module.group(), listed.module.name()) == (&dependency.group, &dependency.name)
        && listed.artifact.is_none()
        && spell(&wanted.strictly) == version.strictly
        && (version.strictly.is_some() || spell(&wanted.requires) == version.requires)
        && spell(&wanted.prefers) == version.prefers
        && wanted
            .rejects
            .iter()
            .map(Selector::to_string)
            .eq(version.rejects.iter().cloned())
}
