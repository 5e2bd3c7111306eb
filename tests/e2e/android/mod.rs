//! Android applications and libraries, judged by the SDK's own tools. Starting a JVM is slow, so
//! each test is one long story of few builds.

mod archives;
mod libraries;
mod lint;
mod manifests;
mod platform;
mod recipes;
mod release;
pub mod sample;
mod without_sdk;

use std::ffi::OsStr;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use tenon_testkit::{Args, Tenon, TestProject};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

fn sdk() -> PathBuf {
    std::env::var_os("ANDROID_HOME")
        .expect("ANDROID_HOME names the SDK that .ci/install/android.sh lays out")
        .into()
}

/// A run that never sees the user's own debug key.
fn tenon(project: &TestProject, args: impl Args) -> Tenon {
    project
        .tenon(args)
        .env("ANDROID_USER_HOME", project.home().join("no-studio"))
}

/// A manifest with this content.
fn manifest(content: &str) -> String {
    format!(
        "<manifest xmlns:android='http://schemas.android.com/apk/res/android'\n\
         xmlns:tools='http://schemas.android.com/tools'>\n{content}\n</manifest>"
    )
}

/// The first example of the manual, with every library in `vendor/`.
fn application() -> TestProject {
    let page = include_str!("../../../docs/android.md");
    let example = page
        .split("```")
        .nth(1)
        .unwrap()
        .strip_prefix("toml")
        .unwrap();
    let project = TestProject::with(&format!(
        "workspace.members = ['libs/core']\nrepositories.urls = []\n{example}\
         runtime-only = ['vendor/*.aar', 'vendor/*.jar']"
    ));
    crate::java::share_worker(&project);
    project
        .edit("tenon.toml", "compile-sdk = 35", "compile-sdk = 17")
        .write("src/main/AndroidManifest.xml", manifest("<application/>"))
        .write(
            "libs/core/tenon.toml",
            "plugins.'android.library' = '*'\nandroid = { namespace = 'org.acme.core', compile-sdk = 17 }\n",
        );
    project
}

/// An application on the current platform, with real libraries and these further blocks.
fn current_application(blocks: &str) -> TestProject {
    let project = TestProject::with(&format!(
        "plugins.'android.application' = '*'\nandroid.namespace = 'org.acme.app'\nandroid.compile-sdk = 36\n{blocks}"
    ));
    use_real_libraries(&project);
    project.write("src/main/AndroidManifest.xml", manifest("<application/>"));
    project
}

/// Puts the folder of real libraries in the place of Google's repository too.
fn use_real_libraries(project: &TestProject) {
    crate::java::share_worker(project);
    crate::java::use_real_libraries(project);
    let folder = std::env::var("TENON_TEST_LIBRARIES").unwrap();
    project.append(
        project.home().join("tenon.properties"),
        &format!("maven.google = file://{folder}\n"),
    );
}

/// An uncompressed archive of these files.
pub fn archive(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, content) in files {
        zip.start_file(*name, options).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// As Windows saves "Unicode" text.
fn utf16(text: &str) -> Vec<u8> {
    let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// Runs a program that must succeed, and gives its standard output.
#[track_caller]
fn output_of(program: impl AsRef<OsStr>, args: &str, last: impl AsRef<OsStr>) -> String {
    let mut command = Command::new(program);
    let ended = command
        .args(args.split_whitespace())
        .arg(last)
        .output()
        .unwrap();
    assert!(
        ended.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&ended.stderr)
    );
    String::from_utf8_lossy(&ended.stdout).into_owned()
}

#[track_caller]
fn build_tool(name: &str, args: &str, file: &Path) -> String {
    output_of(sdk().join("build-tools/36.0.0").join(name), args, file)
}

/// The text of an archive's entry.
#[track_caller]
fn entry(archive: &Path, name: &str) -> String {
    let ended = Command::new("unzip")
        .arg("-p")
        .arg(archive)
        .arg(name)
        .output()
        .unwrap();
    assert!(ended.status.success(), "{archive:?} has no {name}");
    String::from_utf8_lossy(&ended.stdout).into_owned()
}

fn entry_names(archive: &Path) -> String {
    output_of("unzip", "-Z1", archive)
}

#[track_caller]
fn assert_holds(text: &str, present: &[&str], absent: &[&str]) {
    let missing: Vec<_> = present
        .iter()
        .filter(|part| !text.contains(**part))
        .collect();
    let unwanted: Vec<_> = absent.iter().filter(|part| text.contains(**part)).collect();
    let start: String = text.chars().take(3000).collect();
    assert!(
        missing.is_empty() && unwanted.is_empty(),
        "missing {missing:?}, unwanted {unwanted:?}, in:\n{start}"
    );
}
