//! Finds or builds the `tenon` binary and plugin libraries.
//!
//! Cargo merges the features of the packages that one command selects, and recompiles whatever a
//! different selection changes. So the kit selects what the surrounding `cargo test` is likely to
//! have compiled: the whole workspace at once under `--workspace`, else only the package asked for,
//! together with the host. Each build runs once per process, whether it succeeds or fails.

use std::collections::BTreeMap;
use std::env::{self, consts::DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{LazyLock, Mutex, PoisonError};

use serde_json::Value;

use crate::OrFail;
use crate::snapshots::{PROFILE_DIR, Snapshots};

const HOST_PACKAGE: &str = "tenon-host";

/// The `tenon` binary that tests run.
#[track_caller]
pub fn tenon_binary() -> PathBuf {
    if let Some(path) = env::var_os("TENON_BIN").filter(|path| !path.is_empty()) {
        // Builds run in other folders, where a relative path would mean something else.
        return std::path::absolute(path).or_fail(format_args!("resolve $TENON_BIN"));
    }
    if !packages().contains_key(HOST_PACKAGE) {
        return PathBuf::from("tenon");
    }
    built(HOST_PACKAGE, Product::Binary)
}

/// Builds the `cdylib` of a package in the test's cargo workspace, and returns the library's path.
///
/// Other tests share that file: copy it before you change it.
#[track_caller]
pub fn plugin_library(package: &str) -> PathBuf {
    built(package, Product::Library)
}

/// Removes the variables through which cargo describes the package under test. Some build scripts
/// watch them, so a cargo run that inherited them would recompile those crates.
pub(crate) fn remove_package_variables(command: &mut Command) {
    const PREFIXES: [&str; 3] = ["CARGO_PKG_", "CARGO_MANIFEST_", "CARGO_BIN_"];
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        if text == "OUT_DIR" || PREFIXES.iter().any(|prefix| text.starts_with(prefix)) {
            command.env_remove(&name);
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Product {
    Binary,
    Library,
}

/// Snapshots of what one cargo run built, by package ID.
type Products = BTreeMap<(String, Product), PathBuf>;

#[track_caller]
fn built(package: &str, product: Product) -> PathBuf {
    static BUILDS: Mutex<BTreeMap<Vec<String>, Result<Products, String>>> =
        Mutex::new(BTreeMap::new());

    let Some(id) = packages().get(package) else {
        panic!(
            "the workspace has no package `{package}`; it has {:?}",
            packages().keys()
        );
    };
    let mut builds = BUILDS.lock().unwrap_or_else(PoisonError::into_inner);
    let products = builds
        .entry(selection(package, product))
        .or_insert_with_key(|selection| build(selection))
        .as_ref()
        .or_fail(format_args!("build `{package}`"));
    match products.get(&(id.clone(), product)) {
        Some(path) => path.clone(),
        None => {
            panic!("`{package}` built no {product:?}; a plugin needs crate-type = [\"cdylib\"]")
        }
    }
}

fn selection(package: &str, product: Product) -> Vec<String> {
    // `--examples` brings in the dev-dependencies' features, as `cargo test` does.
    let arguments = if cfg!(feature = "whole-workspace") {
        vec!["--workspace", "--lib", "--bins", "--examples"]
    } else if product == Product::Binary {
        vec!["-p", package, "--bin", "tenon"]
    } else if packages().contains_key(HOST_PACKAGE) {
        vec!["-p", HOST_PACKAGE, "-p", package, "--lib"]
    } else {
        vec!["-p", package, "--lib", "--examples"]
    };
    arguments.into_iter().map(String::from).collect()
}

fn build(selection: &[String]) -> Result<Products, String> {
    let snapshots = Snapshots::lock().map_err(|error| error.to_string())?;
    let mut command = cargo("build");
    command
        .args(selection)
        .arg("--message-format=json-render-diagnostics");
    if PROFILE_DIR.ends_with("release") {
        command.arg("--release");
    }
    let mut products = Products::new();
    for line in standard_output(&mut command)?.lines() {
        let message: Value = serde_json::from_str(line).unwrap_or_default();
        if let Some((id, (product, file))) = message["package_id"].as_str().zip(product(&message)) {
            let snapshot = snapshots
                .take(Path::new(file))
                .map_err(|e| format!("{file}: {e}"))?;
            products.insert((id.to_owned(), product), snapshot);
        }
    }
    Ok(products)
}

/// The file of interest, if any, in one of cargo's messages.
fn product(message: &Value) -> Option<(Product, &str)> {
    let target = &message["target"];
    if target["kind"]
        .as_array()?
        .iter()
        .any(|kind| kind == "cdylib")
    {
        let mut files = message["filenames"]
            .as_array()?
            .iter()
            .filter_map(Value::as_str);
        return Some((
            Product::Library,
            files.find(|file| file.ends_with(DLL_SUFFIX))?,
        ));
    }
    let executable = message["executable"].as_str()?;
    (target["name"] == "tenon").then_some((Product::Binary, executable))
}

/// The IDs of the packages in the test's workspace, by name.
fn packages() -> &'static BTreeMap<String, String> {
    static PACKAGES: LazyLock<Result<BTreeMap<String, String>, String>> = LazyLock::new(|| {
        let text = standard_output(cargo("metadata").args(["--no-deps", "--format-version=1"]))?;
        let metadata: Value = serde_json::from_str(&text).map_err(|error| error.to_string())?;
        let packages = metadata["packages"].as_array().into_iter().flatten();
        Ok(packages
            .filter_map(|package| {
                Some((
                    package["name"].as_str()?.into(),
                    package["id"].as_str()?.into(),
                ))
            })
            .collect())
    });
    PACKAGES
        .as_ref()
        .or_fail(format_args!("read the test's cargo workspace"))
}

fn cargo(subcommand: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    if let Some(dir) = env::var_os("CARGO_MANIFEST_DIR") {
        command.current_dir(dir);
    }
    remove_package_variables(&mut command);
    command.arg(subcommand);
    command
}

fn standard_output(command: &mut Command) -> Result<String, String> {
    let output = command
        .output()
        .map_err(|error| format!("cargo did not start: {error}"))?;
    if !output.status.success() {
        return Err(format!(
            "cargo failed:\n{}",
            String::from_utf8_lossy(&output.stderr)
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
