//! The parts of the SDK as lazy values, so that only a task which uses one can miss it.

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;

use crate::platform::Platform;
use crate::sdk::{Hints, Sdk};
use crate::settings::Android;

#[derive(Clone)]
pub struct SdkTools {
    pub root: Provider<PathBuf>,
    /// Its `android.jar`.
    pub platform: Provider<PathBuf>,
    /// Its version, with the level of extensions that the installed one has.
    pub version: Provider<Platform>,
    pub aapt2: Provider<PathBuf>,
    /// It holds R8 too.
    pub d8: Provider<PathBuf>,
    pub apksigner: Provider<PathBuf>,
    pub bundletool: Provider<PathBuf>,
    pub adb: Provider<PathBuf>,
}

impl SdkTools {
    pub fn new(project: &Project, android: &Android) -> Self {
        let part = |find: fn(&Sdk, &Android) -> Result<PathBuf>| {
            let (sdk_dir, android) = (project.property("sdk.dir"), android.clone());
            let project = project.clone();
            Provider::from_fn(move || {
                let hints = Hints {
                    sdk_dir: sdk_dir.get_optional()?,
                    android_home: Provider::env("ANDROID_HOME").get_optional()?,
                    android_sdk_root: Provider::env("ANDROID_SDK_ROOT").get_optional()?,
                };
                let sdk = Sdk::find(hints, project.root_dir())?;
                observe_choices(&project, &sdk)?;
                let found = find(&sdk, &android)?;
                project.is_file(&found)?;
                Ok(found)
            })
        };
        let platform = part(|sdk, android| sdk.platform(android.platform().get()?));
        Self {
            root: part(|sdk, _| Ok(sdk.0.clone())),
            version: installed_version(project, android, &platform),
            platform,
            aapt2: part(|sdk, android| build_tool(sdk, android, "aapt2")),
            d8: part(|sdk, android| build_tool(sdk, android, "lib/d8.jar")),
            apksigner: part(|sdk, android| build_tool(sdk, android, "lib/apksigner.jar")),
            bundletool: android.bundletool.or_else(part(|sdk, _| sdk.bundletool())),
            adb: part(|sdk, _| sdk.adb()),
        }
    }
}

/// Unpacking a library needs no SDK, so a missing platform is left for a later task to report.
fn installed_version(
    project: &Project,
    android: &Android,
    jar: &Provider<PathBuf>,
) -> Provider<Platform> {
    let (project, jar) = (project.clone(), jar.clone());
    android.platform().map(move |stated| {
        let Ok(jar) = jar.get() else {
            return Ok(stated);
        };
        let text = project.read_text(jar.with_file_name("source.properties"))?;
        let properties = tenon_text::properties(&text.unwrap_or_default()).unwrap_or_default();
        let level = properties
            .iter()
            .find(|it| it.key == "AndroidVersion.ExtensionLevel");
        let installed = level.and_then(|it| it.value.trim().parse().ok());
        Ok(Platform {
            extension: stated.extension.or(installed),
            ..stated
        })
    })
}

/// Tells the host of the folders that decide which version of a part is taken.
fn observe_choices(project: &Project, sdk: &Sdk) -> Result<()> {
    project.list_dir(sdk.0.join("bundletool"))?;
    for (group, mark) in [("platforms", "android.jar"), ("build-tools", "aapt2")] {
        for version in project.list_dir(sdk.0.join(group))? {
            project.is_file(version.join(mark))?;
        }
    }
    Ok(())
}

fn build_tool(sdk: &Sdk, android: &Android, name: &str) -> Result<PathBuf> {
    let folder = sdk.build_tools(android.build_tools.get_optional()?.as_deref())?;
    let tool = folder.join(name);
    ensure!(
        tool.is_file(),
        "{} has no {name}; install these build tools again with sdkmanager",
        folder.display()
    );
    Ok(tool)
}
