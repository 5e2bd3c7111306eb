//! File operations whose errors name the file.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use tenon_android_manifest::xml::Document;
use tenon_jvm::jar::Entries;
use tenon_plugin_api::prelude::*;
use tenon_text::Fallback;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// The text of a file, in whichever encoding and with whichever line ends it was saved.
pub fn read_text(path: &Path) -> Result<String> {
    Ok(decode(&read(path)?))
}

/// Bytes that fit no encoding are replaced. They are mostly in the comments of a library's rules,
/// which its users cannot mend.
pub fn decode(bytes: &[u8]) -> String {
    tenon_text::decode(bytes.to_vec(), Fallback::Latin1)
        .unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned())
}

/// Parses an XML file. Its positions name it relative to `root`.
pub fn read_xml(path: &Path, root: &Path) -> Result<Document> {
    Ok(Document::parse(relative(path, root), &read(path)?)?)
}

/// Writes a file, and makes its folder first.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    create_dir(path.parent().unwrap_or(path))?;
    fs::write(path, content).with_context(|| format!("cannot write {}", path.display()))
}

/// Writes an archive that only another tool reads: uncompressed, and without entries for folders.
pub fn write_stored(path: &Path, entries: &Entries) -> Result<()> {
    let write = || -> Result<()> {
        let mut zip = ZipWriter::new(BufWriter::new(File::create(path)?));
        let options = SimpleFileOptions::default().last_modified_time(DateTime::default());
        for (name, content) in entries {
            zip.start_file(name, options.compression_method(CompressionMethod::Stored))?;
            zip.write_all(content)?;
        }
        Ok(zip.finish()?.flush()?)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

pub fn create_dir(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot create {}", path.display()))
}

/// What a folder holds directly, sorted. A folder that does not exist is empty.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let listed =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<_> = listed.with_context(|| format!("cannot list {}", folder.display()))?;
    paths.sort();
    Ok(paths)
}

/// The files and folders named in an input that exist, in order.
pub fn existing(input: &InputFiles) -> Result<Vec<PathBuf>> {
    let mut roots = input.get()?.roots();
    roots.retain(|root| root.exists());
    Ok(roots)
}

/// `path` below `root` if it is there, else `path` itself.
pub fn relative<'a>(path: &'a Path, root: &Path) -> &'a Path {
    path.strip_prefix(root).unwrap_or(path)
}

/// The last part of a path.
pub fn name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// A path as an argument of a JVM tool.
pub fn text(path: &Path) -> Result<String> {
    let text = path
        .to_str()
        .with_context(|| format!("Android's tools cannot open {path:?}, which is not UTF-8"))?;
    Ok(text.to_owned())
}

/// Whether a file or folder of this name is left by an editor, a file manager or version control.
pub fn is_litter(name: &str) -> bool {
    name.starts_with('.') || name.ends_with('~') || name.eq_ignore_ascii_case("thumbs.db")
}
