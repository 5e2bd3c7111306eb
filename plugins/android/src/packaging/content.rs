//! Decides which Java resources, native libraries and assets of a module and its libraries are
//! packaged, and settles the paths that several of them have.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use tenon_jvm::jar::{self, Entries};
use tenon_plugin_api::prelude::*;

use crate::files;

/// What describes a jar or its build, and has no use on a device.
const ALWAYS_EXCLUDED: [&str; 11] = [
    "**/*.class",
    "META-INF/{MANIFEST.MF,INDEX.LIST,SIG-*,*.SF,*.RSA,*.DSA,*.EC}",
    "{,META-INF/}{LICENSE,NOTICE}{,.txt}",
    "META-INF/{maven,proguard,com.android.tools,versions}/**",
    "META-INF/com/android/build/gradle/**",
    "**/*.kotlin_metadata",
    "META-INF/*.kotlin_module",
    "**/{package,overview}.html",
    "**/protobuf.meta",
    "**/.*/**",
    "**/{.*,*~,[Tt]humbs.db}",
];

const ALWAYS_JOINED: &str = "META-INF/services/**";

/// The patterns of the `packaging` settings. They match paths inside the APK.
pub struct Rules {
    excluded: GlobSet,
    first_wins: GlobSet,
    joined: GlobSet,
}

impl Rules {
    pub fn new(excludes: &[String], pick_firsts: &[String], merges: &[String]) -> Result<Self> {
        Ok(Self {
            excluded: patterns(excludes, &ALWAYS_EXCLUDED)?,
            first_wins: patterns(pick_firsts, &[])?,
            joined: patterns(merges, &[ALWAYS_JOINED])?,
        })
    }
}

fn patterns(stated: &[String], built_in: &[&str]) -> Result<GlobSet> {
    let mut set = GlobSetBuilder::new();
    for pattern in stated
        .iter()
        .map(String::as_str)
        .chain(built_in.iter().copied())
    {
        let glob = GlobBuilder::new(pattern.trim_start_matches('/'))
            .literal_separator(true)
            .empty_alternates(true)
            .build();
        set.add(
            glob.with_context(|| {
                format!("`{pattern}` in the packaging settings is not a pattern")
            })?,
        );
    }
    Ok(set.build()?)
}

/// Whose files these are. The module's own replace those of its libraries without a word.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    Module,
    Library,
}

/// Files gathered so far, from the highest priority to the lowest.
pub struct Content<'a> {
    rules: &'a Rules,
    entries: Entries,
    origins: BTreeMap<String, (Owner, PathBuf)>,
}

impl<'a> Content<'a> {
    pub fn new(rules: &'a Rules) -> Self {
        Self {
            rules,
            entries: Entries::new(),
            origins: BTreeMap::new(),
        }
    }

    /// Adds what a folder or jar holds besides classes and native libraries.
    pub fn add_java_resources(&mut self, root: &Path, owner: Owner) -> Result<()> {
        let is_code = |name: &str| {
            name.ends_with(".class") || name.strip_prefix("lib/").and_then(abi_of).is_some()
        };
        let wanted = |name: &str| {
            !self.rules.excluded.is_match(name) || self.rules.first_wins.is_match(name)
        };
        self.add(
            jar::read_matching(root, |name| !is_code(name) && wanted(name))?,
            root,
            owner,
        )
    }

    /// Adds the files `<prefix><ABI>/<name>.so` of a folder or jar, for the ABIs given or else for all.
    pub fn add_native_libraries(
        &mut self,
        root: &Path,
        prefix: &str,
        abis: &[String],
        owner: Owner,
    ) -> Result<()> {
        let packaged_name = |name: &str| {
            let name = name.strip_prefix(prefix)?;
            abi_of(name).filter(|abi| abis.is_empty() || abis.iter().any(|it| it == abi))?;
            Some(format!("lib/{name}")).filter(|it| !self.rules.excluded.is_match(it))
        };
        let found = jar::read_matching(root, |name| packaged_name(name).is_some())?.into_iter();
        self.add(
            found
                .filter_map(|(name, content)| Some((packaged_name(&name)?, content)))
                .collect(),
            root,
            owner,
        )
    }

    fn add(&mut self, entries: Entries, root: &Path, owner: Owner) -> Result<()> {
        for (name, content) in entries {
            let Some((present, (first_owner, first_root))) =
                self.entries.get_mut(&name).zip(self.origins.get(&name))
            else {
                self.origins.insert(name.clone(), (owner, root.to_owned()));
                self.entries.insert(name, content);
                continue;
            };
            if *present == content || self.rules.first_wins.is_match(&name) {
                continue;
            }
            if self.rules.joined.is_match(&name) {
                present.extend(
                    present
                        .last()
                        .is_some_and(|&last| last != b'\n')
                        .then_some(b'\n'),
                );
                present.extend(content);
            } else if *first_owner == Owner::Library {
                bail!(
                    "two libraries have different files at {name}:\n  {}\n  {}\n\
                     Add the path to `pick-firsts`, `merges` or `excludes` in the android block's `packaging`.",
                    first_root.display(),
                    root.display()
                );
            }
        }
        Ok(())
    }

    pub fn into_entries(self) -> Entries {
        self.entries
    }
}

/// The ABI, if `name` is like `arm64-v8a/libz.so`.
fn abi_of(name: &str) -> Option<&str> {
    let (abi, file) = name.split_once('/')?;
    (!file.contains('/') && (file.ends_with(".so") || file == "wrap.sh")).then_some(abi)
}

/// The files of asset folders, which go from the highest priority to the lowest.
pub fn assets(folders: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Entries> {
    let mut assets = Entries::new();
    for folder in folders {
        let wanted =
            |name: &str| !assets.contains_key(name) && !name.split('/').any(files::is_litter);
        let found = jar::read_matching(folder.as_ref(), wanted)?;
        assets.extend(found);
    }
    Ok(assets)
}

/// `entries`, moved into `folder`.
pub fn below(folder: &str, entries: Entries) -> Entries {
    entries
        .into_iter()
        .map(|(name, content)| (format!("{folder}/{name}"), content))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gather(rules: &Rules, sources: &[(Owner, &[(&str, &str)])]) -> Result<Vec<String>> {
        let folder = tempfile::tempdir().unwrap();
        let mut content = Content::new(rules);
        for (index, (owner, entries)) in sources.iter().enumerate() {
            let path = folder.path().join(format!("{index}.jar"));
            jar::write(
                &path,
                &entries
                    .iter()
                    .map(|&(name, text)| (name.into(), text.into()))
                    .collect(),
            )
            .unwrap();
            content.add_java_resources(&path, *owner)?;
        }
        let entries = content.into_entries().into_iter();
        Ok(entries
            .map(|(name, text)| format!("{name}={}", String::from_utf8_lossy(&text)))
            .collect())
    }

    #[test]
    fn duplicates_are_settled_by_owner_and_rule() {
        let rules = Rules::new(
            &["/docs/**".into()],
            &["*.first".into(), "NOTICE".into()],
            &[],
        )
        .unwrap();
        let service = "META-INF/services/S";
        let gathered = gather(
            &rules,
            &[
                (
                    Owner::Module,
                    &[
                        ("own", "1"),
                        (service, "a"),
                        ("A.class", ""),
                        ("docs/x", ""),
                        (".git/x", ""),
                    ],
                ),
                (
                    Owner::Library,
                    &[
                        ("own", "2"),
                        (service, "b"),
                        ("x.first", "2"),
                        ("same", "="),
                        ("LICENSE", ""),
                    ],
                ),
                (
                    Owner::Library,
                    &[
                        ("x.first", "3"),
                        ("same", "="),
                        ("META-INF/K.RSA", ""),
                        ("NOTICE", "kept"),
                    ],
                ),
            ],
        );
        assert_eq!(
            gathered.unwrap(),
            [
                "META-INF/services/S=a\nb",
                "NOTICE=kept",
                "own=1",
                "same==",
                "x.first=2"
            ]
        );

        let clash = gather(
            &rules,
            &[
                (Owner::Library, &[("a/x.first", "1")]),
                (Owner::Library, &[("a/x.first", "2")]),
            ],
        );
        let error = clash.unwrap_err().to_string();
        assert!(
            ["a/x.first", "0.jar", "1.jar", "pick-firsts"]
                .iter()
                .all(|part| error.contains(part)),
            "{error}"
        );
    }
}
