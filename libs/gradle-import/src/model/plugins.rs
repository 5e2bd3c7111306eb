//! The settings of the plugins that have a counterpart.

use std::path::PathBuf;

use super::Table;

records! {
    struct Kotlin {
        version: String,
        explicit_api: Option<String>,
        all_open: Vec<String>,
        no_arg: Vec<String>,
        invokes_initializers: bool,
        ksp_options: Table,
    }

    struct SpringBoot {
        main_class: Option<String>,
        has_build_info: bool,
        build_properties: Table,
        has_custom_layers: bool,
    }

    struct Jacoco {
        version: Option<String>,
        chooses_classes: bool,
        limits: Vec<Limit>,
    }

    struct Limit {
        counter: String,
        /// Absent unless it is a least share of the whole project.
        minimum: Option<String>,
    }

    struct Checkstyle {
        version: Option<String>,
        config: Option<PathBuf>,
        config_dir: Option<PathBuf>,
        properties: Table,
        max_warnings: Option<u32>,
        ignore_failures: bool,
        exclude: Vec<String>,
        checks_tests: bool,
    }

    /// What Spotless does to the files of one language.
    struct Format {
        name: String,
        steps: Vec<FormatStep>,
    }

    struct FormatStep {
        name: String,
        version: Option<String>,
        style: Option<String>,
        header: Option<String>,
    }

    struct Protobuf {
        protoc: Option<String>,
        generators: Vec<Generator>,
    }

    struct Generator {
        name: String,
        options: Vec<String>,
        artifact: Option<String>,
    }

    struct Shadow {
        relocations: Vec<Relocation>,
        transformers: Vec<Transformer>,
        is_minimized: bool,
        configurations: Vec<String>,
        chooses_libraries: bool,
    }

    struct Relocation {
        from: String,
        to: String,
        include: Vec<String>,
        exclude: Vec<String>,
    }

    struct Transformer {
        name: String,
        resource: Option<String>,
    }

    struct Sbom {
        schema: String,
        kind: Option<String>,
    }

    struct Bundle {
        instructions: String,
        file: Option<PathBuf>,
    }
}
