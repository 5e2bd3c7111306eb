//! Finds a JDK by reading files only, so that a build with nothing to do starts no JVM.

use std::collections::BTreeSet;
use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use tenon_plugin_api::{Result, bail};

use crate::argfile;

/// The variable without which a JVM cannot open a file whose name is not ASCII.
pub const UTF8_LOCALE: (&str, &str) = (
    "LC_ALL",
    if cfg!(target_os = "macos") {
        "en_US.UTF-8"
    } else {
        "C.UTF-8"
    },
);

const COMPILER: &str = "bin/javac";
const RELEASE: &str = "release";

/// The folders that hold one folder for each JDK.
const SYSTEM_FOLDERS: &[&str] = if cfg!(windows) {
    &[
        r"C:\Program Files\Java",
        r"C:\Program Files\Eclipse Adoptium",
        r"C:\Program Files\Zulu",
        r"C:\Program Files\Amazon Corretto",
    ]
} else if cfg!(target_os = "macos") {
    &["/Library/Java/JavaVirtualMachines"]
} else {
    &["/usr/lib/jvm", "/usr/lib64/jvm", "/usr/java", "/opt/java"]
};
/// The same below the user's home: SDKMAN!, Gradle, IntelliJ (also on macOS), asdf and mise.
const USER_FOLDERS: [&str; 6] = [
    ".sdkman/candidates/java",
    ".gradle/jdks",
    ".jdks",
    "Library/Java/JavaVirtualMachines",
    ".asdf/installs/java",
    ".local/share/mise/installs/java",
];
/// The variables that move such a folder, each with the path from its value.
pub(crate) const MOVED_FOLDERS: [(&str, &str); 2] = [
    ("SDKMAN_DIR", "candidates/java"),
    ("GRADLE_USER_HOME", "jdks"),
];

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
            bail!("there is no JDK in {shown}: the folder does not exist");
        };
        if !home.join(COMPILER).is_file() {
            bail!("there is no JDK in {shown}: bin/javac is missing, and a JRE cannot compile");
        }
        let release = fs::read_to_string(home.join(RELEASE)).unwrap_or_default();
        let Some(feature) = version_in(&release).and_then(feature_of) else {
            bail!("there is no JDK in {shown}: no `release` file there gives a JAVA_VERSION");
        };
        Ok(Self { home, feature })
    }

    /// The installation folder, with links resolved.
    pub fn home(&self) -> &Path {
        &self.home
    }

    /// The JDK whose [`release_file`](Self::release_file) this is.
    pub fn of_release_file(file: &Path) -> Result<Self> {
        Self::at(file.parent().unwrap_or(file))
    }

    /// The feature version: 8 for 1.8.0, 17 for 17.0.2.
    pub fn feature(&self) -> u32 {
        self.feature
    }

    /// The path of a program such as `java`, `javac` or `keytool`.
    pub fn program(&self, name: &str) -> PathBuf {
        self.home.join("bin").join(name)
    }

    /// Arguments for `java`, moved to the argument file `file` if they are long and this JDK reads those.
    pub fn java_args(&self, file: &Path, args: Vec<String>) -> Result<Vec<String>> {
        if self.feature < 9 {
            return Ok(args);
        }
        argfile::shorten(file, args)
    }

    /// The file that gives the vendor and exact version, and so stands for the JDK as a task input.
    pub fn release_file(&self) -> PathBuf {
        self.home.join(RELEASE)
    }
}

/// The version in the text of a JDK's `release` file, such as `17.0.2`.
pub fn version_in(release_file: &str) -> Option<&str> {
    let mut lines = release_file.lines();
    let version = lines.find_map(|line| line.strip_prefix("JAVA_VERSION="))?;
    Some(version.trim_matches('"'))
}

/// The release that a JDK of this version compiles for and runs: 8 for `1.8.0`, 17 for `17.0.2`.
pub fn feature_of(version: &str) -> Option<u32> {
    let version = version.strip_prefix("1.").unwrap_or(version);
    let mut numbers = version.split(|c: char| !c.is_ascii_digit());
    numbers.next()?.parse().ok()
}

/// A look for a JDK, and the paths that decided it.
#[derive(Debug, Default)]
pub struct Search {
    /// Every file and folder that was looked at, whether or not it exists.
    pub paths: Vec<PathBuf>,
    /// Folders of JDKs to look in before the usual ones.
    pub more_folders: Vec<PathBuf>,
}

impl Search {
    /// The JDK installed in `home`.
    pub fn at(&mut self, home: &Path) -> Result<Jdk> {
        self.paths
            .extend([COMPILER, RELEASE].map(|file| home.join(file)));
        Jdk::at(home)
    }

    /// The user's default JDK: that of `java_home`, else of `javac` on `PATH`, else the newest one
    /// installed. With a `feature` version such as 21, the first of those that has that version.
    pub fn find(&mut self, java_home: Option<&Path>, feature: Option<u32>) -> Result<Jdk> {
        let mut seen = Vec::new();
        if let Some(home) = java_home.filter(|home| !home.as_os_str().is_empty()) {
            match self.at(home) {
                Err(error) if feature.is_none() => {
                    bail!("{error}\nPoint JAVA_HOME at a JDK, or unset it.")
                }
                found => seen.extend(found),
            }
        }
        let fits = |jdk: &&Jdk| feature.is_none_or(|wanted| wanted == jdk.feature);
        for more in [Self::on_path, Self::installed] {
            if !seen.iter().any(|jdk| fits(&jdk)) {
                seen.extend(more(self));
            }
        }
        if let Some(jdk) = seen.iter().find(fits) {
            return Ok(jdk.clone());
        }
        let line = |jdk: &Jdk| format!("\n  {} in {}", jdk.feature, jdk.home.display());
        let others: BTreeSet<_> = seen.iter().map(line).collect();
        match feature {
            Some(wanted) if !others.is_empty() => bail!(
                "JDK {wanted} is not installed. Install it, or choose one of these:{}",
                String::from_iter(others)
            ),
            _ => bail!("no JDK was found. Install one, and set JAVA_HOME or put javac on PATH."),
        }
    }

    fn on_path(&mut self) -> Vec<Jdk> {
        let search = env::var_os("PATH").unwrap_or_default();
        let javac = env::split_paths(&search).find_map(|folder| {
            let javac = folder.join("javac");
            self.paths.push(javac.clone());
            javac.canonicalize().ok()
        });
        let home = javac.as_deref().and_then(|javac| javac.ancestors().nth(2));
        Vec::from_iter(home.and_then(|home| self.at(home).ok()))
    }

    /// The JDKs where package managers, build tools and IDEs put them, newest first.
    fn installed(&mut self) -> Vec<Jdk> {
        let mut parents = self.more_folders.clone();
        parents.extend(SYSTEM_FOLDERS.iter().map(PathBuf::from));
        if let Some(home) = env::home_dir() {
            parents.extend(USER_FOLDERS.map(|folder| home.join(folder)));
        }
        let entries = |dir: &Path| fs::read_dir(dir).into_iter().flatten().flatten();
        let mut found = Vec::new();
        for entry in parents.iter().flat_map(|parent| entries(parent)) {
            let dir = entry.path();
            let mut jdk = self.within(&dir);
            if jdk.is_none() {
                // Gradle may keep the top folder of the archive that it unpacked.
                jdk = entries(&dir).find_map(|inner| self.within(&inner.path()));
                self.paths.push(dir);
            }
            found.extend(jdk);
        }
        self.paths.extend(parents);
        found.sort_by(|a, b| b.feature.cmp(&a.feature).then_with(|| a.home.cmp(&b.home)));
        found
    }

    /// The JDK in this folder, or in the bundle that it is on macOS.
    pub fn within(&mut self, dir: &Path) -> Option<Jdk> {
        (self.at(dir).ok()).or_else(|| self.at(&dir.join("Contents/Home")).ok())
    }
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
            assert_eq!(version_in(text).and_then(feature_of), feature, "{text}");
        }
    }

    #[test]
    fn a_missing_version_lists_the_installed_ones() {
        let default = Search::default().find(None, None).unwrap();
        let message = Search::default()
            .find(None, Some(3))
            .unwrap_err()
            .to_string();
        assert!(message.contains("JDK 3 is not installed"), "{message}");
        assert!(
            message.contains(default.home().to_str().unwrap()),
            "{message}"
        );
    }
}
