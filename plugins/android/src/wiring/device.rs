//! Registers the tasks that install and remove an application.

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{MANIFEST, OUTPUTS};

use super::target::Target;
use crate::tasks::device::{Install, Uninstall};

pub fn register(target: &Target) -> Result<()> {
    let Target {
        variant,
        artifacts,
        sdk,
        ..
    } = target;
    let install = Install {
        outputs: artifacts.get(OUTPUTS).into(),
        adb: (&sdk.adb).into(),
        ..Install::default()
    };
    let install = variant.register("install{Variant}", install)?;
    install
        .group("install")?
        .description("Installs the APK of the variant on a device.")?;

    let uninstall = Uninstall {
        manifest: artifacts.get(MANIFEST).into(),
        adb: (&sdk.adb).into(),
        ..Uninstall::default()
    };
    let uninstall = variant.register("uninstall{Variant}", uninstall)?;
    uninstall
        .group("install")?
        .description("Removes the variant from a device.")?;
    install.must_run_after(&uninstall)?;
    let all = variant.project().group_task("uninstallAll")?;
    all.group("install")?
        .description("Removes every variant from a device.")?
        .depends_on(&uninstall)?;
    Ok(())
}
