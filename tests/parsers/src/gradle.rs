//! The model that Gradle writes for `tenon init`.

use tenon_gradle_import::{Model, convert};

use crate::Scratch;

/// Whatever it holds, each project file is TOML.
pub fn model(bytes: &[u8]) -> Option<()> {
    let scratch = Scratch::new();
    scratch.write("model.json", bytes);
    let model = Model::read(scratch.dir()).ok()?;
    for (_, file) in convert(scratch.dir(), &model, []).ok()?.projects {
        file.to_string().parse::<toml::Table>().unwrap();
    }
    Some(())
}
