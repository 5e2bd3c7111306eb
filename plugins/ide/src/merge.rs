//! Brings a file up to date that the user or the editor has changed since Tenon wrote it.
//!
//! Three versions meet: the `old` one that Tenon wrote, the `new` one that it would write now, and
//! the `found` one. What was added to the file stays. A changed value stays until the model changes
//! that same value. An entry that was removed comes back, since the code needs it.

use std::collections::HashMap;

use crate::xml::Element;

/// The attributes that tell an element from its siblings.
const NAMING: [&str; 7] = [
    "kind",
    "type",
    "name",
    "module-name",
    "path",
    "url",
    "filepath",
];

pub fn elements(old: Option<&Element>, new: &Element, found: &Element) -> Element {
    let none = Element::default();
    let old = old.unwrap_or(&none);
    let by_key = |parent| HashMap::<_, _>::from_iter(keyed(parent));
    let (old_children, new_children, found_children) = (by_key(old), by_key(new), by_key(found));
    let own = keyed(new).map(|(key, child)| match found_children.get(&key) {
        Some(found) => elements(old_children.get(&key).copied(), child, found),
        None => child.clone(),
    });
    let is_added = |key: &_| !old_children.contains_key(key) && !new_children.contains_key(key);
    let added = keyed(found).filter(|(key, _)| is_added(key));
    Element {
        tag: new.tag.clone(),
        attributes: values(&old.attributes, &new.attributes, &found.attributes),
        text: (if old.text == new.text { found } else { new })
            .text
            .clone(),
        children: own.chain(added.map(|(_, it)| it.clone())).collect(),
    }
}

/// An element's children, each with its identity and the number of earlier ones that share that.
fn keyed(parent: &Element) -> impl Iterator<Item = ((String, usize), &Element)> {
    let mut counts = HashMap::<String, usize>::new();
    parent.children.iter().map(move |child| {
        let identity = identity(child);
        let count = counts.entry(identity.clone()).or_default();
        *count += 1;
        ((identity, *count), child)
    })
}

fn identity(element: &Element) -> String {
    let (tag, attribute) = (element.tag.as_str(), |name| element.attribute(name));
    let is_jre = attribute("path").is_some_and(|path| path.contains(".JRE_CONTAINER"));
    let name = match (tag, attribute("kind").or(attribute("type"))) {
        // There is one of each of these, and the user may point it elsewhere.
        ("orderEntry", Some("jdk" | "inheritedJdk")) => "jdk".to_owned(),
        ("classpathentry", Some("con")) if is_jre => "jre".to_owned(),
        ("classpathentry", Some("output")) | ("output" | "output-test", _) => "output".to_owned(),
        ("nature" | "arg", _) => element.text.clone(),
        ("buildCommand" | "link", _) => {
            let name = element.children.iter().find(|it| it.tag == "name");
            name.map(|it| it.text.clone()).unwrap_or_default()
        }
        _ => format!("{:?}{:?}", NAMING.map(attribute), attribute("key")),
    };
    format!("{tag} {name}")
}

type Values = [(String, String)];

/// Merges attributes, or the lines of a file of preferences.
pub fn values(old: &Values, new: &Values, found: &Values) -> Vec<(String, String)> {
    fn get<'a>(all: &'a Values, key: &str) -> Option<&'a String> {
        let entry = all.iter().find(|(known, _)| known == key);
        entry.map(|(_, value)| value)
    }
    let kept = found.iter().filter_map(|(key, value)| {
        let is_unchanged = get(old, key) == get(new, key);
        let value = if is_unchanged { value } else { get(new, key)? };
        Some((key.clone(), value.clone()))
    });
    let lacking = new.iter().filter(|(key, _)| get(found, key).is_none());
    kept.chain(lacking.cloned()).collect()
}
