//! Signs an archive with apksigner. Passwords reach it only as environment variables.

use std::path::Path;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{JavaCall, Jvm};

use super::jvm::report;
use crate::{debug_key, files};

/// The passwords of a key. Without any, they are the debug key's.
#[derive(Clone, Default, Data)]
pub struct Passwords {
    pub store: Option<Secret>,
    /// The store's, unless it is given.
    pub key: Option<Secret>,
}

/// A key, and the tool that signs with it.
#[derive(FieldGroup)]
pub struct Signer {
    /// Unset for an archive that stays unsigned.
    pub key_store: InputFile,
    /// Needed only if the store has several keys.
    pub key_alias: Property<String>,
    #[internal]
    pub passwords: Property<Passwords>,
    /// For an archive that stays unsigned: what suggests that this is a mistake.
    pub slip: Property<String>,
    pub apksigner: InputFile,
    #[flatten]
    pub jvm: Jvm,
}

impl Signer {
    pub fn has_key(&self) -> Result<bool> {
        Ok(self.key_store.get_optional()?.is_some())
    }

    /// Tells the user that `archive` has no signature.
    pub fn mention_unsigned(&self, task: &TaskContext, archive: &Path) -> Result<()> {
        let name = files::name(archive);
        match self.slip.get_optional()? {
            Some(slip) => task.warn(format!("{name} is not signed: {slip}")),
            None => task.println(format!(
                "{name} is not signed, because the variant has no `signing.store-file`"
            )),
        }
        Ok(())
    }

    /// Signs with every scheme that the APK's minimum API level calls for.
    pub fn sign_apk(&self, task: &TaskContext, unsigned: &Path, signed: &Path) -> Result<()> {
        self.sign(task, unsigned, signed, &[])
    }

    /// A bundle is signed as a jar. The API level only chooses SHA-256.
    pub fn sign_bundle(&self, task: &TaskContext, unsigned: &Path, signed: &Path) -> Result<()> {
        let as_jar = [
            "--min-sdk-version=21",
            "--v1-signing-enabled=true",
            "--v2-signing-enabled=false",
            "--v3-signing-enabled=false",
        ];
        self.sign(task, unsigned, signed, &as_jar)
    }

    fn sign(
        &self,
        task: &TaskContext,
        unsigned: &Path,
        signed: &Path,
        options: &[&str],
    ) -> Result<()> {
        let (store, passwords) = (self.key_store.get()?, self.passwords.get()?);
        let always = [
            "sign",
            "--ks-pass=env:STORE_PASSWORD",
            "--key-pass=env:KEY_PASSWORD",
            "--v4-signing-enabled=false",
        ];
        let mut args: Vec<_> = always
            .iter()
            .chain(options)
            .map(|it| (*it).to_owned())
            .collect();
        args.extend(
            self.key_alias
                .get_optional()?
                .map(|alias| format!("--ks-key-alias={alias}")),
        );
        for (option, path) in [
            ("--ks", store.as_path()),
            ("--in", unsigned),
            ("--out", signed),
        ] {
            args.extend([option.into(), files::text(path)?]);
        }
        let store_password = passwords
            .store
            .as_ref()
            .map_or(debug_key::PASSWORD, Secret::expose);
        let key_password = passwords
            .key
            .as_ref()
            .map_or(store_password, Secret::expose);
        let main = "com.android.apksigner.ApkSignerTool";
        let call = JavaCall::main(vec![self.apksigner.get()?], main)
            .named("apksigner")
            .args(args)
            .env("STORE_PASSWORD", store_password)
            .env("KEY_PASSWORD", key_password);
        report(task, "apksigner", self.jvm.output(task, &call)?).with_context(|| {
            format!(
                "cannot sign with {}; check the key's alias and passwords",
                store.display()
            )
        })
    }
}
