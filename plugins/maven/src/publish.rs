//! The `[publish]` block and task: all of a library's variants go up as one module.
//!
//! Variants of the default build type carry no build type attribute. That makes them the choice of
//! every consumer that has no closer match, also of one that knows nothing of build types.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tenon_jvm_keys::{AAR, JAR, SOURCES_JAR, Usage};
use tenon_maven_resolver::{
    About, ArtifactSpec, Coordinates, Declared, Dependency, Publication, PublishedVariant,
    attribute,
};
use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{ProjectNode, Scope};

use crate::class_path::{declarations, java_release};
use crate::handover::{self, Describe};
use crate::notation::Catalogs;
use crate::repositories::{Access, Source};

const DESCRIPTION: Artifact<RegularFile, Multiple> = Artifact::new("publication");
const UNSET: &str = "set `url` in [publish], or pass --url";

/// Where and how the project is published. Its group, name and version are those of `[project]`.
#[derive(Extension)]
struct Settings {
    /// The repository: an https, http or file URL, or a folder.
    url: Property<String>,
    /// The user's name, for basic authentication.
    username: Property<String>,
    /// The password that goes with `username`.
    password: Property<Secret>,
    /// A bearer token.
    token: Property<Secret>,
    /// The variants to publish; all, if it is empty.
    variants: Property<Vec<String>>,
    /// The variant that the POM describes. Otherwise it is the first of the build type `release`.
    default_variant: Property<String>,
    /// Whether the sources are published too.
    #[default(true)]
    sources: Property<bool>,
    /// The name that people read.
    display_name: Property<String>,
    /// The URL of the project's home page.
    homepage: Property<String>,
    /// The URL of its source repository.
    scm: Property<String>,
    /// The name of each licence.
    licenses: Property<Vec<String>>,
    /// Each developer, as `Name` or `Name <email>`.
    developers: Property<Vec<String>>,
}

/// What one variant contributes.
#[derive(Data)]
struct Offer {
    name: String,
    build_type: Option<String>,
    flavors: Vec<(String, String)>,
    java_release: Option<u32>,
    /// `jar` or `aar`.
    extension: String,
    /// The project and those that it names, for compiling against it and for running it.
    api: Vec<ProjectNode>,
    runtime: Vec<ProjectNode>,
    /// The library, and then its sources.
    files: Vec<PathBuf>,
}

#[derive(Data)]
struct Details {
    display_name: Option<String>,
    description: Option<String>,
    homepage: Option<String>,
    scm: Option<String>,
    licenses: Vec<String>,
    developers: Vec<String>,
}

/// Uploads the project's libraries, sources, POM and module metadata.
#[derive(Task)]
struct Publish {
    /// A repository to publish to in place of the configured one, without its credentials.
    #[option]
    url: Property<String>,
    /// The configured repository.
    #[internal]
    target: Property<Source>,
    /// `group:name:version`.
    coordinates: Property<String>,
    /// What the POM tells people.
    details: Property<Details>,
    /// The variants that must be among the offers.
    variants: Property<Vec<String>>,
    /// The variant that the POM describes.
    default_variant: Property<String>,
    /// What each variant offers.
    offers: Property<Vec<PathBuf>>,
    /// The download cache, and whether the network may be used.
    #[internal]
    access: Property<Access>,
}

pub fn configure(project: &Project, access: &Provider<Access>) -> Result<()> {
    let settings = project.extension::<Settings>("publish")?;
    for (plugin, library, extension) in [("java", JAR, "jar"), ("android.library", AAR, "aar")] {
        let (settings, access) = (settings.clone(), access.clone());
        project.with_plugin(plugin, move |project| {
            project.add_artifact(
                DESCRIPTION
                    .define("What the variant publishes.")
                    .allow_only([]),
            )?;
            register_publish(project, &settings, &access)?;
            let settings = settings.clone();
            project.on_variants(move |variant| offer(variant, library, extension, &settings))
        })?;
    }
    Ok(())
}

fn register_publish(
    project: &Project,
    settings: &Settings,
    access: &Provider<Access>,
) -> Result<()> {
    let (own, settings, access) = (project.clone(), settings.clone(), access.clone());
    let task = project.register_with("publish", move || {
        let target = settings.url.map({
            let settings = settings.clone();
            move |url| {
                let (password, token) = (
                    settings.password.get_optional()?,
                    settings.token.get_optional()?,
                );
                Ok(Source {
                    url,
                    username: settings.username.get_optional()?,
                    password,
                    token,
                    groups: Vec::new(),
                })
            }
        });
        let details = Details {
            display_name: settings.display_name.get_optional()?,
            description: own.description().map(str::to_owned),
            homepage: settings.homepage.get_optional()?,
            scm: settings.scm.get_optional()?,
            licenses: settings.licenses.get()?,
            developers: settings.developers.get()?,
        };
        Ok(Publish {
            target: target.into(),
            coordinates: coordinates(own.path(), own.group(), own.name(), own.version())?
                .to_string()
                .into(),
            details: details.into(),
            variants: (&settings.variants).into(),
            default_variant: (&settings.default_variant).into(),
            offers: own.artifact_of_each_variant(DESCRIPTION).into(),
            access: (&access).into(),
            ..Publish::default()
        })
    })?;
    task.group("publishing")?
        .description("Publishes the library to a Maven repository.")?;
    Ok(())
}

fn offer(
    variant: &Variant,
    library: Artifact<RegularFile>,
    extension: &'static str,
    settings: &Settings,
) -> Result<()> {
    let (subject, sources) = (variant.clone(), settings.sources.clone());
    let describe = variant.register_with("describe{Variant}Publication", move || {
        let mut files = subject.artifacts().get(library).to_list();
        if sources.get()? {
            files = files.plus(subject.artifacts().get(SOURCES_JAR).to_list());
        }
        let subject = subject.clone();
        let offer = files.map(move |files| {
            Ok(Offer {
                name: subject.name().to_owned(),
                build_type: subject.build_type().map(str::to_owned),
                flavors: subject.flavors().to_vec(),
                java_release: java_release(subject.project())?,
                extension: extension.to_owned(),
                api: subject.dependency_graph(Scope::direct(["api"])).get()?,
                runtime: subject.dependency_graph(Usage::Runtime.scope()).get()?,
                files,
            })
        });
        Ok(Describe {
            value: offer.untyped().into(),
            ..Describe::default()
        })
    })?;
    let path = variant
        .project()
        .build_dir()
        .join("publication")
        .join(format!("{}.json", variant.name()));
    describe.file.set(path)?;
    let name = variant.name().to_owned();
    let offered = settings.variants.flat_map(move |chosen| {
        let is_chosen = chosen.is_empty() || chosen.contains(&name);
        Ok(if is_chosen {
            describe.file.to_list()
        } else {
            Provider::of(Vec::<PathBuf>::new())
        })
    });
    variant.artifacts().provide(DESCRIPTION, offered)
}

fn coordinates(
    path: &str,
    group: Option<&str>,
    name: &str,
    version: Option<&str>,
) -> Result<Coordinates> {
    let unnamed = || {
        format!(
            "to be published or named in a POM, project {path} needs a `group` and a \
             `version` in [project]"
        )
    };
    let (group, version) = group.zip(version).with_context(unnamed)?;
    Coordinates::new(group, name, version)
        .with_context(|| format!("project {path} cannot be published"))
}

impl Action for Publish {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let target = match self.url.get_optional()? {
            Some(url) => Source::at(url),
            None => self.target.get_optional()?.context(UNSET)?,
        };
        let repository = target.open(task.project_dir())?;
        let offers = handover::load_each::<Offer>(&self.offers)?;
        let find = |name: &String| {
            let found = offers.iter().find(|offer| offer.name == *name);
            found.with_context(|| {
                format!("[publish] names `{name}`, which is not a variant to publish")
            })
        };
        self.variants
            .get()?
            .iter()
            .try_for_each(|name| find(name).map(drop))?;
        let release = offers
            .iter()
            .find(|offer| offer.build_type.as_deref() == Some("release"));
        let default = match self.default_variant.get_optional()? {
            Some(name) => find(&name)?,
            None => release
                .or(offers.first())
                .context("the project has no variant to publish")?,
        };

        let Details {
            display_name,
            description,
            homepage,
            scm,
            licenses,
            developers,
        } = self.details.get()?;
        let mut publication = Publication {
            id: self.coordinates.get()?.parse()?,
            about: About {
                name: display_name,
                description,
                url: homepage,
                licenses,
                developers,
                scm,
            },
            variants: Vec::new(),
            api: Vec::new(),
            runtime: Vec::new(),
        };
        let mut catalogs = Catalogs::default();
        for offer in &offers {
            let api = published_dependencies(task, &offer.api, &mut catalogs)?;
            let runtime = published_dependencies(task, &offer.runtime, &mut catalogs)?;
            if offer.name == default.name {
                (publication.api, publication.runtime) = (api.clone(), runtime.clone());
            }
            publication
                .variants
                .extend(offer.variants(default, api, runtime)?);
        }
        let address = self
            .access
            .get()?
            .connect(task, |client| Ok(publication.publish(client, &repository)?))?;
        task.println(format_args!("Published {} to {address}", publication.id));
        Ok(())
    }
}

/// What the first project declares, with projects under their coordinates, each module once.
fn published_dependencies(
    task: &TaskContext,
    projects: &[ProjectNode],
    catalogs: &mut Catalogs,
) -> Result<Vec<Dependency>> {
    let own = projects.first().context("the host named no project")?;
    let mut dependencies: Vec<Dependency> = Vec::new();
    for declared in declarations(own, &BTreeMap::new(), catalogs)? {
        match declared {
            Declared::Module(dependency) => dependencies.push(*dependency),
            Declared::File(path) => task.warn(format_args!(
                "{} is a local file, so consumers will not get it",
                path.display()
            )),
            Declared::Project { path, exclusions } => {
                let node = projects
                    .iter()
                    .find(|node| node.path == path)
                    .with_context(|| format!("the host did not describe {path}"))?;
                let is_named = |each: &Dependency| {
                    Some(each.module.group()) == node.group.as_deref()
                        && each.module.name() == node.name
                };
                // A stand-in follows the entry that it stands in for.
                if !dependencies.iter().any(is_named) {
                    let id = coordinates(
                        &path,
                        node.group.as_deref(),
                        &node.name,
                        node.version.as_deref(),
                    )?;
                    dependencies.push(Dependency {
                        exclusions,
                        ..Dependency::new(id.module, id.version.as_str().parse()?)
                    });
                }
            }
        }
    }
    Ok(dependencies)
}

impl Offer {
    fn variants(
        &self,
        default: &Self,
        api: Vec<Dependency>,
        runtime: Vec<Dependency>,
    ) -> Result<Vec<PublishedVariant>> {
        let (library, sources) = self
            .files
            .split_first()
            .with_context(|| format!("the variant {} builds no library", self.name))?;
        let classifier = Some(self.name.as_str()).filter(|name| *name != default.name);
        let mut common: BTreeMap<_, _> = self
            .flavors
            .iter()
            .map(|(dimension, flavor)| (attribute::flavor(dimension), flavor.clone()))
            .collect();
        let build_type = self
            .build_type
            .clone()
            .filter(|_| self.build_type != default.build_type);
        common.extend(build_type.map(|name| (attribute::BUILD_TYPE.to_owned(), name)));
        common.insert(attribute::BUNDLING.to_owned(), "external".to_owned());
        let variant = |kind: &str, own: &[(&str, &str)], dependencies, artifact, file: &PathBuf| {
            PublishedVariant {
                name: format!("{}{kind}Elements", self.name),
                attributes: own
                    .iter()
                    .map(|&(key, value)| (key.to_owned(), value.to_owned()))
                    .chain(common.clone())
                    .collect(),
                dependencies,
                artifact,
                file: file.clone(),
            }
        };

        let mut variants = Vec::new();
        let release = self.java_release.map(|release| release.to_string());
        for (kind, usage, dependencies) in [
            ("Api", "java-api", api),
            ("Runtime", "java-runtime", runtime),
        ] {
            let mut own = vec![
                (attribute::CATEGORY, "library"),
                (attribute::USAGE, usage),
                (attribute::ELEMENTS, &self.extension),
            ];
            own.extend(
                release
                    .as_deref()
                    .map(|release| (attribute::JVM_VERSION, release)),
            );
            variants.push(variant(
                kind,
                &own,
                dependencies,
                ArtifactSpec::new(classifier, Some(&self.extension))?,
                library,
            ));
        }
        if let Some(file) = sources.first() {
            let own = [
                (attribute::CATEGORY, "documentation"),
                (attribute::USAGE, "java-runtime"),
                (attribute::DOCS_TYPE, "sources"),
            ];
            let classifier =
                classifier.map_or("sources".to_owned(), |name| format!("{name}-sources"));
            variants.push(variant(
                "Sources",
                &own,
                Vec::new(),
                ArtifactSpec::new(Some(&classifier), None)?,
                file,
            ));
        }
        Ok(variants)
    }
}
