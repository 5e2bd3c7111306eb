//! Flattens a library's `res` folders into the one that its AAR holds.
//!
//! A file of values is copied with the overridden definitions cut out, and is otherwise untouched,
//! so that white space, CDATA and markup inside strings mean what they meant in the source.

use std::collections::BTreeSet;

use tenon_jvm::jar::Entries;
use tenon_plugin_api::prelude::*;

use super::folder::ResourceFolder;
use crate::files;

/// The files of `folders`, which go from the highest priority to the lowest, by path below `res`.
pub fn flatten(folders: &[ResourceFolder]) -> Result<Entries> {
    let mut entries = Entries::new();
    let mut defined = BTreeSet::new();
    for source in folders.iter().flat_map(|folder| &folder.files) {
        let overridden: Vec<_> = source
            .resources
            .iter()
            .filter(|(key, _)| !defined.insert(key))
            .collect();
        let (folder, name) = (&source.file.folder, &source.file.name);
        let mut path = format!("{folder}/{name}");
        if !source.file.holds_values() && !overridden.is_empty() {
            continue;
        }
        let mut content = match &source.text {
            Some(text) => text.clone().into_bytes(),
            None => files::read(&source.file.path)?,
        };
        for (_, span) in overridden.into_iter().rev() {
            content.drain(span.clone());
        }
        let mut copy = 1;
        while entries.contains_key(&path) {
            copy += 1;
            path = format!("{folder}/{copy}_{name}");
        }
        entries.insert(path, content);
    }
    Ok(entries)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folder(files: &[(&str, &str)]) -> (tempfile::TempDir, Result<ResourceFolder>) {
        let res = tempfile::tempdir().unwrap();
        for (name, content) in files {
            files::write(&res.path().join(name), content).unwrap();
        }
        let read = ResourceFolder::read(res.path(), res.path());
        (res, read)
    }

    #[test]
    fn the_higher_folder_wins_for_each_type_name_and_configuration() {
        let (_high, high) = folder(&[
            (
                "values/v.xml",
                "<resources><item type='string' name='a'>high</item><drawable name='d'>#fff</drawable></resources>",
            ),
            ("mipmap/icon.webp", "webp"),
        ]);
        let (_low, low) = folder(&[
            (
                "values/v.xml",
                "<?xml version='1.0'?><resources><string name='a'>low</string><string name='b'><![CDATA[ <b> ]]></string></resources>",
            ),
            (
                "values-de/v.xml",
                "<resources><string name='a'>tief</string></resources>",
            ),
            ("drawable/d.9.png", "png"),
            ("mipmap/icon.png", "png"),
            ("mipmap/.DS_Store", ""),
        ]);
        let flat = flatten(&[high.unwrap(), low.unwrap()]).unwrap();
        assert_eq!(
            flat.keys().collect::<Vec<_>>(),
            [
                "mipmap/icon.webp",
                "values-de/v.xml",
                "values/2_v.xml",
                "values/v.xml"
            ]
        );
        assert_eq!(
            String::from_utf8_lossy(&flat["values/2_v.xml"]),
            "<?xml version='1.0'?><resources><string name='b'><![CDATA[ <b> ]]></string></resources>"
        );
    }

    #[test]
    fn one_folder_cannot_define_a_resource_twice() {
        let values = "<resources>\n<item type='id' name='i'/>\n<string name='a'/></resources>";
        let error = folder(&[("values/one.xml", values), ("values/two.xml", values)])
            .1
            .err()
            .unwrap()
            .to_string();
        assert!(error.contains("@string/a is defined twice in one source set, at values/one.xml:3 and at values/two.xml:3"), "{error}");
    }
}
