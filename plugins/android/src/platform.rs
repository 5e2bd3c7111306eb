//! The version of Android that a project compiles against.

use std::fmt;

use tenon_plugin_api::prelude::*;

/// The value of `compile-sdk`.
#[derive(Clone, Data)]
pub enum CompileSdk {
    Level(u32),
    Name(String),
}

/// A platform of the SDK.
#[derive(Clone, Copy, Debug, PartialEq, Data)]
pub struct Platform {
    pub level: u32,
    pub minor: u32,
    /// The level of its SDK extensions, if that is known.
    pub extension: Option<u32>,
}

impl Platform {
    /// Reads `36`, `36.1` or `34-ext10`, with or without the `android-` of its folder.
    pub fn of(stated: &CompileSdk) -> Result<Self> {
        let name = match stated {
            CompileSdk::Level(level) => &level.to_string(),
            CompileSdk::Name(name) => name.trim().trim_start_matches("android-"),
        };
        let (version, extension) = name
            .split_once("-ext")
            .map_or((name, None), |(a, b)| (a, Some(b)));
        let (level, minor) = version.split_once('.').unwrap_or((version, "0"));
        match (
            level.parse(),
            minor.parse(),
            extension.map(str::parse).transpose(),
        ) {
            (Ok(level), Ok(minor), Ok(extension)) => Ok(Self {
                level,
                minor,
                extension,
            }),
            _ => bail!(
                "`{name}` names no platform; write an API level such as 36, \"36.1\" or \"34-ext10\""
            ),
        }
    }

    /// The names that its folder may have. Since level 36, one may carry the minor version 0.
    pub fn folder_names(self) -> Vec<String> {
        let mut names = vec![format!("android-{self}")];
        if self.minor == 0 {
            let level = self.level.to_string();
            names.push(names[0].replacen(&level, &format!("{level}.0"), 1));
        }
        names
    }
}

impl fmt::Display for Platform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.level)?;
        if self.minor > 0 {
            write!(f, ".{}", self.minor)?;
        }
        self.extension
            .map_or(Ok(()), |level| write!(f, "-ext{level}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stands_for_its_folders() {
        let folders = |name: &str| {
            Platform::of(&CompileSdk::Name(name.into())).map(|it| it.folder_names().join(" "))
        };
        assert_eq!(folders("36.0").unwrap(), "android-36 android-36.0");
        assert_eq!(folders("android-36.1").unwrap(), "android-36.1");
        assert_eq!(
            folders("34-ext10").unwrap(),
            "android-34-ext10 android-34.0-ext10"
        );
        for wrong in ["", "Baklava", "36.", "../36", "34-ext"] {
            assert!(folders(wrong).is_err(), "{wrong}");
        }
    }
}
