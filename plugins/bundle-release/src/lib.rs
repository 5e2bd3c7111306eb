//! The `bundle-release` plugin. It learns what a variant ships, and its version, from the metadata
//! of the `outputs` artifact alone.

#![forbid(unsafe_code)]

use std::fs;
use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{BuiltArtifacts, Scope};
use tenon_plugin_jvm::android::{BUNDLE, MAPPING};
use tenon_plugin_jvm::{OUTPUTS, RELEASE_NOTES};

/// How releases are named.
#[derive(Extension)]
struct BundleRelease {
    /// What precedes the version in the folder's name. The default is the project's name.
    name: Property<String>,
    /// Whether an Android application's app bundle is built and copied too. The default is to do so
    /// if bundletool is installed.
    app_bundle: Property<bool>,
}

/// Copies a variant's outputs into a folder named after their version.
#[derive(Task)]
struct CopyOutputs {
    name: Property<String>,
    outputs: InputDir,
    /// Release notes, an app bundle and R8's mapping.
    companions: InputFiles,
    into: OutputDir,
}

impl Action for CopyOutputs {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let outputs = self.outputs.get()?;
        let built = BuiltArtifacts::load(&outputs)?;
        let variant = &built.variant_name;
        ensure!(
            !built.elements.is_empty(),
            "the variant `{variant}` has no outputs to release"
        );
        let version = built
            .elements
            .iter()
            .find_map(|element| element.version_name.as_deref());
        let version = version.with_context(|| {
            format!("the variant `{variant}` has no version; set its `version-name`")
        })?;
        ensure!(
            fits_in_a_name(version),
            "the version {version:?} cannot be part of a folder's name; change `version-name`"
        );

        let folder = self
            .into
            .get()?
            .join(format!("{}-{version}", self.name.get()?));
        let shipped = built.elements.iter().map(|element| &element.output_file);
        let companions = task.files(&self.companions)?.into_iter();
        for (source, target) in (shipped.map(|file| (outputs.join(file), folder.join(file))))
            .chain(companions.map(|file| (file.path, folder.join(file.relative))))
        {
            fs::create_dir_all(target.parent().unwrap_or(&folder))
                .and_then(|()| fs::copy(&source, &target))
                .with_context(|| {
                    format!("cannot copy {} to {}", source.display(), target.display())
                })?;
        }
        built.save(&folder)?;
        let shown = folder.strip_prefix(task.project_dir()).unwrap_or(&folder);
        task.println(format_args!("The release is in {}", shown.display()));
        Ok(())
    }
}

/// What belongs to a release besides its outputs.
fn companions(variant: &Variant, settings: &BundleRelease) -> Result<Provider<Vec<PathBuf>>> {
    let artifacts = variant.artifacts();
    let own = |artifact| artifacts.collect(artifact, Scope::project()).allow_absent();
    let all = own(RELEASE_NOTES);
    if !variant.project().has_plugin("android.application")? {
        return Ok(all);
    }
    // Without bundletool, a release that has always been an APK must not start to fail.
    let bundletool = variant
        .task("package{Variant}Bundle")
        .property::<PathBuf>("bundletool");
    let (wanted, project, bundle) = (
        settings.app_bundle.to_list(),
        variant.project().clone(),
        own(BUNDLE),
    );
    let bundle = wanted.flat_map(move |mut wanted| {
        if wanted.is_empty() && let Err(missing) = bundletool.get() {
            project.warn(format!(
                "the release has no app bundle: {missing}. `app-bundle = false` under [bundle-release] says that it needs none"
            ))?;
            wanted.push(false);
        }
        Ok(match wanted.pop() {
            Some(false) => Provider::of(Vec::<PathBuf>::new()),
            _ => bundle.clone(),
        })
    });
    Ok(all.plus(own(MAPPING)).plus(bundle))
}

fn fits_in_a_name(text: &str) -> bool {
    !text.is_empty() && !text.contains(|c: char| c == '/' || c == '\\' || c.is_control())
}

/// Copies each release variant's outputs into a folder named after the version.
#[plugin(id = "bundle-release", pure)]
fn apply(project: &Project) -> Result<()> {
    let settings = project.extension::<BundleRelease>("bundle-release")?;
    settings.name.convention(project.name())?;
    let all = project.group_task("releaseBundle")?;
    all.group("publishing")?
        .description("Copies the outputs of all release variants into build/releases.")?;

    project.on_variants(move |variant| {
        if variant.is_debuggable() && variant.build_type().is_some() {
            return Ok(());
        }
        let name = settings.name.get()?;
        if !fits_in_a_name(&name) {
            return Err(settings
                .name
                .error(format!("{name:?} cannot be part of a folder's name")));
        }
        let copy = CopyOutputs {
            name: name.into(),
            outputs: variant.artifacts().get(OUTPUTS).into(),
            companions: companions(variant, &settings)?.into(),
            into: variant
                .project()
                .build_dir()
                .join("releases")
                .join(variant.name())
                .into(),
        };
        let copy = variant.register("copy{Variant}Outputs", copy)?;
        copy.group("publishing")?
            .description("Copies the variant's outputs into a folder named after the version.")?;
        // Whatever else belongs to a release build, such as raising a counter, hangs on this task.
        copy.depends_on(&variant.group_task("assemble{Variant}")?)?;
        all.depends_on(&copy).map(drop)
    })
}
