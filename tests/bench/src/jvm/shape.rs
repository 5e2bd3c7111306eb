//! The generated builds, and the edits to them.

use std::path::Path;

use anyhow::Result;

use super::{java, kotlin};
use crate::bench::{parent, write};

/// In each package.
pub const CLASSES: usize = 50;
/// In each class.
pub const METHODS: usize = 10;

/// How the packages are built. Each uses one other, so that they form a binary tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Each is a module.
    Modules,
    /// All are in one module.
    Large,
    /// The same, and Lombok makes each class's accessors.
    Lombok,
    /// Fewer, in one module and in Kotlin.
    Kotlin,
}

/// How often each kind of edit has been made to the first package.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Edits {
    pub bodies: usize,
    pub methods: usize,
    pub signatures: usize,
    pub files: usize,
}

impl Shape {
    pub fn packages(self) -> usize {
        if self == Shape::Kotlin { 6 } else { 20 }
    }

    pub fn modules(self) -> usize {
        if self == Shape::Modules {
            self.packages()
        } else {
            1
        }
    }

    /// `url` is that of a Maven repository in a folder.
    pub fn generate(self, dir: &Path, url: &str) -> Result<()> {
        let modules = 0..self.modules();
        let lines = |line: fn(usize) -> String| String::from_iter(modules.clone().map(line));
        write(dir.join("tenon.toml"), "[workspace]\nmembers = [\"m*\"]\n")?;
        let plugins =
            format!("pluginManagement {{ repositories {{ maven {{ url = '{url}' }} }} }}\n");
        write(
            dir.join("settings.gradle"),
            plugins + &lines(|it| format!("include 'm{it}'\n")),
        )?;
        let members = lines(|it| format!("<module>m{it}</module>"));
        let root = format!("<packaging>pom</packaging><modules>{members}</modules>");
        write(dir.join("pom.xml"), java::pom("all", &root))?;
        for module in modules.clone() {
            let dir = dir.join(format!("m{module}"));
            match self {
                Shape::Kotlin => kotlin::write_build_files(&dir, url),
                _ => java::write_build_files(&dir, module, self == Shape::Lombok, url),
            }?;
        }
        (0..self.packages() * CLASSES)
            .try_for_each(|it| self.write_class(dir, it / CLASSES, it % CLASSES, Edits::default()))
    }

    /// Brings the first package to the state after these edits, touching only what differs from `before`.
    pub fn edit(self, dir: &Path, before: Edits, edits: Edits) -> Result<()> {
        if before
            != (Edits {
                files: before.files,
                ..edits
            })
        {
            self.write_class(dir, 0, 0, edits)?;
        }
        (before.files..edits.files)
            .try_for_each(|it| self.write_class(dir, 0, CLASSES + it, Edits::default()))
    }

    /// A class calls the one before it, and a package's first calls its parent's last.
    fn write_class(self, dir: &Path, package: usize, class: usize, edits: Edits) -> Result<()> {
        let below = match (class.checked_sub(1), parent(package)) {
            (Some(class), _) => format!("C{class}.value()"),
            (None, Some(parent)) => format!("m{parent}.C{}.value()", CLASSES - 1),
            (None, None) => "1".to_owned(),
        };
        let (language, ending, source) = match self {
            Shape::Kotlin => (
                "kotlin",
                "kt",
                kotlin::source(package, class, &below, edits)?,
            ),
            _ => (
                "java",
                "java",
                java::source(package, class, &below, edits, self == Shape::Lombok)?,
            ),
        };
        let module = package % self.modules();
        write(
            dir.join(format!(
                "m{module}/src/main/{language}/m{package}/C{class}.{ending}"
            )),
            source,
        )
    }
}
