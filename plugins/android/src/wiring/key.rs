//! Chooses the key that signs a variant: its own, the debug key, or none.

use std::path::PathBuf;

use tenon_jvm::jdk::Jdk;
use tenon_plugin_api::prelude::*;

use super::target::Target;
use crate::debug_key;
use crate::tasks::signing::{Passwords, Signer};

/// The file in which Android's guide has projects keep their key's values.
const USUAL_FILE: &str = "keystore.properties";

const STORE_PASSWORD: Names = ("store-password", "storePassword");
const KEY_ALIAS: Names = ("key-alias", "keyAlias");
const KEY_PASSWORD: Names = ("key-password", "keyPassword");

/// A key of `signing`, and its name in that file.
type Names = (&'static str, &'static str);

/// A CI service gives an empty value for a secret that it withholds.
fn unless_empty(source: &Provider<String>) -> Provider<String> {
    source.filter_map(|text| Ok(Some(text).filter(|it| !it.is_empty())))
}

fn property(project: &Project, name: &str) -> Provider<String> {
    unless_empty(&project.property(format!("signing.{name}")))
}

fn variable(key: &str) -> Provider<String> {
    let name = key.replace('-', "_").to_uppercase();
    unless_empty(&Provider::env(format!("ANDROID_SIGNING_{name}")))
}

/// A value from outside the project file.
fn outside(project: &Project, (key, usual): Names) -> Provider<String> {
    property(project, key)
        .or_else(variable(key))
        .or_else(property(project, usual))
}

fn store_from_outside(project: &Project) -> Result<Option<PathBuf>> {
    let named = property(project, "store-file").or_else(variable("store-file"));
    if let Some(path) = named.get_optional()? {
        return Ok(Some(path.into()));
    }
    let Some(path) = property(project, "storeFile").get_optional()? else {
        return Ok(None);
    };
    // Gradle's scripts start this path at either folder.
    let (own, shared) = (project.dir().join(&path), project.root_dir().join(&path));
    Ok(Some(
        match !project.is_file(&own)? && project.is_file(&shared)? {
            true => shared,
            false => own,
        },
    ))
}

/// How a variant is signed.
pub struct Choice {
    pub has_key: bool,
    /// The fields of a task that signs.
    pub fields: Signer,
}

pub fn signer(target: &Target) -> Result<Choice> {
    let (signing, project) = (&target.settings.signing, target.variant.project());
    let (wants_debug_key, stated_store) =
        (signing.debug_key.get_optional()?, signing.stated_store()?);
    if wants_debug_key.unwrap_or(target.debuggable && stated_store.is_none()) {
        return Ok(Choice {
            has_key: true,
            fields: debug(target),
        });
    }
    let password = |stated: &Property<Secret>, names| {
        let stated = stated.filter_map(|it| Ok((!it.expose().is_empty()).then_some(it)));
        stated
            .or_else(outside(project, names).map(|text| Ok(Secret::new(text))))
            .to_list()
    };
    let passwords = password(&signing.store_password, STORE_PASSWORD)
        .and(&password(&signing.key_password, KEY_PASSWORD));
    let alias = unless_empty(&signing.key_alias).or_else(outside(project, KEY_ALIAS));
    let Some(store) = stated_store.or(store_from_outside(project)?) else {
        let project = project.clone();
        let slip = passwords.zip(&alias.to_list(), move |(store, key), alias| {
            slip(&project, store.len() + key.len() + alias.len() > 0)
        });
        let fields = Signer {
            slip: unless_empty(&slip).into(),
            jvm: target.jvm(),
            ..Signer::default()
        };
        return Ok(Choice {
            has_key: false,
            fields,
        });
    };
    let shown = store.display().to_string();
    let passwords = passwords.map(move |(mut store, mut key)| {
        ensure!(
            !store.is_empty(),
            "the key store {shown} has no password; set the property `signing.store-password` \
             or the environment variable ANDROID_SIGNING_STORE_PASSWORD"
        );
        Ok(Passwords {
            store: store.pop(),
            key: key.pop(),
        })
    });
    let fields = Signer {
        key_store: store.into(),
        key_alias: alias.into(),
        passwords: passwords.into(),
        apksigner: (&target.sdk.apksigner).into(),
        jvm: target.jvm(),
        ..Signer::default()
    };
    Ok(Choice {
        has_key: true,
        fields,
    })
}

/// What suggests that a variant without a key store was meant to have one. It is empty if nothing does.
fn slip(project: &Project, has_other_values: bool) -> Result<String> {
    let has_usual_file =
        project.is_file(USUAL_FILE)? || project.is_file(project.root_dir().join(USUAL_FILE))?;
    Ok(if has_other_values {
        "it has a key's alias or password, but no `signing.store-file`".into()
    } else if has_usual_file || project.property("storeFile").get_optional()?.is_some() {
        format!(
            "the property `signing.storeFile` is not set; add \
             `{{ path = \"{USUAL_FILE}\", prefix = \"signing.\", secret = true }}` to `property-files`"
        )
    } else {
        String::new()
    })
}

fn debug(target: &Target) -> Signer {
    let (folder, jdk) = (target.user_folder.clone(), target.module.jvm.jdk.clone());
    let project = target.variant.project().clone();
    // A task cannot make it: the host deletes a task's outputs, and projects share this file.
    let store = Provider::from_fn(move || {
        let folder_in = |variable| Provider::env(variable).map(|it| Ok(PathBuf::from(it)));
        let android_home =
            folder_in("ANDROID_USER_HOME").or_else(folder_in("HOME").join(".android"));
        let keytool = || Ok(Jdk::of_release_file(&jdk.get()?)?.program("keytool"));
        // Android Studio's key wins, so that its builds and Tenon's can replace each other.
        match android_home.join(debug_key::FILE_NAME).get_optional()? {
            Some(store) if project.is_file(&store)? => Ok(store),
            _ => debug_key::find_or_create(&folder, keytool),
        }
    });
    Signer {
        key_store: store.into(),
        key_alias: debug_key::ALIAS.into(),
        passwords: Passwords::default().into(),
        apksigner: (&target.sdk.apksigner).into(),
        jvm: target.jvm(),
        ..Signer::default()
    }
}
