//! `tenon schema`: a JSON Schema (draft 7) of the project file, for editors.
//!
//! `host.json` describes Tenon's own blocks. This module adds what the projects' plugins declare,
//! so one schema serves every project file and convention file of a workspace. It must never refuse
//! a file that Tenon accepts; what it cannot know, it allows.

mod types;

use std::sync::Arc;

use serde_json::{Map, Value as Json, json};
use tenon_plugin_protocol::TypeSpec;

use super::invocation::Session;
use super::stand_in;
use crate::config::{ProjectId, ROOT_ONLY_KEYS};
use crate::error::{Error, Result};
use crate::model::{BlockView, Model, ProjectSchema};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Take only this project's plugins, such as those of :app [default: every project's]
    project: Option<String>,
}

pub(super) fn run(session: &Session, args: &Args) -> Result<()> {
    let schema = stand_in::inspect_anywhere(session, |invocation, build| {
        let projects = match &args.project {
            Some(path) => vec![invocation.project(Some(path))?],
            None => invocation.workspace.projects().collect(),
        };
        let task_specs = task_specs(build, &projects).ok();
        let schemas = projects.iter().map(|&project| build.schema(project));
        let schemas = schemas.collect::<Result<Vec<_>>>()?;

        let mut root: Json = serde_json::from_str(include_str!("host.json"))
            .map_err(|cause| Error::new(format!("cannot read the built-in schema: {cause}")))?;
        add_blocks(&mut root, &schemas);
        add_variant_levels(&mut root, &schemas);
        add_buckets(&mut root, &schemas);
        add_tasks(&mut root, &schemas, task_specs);
        add_shared_blocks(&mut root, &schemas);
        Ok(root)
    })?;
    session.console.print_json(schema)
}

/// The types of all tasks, any of which a block without a `type` may configure.
fn task_specs(build: &Model, projects: &[ProjectId]) -> Result<Vec<Arc<TypeSpec>>> {
    build.configure_all(projects)?;
    let mut specs = Vec::new();
    for &project in projects {
        for spec in build
            .all_tasks(project)?
            .iter()
            .filter_map(|task| task.spec())
        {
            if !specs.iter().any(|known| Arc::ptr_eq(known, &spec)) {
                specs.push(spec);
            }
        }
    }
    Ok(specs)
}

/// Schemas by key. Where plugins or task types give one key several, any of them will do.
#[derive(Default)]
struct Keys(indexmap::IndexMap<String, Vec<Json>>);

impl Keys {
    fn add(&mut self, key: &str, schema: Json) {
        let known = self.0.entry(key.to_owned()).or_default();
        if !known.contains(&schema) {
            known.push(schema);
        }
    }

    fn of_blocks<'a>(blocks: impl Iterator<Item = &'a BlockView>) -> Self {
        let mut keys = Keys::default();
        for BlockView { name, spec, .. } in distinct(blocks) {
            keys.add(name, types::block(&spec.doc, &spec.fields));
        }
        keys
    }

    /// Adds the keys to the schema of a table. A key that it has keeps its meaning.
    fn put_into(self, table: &mut Json) {
        for (key, mut schemas) in self.0 {
            let entry = &mut table["properties"][key];
            if entry.is_null() {
                *entry = match schemas.len() {
                    1 => schemas.remove(0),
                    _ => json!({ "anyOf": schemas }),
                };
            }
        }
    }
}

/// Each block once, however many projects have it.
fn distinct<'a>(blocks: impl Iterator<Item = &'a BlockView>) -> Vec<&'a BlockView> {
    let mut seen: Vec<&BlockView> = Vec::new();
    for block in blocks {
        let is_same =
            |old: &&BlockView| old.name == block.name && Arc::ptr_eq(&old.spec, &block.spec);
        if !seen.iter().any(is_same) {
            seen.push(block);
        }
    }
    seen
}

fn add_blocks(root: &mut Json, schemas: &[ProjectSchema]) {
    Keys::of_blocks(schemas.iter().flat_map(|schema| &schema.extensions)).put_into(root);
}

fn add_variant_levels(root: &mut Json, schemas: &[ProjectSchema]) {
    let own = schemas
        .first()
        .map_or(&[][..], |schema| &schema.level_fields);
    let mut level = types::block("", own);
    Keys::of_blocks(schemas.iter().flat_map(|schema| &schema.variant_blocks)).put_into(&mut level);
    let enabled =
        root["properties"]["variants"]["additionalProperties"]["properties"]["enabled"].clone();
    let variants = &mut root["properties"]["variants"]["properties"];
    variants["defaults"]["properties"] = level["properties"].take();
    // A plugin's block may have this name.
    if variants["defaults"]["properties"]["enabled"].is_null() {
        variants["defaults"]["properties"]["enabled"] = enabled;
    }
    let shared = links(
        &variants["defaults"],
        "#/properties/variants/properties/defaults",
    );
    for key in ["build-types", "flavors"] {
        extend(&mut variants[key]["additionalProperties"], shared.clone());
    }
}

fn add_buckets(root: &mut Json, schemas: &[ProjectSchema]) {
    let block = &mut root["properties"]["dependencies"];
    let entries = json!({ "allOf": [{ "$ref": "#/definitions/dependencies" }] });
    for (name, doc) in schemas.iter().flat_map(|schema| &schema.buckets) {
        block["properties"][name] = types::described(entries.clone(), doc);
        // A flavor, a build type or a variant may stand before the bucket, or inside it.
        let escape = |c: char| match c {
            '-' => "-(.+-)?".to_owned(),
            _ if r"\^$.|?*+()[]{}".contains(c) => format!(r"\{c}"),
            _ => c.to_string(),
        };
        let pattern = format!("^(.+-)?{}$", String::from_iter(name.chars().map(escape)));
        block["patternProperties"][pattern] = entries.clone();
    }
}

fn add_tasks(root: &mut Json, schemas: &[ProjectSchema], specs: Option<Vec<Arc<TypeSpec>>>) {
    let definitions = &mut root["definitions"];
    let common = links(&definitions["task"], "#/definitions/task");
    let task_types = distinct(schemas.iter().flat_map(|schema| &schema.task_types));
    let fields_of = |specs: &mut dyn Iterator<Item = &Arc<TypeSpec>>| {
        let mut keys = Keys::default();
        for (key, schema) in specs.flat_map(|spec| types::properties(&spec.fields)) {
            keys.add(&key, schema);
        }
        let mut table = json!({ "properties": common, "additionalProperties": false });
        keys.put_into(&mut table);
        table
    };
    let specs_named = |name: &str| {
        let named = task_types.iter().filter(|ty| ty.name == name);
        Vec::from_iter(named.map(|ty| &ty.spec))
    };

    // A block without a type is a command, a group, or settings for a plugin's task.
    let mut untyped = fields_of(
        &mut specs_named("exec")
            .into_iter()
            .chain(specs.iter().flatten()),
    );
    untyped["additionalProperties"] = specs.is_none().into();
    let mut cases = vec![json!({ "if": { "not": { "required": ["type"] } }, "then": untyped })];
    let mut names = Vec::new();
    for BlockView { name, .. } in &task_types {
        if !names.contains(&name) {
            names.push(name);
            let key = format!("task-{name}");
            let is_named =
                json!({ "required": ["type"], "properties": { "type": { "const": name } } });
            cases.push(json!({ "if": is_named, "then": link("#/definitions", &key) }));
            definitions[key] = fields_of(&mut specs_named(name).into_iter());
        }
    }
    definitions["task"]["properties"]["type"]["enum"] = json!(names);
    definitions["task"]["allOf"] = cases.into();
}

/// `[all-projects]`, `[subprojects]` and `[with-plugin.ID]` hold what a member's file may hold.
fn add_shared_blocks(root: &mut Json, schemas: &[ProjectSchema]) {
    let mut blocks = links(root, "#");
    blocks.retain(|key, _| !ROOT_ONLY_KEYS.contains(&key.as_str()));
    extend(&mut root["definitions"]["shared"], blocks);
    let conditions = &mut root["properties"]["with-plugin"]["properties"];
    for plugin in schemas.iter().flat_map(|schema| &schema.plugins) {
        conditions[plugin.id()] = link("#/definitions", "shared");
    }
}

fn extend(table: &mut Json, keys: Map<String, Json>) {
    for (key, schema) in keys {
        table["properties"][key] = schema;
    }
}

/// A reference to each key of the table whose schema is at `pointer`.
fn links(table: &Json, pointer: &str) -> Map<String, Json> {
    let keys = table["properties"]
        .as_object()
        .into_iter()
        .flat_map(Map::keys);
    let parent = format!("{pointer}/properties");
    keys.map(|key| (key.clone(), link(&parent, key))).collect()
}

fn link(parent: &str, key: &str) -> Json {
    let escape = |byte: u8| match byte {
        b'~' => "~0".to_owned(),
        b'/' => "~1".to_owned(),
        _ if byte == b'-' || byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    json!({ "$ref": format!("{parent}/{}", String::from_iter(key.bytes().map(escape))) })
}
