//! What the root's files say for all projects of a workspace.

use std::path::Path;
use std::sync::Arc;

use super::early::EarlyValues;
use super::layers::Layers;
use super::node::{Node, Table};
use super::project::ProjectFile;
use super::properties::{Properties, Sources};
use super::reader::FileReader;
use super::stack::{Origin, Property};
use super::workspace::{Overrides, Shared};
use crate::error::Result;

/// Reads the configuration and properties that a workspace's projects inherit.
pub(super) fn share(
    reader: &FileReader,
    dir: &Path,
    file: &Arc<Table>,
    block: &Table,
    name: &str,
    given: &Overrides,
) -> Result<Shared> {
    let secret_names = block.items("secret-properties");
    let sources = Sources::new(secret_names)?;
    let from_env = given
        .env
        .starting_with("TENON_PROJECT_")
        .filter_map(|(variable, value)| {
            let name = variable.strip_prefix("TENON_PROJECT_")?;
            let origin = Origin::Environment(variable.clone());
            Some(Property::new(name, value, origin))
        });
    let from_options = given.properties.iter();
    let from_options = from_options.map(|(n, value)| Property::new(n, value, Origin::CommandLine));
    let user_file = sources.file(reader, given.user_home.join("tenon.properties"))?;
    let mut above = Vec::from_iter(user_file);
    above.extend([sources.source(from_env), sources.source(from_options)]);

    let mut member_layers = Layers::default();
    let init = reader.shared_toml(&given.user_home.join("init.toml"))?;
    let all_projects = file.table("all-projects")?.cloned().map(Arc::new);
    for table in init.into_iter().chain(all_projects) {
        member_layers.add_shared(reader, table)?;
    }
    let common = member_layers.list.len();
    let mut root_layers = member_layers.clone();
    root_layers.add_own(reader, Arc::clone(file), true)?;
    if let Some(table) = file.table("subprojects")? {
        member_layers.add_shared(reader, Arc::new(table.clone()))?;
    }

    let mut below = sources.of_project(reader, dir, &root_layers.list)?;
    below.extend(sources.file(reader, dir.join("local.properties"))?);
    below.extend(sources.extra_files(reader, block.items("property-files"))?);
    let root_properties = Properties::new(below.iter().chain(&above))?;
    let for_members = sources.of_layers(reader, &member_layers.list[common..])?;
    let member_properties = if for_members.iter().all(Vec::is_empty) {
        root_properties.clone()
    } else {
        below.extend(for_members.into_iter().flatten());
        Properties::new(below.iter().chain(&above))?
    };
    let values = EarlyValues {
        reader,
        root_dir: dir,
        properties: &root_properties,
        env: &given.env,
    };
    let mut root = ProjectFile::new(name, root_layers.list, &values)?;
    (root.warnings).extend(Sources::near_misses(secret_names, &member_properties));
    let is_glob = |item: &&Node| item.as_str().is_ok_and(|text| text.contains('*'));
    let folders = (block.items("members").iter().filter(is_glob)).chain(block.items("plugin-dirs"));
    root.warnings
        .extend(folders.filter_map(super::members::mistyped_folder));
    Ok(Shared {
        file: Arc::clone(file),
        root,
        member_layers,
        member_properties,
        sources,
        below,
        above,
    })
}
