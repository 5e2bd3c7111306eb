//! The libraries from repositories, with each AAR among them standing for its unpacked parts.

use std::path::{Path, PathBuf};

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{CompilationName, Purpose, Usage};

use super::sdk_tools::SdkTools;
use super::tools;
use crate::packaging::aar;
use crate::tasks::aar::UnpackAars;

pub type Paths = Provider<Vec<PathBuf>>;

/// The libraries of one compilation, and the task that unpacks their AARs.
pub struct Aars {
    variant: Variant,
    /// Every AAR once, and the folder that they are unpacked in.
    unpacked: Provider<(Vec<PathBuf>, PathBuf)>,
}

impl Aars {
    /// Registers the task `template`, which unpacks into `folder`.
    pub fn new(
        variant: &Variant,
        template: &str,
        compilation: &CompilationName,
        sdk: &SdkTools,
        folder: PathBuf,
    ) -> Result<Self> {
        let [first, second] = [Purpose::Runtime, Purpose::Compile].map(|purpose| {
            (variant.artifacts()).get_all(compilation.class_path(purpose).libraries_artifact())
        });
        let aars = first.plus(second).map(|libraries| {
            let mut aars = Vec::new();
            for library in libraries {
                if aar::is_aar(&library) && !aars.contains(&library) {
                    aars.push(library);
                }
            }
            Ok(aars)
        });
        let task = UnpackAars {
            aars: (&aars).into(),
            compile_sdk: (&sdk.version).into(),
            desugars_core_library: tools::desugars_core_library(variant).into(),
            output: folder.into(),
        };
        let unpacked = aars.and(&variant.register(template, task)?.output);
        Ok(Self {
            variant: variant.clone(),
            unpacked,
        })
    }

    /// One of the compilation's class paths, with the jars of each AAR in its place.
    pub fn jars(&self, class_path: &Paths) -> Paths {
        self.expand(class_path, |library, folder| {
            folder.map_or_else(|| Ok(vec![library.to_owned()]), aar::jars)
        })
    }

    /// The file or folder `name` of each AAR that has one.
    pub fn parts(&self, usage: Usage, name: &'static str) -> Paths {
        let libraries = self.variant.artifacts().get_all(usage.libraries());
        self.expand(&libraries, move |_, folder| {
            Ok(folder
                .map(|it| it.join(name))
                .filter(|it| it.exists())
                .into_iter()
                .collect())
        })
    }

    fn expand(
        &self,
        libraries: &Paths,
        paths: impl Fn(&Path, Option<&Path>) -> Result<Vec<PathBuf>> + Send + Sync + 'static,
    ) -> Paths {
        libraries.zip(&self.unpacked, move |libraries, (aars, parent)| {
            let folders = aar::locate(&aars, &parent);
            let mut all = Vec::new();
            for library in &libraries {
                let folder = folders
                    .iter()
                    .find(|(aar, _)| aar == library)
                    .map(|(_, folder)| folder.as_path());
                all.extend(paths(library, folder)?);
            }
            Ok(all)
        })
    }
}
