//! What Maven is given besides POMs: the machine's properties, the options in `.mvn/`, and its settings.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use tenon_conversion::{Origin, Report};
use tenon_text::Fallback;

use super::settings::Settings;
use super::{Expanded, split_list};

/// Options whose value is the next word, and changes nothing that is built.
const WITH_HARMLESS_VALUE: [&str; 6] = ["-T", "--threads", "-b", "--builder", "-l", "--log-file"];

/// The machine on which Maven would run. It decides which profiles are active.
#[derive(Clone, Debug, Default)]
pub struct Machine {
    /// The JVM's system properties, such as `java.version` and `os.name`, and each environment
    /// variable as `env.NAME`.
    pub properties: BTreeMap<String, String>,
}

/// The machine, and the options that the build always gets.
#[derive(Default)]
pub(crate) struct Options {
    pub(crate) machine: Machine,
    /// The folder of the whole build.
    pub(crate) root: PathBuf,
    /// From `-Dname=value`. They override the POMs' properties.
    pub(crate) defined: BTreeMap<String, String>,
    /// From `-P`: whether each of these profiles is switched on or off.
    pub(crate) profiles: BTreeMap<String, bool>,
    pub(crate) settings: Settings,
}

impl Options {
    pub(crate) fn read(root: &Path, machine: Machine, report: &mut Report) -> Result<Self> {
        let mut options = Self {
            machine,
            root: root.to_owned(),
            ..Self::default()
        };
        for (word, _) in config_file_words(root, "jvm.config")? {
            options
                .machine
                .properties
                .extend(word.strip_prefix("-D").map(definition));
        }
        let mut settings_file = None;
        let mut words = config_file_words(root, "maven.config")?.into_iter();
        while let Some((word, origin)) = words.next() {
            let mut value_of = |short: &str, long: &str| {
                let attached = word.strip_prefix(long).or(word.strip_prefix(short))?;
                match attached.strip_prefix('=').unwrap_or(attached) {
                    "" => words.next().map(|(next, _)| next),
                    value => Some(value.to_owned()),
                }
            };
            if let Some(text) = value_of("-D", "--define") {
                options.defined.extend([definition(&text)]);
            } else if let Some(list) = value_of("-P", "--activate-profiles") {
                for name in split_list(&list, ',') {
                    let id = name.trim_start_matches(['!', '-', '+', '?']).to_owned();
                    options.profiles.insert(id, !name.starts_with(['!', '-']));
                }
            } else if let Some(path) = value_of("-s", "--settings") {
                settings_file = Some(path);
            } else if WITH_HARMLESS_VALUE.contains(&word.as_str()) {
                words.next();
            } else if changes_the_build(&word) {
                report.lose(
                    &origin,
                    format!("the option `{word}` is not followed"),
                    "Check the members and the repositories in tenon.toml.",
                );
            }
        }
        options.read_settings(settings_file)?;
        Ok(options)
    }

    /// The JDK and the operating system, as the resolver knows them.
    pub(crate) fn platform(&self) -> tenon_maven_resolver::Machine {
        tenon_maven_resolver::Machine::this(self.given("java.version"))
    }

    /// A property that no POM defines.
    pub(crate) fn given(&self, name: &str) -> Option<&str> {
        let value = self.defined.get(name).or(self.machine.properties.get(name));
        let of_settings = || Some(&self.settings.properties.get(name)?.text);
        value.or_else(of_settings).map(String::as_str)
    }
}

fn definition(text: &str) -> (String, String) {
    let (name, value) = text.split_once('=').unwrap_or((text, "true"));
    (name.to_owned(), value.to_owned())
}

/// Whether an option picks other settings, POMs or modules.
fn changes_the_build(option: &str) -> bool {
    let name = option.split('=').next().unwrap_or(option);
    let names = "-gs --global-settings -f --file -pl --projects -N --non-recursive";
    names.split(' ').any(|each| each == name)
}

/// The words of a file in `.mvn`, which need not exist. A line that starts with `#` is a comment.
pub(crate) fn config_file_words(root: &Path, name: &str) -> Result<Vec<(String, Origin)>> {
    let shown = format!(".mvn/{name}");
    let file = root.join(&shown);
    if !file.is_file() {
        return Ok(Vec::new());
    }
    let text = fs::read(file)
        .map_err(anyhow::Error::from)
        .and_then(|bytes| {
            tenon_text::decode(bytes, Fallback::Latin1).map_err(|cause| anyhow!(cause))
        })
        .with_context(|| format!("cannot read {shown}"))?;
    let mut words = Vec::new();
    for (line, text) in (1..).zip(text.lines()) {
        let file = shown.as_str().into();
        let origin = Origin { file, line };
        if !text.trim_start().starts_with('#') {
            let on_line = Expanded::literal(text).words();
            words.extend(on_line.iter().map(|word| (word.text(), origin.clone())));
        }
    }
    Ok(words)
}
