//! Gradle Module Metadata, read and published.

use serde_json::{Value, json};
use tenon_maven_resolver::*;

use crate::fixture::*;

const MARKER: &str = "<!-- do_not_remove: published-with-gradle-metadata -->";

fn add_module(repo: &Repo, id: &str, variants: Value) {
    for variant in variants.as_array().unwrap() {
        if let Some(file) = variant["files"][0]["url"].as_str() {
            repo.write(&format!("g/{}/{file}", id.replace(':', "/")), "");
        }
    }
    let file = json!({ "formatVersion": "1.1", "variants": variants });
    repo.pom(id, MARKER).file(id, ".module", file.to_string());
}

fn variant(file: &str, attributes: Value) -> Value {
    json!({ "name": file, "attributes": attributes, "files": [{ "name": file, "url": file }] })
}

#[test]
fn the_environment_and_the_java_release_pick_the_variant() {
    let repo = Repo::new();
    let jvm = |release| json!({ attribute::JVM_ENVIRONMENT: "standard-jvm", attribute::JVM_VERSION: release });
    let android = json!({ attribute::JVM_ENVIRONMENT: "android", attribute::ELEMENTS: "aar" });
    add_module(
        &repo,
        "a:1",
        json!([
            variant("11.jar", jvm(11)),
            variant("21.jar", jvm(21)),
            variant("a.aar", android)
        ]),
    );
    let files = |java_release, environment| {
        let consumer = Consumer {
            java_release,
            environment,
            ..Consumer::default()
        };
        repo.files(&Request {
            consumer,
            ..request("a:1")
        })
    };
    assert_eq!(files(Some(17), Environment::Jvm).unwrap(), "11");
    assert_eq!(files(None, Environment::Jvm).unwrap(), "21");
    assert_eq!(files(Some(17), Environment::Android).unwrap(), "a.aar");
    assert_fails(
        files(Some(8), Environment::Jvm),
        &["no variant that fits", "jvm.version=11 (does not fit)"],
    );
}

#[test]
fn a_variant_may_be_available_elsewhere_and_constrain_others() {
    let repo = Repo::of("b:1\nb:2");
    add_module(
        &repo,
        "a:1",
        json!([{ "name": "jvm", "available-at": { "group": "g", "module": "a-jvm", "version": "1" } }]),
    );
    let mut jvm = variant("a-jvm-1.jar", json!({}));
    jvm["dependencyConstraints"] =
        json!([{ "group": "g", "module": "b", "version": { "requires": "2" } }]);
    add_module(&repo, "a-jvm:1", json!([jvm]));
    repo.resolves("a:1", "a-jvm-1");
    repo.resolves("a:1 b:1", "b-2 a-jvm-1");
}

#[test]
fn the_pom_serves_when_the_module_file_is_missing() {
    let repo = Repo::of("b:1");
    repo.module(
        "a:1",
        &format!("{MARKER}{}", dependencies(&entry("b:1", ""))),
    );
    repo.resolves("a:1", "a-1 b-1");
}

#[test]
fn a_module_file_cannot_name_a_file_outside_its_repository() {
    let repo = Repo::new();
    for url in ["../../../../outside.jar", "/outside.jar", "..\\outside.jar"] {
        let file = json!({ "formatVersion": "1.1", "variants": [variant(url, json!({}))] });
        repo.pom("a:1", MARKER)
            .file("a:1", ".module", file.to_string());
        repo.refuses("a:1", &["names a file outside its repository"]);
    }
}

/// A library with a release variant, and a debug variant that also needs `g:tracer:1`.
pub fn publication(scratch: &Repo, version: &str) -> Publication {
    let variant = |name: &str, classifier, dependencies| PublishedVariant {
        name: name.to_owned(),
        attributes: [(attribute::BUILD_TYPE.to_owned(), name.to_owned())].into(),
        dependencies,
        artifact: ArtifactSpec::new(classifier, None).unwrap(),
        file: scratch.write(name, name),
    };
    Publication {
        id: Coordinates::new("g", "lib", version).unwrap(),
        about: About {
            description: Some("</description> & more".into()),
            ..About::default()
        },
        variants: vec![
            variant("release", None, vec![]),
            variant("debug", Some("debug"), vec![dependency("tracer:1")]),
        ],
        api: Vec::new(),
        runtime: Vec::new(),
    }
}

#[test]
fn a_debug_consumer_gets_the_debug_library() {
    let repo = Repo::of("tracer:1");
    let client = Client::new(Options::new(repo.dir().join("cache")), &());
    for version in ["1.0", "1.1", "2-SNAPSHOT", "2-SNAPSHOT"] {
        publication(&repo, version)
            .publish(&client, &repo.repository())
            .unwrap();
    }
    let mut debug = request("lib:1.+");
    debug.consumer.build_types = vec!["debug".into()];
    assert_eq!(repo.files(&debug).unwrap(), "lib-1.1-debug tracer-1");
    repo.resolves("lib:1.0", "lib-1.0");
    let snapshot = repo.files(&request("lib:2-SNAPSHOT")).unwrap();
    assert!(
        snapshot.starts_with("lib-2-20") && snapshot.ends_with("-2"),
        "{snapshot}"
    );
}
