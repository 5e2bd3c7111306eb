//! The `[repositories]` block, and a task's session with the repositories in it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use tenon_maven_resolver::{Client, Credentials, Observer, Options, Proxies, Repository};
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::android::is_android;

const CENTRAL: &str = "https://repo.maven.apache.org/maven2";
const GOOGLE: &str = "https://dl.google.com/dl/android/maven2";
const DEFAULT: &str = "default";
pub const MAVEN_LOCAL: &str = "maven-local";
const NAMES: [&str; 4] = [DEFAULT, "central", "google", MAVEN_LOCAL];

/// Where libraries come from.
#[derive(Extension)]
struct Repositories {
    /// The repositories to ask, in order: URLs, folders, tables with a `url`, or the names `central`,
    /// `google`, `maven-local` and `default`. Unless it is set, it is the root project's list, or
    /// `default`: Maven Central, plus Google's repository for Android.
    urls: Property<Vec<Listed>>,
    /// Tenon fills this in, for plugins: the folder of the JDK that `jdk` under `[java]` names, where
    /// it has been downloaded or the property `java.jdk.download` allows that.
    downloaded_jdk: Property<PathBuf>,
}

#[derive(Data)]
enum Listed {
    Address(String),
    Detailed(Source),
}

/// A repository as a project file describes it.
#[derive(Clone, Data)]
pub struct Source {
    /// An https, http or file URL, or a folder.
    pub url: String,
    /// The user's name, for basic authentication.
    pub username: Option<String>,
    /// The password that goes with `username`.
    pub password: Option<Secret>,
    /// A bearer token.
    pub token: Option<Secret>,
    /// Ask it only for these groups and their subgroups.
    pub groups: Vec<String>,
}

impl Source {
    pub fn at(url: String) -> Self {
        Self {
            url,
            username: None,
            password: None,
            token: None,
            groups: Vec::new(),
        }
    }

    fn of(listed: Listed) -> Self {
        match listed {
            Listed::Detailed(source) => source,
            Listed::Address(url) => Self::at(url),
        }
    }

    /// Makes its URL mean the same from any folder.
    fn anchored(self, base: &Path) -> Result<Self> {
        if NAMES.contains(&self.url.as_str()) {
            return Ok(self);
        }
        Ok(Self {
            url: self.open(base)?.to_string(),
            ..self
        })
    }

    /// Of the repositories that have names, only the local one takes uploads.
    pub fn open_to_publish(mut self, base: &Path) -> Result<Repository> {
        if self.url == MAVEN_LOCAL {
            self.url = maven_local().context("`maven-local` needs a home folder")?;
        }
        let url = &self.url;
        ensure!(
            !NAMES.contains(&url.as_str()),
            "`{url}` takes no uploads; give a URL, or `./{url}` for a folder. For Maven Central, set `url = \"central\"` in [publish]"
        );
        self.open(base)
    }

    fn open(&self, base: &Path) -> Result<Repository> {
        let mut repository = Repository::parse(&self.url, base)?;
        repository.groups.clone_from(&self.groups);
        repository.is_maven_local = maven_local()
            .is_some_and(|local| Path::new(&local) == Path::new(&repository.to_string()));
        let [password, token] =
            [&self.password, &self.token].map(|it| it.as_ref().map(Secret::expose));
        repository.credentials =
            Credentials::of(&repository, self.username.as_deref(), password, token)?;
        Ok(repository)
    }
}

fn maven_local() -> Option<String> {
    let folder = std::env::home_dir()?.join(".m2/repository");
    Some(folder.display().to_string())
}

/// The addresses that a name stands for.
fn named(url: &str, central: &str, google: &str, android: bool) -> Vec<String> {
    match url {
        DEFAULT if android => vec![google.to_owned(), central.to_owned()],
        DEFAULT | "central" => vec![central.to_owned()],
        "google" => vec![google.to_owned()],
        MAVEN_LOCAL => maven_local().into_iter().collect(),
        _ => vec![url.to_owned()],
    }
}

/// All that a task needs to reach repositories.
#[derive(Data)]
pub struct Access {
    sources: Vec<Source>,
    /// Maven Central, or its mirror.
    pub central: String,
    cache: PathBuf,
    max_age: String,
    /// The user asked for the latest of everything.
    pub refresh: bool,
    pub offline: bool,
}

/// Adds the block. Nothing in it is read until a task needs the result.
pub fn configure(project: &Project, max_age: &Property<String>) -> Result<Provider<Access>> {
    let Repositories {
        urls,
        downloaded_jdk,
    } = project.extension("repositories")?;
    downloaded_jdk.convention(crate::jdks::downloaded(project))?;
    let mut unset = Provider::of(vec![Listed::Address(DEFAULT.to_owned())]);
    if project.dir() != project.root_dir() {
        let root = project.root()?;
        let inherited = root
            .setting::<Vec<Listed>>("repositories.urls")
            .allow_absent()
            .map(move |urls| {
                let anchored = urls
                    .into_iter()
                    .map(|each| Source::of(each).anchored(root.dir()));
                anchored
                    .map(|source| source.map(Listed::Detailed))
                    .collect()
            });
        unset = inherited.or_else(unset);
    }
    urls.convention(unset)?;

    let (project, max_age) = (project.clone(), max_age.clone());
    Ok(urls.clone().map(move |listed| {
        let central = project.property("maven.central").or_else(CENTRAL).get()?;
        let google = project.property("maven.google").or_else(GOOGLE).get()?;
        let (android, build) = (is_android(&project)?, project.build()?);
        let mut sources = Vec::new();
        for source in listed.into_iter().map(Source::of) {
            for url in named(&source.url, &central, &google, android) {
                let source = Source {
                    url,
                    ..source.clone()
                }
                .anchored(project.dir());
                sources.push(source.map_err(|cause| urls.error(format!("{cause:#}")))?);
            }
        }
        let refresh = project.property("refresh-dependencies").get_optional()?;
        let refresh = refresh.is_some_and(|value| value != "false");
        let access = Access {
            sources,
            central,
            cache: build.user_home().join("downloads"),
            max_age: if refresh {
                "0s".to_owned()
            } else {
                max_age.get()?
            },
            refresh,
            offline: build.is_offline(),
        };
        access
            .max_age()
            .map_err(|cause| max_age.error(format!("{cause:#}")))?;
        Ok(access)
    }))
}

impl Access {
    /// What can change a result, which leaves out credentials and `--offline`.
    pub fn identity(&self) -> Vec<String> {
        let sources = self
            .sources
            .iter()
            .map(|source| format!("{} {:?}", source.url, source.groups));
        sources
            .chain([self.cache.display().to_string(), self.max_age.clone()])
            .collect()
    }

    pub fn max_age(&self) -> Result<Duration> {
        humantime::parse_duration(&self.max_age)
            .context("expected a duration such as \"24h\" or \"10min\"")
    }

    pub fn repositories(&self) -> Result<Vec<Repository>> {
        self.sources
            .iter()
            .map(|source| source.open(Path::new("")))
            .collect()
    }

    /// Gives `work` a client that reports to the task. It connects only once it has to.
    pub fn connect<T>(
        &self,
        task: &TaskContext,
        work: impl FnOnce(&Client) -> Result<T>,
    ) -> Result<T> {
        for source in self.sources.iter().filter(|each| !each.url.contains("://")) {
            if source.token.is_some() || source.password.is_some() {
                task.warn(format_args!(
                    "{} is a folder, so its credentials do nothing",
                    source.url
                ));
            }
        }
        let options = Options {
            offline: self.offline,
            max_age: self.max_age()?,
            proxies: Proxies::from_environment(),
            ..Options::new(self.cache.clone())
        };
        work(&Client::new(options, &Progress(task)))
    }
}

struct Progress<'a>(&'a TaskContext);

impl Observer for Progress<'_> {
    fn transferring(&self, address: &str, bytes: u64, total: Option<u64>) {
        let name = address.rsplit('/').next().unwrap_or(address);
        match total {
            Some(total) => self.0.progress(format_args!(
                "{name}, {} of {} KiB",
                bytes >> 10,
                total >> 10
            )),
            None => self.0.progress(name),
        }
    }

    fn warn(&self, message: &str) {
        self.0.warn(message);
    }

    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_is_central_with_google_before_it_for_android() {
        assert_eq!(named(DEFAULT, "c", "g", false), ["c"]);
        assert_eq!(named(DEFAULT, "c", "g", true), ["g", "c"]);
        assert_eq!(named("./central", "c", "g", true), ["./central"]);
    }
}
