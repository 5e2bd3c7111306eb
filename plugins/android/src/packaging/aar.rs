//! The AAR format: unpacking the libraries that come as one, and the names of its parts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tenon_jvm::jar;
use tenon_plugin_api::prelude::*;

use crate::files;
use crate::platform::Platform;

pub const MANIFEST: &str = "AndroidManifest.xml";
pub const CLASSES: &str = "classes.jar";
pub const SYMBOLS: &str = "R.txt";
pub const PUBLIC: &str = "public.txt";
pub const RULES: &str = "proguard.txt";
pub const LINT_CHECKS: &str = "lint.jar";
pub const RES: &str = "res";
pub const ASSETS: &str = "assets";
pub const LIBS: &str = "libs";
pub const JNI: &str = "jni";
/// Not part of the format: the package and symbols, written beside an unpacked AAR's own files.
pub const TABLE: &str = "symbol-table.txt";
pub const METADATA: &str = "META-INF/com/android/build/gradle/aar-metadata.properties";

/// The content of [`METADATA`] for a library.
pub fn metadata(desugars_core_library: bool) -> String {
    let mut text = "aarFormatVersion=1.0\naarMetadataVersion=1.0\nminCompileSdk=1\n\
        minCompileSdkExtension=0\nminAndroidGradlePluginVersion=1.0.0\n"
        .to_owned();
    text.extend(desugars_core_library.then_some("coreLibraryDesugaringEnabled=true\n"));
    text
}

pub fn is_aar(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "aar")
}

pub fn is_jar(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "jar")
}

/// Pairs each library with a place of its own in the folder `parent`.
pub fn locate(libraries: &[PathBuf], parent: &Path) -> Vec<(PathBuf, PathBuf)> {
    let mut taken = BTreeSet::new();
    let mut place_for = |library: &Path| {
        // Different groups and folders may have files of one name.
        let mut name = files::name(library);
        while !taken.insert(name.to_lowercase()) {
            name.insert(0, '_');
        }
        parent.join(name)
    };
    libraries
        .iter()
        .map(|library| (library.clone(), place_for(library)))
        .collect()
}

/// The jars of an unpacked AAR.
pub fn jars(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut jars = files::list(&folder.join(LIBS))?;
    jars.insert(0, folder.join(CLASSES));
    jars.retain(|jar| jar.is_file() && is_jar(jar));
    Ok(jars)
}

/// What a project offers to the libraries that it uses.
#[derive(Clone, Copy)]
pub struct Offer {
    pub platform: Platform,
    pub desugars_core_library: bool,
}

/// Unpacks `aar` into `folder`, unless it needs more than the project offers. Returns a warning.
pub fn unpack(aar: &Path, folder: &Path, offer: Offer) -> Result<Option<String>> {
    let entries = jar::read(aar)?;
    if !entries.contains_key(MANIFEST) {
        bail!(
            "{} is not an Android library: it has no {MANIFEST}",
            aar.display()
        );
    }
    let metadata = files::decode(entries.get(METADATA).map_or(&[], Vec::as_slice));
    let metadata = tenon_text::properties(&metadata)
        .map_err(|_| anyhow!("{METADATA} in {} has a bad `\\u` escape", aar.display()))?;
    let stated = |key| Some(metadata.iter().rfind(|it| it.key == key)?.value.trim());
    let number = |key| {
        stated(key)
            .and_then(|it| it.parse::<u32>().ok())
            .unwrap_or(0)
    };
    let (name, platform) = (files::name(aar), offer.platform);
    let needed = Platform {
        level: number("minCompileSdk"),
        minor: number("minCompileMinorSdk"),
        extension: None,
    };
    ensure!(
        (needed.level, needed.minor) <= (platform.level, platform.minor),
        "{name} needs a compile-sdk of {needed} or more, and this project's is {}; \
         raise it, or use an older version of the library",
        Platform {
            extension: None,
            ..platform
        }
    );
    let (needed, offered) = (
        number("minCompileSdkExtension"),
        platform.extension.unwrap_or(0),
    );
    ensure!(
        needed <= offered,
        "{name} needs SDK extension {needed} or later, and this project's platform has {offered}; \
         set compile-sdk to \"{}\" or a later platform, or use an older version of the library",
        Platform {
            extension: Some(needed),
            ..platform
        }
    );
    jar::extract(folder, &entries)?;
    let lacks_desugaring =
        stated("coreLibraryDesugaringEnabled") == Some("true") && !offer.desugars_core_library;
    Ok(lacks_desugaring.then(|| format!(
        "{name} may call Java APIs that older devices do not have; add \
         `core-library-desugaring = [\"com.android.tools:desugar_jdk_libs:2.1.5\"]` to [dependencies]"
    )))
}
