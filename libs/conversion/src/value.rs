//! The values in a project file. Text from the old build stays text: it is quoted for TOML, and
//! nothing in it is taken for one of Tenon's `${...}` references.

use std::fmt;

use crate::project_file::spell_key;

/// The value of a key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A string.
    Text(Template),
    /// A number.
    Integer(i64),
    /// A fraction, in millionths.
    Share(u32),
    /// `true` or `false`.
    Flag(bool),
    /// A list.
    List(Vec<Value>),
    /// An inline table.
    Table(Vec<(&'static str, Value)>),
    /// An inline table whose keys come from the old build.
    Map(Vec<(String, Value)>),
}

/// A string that may hold references, as a project file spells it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Template(String);

impl Template {
    /// Adds text that means only itself.
    pub fn push_text(&mut self, text: &str) {
        for character in text.chars() {
            if character == '{' && self.0.ends_with('$') {
                self.0.push('$');
            }
            self.0.push(character);
        }
    }

    /// Adds another template, whose references stay references.
    pub fn append(&mut self, other: &Self) {
        self.0.push_str(&other.0);
    }

    /// Adds a reference such as `project.version`. After a `$`, where a project file cannot have
    /// one, it adds `value`, which is what the reference stands for now.
    pub fn push_reference(&mut self, name: &str, value: &str) {
        if self.0.ends_with('$') {
            self.push_text(value);
        } else {
            self.0.extend(["${", name, "}"]);
        }
    }
}

impl Value {
    /// A fraction such as 0.8.
    pub fn share(ratio: f64) -> Self {
        Self::Share((ratio * 1e6).round() as u32)
    }

    /// A string that is just one reference.
    pub fn reference(name: &str) -> Self {
        Self::Text(Template(format!("${{{name}}}")))
    }

    /// The first entry's value alone, or the table if it has more entries. Many keys take both, as
    /// in `"src"` and `{ root = "src", exclude = [...] }`. Empty lists are left out.
    pub fn with_options(mut entries: Vec<(&'static str, Value)>) -> Self {
        entries.retain(|(_, value)| !value.is_empty_list());
        match entries.as_slice() {
            [(_, only)] => only.clone(),
            _ => Self::Table(entries),
        }
    }

    pub(crate) fn is_empty_list(&self) -> bool {
        matches!(self, Self::List(items) if items.is_empty())
    }
}

impl From<Template> for Value {
    fn from(template: Template) -> Self {
        Self::Text(template)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        let mut template = Template::default();
        template.push_text(text);
        Self::Text(template)
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<u32> for Value {
    fn from(number: u32) -> Self {
        Self::Integer(number.into())
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(Template(text)) => toml::Value::from(text.as_str()).fmt(f),
            Self::Integer(number) => number.fmt(f),
            Self::Share(millionths) => (f64::from(*millionths) / 1e6).fmt(f),
            Self::Flag(flag) => flag.fmt(f),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(Self::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
            Self::Table(entries) => write_table(f, entries),
            Self::Map(entries) => write_table(f, entries),
        }
    }
}

fn write_table(f: &mut fmt::Formatter<'_>, entries: &[(impl AsRef<str>, Value)]) -> fmt::Result {
    let entry = |(key, value): &(_, _)| format!(" {} = {value}", spell_key(AsRef::as_ref(key)));
    let end = if entries.is_empty() { "" } else { " " };
    write!(
        f,
        "{{{}{end}}}",
        Vec::from_iter(entries.iter().map(entry)).join(",")
    )
}
