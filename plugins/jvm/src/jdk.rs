//! Finds a JDK by reading files only, so that a build with nothing to do starts no JVM.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Result, refuse};

/// An installed JDK: a folder with `bin/javac` and a `release` file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Jdk {
    home: PathBuf,
    feature: u32,
}

impl Jdk {
    /// The JDK installed in `home`.
    pub fn at(home: &Path) -> Result<Self> {
        let shown = home.display();
        let Ok(home) = home.canonicalize() else {
            refuse!("there is no JDK in {shown}: the folder does not exist");
        };
        if !home.join("bin/javac").is_file() {
            refuse!("there is no JDK in {shown}: bin/javac is missing, and a JRE cannot compile");
        }
        let release = fs::read_to_string(home.join("release")).unwrap_or_default();
        let Some(feature) = feature_version(&release) else {
            refuse!("there is no JDK in {shown}: no `release` file there gives a JAVA_VERSION");
        };
        Ok(Self { home, feature })
    }

    /// The user's default JDK: that of `JAVA_HOME`, else of `javac` on `PATH`, else the newest one
    /// installed. With a `feature` version such as 21, the first of those that has that version.
    pub fn find(feature: Option<u32>) -> Result<Self> {
        let java_home = env::var_os("JAVA_HOME").filter(|home| !home.is_empty());
        if let (Some(home), None) = (&java_home, feature) {
            return match Self::at(Path::new(home)) {
                Ok(jdk) => Ok(jdk),
                Err(error) => refuse!("{error}\nPoint JAVA_HOME at a JDK, or unset it."),
            };
        }
        let candidates = java_home
            .map(PathBuf::from)
            .into_iter()
            .chain(home_on_path())
            .filter_map(|home| Self::at(&home).ok())
            .chain(std::iter::once_with(installed).flatten());
        let mut others = Vec::new();
        for jdk in candidates {
            if feature.is_none_or(|wanted| wanted == jdk.feature) {
                return Ok(jdk);
            }
            others.push(format!("\n  {} in {}", jdk.feature, jdk.home.display()));
        }
        others.sort();
        others.dedup();
        match feature {
            Some(wanted) if !others.is_empty() => refuse!(
                "JDK {wanted} is not installed. Install it, or choose one of these:{}",
                others.concat()
            ),
            _ => refuse!("no JDK was found. Install one, and set JAVA_HOME or put javac on PATH."),
        }
    }

    /// The installation folder, with links resolved.
    pub fn home(&self) -> &Path {
        &self.home
    }

    /// The feature version: 8 for 1.8.0, 17 for 17.0.2.
    pub fn feature(&self) -> u32 {
        self.feature
    }

    /// The path of a program such as `java`, `javac` or `keytool`.
    pub fn program(&self, name: &str) -> PathBuf {
        self.home.join("bin").join(name)
    }

    /// The file that gives the vendor and exact version, and so stands for the JDK as a task input.
    pub fn release_file(&self) -> PathBuf {
        self.home.join("release")
    }
}

fn feature_version(release: &str) -> Option<u32> {
    let version = release
        .lines()
        .find_map(|line| line.strip_prefix("JAVA_VERSION="))?
        .trim_start_matches('"');
    let version = version.strip_prefix("1.").unwrap_or(version);
    let digits = version.split(|c: char| !c.is_ascii_digit()).next()?;
    digits.parse().ok()
}

fn home_on_path() -> Option<PathBuf> {
    let javac = env::split_paths(&env::var_os("PATH")?)
        .find_map(|folder| folder.join("javac").canonicalize().ok())?;
    Some(javac.parent()?.parent()?.to_owned())
}

/// The JDKs where package managers and IDEs put them, newest first.
fn installed() -> Vec<Jdk> {
    let system = ["/usr/lib/jvm", "/Library/Java/JavaVirtualMachines"].map(PathBuf::from);
    let user = env::home_dir()
        .into_iter()
        .flat_map(|home| [home.join(".sdkman/candidates/java"), home.join(".jdks")]);
    let mut found: Vec<Jdk> = system
        .into_iter()
        .chain(user)
        .flat_map(|parent| fs::read_dir(parent).into_iter().flatten().flatten())
        .flat_map(|entry| [entry.path(), entry.path().join("Contents/Home")])
        .filter_map(|home| Jdk::at(&home).ok())
        .collect();
    found.sort_by(|a, b| b.feature.cmp(&a.feature).then_with(|| a.home.cmp(&b.home)));
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_old_and_new_version_schemes() {
        for (text, feature) in [
            ("JAVA_VERSION=\"1.8.0_392\"", Some(8)),
            (
                "JAVA_VERSION_DATE=\"2024\"\nJAVA_VERSION=\"17.0.2\"",
                Some(17),
            ),
            ("JAVA_VERSION=\"26-ea\"", Some(26)),
            ("IMPLEMENTOR=\"x\"", None),
        ] {
            assert_eq!(feature_version(text), feature, "{text}");
        }
    }

    #[test]
    fn a_missing_version_lists_the_installed_ones() {
        let default = Jdk::find(None).unwrap();
        let message = Jdk::find(Some(3)).unwrap_err().to_string();
        assert!(message.contains("JDK 3 is not installed"), "{message}");
        assert!(
            message.contains(default.home().to_str().unwrap()),
            "{message}"
        );
    }
}
