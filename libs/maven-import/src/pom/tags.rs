//! Refuses an element that Maven does not know, since a misspelled one would be dropped unseen.

use anyhow::{Result, bail};

use super::Node;

const BUILD: &str = "defaultGoal directory finalName filters resources testResources plugins \
    pluginManagement sources sourceDirectory scriptSourceDirectory testSourceDirectory outputDirectory \
    testOutputDirectory extensions";
const RESOURCE: &str = "targetPath filtering directory includes excludes mergeId";
/// What a profile may have as a project does.
const SHARED: &str = "modules subprojects distributionManagement properties dependencyManagement \
    dependencies repositories pluginRepositories build reports reporting";

/// The children that an element may have, for those that decide what is built.
fn children_of(name: &str) -> Option<[&'static str; 2]> {
    Some(match name {
        "project" => [
            "modelVersion parent groupId artifactId version packaging name description url \
             inceptionYear organization licenses developers contributors mailingLists prerequisites \
             scm issueManagement ciManagement profiles",
            SHARED,
        ],
        "profile" => ["id activation", SHARED],
        "parent" => ["groupId artifactId version relativePath", ""],
        "dependencyManagement" => ["dependencies", ""],
        "dependencies" => ["dependency", ""],
        "dependency" => [
            "groupId artifactId version type classifier scope systemPath exclusions optional",
            "",
        ],
        "exclusions" => ["exclusion", ""],
        "exclusion" => ["groupId artifactId", ""],
        "profiles" => ["profile", ""],
        "build" => [BUILD, ""],
        "resources" => ["resource", ""],
        "testResources" => ["testResource", ""],
        "resource" | "testResource" => [RESOURCE, ""],
        "pluginManagement" => ["plugins", ""],
        "plugins" => ["plugin", ""],
        "plugin" => [
            "groupId artifactId version extensions executions dependencies goals inherited configuration",
            "",
        ],
        "executions" => ["execution", ""],
        "execution" => ["id phase priority goals inherited configuration", ""],
        _ => return None,
    })
}

pub(crate) fn check(element: &Node) -> Result<()> {
    let Some(lists) = children_of(&element.name) else {
        return Ok(());
    };
    let known = || lists.iter().flat_map(|list| list.split_whitespace());
    for child in &element.children {
        if !known().any(|name| name == child.name) {
            let meant = tenon_text::near(&child.name, known()).into_iter().next();
            bail!(
                "{}: Maven knows no <{}> in <{}>{}",
                child.origin,
                child.name,
                element.name,
                meant
                    .map(|name| format!("; did you mean <{name}>?"))
                    .unwrap_or_default()
            );
        }
        check(child)?;
    }
    Ok(())
}
