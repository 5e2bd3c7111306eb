//! Reads a list of files.

use std::fs;

use tenon_plugin_api::Location;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::android::MULTIDEX_KEEP_RULES;

/// Warns of a rule that would put every class into the first dex file.
#[derive(Task)]
struct CheckRules {
    rules: InputFiles,
}

impl Action for CheckRules {
    fn run(&self, task: &TaskContext) -> Result<()> {
        for file in task.files(&self.rules)? {
            for (line, text) in (1..).zip(fs::read_to_string(&file.path)?.lines()) {
                if text.trim() == "-keep class **" {
                    let place = Location::file(&file.path).at(line, 1);
                    task.warn_at(place, "name only the classes that start-up needs");
                }
            }
        }
        Ok(())
    }
}

/// Adds `check{Variant}Rules` to an application.
#[plugin(id = "recipes.rule-check", pure)]
fn apply(project: &Project) -> Result<()> {
    project.on_variants(|variant| {
        let rules = variant.artifacts().get_all(MULTIDEX_KEEP_RULES).into();
        variant.register("check{Variant}Rules", CheckRules { rules })?;
        Ok(())
    })
}
