//! The `java` plugin, with the real JDK.

mod avoidance;
mod checkpoint;
mod compile;
mod compiler_settings;
mod diagnostics;
mod fixtures;
mod jars;
mod jdks;
mod model;
mod osgi;
mod package;
mod processors;
mod recompiling;
mod releases;
mod relocation;
mod resources;
mod testing;
mod transforms;
mod unhandled;
mod variants;
mod worker;

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use tenon_testkit::TestProject;

const PLUGIN: &str = "[plugins]\njava = '*'\n";
const APPLICATION: &str = "[java]\nmain-class = 'app.Main'\n";

/// A project with the `java` plugin and these further blocks.
pub fn project(blocks: &str) -> TestProject {
    let project = TestProject::with(&format!("{PLUGIN}{blocks}"));
    share_worker(&project);
    project
}

/// Has the project use the same warm JVM as other tests, which spares each the start of one.
/// A local folder stands in for the default repository.
pub fn share_worker(project: &TestProject) {
    for name in ["workers", "tools"] {
        let shared = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::create_dir_all(&shared).unwrap();
        symlink(shared, project.home().join(name)).unwrap();
    }
    project.write(
        project.home().join("tenon.properties"),
        "java.worker.idle-seconds = 20\nmaven.central = nowhere\n",
    );
}

/// Has the project take its libraries from the folder that `.ci/run` fills with real ones.
pub fn use_real_libraries(project: &TestProject) {
    let folder = std::env::var("TENON_TEST_LIBRARIES")
        .expect("TENON_TEST_LIBRARIES names the folder that .ci/install/maven.sh fills");
    project.write(
        project.home().join("tenon.properties"),
        format!("java.worker.idle-seconds = 20\nmaven.central = file://{folder}\n"),
    );
}

/// A workspace of Java projects, each given by its folder and its further blocks.
fn workspace(members: &[(&str, &str)]) -> TestProject {
    let folders: Vec<_> = members.iter().map(|(folder, _)| folder).collect();
    let project = TestProject::with(&format!("[workspace]\nmembers = {folders:?}\n"));
    for (folder, blocks) in members {
        project.write(format!("{folder}/tenon.toml"), format!("{PLUGIN}{blocks}"));
    }
    share_worker(&project);
    project
}

/// The source of `app.Main`, which prints the value of an expression.
fn main_printing(expression: &str) -> String {
    format!(
        "package app;\npublic class Main {{ public static void main(String[] args) throws Exception {{\n\
         System.out.println({expression});\n}} }}\n"
    )
}

/// An expression for the text of a resource.
fn resource(name: &str) -> String {
    format!("new String(Main.class.getResourceAsStream(\"/{name}\").readAllBytes())")
}

/// What a program prints. It must succeed.
pub fn output_of(program: impl AsRef<OsStr>, args: &[&dyn AsRef<OsStr>]) -> String {
    let mut command = Command::new(program);
    let output = command
        .args(args)
        .env("LC_ALL", "C.UTF-8")
        .output()
        .unwrap();
    assert!(output.status.success(), "{command:?} gave {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// The names of the files in a jar or a zip.
pub fn entries(jar: &Path) -> Vec<String> {
    let archive = zip::ZipArchive::new(fs::File::open(jar).unwrap()).unwrap();
    let files = archive.file_names().filter(|name| !name.ends_with('/'));
    files.map(String::from).collect()
}

/// The text of a file in a jar.
pub fn entry_text(jar: &Path, name: &str) -> String {
    let mut archive = zip::ZipArchive::new(fs::File::open(jar).unwrap()).unwrap();
    std::io::read_to_string(archive.by_name(name).unwrap()).unwrap()
}
