//! The tasks that only gather others, such as `assembleDebug`, `bundleCn` and `test`.

use std::path::PathBuf;

use tenon_jvm::module::flavor_combination;
use tenon_plugin_api::prelude::*;

use super::target::Target;

/// Registers `<verb>{Variant}` as a group that needs `output`, and makes it part of `<verb>`.
pub fn lifecycle(target: &Target, verb: &str, does: &str, output: Provider<PathBuf>) -> Result<()> {
    let task = target.variant.group_task(&format!("{verb}{{Variant}}"))?;
    task.group("build")?
        .description(format!("{does} of the variant."))?
        .depends_on(output)?;
    let all = target.variant.project().group_task(verb)?;
    all.group("build")?
        .description(format!("{does} of every variant."))?
        .depends_on(&task)?;
    join(target, verb, "build", does, &task)
}

/// Makes `task` part of the groups of its build type, its flavors and their combination.
pub fn join(
    target: &Target,
    verb: &str,
    heading: &str,
    does: &str,
    task: &TaskHandle,
) -> Result<()> {
    let mut names: Vec<_> = target
        .variant
        .flavors()
        .iter()
        .map(|(_, flavor)| flavor.as_str())
        .collect();
    if names.len() > 1 {
        names.push(flavor_combination(&target.variant));
    }
    if !names.is_empty() {
        names.push(target.build_type());
    }
    for name in names {
        let mut capitalized = name.to_owned();
        if let Some(first) = capitalized.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        let group = target
            .variant
            .project()
            .group_task(&format!("{verb}{capitalized}"))?;
        group
            .group(heading)?
            .description(format!("{does} of every {name} variant."))?
            .depends_on(task)?;
    }
    Ok(())
}
