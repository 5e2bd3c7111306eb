//! The fields of an `R` class, and their text form `R.txt`, which aapt2 writes and AARs hold.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tenon_plugin_api::prelude::*;

use crate::files;

/// The value of a field of `R`.
#[derive(Clone, Debug, PartialEq)]
pub enum Id {
    /// A resource ID, or an attribute's index in a styleable.
    One(i32),
    /// The attributes of a styleable.
    Many(Vec<i32>),
}

/// Fields by resource type and name. Until an application is linked, every value is 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Symbols(BTreeMap<String, BTreeMap<String, Id>>);

impl Symbols {
    pub fn parse(text: &str) -> Result<Self> {
        let mut symbols = Self::default();
        for (index, line) in text
            .lines()
            .enumerate()
            .filter(|(_, line)| !line.trim().is_empty())
        {
            let (kind, name, id) = parse_line(line.trim()).with_context(|| {
                format!(
                    "line {} is not like `int string title 0x7f010000`: {line}",
                    index + 1
                )
            })?;
            symbols.insert(kind, name, id);
        }
        Ok(symbols)
    }

    pub fn render(&self) -> String {
        let line = |(kind, name, id): (&str, &str, &Id)| match id {
            Id::One(index) if kind == "styleable" => format!("int {kind} {name} {index}\n"),
            Id::One(id) => format!("int {kind} {name} {id:#x}\n"),
            Id::Many(ids) => {
                let ids: Vec<_> = ids.iter().map(|id| format!("{id:#x}")).collect();
                format!("int[] {kind} {name} {{ {} }}\n", ids.join(", "))
            }
        };
        self.fields().map(line).collect()
    }

    /// Adds a field for the resource `name`, spelled as Java can. What `R.txt` could not hold is no
    /// resource, and is left for aapt2 to explain.
    pub fn insert(&mut self, kind: &str, name: &str, id: Id) {
        if !is_type(kind) || name.contains(|c: char| c.is_whitespace() || c.is_control()) {
            return;
        }
        self.0
            .entry(kind.into())
            .or_default()
            .insert(name.replace(['.', '-', ':'], "_"), id);
    }

    pub fn extend(&mut self, other: &Symbols) {
        other
            .fields()
            .for_each(|(kind, name, id)| self.insert(kind, name, id.clone()));
    }

    /// These fields with the values that `linked` gives them. A field that it lacks is left out:
    /// an AAR lists the resources of the library versions it was built with, not of those in use.
    pub fn with_values_of(&self, linked: &Symbols) -> Symbols {
        let mut resolved = Symbols::default();
        for (kind, name, _) in self.fields() {
            if let Some(id) = linked.0.get(kind).and_then(|fields| fields.get(name)) {
                resolved.insert(kind, name, id.clone());
            }
        }
        resolved
    }

    pub fn by_type(&self) -> &BTreeMap<String, BTreeMap<String, Id>> {
        &self.0
    }

    fn fields(&self) -> impl Iterator<Item = (&str, &str, &Id)> {
        let types = self.0.iter();
        types.flat_map(|(kind, fields)| {
            fields
                .iter()
                .map(move |(name, id)| (kind.as_str(), name.as_str(), id))
        })
    }
}

/// The symbols of one library, with the package of its class `R`.
pub struct Table {
    pub package: String,
    pub symbols: Symbols,
}

impl Table {
    /// Reads the package from the first line, and `R.txt` from the rest.
    pub fn read(path: &Path) -> Result<Self> {
        let text = files::read_text(path)?;
        let (package, symbols) = text.split_once('\n').unwrap_or((&text, ""));
        let symbols =
            Symbols::parse(symbols).with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Self {
            package: package.into(),
            symbols,
        })
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        files::write(path, format!("{}\n{}", self.package, self.symbols.render()))
    }

    /// The symbols of these tables by package. Libraries that share a package share its class.
    pub fn by_package(paths: &[PathBuf]) -> Result<BTreeMap<String, Symbols>> {
        let mut packages = BTreeMap::<_, Symbols>::new();
        for path in paths {
            let table = Self::read(path)?;
            packages
                .entry(table.package)
                .or_default()
                .extend(&table.symbols);
        }
        Ok(packages)
    }
}

fn parse_line(line: &str) -> Option<(&str, &str, Id)> {
    let mut words = line.splitn(4, ' ');
    let (java_type, kind, name, value) =
        (words.next()?, words.next()?, words.next()?, words.next()?);
    let id = match java_type {
        "int" => Id::One(parse_number(value)?),
        "int[]" => {
            let items = value.strip_prefix('{')?.strip_suffix('}')?.split(',');
            Id::Many(
                items
                    .filter(|item| !item.trim().is_empty())
                    .map(parse_number)
                    .collect::<Option<_>>()?,
            )
        }
        _ => return None,
    };
    is_type(kind).then_some((kind, name, id))
}

/// A type becomes part of a class file's name.
fn is_type(kind: &str) -> bool {
    kind.chars().all(|c| c.is_ascii_lowercase())
}

fn parse_number(text: &str) -> Option<i32> {
    match text.trim().strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok().map(u32::cast_signed),
        None => text.trim().parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_librarys_fields_take_the_applications_values() {
        let library = "int string gone 0x0\r\nint string title 0x0\nint[] styleable V {  }\nint styleable V_a 0\n\n";
        let linked = "int string other 0x7f010000\nint string title 0x7f010001\n\
                      int[] styleable V { 0x101014f, 0x80020000 }\nint styleable V_a 1\n";
        let resolved = Symbols::parse(library)
            .unwrap()
            .with_values_of(&Symbols::parse(linked).unwrap());
        assert_eq!(resolved.render(), linked.split_once('\n').unwrap().1);
    }

    #[test]
    fn a_bad_line_is_named() {
        for line in [
            "int string title",
            "long string a 1",
            "int ../up a 1",
            "int[] styleable V { x }",
        ] {
            let error = Symbols::parse(&format!("int id a 0x1\n{line}")).unwrap_err();
            assert!(error.to_string().starts_with("line 2 "), "{error}");
        }
    }

    #[test]
    fn what_could_not_be_read_back_is_left_out() {
        let mut symbols = Symbols::default();
        for (kind, name) in [
            ("String", "a"),
            ("../up", "a"),
            ("id", "a b"),
            ("id", "a\nb"),
            ("id", "a.b"),
        ] {
            symbols.insert(kind, name, Id::One(0));
        }
        assert_eq!(symbols.render(), "int id a_b 0x0\n");
    }
}
