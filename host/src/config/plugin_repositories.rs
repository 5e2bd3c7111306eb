//! `plugin-repositories` in `[workspace]`.

use std::path::PathBuf;

use tenon_transport::{Credentials, Repository};

use super::early::EarlyValues;
use super::environment::Environment;
use super::node::{Node, NodeValue};
use super::properties::Properties;
use super::reader::FileReader;
use crate::error::{Error, Result};
use crate::secrets;

/// A repository as the file describes it. Its references are filled in only when it is asked, so
/// a build whose plugins have been fetched needs no credentials.
#[derive(Clone, Debug)]
pub struct PluginRepository {
    /// Its URL or folder, as written. The lock file names it so.
    pub name: String,
    item: Node,
    root_dir: PathBuf,
    properties: Properties,
    env: Environment,
}

impl PluginRepository {
    pub(super) fn new(item: &Node, values: &EarlyValues<'_>) -> Result<Self> {
        if let NodeValue::Table(options) = &item.value {
            options.reject_unknown(&["url", "username", "password", "token", "groups"])?;
        }
        Ok(PluginRepository {
            name: url_of(item)?.as_str()?.to_owned(),
            item: item.clone(),
            root_dir: values.root_dir.to_owned(),
            properties: values.properties.clone(),
            env: values.env.clone(),
        })
    }

    /// Where it is, and which IDs it is asked for.
    pub fn without_credentials(&self) -> Result<Repository> {
        let url = self.fill(url_of(&self.item)?)?;
        let parsed = Repository::parse(&url, &self.root_dir);
        let mut repository = parsed.map_err(Error::from)?;
        if let Some(groups) = self.option("groups") {
            repository.groups = Vec::from_iter(groups.as_strings()?.into_iter().map(String::from));
        }
        Ok(repository)
    }

    /// The same with its credentials.
    pub fn open(&self) -> Result<Repository> {
        let mut repository = self.without_credentials()?;
        let text = |key| self.option(key).map(|node| self.fill(node)).transpose();
        let (username, password, token) = (text("username")?, text("password")?, text("token")?);
        let [username, password, token] = [&username, &password, &token].map(Option::as_deref);
        password.into_iter().chain(token).for_each(secrets::conceal);
        repository.credentials = Credentials::of(&repository, username, password, token)?;
        Ok(repository)
    }

    fn option(&self, key: &str) -> Option<&Node> {
        self.item.as_table().ok()?.get(key)
    }

    fn fill(&self, node: &Node) -> Result<String> {
        let values = EarlyValues {
            reader: &FileReader::new(self.env.ledger()),
            root_dir: &self.root_dir,
            properties: &self.properties,
            env: &self.env,
        };
        values.expand(node, "`plugin-repositories`")
    }
}

fn url_of(item: &Node) -> Result<&Node> {
    match &item.value {
        NodeValue::Table(options) => {
            (options.get("url")).ok_or_else(|| item.error("this repository needs a `url`"))
        }
        _ => Ok(item),
    }
}
