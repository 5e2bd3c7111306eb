//! What must hold of each of Tenon's parsers, whatever its input. `fuzz/` drives these targets with
//! libFuzzer, and `tests/seeded.rs` with a fixed series of edits to the files in `seeds/`.
//!
//! A target panics on a fault. It writes only to a scratch folder, and uses no network.
//! Parsers that their crates keep private are compiled here once more, by `#[path]`.
#![allow(
    clippy::disallowed_types,
    clippy::disallowed_methods,
    reason = "tests set up what only Unix has"
)]
#![allow(clippy::unwrap_used, reason = "a target reports by panicking")]
#![allow(dead_code, reason = "only parts of the included files are called")]

mod android;
mod fetching;
mod gradle;
mod jvm;
mod maven;
mod plugins;
mod project;
mod release;
mod stored;
mod text;

use std::path::{Path, PathBuf};

// What the included files expect to find in their crate.
use android::files;
use stored::execute;
use tenon_host::{config, driver, error, events, loader, report, secrets, source, suggest};

/// Checks one input, and gives `None` if the parser refused it.
pub type Target = fn(&[u8]) -> Option<()>;

/// Each target, with the name of its folder of seeds.
pub const TARGETS: [(&str, Target); 33] = [
    ("android-manifest", android::manifest),
    ("cache-entry", stored::cache_entry),
    ("catalog", maven::catalog),
    ("checkpoint", stored::checkpoint),
    ("class", jvm::class),
    ("descriptor", plugins::descriptor),
    ("disco-reply", fetching::disco_reply),
    ("editor-file", text::editor_file),
    ("git-stamp", android::git_stamp),
    ("gradle-model", gradle::model),
    ("history", stored::history),
    ("jar-manifest", jvm::manifest),
    ("library", plugins::library),
    ("lock", maven::lock),
    ("module-metadata", maven::module_metadata),
    ("notations", maven::notations),
    ("plugin-lock", fetching::plugin_lock),
    ("pom", maven::pom),
    ("portal-reply", release::portal_reply),
    ("project", project::project),
    ("properties", text::properties),
    ("proto-descriptors", release::proto_descriptors),
    ("r8-rules", android::r8_rules),
    ("resources", android::resource_values),
    ("settings", project::settings),
    ("signing-key", release::signing_key),
    ("symbols", android::symbols),
    ("task-words", project::task_words),
    ("template", text::template),
    ("test-events", jvm::test_events),
    ("version-list", maven::version_list),
    ("worker-reply", plugins::worker_reply),
    ("wrapper", fetching::wrapper_settings),
];

/// A folder that lasts for one input.
struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn dir(&self) -> &Path {
        self.0.path()
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.dir().join(name);
        files::write(&path, content).unwrap();
        path
    }
}
