//! One element of a class path: a folder or a jar, read the same way.
//!
//! Entry names are relative, use `/`, and never lead out of the root.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use zip::ZipArchive;

use crate::{Error, Result};

/// The largest file that is read from a root, so that a jar cannot expand without bound.
pub const MAX_ENTRY_BYTES: u64 = 256 << 20;

/// A folder or a jar that holds classes.
pub struct ClassRoot {
    path: PathBuf,
    jar: Option<ZipArchive<BufReader<File>>>,
}

impl ClassRoot {
    /// Opens a folder or a jar. As on a class path, a path that does not exist holds nothing.
    pub fn open(path: &Path) -> Result<Self> {
        let mut jar = None;
        if path.is_file() {
            let file = File::open(path).map_err(|error| Error::in_file(path, error))?;
            let archive = ZipArchive::new(BufReader::new(file));
            jar = Some(archive.map_err(|error| Error::in_file(path, error))?);
        }
        Ok(Self {
            path: path.to_owned(),
            jar,
        })
    }

    /// The names of all files, sorted.
    pub fn entries(&self) -> Result<Vec<String>> {
        let mut names = match &self.jar {
            Some(jar) => jar
                .file_names()
                .filter(|name| !name.ends_with('/'))
                .map(String::from)
                .collect(),
            None if self.path.exists() => self.folder_entries()?,
            None => Vec::new(),
        };
        if let Some(name) = names.iter().find(|name| escapes(name)) {
            return Err(Error::in_file(
                &self.path,
                format!("the entry `{name}` leads outside it"),
            ));
        }
        names.sort();
        Ok(names)
    }

    /// The names of the class files, without `module-info` and those under `META-INF`, sorted.
    pub fn class_entries(&self) -> Result<Vec<String>> {
        let mut names = self.entries()?;
        names.retain(|name| {
            name.ends_with(".class")
                && !name.starts_with("META-INF/")
                && name != "module-info.class"
        });
        Ok(names)
    }

    /// The content of one file.
    pub fn read(&mut self, entry: &str) -> Result<Vec<u8>> {
        let path = self.path.join(entry);
        let content = match &mut self.jar {
            Some(jar) => jar
                .by_name(entry)
                .map_err(Into::into)
                .and_then(read_bounded),
            None => File::open(&path).and_then(read_bounded),
        };
        content.map_err(|error| Error::in_file(&path, error))
    }

    fn folder_entries(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for entry in WalkDir::new(&self.path).follow_links(true) {
            let entry = entry.map_err(|error| Error::in_file(&self.path, error))?;
            if entry.file_type().is_file() {
                let relative = entry
                    .path()
                    .strip_prefix(&self.path)
                    .ok()
                    .and_then(Path::to_str);
                let name = relative
                    .ok_or_else(|| Error::in_file(entry.path(), "the name is not UTF-8"))?;
                names.push(name.replace(std::path::MAIN_SEPARATOR, "/"));
            }
        }
        Ok(names)
    }
}

fn escapes(name: &str) -> bool {
    name.starts_with(['/', '\\'])
        || name
            .split(['/', '\\'])
            .any(|part| part == ".." || (cfg!(windows) && part.contains(':')))
}

fn read_bounded(file: impl Read) -> std::io::Result<Vec<u8>> {
    let mut content = Vec::new();
    if file.take(MAX_ENTRY_BYTES + 1).read_to_end(&mut content)? as u64 > MAX_ENTRY_BYTES {
        let limit = MAX_ENTRY_BYTES >> 20;
        return Err(std::io::Error::other(format!(
            "it is larger than the limit of {limit} MiB"
        )));
    }
    Ok(content)
}
