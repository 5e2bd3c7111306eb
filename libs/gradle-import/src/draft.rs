//! The file of one project while it is being written, and what every part of the converter needs.

use std::fs;
use std::path::{Path, PathBuf};

use tenon_conversion::{Origin, ProjectFile, Report, Template, Value};

use crate::catalogs::Catalogs;
use crate::model::{Build, Model, Project, Table};
use crate::names::{relative, slashes};
use crate::secrets::{self, Secrets};

/// What holds for the whole conversion.
pub(crate) struct Site<'a> {
    root: &'a Path,
    pub model: &'a Model,
    pub secrets: Secrets,
}

impl<'a> Site<'a> {
    pub fn new(
        root: &'a Path,
        model: &'a Model,
        variables: impl IntoIterator<Item = (String, String)>,
    ) -> Self {
        let secrets = Secrets::find(model, variables);
        Self {
            root,
            model,
            secrets,
        }
    }

    /// A path of the model, from the folder in which `init` runs.
    pub fn below_root(&self, path: &Path) -> PathBuf {
        relative(&self.model.top.dir, path)
    }

    pub fn on_disk(&self, path: &Path) -> PathBuf {
        self.root.join(self.below_root(path))
    }

    /// How the report names a path of the model.
    pub fn name(&self, path: &Path) -> String {
        slashes(&self.below_root(path))
    }

    /// The first line of these scripts that has a word, or else the first script that exists.
    /// The model does not know where a setting was made, so this is only a pointer for the reader.
    pub fn locate(&self, scripts: &[PathBuf], word: &str) -> Origin {
        let scripts = Vec::from_iter(scripts.iter().filter(|it| self.on_disk(it).is_file()));
        let found = scripts.iter().find_map(|script| {
            let bytes = fs::read(self.on_disk(script)).ok()?;
            let text = String::from_utf8_lossy(&bytes);
            let mut lines = (1..).zip(text.lines().map(str::trim_start));
            let is_about = |line: &str| {
                line.contains(word) && !["//", "import "].iter().any(|it| line.starts_with(it))
            };
            Some((*script, lines.find(|(_, line)| is_about(line))?.0))
        });
        let (file, line) = found
            .or(scripts.first().map(|it| (*it, 0)))
            .unwrap_or((&self.model.top.dir, 0));
        Origin {
            file: self.name(file).into(),
            line,
        }
    }
}

impl Build {
    pub fn settings_scripts(&self) -> [PathBuf; 2] {
        ["settings.gradle", "settings.gradle.kts"].map(|name| self.dir.join(name))
    }
}

pub(crate) struct Draft<'a> {
    pub site: &'a Site<'a>,
    pub build: &'a Build,
    pub project: &'a Project,
    pub catalogs: &'a Catalogs,
    pub file: ProjectFile,
    pub report: &'a mut Report,
}

impl Draft<'_> {
    /// Writes `[project]`.
    pub fn describe(&mut self) {
        let project = self.project;
        // Gradle makes up a group from the root's name and the project's path.
        let parents = project
            .path
            .rsplit_once(':')
            .map_or("", |(parents, _)| parents);
        let root_name = self.build.project(":").map_or("", |root| &root.name);
        let is_made_up = project.path != ":"
            && project.group == root_name.to_owned() + &parents.replace(':', ".");
        let has_group = !project.group.is_empty() && (!is_made_up || self.build.is_included);
        self.file.set_some(
            &["project"],
            "group",
            has_group.then_some(project.group.as_str()),
        );
        let version = Some(project.version.as_str()).filter(|it| !["", "unspecified"].contains(it));
        self.file.set_some(&["project"], "version", version);
        self.file
            .set_some(&["project"], "description", project.description.as_deref());
    }

    /// Where a word stands in the project's script, or in one that configures it from above.
    pub fn origin(&self, word: &str) -> Origin {
        let is_above = |other: &&Project| {
            other.path == ":" || self.project.path.starts_with(&format!("{}:", other.path))
        };
        let above = self.build.projects.iter().rev().filter(is_above);
        let scripts = [self.project]
            .into_iter()
            .chain(above)
            .map(|it| it.script.clone());
        self.site.locate(
            &Vec::from_iter(scripts.chain(self.build.settings_scripts())),
            word,
        )
    }

    /// Reports something that changes the jars or the tests, at the line that has `word`.
    pub fn lose(&mut self, word: &str, what: impl AsRef<str>, remedy: impl AsRef<str>) {
        let origin = self.origin(word);
        self.report.lose(&origin, what, remedy);
    }

    /// Reports something that changes neither.
    pub fn leave(&mut self, word: &str, what: impl AsRef<str>, remedy: impl AsRef<str>) {
        let origin = self.origin(word);
        self.report.leave(&origin, what, remedy);
    }

    /// A path of the model, from the project's folder.
    pub fn path(&self, path: &Path) -> String {
        slashes(&relative(&self.project.dir, path))
    }

    pub fn paths(&self, paths: &[PathBuf]) -> Vec<String> {
        paths.iter().map(|path| self.path(path)).collect()
    }

    /// Whether a task has made what is there.
    pub fn is_generated(&self, path: &Path) -> bool {
        path.starts_with(&self.project.build_dir)
            || path.starts_with(self.project.dir.join("build"))
    }

    /// Any text of the build, under a name such as that of a system property. A secret in it becomes a
    /// reference, and so does a folder of the build.
    pub fn text(&mut self, name: &str, text: &str) -> Value {
        self.template(name, text).into()
    }

    fn template(&mut self, name: &str, text: &str) -> Template {
        let mut template = Template::default();
        let known = self.site.secrets.references_in(text);
        if self.site.secrets.is_secret(name, text) {
            let property = self.site.secrets.property_for(name, text);
            self.lose(
                name,
                format!("the value of `{name}` is or holds a secret, so it was not written"),
                format!("Set the property `{property}` in tenon.properties in your Tenon home."),
            );
            template.push_reference(&format!("properties.{property}"), "");
            return template;
        }
        if !self.build.home.is_empty() && text.contains(&format!("{}/caches/", self.build.home)) {
            self.lose(
                name,
                format!("the value of `{name}` names a file in Gradle's cache"),
                "Declare the library under [class-paths], and use `${artifact.NAME-libraries}` in its place.",
            );
        }
        for (_, reference) in &known {
            self.report.mention(secrets::HEADING, reference);
        }
        let folders = [
            (&self.project.build_dir, "project.build-dir"),
            (&self.project.dir, "project.dir"),
            (&self.build.dir, "project.root-dir"),
        ];
        let folders = folders
            .into_iter()
            .filter_map(|(dir, name)| Some((dir.to_str()?, name)));
        let (mut rest, mut is_start) = (text, true);
        while let Some(first) = rest.chars().next() {
            let continues =
                |after: &str| after.starts_with(|c: char| c.is_alphanumeric() || "-_.".contains(c));
            let is_folder = |(dir, _): &(&str, _)| {
                is_start
                    && dir.len() > 1
                    && rest
                        .strip_prefix(dir)
                        .is_some_and(|after| !continues(after))
            };
            let secret = known
                .iter()
                .copied()
                .find(|(value, _)| rest.starts_with(value));
            let length = match (secret, folders.clone().find(is_folder)) {
                (Some((value, reference)), _) => {
                    template.push_reference(reference, "");
                    value.len()
                }
                (_, Some((dir, reference))) => {
                    template.push_reference(reference, dir);
                    dir.len()
                }
                _ => {
                    template.push_text(&rest[..first.len_utf8()]);
                    first.len_utf8()
                }
            };
            (rest, is_start) = (&rest[length..], !first.is_alphanumeric());
        }
        template
    }

    /// The arguments of a program, of which `-Dname=value` and `--name value` may hold secrets.
    pub fn args(&mut self, args: &[String]) -> Vec<Value> {
        let previous = [""].into_iter().chain(args.iter().map(String::as_str));
        let spell = |(arg, previous): (&String, &str)| match arg.split_once('=') {
            Some((option, value)) if arg.starts_with('-') => {
                let name = option
                    .strip_prefix("-D")
                    .unwrap_or(option.trim_start_matches('-'));
                let mut whole = self.template("argument", option);
                whole.push_text("=");
                whole.append(&self.template(name, value));
                whole.into()
            }
            _ => {
                let option = previous
                    .strip_prefix('-')
                    .filter(|it| !it.contains('=') && !arg.starts_with('-'));
                self.text(
                    option.map_or("argument", |it| it.trim_start_matches('-')),
                    arg,
                )
            }
        };
        args.iter().zip(previous).map(spell).collect()
    }

    /// Writes a table of texts as the block `name` inside `block`.
    pub fn table(&mut self, block: &[&str], name: &str, table: &Table) {
        for (key, text) in table {
            let value = self.text(key, text);
            self.file.set(&[block, &[name]].concat(), key, value);
        }
    }

    /// Sets a key that is false unless it is written.
    pub fn flag(&mut self, block: &[&str], key: &str, is_on: bool) {
        self.file.set_some(block, key, is_on.then_some(true));
    }

    pub fn list(&mut self, block: &[&str], key: &str, items: &[String]) {
        self.file.set(block, key, items.to_vec());
    }
}
