//! Keeps credentials out of the project files.
//!
//! A script that reads a secret leaves only its value in the model. So values are searched for the
//! secrets of the environment and of Gradle's properties, which become references again. Any other
//! value that looks secret is replaced by a property that the user has to set.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use tenon_text::looks_secret;

use crate::model::{Model, Repository};

/// Under which the report names the references that were written.
pub(crate) const HEADING: &str = "Secrets that you must give to Tenon";

/// A shorter secret is found only where it is a whole value, since it may be an ordinary word.
const SHORTEST_PART: usize = 8;

pub(crate) struct Secrets {
    /// Values with their references, the longest first.
    named: Vec<(String, String)>,
    /// Passwords of repositories and key stores that stand in a script.
    unnamed: Vec<String>,
    /// The values that have been replaced, by the name of the property for the first of them.
    stand_ins: RefCell<BTreeMap<String, Vec<String>>>,
}

impl Secrets {
    pub fn find(model: &Model, variables: impl IntoIterator<Item = (String, String)>) -> Self {
        let projects = || model.builds().flat_map(|build| &build.projects);
        let of_projects =
            projects().flat_map(|it| it.repositories.iter().chain(&it.publishing.repositories));
        let repositories = of_projects.chain(model.builds().flat_map(|build| &build.repositories));
        let of_stores = (projects().filter_map(|it| it.android.as_ref()))
            .flat_map(|it| {
                [&it.defaults]
                    .into_iter()
                    .chain(&it.build_types)
                    .chain(&it.flavors)
            })
            .filter_map(|level| level.signing.as_ref().filter(|it| it.name != "debug"))
            .flat_map(|signing| signing.secrets.iter().map(String::as_str));
        let passwords = repositories.filter_map(Repository::secret).chain(of_stores);
        let unnamed = Vec::from_iter(passwords.filter(|it| !it.is_empty()).map(str::to_owned));

        let properties = projects()
            .flat_map(|it| it.properties.clone())
            .map(|pair| ("properties", pair));
        let variables = variables.into_iter().map(|pair| ("env", pair));
        let is_secret = |(_, (name, value)): &(_, (String, String))| {
            let is_plain = name.chars().all(is_name_part);
            is_plain
                && !is_switch(value)
                && (looks_secret(name) || unnamed.contains(value) || has_password(value))
        };
        let secrets = properties.chain(variables).filter(is_secret);
        let mut named =
            Vec::from_iter(secrets.map(|(kind, (name, value))| (value, format!("{kind}.{name}"))));
        named.sort_by_key(|(value, _)| Reverse(value.len()));
        named.dedup_by(|later, earlier| later.0 == earlier.0);
        Self {
            named,
            unnamed,
            stand_ins: RefCell::default(),
        }
    }

    /// The known secrets in a text, each with its reference.
    pub fn references_in(&self, text: &str) -> Vec<(&str, &str)> {
        let named = self.named.iter().filter(|(value, _)| holds(text, value));
        named
            .map(|(value, name)| (value.as_str(), name.as_str()))
            .collect()
    }

    /// The property that stands in for a secret value. Two values of one name get two properties.
    pub fn property_for(&self, name: &str, value: &str) -> String {
        let mut stand_ins = self.stand_ins.borrow_mut();
        // Tenon masks a property only if its name says that it is a secret.
        let name = plain_name(name) + if looks_secret(name) { "" } else { ".secret" };
        let values = stand_ins.entry(name.clone()).or_default();
        let earlier = values.iter().position(|it| it == value).unwrap_or_else(|| {
            values.push(value.to_owned());
            values.len() - 1
        });
        if earlier == 0 {
            name
        } else {
            format!("{name}.{}", earlier + 1)
        }
    }

    /// Whether a text would give away a secret even with its known ones replaced.
    pub fn is_secret(&self, name: &str, text: &str) -> bool {
        let known = self.references_in(text);
        let rest = known
            .iter()
            .fold(text.to_owned(), |rest, (value, _)| rest.replace(value, ""));
        let is_secret_by_name = known.is_empty() && looks_secret(name) && !is_switch(text);
        is_secret_by_name || has_password(&rest) || self.unnamed.iter().any(|it| holds(&rest, it))
    }
}

impl Repository {
    pub fn secret(&self) -> Option<&str> {
        Some(&self.credentials.as_ref()?.secret)
    }
}

fn holds(text: &str, secret: &str) -> bool {
    text == secret || (secret.len() >= SHORTEST_PART && text.contains(secret))
}

fn is_switch(value: &str) -> bool {
    ["", "true", "false", "0", "1"].contains(&value)
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || "._-".contains(c)
}

/// Whether there is a URL with `user:password@` in it, or a `token=...` as in a query.
fn has_password(text: &str) -> bool {
    let mut hosts = text
        .split("://")
        .skip(1)
        .filter_map(|rest| rest.split('/').next());
    let has_login = |host: &str| {
        host.rsplit_once('@')
            .and_then(|(login, _)| login.split_once(':'))
            .is_some_and(|(_, it)| !it.is_empty())
    };
    let mut pairs = text
        .split(['?', '&', ';', ' '])
        .filter_map(|pair| pair.split_once('='));
    hosts.any(has_login) || pairs.any(|(name, value)| looks_secret(name) && !is_switch(value))
}

/// A name that can stand in a reference.
pub(crate) fn plain_name(name: &str) -> String {
    name.replace(|c: char| !is_name_part(c), "-")
}
