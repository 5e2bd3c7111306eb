//! Picks the one variant of each project that the editor shows.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{CompilationName, Usage};

/// The name of a variant for each project's path.
pub type Choice = BTreeMap<String, String>;

/// A project that has the `wanted` variant takes it. Any other takes the one that its users
/// compile against, or else the one whose name is most like it.
pub fn choose(asking: &Project, wanted: Option<&str>) -> Result<Choice> {
    // This configures the projects in parallel.
    asking.members().paths().get()?;
    let all = projects(asking)?.into_iter().map(|it| it.variants());
    let all = all.collect::<Result<Vec<_>>>()?;
    let mut choice = Choice::new();
    if let Some(wanted) = wanted {
        let named = all.iter().flatten().filter(|it| it.name() == wanted);
        choice.extend(named.map(|it| (it.project().path().to_owned(), wanted.to_owned())));
        let known = BTreeSet::from_iter(all.iter().flatten().map(|it| it.name()));
        ensure!(
            !choice.is_empty(),
            "no project has the variant `{wanted}`; choose from {}",
            Vec::from_iter(known).join(", ")
        );
    }

    let has_choice = all.iter().any(|variants| variants.len() > 1);
    let mut preferred = Vec::new();
    for variants in &all {
        let Some(variant) = most_like(variants, wanted.unwrap_or_default()) else {
            continue;
        };
        let mut used = vec![(variant.project().path().into(), variant.name().into())];
        if has_choice && !CompilationName::all(variant.project())?.is_empty() {
            for usage in [Usage::Compile, Usage::TestRuntime] {
                let nodes = variant.dependency_graph(usage.scope()).get()?;
                used.extend(nodes.into_iter().map(|node| (node.path, node.variant)));
            }
        }
        preferred.push(used);
    }
    // A project reaches more than those that it uses, so it decides before them.
    preferred.sort_by_key(|used| Reverse(used.len()));
    for used in preferred {
        if choice.get(&used[0].0).is_none_or(|name| *name == used[0].1) {
            for (path, name) in used {
                choice.entry(path).or_insert(name);
            }
        }
    }
    Ok(choice)
}

/// The chosen variants, in the order of their projects.
pub fn find(asking: &Project, choice: &Choice) -> Result<Vec<Variant>> {
    let mut found = Vec::new();
    for project in projects(asking)? {
        let is_chosen = |it: &Variant| choice.get(project.path()).is_some_and(|to| to == it.name());
        found.extend(project.variants()?.into_iter().find(is_chosen));
    }
    Ok(found)
}

fn projects(asking: &Project) -> Result<Vec<Project>> {
    let build = asking.build()?;
    Ok([build.projects()?, build.included_projects()?].concat())
}

/// The variant of that name, or else the first of those with most of their parts in the name.
fn most_like<'a>(variants: &'a [Variant], name: &str) -> Option<&'a Variant> {
    let lower = name.to_lowercase();
    variants.iter().min_by_key(|variant| {
        let flavors = variant.flavors().iter().map(|(_, it)| it.as_str());
        let parts = flavors.chain(variant.build_type());
        let shared = parts.filter(|part| lower.contains(&part.to_lowercase()));
        (variant.name() != name, Reverse(shared.count()))
    })
}
