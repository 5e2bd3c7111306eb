//! `tenon schema`, checked with Python's `jsonschema` and against what Tenon itself accepts.

use std::collections::BTreeSet;
use std::process::Command;

use tenon_testkit::TestProject;

use super::extensions::{MISTAKES, MOST};
use super::project_with;

const VALIDATOR: &str = "
import json, sys, tomllib, jsonschema
schema = json.load(open(sys.argv[1]))
kind = jsonschema.validators.validator_for(schema, default=None)
kind.check_schema(schema)
for name in sys.argv[2:]:
    error = next(kind(schema).iter_errors(tomllib.load(open(name, 'rb'))), None)
    print(f'{error.json_path}: {error.message}' if error else 'valid')
";

/// For each file, `valid` or what is wrong with it by the project's schema.
fn verdicts(project: &TestProject, files: &[String]) -> Vec<String> {
    project.write("schema.json", project.succeeds("schema").stdout());
    let output = Command::new("python3")
        .args(["-c", VALIDATOR, "schema.json"])
        .args(files)
        .current_dir(project.dir())
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(text.lines().count(), files.len(), "{errors}");
    text.lines().map(str::to_owned).collect()
}

#[test]
#[ignore = "needs Python's jsonschema"]
fn the_samples_project_files_are_valid() {
    for project in [crate::sample::sample(), crate::android::sample::sample()] {
        let mut files = project.files(".");
        files.retain(|file| file.ends_with("tenon.toml"));
        assert!(files.len() > 1);
        assert_eq!(
            verdicts(&project, &files),
            vec!["valid"; files.len()],
            "{files:?}"
        );
    }
}

const HOST_BLOCKS: &str = r#"
include = "common.toml"
settings = { jobs = 2, console = "plain", build-cache-max-size = "1GB" }
project = { name = "shop", version = 3 }
properties = { port = 81, release = { channel = "beta" } }
dependencies = { uses = [":app"], free-uses = { project = ":app" } }
artifacts.banner = { kind = "file", file-name = "banner.txt" }
subprojects.plugins.fixture.context = "^0.1"
all-projects.with-plugin."org.absent".absent = { anything = 1 }

[workspace]
members = ["app", { path = ":extra", dir = "other" }]
default-tasks = ["build"]

[variants]
dimensions = ["tier"]
build-types.qa = { init-with = "debug", debuggable = "${env.DEBUG:-true}" }
flavors.free = { dimension = "tier", properties = { level = 1 } }

[tasks]
showPort = { value = 1, enabled = false, only-if = ["${env.CI}", { exists = "x" }] }
all = { depends-on = "stage", timeout = "2m" }
stage = { type = "copy", from = ["a", { root = "b", include = ["*.c"] }], into = "build/x" }
"make{Variant}" = { creates = "banner", script = "true", outputs = "build/y" }
"#;

#[test]
#[ignore = "needs Python's jsonschema"]
fn the_schema_and_tenon_accept_and_refuse_the_same_files() {
    let project = project_with("shop", &format!("{HOST_BLOCKS}{MOST}"));
    let member = "tasks.hi = { type = 'greet', times = '${properties.n}' }";
    project
        .write("app/tenon.toml", member)
        .write("other/tenon.toml", "");
    project.write("common.toml", "").succeeds("build");

    let in_shop = MISTAKES.map(|(line, ..)| format!("[shop]\n{line}"));
    let in_host = [
        "workspace.member = []",
        "plugins.java = 17",
        "subprojects.workspace = {}",
        "subprojects.shop.port = true",
        "with-plugin.'fixture.shop'.shop.prot = 1",
        "variants.flavors.free.init-with = 'debug'",
        "artifacts.banner.kind = 'folder'",
        "dependencies.implementation = []",
        "tasks.a.type = 'cpy'",
        "tasks.a.comand = ['true']",
        "tasks.a.command = 'true'",
        "tasks.a = { type = 'copy', script = 'true' }",
    ];
    let wrong: Vec<_> = in_shop.iter().map(String::as_str).chain(in_host).collect();
    let mut files = vec!["tenon.toml".to_owned(), "app/tenon.toml".to_owned()];
    for (index, text) in wrong.iter().enumerate() {
        files.push(format!("wrong/{index}.toml"));
        project.write(&files[index + 2], text);
    }
    let verdicts = verdicts(&project, &files);
    assert_eq!(verdicts[..2], ["valid"; 2]);
    for (text, verdict) in wrong.iter().zip(&verdicts[2..]) {
        assert_ne!(verdict, "valid", "{text}");
    }
}

#[test]
fn the_schema_has_docs_and_defaults_even_while_the_file_is_wrong() {
    let schema = project_with("shop", "[shop]\nprot = 1")
        .succeeds("schema")
        .json();
    let port = &schema["properties"]["shop"]["properties"]["port"];
    assert_eq!(port["description"], "The port to listen on.");
    assert_eq!(port["default"], 8080);
    assert_eq!(port["maximum"], 65535);
}

/// What only the user's `config.toml` may set.
const USER_ONLY_SETTINGS: [&str; 5] = [
    "remote-headers",
    "remote-ca-certificate",
    "remote-client-certificate",
    "remote-client-key",
    "remote-trusted-servers",
];

#[test]
fn the_schema_lists_the_keys_that_tenon_takes_in_its_own_blocks() {
    let project = TestProject::with("");
    let schema = project.succeeds("schema").json();
    for (block, pointer) in [
        ("", ""),
        ("[workspace]", "/properties/workspace"),
        ("[project]", "/properties/project"),
        ("[settings]", "/properties/settings"),
        ("[variants]", "/properties/variants"),
        (
            "[variants.defaults]",
            "/properties/variants/properties/defaults",
        ),
        (
            "[artifacts.a]",
            "/properties/artifacts/additionalProperties",
        ),
        ("[tasks.a]\ntype = 'write'", "/definitions/task-write"),
    ] {
        project.write("tenon.toml", format!("{block}\nqqqqqq = 1"));
        let run = project.rejects("build");
        let (_, list) = run.stderr().split_once("expected one of ").unwrap();
        let list = list.lines().next().unwrap();
        let mut taken: BTreeSet<_> = list.split('`').skip(1).step_by(2).collect();
        taken.retain(|key| !USER_ONLY_SETTINGS.contains(key));
        let keys = schema.pointer(pointer).unwrap()["properties"]
            .as_object()
            .unwrap();
        assert_eq!(
            BTreeSet::from_iter(keys.keys().map(String::as_str)),
            taken,
            "{block}"
        );
    }
}
