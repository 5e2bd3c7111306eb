//! What `plugins` and `plugin-options` under `[kotlin]` stand for.

use tenon_plugin_api::prelude::*;

use crate::libraries::GROUP;
use crate::settings::Kotlin;
use crate::version::Version;

pub const NO_KAPT: &str = "Tenon has no kapt. Name the processor's KSP form under `ksp` in [dependencies]; \
                 `annotation-processor` still runs on Java sources";

/// A compiler plugin that is released with Kotlin.
#[derive(Clone, Copy)]
struct Official {
    name: &'static str,
    /// The part of its artifact's name that differs from the others'.
    artifact: &'static str,
    /// What the compiler calls it.
    id: &'static str,
}

const SERIALIZATION: Official = Official {
    name: "serialization",
    artifact: "serialization",
    id: "org.jetbrains.kotlinx.serialization",
};
const ALL_OPEN: Official = Official {
    name: "all-open",
    artifact: "allopen",
    id: "org.jetbrains.kotlin.allopen",
};
const NO_ARG: Official = Official {
    name: "no-arg",
    artifact: "noarg",
    id: "org.jetbrains.kotlin.noarg",
};
const COMPOSE: Official = Official {
    name: "compose",
    artifact: "compose",
    id: "androidx.compose.compiler.plugins.kotlin",
};
const OFFICIAL: [Official; 4] = [SERIALIZATION, ALL_OPEN, NO_ARG, COMPOSE];

/// From this version on, `jpa` also opens the entities, as it does under Gradle.
const JPA_OPENS: [u32; 3] = [2, 3, 20];

/// One option of a compiler plugin.
#[derive(Clone, Debug, PartialEq, Data)]
pub struct PluginOption {
    pub id: String,
    pub key: String,
    pub value: String,
}

/// A project's compiler plugins.
#[derive(Clone, Debug, Default, Data)]
pub struct CompilerPlugins {
    /// Each as `group:name:version`.
    pub modules: Vec<String>,
    pub options: Vec<PluginOption>,
}

impl CompilerPlugins {
    pub fn of(kotlin: &Kotlin) -> Result<Self> {
        let (version, mut all) = (Version::of(&kotlin.version)?, Self::default());
        for name in kotlin.plugins.get()? {
            (all.add(&name, &version)).map_err(|error| kotlin.plugins.error(error.to_string()))?;
        }
        for (plugin, options) in kotlin.plugin_options.get()? {
            let id = match (official(&plugin), plugin.as_str()) {
                (Some(official), _) => official.id,
                (None, "spring") => ALL_OPEN.id,
                (None, "jpa") => NO_ARG.id,
                (None, id) => id,
            };
            for (key, value) in options {
                (value.texts().into_iter()).for_each(|value| all.set(id, &key, value));
            }
        }
        match all.options.iter().find(|it| it.argument().contains(',')) {
            Some(PluginOption { key, .. }) => Err(kotlin.plugin_options.error(format!(
                "Kotlin's compiler cannot take a comma in the option `{key}`; for several values, write a list"
            ))),
            None => Ok(all),
        }
    }

    fn add(&mut self, name: &str, version: &Version) -> Result<()> {
        match (name, official(name)) {
            (_, Some(plugin)) => self.add_official(plugin, None, version),
            ("spring", _) => self.add_official(ALL_OPEN, Some(name), version),
            ("jpa", _) => {
                self.add_official(NO_ARG, Some(name), version);
                if version.is_at_least(JPA_OPENS) {
                    self.add_official(ALL_OPEN, Some(name), version);
                }
            }
            ("kapt", _) => bail!(NO_KAPT),
            ("ksp", _) => {
                bail!("KSP is no compiler plugin; name processors under `ksp` in [dependencies]")
            }
            _ => self.add_module(coordinates(name, version)?),
        }
        Ok(())
    }

    fn add_official(&mut self, plugin: Official, preset: Option<&str>, version: &Version) {
        let artifact = plugin.artifact;
        self.add_module(format!(
            "{GROUP}:kotlin-{artifact}-compiler-plugin-embeddable:{version}"
        ));
        if let Some(preset) = preset {
            self.set(plugin.id, "preset", preset.to_owned());
        }
    }

    fn add_module(&mut self, module: String) {
        if !self.modules.contains(&module) {
            self.modules.push(module);
        }
    }

    fn set(&mut self, id: &str, key: &str, value: String) {
        let (id, key) = (id.to_owned(), key.to_owned());
        self.options.push(PluginOption { id, key, value });
    }
}

impl PluginOption {
    /// As the compiler's `-P` takes it.
    pub fn argument(&self) -> String {
        format!("plugin:{}:{}={}", self.id, self.key, self.value)
    }
}

fn official(name: &str) -> Option<Official> {
    OFFICIAL.into_iter().find(|plugin| plugin.name == name)
}

/// The coordinates with a version. JetBrains' own plugins have the compiler's.
fn coordinates(written: &str, kotlin: &Version) -> Result<String> {
    match Vec::from_iter(written.split(':'))[..] {
        [GROUP, _] => Ok(format!("{written}:{kotlin}")),
        [GROUP, name, version] if version != kotlin.to_string() => bail!(
            "{name} {version} does not fit Kotlin {kotlin}; leave out its version, or change \
             `version` under [kotlin]"
        ),
        [_, _, _] => Ok(written.to_owned()),
        _ => bail!(
            "there is no compiler plugin `{written}`; use serialization, spring, jpa, all-open, \
             no-arg, compose, or coordinates as \"group:name:version\""
        ),
    }
}
