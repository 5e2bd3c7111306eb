//! The `protobuf` plugin.
//!
//! A project's `.proto` files also go into its jar. So another project imports them in the same way
//! as those of a library: from the jars on its compile class path.

#![forbid(unsafe_code)]

mod descriptors;
mod generate;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{ClassPath, Compilation, CompilationName, Purpose, SourceKind};

use crate::generate::GenerateProto;

const PROTO: SourceKind = SourceKind::new("proto");
const PROTOC: ClassPath = ClassPath::new("protoc");
const GRPC_GENERATOR: ClassPath = ClassPath::new("protoc-grpc");

/// How Java is generated from `.proto` files.
#[derive(Extension)]
struct Protobuf {
    /// The version of `protoc` and of the runtime library.
    #[default("4.36.2")]
    version: Property<String>,
    /// Generates code for the lite runtime, which suits Android.
    #[default(false)]
    lite: Property<bool>,
    /// Generates gRPC's stubs for services too.
    #[default(false)]
    grpc: Property<bool>,
    /// The version of gRPC's generator and libraries.
    #[default("1.83.0")]
    grpc_version: Property<String>,
    /// Adds the libraries that the generated code needs to `api`, unless the project names them.
    #[default(true)]
    add_libraries: Property<bool>,
    /// More arguments for `protoc`.
    args: Property<Vec<String>>,
}

/// Generates Java from the `.proto` files in `src/<source set>/proto`.
#[plugin(id = "protobuf", pure)]
pub fn apply(project: &Project) -> Result<()> {
    let settings = project.extension::<Protobuf>("protobuf")?;
    let declared = settings.clone();
    project.after_evaluate(move |project| declare(project, &declared))?;
    project.on_variants(move |variant| {
        for compilation in Compilation::all(variant)? {
            let mut task = GenerateProto {
                sources: compilation.sources(PROTO)?.into(),
                class_path: (compilation
                    .class_path(Purpose::Compile)
                    .whole_files(variant))
                .into(),
                protoc: PROTOC.files(variant).into(),
                lite: (&settings.lite).into(),
                args: (&settings.args).into(),
                ..GenerateProto::default()
            };
            if !compilation.is_main() {
                task.main_sources = Compilation::main(variant).sources(PROTO)?.into();
            }
            if settings.grpc.get()? {
                task.grpc = GRPC_GENERATOR.files(variant).into();
            }
            let name = format!("generate{{Variant}}{}Proto", compilation.title());
            let task = variant.register(&name, task)?;
            task.group("build")?
                .description("Generates Java from .proto files.")?;
            compilation.add_generated_sources(&task.java)?;
            compilation.add_resources(&task.protos)?;
        }
        Ok(())
    })
}

fn declare(project: &Project, settings: &Protobuf) -> Result<()> {
    CompilationName::needed_by(project, "protobuf")?;
    PROTO.declare(project, &["proto"])?;
    let (version, is_lite) = (settings.version.get()?, settings.lite.get()?);
    let program = "com.google.protobuf:protoc:{version}:{platform}@exe";
    PROTOC.declare_tool(
        project,
        "The Protocol Buffers compiler.",
        program,
        &settings.version,
    )?;
    let runtime = if is_lite {
        "protobuf-javalite"
    } else {
        "protobuf-java"
    };
    let mut libraries = vec![format!("com.google.protobuf:{runtime}:{version}")];
    if settings.grpc.get()? {
        let version = settings.grpc_version.get()?;
        let program = "io.grpc:protoc-gen-grpc-java:{version}:{platform}@exe";
        let work = "gRPC's plugin for protoc.";
        GRPC_GENERATOR.declare_tool(project, work, program, &settings.grpc_version)?;
        let binding = if is_lite {
            "grpc-protobuf-lite"
        } else {
            "grpc-protobuf"
        };
        libraries.extend([binding, "grpc-stub"].map(|name| format!("io.grpc:{name}:{version}")));
    }
    if settings.add_libraries.get()? {
        for library in libraries {
            CompilationName::main().add_default_dependency(project, "api", &library)?;
        }
    }
    Ok(())
}
