//! Parses the `${...}` references in a project file's text. Their readers fill them in.

use super::properties::Properties;
use crate::error::{Error, Result};
use crate::source::Span;
use crate::suggest::near;

const NAMESPACES: [&str; 8] = [
    "properties",
    "env",
    "project",
    "variant",
    "artifact",
    "dependencies",
    "input",
    "output",
];
const PROJECT_KEYS: [(&str, ProjectKey); 7] = [
    ("name", ProjectKey::Name),
    ("path", ProjectKey::Path),
    ("group", ProjectKey::Group),
    ("version", ProjectKey::Version),
    ("dir", ProjectKey::Dir),
    ("build-dir", ProjectKey::BuildDir),
    ("root-dir", ProjectKey::RootDir),
];

#[derive(Clone)]
pub(crate) struct Template {
    pub parts: Vec<Part>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Part {
    Literal(String),
    Reference(Reference),
}

/// `${target}`, `${target:-fallback}` or `${target|separator}`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reference {
    pub target: Target,
    /// The target as written.
    pub name: String,
    pub fallback: Option<String>,
    pub separator: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Target {
    Property(String),
    Env(String),
    /// An entry of `[versions]` in a version catalog.
    Version {
        catalog: String,
        alias: String,
    },
    Project(ProjectKey),
    VariantName,
    BuildType,
    Flavor(String),
    VariantProperty(String),
    /// A property of a per-variant block.
    VariantSetting(Vec<String>),
    Artifact(String),
    Dependencies(String),
    Input,
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ProjectKey {
    Name,
    Path,
    Group,
    Version,
    Dir,
    BuildDir,
    RootDir,
}

impl Template {
    pub fn parse(text: &str, span: &Span) -> Result<Self> {
        Ok(Template {
            parts: parts(text).map_err(|error| error.at(span))?,
            span: span.clone(),
        })
    }

    /// The reference, if the text is exactly one.
    pub fn lone(&self) -> Option<&Reference> {
        match self.parts.as_slice() {
            [Part::Reference(reference)] => Some(reference),
            _ => None,
        }
    }

    /// The text, if it holds no reference.
    pub fn literal(&self) -> Option<&str> {
        match self.parts.as_slice() {
            [] => Some(""),
            [Part::Literal(text)] => Some(text),
            _ => None,
        }
    }
}

impl Reference {
    /// The error for a reference that has neither a value nor a fallback.
    pub fn unset(&self, reason: Option<String>, properties: &Properties) -> Error {
        let name = &self.name;
        let error = Error::new(match reason {
            Some(reason) => format!("`${{{name}}}` has no value: {reason}"),
            None => format!("`${{{name}}}` has no value"),
        });
        match &self.target {
            Target::Property(key) => match near(key, properties.names()) {
                similar if similar.is_empty() => error.help(format!(
                    "pass `-P{key}=VALUE`, set it in `[properties]`, or write `${{{name}:-FALLBACK}}`"
                )),
                similar => error.suggest(key, similar),
            },
            Target::Artifact(_) => error,
            _ => error.help(format!("`${{{name}:-FALLBACK}}` gives it a fallback")),
        }
    }
}

fn parts(mut rest: &str) -> Result<Vec<Part>> {
    let (mut parts, mut literal) = (Vec::new(), String::new());
    while let Some((before, after)) = rest.split_once("${") {
        literal.push_str(before);
        if before.ends_with('$') {
            literal.push('{');
            rest = after;
            continue;
        }
        let unclosed = || Error::new("`${` is never closed").help("`$${` is a literal `${`");
        let (inside, after) = after.split_once('}').ok_or_else(unclosed)?;
        if !literal.is_empty() {
            parts.push(Part::Literal(std::mem::take(&mut literal)));
        }
        parts.push(Part::Reference(reference(inside)?));
        rest = after;
    }
    literal.push_str(rest);
    if !literal.is_empty() {
        parts.push(Part::Literal(literal));
    }
    Ok(parts)
}

fn reference(inside: &str) -> Result<Reference> {
    fn split<'a>(text: &'a str, mark: &str) -> (&'a str, Option<String>) {
        text.split_once(mark)
            .map_or((text, None), |(head, tail)| (head, Some(tail.to_owned())))
    }
    let (head, fallback) = split(inside, ":-");
    let (name, separator) = split(head, "|");
    if inside.contains("${") {
        return Err(Error::new("a reference cannot hold another"));
    }
    Ok(Reference {
        target: target(name)?,
        name: name.to_owned(),
        fallback,
        separator,
    })
}

fn target(name: &str) -> Result<Target> {
    let unknown = || Error::new(format!("unknown reference `${{{name}}}`"));
    let (namespace, key) = name.split_once('.').unwrap_or((name, ""));
    Ok(match (namespace, key) {
        ("input", "") => Target::Input,
        ("output", "") => Target::Output,
        ("properties" | "env" | "artifact" | "dependencies", "") => {
            return Err(unknown().help(format!("write `${{{namespace}.NAME}}`")));
        }
        ("properties", _) => Target::Property(key.to_owned()),
        ("env", _) => Target::Env(key.to_owned()),
        ("artifact", _) => Target::Artifact(key.to_owned()),
        ("dependencies", _) => Target::Dependencies(key.to_owned()),
        ("project", _) => match PROJECT_KEYS.iter().find(|(known, _)| *known == key) {
            Some((_, key)) => Target::Project(*key),
            None => {
                return Err(
                    unknown().suggest(name, PROJECT_KEYS.map(|(key, _)| format!("project.{key}")))
                );
            }
        },
        ("variant", "name") => Target::VariantName,
        ("variant", "build-type") => Target::BuildType,
        ("variant", "debuggable") => Target::VariantSetting(vec![key.to_owned()]),
        ("variant", _) => match key.split_once('.') {
            Some(("properties", key)) => Target::VariantProperty(key.to_owned()),
            Some(("flavors", dimension)) => Target::Flavor(dimension.to_owned()),
            Some(_) => Target::VariantSetting(key.split('.').map(str::to_owned).collect()),
            None => {
                let keys = [
                    "name",
                    "build-type",
                    "debuggable",
                    "properties.NAME",
                    "flavors.DIMENSION",
                ];
                return Err(unknown().suggest(name, keys.map(|key| format!("variant.{key}"))));
            }
        },
        _ if let Some(alias) = key.strip_prefix("versions.")
            && namespace
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)) =>
        {
            Target::Version {
                catalog: namespace.to_owned(),
                alias: alias.to_owned(),
            }
        }
        ("libs", _) => return Err(unknown().help("write `${libs.versions.NAME}`")),
        _ => {
            let known = NAMESPACES.into_iter().filter(|known| *known != namespace);
            return Err(unknown()
                .note("`$${` is a literal `${`")
                .suggest(namespace, known));
        }
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn escaped_text_comes_back_as_it_was(text in "(\\$\\{|[a{}é.|:-]){1,24}") {
            prop_assert_eq!(parts(&text.replace("${", "$${")).unwrap(), [Part::Literal(text)]);
        }

        #[test]
        fn any_text_parses_or_names_its_fault(text in "(\\$\\{|env\\.|variant\\.|[a${}é.|:-]){0,16}") {
            match parts(&text) {
                Ok(parts) => prop_assert_eq!(parts.is_empty(), text.is_empty()),
                Err(error) => prop_assert!(text.contains("${"), "{}", error),
            }
        }
    }
}
