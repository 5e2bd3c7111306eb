//! The `sbom` plugin. Its files hold no time, so the same dependencies give the same bytes.

#![forbid(unsafe_code)]

mod cyclonedx;
mod licenses;

use std::fs;
use std::path::Path;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{Compilation, ResolvedGraph, Usage};

const VERSIONS: [&str; 3] = ["1.4", "1.5", "1.6"];

/// The bill of materials: all that a variant needs to run.
#[derive(Extension)]
struct Sbom {
    /// The version of CycloneDX: 1.4, 1.5 or 1.6.
    #[default("1.6")]
    version: Property<String>,
    /// Whether the project is an application. By default it is if it has a main class or makes an APK.
    application: Property<bool>,
    /// A path among the resources for a copy, such as `META-INF/sbom/bom.json`. Empty means no copy.
    embed: Property<String>,
}

/// Writes a CycloneDX bill of materials and a licence report.
#[derive(Task)]
#[task(cacheable)]
struct WriteSbom {
    /// The resolved runtime class path.
    graph: InputFile,
    /// Its libraries, of which the bill has the hashes.
    libraries: InputFiles,
    /// The version of CycloneDX.
    version: Property<String>,
    /// Whether the project is an application.
    application: Property<bool>,
    /// The project's own licences, each as `Name` or `Name <URL>`.
    licenses: Property<Vec<String>>,
    /// The bill to write.
    bom: OutputFile,
    /// The licence report to write.
    report: OutputFile,
}

impl Action for WriteSbom {
    fn run(&self, _: &TaskContext) -> Result<()> {
        let graph = ResolvedGraph::read(&self.graph.get()?)?;
        let (version, own) = (self.version.get()?, self.licenses.get()?);
        let bom = cyclonedx::document(&graph, &version, self.application.get()?, &own)?;
        write(&self.bom.get()?, format!("{bom:#}\n").as_bytes())?;
        write(&self.report.get()?, licenses::report(&graph).as_bytes())
    }
}

fn write(file: &Path, content: &[u8]) -> Result<()> {
    fs::write(file, content).with_context(|| format!("cannot write {}", file.display()))
}

/// Lists all that each variant needs to run, in CycloneDX and as a licence report.
#[plugin(id = "sbom", pure)]
pub fn apply(project: &Project) -> Result<()> {
    project.apply_plugin("maven")?;
    let settings = project.extension::<Sbom>("sbom")?;
    project.on_variants(move |variant| {
        let project = variant.project();
        if !VERSIONS.contains(&settings.version.get()?.as_str()) {
            return Err(settings
                .version
                .error(format!("choose from {}", VERSIONS.join(", "))));
        }
        let mut is_application = Provider::of(project.has_plugin("android.application")?);
        if project.has_plugin("java")? {
            let main_class = (variant.setting::<String>("java.main-class"))
                .or_else(project.setting::<String>("java.main-class"));
            is_application = main_class.map(|_| Ok(true)).or_else(false);
        }
        let folder = project
            .build_dir()
            .join("reports/sbom")
            .join(variant.name());
        let task = WriteSbom {
            graph: Usage::Runtime.class_path().graph(variant).into(),
            libraries: variant
                .artifacts()
                .get_all(Usage::Runtime.libraries())
                .into(),
            version: (&settings.version).into(),
            application: settings.application.or_else(is_application).into(),
            licenses: project.setting::<Vec<String>>("publish.licenses"),
            bom: folder.join("bom.json").into(),
            report: folder.join("licenses.txt").into(),
        };
        let task = variant.register("sbom{Variant}", task)?;
        task.group("reporting")?
            .description("Writes the bill of materials and the licence report.")?;
        if variant.build_type().is_some() {
            project.group_task("sbom")?.depends_on(&task)?;
        }

        if settings
            .embed
            .get_optional()?
            .is_none_or(|it| it.is_empty())
        {
            return Ok(());
        }
        let bom = task.bom.map(|file| Ok(fs::read_to_string(file)?));
        Compilation::main(variant).add_resource_text("embed{Variant}Sbom", &settings.embed, bom)
    })
}
