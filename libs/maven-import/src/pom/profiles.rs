//! Which of a POM's profiles Maven would activate on this machine.

use std::path::Path;

use tenon_maven_resolver::pom::Element;

use super::{Model, Node, Options};

/// Those that are named with `-P` or whose conditions all hold; failing any, the default ones.
pub(super) fn active<'p>(pom: &'p Node, base: Option<&Path>, options: &Options) -> Vec<&'p Node> {
    let asked = |profile: &Node| options.profiles.get(profile.text_at("id")?).copied();
    let candidates = pom.list("profiles").iter();
    let candidates = candidates.filter(|profile| asked(profile) != Some(false));
    let properties = Node::branch("project", pom.find("properties").cloned());
    let model = Model::alone(properties, base, options);
    let holds = |profile: &&Node| {
        let conditions = profile.list("activation").iter();
        let results: Vec<_> = conditions.filter_map(|each| test(each, &model)).collect();
        asked(profile).unwrap_or(!results.is_empty() && !results.contains(&false))
    };
    let chosen: Vec<_> = candidates.clone().filter(holds).collect();
    if !chosen.is_empty() {
        return chosen;
    }
    candidates.filter(|each| is_default(each)).collect()
}

pub(super) fn is_default(profile: &Node) -> bool {
    profile.text_at("activation/activeByDefault") == Some("true")
}

/// Whether one child of `<activation>` holds; `None` if it is no condition.
fn test(condition: &Node, model: &Model) -> Option<bool> {
    let given = |name: &str| model.options.given(name).unwrap_or_default();
    Some(match condition.name.as_str() {
        "jdk" => model.options.platform().fits_jdk(&condition.text),
        "os" => {
            let parts = condition.children.iter();
            let mut os = Element::default();
            os.children
                .extend(parts.map(|part| Element::leaf(&part.name, &part.text)));
            model.options.platform().fits_os(&os)
        }
        "property" => {
            let name = condition.text_at("name")?;
            match condition.text_at("value") {
                Some(value) => {
                    unless_negated(value, |value| given(name.trim_start_matches('!')) == value)
                }
                None => unless_negated(name, |name| !given(name).is_empty()),
            }
        }
        "file" => {
            let exists = |path: String| model.absolute(&path).exists();
            let present = model.text_in(condition, "exists").map(exists);
            let absent = model
                .text_in(condition, "missing")
                .map(|path| !exists(path));
            model.base.is_some() && present.or(absent)?
        }
        _ => return None,
    })
}

fn unless_negated(text: &str, test: impl Fn(&str) -> bool) -> bool {
    match text.strip_prefix('!') {
        Some(rest) => !test(rest),
        None => test(text),
    }
}
