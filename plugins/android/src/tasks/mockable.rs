//! The platform as unit tests get it.

use tenon_classfile::{Unmocked, mockable};
use tenon_jvm::jar::{self, Entries};
use tenon_plugin_api::Key;
use tenon_plugin_api::prelude::*;

use crate::files;

/// The JDK and the tests' libraries have working classes for these packages.
const NOT_MOCKED: [&str; 6] = [
    "java/",
    "javax/",
    "junit/",
    "org/w3c/",
    "org/xml/",
    "org/apache/commons/logging/",
];
/// Except for these, which only Android has.
const OPEN_GL: &str = "javax/microedition/";
const ADVICE: &str =
    "Mock it, use Robolectric, or set `return-default-values` under [android.unit-tests].";

/// Writes a copy of `android.jar` whose classes can be constructed, extended and mocked.
#[derive(Task)]
pub struct MakeMockable {
    #[relocatable]
    pub platform: InputFile,
    pub return_default_values: Property<bool>,
    pub jar: OutputFile,
}

impl Action for MakeMockable {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (platform, output) = (self.platform.get()?, self.jar.get()?);
        let unmocked = match self.return_default_values.get()? {
            true => Unmocked::ReturnsDefault,
            false => Unmocked::Throws(ADVICE),
        };
        let key = Key::new("mockable")
            .file(&platform)
            .with(format!("{unmocked:?}"));
        task.part(&key)?.files(&output, || {
            let is_mocked = |name: &str| {
                let is_real =
                    NOT_MOCKED.iter().any(|it| name.starts_with(it)) && !name.starts_with(OPEN_GL);
                name.ends_with(".class") && !is_real
            };
            let stubs = Vec::from_iter(jar::read_matching(&platform, is_mocked)?);
            let classes = task.parallel(&stubs, |(name, stub)| {
                let class = mockable(stub, unmocked);
                let class = class
                    .with_context(|| format!("cannot read {name} in {}", platform.display()))?;
                Ok((name.clone(), class))
            })?;
            files::write_stored(&output, &Entries::from_iter(classes))
        })
    }
}
