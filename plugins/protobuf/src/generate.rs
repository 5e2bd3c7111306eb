//! Runs `protoc`: once to check all files together, and then for each file whose Java the build
//! cache lacks. That Java depends on the file and on what it imports.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{Diagnostic, Key};
use tenon_plugin_jvm::copy_files;

use crate::descriptors;

const MAX_PROTO_BYTES: u64 = 64 << 20;

/// Generates Java from `.proto` files.
#[derive(Task)]
#[task(cacheable)]
pub struct GenerateProto {
    /// The files to generate from, highest priority first.
    #[sources]
    pub sources: InputFiles,
    /// The main code's files, which those of tests may import.
    pub main_sources: InputFiles,
    /// The jars whose `.proto` files may be imported.
    #[relocatable]
    pub class_path: InputFiles,
    /// The compiler.
    #[relocatable]
    pub protoc: InputFiles,
    /// gRPC's generator, if its stubs are wanted.
    #[relocatable]
    pub grpc: InputFiles,
    /// Whether the code is for the lite runtime.
    pub lite: Property<bool>,
    /// More arguments for `protoc`.
    pub args: Property<Vec<String>>,
    /// The folder for the Java sources.
    pub java: OutputDir,
    /// The folder for copies of `sources`, which become resources.
    pub protos: OutputDir,
}

impl Action for GenerateProto {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (java, protos, scratch) = (self.java.get()?, self.protos.get()?, task.scratch_dir()?);
        let (imports, class_path) = (scratch.join("imports"), self.class_path.get()?.roots());
        let own = copy_files(task, &self.sources, &protos)?;
        let of_main = copy_files(task, &self.main_sources, &imports)?;
        for jar in class_path
            .iter()
            .filter(|it| it.extension().is_some_and(|end| end == "jar"))
        {
            extract(jar, &imports).with_context(|| format!("cannot read {}", jar.display()))?;
        }
        let compiler = only(&self.protoc)?.context("the class path `protoc` is empty")?;
        check_runtime(&compiler, &class_path)?;

        let (grpc, is_lite) = (only(&self.grpc)?, self.lite.get()?);
        let plugin = grpc.as_ref().map(|it| task.executable(it)).transpose()?;
        let outputs = |folder: &Path| output_args(folder, is_lite, plugin.as_deref());
        let program = Command::new(task.executable(&compiler)?).untracked();
        let program = program.dir(&protos).arg("-I.").arg("-I").arg(&imports);
        let argument = |name: &PathBuf| format!("./{}", name.display());
        let run_on_all = |mut args: Vec<String>| {
            let list = scratch.join("arguments");
            args.extend(own.keys().map(argument));
            fs::write(&list, args.join("\n"))?;
            let exit = task.output(&program.clone().arg(format!("@{}", list.display())))?;
            for line in String::from_utf8_lossy(exit.stderr()).lines() {
                match locate(line, |name| own.get(name).or(of_main.get(name))) {
                    Some(finding) => task.diagnostic(finding),
                    None => task.println(line),
                }
            }
            ensure!(exit.success(), "protoc {exit}");
            Ok(())
        };
        // They may ask for outputs that are about all files.
        let args = self.args.get()?;
        if !args.is_empty() {
            return run_on_all([outputs(&java), args].concat());
        }

        let set = scratch.join("descriptors");
        let describe = ["--include_imports", "--include_source_info", "-o"].map(String::from);
        run_on_all([&describe[..], &[set.display().to_string()]].concat())?;
        let tools = Key::new("protoc").file(&compiler).files(&grpc);
        let tools = task.digest(&tools.with(is_lite.to_string()))?;
        let (set, names) = (fs::read(set)?, Vec::from_iter(own.keys().enumerate()));
        let digests = descriptors::digests(&set, |parts| {
            let key = parts.iter().fold(Key::new(&tools), |key, it| key.with(it));
            task.digest(&key).ok()
        });
        let digests = digests.context("cannot read protoc's description of the files")?;
        let generated = task.parallel(&names, |(number, name)| {
            let folder = scratch.join(number.to_string());
            let shown = name.to_string_lossy().replace('\\', "/");
            let digest = digests.get(shown.as_bytes());
            let digest = digest.with_context(|| format!("protoc passed over {shown}"))?;
            // The description lacks the options that only generators see.
            let key = Key::new(digest).file(protos.join(name));
            task.part(&key)?.files(&folder, || {
                task.explain(format_args!("generated from {shown}"));
                fs::create_dir_all(&folder)?;
                let command = program.clone().args(outputs(&folder));
                let exit = task.output(&command.arg(argument(name)))?;
                let said = String::from_utf8_lossy(exit.stderr());
                ensure!(exit.success(), "protoc {exit} for {shown}:\n{said}");
                Ok(())
            })?;
            Ok((folder, shown))
        })?;
        generated.iter().try_for_each(|(folder, name)| {
            copy_into(folder, &java).with_context(|| format!("cannot add the Java of {name}"))
        })
    }
}

fn output_args(folder: &Path, is_lite: bool, grpc: Option<&Path>) -> Vec<String> {
    let (flavor, folder) = (if is_lite { "lite" } else { "" }, folder.display());
    let mut args = vec![format!("--java_out={flavor}:{folder}")];
    if let Some(generator) = grpc {
        args.push(format!("--plugin=protoc-gen-grpc={}", generator.display()));
        // That annotation is in no JDK after 8.
        args.push(format!("--grpc_out=@generated=omit,{flavor}:{folder}"));
    }
    args
}

fn copy_into(from: &Path, to: &Path) -> Result<()> {
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (source, target) = (entry.path(), to.join(entry.file_name()));
        if source.is_dir() {
            copy_into(&source, &target)?;
        } else {
            let name = entry.file_name();
            ensure!(
                !target.exists(),
                "another file gives {} too",
                name.display()
            );
            place(File::open(source)?, &target)?;
        }
    }
    Ok(())
}

fn only(class_path: &InputFiles) -> Result<Option<PathBuf>> {
    let mut files = class_path.get()?.roots();
    ensure!(
        files.len() < 2,
        "a generator's class path must hold one program, not {files:?}"
    );
    Ok(files.pop())
}

fn extract(jar: &Path, folder: &Path) -> Result<()> {
    let mut archive = zip::ZipArchive::new(BufReader::new(File::open(jar)?))?;
    for index in 0..archive.len() {
        if archive
            .name_for_index(index)
            .is_some_and(|name| name.ends_with(".proto"))
        {
            let entry = archive.by_index(index)?;
            let name = entry
                .enclosed_name()
                .context("an entry points outside the jar")?;
            ensure!(
                entry.size() <= MAX_PROTO_BYTES,
                "{} is over the limit of 64 MiB",
                name.display()
            );
            place(entry.take(MAX_PROTO_BYTES), &folder.join(name))?;
        }
    }
    Ok(())
}

/// Writes a file, unless there is one.
fn place(mut content: impl Read, path: &Path) -> io::Result<()> {
    if let (Some(folder), false) = (path.parent(), path.exists()) {
        fs::create_dir_all(folder)?;
        io::copy(&mut content, &mut File::create(path)?)?;
    }
    Ok(())
}

/// Generated code refuses a runtime library that is older than its compiler, but only once it runs.
fn check_runtime(protoc: &Path, class_path: &[PathBuf]) -> Result<()> {
    let version = |file: &Path, prefix: &str| -> Option<(Vec<u32>, String)> {
        let rest = file.file_stem()?.to_str()?.strip_prefix(prefix)?;
        let text = rest.split('-').next()?;
        let numbers = text.split('.').map(|it| it.parse().ok());
        Some((numbers.collect::<Option<_>>()?, text.to_owned()))
    };
    let runtime = (class_path.iter())
        .find_map(|jar| version(jar, "protobuf-java-").or(version(jar, "protobuf-javalite-")));
    match (version(protoc, "protoc-"), runtime) {
        (Some(compiler), Some(runtime)) if runtime.0 < compiler.0 => bail!(
            "the code that protoc {} generates cannot run on the project's protobuf library {old}; \
             set `version = \"{old}\"` under [protobuf], or raise the library's version",
            compiler.1,
            old = runtime.1
        ),
        _ => Ok(()),
    }
}

/// Reads `name.proto:line:column: text`, where the position may be absent.
fn locate<'a>(line: &str, original: impl Fn(&Path) -> Option<&'a PathBuf>) -> Option<Diagnostic> {
    let (place, text) = line.split_once(": ")?;
    let (name, position) = place.split_at(place.rfind(".proto")? + ".proto".len());
    let file = original(Path::new(name.trim_start_matches("./")))?;
    let mut numbers = position.split(':').filter_map(|it| it.parse().ok());
    let finding = match text.strip_prefix("warning: ") {
        Some(text) => Diagnostic::warning(text),
        None => Diagnostic::error(text),
    };
    Some(finding.at(
        file,
        numbers.next().unwrap_or(0),
        numbers.next().unwrap_or(0),
    ))
}
