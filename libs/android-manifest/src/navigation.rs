//! Replaces `<nav-graph>` with an intent filter for each deep link of a navigation graph.

use std::collections::{BTreeMap, BTreeSet};

use crate::problem::{Problem, Problems};
use crate::xml::{Attribute, Element, Name, Position};

/// The namespace of the attributes that applications and libraries define.
const APP: &str = "http://schemas.android.com/apk/res-auto";
const WILDCARD: &str = ".*";

/// Expands the `<nav-graph>` elements below `element`. `graphs` has the root of each file in
/// `res/navigation`, by its name without the extension.
pub fn expand_navigation(
    element: &mut Element,
    graphs: &BTreeMap<String, Element>,
) -> Result<(), Problems> {
    for mut child in std::mem::take(&mut element.children) {
        if !child.name.is("nav-graph") {
            expand_navigation(&mut child, graphs)?;
            element.children.push(child);
            continue;
        }
        let mut search = Search {
            graphs,
            open: Vec::new(),
            seen: BTreeSet::new(),
            filters: Vec::new(),
        };
        let reference = child.value(&Name::android("value"));
        search
            .graph(reference, &child.at)
            .map_err(|problem| Problems(vec![problem]))?;
        element.children.extend(search.filters);
    }
    Ok(())
}

struct Search<'a> {
    graphs: &'a BTreeMap<String, Element>,
    /// The graphs that include the one being read.
    open: Vec<&'a str>,
    seen: BTreeSet<&'a str>,
    filters: Vec<Element>,
}

impl Search<'_> {
    fn graph(&mut self, reference: Option<&str>, at: &Position) -> Result<(), Problem> {
        let name = reference.and_then(|it| it.trim().strip_prefix("@navigation/"));
        let name =
            name.ok_or_else(|| Problem::at(at, "expected a graph such as \"@navigation/main\""))?;
        let (name, root) = self.graphs.get_key_value(name).ok_or_else(|| {
            Problem::at(
                at,
                format!("no source set or library has res/navigation/{name}.xml"),
            )
        })?;
        if self.open.contains(&name.as_str()) {
            return Err(Problem::at(
                at,
                format!("@navigation/{name} includes itself"),
            ));
        }
        if self.seen.insert(name) {
            self.open.push(name);
            self.element(root)?;
            self.open.pop();
        }
        Ok(())
    }

    fn element(&mut self, element: &Element) -> Result<(), Problem> {
        if element.name.is("include") {
            self.graph(app_value(element, "graph"), &element.at)?;
        } else if element.name.is("deepLink") {
            self.filters.push(intent_filter(element)?);
        }
        element
            .children
            .iter()
            .try_for_each(|child| self.element(child))
    }
}

fn app_value<'a>(element: &'a Element, local: &str) -> Option<&'a str> {
    let mut attributes = element.attributes.iter();
    let found = attributes.find(|it| it.name.namespace == APP && it.name.local == local)?;
    Some(&found.value)
}

fn intent_filter(link: &Element) -> Result<Element, Problem> {
    let element = |tag: &str, attribute: Option<(&str, &str)>| {
        let attribute = attribute.map(|(name, value)| Attribute {
            name: Name::android(name),
            value: value.to_owned(),
            at: link.at.clone(),
        });
        let mut element = Element::new(Name::plain(tag), Vec::from_iter(attribute), Vec::new());
        element.at = link.at.clone();
        element
    };
    let is_verified = link.value(&Name::android("autoVerify")) == Some("true");
    let mut filter = element(
        "intent-filter",
        is_verified.then_some(("autoVerify", "true")),
    );
    let mut add = |tag, name, value: &str| filter.children.push(element(tag, Some((name, value))));

    let action = app_value(link, "action").unwrap_or("android.intent.action.VIEW");
    if !action.is_empty() {
        add("action", "name", action);
    }
    add("category", "name", "android.intent.category.DEFAULT");
    add("category", "name", "android.intent.category.BROWSABLE");
    if let Some(uri) = app_value(link, "uri") {
        let parts = data_of(uri)
            .map_err(|why| Problem::at(&link.at, format!("the deep link `{uri}` {why}")))?;
        parts
            .iter()
            .for_each(|(name, value)| add("data", name, value));
    }
    if let Some(mime_type) = app_value(link, "mimeType") {
        add("data", "mimeType", mime_type);
    }
    Ok(filter)
}

/// The attributes of the `<data>` elements that match a URI. No filter can match its query.
fn data_of(uri: &str) -> Result<Vec<(&'static str, String)>, &'static str> {
    if uri.starts_with('@') {
        return Err("is a resource, which a manifest cannot take apart; write the URI itself");
    }
    let uri = uri.split(['?', '#']).next().unwrap_or_default();
    let (schemes, rest) = match uri.split_once("://") {
        Some((scheme, rest)) if !scheme.contains('/') => (vec![scheme], rest),
        _ => (vec!["http", "https"], uri),
    };
    let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let (host, port) = authority.split_once(':').unwrap_or((authority, ""));
    let (host, path) = (with_wildcards(host), with_wildcards(path));
    let host = host
        .strip_prefix(WILDCARD)
        .map_or(host.clone(), |end| format!("*{end}"));
    if host.contains(WILDCARD)
        || schemes
            .iter()
            .any(|it| with_wildcards(it).contains(WILDCARD))
    {
        return Err(
            "may have wildcards and arguments only in its path and at the start of its host",
        );
    }
    if !port.chars().all(|c| c.is_ascii_digit()) {
        return Err("has a port that is no number");
    }
    let path = match path.strip_suffix(WILDCARD) {
        Some(start) if !start.contains(WILDCARD) => ("pathPrefix", start.to_owned()),
        _ if path.contains(WILDCARD) => ("pathPattern", path),
        _ if path.is_empty() => ("path", "/".to_owned()),
        _ => ("path", path),
    };
    let mut data = Vec::from_iter(schemes.into_iter().map(|it| ("scheme", it.to_owned())));
    data.extend([("host", host), ("port", port.to_owned()), path]);
    data.retain(|(_, value)| !value.is_empty());
    Ok(data)
}

/// Replaces each `{argument}`. A `${placeholder}` stays, for the merge to fill in.
fn with_wildcards(mut text: &str) -> String {
    let mut result = String::new();
    while let Some((before, rest)) = text.split_once('{')
        && let Some((name, after)) = rest.split_once('}')
    {
        result += &match before.ends_with('$') {
            true => format!("{before}{{{name}}}"),
            false => format!("{before}{WILDCARD}"),
        };
        text = after;
    }
    result + text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uri_becomes_the_data_that_matches_it() {
        for (uri, expected) in [
            ("cards://home", "scheme=cards host=home path=/"),
            (
                "a.example/u/{id}?x={y}",
                "scheme=http scheme=https host=a.example pathPrefix=/u/",
            ),
            (
                "${s}://.*.example:81/{a}/b",
                "scheme=${s} host=*.example port=81 pathPattern=/.*/b",
            ),
            ("file:///sdcard/a#top", "scheme=file path=/sdcard/a"),
        ] {
            let data = data_of(uri).unwrap().into_iter();
            let data = Vec::from_iter(data.map(|(name, value)| format!("{name}={value}")));
            assert_eq!(data.join(" "), expected);
        }
        for uri in ["{s}://a", "a://b.{c}/", "a://b:c", "@string/link"] {
            assert!(data_of(uri).is_err(), "{uri}");
        }
    }
}
