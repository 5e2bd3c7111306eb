//! Signs an archive with apksigner. Passwords reach it only as environment variables.

use std::path::{Path, PathBuf};

use tenon_jvm::tool::ToolCall;
use tenon_jvm::toolchain::Tools;
use tenon_plugin_api::prelude::*;

use super::report;
use crate::{debug_key, files};

/// The passwords of a key. Without any, they are the debug key's.
#[derive(Clone, Default, Data)]
pub struct Passwords {
    pub store: Option<Secret>,
    /// The store's, unless it is given.
    pub key: Option<Secret>,
}

/// A key, and the tool that signs with it.
pub struct Signer<'a> {
    pub task: &'a TaskContext,
    pub tools: Tools<'a>,
    pub apksigner: PathBuf,
    pub store: PathBuf,
    /// Needed only if the store has several keys.
    pub alias: Option<String>,
    pub passwords: Passwords,
}

impl Signer<'_> {
    /// Signs with every scheme that the APK's minimum API level calls for.
    pub fn sign_apk(&self, unsigned: &Path, signed: &Path) -> Result<()> {
        self.sign(unsigned, signed, &[])
    }

    /// A bundle is signed as a jar. The API level only chooses SHA-256.
    pub fn sign_bundle(&self, unsigned: &Path, signed: &Path) -> Result<()> {
        let as_jar = [
            "--min-sdk-version=21",
            "--v1-signing-enabled=true",
            "--v2-signing-enabled=false",
            "--v3-signing-enabled=false",
        ];
        self.sign(unsigned, signed, &as_jar)
    }

    fn sign(&self, unsigned: &Path, signed: &Path, options: &[&str]) -> Result<()> {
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
            self.alias
                .iter()
                .map(|alias| format!("--ks-key-alias={alias}")),
        );
        for (option, path) in [
            ("--ks", self.store.as_path()),
            ("--in", unsigned),
            ("--out", signed),
        ] {
            args.extend([option.into(), files::text(path)?]);
        }
        let store_password = self
            .passwords
            .store
            .as_ref()
            .map_or(debug_key::PASSWORD, Secret::expose);
        let key_password = self
            .passwords
            .key
            .as_ref()
            .map_or(store_password, Secret::expose);
        let mut call = ToolCall::main(
            vec![self.apksigner.clone()],
            "com.android.apksigner.ApkSignerTool",
            args,
        );
        call.env = vec![
            ("STORE_PASSWORD".into(), store_password.into()),
            ("KEY_PASSWORD".into(), key_password.into()),
        ];
        report(self.task, "apksigner", self.tools.output(&call)?).with_context(|| {
            format!(
                "cannot sign with {}; check the key's alias and passwords",
                self.store.display()
            )
        })
    }
}
