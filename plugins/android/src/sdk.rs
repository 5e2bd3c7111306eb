//! Finds the Android SDK and its parts, by reading folders only. Each part is looked up when a
//! task needs it, so that a build without Android tasks needs no SDK.

use std::path::{Path, PathBuf};

use tenon_plugin_api::Error;
use tenon_plugin_api::prelude::*;

use crate::files;
use crate::platform::Platform;

/// Older build tools lack options of aapt2 and D8 that are used here.
const OLDEST_BUILD_TOOLS: u32 = 34;

/// The places that may name the SDK, from the highest priority to the lowest.
pub struct Hints {
    /// The property `sdk.dir`, which Android Studio writes into `local.properties`.
    pub sdk_dir: Option<String>,
    pub android_home: Option<String>,
    pub android_sdk_root: Option<String>,
}

/// An SDK in its standard layout.
pub struct Sdk(pub PathBuf);

impl Sdk {
    /// A relative path starts at `workspace`.
    pub fn find(hints: Hints, workspace: &Path) -> Result<Self> {
        let candidates = [
            (hints.sdk_dir, "the property sdk.dir"),
            (hints.android_home, "ANDROID_HOME"),
            (hints.android_sdk_root, "ANDROID_SDK_ROOT"),
        ];
        let stated = candidates
            .into_iter()
            .find_map(|(path, source)| Some((path.filter(|it| !it.is_empty())?, source)));
        let Some((path, source)) = stated else {
            bail!(
                "no Android SDK was found. Install one with Android Studio or Google's command-line tools, \
                 then set ANDROID_HOME to its folder, or write `sdk.dir=<folder>` in {}",
                workspace.join("local.properties").display()
            );
        };
        // A properties file keeps the spaces at the end of a line, which no editor shows.
        let root = workspace.join(path.trim_end());
        if !root.is_dir() {
            bail!(
                "{source} names {}, which is not a folder; point it at the Android SDK",
                root.display()
            );
        }
        Ok(Self(root))
    }

    /// The `android.jar` of a platform.
    pub fn platform(&self, platform: Platform) -> Result<PathBuf> {
        let names = platform.folder_names().into_iter();
        let mut jars = names.map(|it| self.0.join("platforms").join(it).join("android.jar"));
        match jars.find(|jar| jar.is_file()) {
            Some(jar) => Ok(jar),
            None => Err(self.lacks("platforms", &format!("android-{platform}"))?),
        }
    }

    /// The folder of the build tools of this version, or else of the newest.
    pub fn build_tools(&self, version: Option<&str>) -> Result<PathBuf> {
        let installed = files::list(&self.0.join("build-tools"))?
            .into_iter()
            .filter(|it| it.join("aapt2").is_file());
        let found = match version {
            Some(version) => installed.into_iter().find(|it| files::name(it) == version),
            None => installed
                .filter(|it| major_version(it) >= OLDEST_BUILD_TOOLS)
                .max_by_key(|it| version_order(it)),
        };
        match found {
            Some(tools) if major_version(&tools) >= OLDEST_BUILD_TOOLS => Ok(tools),
            Some(tools) => bail!(
                "{} is too old; set build-tools to {OLDEST_BUILD_TOOLS}.0.0 or later",
                tools.display()
            ),
            None => Err(self.lacks(
                "build-tools",
                version.unwrap_or(&format!("{OLDEST_BUILD_TOOLS}.0.0")),
            )?),
        }
    }

    pub fn adb(&self) -> Result<PathBuf> {
        let adb = self.0.join("platform-tools/adb");
        if !adb.is_file() {
            bail!(
                "the Android SDK in {} has no adb. Install it with: sdkmanager platform-tools",
                self.0.display()
            );
        }
        Ok(adb)
    }

    /// The SDK manager does not offer bundletool, so this is a place of Tenon's choosing.
    pub fn bundletool(&self) -> Result<PathBuf> {
        let folder = self.0.join("bundletool");
        let jars = files::list(&folder)?
            .into_iter()
            .filter(|it| it.extension().is_some_and(|end| end == "jar"));
        jars.max_by_key(|it| version_order(it)).with_context(|| {
            format!(
                "bundletool was not found. Download bundletool-all-<version>.jar from the releases of \
                 google/bundletool on GitHub, and put it in {} or name it as `bundletool` in [android]",
                folder.display()
            )
        })
    }

    fn lacks(&self, group: &str, name: &str) -> Result<Error> {
        let installed: Vec<_> = files::list(&self.0.join(group))?
            .iter()
            .map(|it| files::name(it))
            .collect();
        let installed = if installed.is_empty() {
            "none".into()
        } else {
            installed.join(", ")
        };
        Ok(Error::msg(format!(
            "the Android SDK in {} lacks {group}/{name} (installed: {installed}). \
             Install it with: sdkmanager \"{group};{name}\"",
            self.0.display()
        )))
    }
}

/// The first number in the name of a folder of build tools.
fn major_version(build_tools: &Path) -> u32 {
    version_order(build_tools).1.first().copied().unwrap_or(0)
}

/// Releases come after release candidates, and then the numbers in the name decide.
fn version_order(path: &Path) -> (bool, Vec<u32>) {
    let name = files::name(path);
    (
        !name.contains("-rc"),
        name.split(|c: char| !c.is_ascii_digit())
            .filter_map(|it| it.parse().ok())
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_property_comes_before_the_environment() {
        let root = tempfile::tempdir().unwrap();
        for folder in ["stated", "home", "root"] {
            files::create_dir(&root.path().join(folder)).unwrap();
        }
        let find = |sdk_dir: &str, home: &str| {
            let hints = Hints {
                sdk_dir: Some(sdk_dir.into()),
                android_home: Some(home.into()),
                android_sdk_root: Some("root".into()),
            };
            Sdk::find(hints, root.path())
                .map_or_else(|error| error.to_string(), |sdk| files::name(&sdk.0))
        };
        assert_eq!(
            [find("stated", "home"), find("", "home"), find("", "")],
            ["stated", "home", "root"]
        );
        assert!(find("", "gone").starts_with("ANDROID_HOME names"));
    }

    #[test]
    fn the_newest_release_of_the_build_tools_is_the_default() {
        let root = tempfile::tempdir().unwrap();
        for version in ["9.0.0", "34.0.0", "35.0.2", "35.0.10", "36.0.0-rc1"] {
            files::write(
                &root.path().join(format!("build-tools/{version}/aapt2")),
                "",
            )
            .unwrap();
        }
        let sdk = Sdk(root.path().into());
        assert!(sdk.build_tools(None).unwrap().ends_with("35.0.10"));
        assert!(
            sdk.build_tools(Some("9.0.0"))
                .unwrap_err()
                .to_string()
                .contains("too old")
        );
        assert!(
            sdk.build_tools(Some("37.0.0"))
                .unwrap_err()
                .to_string()
                .contains("sdkmanager \"build-tools;37.0.0\"")
        );
    }
}
