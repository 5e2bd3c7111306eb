//! Chooses the key that signs a variant: its own, the debug key, or none.

use std::path::PathBuf;

use tenon_jvm::jdk::Jdk;
use tenon_plugin_api::prelude::*;

use super::shared::Target;
use crate::debug_key;
use crate::tasks::signing::Passwords;

/// The fields of a task that signs. All are missing for a variant without a key.
pub struct Key {
    pub store: Provider<PathBuf>,
    pub alias: Provider<String>,
    pub passwords: Provider<Passwords>,
    pub is_present: bool,
}

impl Key {
    pub fn of(target: &Target) -> Result<Self> {
        let (signing, project) = (&target.settings.signing, target.variant.project());
        let outside = |key: &str| {
            let variable = Provider::env(format!(
                "ANDROID_SIGNING_{}",
                key.replace('-', "_").to_uppercase()
            ));
            // A CI service gives an empty value for a secret that it withholds.
            let stated = |source: Provider<String>| {
                source.filter_map(|text| Ok(Some(text).filter(|it| !it.is_empty())))
            };
            stated(project.property(format!("signing.{key}"))).or_else(stated(variable))
        };
        let secret = |key| outside(key).map(|text| Ok(Secret::new(text)));

        let wants_debug_key = signing.debug_key.get_optional()?;
        let stated_store = signing.store_file.get_optional()?;
        if wants_debug_key.unwrap_or(target.debuggable && stated_store.is_none()) {
            return Self::debug(target);
        }
        let Some(store) = stated_store.or(outside("store-file").get_optional()?.map(PathBuf::from))
        else {
            let (store, alias, passwords) = (
                Provider::missing(),
                Provider::missing(),
                Provider::missing(),
            );
            return Ok(Self {
                store,
                alias,
                passwords,
                is_present: false,
            });
        };
        let store_password = signing
            .store_password
            .or_else(secret("store-password"))
            .to_list();
        let key_password = signing
            .key_password
            .or_else(secret("key-password"))
            .to_list();
        let shown = store.display().to_string();
        let passwords = store_password.zip(&key_password, move |mut store, mut key| {
            ensure!(
                !store.is_empty(),
                "the key store {shown} has no password; set the property `signing.store-password` or the \
                 environment variable ANDROID_SIGNING_STORE_PASSWORD"
            );
            Ok(Passwords { store: store.pop(), key: key.pop() })
        });
        let alias = signing.key_alias.or_else(outside("key-alias"));
        Ok(Self {
            store: Provider::of(store),
            alias,
            passwords,
            is_present: true,
        })
    }

    fn debug(target: &Target) -> Result<Self> {
        let (folder, jdk) = (
            target.user_folder.clone(),
            target.module.toolchain.jdk.clone(),
        );
        // A task cannot make it: the host deletes a task's outputs, and projects share this file.
        let store = Provider::from_fn(move || {
            let folder_in = |variable| Provider::env(variable).map(|it| Ok(PathBuf::from(it)));
            let android_home =
                folder_in("ANDROID_USER_HOME").or_else(folder_in("HOME").join(".android"));
            let keytool = || Ok(Jdk::at(&jdk.get()?.with_file_name(""))?.program("keytool"));
            debug_key::find_or_create(android_home.get_optional()?.as_deref(), &folder, keytool)
        });
        let (alias, passwords) = (
            Provider::of(debug_key::ALIAS),
            Provider::of(Passwords::default()),
        );
        Ok(Self {
            store,
            alias,
            passwords,
            is_present: true,
        })
    }
}
