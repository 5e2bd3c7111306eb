//! Writes an application's content as an unsigned APK, or as the module that bundletool takes.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use ::zip::{CompressionMethod, ZipArchive};
use tenon_jvm::jar::{self, Entries};
use tenon_plugin_api::Key;
use tenon_plugin_api::prelude::*;

use super::content::below;
use super::zip::{self, Entry};
use crate::files;
use crate::parts::digest_of;

const WORTH_KEEPING_BYTES: usize = 128 << 10;

/// Formats that are compressed already, and that Android's media players can only open when stored.
const MEDIA: &str = "jpg jpeg png gif webp opus wav mp2 mp3 ogg aac mpg mpeg mid midi smf jet rtttl imy xmf mp4 m4a \
    m4v 3gp 3gpp 3g2 3gpp2 amr awb wma wmv webm mkv tflite lite";

/// The endings of the names of files that stay uncompressed, in lower case.
pub fn stored_endings(no_compress: &[String]) -> Vec<String> {
    let stated = no_compress.iter().map(|ending| ending.to_lowercase());
    MEDIA
        .split(' ')
        .map(|extension| format!(".{extension}"))
        .chain(stated)
        .collect()
}

/// Whether an entry is one of the application's dex files.
pub fn is_dex(name: &str) -> bool {
    name.starts_with("classes") && name.ends_with(".dex") && !name.contains('/')
}

/// What an application consists of.
pub struct Parts {
    /// aapt2's archive, which for a bundle is in protocol buffer format.
    pub resources: PathBuf,
    /// `classes.dex` and its siblings.
    pub dex: Entries,
    /// By path below `assets/`.
    pub assets: Entries,
    pub java_resources: Entries,
    /// Below `lib/`.
    pub native: Entries,
}

/// Writes `parts` as one APK, in which the files that `is_stored` picks stay uncompressed.
pub fn write_apk(
    task: &TaskContext,
    apk: &Path,
    parts: Parts,
    is_stored: impl Fn(&str) -> bool + Sync,
) -> Result<()> {
    // Android maps the table of resources into memory.
    let is_stored = |name: &str| name == "resources.arsc" || is_stored(name);
    let mut linked = ZipArchive::new(BufReader::new(File::open(parts.resources)?))?;
    let mut files = parts.dex;
    files.extend(below("assets", parts.assets));
    files.extend(parts.native);
    for (name, content) in parts.java_resources {
        if linked.index_for_name(&name).is_some() || files.insert(name.clone(), content).is_some() {
            bail!(
                "a Java resource would replace {name} in the APK; move it, or add it to `packaging.excludes`"
            );
        }
    }

    let mut entries = Vec::new();
    for index in 0..linked.len() {
        let (mut raw, mut data) = (linked.by_index_raw(index)?, Vec::new());
        let name = raw.name().to_owned();
        if raw.compression() == CompressionMethod::Deflated && !is_stored(&name) {
            raw.read_to_end(&mut data)?;
            let (crc, size) = (raw.crc32(), raw.size().try_into()?);
            entries.push(Entry {
                name,
                is_deflated: true,
                crc,
                size,
                data,
            });
        } else {
            drop(raw);
            linked.by_index(index)?.read_to_end(&mut data)?;
            entries.push(Entry::stored(name, data));
        }
    }
    entries.extend(
        files
            .into_iter()
            .map(|(name, content)| Entry::stored(name, content)),
    );
    let packed = task.parallel(&entries, |entry| {
        let is_final = entry.is_deflated || is_stored(&entry.name);
        (!is_final).then(|| deflate(task, &entry.data)).transpose()
    })?;
    for (entry, data) in entries.iter_mut().zip(packed) {
        if let Some(data) = data {
            (entry.is_deflated, entry.data) = (true, data);
        }
    }
    zip::write(apk, &entries).with_context(|| format!("cannot write {}", apk.display()))
}

/// Most of an APK is the same as in the last build, so what is slow to compress is kept.
fn deflate(task: &TaskContext, content: &[u8]) -> Result<Vec<u8>> {
    if content.len() < WORTH_KEEPING_BYTES {
        return zip::deflate(content);
    }
    let key = Key::new("deflated").with(digest_of([content]));
    task.part(&key)?.bytes(|| zip::deflate(content))
}

/// Writes `parts` as a bundle's module.
pub fn write_bundle_module(module: &Path, parts: Parts) -> Result<()> {
    let mut entries = jar::read(&parts.resources)?;
    let manifest = entries
        .remove("AndroidManifest.xml")
        .context("aapt2 wrote no manifest")?;
    entries.insert("manifest/AndroidManifest.xml".into(), manifest);
    entries.extend(below("dex", parts.dex));
    entries.extend(below("assets", parts.assets));
    entries.extend(parts.native);
    entries.extend(below("root", parts.java_resources));
    files::write_stored(module, &entries)
}
