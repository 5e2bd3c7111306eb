//! Writes an application's content as an unsigned APK, or as the module that bundletool takes.

use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use tenon_jvm::jar::{self, Entries};
use tenon_plugin_api::prelude::*;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipArchive, ZipWriter};

use super::content::below;
use crate::files;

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

/// Writes `parts` as one APK.
pub fn write_apk(apk: &Path, parts: Parts, stored_endings: &[String]) -> Result<()> {
    let mut linked = ZipArchive::new(BufReader::new(File::open(parts.resources)?))?;
    let mut entries = parts.dex;
    entries.extend(below("assets", parts.assets));
    entries.extend(parts.native);
    for (name, content) in parts.java_resources {
        if linked.index_for_name(&name).is_some() || entries.insert(name.clone(), content).is_some()
        {
            bail!(
                "a Java resource would replace {name} in the APK; move it, or add it to `packaging.excludes`"
            );
        }
    }

    let mut zip = ZipWriter::new(BufWriter::new(File::create(apk)?));
    for index in 0..linked.len() {
        // aapt2 has chosen each entry's compression, and gives all of them one fixed time.
        zip.raw_copy_file(linked.by_index_raw(index)?)?;
    }
    let options = SimpleFileOptions::default().last_modified_time(DateTime::default());
    for (name, content) in &entries {
        let lower_case = name.to_lowercase();
        let method = match stored_endings
            .iter()
            .any(|ending| lower_case.ends_with(ending))
        {
            true => CompressionMethod::Stored,
            false => CompressionMethod::Deflated,
        };
        zip.start_file(name, options.compression_method(method))?;
        zip.write_all(content)?;
    }
    Ok(zip.finish()?.flush()?)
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
