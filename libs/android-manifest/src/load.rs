//! Turns one parsed manifest into a tree that is ready to merge: markers read, placeholders
//! filled in and class names made absolute, so that keys can be compared as they stand.

use std::collections::HashMap;

use crate::markers;
use crate::node::Node;
use crate::problem::Problem;
use crate::schema::{self, Key, Tag};
use crate::settings::Settings;
use crate::xml::{Document, Element, Name, Position, unwritable_character};

/// A placeholder without a value. That matters only if the merge keeps its attribute.
pub(crate) struct Unfilled {
    name: String,
    at: Position,
}

impl Unfilled {
    pub fn remains_in(&self, element: &Element) -> bool {
        let text = format!("${{{}}}", self.name);
        (element.attributes.iter()).any(|it| it.at == self.at && it.value.contains(&text))
            || element.children.iter().any(|child| self.remains_in(child))
    }

    pub fn problem(&self) -> Problem {
        let name = &self.name;
        let message = format!(
            "the placeholder ${{{name}}} has no value; set it in the variant's android block: \
             manifest-placeholders = {{ \"{name}\" = \"...\" }}"
        );
        Problem::at(&self.at, message)
    }
}

pub(crate) fn source_set(
    document: &Document,
    settings: &Settings,
    unfilled: &mut Vec<Unfilled>,
    problems: &mut Vec<Problem>,
) -> Option<Node> {
    let root = manifest_element(document, problems)?;
    let namespace = &settings.namespace;
    if let Some(package) = root
        .value(&Name::plain("package"))
        .filter(|package| package != namespace)
    {
        let message = format!(
            "package=\"{package}\" differs from the namespace `{namespace}`; delete the attribute, \
             and set `namespace` and `application-id` in tenon.toml"
        );
        problems.push(Problem::at(&root.at, message));
    }
    Some(
        Loader {
            package: namespace,
            settings,
            unfilled,
            problems,
        }
        .node(root),
    )
}

/// Loads a library's manifest, and returns it with the library's package.
pub(crate) fn library(
    document: &Document,
    settings: &Settings,
    unfilled: &mut Vec<Unfilled>,
    problems: &mut Vec<Problem>,
) -> Option<(String, Node)> {
    let root = manifest_element(document, problems)?;
    let Some(package) = root.value(&Name::plain("package")) else {
        problems.push(Problem::at(
            &root.at,
            "a library's <manifest> needs a `package` attribute",
        ));
        return None;
    };
    Some((
        package.to_owned(),
        Loader {
            package,
            settings,
            unfilled,
            problems,
        }
        .node(root),
    ))
}

fn manifest_element<'a>(
    document: &'a Document,
    problems: &mut Vec<Problem>,
) -> Option<&'a Element> {
    let root = &document.root;
    if !root.name.is("manifest") {
        problems.push(Problem::at(
            &root.at,
            format!("the outermost element is <{}>, not <manifest>", root.name),
        ));
        return None;
    }
    Some(root)
}

/// Protects `text` from aapt2, which reads a backslash in an attribute as an escape.
pub(crate) fn literal(text: &str) -> Result<String, String> {
    match unwritable_character(text) {
        Some(character) => Err(format!(
            "holds the character {character:?}, which XML cannot carry"
        )),
        None => Ok(text.replace('\\', "\\\\")),
    }
}

struct Loader<'a> {
    package: &'a str,
    settings: &'a Settings,
    unfilled: &'a mut Vec<Unfilled>,
    problems: &'a mut Vec<Problem>,
}

impl Loader<'_> {
    fn node(&mut self, element: &Element) -> Node {
        let mut node = Node {
            name: element.name.clone(),
            attributes: element
                .attributes
                .iter()
                .filter(|it| !markers::is_marker(&it.name))
                .cloned()
                .collect(),
            markers: markers::read(element, self.problems),
            children: Vec::new(),
            at: element.at.clone(),
        };
        for attribute in &mut node.attributes {
            match self.fill_placeholders(&attribute.value, &attribute.at) {
                Ok(filled) => attribute.value = filled,
                Err(message) => self.problems.push(Problem::at(&attribute.at, message)),
            }
            if schema::names_a_class(&node.name, &attribute.name) {
                attribute.value = self.absolute(&attribute.value);
            }
        }
        let mut declared = HashMap::new();
        for child in &element.children {
            let child = self.node(child);
            self.add_child(&mut node, &mut declared, child);
        }
        node
    }

    /// Adds `child` unless the file has declared it already, at the position that `declared` gives.
    fn add_child(
        &mut self,
        parent: &mut Node,
        declared: &mut HashMap<(Tag, Key), usize>,
        child: Node,
    ) {
        let key = schema::key(&child);
        if child.is_removal() || matches!(key, Key::Unmerged(_)) || child.name.is("queries") {
            return parent.children.push(child);
        }
        let first = declared
            .entry((schema::tag(&child), key))
            .or_insert(parent.children.len());
        match parent.children.get(*first) {
            None => parent.children.push(child),
            Some(twin) if twin.same_content(&child) => {}
            Some(twin) => {
                let message = format!(
                    "{} is also declared, differently, at {}; keep one",
                    child.label(),
                    twin.at
                );
                self.problems.push(Problem::at(&child.at, message));
            }
        }
    }

    /// Replaces each known `${name}`, once: a value is never searched for further placeholders.
    fn fill_placeholders(&mut self, text: &str, at: &Position) -> Result<String, String> {
        let mut filled = String::new();
        let mut rest = text;
        while let Some((before, name, after)) = next_placeholder(rest) {
            filled.push_str(before);
            let id = self.settings.application().map(|it| &it.id);
            let built_in = match name {
                "applicationId" => id,
                "packageName" => id.or(Some(&self.settings.namespace)),
                _ => None,
            };
            match self.settings.placeholders.get(name).or(built_in) {
                Some(value) => {
                    filled.push_str(
                        &literal(value).map_err(|why| format!("the value of ${{{name}}} {why}"))?,
                    );
                }
                None => {
                    filled.push_str(&format!("${{{name}}}"));
                    let (name, at) = (name.to_owned(), at.clone());
                    self.unfilled.push(Unfilled { name, at });
                }
            }
            rest = after;
        }
        Ok(filled + rest)
    }

    fn absolute(&self, class: &str) -> String {
        if class.starts_with('.') {
            format!("{}{class}", self.package)
        } else if class.is_empty()
            || class.contains('.')
            || class.contains("${")
            || class.starts_with('@')
        {
            class.to_owned()
        } else {
            format!("{}.{class}", self.package)
        }
    }
}

fn next_placeholder(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = text.split_once("${")?;
    let (name, after) = rest.split_once('}')?;
    Some((before, name, after))
}
