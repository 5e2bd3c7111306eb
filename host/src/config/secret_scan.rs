//! Finds the secrets of every project, also of those that a build does not configure.
//!
//! A task of one project can read what another has written, so it can print that one's secrets.
//! The scan only adds to what is masked. It is therefore kept out of the ledger, and a mistake in a
//! project that the build does not need is only a warning, since its secrets may have been missed.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{LazyLock, Once};

use aho_corasick::AhoCorasick;
use rayon::prelude::*;

use super::PROJECT_FILE;
use super::layers::{CONFIG_KEYS, Layer, Layers};
use super::looks_secret;
use super::node::{Node, NodeValue};
use super::properties::{Properties, SHORTEST_GUESSED_SECRET};
use super::reader::FileReader;
use super::template::{Part, Target, Template};
use super::text::{Fallback, read_text};
use super::workspace::{Member, ProjectId, Workspace};
use crate::error::{Error, Result};
use crate::reader::as_reader;
use crate::secrets;

/// A file that has none of these cannot bring a secret, and need not be parsed. `propert` counts
/// only outside a reference. The rest are parts of the names that [`looks_secret`] knows.
static HINTS: LazyLock<Option<AhoCorasick>> = LazyLock::new(|| {
    let hints = [
        "propert",
        "include",
        "pass",
        "secret",
        "token",
        "credentials",
        "authorization",
        "key",
    ];
    AhoCorasick::builder()
        .ascii_case_insensitive(true)
        .build(hints)
        .ok()
});

impl Workspace {
    /// Conceals every secret that any project's files hold or refer to, and gives warnings of those
    /// that it may have missed. Like the set of secrets, this is the process's: a second call does nothing.
    pub fn conceal_all_secrets(&self) -> Vec<Error> {
        static SCAN: Once = Once::new();
        let mut warnings = Vec::new();
        SCAN.call_once(|| warnings = as_reader(None, || self.scan_for_secrets()));
        warnings
    }

    fn scan_for_secrets(&self) -> Vec<Error> {
        for shared in self.roots.iter().map(|root| &root.shared) {
            self.conceal_in_layers(&shared.root.layers, &shared.root.properties);
            self.conceal_in_layers(&shared.member_layers.list, &shared.member_properties);
        }
        let members = self.members.par_iter().zip(&self.has_no_secret);
        let members =
            members.filter(|(it, has_none)| it.parent.is_some() && !has_none.load(Relaxed));
        let unreadable = members.filter(|(member, has_none)| {
            let scanned = self.scan_member(member);
            has_none.store(matches!(scanned, Ok(false)), Relaxed);
            scanned.is_err()
        });
        let warning = |(member, _): (&Member, _)| {
            // What can still be read is masked. What cannot is kept on this machine.
            drop(self.conceal_secrets_of(member, &FileReader::lenient(), true));
            secrets::note_missing();
            // The error itself would quote a line, which may hold one of those secrets.
            let path = &member.path;
            Error::new(format!(
                "project `{path}` has a file that cannot be read, so its secrets may not be masked"
            ))
            .note("until it is mended, no result is stored in a cache, and no task runs on a farm")
            .help("run one of its tasks to see the mistake")
        };
        unreadable.map(warning).collect()
    }

    /// The members whose files are known to bring no secret, which the scan passes by.
    pub fn members_without_secrets(&self) -> impl Iterator<Item = ProjectId> {
        (self.projects()).filter(|project| self.has_no_secret[project.index()].load(Relaxed))
    }

    /// Adds to [`Workspace::members_without_secrets`].
    pub fn note_no_secret(&self, project: ProjectId) {
        self.has_no_secret[project.index()].store(true, Relaxed);
    }

    /// Tells whether the member's files could bring a secret at all.
    fn scan_member(&self, member: &Member) -> Result<bool> {
        let file = read_text(&member.dir.join(PROJECT_FILE), Fallback::Refuse)?;
        let has_hint = file.is_some_and(|file| may_bring_a_secret(&file.text));
        self.conceal_secrets_of(member, &FileReader::default(), has_hint)
    }

    fn conceal_secrets_of(
        &self,
        member: &Member,
        reader: &FileReader,
        has_hint: bool,
    ) -> Result<bool> {
        let shared = &self.roots[member.workspace].shared;
        let mut layers = Layers::default();
        // Its properties file is read even if this one is broken.
        let parsed = has_hint.then(|| match reader.toml(member.dir.join(PROJECT_FILE))? {
            Some(table) => layers.add_own(reader, table, false),
            None => Ok(()),
        });
        // Reading a property conceals it if it is secret.
        let own = (shared.sources).of_project(reader, &member.dir, &layers.list)?;
        if !layers.list.is_empty() {
            let properties = Properties::new(shared.below.iter().chain(&own).chain(&shared.above))?;
            self.conceal_in_layers(&layers.list, &properties);
        }
        parsed.transpose().map(|_| has_hint || !own.is_empty())
    }

    fn conceal_in_layers(&self, layers: &[Layer], properties: &Properties) {
        let blocks = layers.iter().flat_map(|layer| layer.table.iter());
        for block in blocks.filter(|block| !CONFIG_KEYS.contains(&&*block.key)) {
            // Only the plugin knows which keys of its block are secret, so their names must do.
            // In these two blocks, the user picks the names.
            let keys_count = !["tasks", "dependencies"].contains(&&*block.key);
            self.conceal_in(&block.node, keys_count.then_some(false), properties);
        }
    }

    /// `has_secret_key` tells whether the node's key looks secret, unless keys do not count here.
    fn conceal_in(&self, node: &Node, has_secret_key: Option<bool>, properties: &Properties) {
        let is_secret = has_secret_key == Some(true);
        match &node.value {
            NodeValue::Bool(_) | NodeValue::Int(_) | NodeValue::Float(_) => {}
            NodeValue::List(items) => {
                (items.iter()).for_each(|item| self.conceal_in(item, has_secret_key, properties));
            }
            NodeValue::Table(table) => table.iter().for_each(|entry| {
                let has_secret_key = has_secret_key.map(|_| looks_secret(&entry.key));
                self.conceal_in(&entry.node, has_secret_key, properties);
            }),
            NodeValue::Text(text) if is_secret || text.contains("${env.") => {
                let Ok(template) = Template::parse(text, &node.span) else {
                    return;
                };
                let values = template.parts.iter().filter_map(|part| match part {
                    Part::Literal(_) => template.literal().filter(|_| is_secret),
                    Part::Reference(reference) => match &reference.target {
                        Target::Env(name) if is_secret || looks_secret(name) => self.variable(name),
                        Target::Property(name) if is_secret => Some(&*properties.get(name)?.value),
                        _ => None,
                    },
                });
                let is_telling = |value: &&str| {
                    value.len() >= SHORTEST_GUESSED_SECRET && value.parse::<bool>().is_err()
                };
                values.filter(is_telling).for_each(secrets::conceal);
            }
            NodeValue::Text(_) => {}
        }
    }

    /// Unlike `Environment::get`, this does not note that the build depends on the variable.
    fn variable<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        let mut similar = self.overrides.env.starting_with(name);
        Some(similar.find(|(other, _)| *other == name)?.1)
    }
}

pub(super) fn may_bring_a_secret(text: &str) -> bool {
    let is_reference =
        |at: usize| text[..at].ends_with("${") && text[at..].starts_with("properties.");
    (HINTS.as_ref()).is_none_or(|hints| hints.find_iter(text).any(|it| !is_reference(it.start())))
}
