//! The AAR format: unpacking the libraries that come as one, and the names of its parts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tenon_jvm::jar;
use tenon_plugin_api::prelude::*;

use crate::files;

pub const MANIFEST: &str = "AndroidManifest.xml";
pub const CLASSES: &str = "classes.jar";
pub const SYMBOLS: &str = "R.txt";
pub const PUBLIC: &str = "public.txt";
pub const RULES: &str = "proguard.txt";
pub const RES: &str = "res";
pub const ASSETS: &str = "assets";
pub const LIBS: &str = "libs";
pub const JNI: &str = "jni";
/// Not part of the format: the package and symbols, written beside an unpacked AAR's own files.
pub const TABLE: &str = "symbol-table.txt";
pub const METADATA: &str = "META-INF/com/android/build/gradle/aar-metadata.properties";

/// The content of [`METADATA`] for a library that asks nothing special of its users' builds.
pub const PLAIN_METADATA: &str = "aarFormatVersion=1.0\naarMetadataVersion=1.0\nminCompileSdk=1\n\
    minCompileSdkExtension=0\nminAndroidGradlePluginVersion=1.0.0\n";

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

/// Unpacks `aar` into `folder`, unless it cannot be used with this `compile_sdk`. Returns a warning.
pub fn unpack(aar: &Path, folder: &Path, compile_sdk: u32) -> Result<Option<String>> {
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
    let needed = stated("minCompileSdk").and_then(|it| it.parse::<u32>().ok());
    if let Some(needed) = needed.filter(|&it| it > compile_sdk) {
        bail!(
            "{} needs a compile-sdk of {needed} or more, and this project's is {compile_sdk}; \
             raise it, or use an older version of the library",
            files::name(aar)
        );
    }
    jar::extract(folder, &entries)?;
    let desugared = stated("coreLibraryDesugaringEnabled") == Some("true");
    Ok(desugared.then(|| format!(
        "{} asks for core library desugaring, which Tenon lacks; it may call Java APIs that older devices do not have",
        files::name(aar)
    )))
}
