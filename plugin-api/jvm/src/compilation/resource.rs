//! A resource whose text a plugin works out.

use std::fs;
use std::path::{Component, Path};

use tenon_plugin_api::prelude::*;

use super::Compilation;

/// Writes one file into a folder of resources.
#[derive(Task)]
struct WriteResource {
    /// Its path in the jar.
    path: Provider<String>,
    /// Its content.
    text: Provider<String>,
    /// The folder of resources.
    folder: OutputDir,
}

impl Action for WriteResource {
    fn run(&self, _: &TaskContext) -> Result<()> {
        let (file, text) = (self.folder.get()?.join(self.path.get()?), self.text.get()?);
        fs::create_dir_all(file.parent().unwrap_or(&file))
            .and_then(|()| fs::write(&file, text))
            .with_context(|| format!("cannot write {}", file.display()))
    }
}

impl Compilation {
    /// Registers the task `name`, such as `write{Variant}Motto`, which adds one file to its resources.
    pub fn add_resource_text(
        &self,
        name: &str,
        path: impl IntoProvider<String>,
        text: impl IntoProvider<String>,
    ) -> Result<()> {
        let setting = path.into_provider();
        let path = setting.clone().map(move |path| {
            let is_name = |part| matches!(part, Component::Normal(_));
            match !path.is_empty() && Path::new(&path).components().all(is_name) {
                true => Ok(path),
                false => Err(setting.error("this is not a path inside a jar")),
            }
        });
        let task = WriteResource {
            path,
            text: text.into_provider(),
            ..WriteResource::default()
        };
        self.add_resources(&self.variant.register(name, task)?.folder)
    }
}
