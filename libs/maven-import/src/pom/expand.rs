//! Fills in a POM's `${...}` references.
//!
//! Those that Tenon has a reference of its own for, such as the version or an environment variable,
//! stay references in the project file. It then holds no path of this machine and no secret, and a
//! new version is written in one place.

use tenon_conversion::{Template, Value};

use super::{Model, Node};

const MAX_DEPTH: usize = 50;
/// The most text that references may bring into one value.
const MAX_BYTES: usize = 1 << 20;

/// A text from a POM whose references have been looked up.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Expanded(Vec<Part>);

#[derive(Clone, Debug, PartialEq)]
enum Part {
    Text(String),
    /// One of Tenon's references, with what it stands for under Maven.
    Reference {
        name: String,
        value: String,
    },
    /// A property that nothing defines. Maven leaves it as it was written.
    Unknown(String),
}

/// What a name stands for.
pub(super) enum Meaning {
    /// A text that may hold further references.
    Written(String),
    /// One of Tenon's references, and the text that it replaces.
    Reference(String, String),
}

impl Expanded {
    pub(crate) fn literal(text: &str) -> Self {
        Self(vec![Part::Text(text.to_owned())])
    }

    /// The text as Maven sees it.
    pub(crate) fn text(&self) -> String {
        let text = |part: &Part| match part {
            Part::Text(text) | Part::Reference { value: text, .. } => text.clone(),
            Part::Unknown(name) => format!("${{{name}}}"),
        };
        self.0.iter().map(text).collect()
    }

    /// The first property in it that has no value.
    pub(crate) fn unknown(&self) -> Option<&str> {
        self.0.iter().find_map(|part| match part {
            Part::Unknown(name) => Some(name.as_str()),
            _ => None,
        })
    }

    /// Whether Maven gives a plugin no value for it.
    pub(crate) fn is_unset(&self) -> bool {
        match self.0.as_slice() {
            [Part::Unknown(_)] => true,
            [Part::Reference { .. }] => false,
            _ => self.text().is_empty(),
        }
    }

    /// Changes the plain text, and leaves references alone.
    pub(crate) fn map_text(mut self, change: impl Fn(&str) -> String) -> Self {
        for part in &mut self.0 {
            if let Part::Text(text) = part {
                *text = change(text);
            }
        }
        self
    }

    /// Puts Tenon's references in place of the unknown properties that `reference` has one for.
    pub(crate) fn with_references(
        mut self,
        mut reference: impl FnMut(&str) -> Option<String>,
    ) -> Self {
        for part in &mut self.0 {
            if let Part::Unknown(value) = part
                && let Some(name) = reference(value)
            {
                let value = std::mem::take(value);
                *part = Part::Reference { name, value };
            }
        }
        self
    }

    /// Splits a command line at white space outside of quotes. A backslash escapes nothing.
    pub(crate) fn words(&self) -> Vec<Self> {
        let (mut words, mut word, mut quote) = (Vec::new(), Self::default(), None);
        for part in &self.0 {
            let Part::Text(text) = part else {
                word.0.push(part.clone());
                continue;
            };
            for character in text.chars() {
                match quote {
                    None if character.is_whitespace() => words.push(std::mem::take(&mut word)),
                    None if character == '"' || character == '\'' => quote = Some(character),
                    Some(open) if open == character => quote = None,
                    _ => word.push_text(character.encode_utf8(&mut [0; 4])),
                }
            }
        }
        words.push(word);
        words.retain(|word| !word.0.is_empty());
        words
    }

    fn push_text(&mut self, text: &str) {
        match self.0.last_mut() {
            _ if text.is_empty() => {}
            Some(Part::Text(last)) => last.push_str(text),
            _ => self.0.push(Part::Text(text.to_owned())),
        }
    }
}

impl From<Expanded> for Value {
    fn from(expanded: Expanded) -> Self {
        let mut template = Template::default();
        for part in &expanded.0 {
            match part {
                Part::Text(text) => template.push_text(text),
                Part::Reference { name, value } => template.push_reference(name, value),
                Part::Unknown(name) => template.push_text(&format!("${{{name}}}")),
            }
        }
        template.into()
    }
}

impl Model<'_> {
    /// A text whose references are circular, or grow without bounds, counts as one unknown property.
    pub(crate) fn expand(&self, written: &str) -> Expanded {
        let (mut expanded, mut room) = (Expanded::default(), MAX_BYTES);
        match self.expand_into(written, 0, &mut room, &mut expanded) {
            Some(()) => expanded,
            None => {
                let name = written.trim_start_matches("${").trim_end_matches('}');
                Expanded(vec![Part::Unknown(name.to_owned())])
            }
        }
    }

    fn expand_into(
        &self,
        mut text: &str,
        depth: usize,
        room: &mut usize,
        out: &mut Expanded,
    ) -> Option<()> {
        while let Some((before, rest)) = text.split_once("${")
            && let Some(end) = rest.find(['{', '}'])
        {
            out.push_text(before);
            let (name, after) = rest.split_at(end);
            let Some(after) = after.strip_prefix('}') else {
                // A macro of bnd, such as `${range;${project.version}}`, with a reference inside.
                out.push_text("${");
                text = rest;
                continue;
            };
            match self.lookup(name) {
                None => out.0.push(Part::Unknown(name.to_owned())),
                Some(_) if depth == MAX_DEPTH => return None,
                Some(Meaning::Written(value)) => {
                    *room = room.checked_sub(value.len() + 1)?;
                    self.expand_into(&value, depth + 1, room, out)?;
                }
                Some(Meaning::Reference(name, written)) => {
                    let mut value = Expanded::default();
                    *room = room.checked_sub(written.len() + 1)?;
                    self.expand_into(&written, depth + 1, room, &mut value)?;
                    let value = value.text();
                    out.0.push(Part::Reference { name, value });
                }
            }
            text = after;
        }
        out.push_text(text);
        Some(())
    }

    /// In Maven's order: the model, the command line, the settings, the POM's properties, and then the machine.
    pub(super) fn lookup(&self, name: &str) -> Option<Meaning> {
        let written = |text: &String| Meaning::Written(text.clone());
        let in_model = name.strip_prefix("project.").or(name.strip_prefix("pom."));
        let is_folder = |name: &&str| *name == "basedir";
        (in_model.or(Some(name).filter(is_folder)))
            .and_then(|path| self.in_model(path))
            .or_else(|| self.options.defined.get(name).map(written))
            .or_else(|| self.in_settings(name))
            .or_else(|| self.properties.get(name).map(written))
            .or_else(|| self.on_machine(name))
            .or_else(|| self.in_model(name))
    }

    fn in_settings(&self, name: &str) -> Option<Meaning> {
        let settings = &self.options.settings;
        let value = settings.properties.get(name)?.text.clone();
        Some(match settings.is_private {
            true => Meaning::Reference(format!("properties.{name}"), value),
            false => Meaning::Written(value),
        })
    }

    fn in_model(&self, expression: &str) -> Option<Meaning> {
        let path = expression.replace('.', "/");
        let text_in = |pom: &Node, path: &str| pom.text_at(path).map(str::to_owned);
        let written = match expression {
            "basedir" => self.base.as_ref()?.to_string_lossy().into_owned(),
            "baseUri" => return Some(Meaning::Written("file://${project.basedir}/".to_owned())),
            "parent.basedir" => {
                let pom = self.pom.text_at("parent/relativePath").unwrap_or("..");
                let folder = pom.trim_end_matches("pom.xml").trim_end_matches('/');
                format!("${{project.basedir}}/{folder}")
            }
            "name" => text_in(&self.pom, "name").or_else(|| text_in(&self.pom, "artifactId"))?,
            "packaging" => text_in(&self.pom, &path).unwrap_or_else(|| "jar".to_owned()),
            "groupId" | "version" => {
                text_in(&self.pom, &path).or_else(|| text_in(self.pom.find("parent")?, &path))?
            }
            _ => text_in(&self.pom, &path)
                .or_else(|| text_in(self.parent.as_ref()?, path.strip_prefix("parent/")?))?,
        };
        let is_folder = expression.starts_with("build.") && expression.ends_with("irectory");
        let reference = match expression {
            "basedir" => "project.dir",
            "groupId" => "project.group",
            "artifactId" => "project.name",
            "version" => "project.version",
            "build.directory" => "project.build-dir",
            _ => "",
        };
        let written = match is_folder && !written.starts_with(['$', '/']) {
            true => format!("${{project.basedir}}/{written}"),
            false => written,
        };
        Some(match reference {
            "" => Meaning::Written(written),
            name => Meaning::Reference(name.to_owned(), written),
        })
    }

    fn on_machine(&self, name: &str) -> Option<Meaning> {
        let value = self.options.machine.properties.get(name).cloned();
        let reference = |name: &str, value| Meaning::Reference(name.to_owned(), value);
        let is_variable = |variable: &str| {
            !variable.is_empty()
                && variable
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        match name {
            "maven.multiModuleProjectDirectory"
            | "session.executionRootDirectory"
            | "session.rootDirectory"
            | "user.dir" => {
                let root = self.options.root.to_string_lossy().into_owned();
                Some(reference("project.root-dir", root))
            }
            "user.home" => value.map(|home| reference("env.HOME", home)),
            _ if name.strip_prefix("env.").is_some_and(is_variable) => {
                Some(reference(&format!("{name}:-"), value.unwrap_or_default()))
            }
            _ => value.map(Meaning::Written),
        }
    }
}
