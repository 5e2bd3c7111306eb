//! A project's properties, and which of them are secret.
//!
//! A secret value is concealed as soon as it is read, whether or not another shadows it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use globset::{Glob, GlobSet};

use super::layers::Layer;
use super::looks_secret;
use super::node::{Entry, Node, NodeValue};
use super::reader::{FileReader, beside};
use super::stack::{Origin, Property, Source, Stack, flatten, stack};
use super::template::{Target, Template};
use crate::error::{Error, Result};
use crate::{secrets, suggest};

/// Masking a shorter value everywhere would garble all output, so a name alone does not cause it.
pub(super) const SHORTEST_GUESSED_SECRET: usize = 4;

/// The properties that one project sees. A clone shares them.
#[derive(Clone, Debug, Default)]
pub struct Properties(Arc<Stack>);

impl Properties {
    /// Layers sources that are given lowest first.
    pub(super) fn new<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Result<Self> {
        Ok(Properties(Arc::new(stack(sources)?)))
    }

    /// The definition that wins.
    pub fn get(&self, name: &str) -> Option<&Property> {
        Some(self.0.get(name)?.first()?)
    }

    /// A block of lists, in which each item that is exactly a list property has given way to that
    /// property's items.
    pub fn spread_in(&self, block: &Entry) -> Entry {
        let items_of = |item: &Node| {
            let template = Template::parse(item.as_str().ok()?, &item.span).ok()?;
            let reference = template.lone().filter(|it| it.separator.is_none())?;
            match &reference.target {
                Target::Property(name) => self.get(name)?.items.as_ref(),
                _ => None,
            }
        };
        let spread = |item: &Node| match items_of(item) {
            None => vec![item.clone()],
            Some(texts) => Vec::from_iter(texts.iter().map(|text| Node {
                // References in a property's value are not filled in.
                value: NodeValue::Text(text.replace("${", "$${")),
                span: item.span.clone(),
            })),
        };
        let mut block = block.clone();
        if let NodeValue::Table(table) = &mut block.node.value {
            for Entry { node, .. } in &mut table.entries {
                node.value = NodeValue::List(node.items().iter().flat_map(spread).collect());
            }
        }
        block
    }

    /// Every name, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Each winning definition in order of name, with those that it shadows, highest first.
    pub fn iter(&self) -> impl Iterator<Item = (&Property, &[Arc<Property>])> {
        let stacks = self.0.values().filter_map(|all| all.split_first());
        stacks.map(|(winner, shadowed)| (&**winner, shadowed))
    }
}

/// Reads the sources of one workspace's properties.
#[derive(Debug)]
pub(super) struct Sources {
    listed_secrets: GlobSet,
}

impl Sources {
    /// `secret_names` are the items of `secret-properties`.
    pub fn new(secret_names: &[Node]) -> Result<Self> {
        let mut globs = GlobSet::builder();
        for node in secret_names {
            globs.add(Glob::new(node.as_str()?).map_err(|error| node.error(error.to_string()))?);
        }
        let listed_secrets = globs.build().map_err(|e| Error::new(e.to_string()))?;
        Ok(Sources { listed_secrets })
    }

    /// A warning for each of `secret_names` that matches none of `properties`, and nearly matches
    /// one. A name that is near none may well be set on another machine.
    pub fn near_misses(secret_names: &[Node], properties: &Properties) -> Vec<Error> {
        let warning = |node: &Node| {
            let pattern = node.as_str().ok()?;
            let matcher = Glob::new(pattern).ok()?.compile_matcher();
            if properties.names().any(|name| matcher.is_match(name)) {
                return None;
            }
            let (start, wild) = pattern.split_at(pattern.find('*').unwrap_or(pattern.len()));
            let open = properties.iter().filter(|(property, _)| !property.secret);
            let starts = open.filter_map(|(property, _)| match wild {
                "" => Some(&*property.name),
                _ => property.name.get(..start.len()),
            });
            let meant = suggest::near(start, starts)
                .into_iter()
                .find(|it| it != start)?;
            let warning = node.error(format!("`{pattern}` matches no property"));
            Some(warning.help(format!("did you mean `{meant}{wild}`?")))
        };
        secret_names.iter().filter_map(warning).collect()
    }

    /// Marks and conceals the secrets among `properties`.
    pub fn source(&self, properties: impl IntoIterator<Item = Property>) -> Source {
        let classify = |mut property: Property| {
            let listed = property.secret || self.listed_secrets.is_match(&property.name);
            let is_switch = property.value.parse::<bool>().is_ok();
            property.secret = listed || (!is_switch && looks_secret(&property.name));
            for text in property.items.iter().flatten().chain([&property.value]) {
                if listed || (property.secret && text.len() >= SHORTEST_GUESSED_SECRET) {
                    secrets::conceal(text);
                }
            }
            Arc::new(property)
        };
        properties.into_iter().map(classify).collect()
    }

    /// The `[properties]` and `[project] property-files` of each layer.
    pub fn of_layers(&self, reader: &FileReader, layers: &[Layer]) -> Result<[Vec<Source>; 2]> {
        let (mut blocks, mut files) = (Vec::new(), Vec::new());
        for layer in layers {
            if let Some(table) = reader.forgive(layer.table.table("properties"))? {
                let mut properties = Vec::new();
                reader.forgive(flatten(table, "", &mut properties))?;
                blocks.push(self.source(properties));
            }
            if let Some(project) = reader.forgive(layer.table.table("project"))? {
                files.extend(self.extra_files(reader, project.items("property-files"))?);
            }
        }
        Ok([blocks, files])
    }

    /// A project's own sources, lowest first.
    pub fn of_project(
        &self,
        reader: &FileReader,
        dir: &Path,
        own: &[Layer],
    ) -> Result<Vec<Source>> {
        let [mut sources, extra_files] = self.of_layers(reader, own)?;
        sources.extend(self.file(reader, dir.join("tenon.properties"))?);
        sources.extend(extra_files);
        Ok(sources)
    }

    /// A properties file, if it exists.
    pub fn file(&self, reader: &FileReader, path: PathBuf) -> Result<Option<Source>> {
        Ok(read_file(reader, path)?.map(|properties| self.source(properties)))
    }

    /// The files that the items of a `property-files` list name.
    pub fn extra_files(&self, reader: &FileReader, items: &[Node]) -> Result<Vec<Source>> {
        let mut sources = Vec::new();
        for item in items {
            sources.extend(reader.forgive(self.extra_file(reader, item))?);
        }
        Ok(sources)
    }

    fn extra_file(&self, reader: &FileReader, item: &Node) -> Result<Option<Source>> {
        let NodeValue::Table(options) = &item.value else {
            return self.file(reader, beside(&item.span, item.as_str()?));
        };
        let known = options.reject_unknown(&["path", "prefix", "required", "secret"]);
        // An unknown key may be a slip for `secret`.
        let is_doubtful = known.is_err();
        reader.forgive(known)?;
        let flag = |key| options.get(key).map_or(Ok(false), Node::as_bool);
        let (required, secret) = (flag("required")?, flag("secret")? || is_doubtful);
        let prefix = options.get("prefix").map_or(Ok(""), Node::as_str)?;
        let path = options.get("path");
        let path = path.ok_or_else(|| item.error("a property file needs a `path`"))?;
        let name = path.as_str()?;
        match read_file(reader, beside(&path.span, name))? {
            Some(properties) => Ok(Some(self.source(properties.into_iter().map(|property| {
                Property {
                    name: format!("{prefix}{}", property.name),
                    secret,
                    ..property
                }
            })))),
            None if required => {
                Err(path.error(format!("the property file `{name}` does not exist")))
            }
            None => Ok(None),
        }
    }
}

fn read_file(reader: &FileReader, path: PathBuf) -> Result<Option<Vec<Property>>> {
    let property = |(name, value, at)| Property::new(name, value, Origin::File(at));
    let pairs = reader.properties(path)?;
    Ok(pairs.map(|pairs| pairs.into_iter().map(property).collect()))
}
