//! Installs and uninstalls with adb. These tasks have no outputs, so they always run, and adb sees
//! the user's whole environment, `ANDROID_SERIAL` included.

use std::path::PathBuf;

use tenon_plugin_api::BuiltArtifacts;
use tenon_plugin_api::prelude::*;

use super::apk::UNSIGNED;
use crate::files;
use crate::manifest::Facts;

/// Installs a variant's APK.
#[derive(Task)]
pub struct Install {
    /// The serial number of the device, if several are connected.
    #[option]
    pub device: Property<String>,
    pub outputs: InputDir,
    pub adb: Property<PathBuf>,
}

impl Action for Install {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let folder = self.outputs.get()?;
        let listed = BuiltArtifacts::load(&folder)?
            .elements
            .into_iter()
            .map(|it| folder.join(it.output_file));
        let apks: Vec<_> = listed
            .filter(|it| it.extension().is_some_and(|end| end == "apk"))
            .collect();
        ensure!(
            !apks.is_empty(),
            "the metadata in {} lists no APK",
            folder.display()
        );
        for apk in apks {
            ensure!(
                !files::name(&apk).ends_with(UNSIGNED),
                "{} cannot be installed, because it is not signed; give the variant a key in its android block's \
                 `signing`, or set `signing.debug-key = true` there",
                files::name(&apk)
            );
            adb(
                task,
                &self.adb,
                &self.device,
                &["install", "-r", &files::text(&apk)?],
            )?;
        }
        Ok(())
    }
}

/// Removes a variant's application from a device.
#[derive(Task)]
pub struct Uninstall {
    /// The serial number of the device, if several are connected.
    #[option]
    pub device: Property<String>,
    pub manifest: InputFile,
    pub adb: Property<PathBuf>,
}

impl Action for Uninstall {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let id = Facts::read(&self.manifest.get()?)?.package;
        // adb hands the ID to the device's shell.
        ensure!(
            crate::settings::is_application_id(&id),
            "`{id}` in the manifest is not an application ID"
        );
        let listed = adb(
            task,
            &self.adb,
            &self.device,
            &["shell", "pm", "list", "packages", &id],
        )?;
        if listed
            .lines()
            .any(|line| line.trim().strip_prefix("package:") == Some(&id))
        {
            adb(task, &self.adb, &self.device, &["uninstall", &id])?;
        } else {
            task.println(format!("{id} is not installed"));
        }
        Ok(())
    }
}

/// Runs adb and gives what it printed.
fn adb(
    task: &TaskContext,
    adb: &Property<PathBuf>,
    device: &Property<String>,
    args: &[&str],
) -> Result<String> {
    let device = device
        .get_optional()?
        .into_iter()
        .flat_map(|serial| ["-s".to_owned(), serial]);
    let exit = task.output(&Command::new(adb.get()?).args(device).args(args))?;
    let said = String::from_utf8_lossy(&[exit.stdout(), exit.stderr()].concat()).into_owned();
    // Before Android 7, the device's status does not reach adb.
    if !exit.success() || said.lines().any(|line| line.starts_with("Failure")) {
        bail!(
            "adb {} failed: {}",
            args.first().unwrap_or(&""),
            said.trim()
        );
    }
    Ok(said)
}
