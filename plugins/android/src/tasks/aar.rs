//! Unpacks the AARs that a variant depends on, and packs a library's own.

use std::path::{Path, PathBuf};

use tenon_jvm::jar;
use tenon_plugin_api::BuiltArtifacts;
use tenon_plugin_api::prelude::*;

use crate::files::{self, existing};
use crate::manifest::Facts;
use crate::packaging::aar;
use crate::packaging::content::{self, below};
use crate::platform::Platform;
use crate::resources::folder::ResourceFolder;
use crate::resources::overlay;
use crate::resources::symbols::{Symbols, Table};

/// Unpacks AARs, each into a folder of its own.
#[derive(Task)]
pub struct UnpackAars {
    #[sources]
    #[relocatable]
    pub aars: InputFiles,
    pub compile_sdk: Property<Platform>,
    pub desugars_core_library: Property<bool>,
    pub output: OutputDir,
}

impl Action for UnpackAars {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let located = aar::locate(&self.aars.get()?.roots(), &self.output.get()?);
        let offer = aar::Offer {
            platform: self.compile_sdk.get()?,
            desugars_core_library: self.desugars_core_library.get()?,
        };
        task.parallel(&located, |(file, folder)| {
            if let Some(warning) = aar::unpack(file, folder, offer)? {
                task.warn(warning);
            }
            write_table(folder).with_context(|| format!("cannot use {}", file.display()))
        })?;
        Ok(())
    }
}

fn write_table(folder: &Path) -> Result<()> {
    let listed = folder.join(aar::SYMBOLS);
    let symbols = match listed.is_file() {
        true => Symbols::parse(&files::read_text(&listed)?).context(aar::SYMBOLS)?,
        false => ResourceFolder::read(&folder.join(aar::RES), folder)?.symbols,
    };
    Table {
        package: Facts::read(&folder.join(aar::MANIFEST))?.package,
        symbols,
    }
    .write(&folder.join(aar::TABLE))
}

/// Writes a library's AAR.
#[derive(Task)]
#[task(cacheable)]
pub struct PackageAar {
    pub manifest: InputFile,
    pub jar: InputFile,
    /// The files that the library names as its dependencies.
    pub local_libraries: InputFiles,
    /// The `res` folders, from the highest priority to the lowest.
    pub res: InputFiles,
    pub table: InputFile,
    pub assets: InputFiles,
    /// A zip of the native libraries below `lib/`.
    pub native: InputFile,
    pub consumer_rules: InputFiles,
    /// At most one jar.
    pub lint_checks: InputFiles,
    pub desugars_core_library: Property<bool>,
    /// Messages name files relative to this folder.
    #[internal]
    pub root: Property<PathBuf>,
    pub aar: OutputFile,
}

impl Action for PackageAar {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let root = self.root.get()?;
        let folders = existing(&self.res)?
            .iter()
            .map(|res| ResourceFolder::read(res, &root))
            .collect::<Result<Vec<_>>>()?;
        let mut entries = below(aar::RES, overlay::flatten(&folders)?);
        entries.extend(below(
            aar::ASSETS,
            content::assets(self.assets.get()?.roots().iter().rev())?,
        ));
        let native = jar::read(&self.native.get()?)?.into_iter();
        entries.extend(native.map(|(name, library)| (name.replacen("lib", aar::JNI, 1), library)));

        for (library, place) in
            aar::locate(&self.local_libraries.get()?.roots(), aar::LIBS.as_ref())
        {
            if aar::is_jar(&library) {
                entries.insert(files::text(&place)?, files::read(&library)?);
            } else {
                task.warn(format_args!(
                    "{} is left out, because an AAR can hold only jars; publish it to a repository and depend on it there",
                    files::relative(&library, &root).display()
                ));
            }
        }

        for checks in self.lint_checks.get()?.roots() {
            entries.insert(aar::LINT_CHECKS.into(), files::read(&checks)?);
        }

        let public: String = folders
            .iter()
            .flat_map(|it| &it.public)
            .flat_map(|line| [line, "\n"])
            .collect();
        let optional = [(aar::PUBLIC, public), (aar::RULES, self.joined_rules()?)];
        entries.extend(
            optional
                .into_iter()
                .filter(|(_, text)| !text.is_empty())
                .map(|(name, text)| (name.into(), text.into())),
        );
        entries.extend([
            (aar::MANIFEST.into(), files::read(&self.manifest.get()?)?),
            (aar::CLASSES.into(), files::read(&self.jar.get()?)?),
            (
                aar::SYMBOLS.into(),
                Table::read(&self.table.get()?)?.symbols.render().into(),
            ),
            (
                aar::METADATA.into(),
                aar::metadata(self.desugars_core_library.get()?).into(),
            ),
        ]);
        Ok(jar::write(&self.aar.get()?, &entries)?)
    }
}

impl PackageAar {
    fn joined_rules(&self) -> Result<String> {
        let read = |file: &PathBuf| files::read_text(file).context("check `consumer-rule-files`");
        Ok(self
            .consumer_rules
            .get()?
            .roots()
            .iter()
            .map(read)
            .collect::<Result<Vec<_>>>()?
            .join("\n"))
    }
}

/// Puts a copy of an AAR beside a metadata file, for the plugins that take any project's outputs.
#[derive(Task)]
pub struct DescribeAar {
    pub aar: InputFile,
    pub namespace: Property<String>,
    pub variant: Property<String>,
    pub version_name: Property<String>,
    pub version_code: Property<i64>,
    pub output: OutputDir,
}

impl Action for DescribeAar {
    fn run(&self, _: &TaskContext) -> Result<()> {
        let (aar, output) = (self.aar.get()?, self.output.get()?);
        files::write(&output.join(files::name(&aar)), files::read(&aar)?)?;
        BuiltArtifacts::new(self.namespace.get()?, self.variant.get()?)
            .with(
                files::name(&aar),
                self.version_name.get_optional()?,
                self.version_code.get_optional()?,
            )
            .save(&output)
    }
}
