//! The `android` block.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{Kotlinc, Table};

records! {
    struct Android {
        namespace: Option<String>,
        compile_sdk: Option<String>,
        java_level: Option<String>,
        javac_args: Vec<String>,
        kotlinc: Kotlinc,
        /// The paths in the block of the switches that are on.
        features: Vec<String>,
        cmake: Option<PathBuf>,
        ndk_build: Option<PathBuf>,
        ndk: Option<String>,
        lint: Lint,
        dimensions: Vec<String>,
        defaults: Level,
        build_types: Vec<Level>,
        flavors: Vec<Level>,
        /// The variants that are turned on.
        variants: Vec<String>,
        source_sets: Vec<MovedFolders>,
        excludes: Vec<String>,
        pick_firsts: Vec<String>,
        merges: Vec<String>,
        no_compress: Vec<String>,
        locales: Vec<String>,
    }

    struct Lint {
        baseline: Option<PathBuf>,
        config: Option<PathBuf>,
        disable: Vec<String>,
        enable: Vec<String>,
        errors: Vec<String>,
        warnings: Vec<String>,
        warnings_as_errors: bool,
        tolerates_errors: bool,
    }

    /// The defaults, a build type or a flavor.
    struct Level {
        name: String,
        dimension: Option<String>,
        application_id: Option<String>,
        application_id_suffix: Option<String>,
        version_code: Option<u32>,
        version_name: Option<String>,
        version_name_suffix: Option<String>,
        min_sdk: Option<u32>,
        target_sdk: Option<u32>,
        test_runner: Option<String>,
        test_runner_arguments: Table,
        test_application_id: Option<String>,
        is_multidex: bool,
        multidex_keep_file: Option<PathBuf>,
        native_arguments: Vec<String>,
        c_flags: Vec<String>,
        cpp_flags: Vec<String>,
        native_targets: Vec<String>,
        is_debuggable: bool,
        is_minified: bool,
        shrinks_resources: bool,
        rule_files: Vec<PathBuf>,
        consumer_rule_files: Vec<PathBuf>,
        placeholders: Table,
        build_config: Vec<Field>,
        res_values: Vec<Field>,
        locales: Vec<String>,
        abis: Vec<String>,
        processor_options: Table,
        fallbacks: Vec<String>,
        strategies: BTreeMap<String, Vec<String>>,
        signing: Option<Signing>,
    }

    struct Field {
        kind: String,
        name: String,
        /// Java's source text, in a field of `BuildConfig`.
        value: String,
    }

    struct Signing {
        name: String,
        store_file: Option<PathBuf>,
        key_alias: Option<String>,
        secrets: Vec<String>,
    }

    struct MovedFolders {
        name: String,
        folders: BTreeMap<String, Vec<PathBuf>>,
    }
}
