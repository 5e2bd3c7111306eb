//! Maven's `settings.xml`: its profiles, mirrors and servers.
//!
//! Project files get committed. So nothing that may be secret goes from the user's own settings into
//! them: a password or a profile's property becomes a reference to one of Tenon's properties.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use tenon_conversion::{Report, Value};
use tenon_maven_resolver::{Credentials, pom};

use super::{Expanded, Model, Node, Options, profiles, slashes, split_list};

#[derive(Default)]
pub(crate) struct Settings {
    document: Node,
    /// The file lies outside of the build's folder.
    pub(super) is_private: bool,
    /// Those of the active profiles. They override the POMs' properties.
    pub(super) properties: BTreeMap<String, Node>,
    /// Those of the active profiles.
    pub(crate) repositories: Vec<Node>,
}

/// How a repository is logged in to.
pub(crate) struct Login {
    /// For the conversion's own downloads, unless Maven has encrypted the password.
    pub(crate) credentials: Option<Credentials>,
    /// The keys for its table in a project file.
    pub(crate) entries: Vec<(&'static str, Value)>,
}

impl Options {
    /// Takes in the file that `-s` names, or else the user's, which need not exist.
    pub(super) fn read_settings(&mut self, named: Option<String>) -> Result<()> {
        let home = self.given("user.home").map(Path::new);
        let usual = home.map(|home| home.join(".m2/settings.xml"));
        let named = named.map(|path| self.root.join(path));
        let Some(file) = named.or(usual.filter(|file| file.is_file())) else {
            return Ok(());
        };
        let inside = file.strip_prefix(&self.root).ok();
        let inside = inside.filter(|it| !it.starts_with("..") && !it.starts_with(".m2"));
        let shown = inside.map_or_else(|| file.display().to_string(), slashes);
        let document = Node::read(&pom::read_any(&file, &shown)?, &shown.into());
        for id in document.list("activeProfiles") {
            self.profiles.entry(id.text.clone()).or_insert(true);
        }
        // Unlike in a POM, a default profile stays active beside others.
        let chosen = profiles::active(&document, None, self);
        let is_active = |profile: &&Node| {
            let asked = profile.text_at("id").and_then(|id| self.profiles.get(id));
            chosen.iter().any(|each| std::ptr::eq(*each, *profile))
                || (profiles::is_default(profile) && asked != Some(&false))
        };
        let active = Vec::from_iter(document.list("profiles").iter().filter(is_active));
        let properties = active.iter().flat_map(|each| each.list("properties"));
        let repositories = active.iter().rev().flat_map(|it| it.list("repositories"));
        self.settings = Settings {
            is_private: inside.is_none(),
            properties: properties.map(|it| (it.name.clone(), it.clone())).collect(),
            repositories: repositories.cloned().collect(),
            document,
        };
        Ok(())
    }

    /// Fills in the references in a text of the settings.
    pub(crate) fn expand(&self, written: &str) -> Expanded {
        Model::alone(Node::default(), None, self).expand(written)
    }

    /// The login of the `<server>` with a repository's ID.
    pub(crate) fn login(&self, id: &str) -> Option<Login> {
        let server = self.settings.server(id)?;
        let written = [server.text_at("username")?, server.text_at("password")?];
        let [username, password] = written.map(|it| self.expand(it).text());
        let is_encrypted = password.starts_with('{') && password.ends_with('}');
        let entry = |(key, written): (&'static str, &str)| {
            let variable = written.strip_prefix("${env.");
            match variable.is_some_and(|rest| rest.find('}').is_some_and(|at| at + 1 == rest.len()))
            {
                true => (key, self.expand(written).into()),
                false => (
                    key,
                    Value::reference(&format!("properties.{}", login_property(id, key))),
                ),
            }
        };
        Some(Login {
            credentials: (!is_encrypted).then_some(Credentials::Basic { username, password }),
            entries: LOGIN_KEYS.into_iter().zip(written).map(entry).collect(),
        })
    }
}

const LOGIN_KEYS: [&str; 2] = ["username", "password"];

fn login_property(server: &str, key: &str) -> String {
    let server = server.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    format!("{server}.{key}")
}

impl Settings {
    pub(crate) fn server(&self, id: &str) -> Option<&Node> {
        let mut servers = self.document.list("servers").iter();
        servers.find(|server| server.text_at("id") == Some(id))
    }

    /// The `<mirror>` that Maven asks in place of a repository on another machine.
    pub(crate) fn mirror(&self, id: &str, address: &str) -> Option<&Node> {
        let (scheme, rest) = address.split_once("://")?;
        let host = rest.split(['/', ':']).next()?;
        if scheme == "file" || ["localhost", "127.0.0.1"].contains(&host) {
            return None;
        }
        let covers = |mirror: &&Node| {
            let patterns = split_list(mirror.text_at("mirrorOf").unwrap_or_default(), ',');
            let fits = |pattern: &String| match pattern.as_str() {
                "*" | "external:*" => true,
                "external:http:*" => scheme == "http",
                other => other == id,
            };
            patterns.iter().any(fits) && !patterns.contains(&format!("!{id}"))
        };
        let mirrors = self.document.list("mirrors").iter();
        let mut mirrors = mirrors.filter(|it| it.text_at("blocked") != Some("true"));
        let exact = mirrors
            .clone()
            .find(|it| it.text_at("mirrorOf") == Some(id));
        exact.or_else(|| mirrors.find(covers))
    }

    /// Says what the user has to supply, given the text of all project files.
    pub(crate) fn note(&self, written: &str, report: &mut Report) {
        let servers = self.document.list("servers").iter();
        let logins = servers.flat_map(|server| {
            let id = server.text_at("id").unwrap_or_default();
            LOGIN_KEYS.map(|key| (login_property(id, key), server))
        });
        let own = self.properties.iter().map(|(name, at)| (name.clone(), at));
        for (name, node) in logins.chain(own) {
            if written.contains(&format!("${{properties.{name}}}")) {
                report.lose(
                    &node.origin,
                    format!("the value of `{name}` is not copied, since it may be secret"),
                    format!("Add `{name} = ...` to tenon.properties in Tenon's user home."),
                );
            }
        }
        let heading = "Parts of settings.xml that do not carry over";
        let mut proxies = self.document.list("proxies").iter();
        if proxies.any(|proxy| proxy.text_at("active") != Some("false")) {
            report.mention(heading, "proxies (set HTTPS_PROXY)");
        }
        if self.document.text_at("offline") == Some("true") {
            report.mention(heading, "offline (pass --offline)");
        }
    }
}
