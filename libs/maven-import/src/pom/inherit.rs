//! How a POM takes in its profiles and its parent.

use std::collections::HashMap;

use super::Node;

pub(crate) const MAVEN_PLUGINS: &str = "org.apache.maven.plugins";
const NOT_INHERITED: [&str; 5] = ["artifactId", "name", "packaging", "modules", "parent"];

/// What the weaker of two merged elements is to the stronger one.
#[derive(Clone, Copy, PartialEq)]
enum Weaker {
    Parent,
    /// The POM that a profile stands in.
    ProfileOwner,
}

/// What every POM inherits from Maven.
pub(super) fn super_pom() -> Node {
    let folder = |name, path: &str| Node::leaf(name, &format!("${{project.basedir}}/{path}"));
    let resources = |name, path| {
        let resource = Node::branch("resource", [folder("directory", path)]);
        Node::branch(name, [resource])
    };
    let build = [
        folder("directory", "target"),
        folder("sourceDirectory", "src/main/java"),
        folder("testSourceDirectory", "src/test/java"),
        resources("resources", "src/main/resources"),
        resources("testResources", "src/test/resources"),
        Node::leaf("outputDirectory", "${project.build.directory}/classes"),
        Node::leaf(
            "testOutputDirectory",
            "${project.build.directory}/test-classes",
        ),
        Node::leaf("finalName", "${project.artifactId}-${project.version}"),
    ];
    Node::branch("project", [Node::branch("build", build)])
}

pub(super) fn with_profiles(written: &Node, active: &[&Node]) -> Node {
    let mut pom = written.clone();
    pom.remove(&["profiles"]);
    for profile in active {
        let mut stronger = (*profile).clone();
        stronger.remove(&["id", "activation"]);
        merge(&mut stronger, &pom, Weaker::ProfileOwner);
        pom.children = stronger.children;
    }
    pom
}

pub(super) fn inherit(mut child: Node, parent: &Node) -> Node {
    let mut heritage = parent.clone();
    heritage.remove(&NOT_INHERITED);
    for path in ["build/plugins", "build/pluginManagement/plugins"] {
        if let Some(plugins) = heritage.find_mut(path) {
            plugins.children.retain_mut(keep_inherited);
        }
    }
    let name = child.text_at("artifactId").unwrap_or_default();
    for (path, owner, switch) in [
        ("url", Some(parent), "child.project.url.inherit.append.path"),
        (
            "scm/url",
            parent.find("scm"),
            "child.scm.url.inherit.append.path",
        ),
    ] {
        if owner.and_then(|owner| owner.attribute(switch)) != Some("false")
            && let Some(url) = heritage.find_mut(path)
        {
            let end = if url.text.ends_with('/') { "/" } else { "" };
            url.text = format!("{}/{name}{end}", url.text.trim_end_matches('/'));
        }
    }
    merge(&mut child, &heritage, Weaker::Parent);
    child
}

/// Strips a parent's plugin of what has `<inherited>false`, and says whether anything is left.
fn keep_inherited(plugin: &mut Node) -> bool {
    let flag = |element: &Node| element.text_at("inherited").map(|text| text != "false");
    let is_inherited = flag(plugin).unwrap_or(true);
    if let Some(executions) = plugin.find_mut("executions") {
        executions
            .children
            .retain(|each| flag(each).unwrap_or(is_inherited));
    }
    if !is_inherited {
        plugin.remove(&["configuration", "inherited"]);
    }
    is_inherited || !plugin.list("executions").is_empty()
}

/// Fills in a plugin from its entry in `<pluginManagement>`, or from its part in the lifecycle.
pub(crate) fn merge_plugin(plugin: &mut Node, weaker: &Node) {
    merge(plugin, weaker, Weaker::Parent);
}

pub(crate) fn plugin_key(plugin: &Node) -> String {
    let group = plugin.text_at("groupId").unwrap_or(MAVEN_PLUGINS);
    format!(
        "{group}:{}",
        plugin.text_at("artifactId").unwrap_or_default()
    )
}

fn merge(stronger: &mut Node, weaker: &Node, relation: Weaker) {
    stronger.attributes.extend_from_slice(&weaker.attributes);
    for other in &weaker.children {
        let Some(own) = stronger.find_mut(&other.name) else {
            stronger.children.push(other.clone());
            continue;
        };
        match other.name.as_str() {
            "configuration" => own.configure_from(other),
            "organization" | "parent" | "repository" | "snapshotRepository" => {}
            "resources" | "testResources" if relation == Weaker::ProfileOwner => {
                own.children.splice(..0, other.children.iter().cloned());
            }
            "resources" | "testResources" | "licenses" | "developers" => {
                if own.children.is_empty() {
                    own.clone_from(other);
                }
            }
            "properties" => merge_list(own, other, relation, |each| each.name.clone()),
            "modules" | "goals" | "filters" => {
                merge_list(own, other, relation, |each| each.text.clone());
            }
            "plugins" => merge_list(own, other, relation, plugin_key),
            "extensions" if !other.children.is_empty() => {
                merge_list(own, other, relation, plugin_key);
            }
            "dependencies" => merge_list(own, other, relation, dependency_key),
            "executions" | "repositories" | "pluginRepositories" => {
                let id = |each: &Node| each.text_at("id").unwrap_or("default").to_owned();
                merge_list(own, other, relation, id);
            }
            _ => merge(own, other, relation),
        }
    }
}

fn dependency_key(dependency: &Node) -> String {
    let part = |name| dependency.text_at(name).unwrap_or_default();
    let kind = dependency.text_at("type").unwrap_or("jar");
    [
        part("groupId"),
        part("artifactId"),
        kind,
        part("classifier"),
    ]
    .join(":")
}

/// Plugins and executions of one key merge; of any other two entries the stronger one counts.
fn merge_list(stronger: &mut Node, weaker: &Node, relation: Weaker, key: fn(&Node) -> String) {
    let is_deep = matches!(weaker.name.as_str(), "plugins" | "executions");
    let is_ordered = matches!(weaker.name.as_str(), "dependencies" | "repositories");
    let stronger_leads = is_ordered && relation == Weaker::Parent;
    let own = std::mem::take(&mut stronger.children).into_iter();
    let mut all: Vec<_> = weaker
        .children
        .iter()
        .map(|each| (false, each.clone()))
        .collect();
    let position = if stronger_leads { 0 } else { all.len() };
    all.splice(position..position, own.map(|each| (true, each)));
    let mut positions = HashMap::new();
    for (is_stronger, mut entry) in all {
        let position = *positions
            .entry(key(&entry))
            .or_insert(stronger.children.len());
        match stronger.children.get_mut(position) {
            None => stronger.children.push(entry),
            Some(earlier) if is_stronger => {
                if is_deep {
                    merge(&mut entry, earlier, relation);
                }
                *earlier = entry;
            }
            Some(_) => {}
        }
    }
}
